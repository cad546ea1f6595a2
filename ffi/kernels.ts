/**
 * Dense kernels on column-major matrices. As in BLAS, a matrix is an array, the offset of its
 * first entry, and the stride between its columns.
 */
// deno-fmt-ignore
export interface Kernels {
  /**
   * C (m × n) = alpha·op(A)·op(B) + beta·C, where op transposes if asked and k is the inner size.
   */
  gemm(
    transposeA: boolean, transposeB: boolean, m: number, n: number, k: number, alpha: number,
    a: Float64Array, aAt: number, aStride: number,
    b: Float64Array, bAt: number, bStride: number,
    beta: number, c: Float64Array, cAt: number, cStride: number,
  ): void;

  /** The lower triangle of C (n × n) += alpha·A·Aᵀ, for A of n × k. */
  syrk(
    n: number, k: number, alpha: number,
    a: Float64Array, aAt: number, aStride: number,
    c: Float64Array, cAt: number, cStride: number,
  ): void;

  /** B (m × n) = B·L⁻¹, or B·L⁻ᵀ, for lower triangular L. */
  trsm(
    transpose: boolean, m: number, n: number,
    l: Float64Array, lAt: number, lStride: number,
    b: Float64Array, bAt: number, bStride: number,
  ): void;

  /**
   * Substitution with a panel [L₁; L₂] of `size` rows and `columns` columns, packed from `lAt`.
   * Forward: x₁ = L₁⁻¹x₁, then x₂ −= L₂x₁. Backward: x₁ = L₁⁻ᵀ(x₁ − L₂ᵀx₂).
   */
  substitute(
    forward: boolean, size: number, columns: number, l: Float64Array, lAt: number,
    x: Float64Array, xAt: number,
  ): void;

  /** y = A·x, for A of m × n, packed from `aAt`. */
  gemv(m: number, n: number, a: Float64Array, aAt: number, x: Float64Array, y: Float64Array): void;

  /** y += alpha·x, for n numbers. */
  axpy(n: number, alpha: number, x: Float64Array, xAt: number, y: Float64Array, yAt: number): void;

  /** Cholesky factor, in the lower triangle of A. False if A is not positive definite. */
  potrf(n: number, a: Float64Array, aAt: number, aStride: number): boolean;

  /** Replaces that factor by the lower triangle of A⁻¹. */
  potri(n: number, a: Float64Array, aAt: number, aStride: number): void;

  /**
   * `count` eigenvalues of symmetric A, rising from the `first` (0 is the least), and their
   * vectors as columns if asked. Reads the lower triangle and destroys A. A `tolerance` of 0 means
   * full precision.
   */
  eigen(
    n: number, a: Float64Array, first: number, count: number,
    values: Float64Array, vectors: Float64Array | null, tolerance: number,
  ): void;
}
