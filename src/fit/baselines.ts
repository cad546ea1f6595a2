/** Distances between any two nodes, measured or not, whose errors are asked for. */

import { multiplyPacked } from "../linalg/small.ts";
import { dot } from "../linalg/vector.ts";

export interface Baseline {
  /** −1 for a fixed point that has no part in the fit. */
  ends: [number, number];
  /** Of unit length, towards the first end. */
  direction: Float64Array;
}

/** Of a baseline's length, and of each of its ends along it. */
export interface BaselineVariances {
  length: number;
  ends: number[];
}

/** gᵀCg for the gradient g of the length, where `multiply` applies C to a copy of a whole state. */
export function lengthVarianceOf(
  { ends, direction }: Baseline,
  size: number,
  multiply: (vector: Float64Array) => Float64Array,
): number {
  const gradient = new Float64Array(size);
  ends.forEach((node, k) => node >= 0 && gradient.set(direction.map((u) => k ? -u : u), 3 * node));
  return Math.max(0, dot(gradient, multiply(gradient)));
}

export function endVariancesOf({ ends, direction }: Baseline, blocks: Float64Array): number[] {
  const image = new Float64Array(3), [x, y, z] = direction;
  return ends.map((node) => {
    if (node >= 0) multiplyPacked(image, 0, blocks, 6 * node, x, y, z);
    return node < 0 ? 0 : Math.max(0, dot(image, direction));
  });
}

/**
 * The length's variance once its ends have the covariances in `blocks`. What an end has gained is
 * its own, and what it has lost also takes from what it shares with the other.
 */
export function varianceUnder(
  baseline: Baseline,
  { length, ends: before }: BaselineVariances,
  blocks: Float64Array,
): number {
  const after = endVariancesOf(baseline, blocks), shared = before[0] + before[1] - length;
  const kept = after.map((own, k) => own < before[k] ? Math.sqrt(own / before[k]) : 1);
  const gained = after[0] - before[0] + (after[1] - before[1]);
  return Math.max(0, length + gained + shared * (1 - kept[0] * kept[1]));
}
