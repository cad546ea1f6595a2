/** Takes results from the solver's frame and numbering back to the caller's. */

import { inFrameOf } from "../fit/anchoring.ts";
import type { Fit } from "../fit/fit.ts";
import { PACKED } from "../linalg/small.ts";
import type { Dim } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { NodeStatus, Residuals, Solution } from "../result.ts";
import type { Run } from "../run.ts";
import type { Found } from "../search/search.ts";
import type { Assessment } from "../verdict/assess.ts";
import { errorOf } from "../verdict/errors.ts";
import type { Trust } from "../verdict/trust.ts";
import { knowsNoise } from "../verdict/widening.ts";
import { reportOf } from "./report.ts";

/** A residual with less than this share of its range's variance is checked by no other range. */
const UNCHECKED = 1e-5;

export function solutionOf(
  problem: Problem,
  found: Found,
  assessment: Assessment,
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
    // Most commands never ask for these, which are as large as the input.
    get residuals(): Residuals {
      return residuals ??= residualsOf(fit, assessment.trust, problem);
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
  blocks: Float64Array,
  k: number,
  unit: number,
): void {
  for (let j = 0; j < dim; j++) {
    for (let i = 0; i < dim; i++) {
      target[(point * dim + j) * dim + i] = unit * unit * blocks[6 * k + PACKED[i + 3 * j]];
    }
  }
}

function residualsOf(fit: Fit, trust: Trust, { framed, named: { network } }: Problem): Residuals {
  const { from, to } = network;
  const { edges, unit } = framed;
  const { length, weight, likelihood } = fit;
  const distance = network.distance.slice();
  const fitted = new Float64Array(from.length).fill(NaN);
  const standardized = fitted.slice();
  const outlier = new Uint8Array(from.length);
  for (let k = 0; k < edges.length; k++) {
    const e = edges[k], own = likelihood.variance(k, length[k]), ofFit = trust.lengthVariance(k);
    fitted[e] = unit * length[k];
    outlier[e] = trust.outlier[k];
    const residual = likelihood.residual(k, length[k]);
    const lasting = fit.terms.ranges.lastingOf(k);
    if (network.lower || fit.network.distance[k] !== framed.network.distance[k]) {
      distance[e] = unit *
        (likelihood.measured(k, length[k]) + lasting);
    }
    // The fit follows a range by its leverage, weight·ofFit, and so shrinks its residual.
    const variance = own * (1 - 2 * weight[k] * ofFit) + ofFit;
    if (trust.method !== "none" && variance > UNCHECKED * own) {
      standardized[e] = residual / Math.sqrt(variance);
    }
  }
  return { from, to, distance, fitted, standardized, outlier };
}
