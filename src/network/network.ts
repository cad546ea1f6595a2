/** The problem as the numerical core sees it: typed arrays, with three coordinates a node. */

import { type Graph, graphFromPairs, indicesWhere, positionsIn } from "../linalg/lists.ts";
import { gather, median } from "../linalg/vector.ts";
import { SOLO, type Team } from "../parallel/team.ts";
import { type Ground, zOnGround } from "./ground.ts";
import { scratchOf, teamForEdges, teamOf } from "./stripes.ts";
import type { Dim, KindName } from "./types.ts";

/** One entry a measured pair. */
export interface Edges {
  from: Int32Array;
  to: Int32Array;
  /** For an interval, a plausible value inside it. */
  distance: Float64Array;
  /** Of the pair's most precise reading. */
  sigma?: Float64Array;
  lower?: Float64Array;
  upper?: Float64Array;
  /** How many such readings `distance` is worth, and their standard deviation about it. */
  repeats?: Float64Array;
  scatter?: Float64Array;
  /** For noise in the log: each reading's standard deviation over the typical one. */
  relativeSigma?: Float64Array;
  /**
   * Edges with the same whole number here are all off by one unknown length, as an event's arrivals
   * are.
   */
  emission?: Float64Array;
  /** With paths: 1 where a station is read as the reference of differences. */
  isReference?: Float64Array;
  /** Of still events: when each was heard, on any steady scale. */
  when?: Float64Array;
}

/** The columns that hold readings, and those that hold their spreads. */
export const READINGS = ["distance", "lower", "upper"] as const;
export const SPREADS = ["sigma", "scatter"] as const;

/** All that an edge has beside its ends. */
export const COLUMNS = [
  ...READINGS,
  ...SPREADS,
  "repeats",
  "relativeSigma",
  "emission",
  "isReference",
  "when",
] as const;

export interface Network extends Edges {
  /** What the readings were. Default: distances. */
  kind?: KindName;
  dim: Dim;
  count: number;
  graph: Graph;
  /** Bit k is set where coordinate k is unknown, so an anchor has 0. In 2D, z is known to be 0. */
  free: Uint8Array;
  /** The known coordinates, and 0 for the others. */
  known: Float64Array;
  /**
   * For each node, the squared length below which proportional noise gains an edge no more weight.
   */
  floor?: Float64Array;
  paths?: Paths;
  /** With it, the known z of a node that is free in x and y is an altitude. */
  ground?: Ground;
  /** With it, the network and all that is fitted to it last only until it is reset. */
  scratch?: Team;
}

/**
 * Where nodes are fixes of tags that move. A tag's fixes are consecutive nodes, in order of time.
 */
export interface Paths {
  /** Each node's tag, or −1 for a station. */
  tag: Int32Array;
  /** In typical rounds: each node's time, NaN for a station, and each edge's own. */
  time: Float64Array;
  readAt: Float64Array;
  /** That round, in the log's unit; NaN where it is not yet known. */
  period?: number;
  /** As `constantsOf` gives them, where they must be the same from one network to the next. */
  constants?: Int32Array;
}

/** Whether two nodes are fixes of one tag. */
export function onOnePath({ tag }: Paths, p: number, q: number): boolean {
  return tag[p] >= 0 && tag[p] === tag[q];
}

/** With paths: whether any tag has a range to another. */
export function joinsTags({ from, to, paths }: Network): boolean {
  const { tag } = paths!;
  for (let e = 0; e < from.length; e++) if (tag[from[e]] >= 0 && tag[to[e]] >= 0) return true;
  return false;
}

/** With paths, the stations are the first nodes. */
export function stationCount({ paths }: Network): number {
  let count = 0;
  while (paths!.tag[count] < 0) count++;
  return count;
}

/** Some of a network's nodes with the edges among them, and what they are called in the whole. */
export interface Part {
  network: Network;
  nodes: Int32Array;
  edges: Int32Array;
}

export function allFree(dim: Dim): number {
  return (1 << dim) - 1;
}

/** How many bits are set in a node's `free`. */
export function freeAxes(free: number): number {
  return (free & 1) + (free >> 1 & 1) + (free >> 2);
}

export function degree({ graph }: Network, node: number): number {
  return graph.start[node + 1] - graph.start[node];
}

export function anchorsOf(network: Network): Int32Array {
  return indicesWhere(network.count, (node) => network.free[node] === 0, scratchOf(network));
}

/** Nodes with at least one known coordinate. */
export function heldNodes(network: Network): Int32Array {
  return indicesWhere(network.count, (node) => network.free[node] !== allFree(network.dim));
}

/** Whether each axis has a known coordinate at one of `nodes`, or at any node. */
export function holdsFrame({ free, dim, count }: Network, nodes?: Int32Array): boolean {
  let unknown = allFree(dim);
  for (let k = 0; k < (nodes ? nodes.length : count) && unknown; k++) {
    unknown &= free[nodes ? nodes[k] : k];
  }
  return unknown === 0;
}

/** The axes along which some node is free. */
export function openAxes({ free }: Network): number {
  let open = 0;
  for (let node = 0; node < free.length; node++) open |= free[node];
  return open;
}

/** Whether heights are known, and nothing else. */
export function hasHeightsAlone({ dim, free }: Network): boolean {
  return dim === 3 && free.includes(3) && free.every((axes) => (axes & 3) === 3);
}

