/** One patch, as a cheap sample of what a network's ranges are like. */

import { median } from "../linalg/vector.ts";
import { BallGrower } from "../network/balls.ts";
import { longestList } from "../graph/walks.ts";
import { type Network, partOf, released, tiesOf } from "../network/network.ts";
import { solvePatch } from "./solve_patch.ts";

/**
 * The best-measured neighbourhood, without anchors; null if it has too few ranges to tell anything.
 */
export function samplePatch(given: Network): Network | null {
  const network = tiesOf(given), grower = new BallGrower(network);
  const ball = grower.ball(longestList(network.graph), { least: 20, most: 60, bracing: 2.6 });
  const patch = released(partOf(network, new Int32Array(grower.braced(ball))).network);
  return patch.count > 4 && median(patch.distance) > 0 ? patch : null;
}

export function looksExact(network: Network): boolean {
  const patch = samplePatch(network);
  return patch !== null && solvePatch(patch, "sketch").sigma < 1e-5;
}
