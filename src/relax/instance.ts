import type { SdpProblem, SdpSolution } from "../sdp/problem.ts";
import { relativeGap, type Start } from "../sdp/iterate.ts";

export interface Pairs {
  from: Int32Array;
  to: Int32Array;
}

/**
 * What a relaxation is built from. Its unknown is Z = [I X; Xᵀ Y] ⪰ 0, with a column of X for each
 * sensor and a row for each of the `rank` directions that the anchors span.
 */
export interface Instance extends Pairs {
  rank: number;
  sensors: number;
  /**
   * Edge e joins sensor `from[e]` to sensor `to[e]`, or, if that is negative, to anchor `~to[e]`.
   */
  anchors: Float64Array;
  /** Bounds on each edge's squared length; equal for a plain distance. */
  low: Float64Array;
  high: Float64Array;
  /** The cost of each unit by which an edge misses its bounds; null if it may not miss them. */
  weight: Float64Array | null;
  /** The objective gains −spreadWeight·Σ‖x_p − x_q‖² over these pairs of sensors. */
  spread: Pairs;
  spreadWeight: number;
}

/** An instance as an SDP, and the way back. */
export interface Form {
  problem: SdpProblem;
  /** Whether the variables are numbered in elimination order. */
  ordered: boolean;
  start: Start;
  /** Where Z is found: in the solution's `y`, or in the first block of its `dual`. */
  source: "y" | "dual";
  /** The place there of Z(i, j), where sensor p has index rank + p. */
  place(i: number, j: number): number;
}

export interface Objectives {
  objective: number;
  dualObjective: number;
  gap: number;
}

/** Of the instance, which in the Gram form is the dual of the SDP. */
export function objectivesOf(form: Form, solution: SdpSolution): Objectives {
  const { objective, dualObjective, gap = relativeGap(objective, dualObjective) } = solution;
  return form.source === "y"
    ? { objective, dualObjective, gap }
    : { objective: -dualObjective, dualObjective: -objective, gap };
}
