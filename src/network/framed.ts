/** The part of a network that has a path to the frame, centred and scaled for solving. */

import { components, longestList } from "../graph/walks.ts";
import { listAt, listCount, listLength, listsFrom, sequence } from "../linalg/lists.ts";
import { median, scale } from "../linalg/vector.ts";
import { type NamedNetwork, someNames } from "./build.ts";
import {
  holdsFrame,
  type Network,
  type Part,
  partOf,
  READINGS,
  SPREADS,
  tiesOf,
} from "./network.ts";
import type { Provenance } from "./origins.ts";
import { teamForEdges } from "./stripes.ts";

/** A point p of `network` is at `origin + unit·p` in the input's frame. */
export interface Framed extends Part, Provenance {
  ids: string[];
  origin: Float64Array;
  /** The median range. */
  unit: number;
  warnings: string[];
}

/** What a kind has found that no fit can place, and its stations, which are to be numbered last. */
export interface Screened {
  /** Without the edges of the lost nodes. */
  ties: Network;
  isLost: Uint8Array;
  isStation: Uint8Array;
  warnings: string[];
}

const MOST_WARNINGS = 5;

/**
 * The frame is that of the anchors. With none, it is the component of `frameNode`, or the largest.
 * Nodes are renumbered breadth first, which keeps neighbours close in memory.
 */
export function framedPart(
  { ids, network, origins, edgeOf, rejected }: NamedNetwork,
  frameNode?: number,
  screen?: (network: Network, ids: string[]) => Screened,
): Framed {
  if (network.paths) return { ...framedPaths(ids, network), origins, edgeOf };
  const screened = screen?.(network, ids);
  const pieces = components((screened?.ties ?? tiesOf(network)).graph);
  const all = Array.from({ length: listCount(pieces) }, (_, k) => listAt(pieces, k));
  const tied = all.filter((piece) => piece.length > 1);
  let kept = tied.filter((piece) => holdsFrame(network, piece));
  const anchored = kept.length > 0;
  if (!anchored) {
    const chosen = all.find((piece) => piece.includes(frameNode ?? -1));
    kept = [chosen ?? all[longestList(pieces)]];
  }

  const inFrame = new Set(kept);
  const goal = anchored ? "an anchor" : "the main network";
  const lost = tied.filter((piece) => !inFrame.has(piece)).sort((a, b) => b.length - a.length);
  const warnings = lost.slice(0, MOST_WARNINGS).map((piece) =>
    `a component of ${piece.length} nodes has no path to ${goal} and is unlocated: ` +
    `${someNames(ids, piece)}; measure from it to ${network.dim + 1} located nodes`
  );
  if (lost.length > MOST_WARNINGS) {
    warnings.push(`${lost.length - MOST_WARNINGS} more components have no path to ${goal}`);
  }
  const alone = all.flatMap((piece, k) =>
    listLength(pieces, k) === 1 && network.free[piece[0]] && !inFrame.has(piece) &&
      !screened?.isLost[piece[0]]
      ? [piece[0]]
      : []
  );
  if (alone.length > 0) {
    warnings.push(`nodes with no range are unlocated: ${someNames(ids, alone)}`);
  }

  const nodes = listsFrom(kept).items, isStation = screened?.isStation;
  if (isStation) nodes.sort((p, q) => isStation[p] - isStation[q] || p - q);
  const part = partOf(network, nodes);
  return {
    ...part,
    ...normalize(part.network),
    origins,
    edgeOf,
    rejected,
    ids: Array.from(part.nodes, (k) => ids[k]),
    warnings: [...screened?.warnings ?? [], ...warnings],
  };
}

/** Paths keep their order, and lose only the stations with no range, which come last. */
function framedPaths(ids: string[], whole: Network): Framed {
  const { tag, time, ...rest } = whole.paths!, { start } = whole.graph;
  const count = start.indexOf(start[whole.count]);
  const network: Network = teamForEdges(whole.from.length).share({
    ...whole,
    distance: whole.distance.slice(),
    sigma: whole.sigma?.slice(),
    count,
    graph: { ...whole.graph, start: start.subarray(0, count + 1) },
    free: whole.free.slice(0, count),
    known: whole.known.slice(0, 3 * count),
    paths: { tag: tag.subarray(0, count), time: time.subarray(0, count), ...rest },
  });
  const part = { network, nodes: sequence(count), edges: sequence(whole.from.length) };
  return { ...part, ...normalize(network), ids: ids.slice(0, count), warnings: [] };
}

/** Coordinates near 6e6 and distances near 1e-10 are both real. */
function normalize(network: Network): { origin: Float64Array; unit: number } {
  const { count, free, known, distance } = network;
  const origin = new Float64Array(3);
  const unit = median(distance) || distance.reduce((a, b) => Math.max(a, b), 0) || 1;
  for (let axis = 0; axis < network.dim; axis++) {
    const values: number[] = [];
    for (let node = 0; node < count; node++) {
      if (!(free[node] >> axis & 1)) values.push(known[3 * node + axis]);
    }
    origin[axis] = values.length > 0 ? median(values) : 0;
    for (let node = 0; node < count; node++) {
      if (free[node] >> axis & 1) continue;
      known[3 * node + axis] = (known[3 * node + axis] - origin[axis]) / unit;
    }
  }
  for (const lengths of [...READINGS, ...SPREADS].map((name) => network[name])) {
    if (lengths) scale(lengths, 1 / unit);
  }
  return { origin, unit };
}
