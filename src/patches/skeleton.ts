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
  const kept = new Uint8Array(count).fill(1);
  const leastOutside = Math.max(dim + 2, Math.round(0.7 * least));
  const remaining = new Int32Array(count).map((_, node) => degree(network, node));
  // A lower bound on the range to the nearest node that is still kept.
  const nearest = new Float64Array(count);
  const drop = (node: number): void => {
    kept[node] = 0;
    for (let at = start[node]; at < start[node + 1]; at++) remaining[items[at]]--;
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
  for (const reach of REACHES) {
    for (let node = 0; node < count; node++) {
      if (!kept[node] || nearest[node] > reach || remaining[node] < leastOutside) continue;
      const end = start[node + 1];
      let gap = Infinity, at = start[node];
      for (; at < end; at++) {
        const other = items[at];
        if (remaining[other] <= (kept[other] ? least : leastOutside)) break;
        if (kept[other] && distance[edge[at]] < gap) gap = distance[edge[at]];
      }
      // A node that a neighbour needs will always be needed.
      nearest[node] = at < end ? Infinity : gap;
      if (nearest[node] <= reach) drop(node);
    }
  }
  return indicesWhere(count, (node) => kept[node]);
}
