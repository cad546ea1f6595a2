/** What repeated readings of still links tell of the error that does not average out. */

import type { Likelihood } from "./likelihood.ts";
import type { Evaluation } from "./model.ts";
import type { Noise } from "./noise.ts";

/**
 * On real radios a link's lasting error is about `ratio` times the scatter of its repeats. The log
 * of that ratio follows Student's t of this width and freedom, so a few redundant ranges can
 * overrule it.
 */
const RATIO_PRIOR = { ratio: 5, width: 0.7, freedom: 4 };
/** However often a pair is read, its readings are worth at most 100 independent ones. */
const LEAST_RATIO = 0.1;
/** From this many redundant ranges, the data alone decide. */
const HIGH_REDUNDANCY = 100;
/**
 * The ratios that are weighed, in the log: their step, and how far they reach past the likely ones.
 */
const STEP = 0.05, REACH = 5;

/**
 * Repeats show the unshared variance directly. What the means miss by beyond their part of that,
 * the readings of a pair share. `noise.sigma` is what the means miss by.
 */
export function splitVariance(fit: Evaluation, likelihood: Likelihood, noise: Noise): Noise {
  const { length, redundancy, model: { noiseOptions }, network: { repeats, scatter, lower } } = fit;
  let squares = 0, freedom = 0, averaged = 0, total = 0;
  for (let e = 0; e < length.length; e++) {
    const weight = 1 / likelihood.averaging(e);
    squares += (repeats![e] - 1) * scatter![e] ** 2 / (weight * likelihood.shape(e, length[e]));
    freedom += repeats![e] - 1;
    averaged += weight / repeats![e];
    total += weight;
  }
  const unshared = squares / freedom;
  if (!(unshared > 0)) return noise;
  const beyond = (noise.sigma ** 2 * length.length / unshared - averaged) / total || 0;
  const { ratio, doubt } = redundancy >= HIGH_REDUNDANCY || noiseOptions?.stated || lower
    ? { ratio: Math.sqrt(Math.max(beyond, LEAST_RATIO ** 2)), doubt: undefined }
    : likelyRatio(fit, likelihood, unshared, freedom, averaged / total);
  const whole = 1 + ratio * ratio;
  return { ...noise, sigma: Math.sqrt(unshared * whole), shared: 1 - 1 / whole, doubt };
}

/**
 * The likeliest ratio, and the mean square error in the log of a mean's standard deviation,
 * of which `fresh` is the unshared part. The scatter is itself known only from its `freedom`.
 */
function likelyRatio(
  { length, redundancy, network: { repeats } }: Evaluation,
  likelihood: Likelihood,
  unshared: number,
  freedom: number,
  fresh: number,
): { ratio: number; doubt: number } {
  // For each count of repeats: the links, and their squared residuals in unshared variances.
  const groups = new Map<number, { links: number; squares: number }>();
  let all = 0;
  length.forEach((fitted, e) => {
    const count = Math.round(repeats![e]), group = groups.get(count) ?? { links: 0, squares: 0 };
    const square = likelihood.weight(e, fitted) * likelihood.residual(e, fitted) ** 2 *
      likelihood.averaging(e) * likelihood.noise.sigma ** 2 / unshared;
    groups.set(count, { links: group.links + 1, squares: group.squares + square });
    all += square;
  });
  const centre = Math.log(RATIO_PRIOR.ratio), width = RATIO_PRIOR.width ** 2 + 1 / freedom;
  const logs: number[] = [], costs: number[] = [];
  const top = Math.max(centre, Math.log(all) / 2) + REACH;
  for (let log = Math.log(LEAST_RATIO); log < top; log += STEP) {
    let cost = (RATIO_PRIOR.freedom + 1) *
      Math.log(1 + (log - centre) ** 2 / width / RATIO_PRIOR.freedom);
    for (const [count, { links, squares }] of redundancy > 0 ? groups : []) {
      const variance = Math.exp(2 * log) + 1 / count;
      cost += redundancy * links / length.length * Math.log(variance) + squares / variance;
    }
    logs.push(log);
    costs.push(cost / 2);
  }
  const least = Math.min(...costs), weights = costs.map((cost) => Math.exp(least - cost));
  const mass = weights.reduce((a, b) => a + b);
  const middle = logs[costs.indexOf(least)];
  const spread = (log: number): number => Math.log(Math.exp(2 * log) + fresh) / 2;
  const doubt = logs.reduce(
    (sum, log, k) => sum + weights[k] * (spread(log) - spread(middle)) ** 2,
    0,
  );
  return { ratio: Math.exp(middle), doubt: doubt / mass };
}
