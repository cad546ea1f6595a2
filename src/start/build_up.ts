/** A layout node by node, following both mirror images of a node until later ranges choose. */

import { robustMotion } from "../fit/anchoring.ts";
import { Fit } from "../fit/fit.ts";
import { longestList } from "../graph/walks.ts";
import { likelihoodOf } from "../kinds/mod.ts";
import { sequence } from "../linalg/lists.ts";
import { moved } from "../linalg/rigid.ts";
import { copyPoint } from "../linalg/small.ts";
import { gather, scatter } from "../linalg/vector.ts";
import { growthOrder, search } from "../locate/grow.ts";
import { Multilaterator } from "../locate/multilaterate.ts";
import { type Absence, absenceIn } from "../model/absence.ts";
import { robustSigma } from "../model/estimate.ts";
import { cauchy, WIDE_SIGMA } from "../model/noise.ts";
import { anchorsOf, type Network, partOf, released } from "../network/network.ts";

/** The most layouts that are followed at once, and how far behind in χ² one may fall. */
const BRANCHES = 12, BEHIND = 60;
/**
 * Errors pile up from node to node, so the layouts are refitted whenever they grow by this factor.
 */
const GROWTH = 1.2;
/**
 * Between refits, ranges miss by this many times the noise, and by at least this many median
 * ranges.
 */
const DRIFT = 2, LEAST_MISS = 1e-4;
/**
 * Past this many nodes, a layout is given up once it has gone astray, since mending it takes longer
 * than any other route: its χ² for each redundant range is over 1, and this many times what it once
 * was.
 */
const ASTRAY = { nodes: 2000, rise: 3, leastRedundancy: 100 };
const REFIT = { iterations: 4, tolerance: 0.1 };

interface Branch {
  points: Float64Array;
  cost: number;
}

/**
 * From `hub`, or from the node with most ranges. The network must be connected. The anchors come
 * out near their places, not at them. Null if a large layout goes astray.
 */
export function buildUp(
  given: Network,
  hub: number = longestList(given.graph),
): Float64Array | null {
  const { count, dim, graph } = given;
  const order = Int32Array.from([
    hub,
    ...growthOrder(graph, new Uint8Array(count).fill(1, hub, hub + 1)),
  ]);
  const { network } = partOf(given, order);
  // A build-up goes astray by large folds.
  const learnt = absenceIn(network), absence = learnt?.isLocal ? null : learnt;
  const unheld = released(network);
  const placed = new Uint8Array(count).fill(1, 0, 1);
  let likelihood = likelihoodOf(unheld, cauchy(WIDE_SIGMA));
  let branches: Branch[] = [{ points: new Float64Array(3 * count), cost: 0 }];
  const unused: Float64Array[] = [], tools = new Map<Float64Array, Multilaterator>();
  const multilateratorOf = ({ points }: Branch): Multilaterator =>
    tools.get(points) ?? tools.set(points, new Multilaterator(likelihood, points)).get(points)!;
  for (let node = 1, refitted = 3 * dim, leastMisfit = Infinity; node < count; placed[node++] = 1) {
    if (node >= GROWTH * refitted) {
      tools.clear();
      const { sigma, redundancy } = refit(branches, unheld, refitted = node, absence);
      const misfit = Math.min(...branches.map(({ cost }) => cost)) / redundancy;
      if (redundancy >= ASTRAY.leastRedundancy) leastMisfit = Math.min(leastMisfit, misfit);
      if (node > ASTRAY.nodes && misfit > Math.max(1, ASTRAY.rise * leastMisfit)) return null;
      likelihood = likelihoodOf(unheld, cauchy(sigma));
    }
    branches = survivors(
      branches.flatMap((branch) =>
        placesIn(branch, node, placed, multilateratorOf(branch), absence)
      ),
      node,
      unused,
    );
  }
  const points = new Float64Array(3 * count), anchors = anchorsOf(given);
  scatter(points, order, branches[0].points, 3);
  if (anchors.length === 0) return points;
  return moved(
    robustMotion(gather(points, anchors, 3), gather(given.known, anchors, 3), dim, {}),
    points,
  );
}

/** A branch with one node more. Its points are still those of its parent. */
interface Shoot extends Branch {
  place: Float64Array;
}

/** With the node in its best place, and in its mirror place. */
function placesIn(
  { points, cost }: Branch,
  node: number,
  placed: Uint8Array,
  multilaterator: Multilaterator,
  absence: Absence | null,
): Shoot[] {
  const { found, costs, likelihood } = multilaterator;
  multilaterator.reseed();
  multilaterator.take(node, placed);
  search(multilaterator);
  // The first mirror image is that of the whole frame.
  const forks = node > likelihood.network.dim && costs[1] < costs[0] + BEHIND &&
    multilaterator.isDistinct(1, found, 0);
  return (forks ? [0, 1] : [0]).map((rank) => {
    copyPoint(points, node, found, rank);
    const silence = 2 * (absence?.costAt(points, node, node) ?? 0);
    return {
      points,
      cost: cost + costs[rank] + silence,
      place: found.slice(3 * rank, 3 * rank + 3),
    };
  });
}

/**
 * The best shoots as branches. Only a fork that survives is copied, into the `unusedPoints` of one
 * that did not.
 */
function survivors(shoots: Shoot[], node: number, unusedPoints: Float64Array[]): Branch[] {
  const kept = shoots.sort((a, b) => a.cost - b.cost)
    .filter(({ cost }, rank, [best]) =>
      rank === 0 || (rank < BRANCHES && cost < best.cost + BEHIND)
    );
  const unused = new Set(shoots.map(({ points }) => points)), taken = new Set<Float64Array>();
  for (const { points } of kept) unused.delete(points);
  unusedPoints.push(...unused);
  return kept.map(({ points: parent, cost, place }) => {
    const points = taken.has(parent)
      ? unusedPoints.pop() ?? new Float64Array(parent.length)
      : parent;
    if (points !== parent) points.set(parent.subarray(0, 3 * node));
    taken.add(parent);
    copyPoint(points, node, place, 0);
    return { points, cost };
  });
}

/**
 * Fits the first `count` nodes of each branch. Returns how far ranges may miss from now on, and the
 * redundant ones.
 */
function refit(
  branches: Branch[],
  whole: Network,
  count: number,
  absence: Absence | null,
): { sigma: number; redundancy: number } {
  const { network } = partOf(whole, sequence(count));
  const fit = new Fit({ network }, cauchy(WIDE_SIGMA), branches[0].points.subarray(0, 3 * count));
  branches.forEach((branch, rank) => {
    fit.restore({ state: branch.points.subarray(0, 3 * count), noise: fit.noise });
    fit.descend(REFIT);
    if (rank === 0 && fit.redundancy > whole.dim) {
      fit.assume(cauchy(Math.max(LEAST_MISS, DRIFT * robustSigma(fit))));
    }
    branch.points.set(fit.points);
    branch.cost = fit.cost();
    for (let node = 0; absence && node < count; node++) {
      branch.cost += 2 * absence.costAt(branch.points, node, node);
    }
  });
  return { sigma: fit.noise.sigma, redundancy: fit.redundancy };
}
