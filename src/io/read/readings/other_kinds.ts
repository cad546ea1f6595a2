/** Signs that a table's "distances" are something else. */

import type { Ranges } from "../../../network/types.ts";

const DBM = /(^|[\s,;])-([2-9]\d|1[0-3]\d)([.,]\d+)?($|[\s,;])/;
const CLOCK = /\d:\d\d:\d\d\S*\s*$/;
const DETECTION_WORDS = [/time/i, /receiver|hydrophone|station/i, /tag|transmitter/i];
const OTHER_WORDS = /event|ping|shot|call|dist|range|tof|travel|flight|diff|tdoa/i;
const HEADER_LINES = 5;
/** The readings that are looked at, and the nodes that must have three of them. */
const SAMPLE = 3000, LEAST_NODES = 3;
/** A node's readings are times if they differ by less than this share of their size. */
const BUNCHED = 0.02;

/** What to add to a refusal of the text that starts so. */
export function kindHint(start: string, hasSpeed: boolean): string {
  const lines = start.split(/\r\n?|\n/, 100).filter((line) =>
    line.length < 10_000 && /\d/.test(line)
  );
  const isMostly = (pattern: RegExp): boolean =>
    2 * lines.filter((line) => pattern.test(line)).length > lines.length;
  if (isMostly(DBM)) return "; if the numbers are dBm, give --kind rssi";
  if (!isMostly(CLOCK)) return "";
  return `; if the times are arrivals, give --kind arrival${hasSpeed ? "" : " and --speed"}`;
}

/** Whether the text's header is that of a receiver's export: when it heard which tag, and no event. */
export function headsDetections(start: string): boolean {
  return start.split(/\r\n?|\n/, HEADER_LINES).some((line) =>
    line.length < 1000 && DETECTION_WORDS.every((word) => word.test(line)) &&
    !OTHER_WORDS.test(line)
  );
}

/** Arrival times are nearly the same at all receivers, and grow from one event to the next. */
export function clockWarning({ from, to, distance }: Ranges): string[] {
  const nodes = new Map<number, { partners: Set<number>; low: number; high: number }>();
  distance.subarray(0, SAMPLE).forEach((value, e) => {
    const { partners, low, high } = nodes.get(from[e]) ??
      { partners: new Set<number>(), low: value, high: value };
    nodes.set(from[e], {
      partners: partners.add(to[e]),
      low: Math.min(low, value),
      high: Math.max(high, value),
    });
  });
  const linked = [...nodes.values()].filter(({ partners }) => partners.size >= 3);
  const bunched = linked.filter(({ low, high }) => high - low < BUNCHED * high);
  const isUnix = bunched.length > 0 && bunched.every(({ low }) => low > 1e9);
  const grow = bunched.length >= LEAST_NODES &&
    bunched.every(({ low }, k) => k === 0 || low > bunched[k - 1].low);
  return 2 * bunched.length > linked.length && (isUnix || grow)
    ? ["the distances look like clock times; if they are arrivals, give --kind arrival and --speed"]
    : [];
}
