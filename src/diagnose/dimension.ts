import { released } from "../network/network.ts";
import { samplePatch } from "../patches/sample.ts";
import { solvePatch } from "../patches/solve_patch.ts";
import { misfitSize } from "../refine/estimate.ts";
import type { Fit } from "../refine/fit.ts";

/** Solves one patch of a plane network in 3D, and compares the residuals. */
export function fitsFarBetterIn3d(fit: Fit): boolean {
  const misfit = misfitSize(fit);
  const flat = fit.network.dim === 2 && misfit > 1e-6 ? samplePatch(fit.network) : null;
  const spare = flat ? flat.from.length - (3 * flat.count - 6) : 0;
  if (!flat || spare < 4) return false;
  // Few spare ranges can agree by chance, so the margin widens as they dwindle.
  const limit = (2.5 + 60 / spare) * solvePatch(released({ ...flat, dim: 3 }), "sketch").sigma;
  return misfit > limit && solvePatch(flat, "relax").sigma > limit;
}
