/** The other places that fit about as well as those which a fit has. */

import { copyPoint, separation } from "../linalg/small.ts";
import { SOLO, type Team } from "../parallel/team.ts";

export interface Alternatives {
  /** How far from each node the farthest one lies; Infinity if nothing places the node. */
  alternativeDistance: Float64Array;
  /** That place, where the distance is above 0. Its x is NaN if only the distance is known. */
  alternativePlace: Float64Array;
}

/** As a share of its distance: a node that has moved more since may have taken that very place. */
const STALE = 0.25;

export function noAlternatives(count: number, team: Team = SOLO): Alternatives {
  return { alternativeDistance: team.floats(count), alternativePlace: team.floats(3 * count) };
}

/** Keeps point k of `places`, which lies `gap` from the node, if none lies farther. */
export function offerPlace(
  { alternativeDistance, alternativePlace }: Alternatives,
  node: number,
  gap: number,
  places?: Float64Array,
  k = node,
): void {
  if (!(gap > alternativeDistance[node])) return;
  alternativeDistance[node] = gap;
  if (places) copyPoint(alternativePlace, node, places, k);
  else alternativePlace[3 * node] = NaN;
}

/** `other` is a whole layout, in the frame of `points`. */
export function offerLayout(kept: Alternatives, points: Float64Array, other: Float64Array): void {
  for (let node = 0; 3 * node < points.length; node++) {
    offerPlace(kept, node, separation(points, node, other, node), other);
  }
}

export function offerAll(kept: Alternatives, others: Alternatives): void {
  others.alternativeDistance.forEach((gap, node) =>
    offerPlace(kept, node, gap, others.alternativePlace)
  );
}

/** Whether the node's other place is known, and still another one than it has in `points`. */
export function hasOtherPlace(
  { alternativeDistance, alternativePlace }: Alternatives,
  points: Float64Array,
  node: number,
): boolean {
  const gap = alternativeDistance[node];
  return Math.abs(separation(alternativePlace, node, points, node) - gap) < STALE * gap;
}
