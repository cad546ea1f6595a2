import { InputError } from "../errors.ts";
import { formatPositions, formatRelaxation } from "../io/write/mod.ts";
import { checkedForBlends } from "../library/blend_check.ts";
import { localize } from "../localize.ts";
import { capProcess } from "../memory.ts";
import type { LocalizeOptions } from "../options.ts";
import { withThreads } from "../parallel/pool.ts";
import type { Solution } from "../result.ts";
import type { SdpProblem } from "../sdp/problem.ts";
import { commonOptions, type Flags, scorerOf } from "./localize_options.ts";
import { type Inputs, readProblem } from "./problem.ts";
import { ProgressDisplay } from "./progress.ts";
import { addWarnings, conclude, formatAsked, type OutputFile, sideFiles } from "./results.ts";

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
  const common = await commonOptions(sources, flags);
  if (flags.by !== undefined) {
    return await (await import("./groups.ts")).run(sources, flags, common);
  }
  const problem = await readProblem(sources, flags);
  const format = formatAsked(flags, problem);
  const options = { ...problem.options, ...common }, score = await scorerOf(problem, options);
  const outcome = await solve(problem, options, flags), { solution } = outcome;
  score(solution);
  addWarnings(solution, problem);

  const content = await formatPositions(solution, format, { ...problem, digits: flags.digits });
  const files = [...await exported(outcome, flags), ...await sideFiles(solution, problem, flags)];
  return await conclude(
    solution,
    problem,
    [...files, { path: flags.output ?? "-", content }],
    flags,
  );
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
