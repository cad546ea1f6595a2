import { counted } from "../io/cell.ts";
import { formatPositions } from "../io/write/mod.ts";
import { checkedForBlends } from "../library/blend_check.ts";
import { capProcess } from "../memory.ts";
import type { Track } from "../result.ts";
import { track, type TrackOptions } from "../track/track.ts";
import { spellingOf } from "./known.ts";
import { readLogProblem } from "./problem.ts";
import { ProgressDisplay } from "./progress.ts";
import {
  addWarnings,
  checkPaths,
  conclude,
  formatAsked,
  givenAmong,
  MODEL_FLAGS,
  type ResultFlags,
  sideFiles,
} from "./results.ts";

export type Flags = ResultFlags & Pick<TrackOptions, typeof MODEL_FLAGS[number] | "threads">;

/** Returns the exit code. */
export async function run(sources: string[], flags: Flags): Promise<number> {
  capProcess(flags.maxMemory);
  await checkPaths(sources, flags);
  const problem = await readLogProblem(sources, flags), path = flags.output ?? "-";
  const format = formatAsked(flags, problem, { isTrack: true });

  const display = new ProgressDisplay(flags);
  const options = { ...problem.options, ...givenAmong(flags, MODEL_FLAGS), threads: flags.threads };
  const found = await checkedForBlends(track, problem.ranges, {
    ...options,
    spelling: spellingOf(problem),
    saveSite: flags.saveSite !== undefined,
    onProgress: display.update,
  })
    .finally(() => display.clear());
  addWarnings(found, problem);

  const content = await formatPositions(found, format, { ...problem, digits: flags.digits });
  const files = [...await sideFiles(found, problem, flags), { path, content }];
  return await conclude(found, problem, files, flags, locatedIn(found));
}

function locatedIn({ status, time, report }: Track): string {
  const stations = status.filter((each, k) => each === "located" && Number.isNaN(time[k])).length;
  const fixes = counted(report.nodes.located - stations, "fix", "fixes");
  return stations > 0 ? `${counted(stations, "station")} and ${fixes}` : fixes;
}
