/** Puts each tag of a star in its best place, with the stations held, and finds its rivals. */

import type { Fit } from "../fit/fit.ts";
import { multilateratorOf } from "../fit/hyperbolic.ts";
import { Multilaterator } from "../fit/multilaterate.ts";
import { heightOver, reflect, type Shape } from "../linalg/rigid.ts";
import { copyPoint, type Dim, separation } from "../linalg/small.ts";
import { likelihoodIn, type Portable } from "../model/likelihood.ts";
import { RIVAL } from "../model/score.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn } from "../parallel/team.ts";
import { sidesOf } from "./sides.ts";

/** Random subsets of a tag's ranges to intersect, where some are outliers. */
const DRAWS = 10;
/** In χ²: the gain at which a tag's last descent ends. */
const CLOSELY = 1e-4;
/** A chunk of this many takes far longer than it takes to hand one out. */
const TAGS_A_CHUNK = 1024;
/** The tags that are asked for their side. */
const MOST_COMPANY = 100;

/** The plane of flat stations, and in nats what each side costs: below, then above. */
interface Lean {
  plane: Shape;
  dim: Dim;
  costs: number[];
}

interface Placing {
  likelihood: Portable;
  isStation: Uint8Array;
  points: Float64Array;
  rivalDistance: Float64Array;
  lean?: Lean;
  /** Whether the tags have places already, which are only to be improved. */
  isPolish: boolean;
}

const PLACE: Task<Placing, Multilaterator> = {
  name: "place tags",
  equip: (args) => multilateratorOf(likelihoodIn(args), args.points),
  work(args, chunk, multilaterator) {
    const { isStation, points, isPolish } = args;
    multilaterator.reseed();
    for (
      let node = chunk * TAGS_A_CHUNK;
      node < Math.min(isStation.length, (chunk + 1) * TAGS_A_CHUNK);
      node++
    ) {
      if (
        isStation[node] || !args.likelihood.network.free[node] || multilaterator.take(node) === 0
      ) continue;
      if (isPolish) multilaterator.polish(points, node, CLOSELY);
      else choosePlace(multilaterator, node, args);
    }
  },
};

export const TASKS = [PLACE];

function choosePlace(
  multilaterator: Multilaterator,
  node: number,
  { points, rivalDistance, lean }: Placing,
): void {
  const { found, costs, likelihood } = multilaterator;
  multilaterator.search(likelihood.noise.loss === "squared" ? 0 : DRAWS, true);
  let best = 0;
  for (let rank = 1; costs[rank] < Infinity; rank++) {
    if (
      costs[rank] / 2 + sideCost(lean, found, rank) < costs[best] / 2 + sideCost(lean, found, best)
    ) best = rank;
  }
  const own = sideCost(lean, found, best);
  rivalDistance[node] = 0;
  for (let rank = 0; costs[rank] < Infinity; rank++) {
    // Company never makes a tag located, and a side that the user has ruled out is no rival.
    const company = sideCost(lean, found, rank) - own;
    if (
      rank === best || company === Infinity ||
      !((costs[rank] - costs[best]) / 2 + Math.min(0, company) < RIVAL)
    ) continue;
    rivalDistance[node] = Math.max(rivalDistance[node], separation(found, rank, found, best));
  }
  if (own === Infinity) reflect(lean!.plane, lean!.dim, found, best);
  copyPoint(points, node, found, best);
}

function sideCost(lean: Lean | undefined, places: Float64Array, k: number): number {
  return lean ? lean.costs[Number(heightOver(lean.plane, lean.dim, places, k) > 0)] : 0;
}

/** The side that was asked for, or else the company of the tags as `fit` has them (Laplace's rule). */
export function leanOf({ network, points, model: { side } }: Fit): Lean | undefined {
  const sides = sidesOf(network, points);
  if (!sides || sides.groups.length === 0) return undefined;
  const asked = sides.groups.slice(0, MOST_COMPANY);
  const above = asked.filter((group) => sides.height(points, group) > 0).length;
  const costs = side
    ? side > 0 ? [Infinity, 0] : [0, Infinity]
    : [asked.length - above, above].map((count) => -Math.log(1 + count));
  return { plane: sides.plane, dim: sides.dim, costs };
}

/** Under the fit's noise. Returns how far from each tag a rival lies; with `isPolish`, nothing. */
export function placeTags(
  fit: Fit,
  isStation: Uint8Array,
  lean?: Lean,
  isPolish = false,
): Float64Array {
  const { likelihood, points, terms: { ranges: { team } } } = fit;
  const rivalDistance = team.floats(isPolish ? 0 : isStation.length);
  const args = { likelihood, isStation, points, rivalDistance, lean, isPolish };
  team.run(PLACE, args, chunksIn(isStation.length, TAGS_A_CHUNK));
  fit.measure();
  return rivalDistance;
}
