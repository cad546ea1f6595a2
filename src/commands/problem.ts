import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import { LEVEL_NOTE, solidOrFlat } from "../io/depth.ts";
import { gather, type Gathered, type PointsFile, readRanges, screen } from "../io/read/mod.ts";
import type { Excerpt } from "../io/read/rows/table.ts";
import type { KindName, Log, Points, Ranges } from "../network/types.ts";
import type { FloorPlan, LocalizeOptions } from "../options.ts";
import { withThreads } from "../parallel/pool.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { withSite } from "../prepare/site.ts";
import { type FloorPlanFlags, readFloorPlanOf } from "./floor_plan.ts";
import {
  asZ,
  depthCounts,
  type Desk,
  type Known,
  readKnown,
  readSiteOf,
  TERMINAL,
} from "./known.ts";

export interface InputFlags
  extends
    FloorPlanFlags,
    Pick<LocalizeOptions, "dim" | "height" | "side" | "threads" | "maxMemory">,
    Pick<LocalizeOptions, "offset" | "scale" | "speed" | "pathLoss"> {
  kind?: KindName;
  anchors?: string;
  site?: string;
  tape?: string;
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

export interface Inputs extends Known {
  ranges: Ranges;
  /** The anchors, the initial positions and whatever a .mat file asks for. */
  options: LocalizeOptions;
  truth?: Points;
  /** The unit of all lengths, such as "m", where the input settles it. */
  unit?: string;
  floorPlan?: FloorPlan;
  /** Those of the readers, which the desk has heard already. */
  warnings: string[];
}

export function inputPaths(
  sources: string | string[],
  { anchors, site, tape, truth, initial, floorPlan }: InputFlags,
): string[] {
  return [sources, anchors, site, tape, truth, initial, floorPlan].flat().filter((path) =>
    path !== undefined
  );
}

export function checkOneStandardInput(paths: string[]): void {
  if (paths.filter((path) => path === "-").length > 1) {
    throw new InputError("standard input can stand for only one file; name the others");
  }
}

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
  given: Desk,
): Promise<Inputs> {
  const warnings: string[] = [], desk = recording(given, warnings);
  // Nothing tells yet whether a limit on memory leaves room for Workers.
  const threads = flags.maxMemory === undefined
    ? flags.threads ?? navigator.hardwareConcurrency
    : 1;
  const saved = await readSiteOf(flags, desk), speed = flags.speed ?? saved?.site.speed;
  const { gathered, ...problem } = await withThreads(
    threads,
    () => readDistances(sources, { ...flags, speed }, wantsLog, desk),
  );
  const { options } = problem;
  const asked = { dim: flags.dim ?? options.dim, height: flags.height };
  const known = await readKnown(saved, flags.anchors, asked, desk);
  Object.assign(options, known.options);
  if (known.frame) Object.assign(problem, { frame: known.frame, unit: "m" });
  problem.depth = known.depth;
  if (saved) {
    const { offset, scale, speed, pathLoss } = flags;
    // What follows needs all stations as anchors.
    options.anchors = withSite({ ...options, offset, scale, speed, pathLoss }).anchors;
  }
  if (flags.tape !== undefined) options.tape = await readTape(flags.tape, desk);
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
  if (flags.height !== undefined) options.height = asZ(flags.height, problem);
  return { ...problem, warnings, floorPlan: await readFloorPlanOf(flags, problem.frame) };
}

/** A desk that also keeps its warnings, for the report. */
function recording(desk: Desk, warnings: string[]): Desk {
  return {
    ...desk,
    warn: (messages) => (warnings.push(...messages), desk.warn(messages)),
    async readPoints(path, options) {
      const file = await desk.readPoints(path, options);
      if (options.areAnchors) warnings.push(...file.warnings ?? []);
      return file;
    },
  };
}

async function readTape(path: string, { note, warn }: Desk): Promise<Ranges> {
  const { ranges, notes, warnings } = await readRanges(path, {});
  note(notes);
  warn(warnings);
  return ranges;
}

async function readDistances(
  sources: (string | Excerpt)[],
  flags: InputFlags,
  wantsLog: boolean,
  { note }: Desk,
): Promise<Omit<Inputs, "warnings"> & { gathered?: Gathered }> {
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
        hasAnchors: (flags.anchors ?? flags.site) !== undefined,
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
  problem: Pick<Inputs, "frame" | "options">,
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
