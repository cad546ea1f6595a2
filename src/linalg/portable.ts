// deno-fmt-ignore-file
/** The dense kernels in plain TypeScript: the fallback, and the fastest way for tiny matrices. */

import type { Kernels } from "../../ffi/kernels.ts";
import { symmetricEigen } from "./portable_eigen.ts";

/**
 * C += alpha·A·B, or its lower triangle. Each 3 × 3 tile is summed in registers, since checked loads
 * are what costs; a tile at the edge reads its last row or column again. `| 0` spares overflow checks.
 */
function addProduct(
  m: number, n: number, k: number, alpha: number,
  a: Float64Array, aAt: number, aDown: number, aAcross: number,
  b: Float64Array, bAt: number, bDown: number, bAcross: number,
  c: Float64Array, cAt: number, cStride: number, isLower: boolean,
): void {
  for (let j = 0; j < n; j += 3) {
    const b1 = j + 1 < n ? bAcross : 0, b2 = j + 2 < n ? 2 * bAcross : 0;
    for (let i = isLower ? j : 0; i < m; i += 3) {
      const a1 = i + 1 < m ? aDown : 0, a2 = i + 2 < m ? 2 * aDown : 0;
      let c00 = 0, c10 = 0, c20 = 0, c01 = 0, c11 = 0, c21 = 0, c02 = 0, c12 = 0, c22 = 0;
      for (let t = 0, p = aAt + i * aDown | 0, q = bAt + j * bAcross | 0; t < k; t++, p = p + aAcross | 0, q = q + bDown | 0) {
        const x0 = a[p], x1 = a[p + a1 | 0], x2 = a[p + a2 | 0];
        const y0 = b[q], y1 = b[q + b1 | 0], y2 = b[q + b2 | 0];
        c00 += x0 * y0, c10 += x1 * y0, c20 += x2 * y0;
        c01 += x0 * y1, c11 += x1 * y1, c21 += x2 * y1;
        c02 += x0 * y2, c12 += x1 * y2, c22 += x2 * y2;
      }
      const hasUpper = !isLower || i > j, hasSecond = i + 1 < m, hasThird = i + 2 < m;
      let at = cAt + i + j * cStride | 0;
      c[at] += alpha * c00;
      if (hasSecond) c[at + 1] += alpha * c10;
      if (hasThird) c[at + 2] += alpha * c20;
      if (j + 1 >= n) continue;
      at = at + cStride | 0;
      if (hasUpper) c[at] += alpha * c01;
      if (hasSecond) c[at + 1] += alpha * c11;
      if (hasThird) c[at + 2] += alpha * c21;
      if (j + 2 >= n) continue;
      at = at + cStride | 0;
      if (hasUpper) c[at] += alpha * c02;
      if (hasUpper && hasSecond) c[at + 1] += alpha * c12;
      if (hasThird) c[at + 2] += alpha * c22;
    }
  }
}

export const portableKernels: Kernels = {
  gemm(transposeA, transposeB, m, n, k, alpha, a, aAt, aStride, b, bAt, bStride, beta, c, cAt, cStride) {
    const aDown = transposeA ? aStride : 1, aAcross = transposeA ? 1 : aStride;
    const bDown = transposeB ? bStride : 1, bAcross = transposeB ? 1 : bStride;
    for (let j = 0; j < n && beta !== 1; j++) {
      for (let at = cAt + j * cStride, end = at + m; at < end; at++) c[at] = beta === 0 ? 0 : beta * c[at];
    }
    addProduct(m, n, k, alpha, a, aAt, aDown, aAcross, b, bAt, bDown, bAcross, c, cAt, cStride, false);
  },

  syrk(n, k, alpha, a, aAt, aStride, c, cAt, cStride) {
    if (k > 2) return addProduct(n, n, k, alpha, a, aAt, 1, aStride, a, aAt, aStride, 1, c, cAt, cStride, true);
    for (let j = 0; j < n; j++) {
      const target = cAt + j * cStride;
      for (let t = 0; t < k; t++) {
        const source = aAt + t * aStride, factor = alpha * a[source + j];
        for (let i = j; i < n; i++) c[target + i] += factor * a[source + i];
      }
    }
  },

  trsm(transpose, m, n, l, lAt, lStride, b, bAt, bStride) {
    for (let step = 0; step < n; step++) {
      const j = transpose ? step : n - 1 - step, target = bAt + j * bStride;
      for (let t = transpose ? 0 : j + 1, end = transpose ? j : n; t < end; t++) {
        const factor = l[transpose ? lAt + j + t * lStride : lAt + t + j * lStride];
        const source = bAt + t * bStride;
        for (let i = 0; i < m; i++) b[target + i] -= factor * b[source + i];
      }
      const inverse = 1 / l[lAt + j + j * lStride];
      for (let i = 0; i < m; i++) b[target + i] *= inverse;
    }
  },

  substitute(forward, size, columns, l, lAt, x, xAt) {
    for (let j = 0, column = lAt; forward && j < columns; j++, column += size) {
      const value = x[xAt + j] /= l[column + j];
      for (let i = j + 1; i < size; i++) x[xAt + i] -= value * l[column + i];
    }
    for (let j = columns - 1, column = lAt + j * size; !forward && j >= 0; j--, column -= size) {
      let value = x[xAt + j];
      for (let i = j + 1; i < size; i++) value -= x[xAt + i] * l[column + i];
      x[xAt + j] = value / l[column + j];
    }
  },

  gemv(m, n, a, aAt, x, y) {
    y.fill(0, 0, m);
    for (let j = 0; j < n; j++) portableKernels.axpy(m, x[j], a, aAt + j * m, y, 0);
  },

  axpy(n, alpha, x, xAt, y, yAt) {
    for (let k = 0; k < n; k++) y[yAt + k] += alpha * x[xAt + k];
  },

  potrf(n, a, aAt, aStride) {
    for (let j = 0; j < n; j++) {
      const target = aAt + j * aStride;
      for (let t = 0; t < j; t++) {
        const source = aAt + t * aStride, factor = a[source + j];
        for (let i = j; i < n; i++) a[target + i] -= factor * a[source + i];
      }
      if (!(a[target + j] > 0)) return false;
      const inverse = 1 / Math.sqrt(a[target + j]);
      for (let i = j; i < n; i++) a[target + i] *= inverse;
    }
    return true;
  },

  potri(n, a, aAt, aStride) {
    // W = L⁻¹ from its last column, and then WᵀW from its first, both in place.
    for (let j = n - 1; j >= 0; j--) {
      const column = aAt + j * aStride, inverse = a[column + j] = 1 / a[column + j];
      for (let t = n - 1; t > j; t--) {
        const source = aAt + t * aStride, factor = -inverse * a[column + t];
        a[column + t] = factor * a[source + t];
        for (let i = t + 1; i < n; i++) a[column + i] += factor * a[source + i];
      }
    }
    for (let j = 0; j < n; j++) {
      for (let i = j, column = aAt + j * aStride; i < n; i++) {
        let sum = 0;
        for (let t = i, source = aAt + i * aStride; t < n; t++) sum += a[source + t] * a[column + t];
        a[column + i] = sum;
      }
    }
  },

  eigen(n, a, first, count, values, vectors) {
    const all = symmetricEigen(n, a, vectors !== null);
    const rising = Array.from(all.values.keys()).sort((p, q) => all.values[p] - all.values[q]);
    for (let k = 0; k < count; k++) {
      const source = rising[first + k];
      values[k] = all.values[source];
      vectors?.set(all.vectors.subarray(source * n, (source + 1) * n), k * n);
    }
  },
};
