import { components, longestList } from "../graph/walks.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere, listAt, listCount, listLength } from "../linalg/lists.ts";
import { shapeOf } from "../linalg/rigid.ts";
import { gather, sum } from "../linalg/vector.ts";
import { anchorsOf, degree, heldNodes, type Network, tiesOf } from "../network/network.ts";
import type { Dim, Lengths, Points, Ranges } from "../network/types.ts";
import { networkOf } from "../prepare/prepare.ts";
import type { TruthComparison } from "./analyze_noise.ts";
import { type WeakNode, weakNodes } from "./analyze_weak.ts";
import { exactMedian } from "./evaluate.ts";

/** Anchors thinner than this share of their width fix no side of their plane or line. */
const FLAT = 0.02;

export interface Analysis {
  dim: Dim;
  nodes: number;
  /** Every node with an unknown coordinate. */
  sensors: number;
  anchors: {
    count: number;
    partlyKnown: number;
    /** Listed, but with no range. They are not in `count`. */
    unused: number;
    /** What the anchors span, or nearly. */
    geometry: "none" | "point" | "line" | "plane" | "space";
    fixesFrame: boolean;
  };
  readings: number;
  pairs: { sensorSensor: number; sensorAnchor: number; anchorAnchor: number };
  /** Distinct neighbours of a sensor; null with no sensor. */
  degree: { smallest: number; median: number; mean: number; largest: number } | null;
  /** `unreachable` counts the sensors with no path to the frame, and `examples` names a few. */
  components: { count: number; largest: number; unreachable: number; examples: string[] };
  weak: WeakNode[];
  truth?: TruthComparison;
}

/** Any conversion leaves the same counts. */
const ANY = { speed: 1, pathLoss: { level: -60, exponent: 2.5 } };

export function lengthsToCount(readings: Ranges): Lengths {
  const kind = kindOf(readings);
  return kind.whenStill(kind.toLengths(readings, ANY));
}

/** `readings` counts the raw ones. */
export function analyze(
  lengths: Lengths,
  readings: number,
  { dim, anchors }: { dim: Dim; anchors?: Points },
): Analysis {
  const { ids, network } = networkOf(lengths, dim, { anchors });
  const { partners } = kindOf(network).countsOf(network);
  const ties = tiesOf(network);
  const sensors = indicesWhere(network.count, (node) => network.free[node]);
  return {
    dim,
    nodes: network.count,
    sensors: sensors.length,
    anchors: describeAnchors(network),
    readings,
    pairs: countPairs(network),
    degree: describeDegrees(Float64Array.from(sensors, (node) => partners[node])),
    components: describeComponents(ties, ids),
    weak: weakNodes(ties, ids),
  };
}

function describeAnchors(network: Network): Analysis["anchors"] {
  const all = anchorsOf(network);
  const used = all.filter((node) => degree(network, node) > 0);
  const { spread } = shapeOf(gather(network.known, used, 3), network.dim);
  const rank = spread.filter((value) => value > FLAT ** 2 * spread[0]).length;
  return {
    count: used.length,
    partlyKnown: heldNodes(network).length - all.length,
    unused: all.length - used.length,
    geometry: used.length ? (["point", "line", "plane", "space"] as const)[rank] : "none",
    fixesFrame: rank === network.dim,
  };
}

function countPairs({ from, to, free }: Network): Analysis["pairs"] {
  const byAnchors = [0, 0, 0];
  for (let e = 0; e < from.length; e++) byAnchors[Number(!free[from[e]]) + Number(!free[to[e]])]++;
  const [sensorSensor, sensorAnchor, anchorAnchor] = byAnchors;
  return { sensorSensor, sensorAnchor, anchorAnchor };
}

function describeDegrees(degrees: Float64Array): Analysis["degree"] {
  if (degrees.length === 0) return null;
  return {
    smallest: degrees.reduce((a, b) => Math.min(a, b)),
    median: exactMedian(degrees),
    mean: sum(degrees) / degrees.length,
    largest: degrees.reduce((a, b) => Math.max(a, b)),
  };
}

/** The frame is every component that holds an anchor; with no anchors, the largest one. */
function describeComponents(network: Network, ids: string[]): Analysis["components"] {
  const { graph, count, free } = network;
  const parts = components(
    graph,
    indicesWhere(count, (node) => free[node] || degree(network, node)),
  );
  const largest = longestList(parts);
  const anchors = anchorsOf(network).filter((node) => degree(network, node) > 0);
  const frame = anchors.length ? components(graph, anchors).items : listAt(parts, largest);
  const reached = new Uint8Array(count);
  for (const node of frame) reached[node] = 1;
  const lost = indicesWhere(count, (node) => free[node] && !reached[node]);
  return {
    count: listCount(parts),
    largest: listLength(parts, largest),
    unreachable: lost.length,
    examples: Array.from(lost.subarray(0, 5), (node) => ids[node]),
  };
}
