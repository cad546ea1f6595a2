import { InputError } from "../errors.ts";
import { likelihoodOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { grow } from "../locate/grow.ts";
import { Multilaterator } from "../locate/multilaterate.ts";
import { cauchy } from "../model/noise.ts";
import { findIds, someNames } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import { holdKnown } from "../network/network.ts";
import type { Points } from "../network/types.ts";
import type { Run } from "../run.ts";

/** In median ranges: how far a range may miss among positions that are only a start. */
const ROUGH_SIGMA = 0.1;

/** The user's positions in the network's frame; nodes that have none are multilaterated. */
export function startFromInitial(
  { network, ids, origin, unit }: Framed,
  initial: Points,
  run: Run,
): { points: Float64Array } {
  const points = new Float64Array(3 * network.count);
  const placed = network.free.map((free) => free ? 0 : 1);
  const nodes = findIds(ids, initial.ids);
  if (nodes.every((node) => node < 0)) {
    throw new InputError(
      `no initial position (${
        someNames(initial.ids, [...nodes.keys()], 3)
      }) matches an id of the ranges; spell the ids alike in both`,
    );
  }
  nodes.forEach((node, k) => {
    const point = initial.coordinates.subarray(
      k * initial.dim,
      k * initial.dim + Math.min(initial.dim, network.dim),
    );
    if (node < 0 || point.some(Number.isNaN)) return;
    point.forEach((value, axis) => points[3 * node + axis] = (value - origin[axis]) / unit);
    placed[node] = 1;
  });
  holdKnown(network, points);
  const missing = indicesWhere(network.count, (node) => !placed[node]);
  if (missing.length > 0) {
    run.warnings.push(
      `nodes with no initial position start from their ranges: ${someNames(ids, missing)}`,
    );
  }
  grow(new Multilaterator(likelihoodOf(network, cauchy(ROUGH_SIGMA)), points), placed);
  return { points };
}
