/**
 * Linear least squares as a triangle that takes in rows by Givens rotations, and lets columns go.
 */

import { SOLO, type Team } from "../parallel/team.ts";

/**
 * Columns are numbered in the order in which they are eliminated, and take up room only from their
 * first entry until then. Each row also has a `tail` of numbers that are rotated along with it.
 */
export class RootInformation {
  /** The columns in use, ascending, each with its place in a row and its row of the triangle. */
  readonly #columns: number[] = [];
  readonly #slots: number[] = [];
  readonly #rows: Float64Array[] = [];
  readonly #slotOf: Int32Array;
  readonly #vacant: number[] = [];
  /** The open row: the tail, then the slots. */
  #open: Float64Array;

  constructor(columns: number, readonly tail: number, private readonly team: Team = SOLO) {
    this.#slotOf = team.ints(columns).fill(-1);
    this.#open = team.floats(tail + Math.min(columns, 32));
  }

  /** Adds to an entry of the open row. */
  put(column: number, value: number): void {
    if (this.#slotOf[column] < 0) this.#enter(column);
    this.#open[this.#slotOf[column]] += value;
  }

  putTail(k: number, value: number): void {
    this.#open[k] += value;
  }

  endRow(): void {
    const slots = this.#slots, open = this.#open, { tail } = this;
    for (let k = 0; k < slots.length; k++) {
      const entry = open[slots[k]], row = this.#rows[k], pivot = row[slots[k]];
      const radius = entry && Math.sqrt(pivot * pivot + entry * entry);
      if (!(radius > 0)) continue;
      const cos = pivot / radius, sin = entry / radius;
      for (let j = k - tail; j < slots.length; j++) {
        const at = j < k ? k - 1 - j : slots[j], upper = row[at];
        row[at] = cos * upper + sin * open[at];
        open[at] = cos * open[at] - sin * upper;
      }
    }
    open.fill(0);
  }

  /** Integrates out the columns before `end`. No later row may have them. */
  eliminateBefore(end: number): void {
    while (this.#columns[0] < end) {
      this.#columns.shift();
      this.#rows.shift();
      this.#vacant.push(this.#slots.shift()!);
    }
  }

  /** The columns that are left, and a row for each: its entries on those, then its tail. */
  triangle(): { columns: number[]; rows: number[][] } {
    const slots = this.#slots, { tail } = this;
    const rows = this.#rows.map((stored, k) => {
      const row: number[] = [];
      for (let j = 0; j < slots.length; j++) row.push(j < k ? 0 : stored[slots[j]]);
      for (let j = 0; j < tail; j++) row.push(stored[j]);
      return row;
    });
    return { columns: this.#columns, rows };
  }

  #enter(column: number): void {
    const columns = this.#columns, slot = this.#vacant.pop() ?? this.tail + columns.length;
    if (slot === this.#open.length) {
      const wider = (row: Float64Array): Float64Array => {
        const copy = this.team.floats(2 * slot);
        copy.set(row);
        return copy;
      };
      this.#open = wider(this.#open);
      this.#rows.forEach((row, k) => this.#rows[k] = wider(row));
    }
    const slots = this.#slots, rows = this.#rows;
    let k = columns.length;
    for (; k > 0 && columns[k - 1] > column; k--) {
      columns[k] = columns[k - 1];
      slots[k] = slots[k - 1];
      rows[k] = rows[k - 1];
    }
    columns[k] = column;
    slots[k] = this.#slotOf[column] = slot;
    rows[k] = this.team.floats(this.#open.length);
  }
}
