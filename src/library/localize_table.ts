import { localize } from "../localize.ts";
import type { Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Solution } from "../result.ts";

/** With what the spare columns of the readings' table can show. */
export async function localizeTable(
  { labelled, ...readings }: Ranges,
  options: LocalizeOptions,
): Promise<Solution> {
  const solution = await localize(readings, options);
  if (!labelled) return solution;
  const { doubtBlended, findBlend } = await import("./blends.ts");
  const blend = await findBlend(labelled, readings.kind, options);
  if (blend) doubtBlended(solution, blend);
  return solution;
}
