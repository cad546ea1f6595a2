/**
 * Turns repeated readings of a pair into one edge that no single wild reading can drag. Which of
 * those that disagree is right is only guessed here: see `search/repeats`.
 */

import {
  type Graph,
  graphFromPairs,
  groupByKey,
  indicesWhere,
  listAt,
  positionsIn,
} from "../linalg/lists.ts";
import { gather, median, PER_DEVIATION } from "../linalg/vector.ts";
import { type Edges, pickEdges } from "./network.ts";
import { teamForEdges } from "./stripes.ts";

/** In standard deviations: readings farther apart than this do not measure the same path. */
const DISAGREEMENT = 4.5;
/** With fewer repeated pairs than this, their differences do not show the noise. */
const ENOUGH_PAIRS = 5;
/**
 * As a share of their mean: where nothing shows the noise, two readings this far apart disagree.
 */
export const WILD_GAP = 0.1;
/** This many readings of a pair are a series, which shows its own noise. */
export const SERIES = 8;
/** Among however many sound pairs, one is taken to disagree with less than this chance. */
const FALSE_ALARM = 0.01;

export interface Merged extends Edges {
  graph: Graph;
  /** Each reading's edge, or −1. Default: that of its own number. */
  edgeOf?: Int32Array;
  /** Where pairs repeat: 1 for each reading that has no part in its edge. */
  rejected?: Uint8Array;
}

/** The gap in standard deviations that none of this many sound pairs is likely to have. */
export function widestAmong(pairs: number): number {
  return Math.sqrt(2 * Math.log(pairs / FALSE_ALARM));
}

/**
 * Readings of a node against itself are dropped. Pairs keep the order of their first reading. Once
 * a fit has told which readings are `wrong`, all others count, but for the strays of a series.
 */
export function mergeRepeats(count: number, readings: Edges, wrong?: Uint8Array): Merged {
  const graph = graphFromPairs(
    count,
    readings.from,
    readings.to,
    teamForEdges(readings.from.length),
  );
  if (isSimple(graph)) return { ...readings, graph };

  const first = firstReadings(graph);
  const firsts = indicesWhere(first.length, (e) => first[e] === e);
  const edges = pickEdges(readings, firsts);
  const numbers = positionsIn(firsts, first.length), edgeOf = first.map((e) => numbers[e] ?? -1);
  const merged: Merged = { ...edges, graph: graphFromPairs(count, edges.from, edges.to), edgeOf };
  const repeats = groupByKey(first.length, first);
  const groupOf = (e: number): Int32Array => listAt(repeats, firsts[e]);
  const repeated = indicesWhere(firsts.length, (e) => groupOf(e).length > 1);
  if (repeated.length === 0) return merged;

  merged.repeats = new Float64Array(firsts.length).fill(1);
  merged.scatter = new Float64Array(firsts.length);
  const rejected = merged.rejected = new Uint8Array(first.length).fill(1);
  for (const k of firsts) rejected[k] = 0;
  const disagree = disagreementAmong(readings, Array.from(repeated, groupOf));
  const lengthTo = new Float64Array(count).fill(NaN);
  const soundOf = (group: Int32Array, e: number): Int32Array => {
    const left = wrong ? group.filter((k) => !wrong[k]) : group;
    if (group.length >= SERIES) return coreOf(readings, left);
    if (wrong) return left;
    if (group.length > 2) return coreOf(readings, group, disagree);
    return readings.lower || !disagree(group[0], group[1])
      ? group
      : likelierOf(readings, group, triangleBounds(merged, e, lengthTo));
  };
  for (const e of repeated) {
    const group = groupOf(e), sound = soundOf(group, e);
    rejected[firsts[e]] = 1;
    for (const k of sound) rejected[k] = 0;
    average(readings, sound, merged, e);
    if (readings.lower) mergeBounds(readings, group, merged, e);
  }
  return merged;
}

/** Whether no list names a node twice, as a repeat or a node against itself does. */
function isSimple({ start, items }: Graph): boolean {
  const seenFrom = new Int32Array(start.length - 1).fill(-1);
  for (let node = 0, at = 0; node < seenFrom.length; node++) {
    for (const end = start[node + 1]; at < end; at++) {
      if (seenFrom[items[at]] === node) return false;
      seenFrom[items[at]] = node;
    }
  }
  return true;
}

/** For each reading, the first reading of its pair; −1 for a node against itself. */
function firstReadings({ start, items, edge }: Graph): Int32Array {
  const first = new Int32Array(items.length / 2).fill(-1);
  const seenAt = new Int32Array(start.length - 1).fill(-1);
  for (let node = 0; node + 1 < start.length; node++) {
    for (let at = start[node]; at < start[node + 1]; at++) {
      const other = items[at];
      if (other <= node) continue;
      if (seenAt[other] < start[node]) seenAt[other] = at;
      first[edge[at]] = edge[seenAt[other]];
    }
  }
  return first;
}

/** Whether two readings disagree. With `ifShown`, only where sigmas or other pairs show the noise. */
type Disagreement = (a: number, b: number, ifShown?: boolean) => boolean | undefined;

