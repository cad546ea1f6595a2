/** Threads each tag's path through the places of its rounds, and finds the other ways through. */

import type { Fit } from "../fit/fit.ts";
import { kindOf, likelihoodOf, stationsOf } from "../kinds/mod.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { heightOver, reflect } from "../linalg/rigid.ts";
import { copyPoint, separation } from "../linalg/small.ts";
import { MOST_PLACES } from "../locate/multilaterate.ts";
import type { Likelihood } from "../model/likelihood.ts";
import { excessOnEdges, wholeNoise } from "../model/model.ts";
import {
  freeAxes,
  holdKnown,
  joinsTags,
  type Network,
  onOnePath,
  stationCount,
} from "../network/network.ts";
import { teamOf } from "../network/stripes.ts";
import { SOLO } from "../parallel/team.ts";
import { type Alternatives, noAlternatives, offerPlace } from "../search/alternatives.ts";
import { sidesOf } from "../search/sides.ts";
import { findAllPlaces, type Places, placesFor, type Side } from "./places.ts";
import { alternativeGap, cheapestOf, extendWays, strideOf } from "./ways.ts";

/** Its alternatives are where other likely ways pass. */
export interface Branches extends Alternatives {
  /** The likeliest way, and between its rounds a straight line. */
  points: Float64Array;
  /** The fixes from which the likeliest way is such an alternative solution. */
  astray: Uint8Array;
  /** By tag, the typical step in one round. */
  strides: Map<number, number>;
  /** Each fix's are in the row of its node. */
  places: Places;
}

/** A step of this many typical ones is a leap. */
const LEAP = 5;
/** A path is carried on for this many rounds beyond those that place it. */
export const CARRIED = 6;

/** With `tie`, exactly flat anchors give the side above where none is asked for. */
export function sideOf({ network, points, model }: Fit, tie: boolean): Side | undefined {
  const sides = model.side || tie ? sidesOf(network, points) : null;
  const sign = model.side ?? Number(sides?.isExact);
  if (!sides || !sign) return undefined;
  // It may outlast the network's scratch.
  const { centre, axes, spread } = sides.plane;
  const plane = { centre: centre.slice(), axes: axes.slice(), spread: spread.slice() };
  return { plane, dim: sides.dim, sign };
}

/**
 * A path that comes near the anchors' plane can slip through it, and would go on as its mirror
 * image.
 */
export function keepSide(fit: Fit, side?: Side): void {
  if (!side) return;
  const { network, points } = fit, { plane, dim, sign } = side;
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
  const { network, network: { count } } = fit, { tag } = network.paths!;
  const team = teamOf(network), places = placesFor(count, team);
  const found: Branches = {
    points: team.copy(fit.points),
    ...noAlternatives(count),
    astray: new Uint8Array(count),
    strides: new Map(),
    places,
  };
  const placed = stationsOf(network)!, isInTurn = joinsTags(network);
  const stretch = {
    likelihood: likelihoodAtFixes(fit),
    points: found.points,
    places,
    placed,
    side,
  };
  const behind = new Float64Array(places.ways.length);
  if (!isInTurn) {
    const end = tag.findLastIndex((own) => own >= 0) + 1;
    findAllPlaces({ ...stretch, first: stationCount(network), end }, team);
  }
  let waiting = [...indicesWhere(count, (node) => !placed[node] && tag[node] !== tag[node - 1])];
  for (let before = Infinity; waiting.length < before;) {
    before = waiting.length;
    waiting = waiting.filter((first) => {
      let end = first, rounds: number[] = [];
      while (tag[end] === tag[first]) end++;
      if (isInTurn) findAllPlaces({ ...stretch, first, end }, SOLO);
      for (let node = first; node < end; node++) if (places.count[node]) rounds.push(node);
      found.alternativeDistance.fill(rounds.length > 0 ? 0 : Infinity, first, end);
      if (rounds.length === 0) return true;
      for (let count = Infinity; rounds.length < count;) {
        const stride = strideOf(places, rounds);
        found.strides.set(tag[first], stride);
        thread(rounds, stride, fit.points, behind, found);
        count = rounds.length;
        rounds = withoutExcursions(rounds, found, stride);
      }
      fillBetween(rounds, first, end, network, found);
      placed.fill(1, first, end);
      return false;
    });
  }
  holdKnown(network, found.points);
  team.release();
  return found;
}

