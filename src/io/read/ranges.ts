import { InputError } from "../../errors.ts";
import { lookalikes, somePairs } from "../../network/lookalikes.ts";
import type { Points, Ranges } from "../../network/types.ts";
import type { GeoFrame } from "../geo.ts";
import { dropFailed, ERROR_CODES, FAILED, Failures } from "./failed.ts";
import { parseFormat } from "./format.ts";
import { Input, quoted } from "./input.ts";
import { opensTable, rolesAmong } from "./joints.ts";
import { Numbers } from "./numbers.ts";
import { type OtherReader, withTable } from "./open_table.ts";
import { formOf, mayBeOneTable } from "./range_form.ts";
import { readList } from "./range_list.ts";
import { isRangeHeader } from "./range_names.ts";
import { noDistances } from "./range_store.ts";
import type { Recording, Request } from "./recording.ts";
import type { Subject, Table } from "./table.ts";
import { type Unit, UNIT_SYMBOLS, unitNamed } from "./units.ts";

/** Each overrides a guess, and takes what the flag of its name takes. */
export interface ReadRangesOptions {
  format?: string;
  columns?: string;
  unit?: string;
  /** Numbers that mean a failed reading, as the file writes them. */
  missing?: number[];
}

/** A path, "-" for standard input, or bytes. */
export type Source = string | Uint8Array;

/** Files that have been read, but whose zeros are yet to be judged. */
export interface Gathered extends Recording {
  notes: string[];
  failures: Failures;
}

export interface RangesFile {
  ranges: Ranges;
  notes: string[];
  warnings: string[];
  unit?: string;
  anchors?: Points;
  frame?: GeoFrame;
}

const RANGES: Subject = {
  title: /dist|range|edge|link|measure|reading|matrix/i,
  isHeader: isRangeHeader,
  joints: { opensTable, rolesAmong },
};
const DECIMAL_REMEDY = "use --format decimal-comma or --format decimal-point";
/** Spares other files the loading of the device parsers. */
const DEVICE_HINT = /DIST"?[,;\t]|\d\]=|"links"/;

/**
 * Reads distances, with their times if they have any. `notes` state every guess that could change
 * the answer, and `warnings` count the failed readings. `unit` is that of the result, where it is
 * known. `anchors` are those of a device's log, in 3D, or of the table itself, in `frame` if they
 * were latitudes and longitudes.
 */
export async function readRanges(
  source: Source | Source[],
  options: ReadRangesOptions = {},
): Promise<RangesFile> {
  return await screened(await gather([source].flat(), options, false));
}

/** For a caller with no anchors but the file's own. */
export async function screened(gathered: Gathered): Promise<RangesFile> {
  const { ranges, notes, unit, anchors } = gathered;
  const warnings = await screen(gathered, anchors);
  const frame = gathered.survey?.frame;
  notes.push(...lookalikeNotes(ranges.ids));
  return { ranges, notes, warnings, unit, ...anchors && { anchors }, ...frame && { frame } };
}

/** For callers that may not go on to solve, which would warn of the same. */
function lookalikeNotes(ids: string[]): string[] {
  const pairs = lookalikes(ids);
  if (pairs.length === 0) return [];
  const named = `${somePairs(pairs, quoted)} are two nodes${pairs.length > 1 ? " each" : ""}`;
  return [`${named}; if they are one, spell them alike`];
}

export async function gather(
  sources: Source[],
  options: ReadRangesOptions,
  wantsLog: boolean,
  setting: Pick<Request, "hasAnchors" | "depth"> = {},
): Promise<Gathered> {
  const request = { ...requestOf(options, wantsLog), ...setting };
  const parts: Recording[] = [];
  const notes: string[] = [];
  for (const source of sources) {
    const input = new Input(source);
    const read = (table: Table): Promise<Recording> => readTable(table, request);
    const device = deviceReader(input, request);
    const found = await withTable(source, input, request.format, RANGES, read, device);
    for (const part of found) {
      await markFailed(part, options.missing ?? []);
      dropFailed(part.ranges, request.failures);
      parts.push(part);
    }
    if (found.every(({ ranges }) => ranges.from.length === 0)) throw noDistances(input, true);
    notes.push(...input.notes);
  }
  const whole = parts.length === 1
    ? parts[0]
    : (await import("./merge.ts")).merged(parts, wantsLog, notes);
  if (wantsLog && !whole.ranges.stamps) {
    const texts: string[] = [];
    whole.ranges.stamps = Array.from(whole.ranges.time!, (round) => texts[round] ??= `${round}`);
  }
  return { ...whole, notes, failures: request.failures };
}

