/** The checks that several shapes of problem get. */

import type { Fit } from "../../fit/fit.ts";
import { stationsOf } from "../../kinds/mod.ts";
import { indicesWhere } from "../../linalg/lists.ts";
import { shapeOf } from "../../linalg/rigid.ts";
import { gather, median } from "../../linalg/vector.ts";
import { freeAxes, isDatum, type Network, openAxes } from "../../network/network.ts";
import { scratchOf } from "../../network/stripes.ts";
import { BEYOND_ERROR, errorOf, errorsOf } from "../errors.ts";
import { Doubt } from "../reasons.ts";
import { doubtEach, type Judging } from "./check.ts";

/** In median ranges: two descents into one local minimum end closer than this. */
export const SAME_PLACE = 1e-7;

/** A star's stations are few, so its exact errors are cheap at any size. */
export function findErrors(judging: Judging): void {
  const { fit, pinning, options = {} } = judging, isStation = stationsOf(fit.network);
  const inFrame = isStation ?? pinning!.pinned;
  judging.frame = indicesWhere(inFrame.length, (node) => inFrame[node], scratchOf(fit.network));
  judging.errors = errorsOf(
    fit,
    judging.frame,
    isStation ? { ...options, errors: "exact", memory: undefined } : options,
  );
}

export function movable(judging: Judging): void {
  doubtEach(judging, (node) => judging.errors.movable[node] === 1 && Doubt.MOVABLE);
}

/** In a lone triangle or tetrahedron, any node's mirror image is the whole frame's. */
export function isSimplex(network: Network): boolean {
  return network.count <= freeAxes(openAxes(network)) + 1 && !stationsOf(network) &&
    (!network.free.includes(0) || isDatum(network));
}

/** Another place fits about as well, and lies outside the node's error. */
export function alternative(judging: Judging): void {
  const { fit, alternativeDistance, errors: { blocks } } = judging;
  if (isSimplex(fit.network)) return;
  doubtEach(
    judging,
    (node) =>
      alternativeDistance[node] > BEYOND_ERROR * errorOf(blocks, node) + SAME_PLACE &&
      Doubt.ALTERNATIVE,
  );
}

export function hiddenBiases(judging: Judging): void {
  if (hidesBiases(judging.fit, judging.errors.blocks)) doubtEach(judging, () => Doubt.MOVABLE);
}

/** The shared unknowns that the user has asked for, and that no prior has told. */
export function openBiases({ terms: { variables, joint } }: Fit): number {
  const told = new Set(
    joint.flatMap(({ places }) => places).filter((at) => variables.isShared(at)),
  );
  for (const { name } of variables.blocks.filter(({ spread, isLocal }) => spread && !isLocal)) {
    for (const at of variables.placesOf(name)) told.add(at);
  }
  return variables.shared - told.size;
}

/** In median ranges: no noise spreads a smoothed path so far, however rough its readings. */
const SURELY_A_WALK = 0.3;

/**
 * Whether the tags stay within the noise or their own error of one spot, with too few stations to
 * tell the offsets and the scale from there. The noise would pass for a walk, and seem to tell
 * them.
 */
export function hidesBiases(fit: Fit, blocks: Float64Array): boolean {
  const { network, points, likelihood } = fit, { free, count, dim } = network;
  const open = openBiases(fit);
  if (open === 0) return false;
  const isStation = stationsOf(network)!, tags = indicesWhere(count, (node) => !isStation[node]);
  const hasEnough = count - tags.length > open + freeAxes(free[tags[0]]);
  if (hasEnough || tags.some((node) => !free[node])) return false;
  const { spread } = shapeOf(gather(points, tags, 3), dim);
  const error = median(Array.from(tags, (node) => errorOf(blocks, node)));
  const noise = Math.min(SURELY_A_WALK, BEYOND_ERROR * Math.sqrt(likelihood.variance(0, 1)));
  return !(spread[0] > Math.max(noise, error) ** 2);
}
