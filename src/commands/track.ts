import { checkOutputs, type Content, writeFiles } from "../io/write/atomic.ts";
import { formatPositions, formatResiduals, trackFormat } from "../io/write/mod.ts";
import type { Track } from "../result.ts";
import { capProcess } from "../memory.ts";
import { track, type TrackOptions } from "../track/track.ts";
import { estimateLines } from "./estimates.ts";
import { type InputFlags, inputPaths, readLogProblem } from "./problem.ts";
import { ProgressDisplay } from "./progress.ts";
import { isTrustworthy, summary } from "./summary.ts";
import { counted, jsonFile, type Verbosity, warn } from "./terminal.ts";

/** Flags that are options of the same name. The problem brings --height, which may be a depth. */
const PASSED_ON = [
  "dim",
  "noise",
  "sigma",
  "loss",
  "offset",
  "scale",
  "frame",
  "side",
  "maxMemory",
] as const;

export interface Flags extends InputFlags, Verbosity, Pick<TrackOptions, typeof PASSED_ON[number]> {
  output?: string;
  residuals?: string;
  plot?: string;
  report?: string;
  strict?: boolean;
}

export function passedOn(flags: Flags): TrackOptions {
  const given = PASSED_ON.filter((name) => flags[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, flags[name]]));
}

/** Returns the exit code. */
export async function run(sources: string[], flags: Flags): Promise<number> {
  capProcess(flags.maxMemory);
  const { output = "-", residuals, plot, report } = flags;
  checkOutputs(
    [output, residuals, plot, report].filter((path) => path !== undefined),
    inputPaths(sources, flags),
  );
  const pictures = plot === undefined ? undefined : await import("../plot/mod.ts");
  const picture = pictures?.plotFormat(plot!);
  const { ranges, options, frame, depth, unit } = await readLogProblem(sources, flags);
  const format = trackFormat(output, frame !== undefined);

  const display = new ProgressDisplay(flags);
  const found = await track(ranges, { ...options, ...passedOn(flags), onProgress: display.update })
    .finally(() => display.clear());

  const files: { path: string; content: Content }[] = [];
  if (residuals !== undefined) files.push({ path: residuals, content: formatResiduals(found) });
  if (pictures) {
    files.push({ path: plot!, content: [await pictures.plot(found, picture!, { unit })] });
  }
  if (report !== undefined) files.push({ path: report, content: jsonFile(found.report) });
  await writeFiles([...files, {
    path: output,
    content: await formatPositions(found, format, frame, depth),
  }]);
  warn(found.report.warnings);
  if (!flags.quiet) {
    console.error(
      [...estimateLines(found.report), summary(found.report, locatedIn(found))].join("\n"),
    );
  }
  return flags.strict && !isTrustworthy(found.report) ? 3 : 0;
}

function locatedIn({ status, time, report }: Track): string {
  const stations = status.filter((each, k) => each === "located" && Number.isNaN(time[k])).length;
  const fixes = counted(report.nodes.located - stations, "fix", "fixes");
  return stations > 0 ? `${counted(stations, "station")} and ${fixes}` : fixes;
}
