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

/** A 3D solution with its third axis turned over. 0 − x, since −x would give a −0. */
export function downward(solution: Solution): Solution {
  const pairsDepthWithOther = (k: number) => (k % 3 === 2) !== (k % 9 >= 6);
  return {
    ...solution,
    coordinates: solution.coordinates.map((value, k) => k % 3 === 2 ? 0 - value : value),
    covariance: solution.covariance.map((value, k) => pairsDepthWithOther(k) ? 0 - value : value),
  };
}
