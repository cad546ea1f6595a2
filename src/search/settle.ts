/** From a rough start to an unfolded fit, and from there to convergence under the best noise. */

import { dragToKnown, turnToPartlyKnown } from "../fit/anchoring.ts";
import { countRedundancy } from "../fit/covariance.ts";
import { Fit, SMALL } from "../fit/fit.ts";
import { likelihoodOf } from "../kinds/mod.ts";
import { robustSigma, typicalShape } from "../model/estimate.ts";
import type { Model } from "../model/model.ts";
import { cauchy, type Law, LEAST_SIGMA, type Noise, WIDE_SIGMA } from "../model/noise.ts";
import { type Network, tiesOf, typicalWidth } from "../network/network.ts";
import type { Run } from "../run.ts";
import { chooseNoiseOfMesh, likeliestLaw } from "./choose_noise.ts";
import { Driver, type Move } from "./driver.ts";
import { sidesOf } from "./sides.ts";
import { illFittingRegions } from "./suspects.ts";

/** Each round reaches farther around a misfit, and starts over after three. */
const MOST_ROUNDS = 6, PATIENT_ROUNDS = 3;
/** The loss narrows by at most this factor a step, so that slow parts of the network can follow. */
const NARROWING = 10;
/**
 * In χ² for each unknown: a large network's first descent, which only has to show the noise law,
 * its later ones, and a small one's. A step leaves about a twentieth of what it gained.
 */
const TOLERANCE = { first: 10, large: 0.5, small: 0.01 };
/**
 * A first step that leaves this share of the misfit began near enough to be the whole first
 * descent.
 */
const NEAR_ENOUGH = 0.5;
/**
 * A trial settles its own surroundings, so moving this share of the nodes calls for no new descent.
 */
const SETTLED_SHARE = 1e-3;
/** Moving fewer than this share of the nodes, and this many more, hints at no other folds. */
const FEW_SHARE = 0.002, FEW_NODES = 10;
/** No interval's middle is taken to be more precise than this share of the typical width. */
const LEAST_WIDTH = 0.3;

export interface Settled {
  fit: Fit;
  /** Whether more than a few nodes had to be re-placed, which hints at folds that do not show. */
  mended: boolean;
}

export function settle(model: Model, start: Float64Array, moves: Move[], run: Run): Settled {
  const plain = withoutIntervals(model), points = start.slice();
  turnToPartlyKnown(plain.network, points);
  let fit = new Fit(plain, cauchy(1), points);
  const { isPrepared, left } = dragToKnown(fit, plain.network, {
    withStep: fit.length.length >= SMALL,
  });
  counted(fit);
  if (!(left > NEAR_ENOUGH)) {
    descendUnderCauchy(fit, "absolute", WIDE_SIGMA, run, {
      tolerance: TOLERANCE.first,
      isPrepared,
    });
  }
  run.report(0.3, `first fit: residuals of ${robustSigma(fit).toPrecision(3)} median ranges`);
  if (model.side) takeSide(fit);

  const law = likeliestLaw(fit), wide = WIDE_SIGMA / typicalShape(fit, law);
  let mended = unfold(fit, law, wide, moves, run);
  if (fit.noise.sigma === wide && robustSigma(fit) > LEAST_SIGMA) {
    mended = unfold(fit, law, 0, moves, run) || mended;
  }
  if (plain !== model) {
    fit = counted(new Fit(model, cauchy(wide, model.noiseOptions!.laws[0]), fit.state));
  }
  chooseNoiseOfMesh(fit);
  return { fit, mended };
}

export function counted(fit: Fit): Fit {
  if (fit.length.length < SMALL) fit.redundancy = countRedundancy(fit);
  return fit;
}

/** With no side given, an exact tie goes to "above", so that it comes out the same each time. */
export function takeSide(fit: Fit): boolean {
  const sides = sidesOf(fit.network, fit.points), side = fit.model.side ?? Number(sides?.isExact);
  if (!side || !sides?.take(fit.points, side)) return false;
  fit.measure();
  return true;
}

/** Intervals stand in by their middles, which starts the final fit well inside them. */
function withoutIntervals(model: Model): Model {
  const ties = tiesOf(model.network);
  const { lower, upper } = ties;
  if (!lower || !upper) return model;
  const least = LEAST_WIDTH * typicalWidth(ties);
  const sigma = upper.map((high, e) =>
    Math.hypot(Math.max(least, high - lower[e]) / Math.sqrt(12), ties.sigma?.[e] ?? 0)
  );
  const network: Network = { ...ties, sigma, lower: undefined, upper: undefined };
  return {
    ...model,
    network,
    noiseOptions: { laws: ["weighted"], losses: ["squared"], rounding: 0 },
  };
}

/**
 * Under a loss that follows the residuals down to `floor`, and neither trusts nor rejects a range.
 */
function descendUnderCauchy(
  fit: Fit,
  law: Law,
  floor: number,
  run: Run,
  { tolerance = TOLERANCE.large, isPrepared = false } = {},
): void {
  const unit = likelihoodOf(fit.network, cauchy(1, law));
  const noise = (iteration: number): Noise => {
    run.options.signal?.throwIfAborted();
    const least = iteration > 0 ? fit.noise.sigma / NARROWING : 0;
    return cauchy(Math.max(floor, least, robustSigma(fit, unit)), law);
  };
  fit.descend({
    iterations: 40,
    tolerance: fit.length.length < SMALL ? TOLERANCE.small : tolerance,
    noise,
    isPrepared,
  });
}

/** Returns whether more than a few nodes moved. */
function unfold(fit: Fit, law: Law, floor: number, moves: Move[], run: Run): boolean {
  const driver = new Driver(fit);
  let mended = false;
  for (let moved = Infinity; driver.round < MOST_ROUNDS;) {
    if (moved > SETTLED_SHARE * fit.network.count) descendUnderCauchy(fit, law, floor, run);
    moved = driver.play(moves);
    const left = illFittingRegions(fit).length;
    run.report(0.35 + 0.04 * driver.round, `re-placed ${moved} nodes; ${left} regions fit badly`);
    if (moved >= FEW_SHARE * fit.network.count + FEW_NODES) mended = true;
    else if (left === 0 || driver.round >= PATIENT_ROUNDS) break;
  }
  return mended;
}
