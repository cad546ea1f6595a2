import { IntBuffer } from "../linalg/lists.ts";
import type { SdpProblem } from "./problem.ts";

/** Collects the entries of an `SdpProblem`. */
export class SdpBuilder {
  readonly #matrix: IntBuffer;
  readonly #block: IntBuffer;
  readonly #row: IntBuffer;
  readonly #column: IntBuffer;
  #value: Float64Array;

  constructor(capacity = 1024) {
    this.#matrix = new IntBuffer(capacity);
    this.#block = new IntBuffer(capacity);
    this.#row = new IntBuffer(capacity);
    this.#column = new IntBuffer(capacity);
    this.#value = new Float64Array(Math.max(1, capacity));
  }

  /** Matrix 0 is the constant; variable k has matrix k + 1. Zeros are left out. */
  add(matrix: number, block: number, row: number, column: number, value: number): void {
    if (value === 0) return;
    const at = this.#matrix.length;
    if (at === this.#value.length) {
      const larger = new Float64Array(2 * at);
      larger.set(this.#value);
      this.#value = larger;
    }
    this.#value[at] = value;
    this.#matrix.push(matrix);
    this.#block.push(block);
    this.#row.push(Math.min(row, column));
    this.#column.push(Math.max(row, column));
  }

  finish(cost: Float64Array, blockSizes: ArrayLike<number>): SdpProblem {
    return {
      cost,
      blockSizes: new Int32Array(blockSizes),
      matrix: this.#matrix.toArray(),
      block: this.#block.toArray(),
      row: this.#row.toArray(),
      column: this.#column.toArray(),
      value: this.#value.subarray(0, this.#matrix.length),
    };
  }
}
