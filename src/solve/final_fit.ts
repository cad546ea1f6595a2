/** Descent to full convergence, with the noise model estimated along the way. */

import { median } from "../linalg/vector.ts";
import { anchorsOf, type Network, typicalWidth } from "../network/network.ts";
import type { LocalizeOptions } from "../options.ts";
import { fitMixture, LEAST_SIGMA, plainSigma } from "../refine/estimate.ts";
import { type Descent, type Fit, SMALL } from "../refine/fit.ts";
import type { Law, NoiseModel } from "../refine/noise.ts";
import type { Run } from "../run.ts";

/** Stands in where nothing tells the noise, since weights need some sigma. */
export const UNKNOWN_SIGMA = 1e-3;

/** Ends with the `stated` sigma in the model, unless the residuals refute it, which it returns. */
export function converge(fit: Fit, robust: boolean, stated: number | undefined, run: Run): boolean {
  const floor = leastSigma(fit.network);
  const estimateNoise = (): void => {
    const model: NoiseModel = robust
      ? fitMixture(fit)
      : { ...fit.noise.model, loss: "squared", sigma: plainSigma(fit) };
    fit.noise.model = { ...model, sigma: Math.max(floor, model.sigma || stated || UNKNOWN_SIGMA) };
  };
  const beforeStep = (iteration: number): void => {
    if (robust || iteration === 0) estimateNoise();
    run.report(Math.min(0.95, 0.65 + 0.03 * iteration));
  };
  fit.descend({ ...effortFor(fit.network), beforeStep });
  estimateNoise();
  if (stated === undefined) return false;

  const found = fit.noise.model.sigma;
  const redundancy = fit.length.length - fit.unknowns();
  const limit = Math.max(floor, 1e3 * LEAST_SIGMA, stated * (1.3 + 3 / Math.sqrt(redundancy)));
  if (redundancy > 0 && found > limit) return true;
  fit.noise.model = { ...fit.noise.model, sigma: Math.max(floor, stated) };
  return false;
}

/** Few anchors leave slow bending modes, which move far for a small gain. */
function effortFor(network: Network): Descent {
  const edges = network.from.length;
  const supple = anchorsOf(network).length < Math.min(0.02 * network.count, 500);
  if (edges < SMALL) return { iterations: 200, tolerance: 1e-13 };
  return { iterations: 40, tolerance: !supple ? 3e-3 : edges < 60_000 ? 3e-5 : 1e-3 };
}

/**
 * The user's sigma in the model's terms. A sigma column with absolute noise is taken at its word.
 */
export function statedSigma(
  law: Law,
  unit: number,
  { noise, sigma }: LocalizeOptions,
): number | undefined {
  if (noise === "exact") return LEAST_SIGMA;
  if (sigma === undefined) return law === "weighted" && noise === "absolute" ? 1 : undefined;
  return Math.max(LEAST_SIGMA, law === "absolute" ? sigma / unit : sigma);
}

/** Beside intervals, exact distances must not get weights so large that the intervals' are lost. */
export function leastSigma(network: Network): number {
  return network.lower
    ? 0.01 * typicalWidth(network) / (network.sigma ? median(network.sigma) : 1)
    : LEAST_SIGMA;
}
