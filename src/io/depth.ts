/** A depth stands for z and grows downward. Inside the program it is z = −depth. */

import { restride } from "../linalg/rigid.ts";
import type { Points } from "../network/types.ts";
import type { Solution } from "../result.ts";

/** Whether 3D points say no more than a map of them would: all given heights are equal. */
export function isLevel({ coordinates }: Points): boolean {
  const given = (value: number) => !Number.isNaN(value);
  const heights = coordinates.filter((value, k) => k % 3 === 2 && given(value));
  return heights.every((height) => height === heights[0]) &&
    coordinates.some((value, k) => k % 3 < 2 && given(value));
}

/** 3D points without their third coordinate. */
export function flattened(points: Points): Points {
  return { ...points, dim: 2, coordinates: restride(points.coordinates, 3, 2) };
}

/** Points as a run takes them: in 3D if `isSolid`, or by default unless they are level. */
export function solidOrFlat(points: Points, isSolid?: boolean): Points {
  if (points.dim === 2 || (isSolid ?? !isLevel(points))) return points;
  return { ...flattened(points), ...isSolid === undefined && { wereLevel: true } };
}

export const LEVEL_NOTE = "the anchors are level, so this run is 2D; for tags off that level, " +
  "give --dim 3 --side below, or --dim 3 --side above";

/** Points with their z turned over, if they have one: to depths, or back. */
export function turnedOver(points: Points): Points {
  return { ...points, coordinates: zTurned(points.coordinates, points.dim) };
}

/** 0 − z, since −z would give a −0. */
function zTurned(coordinates: Float64Array, dim: number): Float64Array {
  return coordinates.map((value, k) => k % dim === 2 ? 0 - value : value);
}

/** A 3D solution with its third axis turned over. */
export function downward<
  Placed extends Pick<Solution, "coordinates" | "covariance" | "alternative">,
>(solution: Placed): Placed {
  const pairsDepthWithOther = (k: number) => (k % 3 === 2) !== (k % 9 >= 6);
  return {
    ...solution,
    coordinates: zTurned(solution.coordinates, 3),
    alternative: solution.alternative && zTurned(solution.alternative, 3),
    covariance: solution.covariance.map((value, k) => pairsDepthWithOther(k) ? 0 - value : value),
  };
}
