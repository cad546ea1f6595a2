/** The noise that suits a state's residuals best. */

import { median, quantile } from "../linalg/vector.ts";
import { typicalWidth } from "../network/network.ts";
import { EDGES_A_CHUNK } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn } from "../parallel/team.ts";
import { freshShare, MOST_FRESH } from "./bias/lasting.ts";
import type { Likelihood } from "./likelihood.ts";
import type { Evaluation } from "./model.ts";
import { type Law, LEAST_SIGMA, type Noise, outlierChance, type Tail } from "./noise.ts";
import { splitVariance } from "./repeats.ts";

/** Edges to look at where more would add nothing: for a final estimate, and for a rough one. */
export const SAMPLE = 20_000, ROUGH_SAMPLE = 2000;
/** Stands in where nothing tells the noise, since weights need some sigma. */
const UNKNOWN_SIGMA = 1e-3;
/** The median of the residuals that a fit cannot zero, over sigma, at any redundancy. */
const MEDIAN_RESIDUAL = 0.72;
/**
 * Beside intervals, exact distances get at least this share of a width, or they would drown them.
 */
const LEAST_OF_WIDTH = 0.01;
/** A stated sigma stands until it is this much too small, plus this many of its standard errors. */
const TOLERATED = 1.3, STANDARD_ERRORS = 4;

/** `value` at evenly spread edges. */
function sample({ length }: Evaluation, most: number, value: (e: number) => number): Float64Array {
  const values = new Float64Array(Math.min(length.length, most));
  for (let k = 0; k < values.length; k++) {
    values[k] = value(Math.floor(k * length.length / values.length));
  }
  return values;
}

/** Residuals over their law's shape, so that their standard deviation is sigma. */
function scaledResiduals(fit: Evaluation, likelihood: Likelihood, most: number): Float64Array {
  const { length } = fit;
  return sample(
    fit,
    most,
    (e) => likelihood.residual(e, length[e]) / Math.sqrt(likelihood.shape(e, length[e])),
  );
}

/**
 * A fit can zero as many residuals as it has unknowns, so this takes the median of the others. It
 * spoils them.
 */
export function robustScale(residuals: Float64Array, redundancy: number, all: number): number {
  for (let k = 0; k < residuals.length; k++) residuals[k] = Math.abs(residuals[k]);
  // The lower median, so that one wild range does not set the scale where two are redundant.
  const share = 1 - (redundancy + 1) / all / 2;
  return Math.max(LEAST_SIGMA, quantile(residuals, share) / MEDIAN_RESIDUAL);
}

export function robustSigma(fit: Evaluation, likelihood: Likelihood = fit.likelihood): number {
  return robustScale(
    scaledResiduals(fit, likelihood, ROUGH_SAMPLE),
    fit.redundancy,
    fit.length.length,
  );
}

/** The residuals' size in median ranges, whatever the noise law, over the kind's roughness. */
export function misfitSize(fit: Evaluation): number {
  const { likelihood, length } = fit;
  return robustScale(
    sample(fit, ROUGH_SAMPLE, (e) => likelihood.residual(e, length[e])),
    fit.redundancy,
    length.length,
  ) / likelihood.roughness;
}

const SUM_SQUARES: Task<{ likelihood: Likelihood; length: Float64Array; stride: number }> = {
  name: "sum squares",

  work({ likelihood, length, stride }, chunk): number {
    const first = chunk * stride * EDGES_A_CHUNK;
    const end = Math.min(length.length, first + stride * EDGES_A_CHUNK);
    let sum = 0;
    for (let e = first; e < end; e += stride) {
      sum += likelihood.residual(e, length[e]) ** 2 / likelihood.shape(e, length[e]);
    }
    return sum;
  },
};

export const TASKS = [SUM_SQUARES];

/**
 * The usual estimate from the sum of squares, of about `most` edges; NaN with no redundant range.
 */
export function plainSigma(
  fit: Evaluation,
  likelihood: Likelihood = fit.likelihood,
  most = Infinity,
): number {
  const { length, redundancy, terms: { ranges: { team } } } = fit;
  const stride = Math.ceil(length.length / most) || 1, taken = chunksIn(length.length, stride);
  const sum = team.run(SUM_SQUARES, { likelihood, length, stride }, chunksIn(taken, EDGES_A_CHUNK));
  return redundancy > 0
    ? Math.max(LEAST_SIGMA, Math.sqrt(sum * (length.length / taken) / redundancy))
    : NaN;
}

/** The standard deviation of a typical range, for a sigma of 1. */
export function typicalShape({ network: { sigma } }: Evaluation, law: Law): number {
  return law === "weighted" ? median(sigma!) : 1;
}

/**
 * A few redundant readings often agree by chance, and a log has a first fix for each tag. So until
 * there are this many, a path's noise is no less than this many median ranges over their number.
 */
const UNTOLD = { redundancy: 4, sigma: 0.01 };

/** No less noise is assumed than the rounding of the input. */
export function leastSigma(fit: Evaluation, law: Law): number {
  const { network, model: { noiseOptions } } = fit, lasting = fit.terms.lasting?.process;
  if (lasting) return lasting.size * freshShare(lasting.time) / MOST_FRESH / typicalShape(fit, law);
  const least = network.lower
    ? LEAST_OF_WIDTH * typicalWidth(network)
    : noiseOptions?.rounding ?? 0;
  const untold = network.paths && !noiseOptions?.usual && fit.redundancy < UNTOLD.redundancy
    ? UNTOLD.sigma * fit.likelihood.roughness ** 2 / Math.max(1, fit.redundancy)
    : 0;
  return Math.max(LEAST_SIGMA, Math.max(least, untold) / typicalShape(fit, law));
}

