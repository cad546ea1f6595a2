/** Networks of many tags that range only to a few stations, and so share nothing but those. */

import { indicesWhere } from "../linalg/lists.ts";
import { sum } from "../linalg/vector.ts";
import { SOLO, type Team } from "../parallel/team.ts";
import { degree, type Network, type Part, partOf } from "./network.ts";
import { Random } from "./random.ts";

/** Fewer tags than this are solved as any small network is. */
const LEAST_TAGS = 100;
/** An unknown station has this many times the ranges of a tag that it hears. */
const BUSY = 3;

/** Marks the stations: the anchors, and the busiest nodes. Null if some range joins two tags. */
export function stationsOfStar(network: Network): Uint8Array | null {
  const { count, from, to, free } = network;
  if (count < LEAST_TAGS) return null;
  const { start, items } = network.graph,
    isStation = new Uint8Array(count),
    isAsked = new Uint8Array(count);
  const ask = (node: number): number => {
    if (isAsked[node]) return isStation[node];
    isAsked[node] = 1;
    let is = !free[node];
    for (let at = start[node]; at < start[node + 1] && !is; at++) {
      is = free[items[at]] !== 0 && degree(network, node) >= BUSY * degree(network, items[at]);
    }
    return isStation[node] = Number(is);
  };
  // Asked edge by edge, a mesh is known for one at once.
  for (let e = 0; e < from.length; e++) if (ask(from[e]) + ask(to[e]) === 0) return null;
  return count - sum(isStation) >= LEAST_TAGS ? isStation : null;
}

/**
 * The stations, and enough tags from all over that each station keeps `ranges`, and all keep
 * `total`.
 */
export function sampleOfStar(
  network: Network,
  isStation: Uint8Array,
  ranges: number,
  total = 0,
): Part {
  const { count, graph: { start, items } } = network, kept = new Int32Array(count);
  const taken = isStation.map((is, node) => is || Number(!network.free[node])),
    random = new Random(1);
  let all = 0;
  for (const node of random.permutation(count)) {
    let isWanted = all < total;
    for (let at = start[node]; at < start[node + 1] && !isWanted; at++) {
      isWanted = kept[items[at]] < ranges;
    }
    if (taken[node] || !isWanted) continue;
    taken[node] = 1;
    for (let at = start[node]; at < start[node + 1]; at++, all++) kept[items[at]]++;
  }
  return partOf(network, indicesWhere(count, (node) => taken[node]));
}

/** All nodes, in their order but with the stations at the end. */
export function stationsLast(isStation: Uint8Array, team: Team = SOLO): Int32Array {
  const nodes = team.ints(isStation.length);
  for (let kind = 0, at = 0; kind < 2; kind++) {
    for (let node = 0; node < nodes.length; node++) {
      if (isStation[node] === kind) nodes[at++] = node;
    }
  }
  return nodes;
}
