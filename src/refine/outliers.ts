/** Decides whether a network has outliers. */

import { fitMixture, LEAST_SIGMA, plainSigma, robustSigma } from "./estimate.ts";
import { Fit, SMALL } from "./fit.ts";
import { Noise, type NoiseModel } from "./noise.ts";

/**
 * In nats for each range: tails this heavy come from uneven leverage, and add up in a large
 * network.
 */
const MODEL_ERROR = 0.005;
/** In nats. */
const CLEAR_EVIDENCE = 4;

/**
 * Whether to go on with a robust loss. If so, `fit` may have been moved to a better start for it.
 */
export function separateOutliers(fit: Fit, forced: boolean): boolean {
  // Most intervals leave no residual, so only a miss of several widths says anything.
  if (fit.network.lower) {
    return forced || fit.length.some((length, e) => fit.noise.square(e, length) > 100);
  }
  if (!forced && !(plainSigma(fit) > 1e3 * LEAST_SIGMA)) return false;
  if (fit.length.length >= SMALL) {
    return forced || outlierEvidence(fit, plainSigma(fit)) > CLEAR_EVIDENCE;
  }

  // In a small network the fit bends to hide its outliers, so each side gets a fit of its own.
  const plain = copyOf(fit, { ...fit.noise.model, loss: "squared" });
  plain.descend({ iterations: 20, tolerance: 1e-3 });
  const sigma = plainSigma(plain);
  const [best] = [fit, letGoOfLongRanges(fit)]
    .map((rival) => ({ rival, evidence: outlierEvidence(rival, sigma) }))
    .sort((a, b) => b.evidence > a.evidence ? 1 : -1);
  // With few spare ranges, slightly wrong weights look much like outliers, so more is asked.
  const caution = Math.min(7, 100 / Math.max(1, fit.length.length - fit.unknowns()));
  if (!forced && !(best.evidence > CLEAR_EVIDENCE + caution)) return false;
  fit.points.set(best.rival.points);
  fit.noise.model = best.rival.noise.model;
  fit.measure();
  return true;
}

function copyOf({ network, points }: Fit, model: NoiseModel): Fit {
  return new Fit(new Noise(network, model), points.slice());
}

/**
 * Blocked ranges are too long far more often than too short, so the loss narrows on that side
 * first.
 */
function letGoOfLongRanges(start: Fit): Fit {
  const { law } = start.noise.model;
  const sigma = robustSigma(start);
  const fit = copyOf(start, start.noise.model);
  for (const narrowing of [0.7, 0.45, 0.3]) {
    const long = { share: 0.45, size: 2 };
    const short = { share: 1e-6, size: 2 / narrowing };
    fit.noise.model = { law, sigma: narrowing * sigma, loss: "mixture", long, short };
    fit.descend({ iterations: 10, tolerance: 3e-3 });
  }
  const beforeStep = (): void => {
    fit.noise.model = fitMixture(fit);
  };
  fit.descend({ iterations: 20, tolerance: 1e-3, beforeStep });
  return fit;
}

/**
 * By how many nats the residuals of a robust fit prefer outliers: what the worst k of them add to
 * `plain`, the sigma of a least-squares fit, against the number of ways to pick k ranges.
 */
function outlierEvidence(fit: Fit, plain: number): number {
  const { noise, length } = fit;
  const edges = length.length;
  const redundancy = edges - fit.unknowns();
  const cuts = [2.5, 3.2, 4, 6, 12], count = cuts.map(() => 0), rest = cuts.map(() => 0);
  const variance = robustSigma(fit) ** 2;
  let common = 0;
  for (let e = 0; e < edges; e++) {
    const square = noise.residual(e, length[e]) ** 2 / noise.squaredScale(e, length[e]);
    if (square <= cuts[0] ** 2 * variance) common += square;
    else cuts.forEach((cut, k) => square > cut * cut * variance ? count[k]++ : rest[k] += square);
  }
  return Math.max(...count.map((k, cut) => {
    if (k === 0 || redundancy - k < 2) return -Infinity;
    const without = Math.max(LEAST_SIGMA ** 2 * redundancy, common + rest[cut]);
    return (redundancy - k) / 2 * Math.log(plain ** 2 * redundancy / without) -
      k * (1 + Math.log(edges / k)) -
      (cuts[cut] < 6 ? MODEL_ERROR * edges : 0);
  }));
}
