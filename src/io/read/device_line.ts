/** One line of what a ranging device prints: DWM1001 `lec` and `les`, or JSON with `links`. */

import type { RawLine, Reading } from "./log_line.ts";

/** What is left of a round that was cut or garbled. Any other line is chatter. */
const FRAGMENT =
  /DIST,|AN\d+,|\d,POS,|[\dA-F]{4}\[|\]=|est\[|le_us=|"links"|"[AR]"\s*:|^[\d.,-]+\]?$|\}\s*\]\s*\}/;
// deno-lint-ignore no-control-regex
const TERMINAL_CODES = /\0|\x1b\[[\d;]*[A-Za-z]/g;
/** A spreadsheet may have saved the line with another delimiter. */
const LEC_START = /DIST"?[,;\t]/;
const LES_START = /(?<!\w)[\dA-F]{4}\[/i;
const LES_READING = /^([\dA-F]{4})\[([^,]+),([^,]+),([^,]+)\]=(\S+)$/i;
const LES_ESTIMATE = /^(le_us=|est\[)/;
const LEC_FIELDS = 6;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NO_VALUE = /^(|-?nan|inf)$/i;
/** What a terminal or a script puts before a line. A short bare number may be a cut reading. */
const STAMP =
  /^\[?((?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?:Z|[+-]\d\d:?\d\d)?|\d{5,}(?:\.\d+)?(?=\s)|(?<=\[)\d+(?:\.\d+)?(?=\])|\d+(?:\.\d+)?(?=[,;:\t]\s*$|\s*->))/;

const STATION_KEYS = ["A", "a", "anchor", "id", "address", "addr"];
const RANGE_KEYS = ["R", "r", "range", "distance", "dist", "d"];
const TAG_KEYS = ["tag", "T", "id"];
const TIME_KEYS = ["time", "timestamp", "t", "ts", "step", "epoch"];
/** A link with one of these has two ends of its own, and is a record of a list. */
const END_KEYS = ["from", "source", "src", "tag", "node", "sensor", "b", "B"];

type Json = Record<string, unknown>;

/** The round on a line, "broken" for a damaged one, or undefined for chatter. */
export function parseDeviceLine(text: string): RawLine | "broken" | undefined {
  const line = text.replace(TERMINAL_CODES, "").trim();
  const isJson = line.includes('"links"');
  const lecStart = line.search(LEC_START);
  const start = isJson ? line.indexOf("{") : lecStart >= 0 ? lecStart : line.search(LES_START);
  if (start >= 0) {
    const rest = line.slice(start);
    const parse = isJson ? links : lecStart >= 0 ? lec : les;
    const round = parse(rest);
    const before = line.slice(0, start);
    const stamp = start > 0 ? STAMP.exec(before)?.[1] : undefined;
    const isCut = stamp === undefined && /[\d\]]\s*$/.test(before);
    if (round && !isCut) return { ...round, stamp: round.stamp ?? stamp };
  }
  return FRAGMENT.test(line) ? "broken" : undefined;
}

/** Undefined for what is neither a number nor the lack of one. */
function lengthOf(text: string): number | undefined {
  if (NO_VALUE.test(text)) return NaN;
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** From an id, x, y, z and a distance. */
function readingOf([station, ...fields]: string[]): Reading | undefined {
  const [x, y, z, distance] = fields.map(lengthOf);
  const place = [x!, y!, z!];
  if (!/^\w{1,16}$/.test(station ?? "") || distance === undefined) return undefined;
  return place.every(Number.isFinite) ? { station, distance, place } : undefined;
}

function roundOf(readings: (Reading | undefined)[]): RawLine | undefined {
  return readings.every((reading) => reading !== undefined) ? { readings } : undefined;
}

function lec(text: string): RawLine | undefined {
  const [, count, ...fields] = text.replaceAll('"', "").split(/[,;\t]/).map((field) =>
    field.trim()
  );
  const end = LEC_FIELDS * Number(count);
  if (!/^\d+$/.test(count) || fields.length < end) return undefined;
  if (fields[end] && !"POS".startsWith(fields[end])) return undefined;
  return roundOf(Array.from({ length: Number(count) }, (_, k) => {
    const [label, ...rest] = fields.slice(LEC_FIELDS * k, LEC_FIELDS * (k + 1));
    return /^AN\d+$/.test(label) ? readingOf(rest) : undefined;
  }));
}

function les(text: string): RawLine | undefined {
  const words = text.split(/\s+/).filter((word) => !LES_ESTIMATE.test(word));
  return roundOf(words.map((word) => readingOf(LES_READING.exec(word)?.slice(1) ?? [])));
}

function links(text: string): RawLine | undefined {
  let record: Json;
  try {
    record = JSON.parse(text.replace(/,$/, ""));
  } catch {
    return undefined;
  }
  const round = Array.isArray(record.links) ? roundOf(record.links.map(link)) : undefined;
  return round &&
    { ...round, tag: field(record, TAG_KEYS) || undefined, stamp: field(record, TIME_KEYS) };
}

function link(value: unknown): Reading | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (END_KEYS.some((key) => key in value) || !RANGE_KEYS.some((key) => key in value)) return;
  const station = field(value as Json, STATION_KEYS);
  const distance = lengthOf(field(value as Json, RANGE_KEYS) ?? "");
  return station && distance !== undefined ? { station, distance } : undefined;
}

function field(record: Json, keys: string[]): string | undefined {
  const value = keys.map((key) => record[key])
    .find((value) => typeof value === "string" || typeof value === "number");
  return value === undefined ? undefined : String(value).trim();
}
