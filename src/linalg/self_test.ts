import { backend } from "./backend.ts";

/** Runs every kernel on the second-difference matrix, whose factor and spectrum are known. */
export function selfTest(): { passed: boolean; worstError: number } {
  const { kernels } = backend();
  const n = 64;
  const matrix = new Float64Array(n * n);
  for (let k = 0; k < n; k++) {
    matrix[k * (n + 1)] = 2;
    if (k > 0) matrix[k * (n + 1) - 1] = matrix[k * (n + 1) - n] = -1;
  }
  const errors: number[] = [];

  const values = new Float64Array(n);
  kernels.eigen(n, matrix.slice(), 0, n, values, null, 0);
  values.forEach((value, k) => errors.push(value - 2 + 2 * Math.cos(Math.PI * (k + 1) / (n + 1))));

  const factor = matrix.slice();
  kernels.potrf(n, factor, 0, n);
  for (let k = 0; k < n; k++) errors.push(factor[k * (n + 1)] - Math.sqrt((k + 2) / (k + 1)));

  // A·L⁻ᵀ = L, so that taking L·Lᵀ from A leaves nothing, by either product.
  const again = matrix.slice(), viaGemm = matrix.slice(), viaSyrk = matrix.slice();
  kernels.trsm(true, n, n, factor, 0, n, again, 0, n);
  kernels.gemm(false, true, n, n, n, -1, again, 0, n, again, 0, n, 1, viaGemm, 0, n);
  kernels.syrk(n, n, -1, again, 0, n, viaSyrk, 0, n);
  errors.push(...viaGemm, ...viaSyrk.filter((_, at) => at % n >= at / n));

  const worstError = Math.max(...errors.map(Math.abs));
  return { passed: worstError < 1e-12, worstError };
}
