/** Eliminates the parameters, which border the sparse normal matrix: [N B; Bᵀ C]. */

import { backend } from "../linalg/backend.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { addScaled } from "../linalg/vector.ts";
import type { Normal, NormalSolver } from "./normal.ts";

/** The Schur complement is a small difference, so its solves must be close. */
const TOLERANCE = 1e-4;
/** Enough to factor it where the data cannot tell a parameter from the others. */
const LEAST_RIDGE = 1e-10;

export class Border {
  /** The columns of N⁻¹B. */
  readonly #responses: Float64Array[];
  /** Where each column of B is not zero. */
  readonly #supports: Int32Array[];
  /** L, where LLᵀ = C − BᵀN⁻¹B. */
  readonly #factor: Float64Array;

  /** `solver` is prepared. */
  constructor(readonly normal: Normal, solver: NormalSolver, damping: number) {
    const { border, corner, parameters: k } = normal;
    this.#supports = border.map((column) => indicesWhere(column.length, (at) => column[at]));
    this.#responses = border.map((column) => column.slice());
    for (const response of this.#responses) solver.solve(response, TOLERANCE);
    const complement = corner.map((value, at) =>
      value - this.#times(at % k, this.#responses[Math.floor(at / k)])
    );
    let ridge = Math.max(damping, LEAST_RIDGE);
    do {
      this.#factor = complement.map((value, at) =>
        at % (k + 1) ? value : value + ridge * (corner[at] || 1)
      );
    } while (!backend().kernels.potrf(k, this.#factor, 0, k) && (ridge *= 100) < 1e4);
  }

  /** Turns [N⁻¹b; c] into the solution of the whole system for [b; c]. */
  complete(vector: Float64Array): void {
    const { parameters: k, points } = this.normal;
    const tail = vector.slice(points.length).map((value, j) => value - this.#times(j, vector));
    backend().kernels.substitute(true, k, k, this.#factor, 0, tail, 0);
    this.#carry(tail, vector);
  }

  /** States z for which the whole inverse is N⁻¹ + Σ zzᵀ. */
  *modes(): Generator<Float64Array> {
    const { parameters: k, points } = this.normal;
    for (let j = 0; j < k; j++) {
      const mode = new Float64Array(points.length + k);
      this.#carry(new Float64Array(k).fill(1, j, j + 1), mode);
      yield mode;
    }
  }

  /** Sets the parameters of `vector` to L⁻ᵀ·tail, and moves its points as they must follow. */
  #carry(tail: Float64Array, vector: Float64Array): void {
    const { parameters: k, points } = this.normal;
    backend().kernels.substitute(false, k, k, this.#factor, 0, tail, 0);
    vector.set(tail, points.length);
    const head = vector.subarray(0, points.length);
    tail.forEach((amount, j) => amount && addScaled(head, -amount, this.#responses[j]));
  }

  #times(j: number, vector: Float64Array): number {
    const column = this.normal.border[j];
    let sum = 0;
    for (const at of this.#supports[j]) sum += column[at] * vector[at];
    return sum;
  }
}
