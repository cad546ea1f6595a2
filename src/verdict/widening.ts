/** How much wider errors must be when the noise is estimated from little redundancy. */

import type { Fit } from "../fit/fit.ts";
import { stepsUpTo } from "../linalg/chi_square.ts";
import { isStated, leastSigma, plainSigma } from "../model/estimate.ts";

/** The 95% points of χ² in 1, 2 and 3 dimensions. */
const CHI_SQUARE = [3.8415, 5.9915, 7.8147];
/** The log of their roots over the median radius, as a standard deviation in the log. */
const LOG_SPREAD = [0.6485, 0.4449, 0.3632], NORMAL_95 = 1.6449;
/** From this many redundant ranges, the first term of the series is good to four digits. */
const MANY = 200;
const STEPS = 4000;
/** The noise beside a lasting error tells roughly how large that may be, as this many draws would. */
const LEAST_DRAWS = 3;
/** By dimension, at so many values of 1/ν up to 1: a live log asks for each fix. */
const FINENESS = 60, logFactors: number[][] = [[], [], [], []];

/** Whether the data or the user tell the noise. */
export function knowsNoise(fit: Fit): boolean {
  const { noise, network } = fit;
  return isStated(fit, noise) || !!network.lower || noise.doubt !== undefined || checks(fit) > 0;
}

/** The redundant ranges, with those that check uncertain anchors, and those that a site brings. */
function checks(fit: Fit): number {
  const { model, redundancy, countedRedundancy } = fit;
  return (model.anchorSigma ? Math.max(redundancy, countedRedundancy) : redundancy) + brought(fit);
}

function brought({ model }: Fit): number {
  return model.noiseOptions?.usual?.draws ?? 0;
}

/** The factor on the classical errors of a quantity in `dim` dimensions. */
export function widening(fit: Fit, outliers: number, dim: number): number {
  const { noise, redundancy } = fit;
  if (isStated(fit, noise) || fit.network.lower || !knowsNoise(fit)) return 1;
  if (noise.doubt !== undefined) {
    const own = LOG_SPREAD[dim - 1];
    return Math.exp(NORMAL_95 * (Math.sqrt(noise.doubt + own * own) - own));
  }
  const all = checks(fit), freedom = Math.max(1, all - outliers);
  const draws = Math.max(LEAST_DRAWS, fit.terms.lasting?.process.freedom ?? Infinity);
  const factor = studentFactor(Math.min(freedom, draws), dim);
  // The rounding of the input is known, and so are the anchors' own sigmas.
  if (noise.sigma <= leastSigma(fit, noise.law)) {
    return Math.max(1, Math.min(factor, factor * plainSigma(fit) / noise.sigma || 0));
  }
  return Math.sqrt(1 + (factor ** 2 - 1) * Math.min(1, (redundancy + brought(fit)) / all));
}

/**
 * The 95% radius of Student's t in `dim` dimensions over the Gaussian's. With radius² = ν·tan²θ,
 * the density of θ is sin^(dim − 1) θ · cos^(ν − 1) θ.
 */
export function studentFactor(freedom: number, dim: number): number {
  const limit = CHI_SQUARE[dim - 1];
  if (freedom >= MANY) return Math.sqrt(1 + (limit + 2 - dim) / (2 * freedom));
  // Its log is all but straight in 1/ν between two entries.
  const at = FINENESS / freedom, below = Math.floor(at), logs = logFactors[dim];
  const entry = (k: number): number =>
    logs[k] ??= k === 0 ? 0 : Math.log(byQuadrature(FINENESS / k, dim));
  return Math.exp(entry(below) + (at - below) * (entry(below + 1) - entry(below)));
}

function byQuadrature(freedom: number, dim: number): number {
  const limit = CHI_SQUARE[dim - 1];
  const angle = (step: number): number => step / STEPS * Math.PI / 2;
  const mass = new Float64Array(STEPS).map((_, k) =>
    Math.sin(angle(k + 0.5)) ** (dim - 1) * Math.cos(angle(k + 0.5)) ** (freedom - 1)
  );
  return Math.sqrt(freedom / limit) * Math.tan(angle(stepsUpTo(0.95, mass)));
}
