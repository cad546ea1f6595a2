/** Takes results from the solver's frame and numbering back to the caller's. */

import { inFrameOf } from "../fit/anchoring.ts";
import type { Fit } from "../fit/fit.ts";
import { PACKED } from "../linalg/small.ts";
import type { Dim, Ranges } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { AmbiguityReason, NodeStatus, Residuals, Solution } from "../result.ts";
import type { Run } from "../run.ts";
import { hasOtherPlace } from "../search/alternatives.ts";
import type { Found } from "../search/search.ts";
import type { Assessment } from "../verdict/assess.ts";
import { SAME_PLACE } from "../verdict/checks/common.ts";
import { BEYOND_ERROR, errorOf } from "../verdict/errors.ts";
import { WORDS } from "../verdict/reasons.ts";
import type { Trust } from "../verdict/trust.ts";
import { knowsNoise } from "../verdict/widening.ts";
import { reportOf } from "./report.ts";
import { residualsOf } from "./residuals.ts";

export function solutionOf(
  problem: Problem,
  found: Found,
  assessment: Assessment,
  readings: Ranges,
  run: Run,
): Solution {
  const { fit } = found;
  const { ids, network: { dim } } = problem.named;
  const start = run.options.refine === false
    ? fit.points
    : inFrameOf(fit.points, found.points, fit.network);
  const verdicts = verdictsOf(fit, assessment.trust, problem);
  let residuals: Residuals | undefined;
  return {
    ids,
    dim,
    coordinates: coordinatesOf(fit.points, fit.terms.free, problem),
    unrefined: coordinatesOf(start, fit.network.free, problem),
    ...verdicts,
    ...ambiguitiesOf(found, assessment.trust, problem),
    ...run.options.refine === false && { trace: traceOf(found, problem) },
    // Most commands never ask for these, which are as large as the input.
    get residuals(): Residuals {
      return residuals ??= residualsOf(fit, assessment.trust, problem, readings);
    },
    report: reportOf(problem, found, assessment, verdicts.status, run),
  };
}

/** Coordinates that are not `fitted` are copied from the input, so that they keep every digit. */
function coordinatesOf(
  points: Float64Array,
  fitted: Uint8Array,
  { framed, named: { network } }: Problem,
): Float64Array {
  const { dim, count, free, known } = network;
  const { nodes, origin, unit } = framed;
  const coordinates = new Float64Array(dim * count).fill(NaN);
  for (let node = 0; node < count; node++) {
    for (let axis = 0; !free[node] && axis < dim; axis++) {
      coordinates[dim * node + axis] = known[3 * node + axis];
    }
  }
  for (let k = 0; k < nodes.length; k++) {
    for (let axis = 0; axis < dim; axis++) {
      coordinates[dim * nodes[k] + axis] =
        fitted[k] >> axis & 1 || (framed.network.ground && fitted[k] === 3)
          ? origin[axis] + unit * points[3 * k + axis]
          : known[3 * nodes[k] + axis];
    }
  }
  return coordinates;
}

function ambiguitiesOf(
  found: Found,
  { doubt, blocks, widening, movable }: Trust,
  { framed: { nodes, origin, unit }, named: { network: { dim, count, free } } }: Problem,
): Pick<Solution, "reason" | "alternative"> {
  const { fit, alternativeDistance, alternativePlace } = found;
  const reason = new Array<AmbiguityReason | null>(count).fill(null);
  const alternative = new Float64Array(dim * count).fill(NaN);
  nodes.forEach((node, k) => {
    if (!doubt[k] || !free[node]) return;
    reason[node] = WORDS[doubt[k]];
    if (movable[k]) return;
    // Trials that end in the node's own minimum leave it a place too.
    const near = BEYOND_ERROR * errorOf(blocks, k) / widening + SAME_PLACE;
    if (!(alternativeDistance[k] > near && hasOtherPlace(found, fit.points, k))) return;
    for (let axis = 0; axis < dim; axis++) {
      alternative[dim * node + axis] = origin[axis] + unit * alternativePlace[3 * k + axis];
    }
  });
  return { reason, alternative };
}

function traceOf({ trace, fit }: Found, { framed: { nodes, unit }, named }: Problem): Float64Array {
  const whole = new Float64Array(named.network.count).fill(NaN);
  trace?.forEach((own, k) => fit.network.free[k] && (whole[nodes[k]] = own * unit ** 2));
  return whole;
}

function verdictsOf(
  fit: Fit,
  trust: Trust,
  { framed: { nodes, unit }, named: { network: { dim, count, free } } }: Problem,
): Pick<Solution, "status" | "error" | "covariance"> {
  const withErrors = trust.method !== "none" && knowsNoise(fit);
  const status = Array.from(free, (axes): NodeStatus => axes ? "unlocated" : "anchor");
  const error = new Float64Array(count).fill(NaN);
  const covariance = new Float64Array(count * dim * dim).fill(NaN);
  nodes.forEach((node, k) => {
    if (!fit.terms.free[k]) return;
    if (free[node]) status[node] = trust.doubt[k] ? "ambiguous" : "located";
    if (trust.doubt[k] || !withErrors) return;
    putCovariance(covariance, node, dim, trust.blocks, k, unit);
    error[node] = unit * errorOf(trust.blocks, k);
  });
  return { status, error, covariance };
}

/** Writes the packed block k, in `unit`s, as the dim × dim numbers of a point. */
export function putCovariance(
  target: Float64Array | number[],
  point: number,
  dim: Dim,
  blocks: ArrayLike<number>,
  k: number,
  unit: number,
): void {
  for (let j = 0; j < dim; j++) {
    for (let i = 0; i < dim; i++) {
      target[(point * dim + j) * dim + i] = unit * unit * blocks[6 * k + PACKED[i + 3 * j]];
    }
  }
}
