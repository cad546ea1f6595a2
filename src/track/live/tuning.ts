/** What a smoothing of a tag's history settles, for the fixes that follow. */

import type { Fit } from "../../fit/fit.ts";
import { median } from "../../linalg/vector.ts";
import type { GaussianPrior } from "../../model/gaussian_prior.ts";
import { type Model, tunedModel, wholeError } from "../../model/model.ts";
import type { Noise } from "../../model/noise.ts";
import { type Estimate, keyOf } from "../../model/variables.ts";
import { stationCount } from "../../network/network.ts";
import { usualSquare } from "./schedule.ts";

/**
 * A bend is at most this much stiffer than a range: a tag that has stood still may start to move.
 * Rough readings count as ranges of the same quality, since their tags move no more wildly.
 */
const MOST_STIFFNESS = 24;
/** A bias's spread is known from one value, and that of the past, so its prior is this much wider. */
const BIAS_PRIOR_WIDTH = 2;

/** It holds nothing of the tag's path, so another tag can use it too. */
export interface Tuning {
  /** The serial of the tag, and the rounds that were smoothed. */
  tag: number;
  rounds: number;
  /** The fields that belong to a window are left out. */
  model: Omit<Model, "network">;
  /** Of the shared unknowns. */
  estimate: Estimate;
  /** By key: the spreads of the priors on the biases that are corrected unasked. */
  spreads: [string, number][];
  noise: Noise;
  redundancy: number;
  /** Of a typical reading, with its lasting error. */
  variance: number;
  /** The mean square misfit that it has left, in those. */
  usualSquare: number;
  processNoise: number;
  leastProcessNoise: number;
  climbing: number;
  hasSigmas: boolean;
}

export function tuningOf(tag: number, fit: Fit, hasSigmas: boolean): Tuning {
  const {
    network,
    names: _,
    anchorSigma: _a,
    priors: _p,
    spells: _s,
    motion,
    heldSpreads,
    ...model
  } = tunedModel(fit);
  const { likelihood, noise, redundancy } = fit, first = stationCount(network);
  const rounds = network.count - first;
  const leastProcessNoise = likelihood.variance(0, 1) / likelihood.roughness ** 2 / MOST_STIFFNESS;
  const learnt = rounds > 2 ? median(motion!.processNoise.subarray(first + 1, -1)) : 1;
  return {
    tag,
    rounds,
    model,
    estimate: fit.estimate(),
    spreads: Object.entries(heldSpreads ?? {}).map(([name, spread]) => [keyOf(name, "0"), spread]),
    noise,
    redundancy,
    variance: wholeError(fit) ** 2,
    usualSquare: usualSquare(fit),
    processNoise: Math.max(learnt, leastProcessNoise),
    leastProcessNoise,
    climbing: motion!.climbing,
    hasSigmas,
  };
}

export function valueIn({ keys, values }: Estimate, key: string): number {
  return keys.includes(key) ? values[keys.indexOf(key)] : 0;
}

/**
 * None or one. A window is too short and too loose to shrink its path, so its steps can move the
 * unasked biases. Another tag's are likely near those of the tuning, and its own near none.
 */
export function priorsOnBiases({ tag, estimate, spreads }: Tuning, user: number): GaussianPrior[] {
  const keys = spreads.map(([key]) => key);
  const values = keys.map((key) => tag === user ? 0 : valueIn(estimate, key));
  const rows = spreads.map((
    [, spread],
    k,
  ) => [...keys.map((_, j) => j === k ? 1 / (BIAS_PRIOR_WIDTH * spread) : 0), 0]);
  return keys.length > 0 ? [{ keys, values, considered: [], rows }] : [];
}
