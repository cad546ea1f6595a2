/** Patches as a job that several threads draw from, on shared memory. */

import { listAt, listCount, type Lists, positionsIn } from "../linalg/lists.ts";
import { type Network, partOf } from "../network/network.ts";
import { type PatchMethod, solvePatch } from "./solve_patch.ts";

export interface Patchwork {
  network: Network;
  patches: Lists;
  /** Three coordinates for each entry of `patches.items`. */
  points: Float64Array;
  /** One number a patch. The last three are 0 unless it was relaxed. */
  sigma: Float64Array;
  misfit: Float64Array;
  objective: Float64Array;
  iterations: Float64Array;
  solved: Float64Array;
}

export interface Job {
  patchwork: Patchwork;
  chosen: Int32Array;
  method: PatchMethod;
  /** The next of the chosen patches to take, and how many are finished. */
  counters: Int32Array;
}

const NEXT = 0, FINISHED = 1;

export function createPatchwork(network: Network, patches: Lists): Patchwork {
  const shared = (length = listCount(patches)): Float64Array =>
    new Float64Array(new SharedArrayBuffer(8 * length));
  return {
    network,
    patches,
    points: shared(3 * patches.items.length),
    sigma: shared().fill(Infinity),
    misfit: shared().fill(Infinity),
    objective: shared(),
    iterations: shared(),
    solved: shared(),
  };
}

export function createJob(patchwork: Patchwork, chosen: Int32Array, method: PatchMethod): Job {
  return { patchwork, chosen, method, counters: new Int32Array(new SharedArrayBuffer(8)) };
}

export function finishedShare({ counters, chosen }: Job): number {
  return chosen.length === 0 ? 1 : Atomics.load(counters, FINISHED) / chosen.length;
}

/**
 * Solves patches until none is left, pausing after each, and keeps what fits better than before.
 * No result depends on who computes it.
 */
export function* workOn({ patchwork, chosen, method, counters }: Job): Generator<void> {
  const { network, patches } = patchwork;
  const scratch = positionsIn([], network.count);
  for (let next; (next = Atomics.add(counters, NEXT, 1)) < chosen.length;) {
    const p = chosen[next];
    const part = partOf(network, listAt(patches, p), scratch);
    const { points, sigma, misfit, relaxed } = solvePatch(part.network, method);
    if (sigma * misfit <= patchwork.sigma[p] * patchwork.misfit[p]) {
      patchwork.points.set(points, 3 * patches.start[p]);
      patchwork.sigma[p] = sigma;
      patchwork.misfit[p] = misfit;
    }
    if (relaxed) {
      patchwork.objective[p] = relaxed.objective;
      patchwork.iterations[p] = relaxed.iterations;
      patchwork.solved[p] = Number(relaxed.solved);
    }
    Atomics.add(counters, FINISHED, 1);
    yield;
  }
}
