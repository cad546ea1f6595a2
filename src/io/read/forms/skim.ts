import { chunksIn, SOLO, type Team, teamFor } from "../../../parallel/team.ts";
import type { Lines } from "../bytes/lines.ts";
import type { Lengths } from "../cells/lengths.ts";
import type { Numbers } from "../cells/numbers.ts";
import { scale } from "../cells/units.ts";
import type { Readings } from "../readings/readings.ts";
import type { Table } from "../rows/table.ts";
import type { RangeColumns } from "./list_columns.ts";
import {
  DISTANCE,
  END,
  FROM,
  NEXT,
  nextLine,
  PIECE_BYTES,
  ROW,
  ROWS_A_PIECE,
  SERIAL,
  SIGMA,
  SPLIT,
  TIME,
  TO,
  UNUSED,
} from "./split_lines.ts";

/**
 * A file of this size repays a Worker's start. Storing is for one thread, and keeps few others
 * busy.
 */
const BYTES_A_WORKER = 2 ** 24, MOST_WORKERS = 3;

/** Unless the table has something that only the general reader knows. */
export function startSkimming(
  { text }: Table,
  width: number,
  columns: RangeColumns,
  lengths: Lengths,
  readings: Readings,
): void {
  if (
    !text?.lines || text.delimiter > "~" || lengths.unitColumn >= 0 || columns.from === undefined
  ) {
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
  /** As `SPLIT` leaves them. */
  protected cells: Int32Array = new Int32Array(0);
  protected values: Float64Array = new Float64Array(0);
  readonly #team: Team;
  #shared: Uint8Array = new Uint8Array(0);
  /** The bytes to split ahead. They double while all lines are kept, so little is split in vain. */
  #ahead = 1;

  constructor(
    width: number,
    private readonly delimiter: number,
    private readonly numbers: Numbers,
    protected readonly readings: Readings,
  ) {
    this.roles = new Uint8Array(width).fill(UNUSED);
    this.#team = teamFor(Math.min(MOST_WORKERS, readings.input.size / BYTES_A_WORKER));
  }

  /** Stores a row, unless only the general reader can. */
  protected abstract keep(bytes: Uint8Array, row: number, line: number): boolean;

  /** The node of a row's `FROM` or `TO`, or -1. */
  protected nodeAt(bytes: Uint8Array, row: number, role: number): number {
    const { cells } = this, at = ROW * row + role;
    const node = cells[at + SERIAL];
    return node >= 0 ? node : this.readings.ids.addBytes(bytes, cells[at], cells[at + END]);
  }

  skim(lines: Lines): void {
    const { roles, delimiter } = this, mark = this.numbers.mark?.charCodeAt(0) ?? -1;
    // A mark that is also the delimiter stands only inside quotes.
    if (mark === delimiter) return;
    while (lines.position < lines.end) {
      const first = lines.position, last = Math.min(lines.end, first + this.#ahead);
      const pieces = chunksIn(last - first, PIECE_BYTES),
        bytes = this.#makeRoom(lines, last, pieces);
      const { cells, values: numbers } = this;
      const splitting = { bytes, first, last, roles, delimiter, mark, cells, numbers };
      this.#team.stream(SPLIT, splitting, pieces, (piece, rows) => {
        if (lines.position >= first + piece * PIECE_BYTES) this.#keepRows(lines, piece, rows);
      });
      if (lines.position < last) return void (this.#ahead = 1);
      this.#ahead = Math.min(2 * this.#ahead, lines.bytes.length);
    }
  }

  /** Returns the text, where the team sees it. */
  #makeRoom({ bytes, position }: Lines, last: number, pieces: number): Uint8Array {
    const team = this.#team, rows = pieces * ROWS_A_PIECE;
    if (this.values.length < 2 * rows) {
      this.cells = team.ints(ROW * rows);
      this.values = team.floats(2 * rows);
    }
    if (team === SOLO) return bytes;
    if (this.#shared.length < bytes.length) this.#shared = team.zeros(Uint8Array, bytes.length);
    this.#shared.set(bytes.subarray(position, nextLine(bytes, last - 1) + 1), position);
    return this.#shared;
  }

  #keepRows(lines: Lines, piece: number, rows: number): void {
    const { bytes } = lines,
      { cells, readings: { store, ids, labels } } = this,
      first = piece * ROWS_A_PIECE;
    const end = first + Math.min(rows, store.from.length - store.count);
    // Serials become nodes in a loop so short that the processor waits for many of them at once.
    for (let at = ROW * first + SERIAL; at < ROW * end; at += ROW) {
      cells[at + FROM] = ids.bySerial(cells[at + FROM]);
      cells[at + TO] = ids.bySerial(cells[at + TO]);
    }
    let row = first;
    const cellsOfRow = (): string[] =>
      this.#cellsOf(bytes, row > first ? cells[ROW * (row - 1) + NEXT] : lines.position, row);
    for (; row < end && this.keep(bytes, row, lines.count + 1 + row - first); row++) {
      if (labels) this.readings.label(cellsOfRow);
    }
    if (row > first) lines.position = cells[ROW * (row - 1) + NEXT];
    lines.count += row - first;
  }

  #cellsOf(bytes: Uint8Array, start: number, row: number): string[] {
    const text = this.readings.input.decode(bytes.subarray(start, this.cells[ROW * row + NEXT]));
    const mark = String.fromCharCode(this.delimiter), cells = [""];
    // An ordinary line has quotes only around whole cells.
    (mark === " " ? text.trim() : text).split('"').forEach((part, k) => {
      const [head, ...rest] = k % 2 ? [part] : part.split(mark === " " ? /\s+/ : mark);
      cells.push(cells.pop() + head, ...rest);
    });
    return cells.map((cell) => cell.trim());
  }
}

class RangeSkimmer extends Skimmer {
  /**
   * For the distance and the sigma: a number is multiplied by the first and divided by the second,
   * for its unit.
   */
  readonly #times = new Float64Array(2).fill(1);
  readonly #over = new Float64Array(2).fill(1);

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
      [this.#times[role! - DISTANCE], this.#over[role! - DISTANCE]] = scale(
        lengths.units.get(column),
        lengths.target,
      );
    }
  }

  protected keep(bytes: Uint8Array, row: number, line: number): boolean {
    const { cells, values, readings: { store, stamps } } = this;
    const { distance, sigma } = store.values;
    const index = store.count;
    if (sigma) {
      if (values[2 * row + 1] === 0) return false;
      sigma[index] = values[2 * row + 1] * this.#times[1] / this.#over[1];
    }
    const from = this.nodeAt(bytes, row, FROM), to = from < 0 ? -1 : this.nodeAt(bytes, row, TO);
    if (to < 0) return false;
    distance![index] = values[2 * row] * this.#times[0] / this.#over[0];
    if (stamps) {
      const at = ROW * row + TIME;
      store.values.time![index] = stamps.addBytes(bytes, cells[at], cells[at + END], line);
    }
    store.put(from, to, line);
    return true;
  }
}
