/** A few dozen well-spread rounds, as a network that stands still. */

import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { LEAST_SIGMA } from "../model/noise.ts";
import { degree, type Network, pickEdges, stationCount } from "../network/network.ts";
import type { Lengths } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";

const ROUNDS_A_STATION = 8;
/** Readings are averaged over about this many rounds, so that noise does not count as way. */
const MEMORY = 10;

/** The stations come first, under their own numbers and ids. `distance` is in the input's unit. */
export function sampleOf(
  { framed: { ids, network, unit }, named, model }: Problem,
  distance: Float64Array,
): Lengths {
  const { from, to } = network;
  const stations = stationCount(network);
  const rounds = spreadRounds(
    network,
    stations,
    Math.max(kindOf(network).sampleRounds, ROUNDS_A_STATION * stations),
  );
  const number = new Map(rounds.map((node, k) => [node, stations + k]));
  const renamed = (node: number): number => node < stations ? node : number.get(node) ?? -1;
  const edges = indicesWhere(from.length, (e) => renamed(from[e]) >= 0 && renamed(to[e]) >= 0);
  const least = kindOf(network).leastLength + LEAST_SIGMA * unit;
  return {
    ...pickEdges(named.network, edges),
    ids: [...ids.slice(0, stations), ...rounds.map(model.names!.node)],
    from: edges.map((e) => renamed(from[e])),
    to: edges.map((e) => renamed(to[e])),
    distance: Float64Array.from(edges, (e) => Math.max(least, distance[e])),
    when: Float64Array.from(edges, (e) => network.paths!.readAt[e]),
    kind: network.kind,
    conversion: model.conversion,
  };
}

/** Cuts the way that the readings travel into equal parts, and takes the fullest round of each. */
function spreadRounds(network: Network, stations: number, wanted: number): number[] {
  const { count, distance, graph: { start, items, edge } } = network;
  const recent = new Float64Array(stations).fill(NaN), way = new Float64Array(count);
  for (let node = stations; node < count; node++) {
    way[node] = way[node - 1];
    for (let at = start[node]; at < start[node + 1]; at++) {
      if (items[at] >= stations) continue;
      const step = (distance[edge[at]] - recent[items[at]]) / MEMORY;
      recent[items[at]] = recent[items[at]] + step || distance[edge[at]];
      way[node] += Math.abs(step) || 0;
    }
  }
  const best = new Map<number, number>();
  for (let node = stations; node < count; node++) {
    const part = count - stations <= wanted
      ? node
      : Math.floor(wanted * way[node] / way[count - 1]);
    const held = best.get(part);
    if (held === undefined || degree(network, node) > degree(network, held)) best.set(part, node);
  }
  return [...best.values()];
}
