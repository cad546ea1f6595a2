import { InputError } from "../errors.ts";
import {
  formatPositions,
  formatRelaxation,
  positionsFormat,
  relaxationFormat,
} from "../io/write/mod.ts";
import { checkedForBlends } from "../library/blend_check.ts";
import { localize } from "../localize.ts";
import { capProcess } from "../memory.ts";
import type { LocalizeOptions } from "../options.ts";
import { withThreads } from "../parallel/pool.ts";
import type { Solution } from "../result.ts";
import type { SdpProblem } from "../sdp/problem.ts";
import { type Inputs, readProblem } from "./problem.ts";
import { ProgressDisplay } from "./progress.ts";
import {
  checkPaths,
  conclude,
  givenAmong,
  MODEL_FLAGS,
  type OutputFile,
  type ResultFlags,
  sideFiles,
} from "./results.ts";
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

interface Flags extends ResultFlags, Pick<LocalizeOptions, typeof PASSED_ON[number]> {
  exportSdp?: string;
  solver?: SolverName;
  refine: boolean;
}

interface Outcome {
  solution: Solution;
  relaxation?: SdpProblem;
}

/** Returns the exit code. The Workers that help to read stay for the solver. */
export function run(sources: string[], flags: Flags): Promise<number> {
  return withThreads(1, () => readAndSolve(sources, flags));
}

async function readAndSolve(sources: string[], flags: Flags): Promise<number> {
  capProcess(flags.maxMemory);
  await checkFlags(sources, flags);
  const problem = await readProblem(sources, flags);
  const format = positionsFormat(flags.output ?? "-", problem.frame !== undefined);
  const options = await chooseOptions(problem, flags);
  const scoring = problem.truth && await import("./truth.ts");
  problem.truth &&= scoring?.checkedTruth(problem.truth, problem.ranges, options);

  const outcome = await solve(problem, options, flags);
  const { solution } = outcome;
  if (problem.truth) scoring?.addScore(solution, problem.truth, options);

  const content = await formatPositions(solution, format, problem.frame, problem.depth);
  const files = [...await exported(outcome, flags), ...await sideFiles(solution, problem, flags)];
  return await conclude(solution, [...files, { path: flags.output ?? "-", content }], flags);
}

async function checkFlags(sources: string[], flags: Flags): Promise<void> {
  const { exportSdp } = flags;
  await checkPaths(sources, flags, exportSdp);
  if (exportSdp === undefined) return;
  relaxationFormat(exportSdp);
  if (flags.initial !== undefined || flags.method === "patches") {
    throw new InputError(
      "--initial and --method patches have no single relaxation to export; use --method sfsdp",
    );
  }
}

async function chooseOptions(problem: Inputs, flags: Flags): Promise<LocalizeOptions> {
  return {
    ...problem.options,
    ...givenAmong(flags, PASSED_ON),
    ...!flags.refine && { refine: false },
    solver: await solverNamed(flags.solver, flags.threads),
  };
}

async function solve(problem: Inputs, options: LocalizeOptions, flags: Flags): Promise<Outcome> {
  const display = new ProgressDisplay(flags);
  let relaxation: SdpProblem | undefined;
  try {
    const solution = await checkedForBlends(localize, problem.ranges, {
      ...options,
      onProgress: display.update,
      onRelaxation: flags.exportSdp === undefined ? undefined : (sdp) => void (relaxation = sdp),
    });
    return { solution, relaxation };
  } finally {
    display.clear();
  }
}

async function exported({ relaxation }: Outcome, { exportSdp }: Flags): Promise<OutputFile[]> {
  if (exportSdp === undefined) return [];
  if (!relaxation) {
    throw new InputError("this run solved no single relaxation to export; use --method sfsdp");
  }
  return [{ path: exportSdp, content: await formatRelaxation(relaxation, exportSdp) }];
}
