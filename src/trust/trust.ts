/** Says of each node whether its position can be believed, and how far off it may be. */

import { type Graph, graphFromPairs, indicesWhere } from "../linalg/lists.ts";
import { sum } from "../linalg/vector.ts";
import { longestList } from "../network/graph.ts";
import { anchorsOf, degree, heldNodes, type Network, pickEdges } from "../network/network.ts";
import type { LocalizeOptions } from "../options.ts";
import { restsOnPartlyKnown } from "../refine/anchoring.ts";
import type { Fit } from "../refine/fit.ts";
import { mirrored } from "../repair/proposals.ts";
import { type Covariances, covariancesOf } from "./covariance.ts";
import { type LooseGroup, Pinning, seedFrame } from "./pinning.ts";

/** Why a node is ambiguous; `NONE` if it is not. */
export const Doubt = { NONE: 0, LOOSE: 1, MOVABLE: 2, RIVAL: 3, MISFIT: 4, CONTESTED: 5 } as const;

export interface Evidence {
  /** How far from each node another place lies that fits about as well. */
  rivalDistance: Float64Array;
  /** Nodes in regions that fit worse than noise explains. */
  misfits: Int32Array;
  sided: boolean;
}

export interface Trust extends Covariances {
  doubt: Uint8Array;
  loose: LooseGroup[];
  outlier: Uint8Array;
  /** How many of each node's ranges are outliers. */
  rejected: Int32Array;
}

/** A rival place this many errors away is no part of the error ellipse. */
const BEYOND_ERROR = 3;
/** A range with less redundancy than this is checked by no other. */
const UNCHECKED = 1e-6;

export function judge(fit: Fit, evidence: Evidence, options: LocalizeOptions): Trust {
  const { network: { count, from, to, upper, free }, noise, length, weight } = fit;
  const doubt = new Uint8Array(count);
  const outlier = new Uint8Array(length.length);
  for (const node of evidence.misfits) doubt[node] = Doubt.MISFIT;
  for (let e = 0; e < length.length; e++) outlier[e] = Number(noise.isOutlier(e, length[e]));
  const rejected = countRejected(fit.network, outlier);
  for (let node = 0; node < count; node++) {
    // A few ranges can agree by chance on a wrong place, at the price of rejecting the rest.
    const kept = degree(fit.network, node) - rejected[node];
    if (free[node] && rejected[node] >= kept && kept <= 2 * fit.network.dim + 1) {
      doubt[node] ||= Doubt.CONTESTED;
    }
  }
  const sound = (e: number): boolean =>
    !outlier[e] && upper?.[e] !== Infinity && !doubt[from[e]] && !doubt[to[e]];

  let pinning = pin(fit, graphOf(fit, sound), evidence.sided);
  const { pinned } = pinning;
  const covariances = covariancesOf(fit, indicesWhere(count, (node) => pinned[node]), options);
  const { movable, lengthVariance, blocks } = covariances;

  // A rigid part that one unchecked range holds can swing to another place, as a linkage does.
  // Ranges within the frame, and those that a chosen side stands in for a check on, are exempt.
  const frame = new Set(pinning.frame);
  const swings = (e: number): boolean =>
    1 - weight[e] * lengthVariance[e] < UNCHECKED && pinned[from[e]] + pinned[to[e]] === 2 &&
    !(evidence.sided ? !free[from[e]] || !free[to[e]] : frame.has(from[e]) && frame.has(to[e]));
  if (covariances.method === "exact" && indicesWhere(length.length, swings).length > 0) {
    pinning = pin(fit, graphOf(fit, (e) => sound(e) && !swings(e)), evidence.sided);
  }

  // In a lone triangle or tetrahedron, any node's mirror image is the whole frame's.
  const isSimplex = heldNodes(fit.network).length === 0 && count <= fit.network.dim + 1;
  for (let node = 0; node < count; node++) {
    const error = Math.sqrt(blocks[6 * node] + blocks[6 * node + 3] + blocks[6 * node + 5]);
    const rival = isSimplex
      ? 0
      : Math.max(evidence.rivalDistance[node], pinning.rivalDistance[node]);
    if (!free[node]) doubt[node] = Doubt.NONE;
    else if (doubt[node]) continue;
    else if (!pinning.pinned[node]) doubt[node] = Doubt.LOOSE;
    else if (movable[node]) doubt[node] = Doubt.MOVABLE;
    else if (rival > BEYOND_ERROR * error + 1e-7) doubt[node] = Doubt.RIVAL;
  }
  return { ...covariances, doubt, outlier, rejected, loose: pinning.loose };
}

