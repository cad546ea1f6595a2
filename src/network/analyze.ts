import { InputError } from "../errors.ts";
import { graphFromPairs, indicesWhere } from "../linalg/lists.ts";
import { restride, shapeOf } from "../linalg/rigid.ts";
import { gather } from "../linalg/vector.ts";
import { compareWithTruth, type TruthComparison } from "./analyze_noise.ts";
import { countPairs, type Ties, tiesOf, type WeakNode, weakNodes } from "./analyze_ties.ts";
import { isKnown, median, reordered } from "./evaluate.ts";
import { components } from "./graph.ts";
import type { Dim, Points, Ranges } from "./types.ts";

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

export function analyze(
  ranges: Ranges,
  { dim, anchors, truth }: { dim: Dim; anchors?: Points; truth?: Points },
): Analysis {
  for (const [name, points] of Object.entries({ anchors, truth })) {
    if (points && points.dim !== dim) {
      throw new InputError(
        `the problem is ${dim}D, but the ${name} are given in ${points.dim}D; give them the same axes`,
      );
    }
  }
  const { ids, from, to } = ranges;
  const known = reordered(anchors ?? { ids: [], dim, coordinates: new Float64Array(0) }, ids);
  const ties = tiesOf(graphFromPairs(ids.length, from, to), known);
  const sensors = indicesWhere(ids.length, (node) => ties.unknowns[node] > 0);
  return {
    dim,
    nodes: ids.length,
    sensors: sensors.length,
    anchors: describeAnchors(known, ties, anchors?.ids.length ?? 0),
    readings: from.length,
    pairs: countPairs(ties),
    degree: describeDegrees(Float64Array.from(sensors, (node) => ties.degree[node])),
    components: describeComponents(ties, ids),
    weak: weakNodes(ties, ranges),
    ...truth && { truth: compareWithTruth(ranges, reordered(truth, ids), known) },
  };
}

function describeAnchors(known: Points, ties: Ties, listed: number): Analysis["anchors"] {
  const { ids, dim, coordinates } = known;
  const used = (node: number) => ties.degree[node] > 0 && ties.unknowns[node] < dim;
  const full = indicesWhere(ids.length, (node) => used(node) && isKnown(known, node));
  const partlyKnown = indicesWhere(ids.length, used).length - full.length;
  if (listed > 0 && full.length + partlyKnown === 0) {
    throw new InputError("no anchor's id occurs in the distances; check their spelling");
  }
  const { spread } = shapeOf(restride(gather(coordinates, full, dim), dim, 3), dim);
  const rank = spread.filter((value) => value > FLAT ** 2 * spread[0]).length;
  return {
    count: full.length,
    partlyKnown,
    unused: listed - full.length - partlyKnown,
    geometry: full.length ? (["point", "line", "plane", "space"] as const)[rank] : "none",
    fixesFrame: rank === dim,
  };
}

function describeDegrees(degrees: Float64Array): Analysis["degree"] {
  if (degrees.length === 0) return null;
  return {
    smallest: degrees.reduce((a, b) => Math.min(a, b)),
    median: median(degrees),
    mean: degrees.reduce((a, b) => a + b) / degrees.length,
    largest: degrees.reduce((a, b) => Math.max(a, b)),
  };
}

/** The frame is every component that holds an anchor; with no anchors, the largest one. */
function describeComponents(
  { graph, unknowns, degree }: Ties,
  ids: string[],
): Analysis["components"] {
  const { label, count } = components(graph);
  const sizes = new Int32Array(count), inFrame = new Uint8Array(count);
  label.forEach((part, node) => {
    sizes[part]++;
    if (unknowns[node] === 0 && degree[node] > 0) inFrame[part] = 1;
  });
  const largest = sizes.reduce((a, b) => Math.max(a, b));
  if (!inFrame.includes(1)) inFrame[sizes.indexOf(largest)] = 1;
  const lost = indicesWhere(ids.length, (node) => !inFrame[label[node]] && unknowns[node] > 0);
  const examples = Array.from(lost.subarray(0, 5), (node) => ids[node]);
  return { count, largest, unreachable: lost.length, examples };
}
