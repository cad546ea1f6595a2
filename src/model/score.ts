/**
 * The one measure by which fits are compared: minus the log-likelihood in nats. Lower is better.
 */

import {
  addOuterPacked,
  determinantPacked,
  invertPacked,
  multiplyPacked,
} from "../linalg/small.ts";
import { freeAxes } from "../network/network.ts";
import { isStated, leastSigma, typicalShape } from "./estimate.ts";
import type { Likelihood } from "./likelihood.ts";
import type { Evaluation } from "./model.ts";
import type { Noise } from "./noise.ts";

/** The evidence that chance gives once in 1,000 times. A claim against the data must bring it. */
export const CONVINCING = Math.log(1000);
/** A fit that is likelier than 1 in 150 beside the best is an alternative solution. */
export const ALTERNATIVE = 5;
/** Constant noise is assumed until proportional noise is 20 times as likely. */
const RELATIVE_CHARGE = Math.log(20);
/** In median ranges: noise beyond this is rare, and its prior falls with the power after it. */
const LIKELY_NOISE = 0.07, RARITY = 6;
/** Keeps a node's stiffness invertible where its ranges leave it a free direction. */
const RIDGE = 1e-6;
/** Up to this leverage at one end of an edge, the other is taken to have the same. */
const SLIGHT = 0.3;

/**
 * The restricted likelihood: each unknown is integrated out over one median range, so a model pays
 * for its parameters. At its best sigma, a Gaussian fit scores redundancy × log(sigma) and a
 * constant. With `most`, about that many edges stand for all.
 */
export function scoreOf(
  fit: Evaluation,
  noise: Noise = fit.likelihood.noise,
  most = Infinity,
): number {
  const { terms, redundancy } = fit;
  const likelihood = fit.likelihood.under(noise);
  const priors = terms.all.filter((term) => term !== terms.ranges)
    .reduce((sum, term) => sum + term.cost(likelihood), 0);
  return scoreOfRanges(fit, likelihood, most) + priors / 2 + chargeFor(fit, noise) -
    redundancy * terms.ranges.logGain;
}

/**
 * What a rise in the terms' cost, at the fit's noise, adds to its score once sigma is free to
 * follow: (redundancy/2) × log of the ratio of the misfits.
 */
export function scoreChange(fit: Evaluation, rise: number): number {
  const { noise } = fit.likelihood;
  const isFixed = noise.loss === "cauchy" || isStated(fit, noise) || fit.redundancy < 1 ||
    noise.sigma <= leastSigma(fit, noise.law);
  if (isFixed || rise <= 0) return rise / 2;
  const ratio = 1 + rise / fit.redundancy,
    size = noise.sigma * typicalShape(fit, noise.law) / fit.likelihood.roughness;
  return fit.redundancy / 2 * Math.log(ratio) + rarity(size * Math.sqrt(ratio)) - rarity(size);
}

function rarity(sigma: number): number {
  return RARITY / 2 * Math.log(1 + (sigma / LIKELY_NOISE) ** 2);
}

function chargeFor(fit: Evaluation, noise: Noise): number {
  const { law, loss, sigma } = noise;
  const choices = (loss === "mixture" ? CONVINCING : 0) +
    (law === "relative" ? RELATIVE_CHARGE : 0);
  if (isStated(fit, noise)) return choices;
  return choices + rarity(sigma * typicalShape(fit, law) / fit.likelihood.roughness) +
    (fit.model.noiseOptions?.stated ? CONVINCING : 0);
}

/**
 * ½Σ(cost + log variance) + ½ log det of the normal matrix. The determinant is taken over that for
 * equal weights, so that it judges the weights and not the geometry.
 */
function scoreOfRanges(fit: Evaluation, likelihood: Likelihood, most: number): number {
  const { length, redundancy } = fit;
  const stride = Math.ceil(length.length / most) || 1;
  const variance = (e: number): number => likelihood.varianceAsRead(e);
  let sum = 0, taken = 0;
  for (let e = 0; e < length.length; e += stride, taken++) {
    sum += likelihood.cost(e, length[e]) + Math.log(variance(e));
  }
  const perUnknown = likelihood.isEven
    ? -Math.log(variance(0))
    : meanLogStiffness(fit, (e) => 1 / variance(e), stride) -
      meanLogStiffness(fit, () => 1, stride);
  return (sum * length.length / taken + (length.length - redundancy) * perUnknown) / 2;
}

/**
 * The normal matrix's log det for each free axis, by Bethe's formula: that of each node's block,
 * and log(1 − h·h′) for an edge with leverages h and h′ in the blocks of its ends. Without the
 * second part a short, stiff edge would count twice.
 */
function meanLogStiffness(fit: Evaluation, weight: (e: number) => number, stride: number): number {
  const { network: { count, free, graph: { start, items, edge } }, length, state } = fit;
  // The nodes met so far, side by side, so that a sample touches little memory. Slot 0 is for none.
  const slots = new Int32Array(count), inverses = new Float64Array(6 * count + 6), logs = [NaN];
  const block = new Float64Array(6), u = new Float64Array(6);
  /** Sets the first half of `u` to the edge's direction times the root of its weight. */
  const aim = (node: number, at: number): void => {
    const factor = Math.sqrt(weight(edge[at])) / (length[edge[at]] + 1e-150);
    for (let k = 0; k < 3; k++) u[k] = factor * (state[3 * node + k] - state[3 * items[at] + k]);
  };
  const slotOf = (node: number): number => {
    if (slots[node] > 0) return slots[node];
    let total = 0;
    block.fill(0);
    for (let at = start[node]; at < start[node + 1]; at++) {
      aim(node, at);
      addOuterPacked(block, 0, 1, u[0], u[1], u[2]);
      total += weight(edge[at]);
    }
    const slot = logs.push(Math.log(determinantPacked(block, free[node], RIDGE * total))) - 1;
    inverses.set(block, 6 * slot);
    invertPacked(inverses, 6 * slot, free[node], RIDGE * total);
    return slots[node] = slot;
  };
  const leverage = (node: number, at: number, end = node): number => {
    if (!free[end]) return 0;
    const slot = slotOf(end);
    aim(node, at);
    multiplyPacked(u, 3, inverses, 6 * slot, u[0], u[1], u[2]);
    return u[0] * u[3] + u[1] * u[4] + u[2] * u[5];
  };
  let sum = 0, axes = 0;
  for (let node = 0; node < count; node += stride) {
    if (!free[node] || start[node] === start[node + 1]) continue;
    sum += logs[slotOf(node)];
    axes += freeAxes(free[node]);
    for (let at = start[node]; at < start[node + 1]; at++) {
      const own = leverage(node, at), other = own > SLIGHT ? leverage(node, at, items[at]) : own;
      sum += Math.log(Math.max(RIDGE, 1 - own * other)) / 2;
    }
  }
  return axes > 0 ? sum / axes : Math.log(weight(0));
}
