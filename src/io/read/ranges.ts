import { InputError } from "../../errors.ts";
import { lookalikes, somePairs } from "../../network/lookalikes.ts";
import type { GeoFrame, KindName, Log, Points, Ranges } from "../../network/types.ts";
import { DETECTIONS } from "../../prepare/detections.ts";
import { COMMENT, type Line } from "./bytes/lines.ts";
import type { Source } from "./bytes/source.ts";
import { type Unit, UNIT_SYMBOLS, unitNamed } from "./cells/units.ts";
import { parseFormat } from "./format.ts";
import { choose, SHAPES } from "./forms.ts";
import { type Claim, Sure } from "./forms/form.ts";
import { opensTable, rolesAmong } from "./forms/joints.ts";
import { isRangeHeader } from "./forms/range_names.ts";
import { Input, quoted } from "./input.ts";
import { converted, dropFailed, ERROR_CODES, FAILED, Failures } from "./readings/failed.ts";
import { clockWarning, headsDetections, kindHint } from "./readings/other_kinds.ts";
import type { Recording, Request } from "./readings/recording.ts";
import { noDistances } from "./readings/store.ts";
import { eachPart } from "./rows/open_table.ts";
import type { Excerpt, Subject } from "./rows/table.ts";

/** Each overrides a guess, and takes what the flag of its name takes. */
export interface ReadRangesOptions {
  format?: string;
  columns?: string;
  pattern?: string;
  unit?: string;
  /** Numbers that mean a failed reading, as the file writes them. */
  missing?: number[];
  kind?: KindName;
  /** Only whether there is one matters: the readings are then times, and stay in seconds. */
  speed?: number | "light" | "auto";
  /** Whether to keep each reading's file and line, and the failed ones, for an account of them. */
  listing?: boolean;
}

/** Files that have been read, but whose zeros are yet to be judged. */
export interface Gathered extends Recording {
  notes: string[];
  failures: Failures;
  warnings: string[];
}

export interface RangesFile {
  ranges: Ranges;
  notes: string[];
  warnings: string[];
  unit?: string;
  anchors?: Points;
  frame?: GeoFrame;
}

export const RANGES: Subject = {
  title: /dist|range|edge|link|measure|reading|matrix/i,
  isHeader: isRangeHeader,
  joints: { opensTable, rolesAmong },
};

/**
 * Reads distances, with their times if they have any. `notes` state every guess that could change
 * the answer, and `warnings` count the failed readings. `unit` is that of the result, where it is
 * known. `anchors` are those of a device's log, in 3D, or of the table itself, in `frame` if they
 * were latitudes and longitudes.
 */
export async function readRanges(
  source: Source | (Source | Excerpt)[],
  options: ReadRangesOptions = {},
): Promise<RangesFile> {
  return await screened(await gather([source].flat(), options, false));
}

/** As `readRanges`, but every reading has a time and a stamp, and `from` is the tag. */
export async function readLog(
  source: Source | Source[],
  options: ReadRangesOptions = {},
): Promise<Omit<RangesFile, "ranges"> & { log: Log }> {
  const { ranges, ...file } = await screened(await gather([source].flat(), options, true));
  return { log: ranges as Log, ...file };
}

/** For a caller with no anchors but the file's own. */
async function screened(gathered: Gathered): Promise<RangesFile> {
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
  sources: (Source | Excerpt)[],
  options: ReadRangesOptions,
  wantsLog: boolean,
  setting: Pick<Request, "hasAnchors" | "depth"> = {},
): Promise<Gathered> {
  const request = { ...requestOf(options, wantsLog), ...setting };
  const parts: Recording[] = [];
  const notes: string[] = [], warnings: string[] = [];
  const listing = request.wantsListing && new (await import("./readings/listing.ts")).Listing();
  for (const [k, source] of sources.entries()) {
    const input = new Input(source);
    if (typeof source === "string" && sources.indexOf(source) < k) {
      notes.push(`${input.name}: it is given twice, and counts once`);
      continue;
    }
    const found = await readParts(source, input, request);
    for (const part of found) {
      parts.push(part);
      if (listing) listing.add(part);
      if (part.ranges.kind) continue;
      checkDistancesWanted(input, request);
      await markFailed(part, request);
      dropFailed(part.ranges, request.failures);
    }
    if (found.every(({ ranges }) => ranges.from.length === 0)) throw noDistances(input, true);
    notes.push(...input.notes);
    warnings.push(...input.warnings);
  }
  const whole = parts.length === 1
    ? parts[0]
    : (await import("./readings/merge.ts")).merged(parts, wantsLog, notes);
  if (listing) whole.ranges.listing = listing.whole();
  const { eventNodes } = request;
  if (whole.ranges.epochs && eventNodes) {
    const [example] = [whole.ranges, whole.ranges.listing].map((ranges) => {
      if (!ranges) return undefined;
      ranges.epochs!.stamps = ranges.ids.map((id) => eventNodes.epochs.get(id)?.stamp ?? "");
      return eventNodes.rename(ranges.ids);
    });
    if (example) {
      notes.push(
        `several tags use one event number, so such events are named as ${quoted(example)}`,
      );
    }
  } else if (!whole.ranges.kind && !request.kind && !request.hasSpeed) {
    warnings.push(...clockWarning(whole.ranges));
  }
  if (wantsLog && !whole.ranges.stamps) {
    const texts: string[] = [];
    whole.ranges.stamps = Array.from(whole.ranges.time!, (round) => texts[round] ??= `${round}`);
  }
  return { ...whole, notes, warnings, failures: request.failures };
}

