/** How each edge fits, and how well the others check it. */

import type { Fit } from "../fit/fit.ts";
import { degree, freeAxes } from "../network/network.ts";
import type { Ranges } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { Residuals } from "../result.ts";
import type { Trust } from "../verdict/trust.ts";

/**
 * A range with less redundancy than this is checked by no other. Beside a node that can swing, the
 * rounding of the inverse leaves a tenth as much.
 */
const UNCHECKED = 1e-3;

/** The share of an error in the edge that the fit follows: 1 less its redundancy. NaN if unknown. */
export function leverageOf(fit: Fit, { method, lengthVariance }: Trust, e: number): number {
  if (method === "none") return NaN;
  const { network, weight } = fit;
  // An estimate cannot tell that a node needs all of its ranges.
  const isNeeded = (node: number): boolean => degree(network, node) <= freeAxes(network.free[node]);
  if (method === "estimate" && (isNeeded(network.from[e]) || isNeeded(network.to[e]))) return 1;
  const leverage = Math.max(0, weight[e] * lengthVariance(e));
  return leverage > 1 - UNCHECKED ? 1 : leverage;
}

/**
 * Gives the variance of an edge's residual, which is 0 where nothing checks it. The fit follows a
 * range, and so shrinks its residual. A node that was moved to the mean of two sides has not
 * followed its ranges in height, so they keep at least an even share of what that leaves spare.
 */
export function residualVariances(fit: Fit, trust: Trust): (e: number, leverage: number) => number {
  const { network, network: { from, to }, likelihood, length } = fit;
  const kept = new Float64Array(network.count);
  for (const { node } of trust.mirrorPairs) {
    kept[node] = 1 - (freeAxes(network.free[node]) - 1) / degree(network, node);
  }
  return (e, leverage) => {
    if (leverage === 1) return 0;
    const own = likelihood.variance(e, length[e]), least = own * (kept[from[e]] || kept[to[e]]);
    return Math.max(least, own * (1 - 2 * leverage) + trust.lengthVariance(e));
  };
}

export function residualsOf(
  fit: Fit,
  trust: Trust,
  { framed, named }: Problem,
  readings: Ranges,
): Residuals {
  const { network } = named,
    { from, to } = network,
    { edges, unit } = framed,
    { length, likelihood } = fit;
  const distance = network.distance.slice();
  const fitted = new Float64Array(from.length).fill(NaN);
  const standardized = fitted.slice();
  const outlier = new Uint8Array(from.length), varianceOf = residualVariances(fit, trust);
  for (let k = 0; k < edges.length; k++) {
    const e = edges[k], variance = varianceOf(k, leverageOf(fit, trust, k));
    fitted[e] = unit * length[k];
    outlier[e] = trust.outlier[k];
    if (network.lower || fit.network.distance[k] !== framed.network.distance[k]) {
      distance[e] = unit * measuredLength(fit, k);
    }
    if (variance > 0) standardized[e] = likelihood.residual(k, length[k]) / Math.sqrt(variance);
  }
  return { from, to, distance, fitted, standardized, outlier, ...asRead(readings, named) };
}

/** The length that edge e stands for, with its lasting error left in. */
export function measuredLength({ likelihood, length, terms }: Fit, e: number): number {
  return likelihood.measured(e, length[e]) + terms.ranges.lastingOf(e);
}

function asRead(
  { ids, distance, reference }: Ranges,
  { network: { from: { length } }, edgeOf, rejected }: Problem["named"],
): Pick<Residuals, "reading" | "reference"> {
  if (!edgeOf && !reference) return { reading: distance };
  const reading = new Float64Array(length), counts = new Int32Array(length);
  const names = reference && new Array<string>(length).fill("");
  for (let k = 0; k < distance.length; k++) {
    const e = edgeOf ? edgeOf[k] : k;
    if (e < 0 || rejected?.[k]) continue;
    reading[e] += distance[k];
    counts[e]++;
    if (names) names[e] = ids[reference[k]];
  }
  for (let e = 0; e < length; e++) reading[e] /= counts[e];
  return { reading, ...names && { reference: names } };
}
