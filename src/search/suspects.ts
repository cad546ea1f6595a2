/** Finds nodes whose ranges fit worse than the rest of the network's. */

import type { Fit } from "../fit/fit.ts";
import { components, withNeighbours } from "../graph/walks.ts";
import { indicesWhere, listAt, listCount, sequence } from "../linalg/lists.ts";
import { sum } from "../linalg/vector.ts";
import type { Likelihood } from "../model/likelihood.ts";
import type { Network } from "../network/network.ts";
import { enterStripe, stripesOf } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { sharedCount } from "../runtime/builtins.ts";

/** The most that one range can add to a score. */
const WILDEST = 20;
/** Over thousands of ranges, a hub would stand out by a difference that means nothing. */
const MOST_EVIDENCE = 100;
/** Misfit scores: of a node worth a second look, and of the worst in a region of such nodes. */
export const SUSPECT = 3, SUSPECT_PEAK = 4.5;
/** The same for a region that is reported, which chance must almost never give. */
const ILL = 4, ILL_PEAK = 6;
/** A torn range is stretched by this many median ranges and this χ². */
const TORN = 0.7, TORN_SQUARE = 25;
/** More stretched ranges than this are wrong ids, or show as regions anyway. */
const MOST_STRETCHED = 300;

interface Tally {
  likelihood: Likelihood;
  stripes: Int32Array;
  length: Float64Array;
  /** Each node's sum of costs; each stripe's sum of squared costs. */
  scores: Float64Array;
  squares: Float64Array;
  /** How many ranges are stretched, and then as many of them as there is room for, in any order. */
  stretched: Int32Array;
}

const TALLY: Task<Tally> = {
  name: "tally misfits",

  work({ likelihood, stripes, length, scores, squares, stretched }, chunk): number {
    const { from, to, distance } = likelihood.network, stripe = enterStripe(stripes, chunk);
    let total = 0, squared = 0;
    for (let e = stripes[stripe], end = stripes[stripe + 1]; e < end; e++) {
      // One range alone, however wild, is more likely an outlier than a sign of a misplaced node.
      const square = likelihood.square(e, length[e]);
      const cost = square / (1 + square * (1 / WILDEST));
      if (square > TORN_SQUARE && length[e] > distance[e] + TORN) {
        const found = 1 + Atomics.add(stretched, 0, 1);
        if (found <= MOST_STRETCHED) stretched[found] = e;
      }
      scores[from[e]] += cost;
      scores[to[e]] += cost;
      total += cost;
      squared += cost * cost;
    }
    squares[chunk] = squared;
    return total;
  },
};

export const TASKS = [TALLY];

/** By how many standard deviations each node's cost exceeds what its number of ranges explains. */
export function misfitScores(fit: Fit): Float64Array {
  return fit.finding(misfitsOf).scores;
}

function misfitsOf(
  { network, likelihood, length, terms }: Fit,
): Pick<Tally, "scores" | "stretched"> {
  const { count, graph: { start } } = network,
    { team } = terms.ranges,
    stripes = stripesOf(network);
  const scores = team.floats(count), squares = team.floats(stripes.length - 1);
  const stretched = team.ints(1 + MOST_STRETCHED);
  const tally = { likelihood, stripes, length, scores, squares, stretched };
  const mean = team.run(TALLY, tally, squares.length) / length.length;
  const deviation = Math.sqrt(Math.max(1, sum(squares) / length.length - mean * mean));
  for (let node = 0; node < count; node++) {
    const degree = start[node + 1] - start[node];
    const evidence = Math.sqrt(Math.min(degree, MOST_EVIDENCE));
    scores[node] = degree > 0 ? (scores[node] / degree - mean) * evidence / deviation : 0;
  }
  return { scores, stretched };
}