/** Whether the noise is the one that the user stated. */
export function isStated({ model: { noiseOptions } }: Evaluation, { law, sigma }: Noise): boolean {
  return sigma === noiseOptions?.stated?.[law];
}

/** Under the law and loss of `from`. A stated sigma is believed unless the residuals refute it. */
export function bestNoise(fit: Evaluation, from: Noise, most = Infinity): Noise {
  const likelihood = fit.likelihood.under(from);
  const free = from.loss === "mixture"
    ? fitMixture(fit, likelihood, Math.min(most, SAMPLE))
    : { ...from, sigma: plainSigma(fit, likelihood, most) };
  const noise = fit.network.repeats ? splitVariance(fit, likelihood, free) : free;
  const least = leastSigma(fit, from.law), stated = fit.model.noiseOptions?.stated?.[from.law];
  if (stated === undefined) {
    return { ...noise, sigma: Math.max(least, withUsual(fit, noise) || UNKNOWN_SIGMA) };
  }
  const limit = Math.max(mostBeside(stated, fit), 1e3 * LEAST_SIGMA, fit.network.lower ? least : 0);
  return { ...noise, sigma: noise.sigma > limit ? noise.sigma : stated };
}

/** The largest sigma of the residuals that does not refute this one. */
function mostBeside(sigma: number, { redundancy }: Evaluation): number {
  return sigma * (TOLERATED + STANDARD_ERRORS / Math.sqrt(2 * redundancy));
}

/** The residuals' sigma, pooled with a site's unless they refute that. */
function withUsual(fit: Evaluation, { law, sigma }: Noise): number {
  const { usual } = fit.model.noiseOptions ?? {}, { redundancy } = fit;
  if (usual?.law !== law) return sigma;
  const known = fit.terms.lasting ? usual.sigma : usual.whole;
  if (sigma > mostBeside(known, fit)) return sigma;
  const squares = usual.draws * known ** 2 + (redundancy * sigma ** 2 || 0);
  return Math.sqrt(squares / (usual.draws + redundancy));
}

/**
 * Before any data: this many of all ranges too long and too short, of this many standard
 * deviations.
 */
const PRIOR_OUTLIERS = [1, 0.1], PRIOR_SIZE = 4;
/** A tail narrower than this is the core's own, and no side holds half of the ranges. */
const LEAST_TAIL = 3, MOST_SHARE = 0.45;
/**
 * As shares of the robust scale and of the redundant ranges. Without them the core could close in
 * on the residuals that the fit is able to zero.
 */
const LEAST_CORE = 0.4, LEAST_REDUNDANCY = 0.3;

/**
 * A tail that the data do not need dwindles slowly. A large network takes too few steps to wear it
 * down, and would call hundreds of sound ranges outliers.
 */
const ROUNDS = { least: 3, most: 30 }, DWINDLING = 0.9;

/** Expectation-maximisation for a Gaussian core with a heavy tail on each side. */
function fitMixture(fit: Evaluation, likelihood: Likelihood, most: number): Noise {
  const residuals = scaledResiduals(fit, likelihood, most);
  const n = residuals.length, redundancy = fit.redundancy * n / fit.length.length;
  const stated = fit.model.noiseOptions?.stated?.[likelihood.noise.law] ?? Infinity;
  const floor = Math.min(
    stated,
    LEAST_CORE * robustScale(residuals.slice(), fit.redundancy, fit.length.length),
  );
  let { noise } = likelihood;
  const rounds = n > ROUGH_SAMPLE ? ROUNDS.most : ROUNDS.least;
  for (let round = 1; round <= rounds; round++) {
    // For too long, then too short: the outliers' count and their sum of log sizes.
    const counts = PRIOR_OUTLIERS.map((count) => count * n / fit.length.length);
    const logs = counts.map((count) => count * Math.log(PRIOR_SIZE * noise.sigma));
    let outliers = 0, squares = 0;
    for (const r of residuals) {
      const chance = outlierChance(noise, r, (r / noise.sigma) ** 2), side = r > 0 ? 0 : 1;
      counts[side] += chance;
      logs[side] += chance * Math.log(Math.abs(r) + 0.1 * noise.sigma);
      outliers += chance;
      squares += (1 - chance) * r * r;
    }
    const left = Math.max(redundancy - outliers, LEAST_REDUNDANCY * redundancy, 1);
    const sigma = Math.max(floor, LEAST_SIGMA, Math.sqrt(squares / left));
    const tail = (side: number): Tail => ({
      share: Math.min(MOST_SHARE, counts[side] / (n + 2)),
      size: Math.max(LEAST_TAIL, 2 * Math.exp(logs[side] / counts[side]) / sigma),
    });
    const before = noise.long.share + noise.short.share;
    noise = { ...noise, sigma, long: tail(0), short: tail(1) };
    if (round >= ROUNDS.least && noise.long.share + noise.short.share > DWINDLING * before) break;
  }
  return noise;
}
