import { backend } from "../linalg/backend.ts";
import { buildNetwork, type NamedNetwork } from "../network/build.ts";
import { type Framed, framedPart } from "../network/framed.ts";
import type { Ranges } from "../network/types.ts";
import type { Run } from "../run.ts";
import { checkOptions } from "./check_options.ts";
import { checkRunMemory } from "./cost.ts";

/** Checks the call, and makes the whole network and the part of it that can be solved. */
export async function prepare(
  ranges: Ranges,
  run: Run,
): Promise<{ named: NamedNetwork; framed: Framed }> {
  const { anchors, offset = 0, frame } = run.options;
  const dim = checkOptions(run.options, ranges);
  checkRunMemory(ranges, run.options);
  await run.enter("prepare");
  const named = buildNetwork(ranges, dim, anchors, typeof offset === "number" ? offset : 0);
  const framed = framedPart(named, frame && named.ids.indexOf(frame[0]));
  const { warning } = backend();
  if (warning) run.warnings.push(warning);
  run.warnings.push(...named.warnings, ...framed.warnings);
  return { named, framed };
}