/** Flips the hinged groups whose mirror image fits better. Returns how many. */
export function repairHinges(fit: Fit, sided: boolean): number {
  const { network: { upper }, noise, length } = fit;
  const graph = graphOf(fit, (e) => upper?.[e] !== Infinity && !noise.isOutlier(e, length[e]));
  const moved = new Set<number>();
  let flips = 0;
  for (const { trial, plane } of pin(fit, graph, sided).betterFlips) {
    // A trial holds a copy of its surroundings, which an earlier flip may have outdated.
    if (
      trial.part.nodes.some((node) => moved.has(node)) || !trial.attempt(mirrored(trial, plane))
    ) continue;
    for (const node of trial.part.nodes) moved.add(node);
    flips++;
  }
  if (flips > 0) fit.measure();
  return flips;
}

/** By counting paths alone, with no covariances. */
export function judgeStructure(fit: Fit): Trust {
  const { count, from, free, upper } = fit.network;
  const { pinned, loose } = pin(fit, graphOf(fit, (e) => upper?.[e] !== Infinity), false);
  return {
    method: "none",
    doubt: free.map((axes, node) => axes && !pinned[node] ? Doubt.LOOSE : Doubt.NONE),
    loose,
    outlier: new Uint8Array(from.length),
    rejected: new Int32Array(count),
    movable: new Uint8Array(count),
    blocks: new Float64Array(6 * count).fill(NaN),
    lengthVariance: new Float64Array(from.length),
  };
}

function countRejected({ count, from, to }: Network, outlier: Uint8Array): Int32Array {
  const rejected = new Int32Array(count);
  for (const e of indicesWhere(outlier.length, (e) => outlier[e])) {
    rejected[from[e]]++;
    rejected[to[e]]++;
  }
  return rejected;
}

function graphOf({ network }: Fit, kept: (e: number) => boolean): Graph {
  const edges = indicesWhere(network.from.length, kept);
  if (edges.length === network.from.length) return network.graph;
  const { from, to } = pickEdges(network, edges);
  const graph = graphFromPairs(network.count, from, to);
  return { ...graph, edge: graph.edge.map((k) => edges[k]) };
}

/**
 * Too few anchors, but other known coordinates: `weighRivals` judges whether they hold the body.
 */
export function hasPartialFrame(network: Network): boolean {
  return anchorsOf(network).length < network.dim && restsOnPartlyKnown(network);
}

/** Without anchors the frame is the largest body, which a first seed may miss. */
function pin(fit: Fit, graph: Graph, sided: boolean): Pinning {
  const anchors = anchorsOf(fit.network);
  const { count } = fit.network;
  if (anchors.length > 0 && !hasPartialFrame(fit.network)) {
    return new Pinning(fit, graph, anchors, sided);
  }
  const size = ({ pinned }: Pinning): number => sum(pinned);
  const degrees = new Int32Array(count).map((_, node) => graph.start[node + 1] - graph.start[node]);
  let best = new Pinning(fit, graph, seedFrame(fit, graph, longestList(graph)), false);
  for (let attempt = 0, last = best; attempt < 3 && size(best) < count / 2; attempt++) {
    last.pinned.forEach((bit, node) => degrees[node] *= 1 - bit);
    const hub = degrees.indexOf(degrees.reduce((a, b) => Math.max(a, b)));
    last = new Pinning(fit, graph, seedFrame(fit, graph, hub), false);
    if (size(last) > size(best)) best = last;
  }
  return best;
}
