import { localize as solve } from "../localize.ts";
import type { LocalizeOptions as CoreOptions } from "../options.ts";
import type { NodeStatus, Solution, Track } from "../result.ts";
import { checkedForBlends } from "./blend_check.ts";
import {
  ANYTHING,
  BOOLEAN,
  checkOptions,
  FINITE,
  FUNCTION,
  ID,
  LIST,
  OBJECT,
  POSITIVE,
  type Rule,
  SIGNAL,
} from "./checks.ts";
import { type HeardInput, toReadings } from "./measurement_input.ts";
import { checkedSite, type PointsInput, toOptionalPoints } from "./points_input.ts";
import { type RangesInput, toRanges } from "./ranges_input.ts";

/**
 * The command line's flags under their camel-case names, with callbacks and a signal. Everything
 * is optional: the defaults aim at the best answer.
 *
 * @example
 * ```ts
 * import type { LocalizeOptions } from "sfsdp";
 *
 * const options: LocalizeOptions = {
 *   anchors: { a: [0, 0], b: [4, 0], c: [0, 3] },
 *   method: "sfsdp",
 *   signal: new AbortController().signal,
 * };
 * ```
 */
export interface LocalizeOptions
  extends Omit<CoreOptions, "anchors" | "initial" | "derive" | "tape"> {
  /** Known coordinates. A point may be partly known. */
  anchors?: PointsInput;
  /** Positions to refine, in place of a relaxation. */
  initial?: PointsInput;
  /** Distances from another instrument, which no offset, scale or lasting error applies to. */
  tape?: RangesInput;
  /** Pairs of ids, measured or not, whose distances and errors the report is to have. */
  derive?: readonly (readonly (string | number)[])[];
}

const SCALE: Rule = [
  `${POSITIVE[0]}, or "auto"`,
  (value) => value === "auto" || POSITIVE[1](value),
];

const PAIRS: Rule = [
  "a list of pairs of ids",
  (value) =>
    Array.isArray(value) &&
    value.every((pair) => Array.isArray(pair) && pair.length === 2 && pair.every(ID[1])),
];

/** The pipeline itself checks most values that the command line can also give. */
export const LOCALIZE_RULES = {
  anchors: ANYTHING,
  site: OBJECT,
  saveSite: BOOLEAN,
  tape: OBJECT,
  dim: ANYTHING,
  method: ANYTHING,
  minDegree: ANYTHING,
  maxDegree: ANYTHING,
  objective: ANYTHING,
  refine: BOOLEAN,
  initial: ANYTHING,
  noise: ANYTHING,
  sigma: ANYTHING,
  loss: ANYTHING,
  offset: ANYTHING,
  scale: SCALE,
  speed: ANYTHING,
  pathLoss: LIST,
  height: FINITE,
  frame: LIST,
  side: ANYTHING,
  errors: ANYTHING,
  derive: PAIRS,
  readings: BOOLEAN,
  adjustment: BOOLEAN,
  threads: ANYTHING,
  seed: ANYTHING,
  maxMemory: ANYTHING,
  solver: FUNCTION,
  onRelaxation: FUNCTION,
  onProgress: FUNCTION,
  signal: SIGNAL,
};

/**
 * Finds positions from distances, arrival times, differences or signal strengths. Rejects with {@link InputError}, with
 * {@link SolverError}, or with the reason of an aborted `signal`.
 *
 * @example
 * ```ts
 * import { localize } from "sfsdp";
 *
 * const solution = await localize([["tag", "a", 5], ["tag", "b", 4], ["tag", "c", 3]], {
 *   anchors: { a: [0, 0], b: [3, 0], c: [0, 4] },
 * });
 * console.log(solution.ids[0], solution.coordinates.subarray(0, 2)); // tag, at (3, 4)
 * ```
 */
export async function localize(
  ranges: RangesInput | HeardInput,
  options: LocalizeOptions = {},
): Promise<Solution> {
  checkOptions(options, LOCALIZE_RULES);
  options.signal?.throwIfAborted();
  const solution = await checkedForBlends(solve, toReadings(ranges), toCoreOptions(options));
  // As plain data, it no longer keeps the whole fit alive for its residuals.
  return { ...solution };
}

export function toCoreOptions(options: LocalizeOptions): CoreOptions {
  return {
    ...options,
    anchors: toOptionalPoints("anchors", options.anchors),
    site: checkedSite(options.site),
    tape: options.tape && toRanges(options.tape),
    initial: toOptionalPoints("initial", options.initial),
    frame: options.frame && Array.from(options.frame, String),
    derive: options.derive?.map(([from, to]) => [String(from), String(to)]),
  };
}

/**
 * One node of a solution, with the columns of the CSV output. `null` is an empty cell.
 *
 * @example
 * ```ts
 * import type { Position } from "sfsdp";
 *
 * const isPrecise = ({ status, error }: Position) => status === "located" && (error ?? 1) < 0.05;
 * ```
 */
export interface Position {
  /** Only in a track, where it is null for a station. */
  time?: number | null;
  id: string;
  x: number | null;
  y: number | null;
  /** Only in 3D. */
  z?: number | null;
  status: NodeStatus;
  /** The predicted RMS position error, in the unit of the distances. */
  error: number | null;
  /** Only of arrivals, where it is null for a receiver. */
  emitted?: string | null;
}

/**
 * A solution as one record a node, or a track as one a station or fix.
 *
 * @example
 * ```ts
 * import { generate, localize, toRecords } from "sfsdp";
 *
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * console.table(toRecords(await localize(ranges, { anchors })));
 * ```
 */
export function toRecords(solution: Solution): Position[] {
  const { ids, dim, coordinates, status, error, time, emitted } = solution as
    & Solution
    & Partial<Track>;
  const cell = (value: number) => Number.isFinite(value) ? value : null;
  return ids.map((id, k) => ({
    ...time && { time: cell(time[k]) },
    id,
    x: cell(coordinates[k * dim]),
    y: cell(coordinates[k * dim + 1]),
    ...dim === 3 && { z: cell(coordinates[k * dim + 2]) },
    status: status[k],
    error: cell(error[k]),
    ...emitted && { emitted: emitted[k] || null },
  }));
}
