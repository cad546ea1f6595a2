/** Turns repeated readings of a pair into one edge that no single wild reading can drag. */

import { type Graph, graphFromPairs, groupByKey, indicesWhere, listAt } from "../linalg/lists.ts";
import { gather, median } from "../linalg/vector.ts";
import { type Edges, pickEdges } from "./network.ts";

/** Readings of a node against itself are dropped. Pairs keep the order of their first reading. */
export function mergeRepeats(count: number, readings: Edges): Edges & { graph: Graph } {
  const graph = graphFromPairs(count, readings.from, readings.to);
  const first = firstReadings(graph);
  const firsts = indicesWhere(first.length, (e) => first[e] === e);
  if (firsts.length === first.length) return { ...readings, graph };

  const edges = pickEdges(readings, firsts);
  const repeats = groupByKey(first.length, first);
  const merged = { ...edges, graph: graphFromPairs(count, edges.from, edges.to) };
  const twice: number[] = [], gaps: number[] = [];
  firsts.forEach((reading, e) => {
    if (repeats.start[reading + 1] - repeats.start[reading] === 1) return;
    const group = listAt(repeats, reading);
    const { distance, lower, upper } = readings;
    if (group.length === 2) {
      const a = distance[group[0]], b = distance[group[1]];
      edges.distance[e] = a;
      gaps.push(Math.abs(a - b) / (a + b || 1));
      twice.push(e);
      if (a === b && !lower) return;
    }
    averageCore(readings, group, edges, e);
    if (!lower || !upper) return;
    const plain = group.every((k) => lower[k] === upper[k]);
    edges.lower![e] = plain ? edges.distance[e] : median(gather(lower, group));
    edges.upper![e] = plain ? edges.distance[e] : commonUpper(gather(upper, group));
    edges.distance[e] = Math.min(Math.max(edges.distance[e], edges.lower![e]), edges.upper![e]);
  });

  // Two readings cannot outvote each other, so where they disagree wildly the network decides.
  const wild = Math.max(0.02, gaps.length >= 5 ? Math.min(0.4, 8 * median(gaps)) : 0.15);
  const typical = median(edges.distance);
  const lengthTo = new Float64Array(count).fill(NaN);
  twice.forEach((e, k) => {
    if (gaps[k] <= wild || readings.lower) return;
    const both = listAt(repeats, firsts[e]);
    const [low, high] = triangleBounds(merged, e, lengthTo);
    const doubt = (d: number): number =>
      Math.max(0, low - d, d - high) / typical + 1e-3 * Math.abs(Math.log(d / typical));
    const kept =
      both[doubt(readings.distance[both[0]]) <= doubt(readings.distance[both[1]]) ? 0 : 1];
    edges.distance[e] = readings.distance[kept];
    if (edges.sigma) edges.sigma[e] = readings.sigma![kept];
  });
  return merged;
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

/** The weighted mean of the readings within three robust standard deviations of their median. */
function averageCore(readings: Edges, group: Int32Array, edges: Edges, e: number): void {
  const values = gather(readings.distance, group);
  const centre = median(values);
  const reach = 4.5 * median(values.map((value) => Math.abs(value - centre)));
  let total = 0, shift = 0, heaviest = 0;
  values.forEach((value, k) => {
    if (Math.abs(value - centre) > reach) return;
    const weight = readings.sigma ? readings.sigma[group[k]] ** -2 : 1;
    total += weight;
    shift += weight * (value - centre);
    heaviest = Math.max(heaviest, weight);
  });
  edges.distance[e] = centre + shift / total;
  // Identical values are one reading written twice, and gain no precision.
  if (edges.sigma) edges.sigma[e] = (reach > 0 ? total : heaviest) ** -0.5;
}

function commonUpper(bounds: Float64Array): number {
  const finite = bounds.filter(Number.isFinite);
  return finite.length > 0 ? median(finite) : Infinity;
}

/** What the triangles on an edge allow its length to be. `lengthTo` is scratch, all NaN. */
function triangleBounds(
  edges: Edges & { graph: Graph },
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
