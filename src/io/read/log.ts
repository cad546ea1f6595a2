import type { Log } from "../../network/types.ts";
import {
  gather,
  type RangesFile,
  type ReadRangesOptions,
  screened,
  type Source,
} from "./ranges.ts";

export interface LogFile extends Omit<RangesFile, "ranges"> {
  /** `from` is the tag, and `stamps` is filled. */
  log: Log;
}

/** Reads distances as `readRanges` does, but gives every reading a time. */
export async function readLog(
  source: Source | Source[],
  options: ReadRangesOptions = {},
): Promise<LogFile> {
  const { ranges, ...file } = await screened(await gather([source].flat(), options, true));
  return { log: ranges as Log, ...file };
}
