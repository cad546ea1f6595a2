import { indicesWhere, listAt } from "../linalg/lists.ts";
import { degree, type Network } from "../network/network.ts";

/** A sensor with too few neighbours for a single position. */
export interface WeakNode {
  id: string;
  neighbours: number;
  needed: number;
  /** Nearby nodes to which new ranges would make up the shortfall. */
  measureTo: string[];
}

/** Bounds the search for nearby nodes around a hub. */
const MOST_CANDIDATES = 100;

/** A range for each unknown coordinate stops a node moving; one more rules out its mirror image. */
export function weakNodes(network: Network, ids: string[]): WeakNode[] {
  const { free, count } = network;
  // With no anchors, a simplex that is measured in full has only one shape.
  const most = free.includes(0) ? Infinity : count - 1;
  const unknowns = (node: number) => (free[node] & 1) + (free[node] >> 1 & 1) + (free[node] >> 2);
  const needed = (node: number) => free[node] && Math.min(unknowns(node) + 1, most);
  const isWeak = (node: number) => Number(degree(network, node) < needed(node));
  return Array.from(indicesWhere(count, isWeak), (node) => ({
    id: ids[node],
    neighbours: degree(network, node),
    needed: needed(node),
    measureTo: twoStepsAway(network, node).sort((a, b) => isWeak(a) - isWeak(b))
      .slice(0, needed(node) - degree(network, node)).map((other) => ids[other]),
  }));
}

/** The neighbours' neighbours, nearest first by the length of the path. */
function twoStepsAway({ graph, distance }: Network, node: number): number[] {
  const { start, items, edge } = graph;
  const near = new Set(listAt(graph, node)).add(node);
  const paths = new Map<number, number>();
  for (let first = start[node]; first < start[node + 1]; first++) {
    const via = items[first];
    for (let at = start[via]; at < Math.min(start[via + 1], start[via] + MOST_CANDIDATES); at++) {
      if (near.has(items[at])) continue;
      const length = distance[edge[first]] + distance[edge[at]];
      paths.set(items[at], Math.min(paths.get(items[at]) ?? Infinity, length));
    }
  }
  return [...paths].sort((a, b) => a[1] - b[1]).map(([other]) => other);
}
