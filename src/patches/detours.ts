import { indicesWhere } from "../linalg/lists.ts";
import { degree, type Network, withEdges } from "../network/network.ts";

/** How much longer than a path of two ranges a range must be to count as blocked. */
const DETOUR = 1.25;
const MOST_WITNESSES = 64;

/**
 * The network without ranges that plainly break the triangle inequality. This only helps the start
 * where outliers are too many for the relaxation; refinement sees every range again.
 */
export function withoutDetours(network: Network): Network {
  const { count, dim, distance, graph: { start, items, edge } } = network;
  const lengthTo = new Float64Array(count).fill(Infinity);
  const dropped = new Uint8Array(distance.length);
  const left = new Int32Array(count).map((_, node) => degree(network, node));
  for (let node = 0; node < count; node++) {
    for (let at = start[node]; at < start[node + 1]; at++) lengthTo[items[at]] = distance[edge[at]];
    for (let at = start[node]; at < start[node + 1]; at++) {
      const other = items[at];
      const end = Math.min(start[other + 1], start[other] + MOST_WITNESSES);
      if (other < node || Math.min(left[node], left[other]) <= 2 * dim) continue;
      const limit = distance[edge[at]] / DETOUR;
      let k = start[other];
      while (k < end && distance[edge[k]] + lengthTo[items[k]] >= limit) k++;
      if (k === end) continue;
      dropped[edge[at]] = 1;
      left[node]--;
      left[other]--;
    }
    for (let at = start[node]; at < start[node + 1]; at++) lengthTo[items[at]] = Infinity;
  }
  return withEdges(network, indicesWhere(distance.length, (e) => !dropped[e]));
}
