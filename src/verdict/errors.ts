/** How far off each node may be, still or moving. */

import { type BaselineVariances, endVariancesOf } from "../fit/baselines.ts";
import { type Covariances, covariancesOf, type ErrorOptions } from "../fit/covariance.ts";
import type { Fit } from "../fit/fit.ts";
import { backToThePlane, offThePlane } from "../fit/off_the_plane.ts";
import type { Widening } from "../kinds/kind.ts";
import { kindOf } from "../kinds/mod.ts";
import { PACKED } from "../linalg/small.ts";
import { scale, sum } from "../linalg/vector.ts";
import { freeAxes } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";
import type { WideningCause } from "../result.ts";
import { type Outliers, outliersOf } from "../search/outliers.ts";
import { flatOf } from "../search/sides.ts";
import { allowForBlocked } from "./blocked.ts";
import { allowForCurves } from "./curved.ts";
import { allowForMirrorPairs, type MirrorPair, mirrorPairsOf } from "./mirror_pairs.ts";
import { knowsNoise, widening } from "./widening.ts";

export interface Errors extends Covariances, Outliers {
  /** The factor on `blocks` for a noise that is itself uncertain. */
  widening: number;
  /** `blocks` are about their means. */
  mirrorPairs: MirrorPair[];
  /** With that factor, and before anything has widened single nodes. */
  baselines?: BaselineVariances[];
  stages?: Stage[];
}

/** Each node's error as the fit gives it, which has no `cause`, and after each widening. */
export interface Stage {
  cause?: WideningCause;
  errors: Float64Array;
}

export interface VerdictOptions extends ErrorOptions {
  /** Whether to keep the stages. */
  explains?: boolean;
}

function noteStage(stages: Stage[] | undefined, blocks: Float64Array, cause?: WideningCause): void {
  stages?.push({
    cause,
    errors: new Float64Array(blocks.length / 6).map((_, node) => errorOf(blocks, node)),
  });
}

/** An alternative solution this many errors away is no part of the error ellipse. */
export const BEYOND_ERROR = 3;

export function errorOf(blocks: ArrayLike<number>, node: number): number {
  return Math.sqrt(Math.max(0, blocks[6 * node] + blocks[6 * node + 3] + blocks[6 * node + 5]));
}

/** `frame` are the nodes that define a free network's frame. */
export function errorsOf(fit: Fit, frame: Int32Array, options: VerdictOptions): Errors {
  const outliers = outliersOf(fit), factor = widening(fit, outliers.outlierCount, fit.network.dim);
  const flat = flatOf(fit), { paths, lower } = fit.network;
  const allowsFor = (cause: Widening): boolean =>
    !paths && !lower && kindOf(fit.network).widenings.includes(cause);
  const stages = options.explains ? [] : undefined;
  const found = offThePlane(fit, flat, () => {
    const covariances = covariancesOf(fit, frame, options), { blocks } = covariances;
    noteStage(stages, blocks);
    scale(blocks, factor ** 2);
    noteStage(stages, blocks, "student");
    const baselines = options.baselines?.map((baseline, k) => ({
      length: factor ** 2 * covariances.baselineLengths![k],
      ends: endVariancesOf(baseline, blocks),
    }));
    if (allowsFor("blocked")) allowForBlocked(fit, covariances);
    noteStage(stages, blocks, "blocked");
    return Object.assign(covariances, { baselines });
  });
  const { blocks } = found;
  if (flat) backToThePlane(fit, flat, blocks);
  const mirrorPairs = flat && allowsFor("mirrorPairs") && knowsNoise(fit)
    ? mirrorPairsOf(fit, flat)
    : [];
  if (flat) allowForMirrorPairs(blocks, mirrorPairs, flat);
  noteStage(stages, blocks, "plane");
  if (allowsFor("curves") && knowsNoise(fit)) allowForCurves(fit, blocks);
  noteStage(stages, blocks, "curves");
  return Object.assign(found, withSpells(fit, outliers), { widening: factor, mirrorPairs, stages });
}

/** A blocked reading is shown as an outlier. The fit explains it, so it is not `rejected`. */
function withSpells({ network, model: { spells } }: Fit, outliers: Outliers): Outliers {
  if (!spells?.length) return outliers;
  const outlier = scratchOf(network).copy(outliers.outlier);
  for (const { edges } of spells) for (const e of edges) outlier[e] = 1;
  return { ...outliers, outlier, outlierCount: sum(outlier) };
}

/** Adds to each node's error its own of `shifts`, in no special direction. */
export function allowForShifts(
  { network }: Fit,
  { blocks, stages }: Errors,
  shifts: Float64Array,
): void {
  shifts.forEach((shift, node) => {
    const free = network.free[node];
    for (let axis = 0; axis < 3; axis++) {
      if (free >> axis & 1) blocks[6 * node + PACKED[4 * axis]] += shift ** 2 / freeAxes(free);
    }
  });
  noteStage(stages, blocks, "mistake");
}
