/** What `localize` and `track` do alike: their flags, their files, and their last words. */

import { checkOutputs, type Content, writeFiles } from "../io/write/atomic.ts";
import { formatResiduals } from "../io/write/mod.ts";
import type { Solution, Track } from "../result.ts";
import { estimateLines } from "./estimates.ts";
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
  residuals?: string;
  plot?: string;
  report?: string;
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
  const { output = "-", residuals, plot, report } = flags;
  const outputs = [output, residuals, plot, report, another].filter((path) => path !== undefined);
  checkOutputs(outputs, inputPaths(sources, flags));
  if (plot !== undefined) (await import("../plot/mod.ts")).plotFormat(plot);
}

/** The residuals, the picture and the report, where they were asked for. */
export async function sideFiles(
  result: Solution | Track,
  { truth, unit }: Inputs,
  { residuals, plot, report }: ResultFlags,
): Promise<OutputFile[]> {
  const files: OutputFile[] = [];
  if (residuals !== undefined) files.push({ path: residuals, content: formatResiduals(result) });
  if (plot !== undefined) {
    const pictures = await import("../plot/mod.ts");
    const laid = truth && (await import("./truth.ts")).inFrameOf(result, truth);
    const picture = await pictures.plot(result, pictures.plotFormat(plot), { truth: laid, unit });
    files.push({ path: plot, content: [picture] });
  }
  if (report !== undefined) files.push({ path: report, content: jsonFile(result.report) });
  return files;
}

/** Writes all the files or none, and returns the exit code. `located` words what was found. */
export async function conclude(
  { report }: Solution,
  files: OutputFile[],
  flags: ResultFlags,
  located?: string,
): Promise<number> {
  await writeFiles(files);
  warn(report.warnings);
  if (!flags.quiet) console.error([...estimateLines(report), summary(report, located)].join("\n"));
  return flags.strict && !isTrustworthy(report) ? 3 : 0;
}
