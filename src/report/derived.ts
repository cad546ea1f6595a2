/** Distances between printed positions, measured or not, with their errors. */

import { type Baseline, varianceUnder } from "../fit/baselines.ts";
import type { Fit } from "../fit/fit.ts";
import { positionsIn } from "../linalg/lists.ts";
import { norm } from "../linalg/vector.ts";
import { findIds } from "../network/build.ts";
import { holdsFrame } from "../network/network.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { Derived, Solution } from "../result.ts";
import type { Trust } from "../verdict/trust.ts";

/** With the numbers that its ends have in the whole network. */
export interface Side extends Baseline {
  nodes: [number, number];
  /** False where an end has no place in the fit's frame. */
  isPlaced: boolean;
}

export function sidesAskedFor(
  pairs: NonNullable<LocalizeOptions["derive"]>,
  { named, framed }: Problem,
  { points }: Fit,
): Side[] {
  const { count, free, known } = named.network, { origin, unit } = framed;
  const all = findIds(named.ids, pairs.flat()), inFit = positionsIn(framed.nodes, count);
  const isAnchored = holdsFrame(framed.network);
  const at = (node: number, axis: number): number =>
    inFit[node] >= 0
      ? points[3 * inFit[node] + axis]
      : free[node] || !isAnchored
      ? NaN
      : (known[3 * node + axis] - origin[axis]) / unit;
  return pairs.map((_, k) => {
    const [p, q] = all.subarray(2 * k);
    const arm = new Float64Array(3).map((_, axis) => at(p, axis) - at(q, axis)), size = norm(arm);
    // Between two nodes in one place, any direction serves.
    const direction = size > 0 ? arm.map((part) => part / size) : Float64Array.of(1, 0, 0);
    return { nodes: [p, q], ends: [inFit[p], inFit[q]], direction, isPlaced: size >= 0 };
  });
}

/** `variance` is in the fit's unit. Null unless both ends are fixed or have an error. */
export function errorOfSide(
  { nodes, ends, isPlaced }: Side,
  variance: number,
  { status, error }: Solution,
  { named: { anchorSigma }, framed: { unit } }: Problem,
): number | null {
  const isSure = (node: number, k: number): boolean =>
    error[node] >= 0 || (status[node] === "anchor" && (ends[k] < 0 || !anchorSigma?.[node]));
  if (!isPlaced || !nodes.every(isSure)) return null;
  const apart = nodes.map((node, k) => ends[k] < 0 ? anchorSigma?.[node] ?? 0 : 0);
  return Math.hypot(unit * Math.sqrt(variance), ...apart);
}

export function derivedOf(
  sides: Side[],
  solution: Solution,
  { baselines, blocks }: Trust,
  problem: Problem,
): Derived[] {
  const { ids, dim, coordinates } = solution;
  return sides.map((side, k) => {
    const [p, q] = side.nodes, place = coordinates.slice(dim * p, dim * p + dim);
    const distance = norm(place.map((value, axis) => value - coordinates[dim * q + axis]));
    const variance = baselines ? varianceUnder(side, baselines[k], blocks) : 0;
    return {
      from: ids[p],
      to: ids[q],
      distance: side.isPlaced ? distance : null,
      error: errorOfSide(side, variance, solution, problem),
    };
  });
}
