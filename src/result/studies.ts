/** What `plan` and `evaluate` give, which locate nothing. */

import type { Points } from "../network/types.ts";

/**
 * The errors that a set of anchors would give, cell by cell.
 *
 * @example
 * ```ts
 * import { type Plan, plan } from "sfsdp";
 *
 * const { anchors, p95 }: Plan = await plan({ area: [0, 0, 12, 8], sigma: 0.1, add: 4 });
 * console.log(anchors.coordinates, p95);
 * ```
 */
export interface Plan {
  /** The outline's corners, and the further walls as x1, y1, x2, y2. */
  area: number[][];
  walls: number[][];
  step: number;
  /** The x and y of the centre of each cell. */
  cells: Float64Array;
  /** By cell: the anchors that it hears, and the RMS error of one round; NaN with fewer than 3. */
  heard: Int32Array;
  error: Float64Array;
  /** Old and new, and the ids of the new. */
  anchors: Points;
  added: string[];
  /** The share of the cells that have an error, and of those errors; null where none has. */
  covered: number;
  median: number | null;
  p95: number | null;
  warnings: string[];
}

/**
 * How far positions lie from the truth. Anchors are not scored.
 *
 * @example
 * ```ts
 * import { evaluate, type Evaluation } from "sfsdp";
 *
 * const truth = { a: [0, 0], b: [3, 4] };
 * const score: Evaluation = evaluate({ a: [0, 0], b: [3, 5] }, truth, { align: false });
 * console.log(score.worst[0]); // { id: "b", error: 1 }
 * ```
 */
export interface Evaluation {
  /** How many nodes have both a position and a truth. */
  scored: number;
  /** How many nodes of the truth have no position. They do not count towards the RMSD. */
  missing: number;
  /** Whether the positions were first rotated, reflected and shifted onto the truth. */
  aligned: boolean;
  /** The root mean square distance from the truth. */
  rmsd: number;
  /** When aligned: the RMSD with the best scaling as well. */
  scaled?: number;
  median: number;
  /** The ten nodes farthest from the truth, worst first. */
  worst: { id: string; error: number }[];
}

/**
 * How far a path's located fixes lie from the truth at their times. `missing` counts the other fixes.
 *
 * @example
 * ```ts
 * import { evaluate, type PathEvaluation } from "sfsdp";
 *
 * const truth = [{ time: 0, x: 0, y: 0 }, { time: 10, x: 10, y: 0 }];
 * const score: PathEvaluation = evaluate([{ time: 4, id: "cart", x: 4, y: 1 }], truth);
 * console.log(score.p95); // 1
 * ```
 */
export interface PathEvaluation extends Evaluation {
  /** The seconds by which the truth's clock is ahead. */
  lag: number;
  /** The miss that 95% of the scored fixes are within. */
  p95: number;
  /** The share of the scored fixes that lie within twice their `error`; null if none has one. */
  within: number | null;
  /** How many located fixes the truth does not cover, by their time or their id. */
  uncovered: number;
  worst: { id: string; time: number; stamp: string; error: number }[];
  /** For each scored fix. Its stated `error` is NaN where it has none. */
  fixes: { ids: string[]; time: Float64Array; miss: Float64Array; error: Float64Array };
}
