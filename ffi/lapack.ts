// deno-fmt-ignore-file
/** Typed wrappers for the native routines. Each checks its sizes first: native code would not. */

import type { Kernels } from "./kernels.ts";
import type { Library } from "./library.ts";

const COLUMN_MAJOR = 102, PLAIN = 111, TRANSPOSED = 112, LOWER = 122, NON_UNIT = 131, RIGHT = 142;

function view(
  array: Float64Array, at: number, rows: number, columns: number, stride: number,
): Float64Array<ArrayBuffer> {
  const fits = rows >= 0 && columns >= 0 && at >= 0 && stride >= rows && stride >= 1 &&
    at + (columns - 1) * stride + rows <= array.length;
  if (!fits) {
    throw new RangeError(
      `a ${rows} x ${columns} matrix at ${at} with stride ${stride} does not fit ${array.length} numbers`,
    );
  }
  return (at === 0 ? array : array.subarray(at)) as Float64Array<ArrayBuffer>;
}

function letter(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.of(text.charCodeAt(0));
}

/** `rescue` takes over an eigenproblem on which LAPACK does not converge. */
export function nativeKernels({ symbols }: Library, rescue: Kernels["eigen"]): Kernels {
  const { cblas_dgemm, cblas_dsyrk, cblas_dtrsm, cblas_dtrsv, cblas_dgemv, cblas_daxpy } = symbols;
  const { dpotrf_, dpotri_, dsyevx_ } = symbols;
  const [lower, byIndex, withVectors, valuesOnly] = ["L", "I", "V", "N"].map(letter);
  const [size, stride, from, to, found, workSize, info] =
    Array.from({ length: 7 }, () => new Int32Array(1));
  const unused = new Float64Array(1), absoluteTolerance = new Float64Array(1);
  let work = new Float64Array(0), allValues = new Float64Array(0), kept = new Float64Array(0);
  let integerWork = new Int32Array(0), failures = new Int32Array(0);

  /** A negative `info` is a bug in the call; a positive one is a numerical outcome. */
  function succeeded(routine: string): boolean {
    if (info[0] < 0) throw new RangeError(`${routine} refused argument ${-info[0]}`);
    return info[0] === 0;
  }

  return {
    gemm(transposeA, transposeB, m, n, k, alpha, a, aAt, aStride, b, bAt, bStride, beta, c, cAt, cStride) {
      cblas_dgemm(
        COLUMN_MAJOR, transposeA ? TRANSPOSED : PLAIN, transposeB ? TRANSPOSED : PLAIN, m, n, k, alpha,
        view(a, aAt, transposeA ? k : m, transposeA ? m : k, aStride), aStride,
        view(b, bAt, transposeB ? n : k, transposeB ? k : n, bStride), bStride,
        beta, view(c, cAt, m, n, cStride), cStride,
      );
    },

    syrk(n, k, alpha, a, aAt, aStride, c, cAt, cStride) {
      cblas_dsyrk(
        COLUMN_MAJOR, LOWER, PLAIN, n, k, alpha,
        view(a, aAt, n, k, aStride), aStride, 1, view(c, cAt, n, n, cStride), cStride,
      );
    },

    trsm(transpose, m, n, l, lAt, lStride, b, bAt, bStride) {
      cblas_dtrsm(
        COLUMN_MAJOR, RIGHT, LOWER, transpose ? TRANSPOSED : PLAIN, NON_UNIT, m, n, 1,
        view(l, lAt, n, n, lStride), lStride, view(b, bAt, m, n, bStride), bStride,
      );
    },

    substitute(forward, size, columns, l, lAt, x, xAt) {
      const rest = size - columns, operation = forward ? PLAIN : TRANSPOSED;
      const top = view(l, lAt, size, columns, size), head = view(x, xAt, size, 1, size);
      if (forward) cblas_dtrsv(COLUMN_MAJOR, LOWER, operation, NON_UNIT, columns, top, size, head, 1);
      if (rest > 0) {
        const tail = head.subarray(columns);
        cblas_dgemv(
          COLUMN_MAJOR, operation, rest, columns, -1, top.subarray(columns), size,
          forward ? head : tail, 1, 1, forward ? tail : head, 1,
        );
      }
      if (!forward) cblas_dtrsv(COLUMN_MAJOR, LOWER, operation, NON_UNIT, columns, top, size, head, 1);
    },

    gemv(m, n, a, aAt, x, y) {
      cblas_dgemv(
        COLUMN_MAJOR, PLAIN, m, n, 1, view(a, aAt, m, n, m), m, view(x, 0, n, 1, n), 1, 0, view(y, 0, m, 1, m), 1,
      );
    },

    axpy(n, alpha, x, xAt, y, yAt) {
      cblas_daxpy(n, alpha, view(x, xAt, n, 1, n), 1, view(y, yAt, n, 1, n), 1);
    },

    potrf(n, a, aAt, aStride) {
      size[0] = n;
      stride[0] = aStride;
      dpotrf_(lower, size, view(a, aAt, n, n, aStride), stride, info, 1n);
      // OpenBLAS passes a NaN pivot; any NaN in the matrix reaches the last one.
      return succeeded("dpotrf") && (n === 0 || a[aAt + (n - 1) * (aStride + 1)] > 0);
    },

    potri(n, a, aAt, aStride) {
      size[0] = n;
      stride[0] = aStride;
      dpotri_(lower, size, view(a, aAt, n, n, aStride), stride, info, 1n);
      succeeded("dpotri");
    },

    eigen(n, a, first, count, values, vectors, tolerance) {
      if (!(first >= 0 && count >= 1 && first + count <= n && values.length >= count)) {
        throw new RangeError(`cannot take ${count} eigenvalues from number ${first} of ${n}`);
      }
      if (allValues.length < n) {
        work = new Float64Array(40 * n);
        allValues = new Float64Array(n);
        kept = new Float64Array(n * n);
        integerWork = new Int32Array(5 * n);
        failures = new Int32Array(n);
      }
      kept.set(view(a, 0, n, n, n).subarray(0, n * n));
      size[0] = n;
      from[0] = first + 1;
      to[0] = first + count;
      workSize[0] = 40 * n;
      absoluteTolerance[0] = tolerance;
      dsyevx_(
        vectors ? withVectors : valuesOnly, byIndex, lower, size, view(a, 0, n, n, n), size,
        unused, unused, from, to, absoluteTolerance, found, allValues,
        vectors ? view(vectors, 0, n, count, n) : unused, size,
        work, workSize, integerWork, failures, info, 1n, 1n, 1n,
      );
      if (!succeeded("dsyevx") || found[0] < count) rescue(n, kept, first, count, values, vectors, tolerance);
      else for (let k = 0; k < count; k++) values[k] = allValues[k];
    },
  };
}
