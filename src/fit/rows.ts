/** Rows of any shape, kept one by one. */

import type { Equations } from "../model/term.ts";
import { SOLO, type Team } from "../parallel/team.ts";

/** Row r has the entries `start[r]..start[r + 1]` of `unknown` and `slope`. */
export class Rows implements Equations {
  count = 0;
  start: Int32Array;
  unknown: Int32Array;
  slope: Float64Array;
  whitened: Float64Array;
  /** Jᵀ × the whitened residuals, and the diagonal of JᵀJ, laid out as the state. */
  readonly gradient: Float64Array;
  readonly diagonal: Float64Array;
  /** The entries on considered unknowns, three numbers each: the row, the place and the slope. */
  readonly disturbed: number[] = [];
  /** For each term, the row after its last. */
  readonly termEnds: number[] = [];
  #entries = 0;

  /** Slopes on a place of the state that is not `isUnknown` are dropped. `rows` is a guess. */
  constructor(readonly isUnknown: Uint8Array, rows = 64, readonly team: Team = SOLO) {
    const entries = 8 * rows;
    this.gradient = team.floats(isUnknown.length);
    this.diagonal = team.floats(isUnknown.length);
    this.start = team.ints(rows + 1);
    this.whitened = team.floats(rows + 1);
    this.unknown = team.ints(entries + 1);
    this.slope = team.floats(entries + 1);
  }

  clear(): void {
    this.count =
      this.#entries =
      this.disturbed.length =
      this.termEnds.length =
        0;
    this.gradient.fill(0);
    this.diagonal.fill(0);
  }

  put(unknown: number, slope: number): void {
    if (unknown >= this.isUnknown.length) {
      this.disturbed.push(this.count, unknown, slope);
    } else if (this.isUnknown[unknown]) {
      if (this.#entries === this.slope.length) this.#growEntries();
      this.unknown[this.#entries] = unknown;
      this.slope[this.#entries++] = slope;
    }
  }

  putPoint(node: number, x: number, y: number, z: number): void {
    if (this.#entries + 3 > this.slope.length) this.#growEntries();
    const { isUnknown, unknown, slope } = this, p = 3 * node;
    let at = this.#entries;
    // Each is written, and one that is known is written over.
    unknown[at] = p;
    slope[at] = x;
    unknown[at += isUnknown[p]] = p + 1;
    slope[at] = y;
    unknown[at += isUnknown[p + 1]] = p + 2;
    slope[at] = z;
    this.#entries = at + isUnknown[p + 2];
  }

  endRow(whitened: number): void {
    const { unknown, slope, gradient, diagonal } = this, end = this.#entries;
    for (let at = this.start[this.count]; at < end; at++) {
      gradient[unknown[at]] += slope[at] * whitened;
      diagonal[unknown[at]] += slope[at] * slope[at];
    }
    this.whitened[this.count++] = whitened;
    if (this.count === this.start.length) this.#growRows();
    this.start[this.count] = end;
  }

  endTerm(): void {
    this.termEnds.push(this.count);
  }

  /** The first row of the kth term, and the one after its last. */
  rowsOf(k: number): [number, number] {
    return [this.termEnds[k - 1] ?? 0, this.termEnds[k]];
  }

  /** The least `position` among a row's unknowns; beyond all of them for an empty row. */
  earliest(row: number, position: Int32Array): number {
    const { start, unknown } = this;
    let least = position.length;
    for (let at = start[row]; at < start[row + 1]; at++) {
      if (position[unknown[at]] < least) least = position[unknown[at]];
    }
    return least;
  }

  /** By considered unknown that any row has: the gradient that one unit of it would add. */
  loads(): Float64Array[] {
    const { start, unknown, slope, disturbed } = this, loads: Float64Array[] = [];
    const size = this.gradient.length;
    for (let k = 0; k < disturbed.length; k += 3) {
      const load = loads[disturbed[k + 1] - size] ??= this.team.floats(size);
      for (let at = start[disturbed[k]]; at < start[disturbed[k] + 1]; at++) {
        load[unknown[at]] += slope[at] * disturbed[k + 2];
      }
    }
    return loads;
  }

  /** By considered unknown, as the loads are: its slopes, by row. */
  consideredColumns(): Float64Array[] {
    const { disturbed } = this, columns: Float64Array[] = [], size = this.gradient.length;
    for (let k = 0; k < disturbed.length; k += 3) {
      const column = columns[disturbed[k + 1] - size] ??= new Float64Array(this.count);
      column[disturbed[k]] += disturbed[k + 2];
    }
    return columns;
  }

  #growEntries(): void {
    this.unknown = grown(this.unknown, this.team);
    this.slope = grown(this.slope, this.team);
  }

  #growRows(): void {
    this.start = grown(this.start, this.team);
    this.whitened = grown(this.whitened, this.team);
  }
}

function grown<T extends Int32Array | Float64Array>(array: T, team: Team): T {
  const length = Math.ceil(1.5 * array.length);
  const larger = (array instanceof Int32Array ? team.ints(length) : team.floats(length)) as T;
  larger.set(array);
  return larger;
}
