/**
 * Fits to convergence under each noise that the model allows, and keeps the one that scores best.
 */

import { countRedundancy } from "../fit/covariance.ts";
import { type Descent, type Fit, SMALL, type Snapshot } from "../fit/fit.ts";
import { bestNoise, leastSigma, robustSigma, ROUGH_SAMPLE } from "../model/estimate.ts";
import { cauchy, type Law, LEAST_SIGMA, type Loss, type Noise, noiseOf } from "../model/noise.ts";
import { CONVINCING, scoreOf } from "../model/score.ts";
import { anchorsOf, type Network } from "../network/network.ts";
import { Driver } from "./driver.ts";
import { replaceNodes } from "./moves/nodes.ts";

/** A fit under another law leaves short edges the errors of both their nodes: this many floors. */
const FOREIGN_SOFTNESS = 5;
/** In nats, and for each range: what a law can gain at most by getting a fit of its own. */
const OWN_FIT = 15, OWN_FIT_A_RANGE = 0.03;
/** One redundant range shows that some range is wrong; it takes a second to say which. */
const LEAST_TO_REJECT = 2;
/** Uncertain anchors and the noise share the misfit, so each is estimated this often in turn. */
const SHARING_ROUNDS = 4;

/** Few anchors leave slow bending modes, which move far for a small gain. */
function effortFor(network: Network): Descent {
  const edges = network.from.length;
  const supple = anchorsOf(network).length < Math.min(0.02 * network.count, 500);
  if (edges < SMALL) return { iterations: 200, tolerance: 1e-13 };
  // In a stiff network each step gains about a tenth of the last, and so leaves that much.
  const [stiff, bending] = edges < 60_000 ? [3e-3, 3e-5] : [2e-2, 1e-4];
  return { iterations: 40, tolerance: supple ? bending : stiff };
}

/** Enough to score a small network's fit to a tenth of a nat. */
export const FOR_SCORING: Descent = { iterations: 30, tolerance: 1e-4 };

/** Under the law and loss of `from`, with the noise estimated along the way. */
export function converge(
  fit: Fit,
  from: Noise = fit.noise,
  effort: Descent = effortFor(fit.network),
): void {
  fit.assume(from);
  const noise = (iteration: number): Noise =>
    from.loss === "mixture" || iteration === 0 || fit.network.repeats
      ? bestNoise(fit, fit.noise)
      : fit.noise;
  for (let round = fit.model.anchorSigma ? SHARING_ROUNDS : 1; round > 0; round--) {
    if (fit.model.anchorSigma) fit.redundancy = countRedundancy(fit);
    fit.descend({ ...effort, noise });
  }
  fit.assume(bestNoise(fit, fit.noise));
}

/** How one shape of problem is fitted again under another noise. */
export interface Refitting {
  /**
   * Whether nodes can bend to hide outliers, so that each loss needs a fit of its own from the
   * start.
   */
  bends: boolean;
  /** Default: all that the model allows. The fit's own goes first. */
  laws?: Law[];
  /** The ways to a fit under a loss. Each starts from the noise that it is given. */
  ways(loss: Loss): ((noise: Noise) => void)[];
}

/** Leaves the fit under the law and the loss that score best. */
export function chooseNoise(fit: Fit, refitting: Refitting): void {
  const { bends, ways, laws = fit.model.noiseOptions!.laws } = refitting;
  const start = fit.snapshot(), first = start.noise.law, losses = lossesToTry(fit, bends);
  const outcomes: (Snapshot & { score: () => number })[] = [];
  for (const law of [first, ...laws.filter((law) => law !== first)]) {
    if (law !== first && !mayWin(fit, law)) continue;
    for (const loss of losses) {
      if (loss === "mixture" && outcomes.length > 0 && losses.length > 1 && isExact(fit)) continue;
      for (const refit of ways(loss)) {
        if (outcomes.length > 0 && (law === first || bends)) fit.restore(start);
        refit(noiseOf(law, loss, sigmaUnder(fit, law)));
        const outcome = fit.snapshot(), score = bends ? scoreOf(fit) : NaN;
        outcomes.push({ ...outcome, score: () => score || (fit.restore(outcome), scoreOf(fit)) });
      }
    }
    if (outcomes.length > 1) fit.restore(outcomes.reduce((a, b) => b.score() < a.score() ? b : a));
  }
}

/**
 * Outliers that stand out call for the mixture. Those that may be hidden call for a trial of both.
 */
function lossesToTry(fit: Fit, bends: boolean): Loss[] {
  const { losses } = fit.model.noiseOptions!;
  if (losses.length === 1 || fit.redundancy < LEAST_TO_REJECT) return [losses[0]];
  const mayHide = bends && !fit.network.lower;
  if (mayHide && fit.redundancy < HIGH_REDUNDANCY) return losses;
  if (showsOutliers(fit)) return ["mixture"];
  return mayHide && mayHideOutliers(fit) ? losses : ["squared"];
}

