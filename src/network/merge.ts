/** Turns repeated readings of a pair into one edge that no single wild reading can drag. */

import {
  type Graph,
  graphFromPairs,
  groupByKey,
  indicesWhere,
  listAt,
  positionsIn,
} from "../linalg/lists.ts";
import { gather, median } from "../linalg/vector.ts";
import { type Edges, pickEdges } from "./network.ts";
import { teamForEdges } from "./stripes.ts";

/** In standard deviations: readings farther apart than this do not measure the same path. */
const DISAGREEMENT = 4.5;
/** A standard deviation over the median absolute deviation, for Gaussian noise. */
const PER_DEVIATION = 1.4826;
/** With fewer repeated pairs than this, their differences do not show the noise. */
const ENOUGH_PAIRS = 5;
/**
 * As a share of their mean: where nothing shows the noise, two readings this far apart disagree.
 */
const WILD_GAP = 0.1;

export interface Merged extends Edges {
  graph: Graph;
  /** Each reading's edge, or −1. Default: that of its own number. */
  edgeOf?: Int32Array;
}

/** Readings of a node against itself are dropped. Pairs keep the order of their first reading. */
export function mergeRepeats(count: number, readings: Edges): Merged {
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
  const merged = { ...edges, graph: graphFromPairs(count, edges.from, edges.to), edgeOf };
  const repeats = groupByKey(first.length, first);
  const groupOf = (e: number): Int32Array => listAt(repeats, firsts[e]);
  const repeated = indicesWhere(firsts.length, (e) => groupOf(e).length > 1);
  if (repeated.length === 0) return merged;

  merged.repeats = new Float64Array(firsts.length).fill(1);
  merged.scatter = new Float64Array(firsts.length);
  const twice = readings.lower ? [] : [...repeated.filter((e) => groupOf(e).length === 2)];
  const disagree = disagreementAmong(readings, twice.map(groupOf));
  const disputed = new Set(twice.filter((e) => disagree(groupOf(e))));
  for (const e of repeated) {
    if (!disputed.has(e)) averageCore(readings, groupOf(e), merged, e);
    if (readings.lower) mergeBounds(readings, groupOf(e), merged, e);
  }
  const lengthTo = new Float64Array(count).fill(NaN);
  for (const e of disputed) keepBoth(readings, groupOf(e), merged, e, lengthTo);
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

/** A test of two readings: by their sigmas, or else by how far the other `pairs` differ. */
function disagreementAmong(
  { distance, sigma }: Edges,
  pairs: Int32Array[],
): (pair: Int32Array) => boolean {
  const gap = ([a, b]: Int32Array): number => Math.abs(distance[a] - distance[b]);
  const share = (pair: Int32Array): number =>
    2 * gap(pair) / (distance[pair[0]] + distance[pair[1]]) || 0;
  const limit = (size: (pair: Int32Array) => number, otherwise: number): number =>
    pairs.length < ENOUGH_PAIRS
      ? otherwise
      : DISAGREEMENT * PER_DEVIATION * median(pairs.map(size));
  if (sigma) {
    const inSigmas = (pair: Int32Array): number =>
      gap(pair) / Math.hypot(sigma[pair[0]], sigma[pair[1]]);
    const most = Math.max(DISAGREEMENT, limit(inSigmas, 0));
    return (pair) => inSigmas(pair) > most;
  }
  // The noise may be constant or proportional, so a gap must be large under both laws.
  const mostGap = limit(gap, 0), mostShare = limit(share, WILD_GAP);
  return (pair) => gap(pair) > mostGap && share(pair) > mostShare;
}

/** The weighted mean of the readings that agree with their weighted median. */
function averageCore(readings: Edges, group: Int32Array, edges: Edges, e: number): void {
  const { distance, sigma } = readings;
  const weightOf = (k: number): number => sigma ? sigma[k] ** -2 : 1;
  const centre = weightedMedian(group, distance, weightOf);
  const miss = (k: number): number => Math.abs(distance[k] - centre) * Math.sqrt(weightOf(k));
  const spread = PER_DEVIATION * median(Float64Array.from(group, miss));
  const reach = DISAGREEMENT * Math.max(spread, sigma ? 1 : 0);
  let total = 0, shift = 0, squares = 0, heaviest = 0, kept = 0;
  for (const k of group) {
    if (miss(k) > reach) continue;
    kept++;
    total += weightOf(k);
    shift += weightOf(k) * (distance[k] - centre);
    squares += miss(k) ** 2;
    heaviest = Math.max(heaviest, weightOf(k));
  }
  edges.distance[e] = centre + shift / total;
  if (edges.sigma) edges.sigma[e] = heaviest ** -0.5;
  // Identical values are one reading written twice, and gain no precision.
  if (squares === 0) return;
  edges.repeats![e] = total / heaviest;
  edges.scatter![e] = Math.sqrt(Math.max(0, squares - shift ** 2 / total) / heaviest / (kept - 1));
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
 * Two readings cannot outvote each other, so the fit chooses. It starts from the shorter, since a
 * blocked path reads long, unless the triangles on the edge suit the longer one better.
 */
function keepBoth(
  { distance, sigma }: Edges,
  pair: Int32Array,
  edges: Merged,
  e: number,
  lengthTo: Float64Array,
): void {
  const [low, high] = triangleBounds(edges, e, lengthTo);
  const doubt = (k: number): number => Math.max(0, low - distance[k], distance[k] - high);
  const [first, second] = pair.toSorted((a, b) => doubt(a) - doubt(b) || distance[a] - distance[b]);
  edges.distance[e] = distance[first];
  (edges.second ??= new Float64Array(edges.from.length).fill(NaN))[e] = distance[second];
  if (!sigma) return;
  edges.sigma![e] = sigma[first];
  (edges.secondSigma ??= new Float64Array(edges.from.length))[e] = sigma[second];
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
