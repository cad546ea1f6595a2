/** The few places that one round's ranges allow, and how likely a step between two is. */

import { kindOf } from "../kinds/mod.ts";
import { heightOver, mirrorPlane, reflect } from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { gather } from "../linalg/vector.ts";
import { search } from "../locate/grow.ts";
import type { Multilaterator } from "../locate/multilaterate.ts";
import { freeAxes } from "../network/network.ts";
import type { Sides } from "../search/sides.ts";

export interface Places {
  node: number;
  time: number;
  /** Three coordinates each, and in nats what their ranges cost. */
  points: Float64Array;
  costs: number[];
  /** The pairs of places that only a low ridge parts, and its height in nats. */
  passes: [number, number, number][];
  /** Whether the noise has run two mirror images together, so that it cannot rule one out. */
  isMerged: boolean;
}

/**
 * A round's places, with the cost of the best way to each, and the distance of its fix's
 * alternative solution.
 */
export interface Ways {
  places: Places;
  costs: number[];
  alternative: number;
}

/** A side of flat anchors: 1 above, −1 below. */
export interface Side {
  sides: Sides;
  sign: number;
}

/** Null where the round has too few ranges to the `placed` nodes. */
export function placesOf(
  multilaterator: Multilaterator,
  node: number,
  placed: Uint8Array,
  side?: Side,
  before?: Places,
): Places | null {
  const { network } = multilaterator.likelihood, { free, paths } = network;
  const { found, costs, others } = multilaterator;
  const count = multilaterator.take(node, placed);
  if (
    new Set(others.subarray(0, count)).size < freeAxes(free[node]) + kindOf(network).ownUnknowns ||
    multilaterator.redundancy < 0
  ) return null;
  search(multilaterator);
  // Random subsets can miss a place, and one round without it would break the way through it.
  before?.costs.forEach((_, rank) => multilaterator.searchFrom(before.points, rank));
  const isAllowed = (rank: number): boolean =>
    !side || side.sign * heightOver(side.sides.plane, side.sides.dim, found, rank) >= 0;
  let ranks = [...costs.keys()].filter((rank) => costs[rank] < Infinity && isAllowed(rank));
  if (ranks.length === 0 && side) reflect(side.sides.plane, side.sides.dim, found, 0);
  if (ranks.length === 0) ranks = [0];
  const points = new Float64Array(3 * ranks.length);
  points.forEach((_, at) => points[at] = found[3 * ranks[at / 3 | 0] + at % 3]);
  const own = ranks.map((rank) => costs[rank] / 2);
  const passes = passesBetween(points, own, multilaterator);
  const mayMerge = !before || before.isMerged || before.costs.length > 1 ||
    multilaterator.redundancy === 0;
  const isMerged = passes.length > 0 ||
    (own.length === 1 && !side && mayMerge && hearsFlat(multilaterator, node));
  return { node, time: paths!.time[node], points, costs: own, passes, isMerged };
}

/** Whether the nodes that it has ranges to lie within the noise of one line or plane. */
function hearsFlat(
  { likelihood, points, others, edges, count }: Multilaterator,
  node: number,
): boolean {
  const { dim, free, distance } = likelihood.network;
  const { spread } = mirrorPlane(gather(points, others.subarray(0, count), 3), dim, free[node]);
  return spread[dim - 1] / count < likelihood.variance(edges[0], distance[edges[0]]);
}

/** In nats. */
const LOW_RIDGE = 2;
const middle = new Float64Array(3);

/** Noise holds two mirror images apart even while the tag crosses the line between them. */
function passesBetween(
  points: Float64Array,
  costs: number[],
  ranges: Multilaterator,
): Places["passes"] {
  const passes: Places["passes"] = [];
  for (let i = 1; i < costs.length; i++) {
    for (let j = 0; j < i; j++) {
      for (let axis = 0; axis < 3; axis++) {
        middle[axis] = (points[3 * i + axis] + points[3 * j + axis]) / 2;
      }
      const ridge = ranges.costAt(middle, 0) / 2 - Math.min(costs[i], costs[j]);
      if (ridge < LOW_RIDGE) passes.push([i, j, Math.max(0, ridge)]);
    }
  }
  return passes;
}

/** The distance from point k of `points` to the nearest of the places, and which that is. */
export function nearestOf(places: Places, points: Float64Array, k: number): [number, number] {
  const gaps = places.costs.map((_, rank) => separation(places.points, rank, points, k));
  const least = Math.min(...gaps);
  return [least, gaps.indexOf(least)];
}

/** Steps follow Student's t with this many degrees of freedom, so a jump is dear but possible. */
const FREEDOM = 20;

/**
 * One step of Viterbi's recursion. Given the least cost of a path to each place of `last`, with its
 * own, returns that to each of `next`, without. `stride` is a typical step in one round.
 */
export function stepCosts(last: Places, costs: number[], next: Places, stride: number): number[] {
  const reach = stride * Math.max(1, Math.abs(next.time - last.time));
  const leaving = costs.slice();
  for (const [i, j, ridge] of last.passes) {
    leaving[i] = Math.min(leaving[i], costs[j] + ridge);
    leaving[j] = Math.min(leaving[j], costs[i] + ridge);
  }
  const totals = next.costs.map((_, j) =>
    leaving.reduce((least, cost, i) => {
      const step = separation(last.points, i, next.points, j) / reach;
      return Math.min(least, cost + (FREEDOM + 2) / 2 * Math.log(1 + step * step / FREEDOM));
    }, Infinity)
  );
  const least = Math.min(...totals);
  return totals.map((total) => total - least);
}
