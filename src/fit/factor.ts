/** What a `RowSolver` asks of a Cholesky factor of its normal matrix N. */

export interface RowInverse {
  /** Each node's block of N⁻¹, packed in six numbers, and the whole diagonal. */
  blocks: Float64Array;
  variance: Float64Array;
  /** For each row, the share of its measurement that its fitted value follows. */
  leverage: Float64Array;
}

/** It is made for one pattern of rows. Vectors are laid out as the state. */
export interface Factor {
  /** Of the rows as they stand, with `ridge` on the diagonal. False if there is no factor. */
  factor(ridge: Float64Array): boolean;
  /** Replaces b by N⁻¹b. */
  solve(b: Float64Array): void;
  logDeterminant(): number;
  /** The leverages before `firstRow` may be left out. */
  invert(inverse: RowInverse, firstRow: number): void;
}
