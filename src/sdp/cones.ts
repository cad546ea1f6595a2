/** Arithmetic on one cone of flat block-diagonal matrices. */

import { backend } from "../linalg/backend.ts";
import { leastEigenvalue } from "../linalg/lanczos.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn, teamFor } from "../parallel/team.ts";
import type { Layout } from "./layout.ts";

/** A larger matrix is multiplied in strips of this many columns, which threads can share. */
const STRIP = 256;
/** From this order, Lanczos's method finds the boundary sooner than a reduction does. */
const LANCZOS = 60;

interface Product {
  n: number;
  at: number;
  alpha: number;
  beta: number;
  a: Float64Array;
  b: Float64Array;
  target: Float64Array;
}

const MULTIPLY: Task<Product> = {
  name: "multiply cone",
  work({ n, at, alpha, beta, a, b, target }, chunk) {
    const from = at + n * STRIP * chunk, span = Math.min(STRIP, n - STRIP * chunk);
    // deno-fmt-ignore
    backend().kernels.gemm(false, false, n, span, n, alpha, a, at, n, b, from, n, beta, target, from, n);
  },
};

export const TASKS = [MULTIPLY];

export class Cones {
  readonly #kernels = backend().kernels;
  readonly #eigenvalue = new Float64Array(1);
  #matrices: Float64Array[] = [];

  /** Large products are shared if `isShared` says that every thread sees the flat arrays. */
  constructor(readonly layout: Layout, readonly isShared: boolean) {}

  #matrix(which: number, n: number): Float64Array {
    if (!(this.#matrices[which]?.length >= n * n)) this.#matrices[which] = new Float64Array(n * n);
    return this.#matrices[which];
  }

  /** target = alpha·A·B + beta·target. */
  multiply(
    cone: number,
    alpha: number,
    a: Float64Array,
    b: Float64Array,
    beta: number,
    target: Float64Array,
  ): void {
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone];
    if (n <= STRIP) {
      this.#kernels.gemm(false, false, n, n, n, alpha, a, at, n, b, at, n, beta, target, at, n);
      return;
    }
    const team = teamFor(this.isShared ? n / STRIP : 0);
    team.run(MULTIPLY, { n, at, alpha, beta, a, b, target }, chunksIn(n, STRIP));
  }

  /** The same for a B that has the pattern of the data, as S and its changes do. */
  multiplyByData(
    cone: number,
    alpha: number,
    a: Float64Array,
    b: Float64Array,
    beta: 0 | 1,
    target: Float64Array,
  ): void {
    const { coneSize, coneAt, backdrop } = this.layout, n = coneSize[cone], at = coneAt[cone];
    if (backdrop[cone] < 0) return this.multiply(cone, alpha, a, b, beta, target);
    const kernels = this.#kernels, usual = b[at + backdrop[cone]], sums = new Float64Array(n);
    if (usual) kernels.gemv(n, n, a, at, new Float64Array(n).fill(1), sums);
    if (beta === 0) target.fill(0, at, at + n * n);
    for (let column = at; column < at + n * n; column += n) {
      if (usual) kernels.axpy(n, alpha * usual, sums, 0, target, column);
      for (let k = 0; k < n; k++) {
        if (b[column + k] === usual) continue;
        kernels.axpy(n, alpha * (b[column + k] - usual), a, at + k * n, target, column);
      }
    }
  }

  /** M = (M + Mᵀ)/2 − share·`less`. */
  symmetrize(cone: number, m: Float64Array, share: number, less: Float64Array): void {
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone];
    for (let j = 0; j < n; j++) {
      for (let p = at + j * (n + 1), q = p, end = at + (j + 1) * n; p < end; p++, q += n) {
        m[p] = m[q] = 0.5 * (m[p] + m[q]) - share * less[p];
      }
    }
  }

  /** False unless M is positive definite. */
  invert(cone: number, m: Float64Array, target: Float64Array): boolean {
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone];
    for (let k = at; k < at + n * n; k++) target[k] = m[k];
    if (!this.#kernels.potrf(n, target, at, n)) return false;
    this.#kernels.potri(n, target, at, n);
    for (let j = 0; j < n; j++) {
      for (let p = at + j * (n + 1), q = p, end = at + (j + 1) * n; p < end; p++, q += n) {
        target[q] = target[p];
      }
    }
    return true;
  }

  /** The largest α up to `limit` with M + α·D ⪰ 0 in every cone; if `roughly`, up to 15% less. */
  longestStep(m: Float64Array, d: Float64Array, limit: number, roughly: boolean): number {
    const { linear, coneSize } = this.layout;
    let step = limit;
    for (let k = 0; k < linear; k++) if (m[k] + step * d[k] < 0) step = -m[k] / d[k];
    for (let cone = linear; cone < coneSize.length && step > 0; cone++) {
      // Few cones bind, and a Cholesky factor clears the others for a tenth of an eigenvalue's cost.
      if (this.#factor(cone, m, d, step)) continue;
      const isLarge = coneSize[cone] >= LANCZOS;
      if (isLarge || !roughly) step = Math.min(step, this.#boundary(cone, m, d));
      else step *= 0.85;
      // Lanczos's method can miss an eigenvalue.
      while (isLarge !== roughly && step > 1e-9 && !this.#factor(cone, m, d, step)) step *= 0.85;
    }
    return step;
  }

  /** From the least eigenvalue of L⁻¹DL⁻ᵀ, for M = LLᵀ. It is 0 if M has no factor. */
  #boundary(cone: number, m: Float64Array, d: Float64Array): number {
    if (!this.#factor(cone, m, d, 0)) return 0;
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone];
    const kernels = this.#kernels, l = this.#matrix(0, n);
    if (n >= LANCZOS) {
      this.#eigenvalue[0] = leastEigenvalue(n, (x, y) => {
        kernels.substitute(false, n, n, l, 0, x, 0);
        kernels.gemv(n, n, d, at, x, y);
        kernels.substitute(true, n, n, l, 0, y, 0);
      });
    } else {
      const half = this.#matrix(1, n), whole = this.#matrix(2, n);
      for (let k = 0; k < n * n; k++) half[k] = d[at + k];
      kernels.trsm(true, n, n, l, 0, n, half, 0, n);
      for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) whole[i + j * n] = half[j + i * n];
      kernels.trsm(true, n, n, l, 0, n, whole, 0, n);
      kernels.eigen(n, whole, 0, 1, this.#eigenvalue, null, 1e-3);
    }
    return this.#eigenvalue[0] >= 0 ? Infinity : -1 / this.#eigenvalue[0] || 0;
  }

  /** Of M + step·D, into the first matrix. */
  #factor(cone: number, m: Float64Array, d: Float64Array, step: number): boolean {
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone], sum = this.#matrix(0, n);
    for (let j = 0; j < n; j++) {
      for (let k = j * (n + 1), end = (j + 1) * n; k < end; k++) {
        sum[k] = m[at + k] + step * d[at + k];
      }
    }
    return this.#kernels.potrf(n, sum, 0, n);
  }
}
