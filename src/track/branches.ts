/** Threads each tag's path through the places of its rounds, and finds the other ways through. */

import type { Fit } from "../fit/fit.ts";
import { kindOf, likelihoodOf, multilateratorOf } from "../kinds/mod.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { heightOver, reflect } from "../linalg/rigid.ts";
import { copyPoint, separation } from "../linalg/small.ts";
import { median } from "../linalg/vector.ts";
import type { Likelihood } from "../model/likelihood.ts";
import { excessOnEdges, wholeNoise } from "../model/model.ts";
import { ALTERNATIVE } from "../model/score.ts";
import { freeAxes, holdKnown, type Network, onOnePath } from "../network/network.ts";
import { type Alternatives, noAlternatives, offerPlace } from "../search/alternatives.ts";
import { sidesOf } from "../search/sides.ts";
import { nearestOf, type Places, placesOf, type Side, stepCosts, type Ways } from "./places.ts";

/** Its alternatives are where other likely ways pass. */
export interface Branches extends Alternatives {
  /** The likeliest way, and between its rounds a straight line. */
  points: Float64Array;
  /** The fixes from which the likeliest way is such an alternative solution. */
  astray: Uint8Array;
  /** By tag, the typical step in one round. */
  strides: Map<number, number>;
  /** By tag, the ways to its last round that has places. */
  ends: Map<number, Ways>;
}

/** Within this many typical steps, a place is noise and no other way. */
const NEAR = 3;
/** A step of this many typical ones is a leap. */
const LEAP = 5;
/** A path is carried on for this many rounds beyond those that place it. */
export const CARRIED = 6;
/** In median ranges: gives a tag that stands still, with exact ranges, a step too. */
const LEAST_STRIDE = 1e-6;

/** With `tie`, exactly flat anchors give the side above where none is asked for. */
export function sideOf({ network, points, model }: Fit, tie: boolean): Side | undefined {
  const sides = model.side || tie ? sidesOf(network, points) : null;
  const sign = model.side ?? Number(sides?.isExact);
  return sides && sign ? { sides, sign } : undefined;
}

/**
 * A path that comes near the anchors' plane can slip through it, and would go on as its mirror
 * image.
 */
export function keepSide(fit: Fit, side?: Side): void {
  if (!side) return;
  const { network, points } = fit, { sides: { plane, dim }, sign } = side;
  const strays = indicesWhere(
    network.count,
    (node) => network.paths!.tag[node] >= 0 && sign * heightOver(plane, dim, points, node) < 0,
  );
  if (strays.length === 0) return;
  for (const node of strays) reflect(plane, dim, points, node);
  holdKnown(network, points);
  fit.measure();
}

/** The stations stand where the fit has them. Tags that are placed then help to place others. */
export function branchesOf(fit: Fit, side?: Side): Branches {
  const { count, paths } = fit.network;
  const found: Branches = {
    points: fit.points.slice(),
    ...noAlternatives(count),
    astray: new Uint8Array(count),
    strides: new Map(),
    ends: new Map(),
  };
  const multilaterator = multilateratorOf(likelihoodAtFixes(fit), found.points);
  const placed = Uint8Array.from(paths!.tag, (tag) => Number(tag < 0));
  let waiting = [
    ...indicesWhere(count, (node) => !placed[node] && !onOnePath(paths!, node, node - 1)),
  ];
  for (let before = Infinity; waiting.length < before;) {
    before = waiting.length;
    waiting = waiting.filter((first) => {
      const rounds: Places[] = [];
      let end = first;
      for (; onOnePath(paths!, first, end); end++) {
        const places = placesOf(multilaterator, end, placed, side, rounds.at(-1));
        if (places) rounds.push(places);
      }
      found.alternativeDistance.fill(rounds.length > 0 ? 0 : Infinity, first, end);
      if (rounds.length === 0) return true;
      const tag = paths!.tag[first];
      let kept = rounds;
      for (let count = Infinity; kept.length < count;) {
        thread(tag, kept, fit.points, found);
        count = kept.length;
        kept = withoutExcursions(kept, found.points, found.strides.get(tag)!);
      }
      fillBetween(kept, first, end, fit.network, found);
      placed.fill(1, first, end);
      return false;
    });
  }
  holdKnown(fit.network, found.points);
  return found;
}

/**
 * Of the readings with their lasting errors, as they would have been at the times of their fixes.
 */
export function likelihoodAtFixes(fit: Fit): Likelihood {
  const { network, terms: { ranges } } = fit, excess = excessOnEdges(fit);
  const distance = atFixes(
    fit,
    network.distance.map((value, e) => value + ranges.lastingOf(e) - excess[e]),
  );
  return likelihoodOf({ ...network, distance }, wholeNoise(fit));
}

/** What `readings` would have been of the plain distances from their fixes. */
export function atFixes(
  { network: { from, to }, points, length, likelihood }: Fit,
  readings: Float64Array,
): Float64Array {
  return readings.map((reading, e) =>
    likelihood.moved(reading, length[e], separation(points, from[e], points, to[e]))
  );
}

