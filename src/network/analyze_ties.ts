import { type Graph, indicesWhere, listAt } from "../linalg/lists.ts";
import type { Points, Ranges } from "./types.ts";

export interface Ties {
  /** One entry a reading, so a neighbour may repeat. */
  graph: Graph;
  /** How many coordinates of each node are unknown: 0 for an anchor. */
  unknowns: Uint8Array;
  /** Distinct neighbours, and how many of those are anchors. */
  degree: Int32Array;
  anchorDegree: Int32Array;
}

/** A sensor with too few neighbours for a single position. */
export interface WeakNode {
  id: string;
  neighbours: number;
  needed: number;
  /** Nearby nodes to which new ranges would make up the shortfall. */
  measureTo: string[];
}

/** Bounds the search for nearby nodes around a hub. */
const MOST_CANDIDATES = 200;

export function tiesOf(graph: Graph, { ids, dim, coordinates }: Points): Ties {
  const unknowns = new Uint8Array(ids.length);
  coordinates.forEach((value, k) => unknowns[Math.floor(k / dim)] += Number(Number.isNaN(value)));
  const degree = new Int32Array(ids.length), anchorDegree = new Int32Array(ids.length);
  const seenFrom = new Int32Array(ids.length).fill(-1);
  for (let node = 0; node < ids.length; node++) {
    seenFrom[node] = node;
    for (let at = graph.start[node]; at < graph.start[node + 1]; at++) {
      const other = graph.items[at];
      if (seenFrom[other] === node) continue;
      seenFrom[other] = node;
      degree[node]++;
      if (unknowns[other] === 0) anchorDegree[node]++;
    }
  }
  return { graph, unknowns, degree, anchorDegree };
}

export function countPairs(
  { unknowns, degree, anchorDegree }: Ties,
): { sensorSensor: number; sensorAnchor: number; anchorAnchor: number } {
  const pairs = { sensorSensor: 0, sensorAnchor: 0, anchorAnchor: 0 };
  unknowns.forEach((unknown, node) => {
    if (unknown === 0) return void (pairs.anchorAnchor += anchorDegree[node] / 2);
    pairs.sensorAnchor += anchorDegree[node];
    pairs.sensorSensor += (degree[node] - anchorDegree[node]) / 2;
  });
  return pairs;
}

/** A range for each unknown coordinate stops a node moving; one more rules out its mirror image. */
export function weakNodes(ties: Ties, ranges: Ranges): WeakNode[] {
  const { unknowns, degree } = ties, { ids } = ranges;
  // With no anchors, a simplex that is measured in full has only one shape.
  const most = unknowns.includes(0) ? Infinity : ids.length - 1;
  const needed = (node: number) => unknowns[node] && Math.min(unknowns[node] + 1, most);
  const weak = indicesWhere(ids.length, (node) => degree[node] < needed(node));
  return Array.from(weak, (node) => ({
    id: ids[node],
    neighbours: degree[node],
    needed: needed(node),
    measureTo: twoStepsAway(node, ties.graph, ranges)
      .sort((a, b) => Number(degree[a] < needed(a)) - Number(degree[b] < needed(b)))
      .slice(0, needed(node) - degree[node]).map((other) => ids[other]),
  }));
}

/** The neighbours' neighbours, nearest first by the length of the path. */
function twoStepsAway(node: number, graph: Graph, { distance, upper }: Ranges): number[] {
  const { start, items, edge } = graph;
  const length = (at: number) => Math.min((upper ?? distance)[edge[at]], Number.MAX_VALUE / 2);
  const near = new Set(listAt(graph, node)).add(node), expanded = new Set([node]);
  const paths = new Map<number, number>();
  for (let first = start[node]; first < start[node + 1]; first++) {
    const via = items[first];
    if (expanded.has(via)) continue;
    expanded.add(via);
    for (let at = start[via]; at < Math.min(start[via + 1], start[via] + MOST_CANDIDATES); at++) {
      if (near.has(items[at])) continue;
      paths.set(items[at], Math.min(paths.get(items[at]) ?? Infinity, length(first) + length(at)));
    }
  }
  return [...paths].sort((a, b) => a[1] - b[1]).map(([other]) => other);
}
