import { indicesWhere } from "../linalg/lists.ts";
import { degree, type Network } from "../network/network.ts";

/**
 * In median ranges: how near another node must be to stand in for one that is dropped. Widening it
 * in stages thins the crowded places first, and leaves an even spread with no new gaps.
 */
const REACHES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.65];

/**
 * The nodes to relax: as few as leave each of them `least` neighbours among the others, and each
 * node left out enough to be multilaterated. Sparse places and borders keep all they have.
 */
export function skeletonOf(network: Network, least: number): Int32Array {
  const { count, dim, distance, graph: { start, items, edge } } = network;
  const dropped = new Uint8Array(count);
  const leastOutside = Math.max(dim + 2, Math.round(0.7 * least));
  const remaining = new Int32Array(count);
  for (let node = 0; node < count; node++) remaining[node] = degree(network, node);
  const drop = (node: number): void => {
    dropped[node] = 1;
    for (let at = start[node], end = start[node + 1]; at < end; at++) remaining[items[at]]--;
  };
  /**
   * The range to the nearest node that is kept, if it is under 1; Infinity if a neighbour needs
   * this one.
   */
  const gapAt = (node: number): number => {
    let gap = 1;
    for (let at = start[node], end = start[node + 1]; at < end; at++) {
      const other = items[at], isDropped = dropped[other];
      if (remaining[other] <= least + isDropped * (leastOutside - least)) return Infinity;
      const length = distance[edge[at]] + isDropped;
      if (length < gap) gap = length;
    }
    return gap;
  };
  // Tags that range to a few busy hubs have no neighbour nearby, but the hubs can spare them.
  const hasHubs = remaining.some((ranges) => ranges > 10 * least);
  for (let node = 0; hasHubs && node < count; node++) {
    const own = degree(network, node);
    const busy = Math.max(10 * least, 4 * own);
    let hubs = 0;
    for (let at = start[node]; at < start[node + 1] && own < 10 * least; at++) {
      if (remaining[items[at]] > busy) hubs++;
    }
    if (hubs > dim + 1 || (hubs > 0 && hubs === own)) drop(node);
  }
  // A gap never narrows, and a node that a neighbour needs will always be needed.
  const leastGap = new Float64Array(count);
  for (const reach of REACHES) {
    for (let node = 0; node < count; node++) {
      if (dropped[node] || leastGap[node] > reach || remaining[node] < leastOutside) continue;
      if ((leastGap[node] = gapAt(node)) <= reach) drop(node);
    }
  }
  return indicesWhere(count, (node) => !dropped[node]);
}
