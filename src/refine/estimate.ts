/** What the residuals say about the noise: its law, its size, and its outliers. */

import { quantile } from "../linalg/vector.ts";
import type { Fit } from "./fit.ts";
import { type NoiseModel, outlierChance, type Tail } from "./noise.ts";

/** In units of the median range: below this, misfit is rounding. */
export const LEAST_SIGMA = 1e-10;

/** Edges to look at where more would add nothing. */
export const SAMPLE = 20_000, ROUGH_SAMPLE = 2000;

/** The share of the ranges that the unknowns do not use up. */
export function redundancyShare(fit: Fit): number {
  return Math.max(0, 1 - fit.unknowns() / fit.length.length);
}

/** `value` at evenly spread edges. */
export function sample(fit: Fit, most: number, value: (e: number) => number): Float64Array {
  const edges = fit.length.length;
  const values = new Float64Array(Math.min(edges, most));
  for (let k = 0; k < values.length; k++) values[k] = value(Math.floor(k * edges / values.length));
  return values;
}

/** Residuals over their law's scale, so that their standard deviation is sigma. */
function scaledResiduals(fit: Fit, most: number): Float64Array {
  const { noise, length } = fit;
  return sample(
    fit,
    most,
    (e) => noise.residual(e, length[e]) / Math.sqrt(noise.squaredScale(e, length[e])),
  );
}

/**
 * A fit can zero as many residuals as it has unknowns, so this takes the median of the others. For
 * Gaussian noise that is near 0.72 sigma at any redundancy.
 */
export function robustScale(residuals: Float64Array, redundancy: number): number {
  const sizes = new Float64Array(residuals.length);
  for (let k = 0; k < sizes.length; k++) sizes[k] = Math.abs(residuals[k]);
  return Math.max(LEAST_SIGMA, quantile(sizes, 1 - redundancy / 2) / 0.72);
}

export function robustSigma(fit: Fit): number {
  return robustScale(scaledResiduals(fit, ROUGH_SAMPLE), redundancyShare(fit));
}

/** The residuals' size in median ranges, whatever the noise law. */
export function misfitSize(fit: Fit): number {
  const residuals = sample(fit, ROUGH_SAMPLE, (e) => fit.noise.residual(e, fit.length[e]));
  return robustScale(residuals, redundancyShare(fit));
}

/** The share of the ranges that miss by more than Gaussian noise ever would. */
export function wildShare(fit: Fit): number {
  const residuals = scaledResiduals(fit, SAMPLE);
  const limit = 5 * robustScale(residuals, redundancyShare(fit));
  return residuals.filter((r) => Math.abs(r) > limit).length / residuals.length;
}

/** The usual estimate from the sum of squares; NaN with no redundancy. */
export function plainSigma(fit: Fit): number {
  const { noise, length } = fit;
  let sum = 0;
  for (let e = 0; e < length.length; e++) {
    sum += noise.residual(e, length[e]) ** 2 / noise.squaredScale(e, length[e]);
  }
  const redundancy = length.length - fit.unknowns();
  return redundancy > 0 ? Math.max(LEAST_SIGMA, Math.sqrt(sum / redundancy)) : NaN;
}

/** A few rounds of expectation-maximisation for a Gaussian core with a heavy tail on each side. */
export function fitMixture(fit: Fit): NoiseModel {
  const residuals = scaledResiduals(fit, SAMPLE);
  const redundancy = redundancyShare(fit);
  const n = residuals.length;
  // Without a floor, the core could close in on the residuals that the fit is able to zero.
  const floor = Math.max(LEAST_SIGMA, 0.4 * robustScale(residuals, redundancy));
  let model: NoiseModel = { ...fit.noise.model, loss: "mixture" };
  for (let round = 0; round < 3; round++) {
    // For too long, then too short: the outliers' count and their sum of log sizes, from a prior.
    const counts = [1, 0.1];
    const logs = counts.map((count) => count * Math.log(4 * model.sigma));
    let inliers = 0, squares = 0;
    for (const r of residuals) {
      const chance = outlierChance(model, r, (r / model.sigma) ** 2);
      const side = r > 0 ? 0 : 1;
      counts[side] += chance;
      logs[side] += chance * Math.log(Math.abs(r) + 0.1 * model.sigma);
      inliers += 1 - chance;
      squares += (1 - chance) * r * r;
    }
    const spare = Math.max(inliers - (1 - redundancy) * n, 0.3 * redundancy * n, 1);
    const sigma = Math.max(floor, Math.sqrt(squares / spare));
    const tail = (side: number): Tail => ({
      share: Math.min(0.45, counts[side] / (n + 2)),
      size: Math.max(3, 2 * Math.exp(logs[side] / counts[side]) / sigma),
    });
    model = { ...model, sigma, long: tail(0), short: tail(1) };
  }
  return model;
}
