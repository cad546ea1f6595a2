/** Takes results from the solver's frame and numbering back to the caller's. */

import { PACKED } from "../linalg/small.ts";
import type { NamedNetwork } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import type { Fit } from "../refine/fit.ts";
import type { NodeStatus, Residuals, Solution } from "../result.ts";
import type { Run } from "../run.ts";
import { alignedStart } from "../solve/frame.ts";
import type { Trust } from "../trust/trust.ts";
import { type Outcome, reportOf } from "./report.ts";

export function solutionOf(outcome: Outcome, run: Run): Solution {
  const { named, framed, found, finished, assessment: { trust } } = outcome;
  const { fit, offset, sigmaKnown } = finished;
  const start = run.options.refine === false
    ? fit.points
    : alignedStart(found.best.points, fit.points, framed);
  const verdicts = verdictsOf(trust, sigmaKnown, framed, named);
  return {
    ids: named.ids,
    dim: named.network.dim,
    coordinates: coordinatesOf(fit.points, framed, named),
    unrefined: coordinatesOf(start, framed, named),
    ...verdicts,
    residuals: residualsOf(fit, trust, offset * framed.unit, framed, named),
    report: reportOf(outcome, verdicts.status, run),
  };
}

/** Known coordinates are copied from the input, so that they come back to the last digit. */
function coordinatesOf(
  points: Float64Array,
  framed: Framed,
  { network }: NamedNetwork,
): Float64Array {
  const { dim, count, free, known } = network;
  const { nodes, origin, unit } = framed;
  const coordinates = new Float64Array(dim * count).fill(NaN);
  for (let k = 0; k < nodes.length; k++) {
    for (let axis = 0; axis < dim; axis++) {
      coordinates[dim * nodes[k] + axis] = free[nodes[k]] >> axis & 1
        ? origin[axis] + unit * points[3 * k + axis]
        : known[3 * nodes[k] + axis];
    }
  }
  for (let node = 0; node < count; node++) {
    for (let axis = 0; !free[node] && axis < dim; axis++) {
      coordinates[dim * node + axis] = known[3 * node + axis];
    }
  }
  return coordinates;
}

function verdictsOf(
  trust: Trust,
  withErrors: boolean,
  { nodes, unit }: Framed,
  { network: { dim, count, free } }: NamedNetwork,
): Pick<Solution, "status" | "error" | "covariance"> {
  const status = Array.from(free, (axes): NodeStatus => axes ? "unlocated" : "anchor");
  const error = new Float64Array(count).fill(NaN);
  const covariance = new Float64Array(count * dim * dim).fill(NaN);
  nodes.forEach((node, k) => {
    if (!free[node]) return;
    status[node] = trust.doubt[k] ? "ambiguous" : "located";
    if (trust.doubt[k] || !withErrors) return;
    let variance = 0;
    for (let j = 0; j < dim; j++) {
      for (let i = 0; i < dim; i++) {
        covariance[(node * dim + j) * dim + i] = unit * unit *
          trust.blocks[6 * k + PACKED[i + 3 * j]];
      }
      variance += trust.blocks[6 * k + PACKED[4 * j]];
    }
    error[node] = unit * Math.sqrt(Math.max(0, variance));
  });
  return { status, error, covariance };
}

function residualsOf(
  fit: Fit,
  trust: Trust,
  offset: number,
  framed: Framed,
  { network }: NamedNetwork,
): Residuals {
  const { from, to, lower, upper } = network;
  const { edges, unit } = framed;
  const { length, weight, noise } = fit;
  const distance = offset === 0
    ? network.distance.slice()
    : network.distance.map((value) => value - offset);
  const fitted = new Float64Array(from.length).fill(NaN);
  const standardized = fitted.slice();
  const outlier = new Uint8Array(from.length);
  for (let k = 0; k < edges.length; k++) {
    const e = edges[k], own = noise.variance(k, length[k]), ofFit = trust.lengthVariance[k];
    fitted[e] = unit * length[k];
    outlier[e] = trust.outlier[k];
    if (lower && upper) {
      distance[e] = Math.min(Math.max(fitted[e], lower[e] - offset), upper[e] - offset);
    }
    // The fit follows a range by its leverage, weight·ofFit, and so shrinks its residual.
    const variance = own * (1 - 2 * weight[k] * ofFit) + ofFit;
    if (trust.method !== "none" && variance > 1e-5 * own) {
      standardized[e] = noise.residual(k, length[k]) / Math.sqrt(variance);
    }
  }
  return { from, to, distance, fitted, standardized, outlier };
}
