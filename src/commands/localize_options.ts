/** From the flags of `localize` to its options, for one network or for many. */

import { InputError } from "../errors.ts";
import { relaxationFormat } from "../io/write/mod.ts";
import { infoOf } from "../io/write/target.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Solution } from "../result.ts";
import { checkOneStandardInput, inputPaths, type Inputs } from "./problem.ts";
import { checkPaths, givenAmong, MODEL_FLAGS, type ResultFlags } from "./results.ts";
import { type SolverName, solverNamed } from "./solver.ts";

const PASSED_ON = [
  ...MODEL_FLAGS,
  "method",
  "minDegree",
  "maxDegree",
  "objective",
  "errors",
  "threads",
  "seed",
] as const;

export interface Flags extends ResultFlags, Pick<LocalizeOptions, typeof PASSED_ON[number]> {
  by?: string;
  derive?: string[];
  exportSdp?: string;
  solver?: SolverName;
  refine: boolean;
}

/** Refuses flags that could not work, before any distance is read. */
export async function commonOptions(sources: string[], flags: Flags): Promise<LocalizeOptions> {
  const { exportSdp, readings, adjustment } = flags;
  const inputs = [...sources, ...flags.derive?.filter(namesFile) ?? []];
  await checkPaths(inputs, flags, exportSdp);
  checkOneStandardInput(inputPaths(inputs, flags));
  if (flags.saveSite !== undefined && flags.by !== undefined) {
    throw new InputError(
      "--save-site saves one site, and --by solves many; leave out one of the two",
    );
  }
  if (exportSdp !== undefined) {
    relaxationFormat(exportSdp);
    if (flags.initial !== undefined || flags.method === "patches") {
      throw new InputError(
        "--initial and --method patches have no single relaxation to export; use --method sfsdp",
      );
    }
  }
  return {
    ...givenAmong(flags, PASSED_ON),
    ...flags.saveSite !== undefined && { saveSite: true },
    ...!flags.refine && { refine: false },
    ...readings !== undefined && { readings: true },
    ...adjustment !== undefined && { adjustment: true },
    ...flags.derive && { derive: await pairsIn(flags.derive) },
    solver: await solverNamed(flags.solver, flags.threads),
  };
}

function namesFile(value: string): boolean {
  return value === "-" || infoOf(value) !== null;
}

async function pairsIn(values: string[]): Promise<LocalizeOptions["derive"]> {
  const { pairIn, readPairs } = await import("../io/read/pairs.ts"), lists = [];
  for (const value of values) {
    lists.push(namesFile(value) ? await readPairs(value) : [pairIn(value)]);
  }
  return lists.flat();
}

/** Checks the problem's truth, if it has one, and returns what adds its score to a solution. */
export async function scorerOf(
  problem: Inputs,
  options: LocalizeOptions,
): Promise<(solution: Solution) => void> {
  if (!problem.truth) return () => {};
  const { addScore, checkedTruth } = await import("./truth.ts");
  const truth = problem.truth = checkedTruth(problem.truth, problem.ranges, options);
  return (solution) => addScore(solution, truth, options);
}
