/** Fits the paths, with the noise and each tag's agility at their best marginal likelihood. */

import type { DirectSolver } from "../fit/direct.ts";
import { Fit } from "../fit/fit.ts";
import { sum } from "../linalg/vector.ts";
import { bestNoise, leastSigma, robustSigma, typicalShape } from "../model/estimate.ts";
import { likelihoodOf } from "../model/likelihood.ts";
import type { Model } from "../model/model.ts";
import { cautious, type Law, type Noise, noiseOf, WIDE_SIGMA } from "../model/noise.ts";
import type { Run } from "../run.ts";
import { showsOutliers } from "../search/choose_noise.ts";
import { likeliestLaw } from "../search/settle.ts";
import { Agilities } from "./agility.ts";
import { type Branches, branchesOf, sideOf } from "./branches.ts";
import { allowForLags, type Lags } from "./lags.ts";

export interface Smoothed {
  fit: Fit;
  start: Float64Array;
  branches: Branches;
}

const MOST_PASSES = 40;
/** The changes in the logs of agility and sigma that end the cautious passes, and the last ones. */
const ROUGHLY = 0.25, CLOSELY = 0.04;
/** Sigma shrinks by at most this factor a pass, so that the path can follow. */
const NARROWING = 3;
/** Less than this much of a spare range tells nothing of the noise. */
const LEAST_SPARE = 0.5;
/** Enough to factor a model whose frame is free. */
const RIDGE = 1e-11;
const A_PASS = { iterations: 2, tolerance: 0.05 };

/** `stations` is a start for the stations that are not known. */
export async function smooth(
  model: Model,
  lags: Lags,
  stations: Float64Array,
  run: Run,
): Promise<Smoothed> {
  const [law] = model.belief!.laws;
  const fit = new Fit(model, cautious(1, law), stations);
  fit.assume(cautious(WIDE_SIGMA / typicalShape(fit, law), law));
  const start = branchesOf(fit, sideOf(fit, true)).points;
  await fitFrom(start, fit, lags, run);
  // Under the true noise, the ranges may favour another way than they did at first.
  const second = branchesOf(fit, sideOf(fit, true));
  const astray = second.astray.includes(1);
  if (astray) await fitFrom(second.points, fit, lags, run);
  const side = sideOf(fit, false), isSame = !astray && side?.sign === sideOf(fit, true)?.sign;
  return { fit, start, branches: isSame ? second : branchesOf(fit, side) };
}

async function fitFrom(start: Float64Array, fit: Fit, lags: Lags, run: Run): Promise<void> {
  const { laws, losses } = fit.model.belief!;
  fit.points.set(start);
  fit.measure();
  const agilities = new Agilities(fit);
  const tune = async (tolerance: number, noise: () => Noise): Promise<void> => {
    for (let pass = 0, change = Infinity; change > tolerance && pass < MOST_PASSES; pass++) {
      const { sigma } = fit.noise;
      fit.descend(A_PASS);
      allowForLags(fit, lags);
      const leverage = leverages(fit);
      const spare = fit.length.length - sum(leverage);
      fit.spare = spare < LEAST_SPARE ? 0 : spare;
      fit.assume(noise());
      change = Math.max(
        agilities.update(leverage),
        2 * Math.abs(Math.log(fit.noise.sigma / sigma)),
      );
      await run.pause(1 - 1 / (1 + pass / 5));
    }
  };
  const following = (law: Law) => (): Noise => {
    const sigma = robustSigma(fit, likelihoodOf(fit.network, cautious(1, law)));
    const least = law === fit.noise.law ? fit.noise.sigma / NARROWING : 0;
    return cautious(Math.max(sigma, least, leastSigma(fit, law)), law);
  };
  await tune(ROUGHLY, following(fit.noise.law));
  const law = laws.length > 1 ? likeliestLaw(fit) : laws[0];
  fit.assume(following(law)());
  const loss = losses.length === 1 ? losses[0] : showsOutliers(fit) ? "mixture" : "squared";
  fit.assume(noiseOf(law, loss, fit.noise.sigma));
  agilities.isLocal = true;
  await tune(CLOSELY, () => bestNoise(fit, fit.noise));
  fit.descend({ iterations: 10, tolerance: 1e-3 });
}

/** The share of its reading that each edge's fitted length follows. */
function leverages(fit: Fit): Float64Array {
  const solver = fit.steps.solver as DirectSolver;
  fit.linearize();
  let share = RIDGE;
  do fit.normal.damp(share); while (!solver.prepare() && (share *= 100) < 1);
  return solver.inverse().lengthVariance.map((variance, e) => variance * fit.weight[e]);
}
