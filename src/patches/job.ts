/** Patches as a task for several threads. */

import { listAt, listCount, type Lists, positionsIn } from "../linalg/lists.ts";
import { type Network, partOf } from "../network/network.ts";
import { finish, keepingWorkers, offer } from "../parallel/pool.ts";
import type { Task } from "../parallel/task.ts";
import { Team, teamFor } from "../parallel/team.ts";
import { type PatchMethod, solvePatch } from "./solve_patch.ts";

export interface Patchwork {
  network: Network;
  patches: Lists;
  /** Three coordinates for each entry of `patches.items`. */
  points: Float64Array;
  /** One number a patch. The last four are 0 unless it was relaxed. */
  sigma: Float64Array;
  misfit: Float64Array;
  objective: Float64Array;
  dualObjective: Float64Array;
  gap: Float64Array;
  iterations: Float64Array;
}

/** A Worker starts cold, and is of use only after about this many patches. */
const PATCHES_A_WORKER = { relax: 60, sketch: 500 };
const MILLISECONDS_BETWEEN_PAUSES = 100;

export function createPatchwork(network: Network, patches: Lists): Patchwork {
  const count = listCount(patches), team = new Team(Infinity);
  return {
    network,
    patches,
    points: team.floats(3 * patches.items.length),
    sigma: team.floats(count).fill(Infinity),
    misfit: team.floats(count).fill(Infinity),
    objective: team.floats(count),
    iterations: team.floats(count),
    dualObjective: team.floats(count),
    gap: team.floats(count),
  };
}

/** Keeps what fits better than before. */
const SOLVE: Task<{ patchwork: Patchwork; chosen: Int32Array; method: PatchMethod }, Int32Array> = {
  name: "solve patches",
  equip: ({ patchwork }) => positionsIn([], patchwork.network.count),
  work({ patchwork, chosen, method }, chunk, scratch): void {
    const { network, patches } = patchwork, p = chosen[chunk];
    const part = partOf(network, listAt(patches, p), scratch);
    const { points, sigma, misfit, relaxed } = solvePatch(part.network, method);
    if (sigma * misfit <= patchwork.sigma[p] * patchwork.misfit[p]) {
      patchwork.points.set(points, 3 * patches.start[p]);
      patchwork.sigma[p] = sigma;
      patchwork.misfit[p] = misfit;
    }
    if (!relaxed) return;
    patchwork.objective[p] = relaxed.objective;
    patchwork.iterations[p] = relaxed.iterations;
    patchwork.dualObjective[p] = relaxed.dualObjective;
    patchwork.gap[p] = relaxed.gap;
  },
};

export const TASKS = [SOLVE];

/** `pause` is awaited now and then with the share that is done; it may throw to cancel. */
export async function solvePatches(
  patchwork: Patchwork,
  chosen: Int32Array,
  method: PatchMethod,
  pause: (share: number) => Promise<void>,
): Promise<void> {
  const helpers = teamFor(chosen.length / PATCHES_A_WORKER[method]).size - 1;
  const job = offer(SOLVE, { patchwork, chosen, method }, chosen.length, helpers);
  try {
    for (let paused = performance.now(); job.step();) {
      if (performance.now() - paused < MILLISECONDS_BETWEEN_PAUSES) continue;
      await keepingWorkers(() => pause(job.taken / chosen.length));
      paused = performance.now();
    }
  } catch (error) {
    job.fail("cancelled");
    throw error;
  }
  finish(job);
}
