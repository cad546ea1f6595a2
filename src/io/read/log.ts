import type { Log, Points } from "../../network/types.ts";
import type { GeoFrame } from "../geo.ts";
import { gather, lookalikeNotes, type ReadRangesOptions, screen, type Source } from "./ranges.ts";

export interface LogFile {
  /** `from` is the tag, and `stamps` is filled. */
  log: Log;
  /** Those that a device's log gives, in 3D, or the table itself. */
  anchors?: Points;
  frame?: GeoFrame;
  notes: string[];
  warnings: string[];
  unit?: string;
}

/** Reads distances as `readRanges` does, but gives every reading a time. */
export async function readLog(
  source: Source | Source[],
  options: ReadRangesOptions = {},
): Promise<LogFile> {
  const gathered = await gather([source].flat(), options, true);
  const { ranges, anchors, notes, unit } = gathered;
  const warnings = await screen(gathered, anchors);
  const frame = gathered.survey?.frame;
  notes.push(...lookalikeNotes(ranges.ids));
  return {
    log: ranges as Log,
    notes,
    warnings,
    unit,
    ...anchors && { anchors },
    ...frame && { frame },
  };
}