/** Connected groups of nodes that score over `least`, with one over `peak`; the worst first. */
export function suspectRegions(
  { network }: Fit,
  scores: Float64Array,
  least: number = SUSPECT,
  peak: number = SUSPECT_PEAK,
): Int32Array[] {
  const within = new Uint8Array(network.count), peaks: number[] = [];
  for (let node = 0; node < network.count; node++) {
    if (scores[node] > least) within[node] = 1;
    if (scores[node] > peak) peaks.push(node);
  }
  if (peaks.length === 0) return [];
  const roots = new Int32Array(peaks).sort((p, q) => scores[q] - scores[p]);
  const regions = components(network.graph, roots, within);
  return Array.from({ length: listCount(regions) }, (_, k) => listAt(regions, k));
}

/** Regions whose misfit is too strong and too widely shared for noise or a stray outlier. */
export function illFittingRegions(fit: Fit): Int32Array[] {
  const regions = suspectRegions(fit, misfitScores(fit), ILL, ILL_PEAK);
  return [...regions.filter((region) => region.length > fit.network.dim + 1), ...tears(fit)];
}

/**
 * A loop that fails to close at a thin place leaves only a few ranges stretched, but they lie side
 * by side, and nothing else joins their ends. Stray outliers do neither.
 */
function tears(fit: Fit): Int32Array[] {
  const { from, to, graph } = fit.network, [count, ...edges] = fit.finding(misfitsOf).stretched;
  if (count < 2 || count > MOST_STRETCHED) return [];
  const stretched = new Set(edges.slice(0, count).sort((a, b) => a - b));
  const around = (node: number): Set<number> =>
    new Set(
      listAt(graph, node).filter((_, k) => !stretched.has(graph.edge[graph.start[node] + k])),
    );
  const gaps = Array.from(
    stretched,
    (e) => ({ p: from[e], q: to[e], nearP: around(from[e]), nearQ: around(to[e]) }),
  )
    .filter(({ nearP, nearQ }) => sharedCount(nearP, nearQ) === 0);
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

/** `nodes`, then that many rings of their `wanted` neighbours. */
export function widened(
  { graph }: Network,
  nodes: Int32Array,
  rings: number,
  wanted?: (node: number) => boolean,
): Int32Array {
  for (let ring = 0; ring < rings; ring++) nodes = withNeighbours(graph, nodes, wanted);
  return nodes;
}

/**
 * How many regions are looked at, how many rings out, and the nodes a dimension that make a shore.
 */
const SEAM = { regions: 100, rings: 7, shore: 5 };
/** Seams that bend this share of the nodes have moved the rest too. */
const WIDE_SEAM = 0.3;

/**
 * The nodes that may be mirrored or bent, because one of the ill-fitting regions runs across the
 * network rather than lying in it like an island. The doubt spreads from each shore of such a seam
 * until it has met dim + 1 anchors.
 */
export function beyondSeams({ network }: Fit, regions: Int32Array[]): Int32Array {
  const { count, graph, dim, free } = network;
  const near = new Uint8Array(count), isBeyond = new Uint8Array(count);
  for (const region of regions.slice(0, SEAM.regions)) {
    const cut = widened(network, region, 1);
    const around = widened(network, cut, SEAM.rings).subarray(cut.length);
    for (const node of around) near[node] = 1;
    const pieces = components(graph, around, near);
    for (const node of around) near[node] = 0;
    const shores = Array.from({ length: listCount(pieces) }, (_, k) => listAt(pieces, k))
      .filter((piece) => piece.length > SEAM.shore * dim);
    if (shores.length < 2) continue;
    const inCut = new Set(cut), beside = new Set(widened(network, cut, 1));
    for (const shore of shores) {
      const reached = new Set(shore.filter((node) => beside.has(node)));
      let anchors = 0;
      for (const node of reached) {
        isBeyond[node] = 1;
        if (!free[node] && ++anchors > dim) break;
        for (const other of listAt(graph, node)) if (!inCut.has(other)) reached.add(other);
      }
    }
    if (sum(isBeyond) > WIDE_SEAM * count) return sequence(count);
  }
  return indicesWhere(count, (node) => isBeyond[node]);
}

/** Whether a seam puts the whole network in doubt. */
export function hasSeam(fit: Fit, regions: Int32Array[]): boolean {
  return beyondSeams(fit, regions).length === fit.network.count;
}
