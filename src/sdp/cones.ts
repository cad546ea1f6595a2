/** Arithmetic on flat block-diagonal matrices, and distances to the boundary of their cone. */

import { backend } from "../linalg/backend.ts";
import type { Layout } from "./layout.ts";

export class Cones {
  readonly #kernels = backend().kernels;
  readonly #first: Float64Array;
  readonly #second: Float64Array;
  readonly #eigenvalue = new Float64Array(1);

  constructor(readonly layout: Layout) {
    this.#first = new Float64Array(layout.largest ** 2);
    this.#second = new Float64Array(layout.largest ** 2);
  }

  /** target = alpha·A·B + beta·target. */
  multiply(
    alpha: number,
    a: Float64Array,
    b: Float64Array,
    beta: number,
    target: Float64Array,
  ): void {
    const { linear, coneSize, coneAt } = this.layout;
    for (let k = 0; k < linear; k++) target[k] = alpha * a[k] * b[k] + beta * target[k];
    for (let cone = linear; cone < coneSize.length; cone++) {
      const n = coneSize[cone], at = coneAt[cone];
      this.#kernels.gemm(false, false, n, n, n, alpha, a, at, n, b, at, n, beta, target, at, n);
    }
  }

  /** M = (M + Mᵀ)/2 − `less`. */
  symmetrizeLess(m: Float64Array, less: Float64Array): void {
    const { linear, coneSize, coneAt } = this.layout;
    for (let k = 0; k < linear; k++) m[k] -= less[k];
    for (let cone = linear; cone < coneSize.length; cone++) {
      const n = coneSize[cone], at = coneAt[cone];
      for (let j = 0; j < n; j++) {
        for (let p = at + j * (n + 1), q = p, end = at + (j + 1) * n; p < end; p++, q += n) {
          m[p] = m[q] = 0.5 * (m[p] + m[q]) - less[p];
        }
      }
    }
  }

  /**
   * Sets `root` to L⁻ᵀ for M = LLᵀ, so that M⁻¹ = root·rootᵀ. False unless M is positive definite.
   */
  inverseRoot(m: Float64Array, root: Float64Array): boolean {
    const { linear, coneSize, coneAt } = this.layout;
    const factor = this.#first;
    root.fill(0);
    for (let k = 0; k < linear; k++) {
      if (!(m[k] > 0)) return false;
      root[k] = 1 / Math.sqrt(m[k]);
    }
    for (let cone = linear; cone < coneSize.length; cone++) {
      const n = coneSize[cone], at = coneAt[cone];
      for (let k = 0; k < n * n; k++) factor[k] = m[at + k];
      if (!this.#kernels.potrf(n, factor, 0, n)) return false;
      for (let k = 0; k < n; k++) root[at + k * (n + 1)] = 1;
      this.#kernels.trsm(true, n, n, factor, 0, n, root, at, n);
    }
    return true;
  }

  /** target = root·rootᵀ. */
  square(root: Float64Array, target: Float64Array): void {
    const { linear, coneSize, coneAt } = this.layout;
    for (let k = 0; k < linear; k++) target[k] = root[k] * root[k];
    for (let cone = linear; cone < coneSize.length; cone++) {
      const n = coneSize[cone], at = coneAt[cone];
      this.#kernels.gemm(false, true, n, n, n, 1, root, at, n, root, at, n, 0, target, at, n);
    }
  }

  /**
   * The largest α up to `limit` with M + α·D ⪰ 0, given M's inverse root; without, up to 15% less.
   */
  longestStep(m: Float64Array, root: Float64Array | null, d: Float64Array, limit: number): number {
    const { linear, coneSize, coneAt } = this.layout;
    const kernels = this.#kernels;
    const first = this.#first, second = this.#second;
    let step = limit;
    for (let k = 0; k < linear; k++) if (m[k] + step * d[k] < 0) step = -m[k] / d[k];
    for (let cone = linear; cone < coneSize.length; cone++) {
      const n = coneSize[cone], at = coneAt[cone];
      // Few blocks bind, and a Cholesky factor clears the others for a tenth of an eigenvalue's
      // cost.
      if (this.#isInside(m, d, step, cone)) continue;
      if (!root) {
        do step *= 0.85; while (step > 1e-3 && !this.#isInside(m, d, step, cone));
        continue;
      }
      kernels.gemm(false, false, n, n, n, 1, d, at, n, root, at, n, 0, first, 0, n);
      kernels.gemm(true, false, n, n, n, 1, root, at, n, first, 0, n, 0, second, 0, n);
      kernels.eigen(n, second, 0, 1, this.#eigenvalue, null, 1e-3);
      if (!(step * this.#eigenvalue[0] >= -1)) step = -1 / this.#eigenvalue[0];
    }
    return step;
  }

  #isInside(m: Float64Array, d: Float64Array, step: number, cone: number): boolean {
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone], sum = this.#first;
    for (let j = 0; j < n; j++) {
      for (let k = j * (n + 1), end = (j + 1) * n; k < end; k++) {
        sum[k] = m[at + k] + step * d[at + k];
      }
    }
    return this.#kernels.potrf(n, sum, 0, n);
  }

  /** Adds `amount` times the identity to one cone. */
  addIdentity(m: Float64Array, cone: number, amount: number): void {
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone];
    for (let k = 0; k < n; k++) m[at + k * (n + 1)] += amount;
  }
}
