/** Viterbi's recursion: the likeliest ways through the places of one tag's rounds. */

import { separation } from "../linalg/small.ts";
import { median } from "../linalg/vector.ts";
import { MOST_PLACES } from "../locate/multilaterate.ts";
import { ALTERNATIVE } from "../model/score.ts";
import type { Places } from "./places.ts";

/** Steps follow Student's t with this many degrees of freedom, so a jump is dear but possible. */
const FREEDOM = 20;
/** Within this many typical steps, a place is noise and no other way. */
const NEAR = 3;

/** In median ranges: gives a tag that stands still, with exact ranges, a step too. */
export const LEAST_STRIDE = 1e-6;

/** The median step in one round, from the best place of each of the `rows` to the nearest of the next. */
export function strideOf(places: Places, rows: number[]): number {
  const { points, time } = places;
  const steps = rows.slice(1).map((next, k) => {
    const best = MOST_PLACES * rows[k];
    return separation(points, best, points, nearestOf(places, next, points, best)) /
      Math.max(1, time[next] - time[rows[k]]);
  });
  return Math.max(LEAST_STRIDE, median(steps) || 0);
}

const leaving = new Float64Array(MOST_PLACES);

/**
 * Given in `ways` the least cost of a way to each place of the row `last`, with its own, sets that
 * to each of `next`. `stride` is a typical step in one round. A `last` of −1 starts the ways.
 */
export function extendWays(
  places: Places,
  ways: Float64Array,
  last: number,
  next: number,
  stride: number,
): void {
  const { count, time, points, costs, ridges } = places;
  const from = MOST_PLACES * last, to = MOST_PLACES * next;
  if (last < 0 || count[next] === 1) {
    for (let p = to; p < to + count[next]; p++) ways[p] = costs[p];
    return;
  }
  const reach = stride * Math.max(1, Math.abs(time[next] - time[last]));
  for (let i = 0; i < count[last]; i++) {
    leaving[i] = ways[from + i];
    for (let j = 0; j < i; j++) {
      const ridge = ridges[MOST_PLACES * (from + i) + j];
      leaving[i] = Math.min(leaving[i], ways[from + j] + ridge);
      leaving[j] = Math.min(leaving[j], ways[from + i] + ridge);
    }
  }
  let least = Infinity;
  for (let p = to; p < to + count[next]; p++) {
    let cost = Infinity;
    for (let i = 0; i < count[last]; i++) {
      const step = separation(points, from + i, points, p) / reach;
      cost = Math.min(cost, leaving[i] + (FREEDOM + 2) / 2 * Math.log(1 + step * step / FREEDOM));
    }
    least = Math.min(least, ways[p] = cost);
  }
  for (let p = to; p < to + count[next]; p++) ways[p] += costs[p] - least;
}

/** The place of a row with the least of `totals`. */
export function cheapestOf({ count }: Places, row: number, totals: Float64Array): number {
  let best = MOST_PLACES * row;
  for (let p = best + 1; p < MOST_PLACES * row + count[row]; p++) {
    if (totals[p] < totals[best]) best = p;
  }
  return best;
}

/** The place of a row that is nearest to point k of `at`. */
function nearestOf(
  { count, points }: Places,
  row: number,
  at: Float64Array,
  k: number,
): number {
  let best = MOST_PLACES * row;
  for (let p = best + 1; p < MOST_PLACES * row + count[row]; p++) {
    if (separation(points, p, at, k) < separation(points, best, at, k)) best = p;
  }
  return best;
}

/**
 * The distance of place p from the node's `fitted` one if it is an alternative solution, and else
 * 0. `totals` are the costs of the best ways through the places.
 */
export function alternativeGap(
  places: Places,
  p: number,
  totals: Float64Array,
  fitted: Float64Array,
  node: number,
  stride: number,
): number {
  const row = Math.floor(p / MOST_PLACES);
  if (p === nearestOf(places, row, fitted, node)) return 0;
  const gap = separation(places.points, p, fitted, node);
  const limit = totals[cheapestOf(places, row, totals)] + ALTERNATIVE;
  return totals[p] < limit && gap > NEAR * stride ? gap : 0;
}
