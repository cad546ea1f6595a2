/** The memory that a second fit of a large network takes. */

import { collectGarbage } from "../memory.ts";
import type { Model } from "../model/model.ts";
import type { Network } from "../network/network.ts";
import { retireWorkers } from "../parallel/pool.ts";
import type { Run } from "../run.ts";

/** A fit with its solver, and the start that it comes from. */
const FIT_BYTES = { node: 900, range: 40 };
/**
 * From this many ranges, what a stage leaves behind is worth collecting: under a limit, or else.
 */
const LARGE = 400_000, HUGE = 4e6;
const NO_MEMORY = "there was no memory";

/** Warns where there is none. */
export function hasMemoryForFit({ network }: Model, run: Run, purpose: string): boolean {
  const fits = run.memory.fits(
    FIT_BYTES.node * network.count + FIT_BYTES.range * network.from.length,
  );
  if (!fits) run.warnings.push(`${NO_MEMORY} ${purpose}; raise --max-memory`);
  return fits;
}

export function isForLackOfMemory(warning: string): boolean {
  return warning.startsWith(NO_MEMORY);
}

export function releaseMemory({ from }: Network, { memory }: Run): void {
  if (from.length < (memory.limit === undefined ? HUGE : LARGE)) return;
  retireWorkers();
  collectGarbage();
}