/** By their sigmas, or else by how far the first two readings of the `groups` differ. */
function disagreementAmong({ distance, sigma }: Edges, groups: Int32Array[]): Disagreement {
  const gap = (a: number, b: number): number => Math.abs(distance[a] - distance[b]);
  const share = (a: number, b: number): number => 2 * gap(a, b) / (distance[a] + distance[b]) || 0;
  // Copies show no noise.
  const pairs = groups.filter((group) => gap(group[0], group[1]) > 0);
  const isShown = pairs.length >= ENOUGH_PAIRS;
  const widest = Math.max(DISAGREEMENT, widestAmong(groups.length));
  const limit = (size: typeof gap): number =>
    isShown ? widest * PER_DEVIATION * median(pairs.map((group) => size(group[0], group[1]))) : 0;
  if (sigma) {
    const inSigmas = (a: number, b: number): number => gap(a, b) / Math.hypot(sigma[a], sigma[b]);
    const most = Math.max(widest, limit(inSigmas));
    return (a, b) => inSigmas(a, b) > most;
  }
  if (!isShown) return (a, b, ifShown) => ifShown ? undefined : share(a, b) > WILD_GAP;
  // The noise may be constant or proportional, so a gap must be large under both laws.
  const mostGap = limit(gap), mostShare = limit(share);
  return (a, b) => gap(a, b) > mostGap && share(a, b) > mostShare;
}

/**
 * The readings that agree with their weighted median. A few hardly show their own spread, so those
 * that do not `disagree` with the middle one stay too.
 */
function coreOf(readings: Edges, group: Int32Array, disagree?: Disagreement): Int32Array {
  const { distance, sigma } = readings;
  const centre = weightedMedian(group, distance, (k) => sigma ? sigma[k] ** -2 : 1);
  const miss = (k: number): number => Math.abs(distance[k] - centre) / (sigma ? sigma[k] : 1);
  const spread = PER_DEVIATION * median(Float64Array.from(group, miss));
  const reach = DISAGREEMENT * Math.max(spread, sigma ? 1 : 0);
  const middle = group.reduce((a, b) => miss(b) < miss(a) ? b : a);
  return group.filter((k) => !(miss(k) > reach) || disagree?.(k, middle, true) === false);
}

/** Sets edge e to the weighted mean of the readings. */
function average({ distance, sigma }: Edges, group: Int32Array, edges: Edges, e: number): void {
  const centre = distance[group[0]];
  let total = 0, shift = 0, squares = 0, heaviest = 0;
  for (const k of group) {
    const weight = sigma ? sigma[k] ** -2 : 1;
    total += weight;
    shift += weight * (distance[k] - centre);
    squares += weight * (distance[k] - centre) ** 2;
    heaviest = Math.max(heaviest, weight);
  }
  edges.distance[e] = centre + shift / total;
  if (edges.sigma) edges.sigma[e] = heaviest ** -0.5;
  // Identical values are one reading written twice, and gain no precision.
  if (squares === 0) return;
  edges.repeats![e] = total / heaviest;
  edges.scatter![e] = Math.sqrt(
    Math.max(0, squares - shift ** 2 / total) / heaviest / (group.length - 1),
  );
}

function weightedMedian(
  group: Int32Array,
  values: Float64Array,
  weightOf: (k: number) => number,
): number {
  const sorted = group.toSorted((a, b) => values[a] - values[b]);
  let left = sorted.reduce((sum, k) => sum + weightOf(k), 0) / 2, at = 0;
  while ((left -= weightOf(sorted[at])) > 0) at++;
  return left === 0 ? (values[sorted[at]] + values[sorted[at + 1]]) / 2 : values[sorted[at]];
}

function mergeBounds({ lower, upper }: Edges, group: Int32Array, edges: Edges, e: number): void {
  const plain = group.every((k) => lower![k] === upper![k]);
  const closed = gather(upper!, group).filter(Number.isFinite);
  edges.lower![e] = plain ? edges.distance[e] : median(gather(lower!, group));
  edges.upper![e] = plain ? edges.distance[e] : closed.length > 0 ? median(closed) : Infinity;
  edges.distance[e] = Math.min(Math.max(edges.distance[e], edges.lower![e]), edges.upper![e]);
}

/**
 * Two readings cannot outvote each other. The first guess is the shorter, since a blocked path reads
 * long, unless the other lies nearer to the bounds.
 */
function likelierOf({ distance }: Edges, pair: Int32Array, [low, high]: number[]): Int32Array {
  const doubt = (k: number): number => Math.max(0, low - distance[k], distance[k] - high);
  return pair.toSorted((a, b) => doubt(a) - doubt(b) || distance[a] - distance[b]).subarray(0, 1);
}

/** What the triangles on an edge allow its length to be. `lengthTo` is scratch, all NaN. */
function triangleBounds(
  edges: Merged,
  e: number,
  lengthTo: Float64Array,
): number[] {
  const { start, items, edge } = edges.graph;
  const p = edges.from[e];
  const q = edges.to[e];
  let low = 0, high = Infinity;
  for (let at = start[p]; at < start[p + 1]; at++) lengthTo[items[at]] = edges.distance[edge[at]];
  for (let at = start[q]; at < start[q + 1]; at++) {
    const first = lengthTo[items[at]], second = edges.distance[edge[at]];
    if (Number.isNaN(first)) continue;
    low = Math.max(low, Math.abs(first - second));
    high = Math.min(high, first + second);
  }
  for (let at = start[p]; at < start[p + 1]; at++) lengthTo[items[at]] = NaN;
  return [low, high];
}
