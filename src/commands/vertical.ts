/** Whether a depth column takes part in a run. Where the run could be flat, the flags decide. */

import { isLevel } from "../io/depth.ts";
import type { ReadPointsOptions } from "../io/read/mod.ts";
import type { Points } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";

export type VerticalFlags = Pick<LocalizeOptions, "dim" | "height" | "side">;

/** Anchors thinner than this share of their length are a line, whose side --side can choose. */
const LINE_THICKNESS = 0.2;

/** The dimension that the flags ask for, if any. */
export function askedDimension({ dim, height }: VerticalFlags): LocalizeOptions["dim"] {
  return dim ?? (height === undefined ? undefined : 3);
}

/** For the first file of points, which settles the dimension unless a flag has. */
export function depthRule(flags: VerticalFlags): ReadPointsOptions["depth"] {
  const dim = askedDimension(flags);
  if (dim !== undefined) return dim === 3;
  // Anchors that spread over the map have no side in 2D, so there --side can only mean 3D.
  return (points) => !isLevel(points) || (flags.side !== undefined && spreadsOverMap(points));
}

function spreadsOverMap({ ids, dim, coordinates }: Points): boolean {
  const places = ids.map((_, k) => [coordinates[k * dim], coordinates[k * dim + 1]])
    .filter(([x, y]) => !Number.isNaN(x + y));
  const mean = (term: (place: number[]) => number) =>
    places.reduce((sum, place) => sum + term(place), 0) / places.length;
  const centre = [mean(([x]) => x), mean(([, y]) => y)];
  const moment = (i: number, j: number) => mean((p) => (p[i] - centre[i]) * (p[j] - centre[j]));
  const middle = (moment(0, 0) + moment(1, 1)) / 2;
  const gap = Math.hypot((moment(0, 0) - moment(1, 1)) / 2, moment(0, 1));
  return middle - gap > LINE_THICKNESS ** 2 * (middle + gap);
}