/** Viterbi's recursion from both ends gives the cost of the best way through each place. */
function thread(tag: number, rounds: Places[], fitted: Float64Array, found: Branches): void {
  const steps = rounds.slice(1).map((next, k) =>
    nearestOf(next, rounds[k].points, 0)[0] / Math.max(1, next.time - rounds[k].time)
  );
  const stride = Math.max(LEAST_STRIDE, median(steps) || 0);
  const plus = (a: number[], b: number[]): number[] => a.map((cost, rank) => cost + b[rank]);
  const ahead = [rounds[0].costs];
  for (let k = 1; k < rounds.length; k++) {
    ahead[k] = plus(rounds[k].costs, stepCosts(rounds[k - 1], ahead[k - 1], rounds[k], stride));
  }
  let behind = rounds.at(-1)!.costs.map(() => 0);
  for (let k = rounds.length - 1; k >= 0; k--) {
    const places = rounds[k], { node } = places, totals = plus(ahead[k], behind);
    const best = totals.indexOf(Math.min(...totals));
    copyPoint(found.points, node, places.points, best);
    const gaps = alternativeGaps(places, totals, fitted, stride);
    found.alternativeDistance[node] = 0;
    gaps.forEach((gap, rank) => offerPlace(found, node, gap, places.points, rank));
    found.astray[node] = Number(gaps[best] > 0);
    if (k > 0) behind = stepCosts(places, plus(places.costs, behind), rounds[k - 1], stride);
  }
  for (const order of [rounds, rounds.toReversed()]) {
    order.forEach(({ node, isMerged }, k) => {
      if (isMerged && k > 0 && !found.alternativeDistance[node]) {
        offerPlace(found, node, found.alternativeDistance[order[k - 1].node]);
      }
    });
  }
  const places = rounds.at(-1)!;
  found.strides.set(tag, stride);
  found.ends.set(tag, {
    places,
    costs: ahead.at(-1)!,
    alternative: found.alternativeDistance[places.node],
  });
}

/**
 * Two wild readings in one round put all its places far off. A way that leaps there and is back
 * within a few rounds is better off without those rounds.
 */
function withoutExcursions(rounds: Places[], points: Float64Array, stride: number): Places[] {
  const gap = (j: number, k: number): number =>
    separation(points, rounds[j].node, points, rounds[k].node);
  const kept = [rounds[0]];
  for (let k = 1; k < rounds.length; kept.push(rounds[k++])) {
    const leap = gap(k - 1, k), last = Math.min(rounds.length - 1, k + CARRIED);
    if (leap < LEAP * stride * Math.max(1, rounds[k].time - rounds[k - 1].time)) continue;
    let back = k + 1;
    while (back <= last && gap(k - 1, back) > leap / 2) back++;
    if (back <= last) k = back;
  }
  return kept;
}

/**
 * For each place, its distance from the fitted one if it is an alternative solution, and else 0.
 */
export function alternativeGaps(
  places: Places,
  totals: number[],
  fitted: Float64Array,
  stride: number,
): number[] {
  const limit = Math.min(...totals) + ALTERNATIVE, [, own] = nearestOf(places, fitted, places.node);
  return totals.map((total, rank) => {
    const gap = separation(places.points, rank, fitted, places.node);
    return rank !== own && total < limit && gap > NEAR * stride ? gap : 0;
  });
}

/** A round with too few ranges follows its neighbours, in its place and in its doubts. */
function fillBetween(
  rounds: Places[],
  first: number,
  end: number,
  network: Network,
  { points, alternativeDistance, alternativePlace, astray }: Branches,
): void {
  const { time } = network.paths!;
  for (let node = first, k = 0; node < end; node++) {
    if (rounds[k]?.node === node && ++k) continue;
    const p = rounds[Math.max(0, k - 1)].node, q = (rounds[k] ?? rounds[k - 1]).node;
    const share = p === q ? 0 : (time[node] - time[p]) / (time[q] - time[p]);
    for (let axis = 0; axis < 3; axis++) {
      points[3 * node + axis] = (1 - share) * points[3 * p + axis] + share * points[3 * q + axis];
    }
    const wait = Math.min(Math.abs(time[node] - time[p]), Math.abs(time[node] - time[q]));
    const isAdrift = wait > CARRIED + 0.5 && (p === q || maySwing(network, node));
    alternativeDistance[node] = isAdrift
      ? Infinity
      : Math.max(alternativeDistance[p], alternativeDistance[q]);
    alternativePlace[3 * node] = NaN;
    astray[node] = astray[p] | astray[q];
  }
}

/** With too few partners a path can swing about them, which taut ranges hide from its error. */
function maySwing(network: Network, node: number): boolean {
  const { graph, free, paths } = network, { time } = paths!, partners = new Set<number>();
  for (let other = node - CARRIED; other <= node + CARRIED; other++) {
    if (!onOnePath(paths!, node, other) || Math.abs(time[other] - time[node]) > CARRIED) continue;
    for (const partner of listAt(graph, other)) {
      partners.add(paths!.tag[partner] < 0 ? partner : -1 - paths!.tag[partner]);
    }
  }
  return partners.size <= freeAxes(free[node]) + kindOf(network).ownUnknowns;
}
