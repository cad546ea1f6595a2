/** The part of a network that has a path to the frame, centred and scaled for solving. */

import { InputError } from "../errors.ts";
import { components, longestList } from "../graph/walks.ts";
import {
  indicesWhere,
  listAt,
  listCount,
  listLength,
  listsFrom,
  sequence,
} from "../linalg/lists.ts";
import { median, scale } from "../linalg/vector.ts";
import { type NamedNetwork, someNames } from "./build.ts";
import { hearingsOf, receiversOf } from "./events.ts";
import {
  freeAxes,
  holdsFrame,
  type Network,
  type Part,
  partOf,
  READINGS,
  SPREADS,
  tiesOf,
  withEdges,
} from "./network.ts";

/** A point p of `network` is at `origin + unit·p` in the input's frame. */
export interface Framed extends Part {
  ids: string[];
  origin: Float64Array;
  /** The median range. */
  unit: number;
  warnings: string[];
}

const MOST_WARNINGS = 5;

/**
 * The frame is that of the anchors. With none, it is the component of `frameNode`, or the largest.
 * Nodes are renumbered breadth first, which keeps neighbours close in memory; but events come before
 * their receivers.
 */
export function framedPart({ ids, network }: NamedNetwork, frameNode?: number): Framed {
  if (network.paths) return framedPaths(ids, network);
  const heard = network.emission && wellHeard(network, ids);
  const pieces = components((heard?.ties ?? tiesOf(network)).graph);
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
      !heard?.isLost[piece[0]]
      ? [piece[0]]
      : []
  );
  if (alone.length > 0) {
    warnings.push(`nodes with no range are unlocated: ${someNames(ids, alone)}`);
  }

  const nodes = listsFrom(kept).items, isReceiver = heard && receiversOf(network);
  if (isReceiver) nodes.sort((p, q) => isReceiver[p] - isReceiver[q] || p - q);
  const part = partOf(network, nodes);
  return {
    ...part,
    ...normalize(part.network),
    ids: Array.from(part.nodes, (k) => ids[k]),
    warnings: [...heard?.warnings ?? [], ...warnings],
  };
}

/** Without the edges of the events that too few have heard, which are marked and warned of. */
function wellHeard(
  network: Network,
  ids: string[],
): { ties: Network; isLost: Uint8Array; warnings: string[] } {
  const { count, from, free } = network, { receivers, differences } = hearingsOf(network);
  const isLost = free.map((axes, node) =>
    Number(receivers[node] > 0 && Math.min(receivers[node] - 1, differences[node]) < freeAxes(axes))
  );
  const lone = indicesWhere(count, (node) => isLost[node] && receivers[node] === 1);
  const few = indicesWhere(count, (node) => isLost[node] && receivers[node] > 1);
  const warnings = [
    lone.length > 0 &&
    `heard by one receiver and no other, so unlocated: ${
      someNames(ids, lone)
    }; check that each event has one id at all receivers`,
    few.length > 0 &&
    `heard by too few receivers, so unlocated: ${someNames(ids, few)}; it takes ${
      freeAxes(free[few[0]]) + 1
    }, and one more to be sure`,
  ].filter((text) => text !== false);
  const kept = indicesWhere(from.length, (e) => !isLost[from[e]]);
  if (kept.length === 0) throw new InputError(`all were ${warnings.at(-1)}`);
  return { ties: withEdges(network, kept), isLost, warnings };
}

/** Paths keep their order, and lose only the stations with no range, which come last. */
function framedPaths(ids: string[], whole: Network): Framed {
  const { tag, time, readAt } = whole.paths!, { start } = whole.graph;
  const count = start.indexOf(start[whole.count]);
  const network: Network = {
    ...whole,
    distance: whole.distance.slice(),
    sigma: whole.sigma?.slice(),
    count,
    graph: { ...whole.graph, start: start.subarray(0, count + 1) },
    free: whole.free.slice(0, count),
    known: whole.known.slice(0, 3 * count),
    paths: { tag: tag.subarray(0, count), time: time.subarray(0, count), readAt },
  };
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
