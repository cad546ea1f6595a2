/**
 * Two solutions of one network differ in a few regions; each region can take the better of the two.
 */

import { listAt, listCount, sequence } from "../linalg/lists.ts";
import { moved } from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { gather } from "../linalg/vector.ts";
import { components, withNeighbours } from "../network/graph.ts";
import { holdKnown, holdsFrame } from "../network/network.ts";
import { robustMotion, separations } from "../refine/anchoring.ts";
import type { Fit } from "../refine/fit.ts";
import { RIVAL } from "./nodes.ts";
import { Trials } from "./trial.ts";

/** In median ranges. */
const ELSEWHERE = 0.25;
const MOST_REGIONS = 200;

/** Returns, for each node, how far away `other` has a place for it that fits about as well. */
export function borrowRegions(fit: Fit, other: Float64Array): Float64Array {
  const { network, points } = fit;
  const { dim, graph, free, count } = network;
  const trials = new Trials(fit);
  const theirs = holdsFrame(network) ? other : moved(robustMotion(other, points, dim, {}), other);
  const differs = separations(points, theirs).map((gap, node) =>
    free[node] && gap > ELSEWHERE ? 1 : 0
  );
  const regions = components(graph, undefined, differs);
  const rivalDistance = new Float64Array(count);
  for (let k = 0; k < Math.min(listCount(regions), MOST_REGIONS); k++) {
    const region = withNeighbours(graph, listAt(regions, k), (node) => free[node] !== 0);
    const trial = trials.around(region), before = trial.points.slice(), proposal = before.slice();
    const rim = withNeighbours(trial.network.graph, sequence(region.length)).subarray(
      region.length,
    );
    let borrowed = gather(theirs, trial.part.nodes, 3);
    if (rim.length > 2 * dim) {
      borrowed = moved(
        robustMotion(gather(borrowed, rim, 3), gather(before, rim, 3), dim, { sign: 1 }),
        borrowed,
      );
    }
    proposal.set(borrowed.subarray(0, 3 * region.length));
    holdKnown(trial.network, proposal);
    trial.attempt(proposal);
    if (Math.abs(trial.excess) > RIVAL || rim.length === 0) continue;
    region.forEach((node, at) => rivalDistance[node] = separation(trial.outcome, at, before, at));
  }
  fit.measure();
  return rivalDistance;
}
