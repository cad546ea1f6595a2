/** Finds nodes whose ranges fit worse than the rest of the network's. */

import { indicesWhere, listAt, listCount } from "../linalg/lists.ts";
import { components } from "../network/graph.ts";
import type { Fit } from "../refine/fit.ts";

/** The most that one range can add to a score. */
const WILDEST = 20;
/** More stretched ranges than this are wrong ids, or show as regions anyway. */
const MOST_STRETCHED = 300;

/** By how many standard deviations each node's cost exceeds what its number of ranges explains. */
export function misfitScores({ network, noise, length }: Fit): Float64Array {
  const { count, from, to, graph: { start } } = network;
  const scores = new Float64Array(count);
  let sum = 0, squares = 0;
  for (let e = 0; e < length.length; e++) {
    // One range alone, however wild, is more likely an outlier than a sign of a misplaced node.
    const square = noise.square(e, length[e]);
    const cost = square / (1 + square * (1 / WILDEST));
    scores[from[e]] += cost;
    scores[to[e]] += cost;
    sum += cost;
    squares += cost * cost;
  }
  const mean = sum / length.length;
  const deviation = Math.sqrt(Math.max(1, squares / length.length - mean * mean));
  for (let node = 0; node < count; node++) {
    const degree = start[node + 1] - start[node];
    // Over thousands of ranges, a hub would stand out by a difference that means nothing.
    const evidence = Math.sqrt(Math.min(degree, 100));
    scores[node] = degree > 0 ? (scores[node] / degree - mean) * evidence / deviation : 0;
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
  const regions = suspectRegions(fit, misfitScores(fit), 4, 6);
  return [...regions.filter((region) => region.length > fit.network.dim + 1), ...tears(fit)];
}

/**
 * A loop that fails to close at a thin place leaves only a few ranges stretched, but they lie side
 * by side, and nothing else joins their ends. Stray outliers do neither.
 */
function tears({ network, length, noise }: Fit): Int32Array[] {
  const { from, to, distance, graph } = network;
  const stretched = indicesWhere(
    length.length,
    (e) => length[e] > distance[e] + 0.7 && noise.square(e, length[e]) > 25,
  );
  if (stretched.length < 2 || stretched.length > MOST_STRETCHED) return [];
  const isStretched = new Set(stretched);
  const around = (node: number): Set<number> =>
    new Set(
      listAt(graph, node).filter((_, k) => !isStretched.has(graph.edge[graph.start[node] + k])),
    );
  const gaps = Array.from(
    stretched,
    (e) => ({ p: from[e], q: to[e], nearP: around(from[e]), nearQ: around(to[e]) }),
  )
    .filter(({ nearP, nearQ }) => nearP.isDisjointFrom(nearQ));
  const found: Int32Array[] = [], taken = new Set<number>();
  for (const { p, q, nearP, nearQ } of gaps) {
    const beside = gaps.filter((gap) =>
      nearP.has(gap.p) && nearQ.has(gap.q) || nearP.has(gap.q) && nearQ.has(gap.p)
    );
    if (beside.length === 0 || taken.has(p)) continue;
    const nodes = new Set([p, q, ...beside.flatMap((gap) => [gap.p, gap.q])]);
    for (const node of nodes) taken.add(node);
    found.push(Int32Array.from(nodes));
  }
  return found;
}
