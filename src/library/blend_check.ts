import type { Ranges } from "../network/types.ts";
import type { RunOptions } from "../options.ts";
import { withSite } from "../prepare/site.ts";
import type { Solution } from "../result.ts";

/** Solves, and then checks whether a spare column of the table tells experiments apart. */
export async function checkedForBlends<R extends Ranges, S extends Solution>(
  solve: (readings: R, options: RunOptions) => Promise<S>,
  readings: R,
  options: RunOptions,
): Promise<S> {
  const solution = await solve(readings, options), { labelled, kind } = readings;
  if (!labelled) return solution;
  const { doubtBlended, findBlend } = await import("./blends.ts");
  const blend = await findBlend(labelled, kind, withSite(options), "time" in solution);
  if (blend) doubtBlended(solution, blend);
  return solution;
}