/** For a part that has turned out to hold distances. */
export function checkDistancesWanted(input: Input, { kind = "distance" }: Request): void {
  if (kind !== "distance") throw input.refusal("a device's log holds distances; leave out --kind");
}

/** The pipeline: bytes, then lines or rows, the surest claim to them, and its readings. */
export function readParts(
  source: Source | Excerpt,
  input: Input,
  request: Request,
): Promise<Recording[]> {
  return eachPart(source, input, request.format, RANGES, async (opening) => {
    let claim: Claim | undefined;
    try {
      claim = await choose(opening, request);
      const isGuess = claim.sureness < Sure.BY_NAMES && !request.format.shapes;
      // A device's banner may pass for a table until its first round comes.
      if (isGuess && input.live?.isEarly && lineOfLog(opening.start)) {
        throw input.refusal("it is too early");
      }
      return await claim.read();
    } catch (error) {
      const isUnclear = error instanceof InputError && (claim?.sureness ?? 0) < Sure.CERTAIN;
      if (isUnclear && request.hasSpeed && !request.columns && headsDetections(opening.start)) {
        throw input.refusal(`its rows hold no travel times: ${DETECTIONS}`);
      }
      const mayBeOther = !request.kind && (claim?.sureness ?? 0) < Sure.CERTAIN;
      if (error instanceof InputError && mayBeOther && !error.message.includes("--kind")) {
        error.message += kindHint(opening.start, request.hasSpeed);
      }
      const isOpen = !request.format.shapes && !request.columns &&
        (claim?.sureness ?? 0) < Sure.BY_NAMES;
      const line = error instanceof InputError && isOpen && lineOfLog(opening.start);
      if (!line) throw error;
      throw input.refusal(
        `no device that sfsdp knows prints lines such as ${
          quoted(line.text.replaceAll("\t", " "))
        }; describe them with ` +
          "--pattern, as in --pattern 'id={anchor} dist={range}'",
        line.line,
      );
    }
  });
}

/** A word or a topic that labels a value, as devices print them and tables do not. */
const LABELLED =
  /[g-z][a-z_\])]{0,40}\d{0,4} ?[:=] ?[-+\w(]|\d ?-> ?\w|^\w{1,20} [\w ]{1,40} [\d.]{1,20} ?[cm]?m\b \w|[a-z]\/[^\s,;/]{1,80}\/[^\s,;]{1,80} \S/i;

const DATE_TO_TIME = /\dT\d/gi;

/** A typical one of the first lines, if most of those that have numbers look like a device's. */
function lineOfLog(start: string): Line | undefined {
  if (/^\s*[[{]\s*["[{]/.test(start)) return undefined;
  const lines = start.split(/\r\n?|\n/).map((text, k) => ({
    text: text.slice(0, 1000),
    line: k + 1,
  }))
    .filter(({ text }) => /\d/.test(text) && !COMMENT.test(text));
  const labelled = lines.filter(({ text }) => LABELLED.test(text.replace(DATE_TO_TIME, " ")));
  return 2 * labelled.length > lines.length ? labelled[labelled.length >> 1] : undefined;
}

/**
 * Drops the zeros that are no distances. Returns all warnings, with that on the failed readings.
 */
export async function screen(
  { ranges, failures, warnings }: Gathered,
  anchors?: Points,
): Promise<string[]> {
  if (!ranges.kind && ranges.distance.includes(0)) {
    (await import("./readings/suspects.ts")).markZeros(ranges, anchors);
    if (ranges.distance.includes(FAILED)) failures.name(0);
    dropFailed(ranges, failures);
    if (ranges.from.length === 0) throw new InputError("every reading is 0; check the device");
  }
  return [...warnings, ...failures.warnings];
}

export function requestOf(options: ReadRangesOptions, wantsLog: boolean): Request {
  const { columns, pattern } = options;
  const format = parseFormat(options.format, SHAPES);
  if (pattern !== undefined && (columns || format.shapes)) {
    throw new InputError(
      `--pattern describes the lines by itself; drop --${columns ? "columns" : "format"}`,
    );
  }
  if (pattern !== undefined) format.shapes = ["pattern"];
  const unit = parseUnit(options.unit);
  const [shape = "list"] = format.shapes ?? [];
  if (columns && shape !== "list") {
    const names = { matrix: "matrix", wide: "wide table", "one-table": "table of anchors" };
    const form = names[shape as keyof typeof names] ?? "device's log";
    throw new InputError(`--columns is for a list of ranges, not for a ${form}; drop it`);
  }
  const { kind, speed, missing = [] } = options,
    memory = { failures: new Failures(), rounds: new Map() };
  return {
    format,
    columns,
    pattern,
    unit,
    kind,
    hasSpeed: speed !== undefined,
    missing,
    wantsLog,
    wantsListing: options.listing && !wantsLog,
    ...memory,
  };
}

function parseUnit(text?: string): Unit | undefined {
  if (text === undefined) return undefined;
  const unit = unitNamed(text.trim());
  if (unit) return unit;
  throw new InputError(
    `--unit ${quoted(text)} is not known; use one of ${UNIT_SYMBOLS.join(", ")}`,
  );
}

async function markFailed(
  { ranges, conversions }: Recording,
  { missing, failures }: Request,
): Promise<void> {
  const { distance } = ranges;
  const named = converted(missing, conversions);
  for (let k = 0; named.size > 0 && k < distance.length; k++) {
    if (named.has(distance[k])) distance[k] = FAILED;
  }
  const codes = converted(ERROR_CODES, conversions);
  if ([...codes.keys()].some((code) => distance.includes(code))) {
    (await import("./readings/suspects.ts")).markCodes(ranges, codes, failures);
  }
}
