/**
 * A block-diagonal semidefinite program in SDPA's convention:
 *
 *     primal: minimise cost·y   subject to S = Σ y[k] F(k+1) − F(0) ⪰ 0
 *     dual:   maximise F(0)•Z   subject to F(k+1)•Z = cost[k], Z ⪰ 0
 *
 * Entry e puts `value[e]` at (`row[e]`, `column[e]`) and its mirror image, in block `block[e]` of
 * F(`matrix[e]`). Blocks, rows and columns count from 0. Entries at the same place add up.
 *
 * @example
 * ```ts
 * import { readSdp, type SdpProblem } from "sfsdp";
 *
 * const { cost, blockSizes }: SdpProblem = await readSdp("examples/small.dat-s");
 * console.log(`${cost.length} variables in blocks of ${blockSizes}`);
 * ```
 */
export interface SdpProblem {
  cost: Float64Array;
  /** A negative size −n is a diagonal block: n linear inequalities. */
  blockSizes: Int32Array;
  matrix: Int32Array;
  block: Int32Array;
  row: Int32Array;
  column: Int32Array;
  value: Float64Array;
}

export type SdpStatus =
  | "optimal"
  | "almost-optimal"
  | "primal-infeasible"
  | "dual-infeasible"
  | "stalled"
  | "iteration-limit";

/**
 * The best iterate, and how far it can be trusted.
 *
 * @example
 * ```ts
 * import { readSdp, type SdpSolution, solveSdp } from "sfsdp";
 *
 * const { status, y }: SdpSolution = solveSdp(await readSdp("examples/small.dat-s"));
 * if (status === "optimal") console.log(y); // 2 and 0.5
 * ```
 */
export interface SdpSolution {
  status: SdpStatus;
  /** cost·y. */
  objective: number;
  /** F(0)•Z. */
  dualObjective: number;
  /** From the built-in solver: the larger of their difference and S•Z, over their size or 1. */
  gap?: number;
  iterations: number;
  seconds: number;
  y: Float64Array;
  /** Z, one array a block: n × n in full for a matrix block, n entries for a diagonal one. */
  dual: Float64Array[];
}

/** Anything that solves an SDP: ours, or an installed program. */
export type SdpSolver = (problem: SdpProblem) => Promise<SdpSolution>;
