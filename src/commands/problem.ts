import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import type { GeoFrame } from "../io/geo.ts";
import { readPoints, readRanges } from "../io/read/mod.ts";
import type { Points, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { note } from "./terminal.ts";

export interface InputFlags {
  anchors?: string;
  truth?: string;
  initial?: string;
  format?: string;
  columns?: string;
  unit?: string;
}

export interface Problem {
  ranges: Ranges;
  /** The anchors, the initial positions and whatever a .mat file asks for. */
  options: LocalizeOptions;
  truth?: Points;
  /** Present where the anchors are latitudes and longitudes. */
  frame?: GeoFrame;
}

export function inputPaths(source: string, { anchors, truth, initial }: InputFlags): string[] {
  return [source, anchors, truth, initial].filter((path) => path !== undefined);
}

export function checkOneStandardInput(paths: string[]): void {
  if (paths.filter((path) => path === "-").length > 1) {
    throw new InputError("standard input can stand for only one file; name the others");
  }
}

/** Reads every input file and prints the notes on them. A file named by a flag wins over a .mat. */
export async function readProblem(source: string, flags: InputFlags): Promise<Problem> {
  checkOneStandardInput(inputPaths(source, flags));
  const problem = await readDistances(source, flags);
  if (flags.anchors !== undefined) {
    const { points, notes, frame } = await readPoints(flags.anchors, { partial: true });
    note(notes);
    problem.options.anchors = points;
    problem.frame = frame;
  }
  if (flags.initial !== undefined) {
    problem.options.initial = await readPositions(flags.initial, problem);
  }
  if (flags.truth !== undefined) problem.truth = await readPositions(flags.truth, problem);
  return problem;
}

async function readDistances(source: string, flags: InputFlags): Promise<Problem> {
  const { format, columns, unit } = flags;
  if (format === undefined ? !/\.mat$/i.test(source) : format !== "mat") {
    const { ranges, notes } = await readRanges(source, { format, columns, unit });
    note(notes);
    return { ranges, options: {} };
  }
  if (columns !== undefined || unit !== undefined) {
    throw new InputError("--columns and --unit do not apply to a .mat problem; leave them out");
  }
  const { readMatFile } = await import("../library/whole_files.ts");
  const { ranges, anchors, truth, options, notes } = await readMatFile(source);
  note(notes);
  return { ranges, truth, options: { ...options, anchors } };
}

async function readPositions(path: string, problem: Problem): Promise<Points> {
  const { points, notes, frame } = await readPoints(path, { partial: true, frame: problem.frame });
  if (problem.options.anchors?.ids.length && !frame !== !problem.frame) {
    throw new InputError(
      `${
        printable(path)
      }: only one of this file and the anchors has lat,lon; give both the same columns`,
    );
  }
  note(notes);
  return points;
}
