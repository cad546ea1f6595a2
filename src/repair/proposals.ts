/** Fresh positions for a trial's region, made without regard to where it lies now. */

import { sequence } from "../linalg/lists.ts";
import { mirrorPlane, moved, reflect, type Shape } from "../linalg/rigid.ts";
import { gather } from "../linalg/vector.ts";
import { withNeighbours } from "../network/graph.ts";
import { holdKnown, type Network, released } from "../network/network.ts";
import { robustMotion } from "../refine/anchoring.ts";
import { grow } from "../refine/grow.ts";
import { Multilaterator } from "../refine/multilaterate.ts";
import { cautiousModel, Noise } from "../refine/noise.ts";
import { planRelaxation } from "../relax/plan.ts";
import { buildRelaxation, readPositions } from "../relax/relax.ts";
import { solveSdp } from "../sdp/solver.ts";
import type { Trial } from "./trial.ts";

/** The best plane through the nodes on which the region hangs; null if there are none. */
export function hingeOf({ network, points, size }: Trial): Shape | null {
  const hinge = withNeighbours(network.graph, sequence(size)).subarray(size);
  const mask = network.free.subarray(0, size).reduce((common, free) => common & free);
  return hinge.length > 0 ? mirrorPlane(gather(points, hinge, 3), network.dim, mask) : null;
}

export function mirrored(trial: Trial, hinge: Shape): Float64Array {
  const points = trial.points.slice();
  for (let k = 0; k < trial.size; k++) reflect(hinge, trial.network.dim, points, k);
  holdKnown(trial.network, points);
  return points;
}

export function regrown(trial: Trial): Float64Array {
  return grownFrom(trial, trial.network, new Uint8Array(trial.network.count).fill(1, trial.size));
}

/**
 * Takes the region's first `core` nodes as a rigid body, finds its surroundings as it sees them,
 * and moves it so that those match the real ones: once as it is, and once mirrored.
 */
export function reseated(trial: Trial, core: number): Float64Array[] {
  const { network, points, size } = trial;
  const seen = grownFrom(trial, released(network), new Uint8Array(network.count).fill(1, 0, core));
  const rim = withNeighbours(network.graph, sequence(size)).subarray(size);
  return rim.length === 0 ? [] : [-1, 1].map((sign) => {
    const motion = robustMotion(gather(seen, rim, 3), gather(points, rim, 3), network.dim, {
      sign,
    });
    const proposal = points.slice();
    proposal.set(moved(motion, seen.subarray(0, 3 * size)));
    holdKnown(network, proposal);
    return proposal;
  });
}

function grownFrom({ points, noise }: Trial, network: Network, placed: Uint8Array): Float64Array {
  const grown = points.slice();
  const sigma = Math.max(0.05, Math.sqrt(noise.variance(0, 1)));
  grow(new Multilaterator(new Noise(network, cautiousModel(sigma)), grown), placed);
  return grown;
}

/** By a relaxation in which the surroundings are the anchors. */
export function relaxed({ network, points, size }: Trial): Float64Array {
  const anchored = { ...network, free: network.free.slice().fill(0, size), known: points };
  const plan = planRelaxation(anchored, "fsdp", { minDegree: 2 * network.dim + 3 });
  const built = buildRelaxation(anchored, plan, { hard: false, spread: 0.2 });
  const { problem, start } = built.form;
  const proposal = readPositions(anchored, built, solveSdp(problem, { tolerance: 1e-3, start }));
  holdKnown(network, proposal);
  return proposal;
}
