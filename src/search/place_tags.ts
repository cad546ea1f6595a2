/**
 * Puts each tag of a star in its best place, with the stations held, and finds its alternative
 * solutions.
 */

import type { Fit } from "../fit/fit.ts";
import { multilateratorOf } from "../kinds/mod.ts";
import { heightOver, reflect, type Shape } from "../linalg/rigid.ts";
import { copyPoint, type Dim, separation } from "../linalg/small.ts";
import { Multilaterator } from "../locate/multilaterate.ts";
import type { Likelihood } from "../model/likelihood.ts";
import { ALTERNATIVE } from "../model/score.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn } from "../parallel/team.ts";
import { type Alternatives, noAlternatives, offerPlace } from "./alternatives.ts";
import { SIDE_SAMPLE, sidesOf } from "./sides.ts";

/** Random subsets of a tag's ranges to intersect, where some are outliers. */
const DRAWS = 10;
/** In χ² for each reading: noise does not leave a tag's best place so costly. */
const ASTRAY = 3;
/** In χ²: the gain at which a tag's last descent ends. */
const CLOSELY = 1e-4;
/** A chunk of this many takes far longer than it takes to hand one out. */
const TAGS_A_CHUNK = 1024;

/** The plane of flat stations, and in nats what each side costs: below, then above. */
interface SidePrior {
  plane: Shape;
  dim: Dim;
  costs: number[];
}

interface Placing {
  likelihood: Likelihood;
  isStation: Uint8Array;
  points: Float64Array;
  alternatives: Alternatives;
  sidePrior?: SidePrior;
  /** Whether the tags have places already, which are only to be improved. */
  isPolish: boolean;
}

const PLACE: Task<Placing, Multilaterator> = {
  name: "place tags",
  equip: ({ likelihood, points }) => multilateratorOf(likelihood, points),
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
  { points, alternatives, sidePrior }: Placing,
): void {
  const { found, costs, likelihood } = multilaterator;
  multilaterator.search(likelihood.noise.loss === "squared" ? 0 : DRAWS, true);
  // Under the squared loss nothing was drawn, and readings of uneven weight can have led both
  // starts astray.
  if (likelihood.noise.loss === "squared" && costs[0] > ASTRAY * multilaterator.count) {
    multilaterator.search(DRAWS);
  }
  let best = 0;
  for (let rank = 1; costs[rank] < Infinity; rank++) {
    if (
      costs[rank] / 2 + sideCost(sidePrior, found, rank) <
        costs[best] / 2 + sideCost(sidePrior, found, best)
    ) best = rank;
  }
  const own = sideCost(sidePrior, found, best);
  for (let rank = 0; costs[rank] < Infinity; rank++) {
    // The side prior never makes a tag located, and a side that the user has ruled out is no
    // alternative solution.
    const sideCostRise = sideCost(sidePrior, found, rank) - own;
    if (
      rank === best || sideCostRise === Infinity ||
      !((costs[rank] - costs[best]) / 2 + Math.min(0, sideCostRise) < ALTERNATIVE)
    ) continue;
    offerPlace(alternatives, node, separation(found, rank, found, best), found, rank);
  }
  if (own === Infinity) reflect(sidePrior!.plane, sidePrior!.dim, found, best);
  copyPoint(points, node, found, best);
}

function sideCost(sidePrior: SidePrior | undefined, places: Float64Array, k: number): number {
  return sidePrior
    ? sidePrior.costs[Number(heightOver(sidePrior.plane, sidePrior.dim, places, k) > 0)]
    : 0;
}

/**
 * The side that was asked for, or else a prior from the sides that the tags of `fit` are on
 * (Laplace's rule).
 */
export function sidePriorOf({ network, points, model: { side } }: Fit): SidePrior | undefined {
  const sides = sidesOf(network, points);
  if (!sides || sides.groups.length === 0) return undefined;
  const asked = sides.groups.slice(0, SIDE_SAMPLE);
  const above = asked.filter((group) => sides.height(points, group) > 0).length;
  const costs = side
    ? side > 0 ? [Infinity, 0] : [0, Infinity]
    : [asked.length - above, above].map((count) => -Math.log(1 + count));
  return { plane: sides.plane, dim: sides.dim, costs };
}

/** Under the fit's noise. With `isPolish`, it finds no alternatives. */
export function placeTags(
  fit: Fit,
  isStation: Uint8Array,
  sidePrior?: SidePrior,
  isPolish = false,
): Alternatives {
  const { likelihood, points, terms: { ranges: { team } } } = fit;
  const alternatives = noAlternatives(isPolish ? 0 : isStation.length, team);
  const args = { likelihood, isStation, points, alternatives, sidePrior, isPolish };
  team.run(PLACE, args, chunksIn(isStation.length, TAGS_A_CHUNK));
  fit.measure();
  return alternatives;
}
