/** Finds the likeliest way through a log's rounds, and smooths it. */

import { Fit } from "../fit/fit.ts";
import { typicalShape } from "../model/estimate.ts";
import type { Model } from "../model/model.ts";
import { cauchy, WIDE_SIGMA } from "../model/noise.ts";
import type { Estimate } from "../model/variables.ts";
import type { Run } from "../run.ts";
import { type Branches, branchesOf, sideOf } from "./branches.ts";
import { sharedIds } from "./shared_ids.ts";
import { Smoother } from "./smoother.ts";
import { mayBeBlocked } from "./spells/levels.ts";
import { spellsAtSteps } from "./spells/steps.ts";

export interface Smoothed {
  fit: Fit;
  start: Float64Array;
  branches: Branches;
  /** The tags whose id seems to be that of two. */
  shared: Set<number>;
}

/**
 * `stations` is a start for the stations that are not known, and the `estimates` one for the
 * biases.
 */
export async function smooth(
  model: Model,
  stations: Float64Array,
  run: Run,
  estimates: Estimate[] = [],
): Promise<Smoothed> {
  // A path that zigzags between two tags would be shrunk by any bias that it was free to have.
  const shared = sharedIds(model);
  const smoother = new Smoother(
    firstFit(model, stations, estimates),
    run,
    shared.size > 0 ? { ...model, unasked: undefined } : model,
  );
  const start = smoother.fit.points.slice();
  // Over long strides, a zigzag looks like noise.
  if (shared.size === 0) smoother.stiffen();
  await smoother.finish();
  // Under the true noise, the ranges may favour another way than they did at first.
  const { fit } = smoother, second = branchesOf(fit, sideOf(fit, true));
  const astray = second.astray.includes(1);
  if (astray) await smoother.follow(second);
  const side = sideOf(fit, false), isSame = !astray && side?.sign === sideOf(fit, true)?.sign;
  return { fit, start, shared, branches: isSame ? second : branchesOf(fit, side) };
}

/** Threaded again if the readings step, since a block may have led the first way astray. */
function firstFit(model: Model, stations: Float64Array, estimates: Estimate[]): Fit {
  const fit = threadedFit(model, stations, estimates);
  const found = mayBeBlocked(model) ? spellsAtSteps(fit) : [];
  if (found.length === 0) return fit;
  return threadedFit(
    { ...model, spells: [...model.spells ?? [], ...found] },
    fit.points,
    estimates,
  );
}

/** On the likeliest way under a wide noise, with each round at its own best place. */
export function threadedFit(model: Model, stations: Float64Array, estimates: Estimate[] = []): Fit {
  const [law] = model.noiseOptions!.laws, fit = new Fit(model, cauchy(1, law), stations, estimates);
  fit.assume(cauchy(WIDE_SIGMA * fit.likelihood.roughness ** 2 / typicalShape(fit, law), law));
  fit.points.set(branchesOf(fit, sideOf(fit, true)).points);
  fit.measure();
  return fit;
}
