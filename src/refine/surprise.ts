/** Compares noise laws, and rival solutions, by likelihoods that outliers do not sway. */

import { dot, quantile } from "../linalg/vector.ts";
import {
  LEAST_SIGMA,
  redundancyShare,
  robustScale,
  robustSigma,
  ROUGH_SAMPLE,
  SAMPLE,
  sample,
} from "./estimate.ts";
import type { Fit } from "./fit.ts";
import type { Law } from "./noise.ts";

/** Minus the log-likelihood of the residuals, for each edge, at the best scale. */
function surpriseUnder(fit: Fit, law: Law, most: number): number {
  const { noise, length, network } = fit;
  const redundancy = redundancyShare(fit);
  const squares = sample(fit, most, (e) => length[e] ** 2);
  const typical = quantile(squares, 0.5);
  // The fit passes part of each range's error on to its neighbours, long and short alike.
  const scales = sample(
    fit,
    most,
    (e) =>
      law === "relative"
        ? Math.sqrt(redundancy * length[e] ** 2 + (1.001 - redundancy) * typical + 1e-12)
        : law === "weighted"
        ? network.sigma![e]
        : 1,
  );
  const scaled = sample(fit, most, (e) => noise.residual(e, length[e])).map((r, k) =>
    r / scales[k]
  );
  const start = robustScale(scaled, redundancy) ** 2 * Math.max(redundancy, 0.1);
  const logScale = scales.reduce((sum, scale) => sum + Math.log(scale), 0) / scales.length;
  return logScale + Math.min(studentSurprise(scaled, start), twoScaleSurprise(scaled, start));
}

/** Student's t with three degrees of freedom. */
function studentSurprise(residuals: Float64Array, variance: number): number {
  for (let round = 0; round < 3; round++) {
    let sum = 0;
    for (let k = 0; k < residuals.length; k++) {
      sum += 4 * residuals[k] ** 2 / (3 + residuals[k] ** 2 / variance);
    }
    variance = Math.max(LEAST_SIGMA ** 2, sum / residuals.length);
  }
  let total = 0;
  for (let k = 0; k < residuals.length; k++) {
    total += 2 * Math.log(1 + residuals[k] ** 2 / (3 * variance));
  }
  return total / residuals.length + Math.log(Math.sqrt(3 * variance) * Math.PI / 2);
}

/** A narrow Gaussian and a wide one, for when outliers are too many for Student's tails. */
function twoScaleSurprise(residuals: Float64Array, start: number): number {
  const share = 0.3;
  const wide = dot(residuals, residuals) / (share * residuals.length);
  if (!(wide > 10 * start)) return Infinity;
  let narrow = start, total = 0;
  for (let round = 0; round < 4; round++) {
    let inliers = 0, squares = 0;
    total = 0;
    for (let k = 0; k < residuals.length; k++) {
      const square = residuals[k] ** 2;
      const core = (1 - share) * Math.exp(-square / (2 * narrow)) / Math.sqrt(narrow);
      const density = core + share * Math.exp(-square / (2 * wide)) / Math.sqrt(wide) + 1e-300;
      inliers += core / density;
      squares += square * core / density;
      total -= Math.log(density);
    }
    narrow = Math.max(0.1 * start, squares / inliers);
  }
  return total / residuals.length + Math.log(2 * Math.PI) / 2;
}

/** Under the law that suits the fit best. Lower is better. */
export function surprise(fit: Fit): number {
  const laws: Law[] = fit.network.sigma ? ["weighted"] : ["absolute", "relative"];
  return Math.min(...laws.map((law) => surpriseUnder(fit, law, SAMPLE)));
}

/**
 * Constant noise, unless proportional noise is clearly likelier. Needs a fit with equal weights.
 */
export function likelierLaw(fit: Fit): Law {
  const [constant, proportional] = (["absolute", "relative"] as const).map((law) =>
    surpriseUnder(fit, law, ROUGH_SAMPLE)
  );
  const evidence = (constant - proportional) * Math.min(fit.length.length, ROUGH_SAMPLE);
  return evidence > 2 && robustSigma(fit) > 100 * LEAST_SIGMA ? "relative" : "absolute";
}
