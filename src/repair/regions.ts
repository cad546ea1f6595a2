/** Re-places regions that a start left folded. Every change must lower the cost. */

import { withNeighbours } from "../network/graph.ts";
import type { Fit } from "../refine/fit.ts";
import { hingeOf, mirrored, regrown, relaxed } from "./proposals.ts";
import { misfitScores, suspectRegions } from "./suspects.ts";
import { Trials } from "./trial.ts";

const MOST_RELAXED = 70;

/** Solves each ill-fitting region again, with `rings` of neighbours. Returns how many improved. */
export function repairRegions(fit: Fit, rings: number): number {
  const { network } = fit;
  const trials = new Trials(fit);
  const movable = (node: number): boolean => network.free[node] !== 0;
  // With misfit everywhere, local cures are the wrong ones, and would take for ever.
  let improved = 0, budget = 20_000 + network.from.length;
  for (const suspects of suspectRegions(fit, misfitScores(fit), 2.5, 4.5)) {
    let region = suspects;
    if (suspects.length < 2) continue;
    for (let ring = 0; ring < rings; ring++) {
      region = withNeighbours(network.graph, region, movable);
    }
    region = region.filter(movable);
    if (region.length === 0 || region.length === network.count) continue;
    const trial = trials.around(region), hinge = hingeOf(trial);
    let better = trial.attempt(regrown(trial));
    if (hinge && trial.attempt(mirrored(trial, hinge))) better = true;
    if (region.length <= MOST_RELAXED && !better) better = trial.attempt(relaxed(trial));
    if (better) improved++;
    budget -= trial.network.from.length + 200;
    if (budget < 0) break;
  }
  if (improved > 0) fit.measure();
  return improved;
}
