/** Finds nodes whose ranges fit worse than the rest of the network's. */

import { indicesWhere, listAt, listCount } from "../linalg/lists.ts";
import { components } from "../network/graph.ts";
import type { Fit } from "../refine/fit.ts";

/** The most that one range can add to a score. */
const WILDEST = 20;

/** By how many standard deviations each node's cost exceeds what its number of ranges explains. */
export function misfitScores({ network, noise, length }: Fit): Float64Array {
  const { count, from, to, graph: { start } } = network, scores = new Float64Array(count);
  let sum = 0, squares = 0;
  for (let e = 0; e < length.length; e++) {
    // One range alone, however wild, is more likely an outlier than a sign of a misplaced node.
    const square = noise.square(e, length[e]), cost = square / (1 + square * (1 / WILDEST));
    scores[from[e]] += cost;
    scores[to[e]] += cost;
    sum += cost;
    squares += cost * cost;
  }
  const mean = sum / length.length,
    deviation = Math.sqrt(Math.max(1, squares / length.length - mean * mean));
  for (let node = 0; node < count; node++) {
    const degree = start[node + 1] - start[node];
    scores[node] = degree > 0
      ? (scores[node] - degree * mean) / (deviation * Math.sqrt(degree))
      : 0;
  }
  return scores;
}

/** Connected groups of nodes that score over `least`, with one over `peak`; the worst first. */
export function suspectRegions(
  { network }: Fit,
  scores: Float64Array,
  least: number,
  peak: number,
): Int32Array[] {
  const within = new Uint8Array(network.count);
  for (let node = 0; node < network.count; node++) within[node] = scores[node] > least ? 1 : 0;
  const roots = indicesWhere(network.count, (node) => scores[node] > peak).sort((p, q) =>
    scores[q] - scores[p]
  );
  const regions = components(network.graph, roots, within);
  return Array.from({ length: listCount(regions) }, (_, k) => listAt(regions, k));
}

/** Regions whose misfit is too strong and too widely shared for noise or a stray outlier. */
export function illFittingRegions(fit: Fit): Int32Array[] {
  const scores = misfitScores(fit);
  return suspectRegions(fit, scores, 4, 6).filter((region) => region.length > fit.network.dim + 1);
}
