/** The times at which receivers heard a tag look like travel times, but for their size. */

import { InputError } from "../errors.ts";
import { kindOf } from "../kinds/mod.ts";
import { speedOf, spreadOfAnchors } from "../kinds/speed.ts";
import { median } from "../linalg/vector.ts";
import { linkOf, type Taken } from "../network/readings.ts";
import type { LocalizeOptions } from "../options.ts";

/** In the anchors' spreads: no tag is heard from so far, or roams so widely while it is heard. */
const FARTHEST = 1000, WIDEST = 100;
/** A clock only runs on. No path leads away from every receiver at each of so many readings. */
const LEAST_GROWING = 8;
/** In seconds since 1970: the years 2001 to 2096. */
const UNIX = [1e9, 4e9];
const SAMPLE = 20_000;

export const DETECTIONS = "they look like detections, the times at which a tag was heard; " +
  'add a column "ping" that is the same for all rows of one signal';

export function refuseDetections(readings: Taken, options: LocalizeOptions): void {
  const { speed, offset, scale } = options, { distance } = readings;
  if (speed === undefined || kindOf(readings).ownUnknowns > 0 || readings.lower) return;
  const links = new Map<number, number[]>(), typical = median(distance);
  distance.subarray(0, SAMPLE).forEach((time, k) => {
    const link = linkOf(readings, k);
    (links.get(link) ?? links.set(link, []).get(link)!).push(time);
  });
  const isMostly = (test: (times: number[]) => boolean): boolean =>
    2 * [...links.values()].filter(test).length > links.size;
  const spread = speed === "auto" || scale === "auto" ? 0 : spreadOfAnchors(readings, options);
  // The time that a signal takes to cross the anchors.
  const crossing = spread && spread / speedOf(readings, options)! / Number(scale ?? 1);
  const areClockTimes = crossing > 0
    ? (offset === undefined && typical > FARTHEST * crossing) ||
      isMostly((times) => median(times) - Math.min(...times) > WIDEST * crossing)
    : (typical > UNIX[0] && typical < UNIX[1]) ||
      (!readings.time &&
        [...links.values()].every((times) => times.every((time, k) => !(time <= times[k - 1]))) &&
        isMostly((times) => times.length >= LEAST_GROWING));
  if (!areClockTimes) return;
  throw new InputError(
    `times such as ${Number(typical.toPrecision(12))} s cannot be travel times: ${DETECTIONS}, ` +
      'or if they are not seconds, give their unit in the header, as in "tof_ns"',
  );
}
