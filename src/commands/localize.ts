import { InputError } from "../errors.ts";
import { checkOutputs, type Content, writeFiles } from "../io/write/atomic.ts";
import {
  formatPositions,
  formatRelaxation,
  formatResiduals,
  positionsFormat,
  relaxationFormat,
} from "../io/write/mod.ts";
import { localize } from "../localize.ts";
import { capProcess } from "../memory.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Solution } from "../result.ts";
import type { SdpProblem } from "../sdp/problem.ts";
import { estimateLines } from "./estimates.ts";
import { type InputFlags, inputPaths, type Problem, readProblem } from "./problem.ts";
import { ProgressDisplay } from "./progress.ts";
import { type SolverName, solverNamed } from "./solver.ts";
import { isTrustworthy, summary } from "./summary.ts";
import { jsonFile, type Verbosity, warn } from "./terminal.ts";

/** Flags that are options of the same name. The problem brings --height, which may be a depth. */
const PASSED_ON = [
  "dim",
  "method",
  "minDegree",
  "maxDegree",
  "objective",
  "noise",
  "sigma",
  "loss",
  "offset",
  "scale",
  "frame",
  "side",
  "errors",
  "threads",
  "seed",
  "maxMemory",
] as const;

interface Flags extends InputFlags, Verbosity, Pick<LocalizeOptions, typeof PASSED_ON[number]> {
  output?: string;
  residuals?: string;
  plot?: string;
  report?: string;
  exportSdp?: string;
  solver?: SolverName;
  refine: boolean;
  strict?: boolean;
}

interface Outcome {
  solution: Solution;
  relaxation?: SdpProblem;
}

/** Returns the exit code. */
export async function run(sources: string[], flags: Flags): Promise<number> {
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
  const extras = await extraFiles(outcome, problem, flags);
  await writeFiles([...extras, { path: flags.output ?? "-", content }]);
  warn(solution.report.warnings);
  if (!flags.quiet) {
    console.error([...estimateLines(solution.report), summary(solution.report)].join("\n"));
  }
  return flags.strict && !isTrustworthy(solution.report) ? 3 : 0;
}

/** Refuses now what would otherwise fail only after a long solve. */
async function checkFlags(sources: string[], flags: Flags): Promise<void> {
  const { output = "-", residuals, plot, report, exportSdp } = flags;
  const outputs = [output, residuals, plot, report, exportSdp].filter((path) => path !== undefined);
  checkOutputs(outputs, inputPaths(sources, flags));
  if (plot !== undefined) (await import("../plot/mod.ts")).plotFormat(plot);
  if (exportSdp === undefined) return;
  relaxationFormat(exportSdp);
  if (flags.initial !== undefined || flags.method === "patches") {
    throw new InputError(
      "--initial and --method patches have no single relaxation to export; use --method sfsdp",
    );
  }
}

async function chooseOptions(problem: Problem, flags: Flags): Promise<LocalizeOptions> {
  const given = PASSED_ON.filter((name) => flags[name] !== undefined);
  return {
    ...problem.options,
    ...Object.fromEntries(given.map((name) => [name, flags[name]])),
    ...!flags.refine && { refine: false },
    solver: await solverNamed(flags.solver, flags.threads),
  };
}

async function solve(problem: Problem, options: LocalizeOptions, flags: Flags): Promise<Outcome> {
  const display = new ProgressDisplay(flags);
  let relaxation: SdpProblem | undefined;
  try {
    const solution = await localize(problem.ranges, {
      ...options,
      onProgress: display.update,
      onRelaxation: flags.exportSdp === undefined ? undefined : (sdp) => void (relaxation = sdp),
    });
    return { solution, relaxation };
  } finally {
    display.clear();
  }
}

async function extraFiles(
  { solution, relaxation }: Outcome,
  problem: Problem,
  { residuals, plot, exportSdp, report }: Flags,
): Promise<{ path: string; content: Content }[]> {
  const files = [];
  if (exportSdp !== undefined) {
    if (!relaxation) {
      throw new InputError("this run solved no single relaxation to export; use --method sfsdp");
    }
    files.push({ path: exportSdp, content: await formatRelaxation(relaxation, exportSdp) });
  }
  if (residuals !== undefined) files.push({ path: residuals, content: formatResiduals(solution) });
  if (plot !== undefined) {
    const pictures = await import("../plot/mod.ts");
    const truth = problem.truth && (await import("./truth.ts")).inFrameOf(solution, problem.truth);
    const options = { truth, unit: problem.unit };
    files.push({
      path: plot,
      content: [await pictures.plot(solution, pictures.plotFormat(plot), options)],
    });
  }
  if (report !== undefined) files.push({ path: report, content: jsonFile(solution.report) });
  return files;
}
