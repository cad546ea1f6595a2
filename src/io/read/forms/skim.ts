import type { Lines } from "../bytes/lines.ts";
import { parseDecimal } from "../cells/decimal.ts";
import type { Lengths } from "../cells/lengths.ts";
import type { Numbers } from "../cells/numbers.ts";
import { scale } from "../cells/units.ts";
import type { Readings } from "../readings/readings.ts";
import type { Table } from "../rows/table.ts";
import type { RangeColumns } from "./list_columns.ts";

const [TAB, LF, CR, SPACE, QUOTE, HASH, PERCENT, SLASH] = [9, 10, 13, 32, 34, 35, 37, 47];
export const [UNUSED, FROM, TO, TIME, DISTANCE, SIGMA] = [0, 1, 2, 3, 4, 5];

/** Unless the table has something that only the general reader knows. */
export function startSkimming(
  { text }: Table,
  width: number,
  columns: RangeColumns,
  lengths: Lengths,
  readings: Readings,
): void {
  if (!text || text.delimiter > "~" || lengths.unitColumn >= 0 || columns.from === undefined) {
    return;
  }
  const skimmer = new RangeSkimmer(columns, width, text.delimiter.charCodeAt(0), lengths, readings);
  if (!readings.store.values.lower) text.lines.skim = (lines) => skimmer.skim(lines);
}

/**
 * The fast path: stores ordinary lines straight from their bytes. It stops at any other line and
 * leaves that to the general reader, so it decides nothing and refuses nothing.
 */
export abstract class Skimmer {
  protected readonly roles: Uint8Array;
  /** By role: where the line's ids and its time start and end, and its numbers. */
  protected readonly starts = new Int32Array(4);
  protected readonly ends = new Int32Array(4);
  protected readonly values = new Float64Array(6);

  constructor(
    width: number,
    private readonly delimiter: number,
    private readonly numbers: Numbers,
    protected readonly readings: Readings,
  ) {
    this.roles = new Uint8Array(width).fill(UNUSED);
  }

  /** Stores the line that has been split, unless only the general reader can. */
  protected abstract keep(bytes: Uint8Array, line: number): boolean;

  skim(lines: Lines): void {
    const { bytes, end } = lines;
    const { store } = this.readings;
    const mark = this.numbers.mark?.charCodeAt(0) ?? -1;

    // A mark that is also the delimiter stands only inside quotes.
    if (mark === this.delimiter) return;
    while (lines.position < end && store.count < store.from.length) {
      const next = this.#split(bytes, lines.position, mark);
      if (next < 0 || !this.keep(bytes, lines.count + 1)) return;
      lines.position = next;
      lines.count++;
    }
  }

  /** Returns the start of the next line, or -1 if this one is not ordinary. */
  #split(bytes: Uint8Array, at: number, mark: number): number {
    const { delimiter } = this;
    const roles = this.roles;
    for (let column = 0; column < roles.length; column++) {
      if (column > 0 && delimiter !== SPACE && bytes[at++] !== delimiter) return -1;
      let byte = bytes[at];
      while (byte === SPACE || (byte === TAB && delimiter === SPACE)) byte = bytes[++at];
      if (column === 0 && (byte === HASH || byte === PERCENT || byte === SLASH)) return -1;
      const isQuoted = byte === QUOTE;
      if (isQuoted) at++;
      const role = roles[column];
      at = role >= DISTANCE
        ? parseDecimal(bytes, at, mark, this.values, role)
        : this.#text(bytes, at, isQuoted ? QUOTE : delimiter, role);
      if (at < 0 || (isQuoted && bytes[at++] !== QUOTE)) return -1;
      if (delimiter === SPACE && bytes[at] > SPACE) return -1;
    }
    while (bytes[at] === SPACE || bytes[at] === delimiter) at++;
    if (bytes[at] === LF) return at + 1;
    if (bytes[at] !== CR) return -1;
    return bytes[at + 1] === LF ? at + 2 : at + 1;
  }

  /** Returns the end of a text cell, or -1 if it is an id and is empty or starts with a space. */
  #text(bytes: Uint8Array, start: number, stop: number, role: number): number {
    let at = start;
    for (let byte = bytes[at]; byte >= SPACE && byte !== stop;) byte = bytes[++at];
    if (role === UNUSED) return at === start && stop === SPACE ? -1 : at;
    if (at === start || bytes[start] === SPACE) return -1;
    let end = at;
    while (bytes[end - 1] === SPACE) end--;
    this.starts[role] = start;
    this.ends[role] = end;
    return at;
  }
}

class RangeSkimmer extends Skimmer {
  /** By role: a number is multiplied by the first and divided by the second, for its unit. */
  readonly #times = new Float64Array(6).fill(1);
  readonly #over = new Float64Array(6).fill(1);

  constructor(
    columns: RangeColumns,
    width: number,
    delimiter: number,
    lengths: Lengths,
    readings: Readings,
  ) {
    super(width, delimiter, lengths.numbers, readings);
    this.roles[columns.from!] = FROM;
    if (readings.stamps) this.roles[columns.time!] = TIME;
    this.roles[columns.to] = TO;
    for (const [role, column] of [[DISTANCE, columns.distance], [SIGMA, columns.sigma]]) {
      if (column === undefined) continue;
      this.roles[column] = role!;
      [this.#times[role!], this.#over[role!]] = scale(lengths.units.get(column), lengths.target);
    }
  }

  protected keep(bytes: Uint8Array, line: number): boolean {
    const { store, ids, stamps } = this.readings;
    const { distance, sigma } = store.values;
    const index = store.count;
    if (sigma) {
      if (this.values[SIGMA] === 0) return false;
      sigma[index] = this.values[SIGMA] * this.#times[SIGMA] / this.#over[SIGMA];
    }
    const from = ids.addBytes(bytes, this.starts[FROM], this.ends[FROM]);
    const to = from < 0 ? -1 : ids.addBytes(bytes, this.starts[TO], this.ends[TO]);
    if (to < 0) return false;
    distance![index] = this.values[DISTANCE] * this.#times[DISTANCE] / this.#over[DISTANCE];
    if (stamps) {
      const start = this.starts[TIME], end = this.ends[TIME];
      store.values.time![index] = stamps.addBytes(bytes, start, end, line);
    }
    store.from[index] = from;
    store.to[index] = to;
    store.count++;
    return true;
  }
}
