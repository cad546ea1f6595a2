import { kindOf } from "../kinds/mod.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { freeAxes, type Network } from "../network/network.ts";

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

/**
 * A reading for each unknown stops a node moving, and one more rules out its mirror image. An
 * event's emission time is such an unknown.
 */
export function weakNodes(network: Network, ids: string[]): WeakNode[] {
  const { free, count } = network, kind = kindOf(network), { partners } = kind.countsOf(network);
  const isReceiver = kind.receivers?.(network);
  // With no anchors, a simplex that is measured in full has only one shape.
  const most = free.includes(0) || isReceiver ? Infinity : count - 1;
  const needed = (node: number) =>
    free[node] &&
    Math.min(freeAxes(free[node]) + (isReceiver?.[node] ? 0 : kind.ownUnknowns) + 1, most);
  const isWeak = (node: number) => Number(partners[node] < needed(node));
  const nearby = (node: number) =>
    isReceiver ? threeStepsAway(network, node) : twoStepsAway(network, node);
  return Array.from(indicesWhere(count, isWeak), (node) => ({
    id: ids[node],
    neighbours: partners[node],
    needed: needed(node),
    measureTo: nearby(node).sort((a, b) => isWeak(a) - isWeak(b))
      .slice(0, needed(node) - partners[node]).map((other) => ids[other]),
  }));
}

/**
 * For an event, the receivers that most often hear what its own do; and likewise for a receiver.
 */
function threeStepsAway({ graph }: Network, node: number): number[] {
  const own = new Set(listAt(graph, node)), votes = new Map<number, number>();
  for (const via of own) {
    for (const peer of listAt(graph, via).subarray(0, MOST_CANDIDATES)) {
      for (const other of listAt(graph, peer).subarray(0, MOST_CANDIDATES)) {
        if (!own.has(other)) votes.set(other, (votes.get(other) ?? 0) + 1);
      }
    }
  }
  return [...votes].sort((a, b) => b[1] - a[1]).map(([other]) => other);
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