/** In a large mesh outliers stand out. A small one bends to hide them, and must be refitted. */
export function chooseNoiseOfMesh(fit: Fit): void {
  const isSmall = fit.length.length < SMALL;
  const refit = (noise: Noise): void => converge(fit, noise, isSmall ? FOR_SCORING : undefined);
  const lettingGo = ({ law, sigma }: Noise): void => {
    letGoOfLongRanges(fit, law, sigma);
    refit(fit.noise);
  };
  const ways = (loss: Loss) => loss === "mixture" && isSmall ? [refit, lettingGo] : [refit];
  chooseNoise(fit, { bends: isSmall, ways });
  if (isSmall) converge(fit);
}

/** Cauchy's loss, as wide as the residuals are and no narrower than `least`. */
export function cauchyFollowing(fit: Fit, law: Law = "absolute", least = 0): Noise {
  return cauchy(Math.max(sigmaUnder(fit, law), least, leastSigma(fit, law)), law);
}

/** By the residuals as they stand. */
export function likeliestLaw(fit: Fit): Law {
  const { laws } = fit.model.noiseOptions!;
  const scores = laws.map((law) => laws.length > 1 ? roughScore(fit, law, "mixture") : 0);
  return laws[scores.indexOf(Math.min(...scores))] ?? laws[0];
}

function sigmaUnder(fit: Fit, law: Law): number {
  return robustSigma(fit, fit.likelihood.under(cauchy(1, law)));
}

export function isExact(fit: Fit): boolean {
  return fit.noise.sigma <= Math.max(1e3 * LEAST_SIGMA, leastSigma(fit, fit.noise.law));
}

/**
 * The score of a sample of the residuals as they stand, under a law that they were not fitted by.
 */
function roughScore(fit: Fit, law: Law, loss: Noise["loss"]): number {
  const sigma = sigmaUnder(fit, law);
  const from = noiseOf(law, loss, sigma, fit.noise.shared);
  const softness = law === fit.noise.law ? from.softness : FOREIGN_SOFTNESS;
  return scoreOf(fit, bestNoise(fit, { ...from, softness }, ROUGH_SAMPLE), ROUGH_SAMPLE);
}

/** With this many redundant ranges, a fit under Cauchy's loss leaves some sign of any outliers. */
const HIGH_REDUNDANCY = 200;

function mayHideOutliers(fit: Fit): boolean {
  const { law } = fit.noise;
  return roughScore(fit, law, "mixture") < roughScore(fit, law, "squared") + CONVINCING / 2;
}

function mayWin(fit: Fit, law: Law): boolean {
  if (law === "relative" && isExact(fit)) return false;
  const { loss, law: own } = fit.noise;
  return roughScore(fit, law, loss) - roughScore(fit, own, loss) <
    OWN_FIT + OWN_FIT_A_RANGE * fit.length.length;
}

/**
 * In standard deviations, each with the share of Gaussian noise that lies beyond it even if sigma
 * is estimated 15% too low.
 */
const TAILS = [[3.5, 2.4e-3], [5, 1.4e-5], [8, 3.5e-12]];

/** Whether more ranges miss widely than Gaussian noise makes likely (Chernoff's bound). */
function showsOutliers(fit: Fit): boolean {
  const { length, noise: { law } } = fit;
  const sigma = sigmaUnder(fit, law);
  const least = Math.max(1e3 * LEAST_SIGMA, leastSigma(fit, law));
  const likelihood = fit.likelihood.under(cauchy(Math.max(least, sigma), law));
  const wide: number[] = [];
  for (let e = 0; e < length.length; e++) {
    const square = likelihood.square(e, length[e]);
    if (square < TAILS[0][0] ** 2) continue;
    // Proportional noise may be Gaussian or skewed, and an outlier is one under both.
    wide.push(
      Math.min(square, likelihood.residual(e, length[e]) ** 2 / likelihood.variance(e, length[e])),
    );
  }
  return TAILS.some(([limit, share]) => {
    const found = wide.filter((square) => square > limit ** 2).length,
      expected = share * length.length;
    return found > expected && found * Math.log(found / expected) - found + expected > CONVINCING;
  });
}

/** Shares of the first sigma to which the core narrows. */
const NARROWINGS = [0.7, 0.45, 0.3];

/** Blocked ranges are too long far more often than too short, so that side is let go of first. */
function letGoOfLongRanges(fit: Fit, law: Law, sigma: number): void {
  for (const narrowing of NARROWINGS) {
    const tails = { long: { share: 0.45, size: 2 }, short: { share: 1e-6, size: 2 / narrowing } };
    const noise = (): Noise => ({ ...noiseOf(law, "mixture", narrowing * sigma), ...tails });
    fit.descend({ iterations: 10, tolerance: 3e-3, noise });
  }
  // A wild range can have dragged its node too far for a descent to bring it back.
  new Driver(fit).play([replaceNodes]);
}
