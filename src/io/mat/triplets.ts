import { sortedOrder } from "../sorted_order.ts";
import type { Sparse } from "./format.ts";

/** Collects a sparse matrix's entries in any order. */
export class Triplets {
  readonly #row: Int32Array;
  readonly #column: Int32Array;
  readonly #value: Float64Array;
  #count = 0;

  constructor(readonly rows: number, readonly columns: number, capacity: number) {
    this.#row = new Int32Array(capacity);
    this.#column = new Int32Array(capacity);
    this.#value = new Float64Array(capacity);
  }

  add(row: number, column: number, value: number): void {
    if (value === 0) return;
    this.#row[this.#count] = row;
    this.#column[this.#count] = column;
    this.#value[this.#count++] = value;
  }

  /** Entries at one place give their mean, as repeated readings of a range do. */
  toSparse(): Sparse {
    const { rows, columns } = this;
    const order = sortedOrder([this.#column, this.#row].map((key) => key.subarray(0, this.#count)));
    const start = new Int32Array(columns + 1);
    const row = new Int32Array(order.length);
    const values = new Float64Array(order.length);
    let count = 0;
    for (let column = 0, k = 0; column < columns; start[++column] = count) {
      const inColumn = () => k < order.length && this.#column[order[k]] === column;
      while (inColumn()) {
        const first = k;
        row[count] = this.#row[order[k]];
        while (inColumn() && this.#row[order[k]] === row[count]) {
          values[count] += this.#value[order[k++]];
        }
        values[count++] /= k - first;
      }
    }
    const kept = { row: row.subarray(0, count), values: values.subarray(0, count) };
    return { kind: "sparse", rows, columns, start, ...kept };
  }
}