/** In 2D, one point and one coordinate of another: just enough to name a frame. */
export function isDatum(network: Network): boolean {
  const held = heldNodes(network);
  return network.dim === 2 && held.length === 2 && anchorsOf(network).length === 1;
}

/** Sets every known coordinate of `points` to its known value. */
export function holdKnown(network: Network, points: Float64Array): void {
  const { free, known, count } = network;
  for (let node = 0; node < count; node++) {
    for (let axis = 0; axis < 3; axis++) {
      if (!(free[node] >> axis & 1)) points[3 * node + axis] = known[3 * node + axis];
    }
  }
  holdAltitudes(network, points);
}

export function holdAltitudes({ free, known, count, ground }: Network, points: Float64Array): void {
  for (let p = 0; ground && p < 3 * count; p += 3) {
    if (free[p / 3] === 3) {
      points[p + 2] = zOnGround(ground, known[p + 2], points[p], points[p + 1]);
    }
  }
}

/** The same ranges with nothing known about any node. */
export function released(network: Network): Network {
  const team = teamOf(network);
  const free = team.zeros(Uint8Array, network.count).fill(allFree(network.dim));
  return { ...network, free, known: team.floats(3 * network.count) };
}

export function pickEdges(edges: Edges, picked: Int32Array): Edges {
  const from = new Int32Array(picked.length);
  const to = new Int32Array(picked.length);
  for (let k = 0; k < picked.length; k++) {
    from[k] = edges.from[picked[k]];
    to[k] = edges.to[picked[k]];
  }
  return withColumns(from, to, edges, picked);
}

function withColumns(
  from: Int32Array,
  to: Int32Array,
  edges: Edges,
  picked: Int32Array,
  team: Team = SOLO,
): Edges {
  const part = { from, to } as Edges;
  for (const name of COLUMNS) part[name] = (edges[name] && gather(edges[name], picked, 1, team))!;
  return part;
}

/** The readings as `scale` × (reading − offset), with that difference no less than `least`. */
export function corrected<E extends Edges>(
  edges: E,
  offset: (e: number) => number,
  scale: number,
  least = 0,
  team: Team = SOLO,
): E {
  const result: Edges = { ...edges };
  for (const name of READINGS) {
    const values = edges[name], own = result[name] = (values && team.floats(values.length))!;
    for (let e = 0; values && e < values.length; e++) {
      if (name !== "lower" || values[e] !== 0) {
        own[e] = scale * Math.max(least, values[e] - offset(e));
      }
    }
  }
  for (const name of SPREADS) result[name] = edges[name]?.map((value) => scale * value);
  return result as E;
}

/** The same nodes with only some of the edges. */
export function withEdges(network: Network, picked: Int32Array): Network {
  if (picked.length === network.from.length) return network;
  const edges = pickEdges(network, picked);
  return { ...network, ...edges, graph: graphFromPairs(network.count, edges.from, edges.to) };
}

/** The median width of the closed intervals. */
export function typicalWidth({ lower, upper }: Network): number {
  const widths = upper?.map((high, e) => high - lower![e]).filter((width) =>
    width > 0 && width < Infinity
  );
  return median(widths ?? []) || 1e-3;
}

/** The network without its bounds that have no upper end, which tie nothing together. */
export function tiesOf(network: Network): Network {
  const { upper } = network;
  return upper
    ? withEdges(network, indicesWhere(upper.length, (e) => upper[e] < Infinity))
    : network;
}

/**
 * The part on `nodes`, numbered as they are given. For many small parts of a large network, pass
 * the same `scratch` each time: one −1 for each node. Only edges of the first `inner` nodes count.
 */
export function partOf(
  network: Network,
  nodes: Int32Array,
  scratch?: Int32Array,
  inner: number = nodes.length,
): Part {
  const { start, items, edge } = network.graph;
  const local = scratch ?? positionsIn(nodes, network.count);
  let ends = 0;
  for (let k = 0; k < nodes.length; k++) {
    local[nodes[k]] = k;
    if (k < inner) ends += start[nodes[k] + 1] - start[nodes[k]];
  }
  const most = inner < nodes.length ? ends : ends >> 1, team = teamForEdges(most);
  // Every entry is written, and those that do not count are written over: a branch would be a
  // guess.
  const picked = new Int32Array(most + 1), from = team.ints(most + 1), to = team.ints(most + 1);
  const free = team.zeros(Uint8Array, nodes.length);
  let found = 0;
  for (let k = 0; k < nodes.length; k++) {
    free[k] = network.free[nodes[k]];
    if (k >= inner) continue;
    for (let at = start[nodes[k]], end = start[nodes[k] + 1]; at < end; at++) {
      const other = to[found] = local[items[at]];
      picked[found] = edge[at];
      from[found] = k;
      found += k - other >>> 31;
    }
  }
  if (scratch) { for (let k = 0; k < nodes.length; k++) scratch[nodes[k]] = -1; }
  const edges = picked.subarray(0, found);
  const pairs = { from: from.subarray(0, found), to: to.subarray(0, found) };
  return {
    nodes,
    edges,
    network: {
      ...withColumns(pairs.from, pairs.to, network, edges, team),
      dim: network.dim,
      kind: network.kind,
      ground: network.ground,
      count: nodes.length,
      graph: graphFromPairs(nodes.length, pairs.from, pairs.to, team),
      free,
      known: gather(network.known, nodes, 3, team),
      floor: network.floor && gather(network.floor, nodes, 1, team),
    },
  };
}
