/** Everything about a relaxation that can be settled before it is allocated. */

import { graphFromPairs, indicesWhere, listAt, type Lists, listsFrom } from "../linalg/lists.ts";
import { type Shape, shapeOf } from "../linalg/rigid.ts";
import { gather } from "../linalg/vector.ts";
import { components, longestList } from "../graph/walks.ts";
import { anchorsOf, type Network } from "../network/network.ts";
import {
  chordalCliques,
  cliqueCost,
  type CliqueTree,
  type Cost,
  FLOPS_A_SECOND,
  ITERATIONS,
  mergedForSpeed,
} from "./cliques.ts";
import type { Pairs } from "./instance.ts";
import { Selector } from "./selection.ts";

export type Relaxation = "sfsdp" | "fsdp" | "esdp" | "nsdp";

export interface PlanOptions {
  minDegree?: number | "all";
  maxDegree?: number;
  /** Exact distances need fewer ranges to anchors. */
  exact?: boolean;
  seed?: number;
}

export interface Plan {
  method: Relaxation;
  /** A node's number among the sensors, or ~k for the k-th of `anchors`. */
  sensorOf: Int32Array;
  sensors: Int32Array;
  /** With none in the network, one node stands in at the origin. */
  anchors: Int32Array;
  shape: Shape;
  /** How many directions the anchors span. */
  rank: number;
  edges: Int32Array;
  /** The rule by which they were selected. */
  degrees: { minDegree: number | "all" | null; maxDegree?: number };
  /** The selected edges between sensors, by sensor number. */
  links: Pairs;
  /** The maximal cliques of the links' chordal extension. */
  extension: CliqueTree;
  /** Sets of sensors on which Y is known after solving, in an order fit for completing it. */
  cover: Lists;
  cost: Cost;
}

export function planRelaxation(network: Network, method: Relaxation, options: PlanOptions): Plan {
  const frame = anchorFrame(network);
  const { sensorOf, sensors } = frame;
  const { dim } = network;
  const selector = new Selector(network, sensorOf, (options.exact ? 1 : 2) * (dim + 1));
  const { minDegree = dim + 2, maxDegree, seed = 1 } = options;
  const degrees: Plan["degrees"] =
    method === "esdp" && (minDegree !== "all" || maxDegree !== undefined)
      ? { minDegree: null, maxDegree: maxDegree ?? dim + 3 }
      : { minDegree };
  const kept = degrees.maxDegree
    ? selector.atMost(degrees.maxDegree, seed)
    : minDegree === "all"
    ? selector.all()
    : selector.atLeast(minDegree);
  const edges = indicesWhere(kept.length, (e) => kept[e]);
  const inner = edges.filter((e) => sensorOf[network.from[e]] >= 0 && sensorOf[network.to[e]] >= 0);
  const links = {
    from: inner.map((e) => sensorOf[network.from[e]]),
    to: inner.map((e) => sensorOf[network.to[e]]),
  };
  const chosen = { edges, links, extension: chordalCliques(sensors.length, links) };
  return { method, degrees, ...frame, ...chosen, ...coverFor(method, frame, chosen) };
}

type Frame = Pick<Plan, "sensorOf" | "sensors" | "anchors" | "shape" | "rank">;

function anchorFrame(network: Network): Frame {
  const given = anchorsOf(network);
  const anchors = given.length > 0 ? given : Int32Array.of(longestList(network.graph));
  const sensorOf = new Int32Array(network.count);
  anchors.forEach((node, k) => sensorOf[node] = ~k);
  const sensors = indicesWhere(network.count, (node) => sensorOf[node] >= 0);
  sensors.forEach((node, k) => sensorOf[node] = k);
  const shape = shapeOf(gather(network.known, anchors, 3), network.dim);
  const rank =
    shape.spread.filter((extent) => extent > 1e-13 * Math.max(1, shape.spread[0])).length;
  return { sensorOf, sensors, anchors, shape, rank };
}

function coverFor(
  method: Relaxation,
  { sensors, rank }: Frame,
  { edges, links, extension }: Pick<Plan, "edges" | "links" | "extension">,
): Pick<Plan, "cover" | "cost"> {
  if (method === "fsdp") {
    return { cover: extension.cliques, cost: gramCost(rank + sensors.length, edges.length) };
  }
  if (method === "sfsdp") {
    const merged = mergedForSpeed(extension, rank);
    return { cover: merged.cliques, cost: cliqueCost(merged, rank) };
  }
  const graph = graphFromPairs(sensors.length, links.from, links.to);
  const blocks: number[][] = [];
  const visited = new Uint8Array(sensors.length);
  for (const p of components(graph).items) {
    const neighbours = Array.from(listAt(graph, p));
    if (method === "nsdp" || neighbours.length === 0) blocks.push([p, ...neighbours]);
    else for (const q of neighbours) if (!visited[q]) blocks.push([p, q]);
    visited[p] = 1;
  }
  // The Schur matrix's own size is checked by the solver, once its fill is known.
  const bytes = blocks.reduce((total, block) => total + 200 * (rank + block.length) ** 2, 0);
  return { cover: listsFrom(blocks), cost: { seconds: NaN, bytes } };
}

/** One matrix of order `size`, and a dense Schur matrix with a row an edge. */
export function gramCost(size: number, edges: number): Cost {
  const flops = edges ** 3 / 3 + 50 * size ** 3;
  return {
    seconds: ITERATIONS * (flops / FLOPS_A_SECOND + 3e-9 * edges ** 2),
    bytes: 16 * edges ** 2 + 130 * size ** 2,
  };
}
