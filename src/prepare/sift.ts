/** Takes out what only looks like a reading, whether a file or a caller has brought it. */

import { DEPENDENT } from "../kinds/cycles.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { pickReadings, type Taken } from "../network/readings.ts";
import type { LocalizeOptions } from "../options.ts";
import { copiesWarning, originalsAmong } from "./copies.ts";
import { refuseDetections } from "./detections.ts";
import { withinSite } from "./site.ts";

/** A table may have been put together from a few devices, each with its own. */
const MOST_PLACEHOLDERS = 4;
export const MOST_NAMED = 4;

/** `warnings` are those of whoever has made the readings. */
export function sifted<R extends Taken>(
  { warnings: given = [], ...all }: R & { warnings?: string[] },
  options: LocalizeOptions,
): { readings: R; warnings: string[] } {
  const kind = kindOf(all), warnings = [...given];
  const { site } = options;
  const known = site ? withinSite(all as unknown as R, site, warnings) : all as unknown as R;
  let { readings, values } = withoutPlaceholders(known, options);
  const failed = known.from.length - readings.from.length;
  if (failed > 0) warnings.push(placeholderWarning(values, failed));
  const sound = readings.row, originals = originalsAmong(readings);
  if (originals) {
    warnings.push(copiesWarning(readings.from.length - originals.length));
    readings = pickReadings(readings, originals);
  }
  if (sound) readings = { ...readings, survivors: { sound, original: readings.row! } };
  refuseDetections(readings, options);
  const independent = kind.independent?.(readings);
  if (independent) warnings.push(DEPENDENT);
  return { readings: independent ?? readings, warnings };
}

export function withoutPlaceholders<R extends Taken>(
  readings: R,
  options: LocalizeOptions,
): { readings: R; values: number[] } {
  const values: number[] = [];
  for (let round = 0; round < MOST_PLACEHOLDERS; round++) {
    const found = kindOf(readings).placeholder(readings, options);
    if (!found) break;
    const hasFailed = new Uint8Array(readings.from.length);
    for (const k of found.at) hasFailed[k] = 1;
    for (const value of found.values) values.push(value);
    readings = pickReadings(readings, indicesWhere(hasFailed.length, (k) => !hasFailed[k]));
  }
  return { readings, values };
}

/** A live log has no `count` yet. */
export function placeholderWarning(values: number[], count?: number): string {
  const named = values.slice(0, MOST_NAMED).map((value) => Number(value.toPrecision(12)));
  const more = values.length > MOST_NAMED ? " and the like" : "";
  const readings = count === 1 ? "1 failed reading" : `${count ?? "some"} failed readings`;
  return `skipped ${readings}: took ${named.join(", ")}${more} to mean "not heard", ` +
    "since the other readings rule that out";
}
