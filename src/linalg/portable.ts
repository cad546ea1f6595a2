// deno-fmt-ignore-file
/** The dense kernels in plain TypeScript: the fallback, and the fastest way for tiny matrices. */

import type { Kernels } from "../../ffi/kernels.ts";
import { symmetricEigen } from "./portable_eigen.ts";

export const portableKernels: Kernels = {
  gemm(transposeA, transposeB, m, n, k, alpha, a, aAt, aStride, b, bAt, bStride, beta, c, cAt, cStride) {
    const aDown = transposeA ? aStride : 1, aAcross = transposeA ? 1 : aStride;
    const bDown = transposeB ? bStride : 1, bAcross = transposeB ? 1 : bStride;
    for (let j = 0; j < n; j++) {
      for (let i = 0; i < m; i++) {
        let sum = 0;
        for (let t = 0, p = aAt + i * aDown, q = bAt + j * bAcross; t < k; t++, p += aAcross, q += bDown) {
          sum += a[p] * b[q];
        }
        const at = cAt + i + j * cStride;
        c[at] = beta === 0 ? alpha * sum : alpha * sum + beta * c[at];
      }
    }
  },

  syrk(n, k, alpha, a, aAt, aStride, c, cAt, cStride) {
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

  substitute(forward, size, columns, l, lAt, x) {
    for (let j = 0, column = lAt; forward && j < columns; j++, column += size) {
      const value = x[j] /= l[column + j];
      for (let i = j + 1; i < size; i++) x[i] -= value * l[column + i];
    }
    for (let j = columns - 1, column = lAt + j * size; !forward && j >= 0; j--, column -= size) {
      let value = x[j];
      for (let i = j + 1; i < size; i++) value -= x[i] * l[column + i];
      x[j] = value / l[column + j];
    }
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
