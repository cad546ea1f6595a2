/** What `localize` and `track` do alike: their flags, their files, and their last words. */

import { counted } from "../io/cell.ts";
import { checkOutputs, type Content, writeFiles } from "../io/write/atomic.ts";
import { derivedLines, estimateLines } from "../io/write/estimates.ts";
import {
  type Holding,
  type PositionsFormat,
  positionsFormat,
  type TextFormat,
} from "../io/write/formats.ts";
import { formatReadings, formatResiduals } from "../io/write/mod.ts";
import type { Solution, Track } from "../result.ts";
import { checkFloorPlan } from "./floor_plan.ts";
import { type InputFlags, inputPaths, type Inputs } from "./problem.ts";
import { isTrustworthy, summary } from "./summary.ts";
import { jsonFile, type Verbosity, warn } from "./terminal.ts";

/** Flags that are options of the same name. The problem brings --height, which may be a depth. */
export const MODEL_FLAGS = [
  "dim",
  "noise",
  "sigma",
  "loss",
  "offset",
  "scale",
  "speed",
  "pathLoss",
  "frame",
  "side",
  "maxMemory",
] as const;

export interface ResultFlags extends InputFlags, Verbosity {
  output?: string;
  outputFormat?: TextFormat;
  residuals?: string;
  plot?: string;
  report?: string;
  saveSite?: string;
  digits?: number;
  strict?: boolean;
}

export interface OutputFile {
  path: string;
  content: Content;
}

export function givenAmong<Flags, Name extends keyof Flags>(
  flags: Flags,
  names: readonly Name[],
): Pick<Flags, Name> {
  const given = names.filter((name) => flags[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, flags[name]])) as Pick<Flags, Name>;
}

/** Refuses now what would otherwise fail only after a long solve. */
export async function checkPaths(
  sources: string[],
  flags: ResultFlags,
  another?: string,
): Promise<void> {
  const { output = "-", residuals, readings, adjustment, plot, report, saveSite } = flags;
  checkFloorPlan(flags, plot);
  const outputs = [output, residuals, readings, adjustment, plot, report, saveSite, another];
  checkOutputs(outputs.filter((path) => path !== undefined), inputPaths(sources, flags));
  if (adjustment !== undefined) (await import("../adjustment/mod.ts")).adjustmentFormat(adjustment);
  if (plot !== undefined) (await import("../plot/mod.ts")).plotFormat(plot);
}

/** That of the positions. Throws if it cannot hold them. */
export function formatAsked(
  { output = "-", outputFormat }: ResultFlags,
  { frame }: Inputs,
  holding?: Omit<Holding, "isGeographic">,
): PositionsFormat {
  return positionsFormat(output, { ...holding, isGeographic: !!frame }, outputFormat);
}

/** The tables beside the positions, by the flags that name their files. */
export const TABLES = {
  residuals: formatResiduals,
  readings: (solution: Solution, digits?: number) => formatReadings(solution.readings!, digits),
};

/** Puts the readers' warnings first in the report, and so in every file that has it. */
export function addWarnings({ report }: Solution, { warnings }: Inputs): void {
  report.warnings = [...new Set([...warnings, ...report.warnings])];
}

/** What was said while the files were read is not said again. */
export function unsaidWarnings({ report }: Solution, { warnings }: Inputs): string[] {
  return report.warnings.filter((text) => !warnings.includes(text));
}

/** The tables, the pages and the report, where they were asked for. */
export async function sideFiles(
  result: Solution | Track,
  { truth, unit, frame, depth, floorPlan }: Inputs,
  flags: ResultFlags,
): Promise<OutputFile[]> {
  const { adjustment, plot, report } = flags, files: OutputFile[] = [];
  for (const name of ["residuals", "readings"] as const) {
    const path = flags[name];
    if (path !== undefined) files.push({ path, content: TABLES[name](result, flags.digits) });
  }
  if (adjustment !== undefined) {
    const medium = (await import("../adjustment/mod.ts")).adjustmentFormat(adjustment);
    const chapter = medium.chapter(result, { unit, frame, depth, written: flags });
    files.push({ path: adjustment, content: medium.whole([chapter]) });
  }
  if (plot !== undefined) {
    const pictures = await import("../plot/mod.ts");
    const laid = truth && (await import("./truth.ts")).inFrameOf(result, truth);
    const options = { truth: laid, unit, frame, depth, floorPlan };
    const picture = await pictures.plot(result, pictures.plotFormat(plot), options);
    files.push({ path: plot, content: [picture] });
  }
  if (report !== undefined) files.push({ path: report, content: jsonFile(result.report) });
  if (flags.saveSite !== undefined) {
    const content = (await import("../io/site/mod.ts")).formatSite(result.site!, { frame, depth });
    files.push({ path: flags.saveSite, content });
  }
  return files;
}

/** Derived distances are a result, so --quiet hides them only where a report has them. */
export function figureLines(solution: Solution, { quiet, report }: ResultFlags): string[] {
  return [
    ...quiet ? [] : estimateLines(solution.report),
    ...solution.site && !quiet
      ? [`saved a site of ${counted(solution.site.stations.length, "station")}`]
      : [],
    ...quiet && report !== undefined ? [] : derivedLines(solution),
  ];
}

/** Writes all the files or none, and returns the exit code. `located` words what was found. */
export async function conclude(
  solution: Solution,
  problem: Inputs,
  files: OutputFile[],
  flags: ResultFlags,
  located?: string,
): Promise<number> {
  const { report } = solution;
  await writeFiles(files);
  warn(unsaidWarnings(solution, problem));
  const lines = [...figureLines(solution, flags), ...flags.quiet ? [] : [summary(report, located)]];
  if (lines.length > 0) console.error(lines.join("\n"));
  return flags.strict && !isTrustworthy(report) ? 3 : 0;
}
