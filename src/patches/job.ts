/** The patches of one network as a job that several threads draw from, on shared memory. */

import { listAt, listCount, type Lists, positionsIn } from "../linalg/lists.ts";
import { type Network, partOf } from "../network/network.ts";
import { solvePatch } from "./solve_patch.ts";

export interface Job {
  network: Network;
  patches: Lists;
  /** Three coordinates for each entry of `patches.items`. */
  points: Float64Array;
  /** `FIGURES` numbers a patch: sigma, objective, iterations, and 1 if it met its tolerance. */
  figures: Float64Array;
  /** The next patch to take, and how many are finished. */
  counters: Int32Array;
}

export const FIGURES = 4;
const NEXT = 0, FINISHED = 1;

export function createJob(network: Network, patches: Lists): Job {
  return {
    network,
    patches,
    points: new Float64Array(new SharedArrayBuffer(8 * 3 * patches.items.length)),
    figures: new Float64Array(new SharedArrayBuffer(8 * FIGURES * listCount(patches))),
    counters: new Int32Array(new SharedArrayBuffer(8)),
  };
}

export function finishedShare({ counters, patches }: Job): number {
  return listCount(patches) === 0 ? 1 : Atomics.load(counters, FINISHED) / listCount(patches);
}

/** Solves patches until none is left, pausing after each. No result depends on who computes it. */
export function* workOn({ network, patches, points, figures, counters }: Job): Generator<void> {
  const scratch = positionsIn([], network.count);
  for (let p; (p = Atomics.add(counters, NEXT, 1)) < listCount(patches);) {
    const patch = solvePatch(partOf(network, listAt(patches, p), scratch).network);
    points.set(patch.points, 3 * patches.start[p]);
    figures.set(
      [patch.sigma, patch.objective, patch.iterations, Number(patch.solved)],
      FIGURES * p,
    );
    Atomics.add(counters, FINISHED, 1);
    yield;
  }
}
