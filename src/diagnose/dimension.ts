import { median } from "../linalg/vector.ts";
import { BallGrower } from "../network/balls.ts";
import { longestList } from "../network/graph.ts";
import { partOf, released, tiesOf } from "../network/network.ts";
import { solvePatch } from "../patches/solve_patch.ts";
import type { Fit } from "../refine/fit.ts";
import { misfitSize } from "../solve/search.ts";

/** Solves one well-measured patch of a plane network in 3D, and compares the residuals. */
export function fitsFarBetterIn3d(fit: Fit): boolean {
  const misfit = misfitSize(fit);
  if (fit.network.dim === 3 || misfit < 1e-6) return false;
  const network = tiesOf(fit.network), grower = new BallGrower(network);
  const ball = grower.ball(longestList(network.graph), { least: 20, most: 60, bracing: 2.6 });
  const flat = released(partOf(network, new Int32Array(grower.braced(ball))).network);
  const spare = flat.from.length - (3 * flat.count - 6);
  if (flat.count < 5 || spare < 4 || median(flat.distance) === 0) return false;
  // Few spare ranges can agree by chance, so the margin widens as they dwindle.
  const limit = (2.5 + 60 / spare) * solvePatch(released({ ...flat, dim: 3 }), "sketch").sigma;
  return misfit > limit && solvePatch(flat, "relax").sigma > limit;
}
