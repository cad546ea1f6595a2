/** The time and the memory that a run takes, and the threads that fit beside it. */

import type { Ranges } from "../network/types.ts";
import type { Cost } from "../relax/cliques.ts";
import type { Run } from "../run.ts";

/**
 * Patches and refinement grow in step with the network. Fitted to the runs in docs/benchmarks.md.
 */
export function linearCost(nodes: number, ranges: number): Cost {
  return { seconds: 0.4 + 4e-5 * nodes + 2e-6 * ranges, bytes: 1100 * nodes + 170 * ranges };
}

export function holdRunMemory({ ids, from }: Ranges, { memory }: Run): void {
  const what = `a network of ${ids.length} nodes and ${from.length} ranges`;
  const { bytes } = linearCost(ids.length, from.length);
  memory.check(what, bytes, "raise --max-memory, or solve it in parts");
  memory.held += bytes;
}

const WORKER_BYTES = 45 * 2 ** 20;
/** Workers change no result, so they alone may take a run this far past its limit. */
const LEEWAY = 1.1;

export function affordableThreads({ ids, from }: Ranges, { memory, threads }: Run): number {
  const budget = LEEWAY * (memory.limit ?? Infinity) - memory.held -
    linearCost(ids.length, from.length).bytes;
  return Math.min(threads, 1 + Math.max(0, Math.floor(budget / WORKER_BYTES)));
}
