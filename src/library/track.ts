import type { Log } from "../network/types.ts";
import type { Track } from "../result.ts";
import { track as solve, TRACK_OPTIONS, type TrackOptions as CoreOptions } from "../track/track.ts";
import { checkedForBlends } from "./blend_check.ts";
import { checkOptions, type Rule } from "./checks.ts";
import { type HeardInput, toLog } from "./measurement_input.ts";
import { LOCALIZE_RULES, toCoreOptions } from "./localize.ts";
import type { PointsInput } from "./points_input.ts";
import type { RangesInput } from "./ranges_input.ts";

/**
 * The flags of `sfsdp track` under their camel-case names, with a callback and a signal.
 *
 * @example
 * ```ts
 * import type { TrackOptions } from "sfsdp";
 *
 * const options: TrackOptions = { anchors: { a: [0, 0, 3], b: [9, 0, 3], c: [0, 7, 3] }, height: 1 };
 * ```
 */
export interface TrackOptions extends Omit<CoreOptions, "anchors" | "tape"> {
  /** The nodes that stand still. Without any, the `to` of each reading does. */
  anchors?: PointsInput;
  /** Distances between stations, from another instrument. */
  tape?: RangesInput;
}

export const TRACK_RULES = Object.fromEntries(
  TRACK_OPTIONS.map((name) => [name, LOCALIZE_RULES[name]]),
) as Record<keyof TrackOptions, Rule>;

/**
 * Finds the paths of moving tags. Each reading has a `time`, and its `from` is the tag; arrivals have
 * an `event` and any `tag` instead. Rejects as `localize` does.
 *
 * @example
 * ```ts
 * import { toRecords, track } from "sfsdp";
 *
 * const anchors = { a: [0, 0], b: [8, 0], c: [0, 6] };
 * const log = [0, 1, 2, 3].flatMap((time) =>
 *   Object.entries(anchors).map(([to, [x, y]]) => (
 *     { time, from: "tag", to, distance: Math.hypot(1 + time - x, 2 - y) }
 *   ))
 * );
 * console.table(toRecords(await track(log, { anchors }))); // From (1, 2) to (4, 2).
 * ```
 */
export async function track(
  log: Log | RangesInput | HeardInput,
  options: TrackOptions = {},
): Promise<Track> {
  checkOptions(options, TRACK_RULES);
  options.signal?.throwIfAborted();
  // As plain data, which holds on to none of the fit.
  return { ...await checkedForBlends(solve, toLog(log), toCoreOptions(options)) };
}
