/** A node with few ranges cannot reject a blocked one, so its error must allow for it. */

import type { Inverse } from "../fit/direct.ts";
import type { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { addOuterPacked, invertPacked, multiplyPacked } from "../linalg/small.ts";
import { degree, freeAxes } from "../network/network.ts";

/** With more redundant ranges than this, the others show up a blocked one. */
const LOW_REDUNDANCY = 2;
/** Before any data, one link in this many is blocked, and too long by this many lasting errors. */
const BLOCKING_PRIOR = { among: 6, excess: 5 };
/** Keeps a node's stiffness invertible where its ranges leave it a free direction. */
const RIDGE = 1e-6;
/** The excesses that are weighed: how many, and how many widths to each side of the likeliest. */
const STEPS = 16, WIDTHS = 5;

/**
 * The odds that a link is blocked, and its mean excess then, in a reading's standard deviations.
 */
function blockingOf({ noise, redundancy }: Fit): { odds: number; excess: number } | null {
  const { loss, long, shared, doubt } = noise;
  if (loss === "mixture") return { odds: long.share / (1 - long.share), excess: long.size };
  // Only repeats tell of a radio, and each redundant range that fits is one more link that is not
  // blocked.
  if (doubt === undefined) return null;
  return {
    odds: 1 / (BLOCKING_PRIOR.among + redundancy),
    excess: BLOCKING_PRIOR.excess * Math.sqrt(shared),
  };
}

/** Adds to `blocks` the mean square of the shift that one blocked range would have caused. */
export function allowForBlocked(fit: Fit, { blocks, lengthVariance }: Inverse): void {
  const { network, points, length, weight, likelihood } = fit, blocking = blockingOf(fit);
  const { count, free, graph: { start, items, edge } } = network;
  if (!blocking) return;
  const give = new Float64Array(6), added = new Float64Array(6), u = new Float64Array(6);
  // What all its arrivals have in common goes into an event's emission time.
  const common = new Float64Array(3), { ownUnknowns } = kindOf(network);
  const aim = (node: number, at: number): void => {
    const distance = length[edge[at]] || Infinity;
    for (let k = 0; k < 3; k++) {
      u[k] = (points[3 * node + k] - points[3 * items[at] + k]) / distance - common[k];
    }
  };
  for (let node = 0; node < count; node++) {
    if (
      !free[node] || degree(network, node) - freeAxes(free[node]) - ownUnknowns > LOW_REDUNDANCY
    ) {
      continue;
    }
    for (let at = start[node], total = 0; ownUnknowns && at < start[node + 1]; at++) {
      const share = weight[edge[at]] / (total += weight[edge[at]]);
      aim(node, at);
      for (let k = 0; k < 3; k++) common[k] += share * u[k];
    }
    give.fill(0);
    added.fill(0);
    for (let at = start[node]; at < start[node + 1]; at++) {
      aim(node, at);
      addOuterPacked(give, 0, weight[edge[at]], u[0], u[1], u[2]);
    }
    invertPacked(give, 0, free[node], RIDGE * (give[0] + give[3] + give[5]));
    let allOdds = 1;
    for (let at = start[node]; at < start[node + 1]; at++) {
      const e = edge[at], w = weight[e];
      if (likelihood.isOutlier(e, length[e])) continue;
      const { odds, square } = excessOf(
        w * likelihood.residual(e, length[e]),
        w * Math.max(0, 1 - w * lengthVariance(e)),
        blocking.excess * Math.sqrt(likelihood.shape(e, length[e])) * fit.noise.sigma,
      );
      aim(node, at);
      multiplyPacked(u, 3, give, 0, w * u[0], w * u[1], w * u[2]);
      addOuterPacked(added, 0, blocking.odds * square, u[3], u[4], u[5]);
      allOdds += blocking.odds * odds;
    }
    for (let k = 0; k < 6; k++) blocks[6 * node + k] += added[k] / allOdds || 0;
  }
}

/** The likelihood ratio is capped here, so that sums stay finite. */
const MOST_NATS = 300;

/**
 * An excess b multiplies the likelihood by exp(gradient·b − stiffness·b²/2), and is exponential
 * with the given mean. Returns that factor's mean, and the mean of b² times it.
 */
function excessOf(
  gradient: number,
  stiffness: number,
  mean: number,
): { odds: number; square: number } {
  const slope = gradient - 1 / mean, peak = slope > 0 ? slope / stiffness : 0;
  const width = 1 / (Math.sqrt(stiffness) + Math.max(0, -slope) / 2);
  const first = Math.max(0, peak - WIDTHS * width), step = (peak + WIDTHS * width - first) / STEPS;
  const cap = Math.max(0, slope * peak / 2 - MOST_NATS);
  let odds = 0, square = 0;
  for (let k = 0.5; k < STEPS; k++) {
    const b = first + k * step;
    const mass = Math.exp(slope * b - stiffness * b * b / 2 - cap) * step / mean;
    odds += mass;
    square += mass * b * b;
  }
  return { odds, square };
}
