/** The one measure by which fits are compared: minus the log-likelihood in nats. Lower is better. */

import { addOuterPacked, determinantPacked } from "../linalg/small.ts";
import { freeAxes } from "../network/network.ts";
import { isStated, leastSigma, typicalShape } from "./estimate.ts";
import { type Likelihood, likelihoodOf } from "./likelihood.ts";
import type { Evaluation } from "./model.ts";
import type { Noise } from "./noise.ts";

/** The evidence that chance gives once in 1,000 times. A claim against the data must bring it. */
export const CONVINCING = Math.log(1000);
/** A fit that is likelier than 1 in 150 beside the best is its rival. */
export const RIVAL = 5;
/** Constant noise is assumed until proportional noise is 20 times as likely. */
const RELATIVE_CHARGE = Math.log(20);
/** In median ranges: noise beyond this is rare, and its prior falls with the power after it. */
const USUAL_NOISE = 0.07, RARITY = 6;
/** Keeps a node's stiffness invertible where its ranges leave it a free direction. */
const RIDGE = 1e-6;

/**
 * The restricted likelihood: each unknown is integrated out over one median range, so a model pays
 * for its parameters. At its best sigma, a Gaussian fit scores spare × log(sigma) and a constant.
 * With `most`, about that many edges stand for all.
 */
export function scoreOf(
  fit: Evaluation,
  noise: Noise = fit.likelihood.noise,
  most = Infinity,
): number {
  const { network, terms, state, spare } = fit;
  const likelihood = likelihoodOf(network, noise);
  const priors = terms.all.filter((term) => term !== terms.ranges)
    .reduce((sum, term) => sum + term.cost(likelihood), 0);
  return scoreOfRanges(fit, likelihood, most) + priors / 2 + chargeFor(fit, noise) -
    spare * terms.ranges.biases.logScale(state);
}

/**
 * What a rise in the terms' cost, at the fit's noise, adds to its score once sigma is free to
 * follow: (spare/2) × log of the ratio of the misfits.
 */
export function scoreChange(fit: Evaluation, rise: number): number {
  const { noise } = fit.likelihood;
  const isFixed = noise.loss === "cauchy" || isStated(fit, noise) || fit.spare < 1 ||
    noise.sigma <= leastSigma(fit, noise.law);
  if (isFixed || rise <= 0) return rise / 2;
  const ratio = 1 + rise / fit.spare, size = noise.sigma * typicalShape(fit, noise.law);
  return fit.spare / 2 * Math.log(ratio) + rarity(size * Math.sqrt(ratio)) - rarity(size);
}

function rarity(sigma: number): number {
  return RARITY / 2 * Math.log(1 + (sigma / USUAL_NOISE) ** 2);
}

function chargeFor(fit: Evaluation, noise: Noise): number {
  const { law, loss, sigma } = noise;
  const choices = (loss === "mixture" ? CONVINCING : 0) +
    (law === "relative" ? RELATIVE_CHARGE : 0);
  if (isStated(fit, noise)) return choices;
  return choices + rarity(sigma * typicalShape(fit, law)) +
    (fit.model.belief?.stated ? CONVINCING : 0);
}

/**
 * ½Σ(cost + log variance) + ½ log det of the normal matrix. The determinant is taken node by node,
 * and over that for equal weights, so that it judges the weights and not the geometry.
 */
function scoreOfRanges(fit: Evaluation, likelihood: Likelihood, most: number): number {
  const { network: { count, free, distance, graph: { start, items, edge } }, length, state } = fit;
  const stride = Math.ceil(length.length / most) || 1;
  const weighted = new Float64Array(6), plain = new Float64Array(6);
  let sum = 0, logVariances = 0, ends = 0, logDeterminant = 0, axes = 0;
  for (let node = 0; node < count; node += stride) {
    let total = 0;
    weighted.fill(0);
    plain.fill(0);
    for (let at = start[node]; at < start[node + 1]; at++, ends++) {
      const e = edge[at], p = 3 * node, q = 3 * items[at];
      const variance = likelihood.variance(e, distance[e]), unit = 1 / (length[e] ** 2 + 1e-300);
      const x = state[p] - state[q],
        y = state[p + 1] - state[q + 1],
        z = state[p + 2] - state[q + 2];
      sum += likelihood.cost(e, length[e]);
      logVariances += Math.log(variance);
      total += 1 / variance;
      addOuterPacked(weighted, 0, unit / variance, x, y, z);
      addOuterPacked(plain, 0, unit, x, y, z);
    }
    if (total === 0) continue;
    logDeterminant += Math.log(
      determinantPacked(weighted, free[node], RIDGE * total) /
        determinantPacked(plain, free[node], RIDGE * (start[node + 1] - start[node])),
    );
    axes += freeAxes(free[node]);
  }
  const perUnknown = axes > 0 ? logDeterminant / axes : -logVariances / ends;
  return ((sum + logVariances) * length.length / ends + (length.length - fit.spare) * perUnknown) /
    2;
}