/** Drops the zeros that are no distances. Returns the warning on all failed readings, if any. */
export async function screen({ ranges, failures }: Gathered, anchors?: Points): Promise<string[]> {
  if (ranges.distance.includes(0)) {
    (await import("./suspects.ts")).markZeros(ranges, anchors);
    dropFailed(ranges, failures);
    if (ranges.from.length === 0) throw new InputError("every reading is 0; check the device");
  }
  return failures.warnings;
}

export function requestOf(options: ReadRangesOptions, wantsLog: boolean): Request {
  const { columns } = options;
  const format = parseFormat(options.format);
  const unit = parseUnit(options.unit);
  if (columns && format.shape && format.shape !== "list") {
    const form = {
      matrix: "matrix",
      wide: "wide table",
      device: "device's log",
      "one-table": "table of anchors",
    }[format.shape];
    throw new InputError(`--columns is for a list of ranges, not for a ${form}; drop it`);
  }
  return { format, columns, unit, wantsLog, failures: new Failures() };
}

export function numbersOf({ input, text }: Table, { format }: Request): Numbers {
  return new Numbers(input, text?.delimiter, DECIMAL_REMEDY, format.decimalMark);
}

/** What numbers of the file have become. */
export function converted(values: number[], conversions = [[1, 1]]): Set<number> {
  return new Set(conversions.flatMap(([times, over]) => values.map((raw) => raw * times / over)));
}

function parseUnit(text?: string): Unit | undefined {
  if (text === undefined) return undefined;
  const unit = unitNamed(text.trim());
  if (unit) return unit;
  throw new InputError(
    `--unit ${quoted(text)} is not known; use one of ${UNIT_SYMBOLS.join(", ")}`,
  );
}

function deviceReader(input: Input, request: Request): OtherReader<Recording> {
  const { format: { shape }, columns } = request;
  return async (start) => {
    if (shape ? shape !== "device" : columns || !DEVICE_HINT.test(start)) return undefined;
    const { holdsRound, readDeviceLog } = await import("./device_log.ts");
    return shape || holdsRound(start) ? (lines) => readDeviceLog(lines, input, request) : undefined;
  };
}

async function readTable(table: Table, request: Request): Promise<Recording> {
  const numbers = numbersOf(table, request);
  if (mayBeOneTable(table, request)) {
    const found = await (await import("./one_table.ts")).readOneTable(table, numbers, request);
    if (found) return found;
  }
  const form = await formOf(table, request);
  if ("list" in form) return readList(table, form.list, numbers, request);
  if ("wide" in form) {
    return (await import("./wide.ts")).readWide(table, form.wide, numbers, request);
  }
  if (request.wantsLog) {
    throw table.input.refusal(
      "this is a matrix, which has no times; give it to localize, or head its columns time,A1,A2,…",
    );
  }
  return (await import("./matrix.ts")).readMatrix(table, form.matrix, numbers, request.unit);
}

async function markFailed({ ranges, conversions }: Recording, missing: number[]): Promise<void> {
  const { distance } = ranges;
  const named = converted(missing, conversions);
  for (let k = 0; named.size > 0 && k < distance.length; k++) {
    if (named.has(distance[k])) distance[k] = FAILED;
  }
  const codes = converted(ERROR_CODES, conversions);
  if ([...codes].some((code) => distance.includes(code))) {
    (await import("./suspects.ts")).markCodes(ranges, codes);
  }
}
