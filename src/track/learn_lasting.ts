/**
 * The size of the links' lasting errors and the time over which they fade, by marginal likelihood.
 */

import type { Fit } from "../fit/fit.ts";
import { LEAST_RIDGE, type RowSolver } from "../fit/row_solver.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { minimizeInBox } from "../linalg/newton_search.ts";
import { dot } from "../linalg/vector.ts";
import { freshShare, type Lasting, MOST_FRESH } from "../model/bias/lasting.ts";
import { isStated } from "../model/estimate.ts";
import { stationCount } from "../network/network.ts";

/** The factors on sigma and on the process noises that go with the lasting error. */
export interface Learnt {
  noise: number;
  processNoise: number;
  /** In nats: over no lasting error at all, and over what the model had. */
  evidence: number;
  gain: number;
}

/** Where a first search may start: the size in sigmas, and the time in rounds. */
const STARTS = [[0.7, 5], [0.3, 50]];
/** In sigmas: the fresh error that stands for none. */
const NONE = 1e-4;
/**
 * In rounds. An error that fades faster is noise. One that fades more slowly shows only its steps
 * and not its size, and would take over the path's own motion.
 */
const TIMES = { least: 2, most: 60 };
/** The factors by which one search may change the process noises. */
const PROCESS_NOISES = { least: 1e-3, most: 10 };
/** In nats. */
const TOLERANCE = 1;

/** The log of a usual lasting error's size, or of its time, follows Student's t. */
const USUAL = { width: 0.3, freedom: 8 };

/** In nats: the prior on a value, by its ratio to the usual one. */
function surprise(ratio: number): number {
  const { width, freedom } = USUAL;
  return (freedom + 1) / 2 * Math.log(1 + (Math.log(ratio) / width) ** 2 / freedom);
}

/** The one that the site has shown, or else one that such readings always have. */
export function usualLasting({ model, network }: Fit): Lasting | undefined {
  const ofSite = model.noiseOptions?.usual?.lasting;
  if (!ofSite) return kindOf(network).paths.shadow;
  return { size: ofSite.size, time: Math.min(TIMES.most, Math.max(TIMES.least, ofSite.time || 0)) };
}

/** Sets the fit's lasting error, and keeps the fit's weights. `isFirst`: it has no value yet. */
export function learnLasting(fit: Fit, isFirst: boolean): Learnt {
  const lasting = fit.terms.lasting!, motion = fit.terms.motion!, solver = fit.steps as RowSolver;
  const sigma = Math.sqrt(fit.likelihood.variance(0, 1)),
    processNoise = motion.processNoise.slice();
  const usual = usualLasting(fit);
  let variance = 1;
  fit.linearize();
  // A blocked spell is a run of outliers, which would pass for a lasting error as large.
  const outliers = indicesWhere(
    fit.length.length,
    (e) => fit.likelihood.isOutlier(e, fit.length[e]),
  );
  for (const e of outliers) fit.weight[e] = 0;
  /** Minus the log of the marginal likelihood, with the best common factor on all variances. */
  const cost = ([fresh, time, liveliness]: Iterable<number>): number => {
    const size = sigma * Math.exp(fresh) / freshShare(Math.exp(time));
    lasting.process = { size, time: Math.exp(time) };
    processNoise.forEach((value, node) => motion.processNoise[node] = value * Math.exp(liveliness));
    const before = fit.linearize("probe"), gradient = solver.equations.gradient.slice();
    const squares = Math.max(before - dot(gradient, solver.step(LEAST_RIDGE)), 1e-12 * before);
    // Unknowns that the readings leave open take no row, so the count may fall short.
    const redundancy = Math.max(
      1,
      solver.equations.count - solver.order.length -
        outliers.length,
    );
    variance = isStated(fit, fit.noise) ? 1 : squares / redundancy;
    return (squares / variance + redundancy * Math.log(variance) + solver.logDeterminant() +
          lasting.logVariance + motion.rows * liveliness) / 2 +
      (usual
        ? surprise(size * Math.sqrt(variance) / usual.size) +
          surprise(Math.exp(time) / usual.time)
        : 0);
  };
  const none = (liveliness: number): number => cost([Math.log(NONE), 1, liveliness]);
  const known = isFirst && usual || lasting.process;
  const starts = (isFirst && !usual ? STARTS : [[known.size / sigma, known.time]]).map((
    [size, time],
  ) => Float64Array.from([Math.min(MOST_FRESH, size * freshShare(time)), time, 1], Math.log));
  const costs = starts.map(cost), x = starts[costs.indexOf(Math.min(...costs))];
  let without = none(0);
  if (!isFirst || usual || Math.min(...costs) < without) {
    const box = [[NONE, TIMES.least, PROCESS_NOISES.least], [
      MOST_FRESH,
      TIMES.most,
      PROCESS_NOISES.most,
    ]];
    minimizeInBox(cost, x, box.map((side) => side.map(Math.log)), TOLERANCE);
    without = Math.min(without, none(x[2]));
  }
  const least = cost(x);
  const { size, time } = lasting.process;
  const rounds = fit.network.count - stationCount(fit.network);
  // Each redundant link gives one draw, and another each time that its error has faded.
  const freedom = usual ? undefined : fit.countedRedundancy * (1 / rounds + 1 / time);
  lasting.process = { size: size * Math.sqrt(variance), time, freedom };
  motion.processNoise.set(processNoise);
  return {
    noise: Math.sqrt(variance),
    processNoise: variance * Math.exp(x[2]),
    evidence: without - least,
    gain: costs[0] - least,
  };
}
