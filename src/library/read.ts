import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import { solidOrFlat } from "../io/depth.ts";
import type { MatProblem } from "../io/mat/mod.ts";
import { Input } from "../io/read/input.ts";
import type { ReadRangesOptions } from "../io/read/ranges.ts";
import type { Site } from "../network/site.ts";
import type { GeoFrame, Log, Path, Points, Ranges } from "../network/types.ts";
import { KINDS } from "../options.ts";
import type { SdpProblem } from "../sdp/problem.ts";
import {
  among,
  ANYTHING,
  BOOLEAN,
  check,
  checkOptions,
  OBJECT,
  type Rule,
  TEXT,
} from "./checks.ts";
import { byEvent } from "./event_log.ts";
import { readMatFile, readSdpFile, readSiteFile } from "./whole_files.ts";
import * as reader from "../io/read/mod.ts";

const SOURCE: Rule = [
  "a path or a Uint8Array",
  (value) => typeof value === "string" || value instanceof Uint8Array,
];
export const READING_RULES: Record<Exclude<keyof ReadRangesOptions, "listing">, Rule> = {
  kind: among(KINDS),
  speed: ANYTHING,
  format: TEXT,
  columns: TEXT,
  pattern: TEXT,
  unit: TEXT,
  missing: ["a list of numbers", (value) => Array.isArray(value) && value.every(Number.isFinite)],
};

/**
 * Reads distances in any form that the command line reads, from a path or from bytes. The options
 * are the flags of the same names. `notes` states each guess that could change the answer, and
 * counts the failed readings, which are left out. `anchors` are those of a DWM1001 log, or of
 * a table such as `x,y,distance`; latitudes and longitudes become local metres in `frame`.
 * With `listing`, the ranges keep every reading's file and line, and the failed ones, for the
 * options `readings` and `adjustment` of `localize`.
 *
 * @example
 * ```ts
 * import { readRanges } from "sfsdp";
 *
 * const bytes = new TextEncoder().encode("from,to,distance\na,b,1500\n");
 * const { ranges, notes } = await readRanges(bytes, { unit: "mm" });
 * console.log(ranges.distance[0], notes); // 1.5
 * ```
 */
export async function readRanges(
  source: string | Uint8Array,
  options: ReadRangesOptions = {},
): Promise<{ ranges: Ranges; anchors?: Points; frame?: GeoFrame; notes: string[] }> {
  check("source", source, SOURCE);
  checkOptions(options, { ...READING_RULES, listing: BOOLEAN });
  const file = await reader.readRanges(source, options);
  return forCallers({ ...file, ranges: withoutOrigins(file.ranges) });
}

/**
 * Reads a table as `--by` does: the rows of each value of a column are a network of their own, for
 * `localizeEach`. A group that cannot be read is left out, and `notes` says why. The options are
 * those of {@link readRanges}.
 *
 * @example
 * ```ts
 * import { readGroups } from "sfsdp";
 *
 * const bytes = new TextEncoder().encode("day,from,to,distance\nmon,a,b,5\ntue,a,b,5.1\n");
 * const { groups, notes } = await readGroups(bytes, "day");
 * console.log(groups.get("tue")?.distance[0], notes); // 5.1
 * ```
 */
export async function readGroups(
  source: string | Uint8Array,
  by: string,
  options: ReadRangesOptions = {},
): Promise<{ groups: Map<string, Ranges>; notes: string[] }> {
  check("source", source, SOURCE);
  check("by", by, TEXT);
  checkOptions(options, { ...READING_RULES, listing: BOOLEAN });
  const { splitIntoGroups } = await import("../io/read/groups.ts");
  const { column, groups: excerpts, notes } = await splitIntoGroups([source], by, options);
  const groups = new Map<string, Ranges>();
  for (const [value, rows] of excerpts) {
    const tell = (text: string) => notes.push(`${printable(`${column} ${value}`)}: ${text}`);
    try {
      const file = await reader.readRanges(rows, options);
      [...file.notes, ...file.warnings].forEach(tell);
      if (file.anchors) tell("the anchors in its rows are not kept; give them as an option");
      groups.set(value, withoutOrigins(file.ranges));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`left out: ${error.message}`);
    }
  }
  return { groups, notes };
}

/**
 * Reads a log as `sfsdp track` does: like {@link readRanges}, but every reading has a time, and
 * `from` is its tag. Of arrivals, `from` is the event, and `epochs` has its tag and its time. A
 * DWM1001 log gives `anchors` too, in 2D if they all have one z.
 *
 * @example
 * ```ts
 * import { readLog } from "sfsdp";
 *
 * const bytes = new TextEncoder().encode("time_ms,A,B,C\n500,1.4,7.1,8.6\n1000,2,,8\n");
 * const { log, notes } = await readLog(bytes);
 * console.log(log.ids, log.time[0], notes); // tag, A, B and C; 0.5; one failed reading
 * ```
 */
