/** A round a line, as JSON: {"links":[{"A":"0A01","R":"1.4"},…]}. */

import type { RawLine } from "../readings/readings.ts";
import { allOf, type Device, jsonOf, lengthOf } from "./device.ts";

const STATION_KEYS = ["A", "a", "anchor", "id", "address", "addr"];
const RANGE_KEYS = ["R", "r", "range", "distance", "dist", "d"];
const TAG_KEYS = ["tag", "T", "id"];
const TIME_KEYS = ["time", "timestamp", "t", "ts", "step", "epoch"];
/** A link with one of these has two ends of its own, and is a record of a list. */
const END_KEYS = ["from", "source", "src", "tag", "node", "sensor", "b", "B"];

export const DEVICE: Device = {
  start: /\{/,
  fragment: /"links"|"[AR]"\s*:|\}\s*\]\s*\}/,
  isRound: true,
  parser: () => (text, { tag, stamp }) => {
    const record = jsonOf(text),
      readings = Array.isArray(record?.links) && allOf(record.links.map(link));
    if (!readings) return undefined;
    return [{
      readings,
      tag: field(record!, TAG_KEYS) || tag,
      stamp: field(record!, TIME_KEYS) ?? stamp,
    }];
  },
};

function link(value: unknown): RawLine["readings"][number] | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (END_KEYS.some((key) => key in value) || !RANGE_KEYS.some((key) => key in value)) return;
  const station = field(value, STATION_KEYS), distance = lengthOf(field(value, RANGE_KEYS) ?? "");
  return station && distance !== undefined ? { station, distance } : undefined;
}

function field(record: object, keys: string[]): string | undefined {
  const value = keys.map((key) => (record as Record<string, unknown>)[key])
    .find((value) => typeof value === "string" || typeof value === "number");
  return value === undefined ? undefined : String(value).trim();
}