/**
 * Of the readings with their lasting errors, as they would have been at the times of their fixes.
 */
export function likelihoodAtFixes(fit: Fit): Likelihood {
  const { network, terms: { ranges } } = fit, distance = excessOnEdges(fit);
  for (let e = 0; e < distance.length; e++) {
    distance[e] = network.distance[e] + ranges.lastingOf(e) - distance[e];
  }
  moveToFixes(fit, distance);
  return likelihoodOf({ ...network, distance }, wholeNoise(fit));
}

/** Turns `readings` into what they would have been of the plain distances from their fixes. */
export function moveToFixes(
  { network: { from, to }, points, length, likelihood }: Fit,
  readings: Float64Array,
): void {
  for (let e = 0; e < readings.length; e++) {
    const plain = separation(points, from[e], points, to[e]);
    readings[e] = likelihood.moved(readings[e], length[e], plain);
  }
}

/**
 * Viterbi's recursion from both ends gives the cost of the best way through each place. `totals` is
 * room for those.
 */
function thread(
  rounds: number[],
  stride: number,
  fitted: Float64Array,
  totals: Float64Array,
  found: Branches,
): void {
  const { places, alternativeDistance } = found, { ways, costs, points } = places;
  const last = rounds.length - 1;
  for (let k = 0; k <= last; k++) {
    extendWays(places, ways, k > 0 ? rounds[k - 1] : -1, rounds[k], stride);
    extendWays(places, totals, k > 0 ? rounds[last - k + 1] : -1, rounds[last - k], stride);
  }
  for (const node of rounds) {
    const first = MOST_PLACES * node, end = first + places.count[node];
    for (let p = first; p < end; p++) totals[p] += ways[p] - costs[p];
    const best = cheapestOf(places, node, totals);
    copyPoint(found.points, node, points, best);
    alternativeDistance[node] = 0;
    for (let p = first; p < end; p++) {
      const gap = alternativeGap(places, p, totals, fitted, node, stride);
      offerPlace(found, node, gap, points, p);
      if (p === best) found.astray[node] = Number(gap > 0);
    }
  }
  for (const order of [rounds, rounds.toReversed()]) {
    for (let k = 1; k <= last; k++) {
      if (!places.isMerged[order[k]] || alternativeDistance[order[k]]) continue;
      offerPlace(found, order[k], alternativeDistance[order[k - 1]]);
    }
  }
}

/**
 * Two wild readings in one round put all its places far off. A way that leaps there and is back
 * within a few rounds is better off without those rounds.
 */
function withoutExcursions(
  rounds: number[],
  { points, places: { time } }: Branches,
  stride: number,
): number[] {
  const gap = (j: number, k: number): number => separation(points, rounds[j], points, rounds[k]);
  const kept = [rounds[0]];
  for (let k = 1; k < rounds.length; kept.push(rounds[k++])) {
    const leap = gap(k - 1, k), last = Math.min(rounds.length - 1, k + CARRIED);
    if (leap < LEAP * stride * Math.max(1, time[rounds[k]] - time[rounds[k - 1]])) continue;
    let back = k + 1;
    while (back <= last && gap(k - 1, back) > leap / 2) back++;
    if (back <= last) k = back;
  }
  return kept;
}

/** A round with too few ranges follows its neighbours, in its place and in its doubts. */
function fillBetween(
  rounds: number[],
  first: number,
  end: number,
  network: Network,
  { points, alternativeDistance, alternativePlace, astray }: Branches,
): void {
  const { time } = network.paths!;
  for (let node = first, k = 0; node < end; node++) {
    if (rounds[k] === node && ++k) continue;
    const p = rounds[Math.max(0, k - 1)], q = rounds[k] ?? rounds[k - 1];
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