export async function readLog(
  source: string | Uint8Array,
  options: Omit<ReadRangesOptions, "listing"> = {},
): Promise<{ log: Log; anchors?: Points; frame?: GeoFrame; notes: string[] }> {
  check("source", source, SOURCE);
  checkOptions(options, READING_RULES);
  const file = await reader.readLog(source, options);
  const log = withoutOrigins(file.log);
  return forCallers({ ...file, log: log.events ? byEvent(log) : log });
}

/** They are for the command line's own tables. */
function withoutOrigins<R extends Ranges>({ origins: _, ...ranges }: R): Omit<R, "origins"> {
  return ranges;
}

function forCallers<File extends { anchors?: Points; notes: string[]; warnings: string[] }>(
  { warnings, ...file }: File,
): Omit<File, "warnings"> {
  const { anchors } = file, notes = [...file.notes, ...warnings];
  return {
    ...file,
    notes,
    ...anchors && { anchors: solidOrFlat(anchors) },
  };
}

/**
 * Reads named points from a table, an XYZ or a PDB file; an empty coordinate is NaN. Latitudes and
 * longitudes become local metres, in `frame` if given, else in a new one that is returned.
 * `warnings` names the cells such as `#N/A`, which are NaN too.
 *
 * A `depth` column becomes z = −depth, and the result's `depth` says so. Equal depths are left out;
 * the option `depth` keeps them, or with false leaves out any.
 *
 * @example
 * ```ts
 * import { readPoints } from "sfsdp";
 *
 * const { points } = await readPoints("examples/anchors.csv");
 * console.log(points.ids);
 * ```
 */
export async function readPoints(
  source: string | Uint8Array,
  options: { frame?: GeoFrame; depth?: boolean } = {},
): Promise<
  { points: Points; notes: string[]; warnings?: string[]; frame?: GeoFrame; depth?: true }
> {
  check("source", source, SOURCE);
  checkOptions(options, { frame: OBJECT, depth: BOOLEAN });
  return await reader.readPoints(source, { ...options, partial: true });
}

/**
 * Reads places at times, such as the output of `track` or a reference for it, for `evaluate`.
 * Latitudes and longitudes become local metres, as for {@link readPoints}.
 *
 * @example
 * ```ts
 * import { readPath } from "sfsdp";
 *
 * const { path } = await readPath("examples/walk/truth.csv");
 * console.log(path.ids[0], path.time[1]); // cart 0.04
 * ```
 */
export async function readPath(
  source: string | Uint8Array,
  options: { frame?: GeoFrame } = {},
): Promise<{ path: Path; notes: string[]; frame?: GeoFrame }> {
  check("source", source, SOURCE);
  checkOptions(options, { frame: OBJECT });
  const file = await (await import("../io/read/points/path.ts")).readPath(source, options.frame);
  if (!file) throw new Input(source).refusal("it is no path; head its columns time,id,x,y");
  return { path: file.path, notes: file.notes, ...file.frame && { frame: file.frame } };
}

/**
 * Reads a site file, for the option `site`. Latitudes and longitudes become local metres in
 * `frame`, and a depth becomes z = −depth, as for {@link readPoints}.
 *
 * @example
 * ```ts
 * import { readLog, readSite, track } from "sfsdp";
 *
 * const { site } = await readSite("examples/hall/site.json");
 * const { log } = await readLog("examples/hall/day.csv");
 * console.log((await track(log, { site })).report.moved);
 * ```
 */
export async function readSite(
  source: string | Uint8Array,
): Promise<{ site: Site; frame?: GeoFrame; depth?: true }> {
  check("source", source, SOURCE);
  return await readSiteFile(source);
}

/**
 * Reads a problem saved by the Matlab SFSDP package. `options` holds what its `pars` asks for.
 *
 * @example
 * ```ts
 * import { generate, localize, readMat, writeMat } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".mat" });
 * await writeMat(path, generate({ sensors: 10 }));
 * const { ranges, anchors, options } = await readMat(path);
 * await localize(ranges, { ...options, anchors });
 * await Deno.remove(path);
 * ```
 */
export async function readMat(source: string | Uint8Array): Promise<MatProblem> {
  check("source", source, SOURCE);
  return await readMatFile(source);
}

/**
 * Reads a semidefinite program in SDPA sparse format.
 *
 * @example
 * ```ts
 * import { readSdp, solveSdp } from "sfsdp";
 *
 * console.log(solveSdp(await readSdp("examples/small.dat-s")).objective); // 4
 * ```
 */
export async function readSdp(source: string | Uint8Array): Promise<SdpProblem> {
  check("source", source, SOURCE);
  return await readSdpFile(source);
}
