import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import { LEVEL_NOTE, solidOrFlat } from "../io/depth.ts";
import type { GeoFrame } from "../io/geo.ts";
import {
  gather,
  type Gathered,
  type PointsFile,
  readPoints,
  type ReadPointsOptions,
  screen,
} from "../io/read/mod.ts";
import type { Excerpt } from "../io/read/rows/table.ts";
import type { KindName, Log, Points, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { withThreads } from "../parallel/pool.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { note, warn } from "./terminal.ts";

export interface InputFlags
  extends Pick<LocalizeOptions, "dim" | "height" | "side" | "speed" | "threads" | "maxMemory"> {
  kind?: KindName;
  anchors?: string;
  truth?: string;
  initial?: string;
  format?: string;
  columns?: string;
  pattern?: string;
  unit?: string;
  missing?: number[];
  /** These two files need every reading's line. */
  readings?: string;
  adjustment?: string;
}

export interface Inputs {
  ranges: Ranges;
  /** The anchors, the initial positions and whatever a .mat file asks for. */
  options: LocalizeOptions;
  truth?: Points;
  /** Present where the anchors are latitudes and longitudes. */
  frame?: GeoFrame;
  /** Whether the user counts in depths, which are −z here. */
  depth?: boolean;
  /** The unit of all lengths, such as "m", where the input settles it. */
  unit?: string;
}

export function inputPaths(
  sources: string | string[],
  { anchors, truth, initial }: InputFlags,
): string[] {
  return [sources, anchors, truth, initial].flat().filter((path) => path !== undefined);
}

export function checkOneStandardInput(paths: string[]): void {
  if (paths.filter((path) => path === "-").length > 1) {
    throw new InputError("standard input can stand for only one file; name the others");
  }
}

/** Who hears of the distances, and where the files of points come from. */
export interface Desk {
  note(messages: string[]): void;
  warn(messages: string[]): void;
  readPoints(path: string, options: ReadPointsOptions): Promise<PointsFile>;
}

export const TERMINAL: Desk = {
  note,
  warn,
  async readPoints(path, options) {
    const file = await readPoints(path, options);
    note(file.notes);
    // A truth or a start may well have gaps.
    if (options.sigma !== false) warn(file.warnings ?? []);
    return file;
  },
};

/** Reads every input file and prints the notes on them. A file named by a flag wins over a .mat. */
export function readProblem(sources: string[], flags: InputFlags): Promise<Inputs> {
  checkOneStandardInput(inputPaths(sources, flags));
  return readFiles(sources, flags, false, TERMINAL);
}

/** As `readProblem`, but every reading has a time and a stamp, and `from` is the tag. */
export async function readLogProblem(
  sources: string[],
  flags: InputFlags,
): Promise<Inputs & { ranges: Log }> {
  checkOneStandardInput(inputPaths(sources, flags));
  return await readFiles(sources, flags, true, TERMINAL) as Inputs & { ranges: Log };
}

export async function readFiles(
  sources: (string | Excerpt)[],
  flags: InputFlags,
  wantsLog: boolean,
  desk: Desk,
): Promise<Inputs> {
  // Nothing tells yet whether a limit on memory leaves room for Workers.
  const threads = flags.maxMemory === undefined
    ? flags.threads ?? navigator.hardwareConcurrency
    : 1;
  const { gathered, ...problem } = await withThreads(
    threads,
    () => readDistances(sources, flags, wantsLog, desk),
  );
  const { options } = problem;
  const asked = { dim: flags.dim ?? options.dim, height: flags.height };
  if (flags.anchors !== undefined) {
    const file = await desk.readPoints(flags.anchors, {
      partial: true,
      mayBeEmpty: true,
      depth: depthCounts(asked),
    });
    options.anchors = file.points;
    problem.frame = file.frame;
    if (file.frame) problem.unit = "m";
    problem.depth = file.depth;
  }
  if (gathered?.survey && !options.anchors?.ids.length) {
    options.anchors = gathered.anchors;
    Object.assign(problem, gathered.survey);
    if (problem.frame) problem.unit = "m";
  } else if (gathered?.anchors && !options.anchors?.ids.length) {
    options.anchors = solidOrFlat(gathered.anchors, depthCounts(asked) ?? (flags.side && true));
  }
  if (options.anchors?.wereLevel) desk.note([LEVEL_NOTE]);
  if (gathered) desk.warn(await screen(gathered, options.anchors));
  if (flags.initial !== undefined) {
    const depth = depthCounts({ ...asked, anchors: options.anchors });
    const file = await readPositions(flags.initial, problem, depth, desk);
    options.initial = file.points;
    if (!options.anchors?.ids.length) problem.depth = file.depth;
  }
  if (flags.truth !== undefined) {
    const dim = dimensionOf({ ...options, ...asked });
    problem.truth = (await readPositions(flags.truth, problem, dim === 3, desk)).points;
  }
  // --height is meant as the anchors' third column is: a z, an altitude or a depth.
  if (flags.height !== undefined) options.height = problem.depth ? 0 - flags.height : flags.height;
  return problem;
}

/** A depth column counts in a 3D run. Undefined leaves it to the file, where nothing is `given`. */
export function depthCounts(given: LocalizeOptions): boolean | undefined {
  if (Object.values(given).every((value) => value === undefined)) return undefined;
  return dimensionOf(given) === 3;
}

async function readDistances(
  sources: (string | Excerpt)[],
  flags: InputFlags,
  wantsLog: boolean,
  { note }: Desk,
): Promise<Inputs & { gathered?: Gathered }> {
  const { format, columns, pattern, unit, missing, kind, speed } = flags;
  const listing = (flags.readings ?? flags.adjustment) !== undefined;
  const source = sources.filter((path) => typeof path === "string").find((path) =>
    format === undefined && pattern === undefined ? /\.mat$/i.test(path) : format === "mat"
  );
  if (source === undefined) {
    const gathered = await gather(
      sources,
      { format, columns, pattern, unit, missing, kind, speed, listing },
      wantsLog,
      {
        hasAnchors: flags.anchors !== undefined,
        depth: depthCounts({ dim: flags.dim, height: flags.height }),
      },
    );
    note(gathered.notes);
    return { ranges: gathered.ranges, options: {}, unit: gathered.unit, gathered };
  }
  if (wantsLog || sources.length > 1) {
    const remedy = "give it alone to localize";
    throw new InputError(`${printable(source)} is a whole problem, with no times; ${remedy}`);
  }
  if (columns !== undefined || unit !== undefined) {
    throw new InputError("--columns and --unit do not apply to a .mat problem; leave them out");
  }
  if (missing) throw new InputError("--missing does not apply to a .mat problem; leave it out");
  const { readMatFile } = await import("../library/whole_files.ts");
  const { ranges, anchors, truth, options, notes } = await readMatFile(source);
  note(notes);
  return { ranges, truth, options: { ...options, anchors } };
}

async function readPositions(
  path: string,
  problem: Inputs,
  depth: boolean | undefined,
  desk: Desk,
): Promise<PointsFile> {
  const file = await desk.readPoints(path, {
    partial: true,
    frame: problem.frame,
    depth,
    sigma: false,
  });
  if (problem.options.anchors?.ids.length && !file.frame !== !problem.frame) {
    throw new InputError(
      `${
        printable(path)
      }: only one of this file and the anchors has lat,lon; give both the same columns`,
    );
  }
  return file;
}
