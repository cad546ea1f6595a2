import { indicesWhere } from "../linalg/lists.ts";
import { degree, type Network } from "../network/network.ts";
import { Random } from "../network/random.ts";

/**
 * The nodes to relax: as few as leave each of them `least` neighbours among the others, and each
 * node left out enough to be multilaterated. Sparse places and borders keep all they have.
 */
export function skeletonOf(network: Network, least: number, seed: number): Int32Array {
  const { count, dim, graph: { start, items } } = network, kept = new Uint8Array(count).fill(1);
  const remaining = new Int32Array(count).map((_, node) => degree(network, node));
  const leastOutside = Math.max(dim + 2, Math.round(0.7 * least)),
    order = localShuffle(count, seed);
  const mean = items.length / count;
  // Thinning in stages takes from the crowded places first, and leaves an even spread.
  for (const slack of [8, 3, 1.6, 1].filter((slack) => slack === 1 || slack * least < mean)) {
    const inside = slack * least, outside = slack * leastOutside;
    for (let k = 0; k < count; k++) {
      const node = order[k], end = start[node + 1];
      if (!kept[node] || remaining[node] < outside) continue;
      let at = start[node];
      while (at < end && remaining[items[at]] > (kept[items[at]] ? inside : outside)) at++;
      if (at < end) continue;
      kept[node] = 0;
      for (at = start[node]; at < end; at++) remaining[items[at]]--;
    }
  }
  return indicesWhere(count, (node) => kept[node]);
}

/** Random on a large scale, so that thinning does not sweep, yet in runs that the cache can hold. */
function localShuffle(count: number, seed: number): Int32Array {
  const run = 1 << 16, order = new Int32Array(count), random = new Random(seed);
  for (let first = 0; first < count; first += run) {
    order.set(random.permutation(Math.min(run, count - first)).map((k) => first + k), first);
  }
  return order;
}
