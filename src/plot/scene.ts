import { InputError } from "../errors.ts";
import type { Dim, Points } from "../network/types.ts";
import type { Residuals, Solution } from "../result.ts";
import { STATUSES } from "./draw/styles.js";

export interface PlotOptions {
  /** True positions, already in the solution's frame. They are matched by id. */
  truth?: Points;
  /** The unit of the coordinates, such as "m". */
  unit?: string;
  title?: string;
}

/** What both kinds of picture draw. It is plain data, so that the page can carry it. */
export interface Scene {
  dim: Dim;
  ids: string[];
  /** Empty where unknown. */
  unit: string;
  /** Indices into STATUSES. */
  status: Uint8Array;
  coordinates: Float64Array;
  /** Laid out as `coordinates`, with NaN for a node that has no true position. */
  truth: Float64Array | null;
  /** Null where refinement moved nothing. */
  unrefined: Float64Array | null;
  error: Float64Array;
  /** Divided by `typicalError` squared, so that single precision holds any unit. */
  covariance: Float32Array;
  /** An error that few located nodes and uncertain anchors exceed; 0 where there is none. */
  typicalError: number;
  /** The two ends of each outlier, worst first. */
  outliers: Int32Array;
  /** The two ends of each other range; empty where there are more than MOST_RANGES. */
  ranges: Int32Array;
  /** Only for a track. The nodes are then its stations and its tags, each tag at one fix. */
  paths?: Paths;
}

type Nodes = Pick<Scene, "status" | "coordinates" | "error" | "covariance" | "typicalError">;

/** Every point of a track, in the track's own order. */
export interface Paths extends Nodes {
  degree: Int32Array;
  time: Float64Array;
  stamps: string[];
  /** The scene's nodes before this one are stations. */
  firstTag: number;
  /** Where each tag begins in `fixes`, and where the last ends. */
  starts: Int32Array;
  /** Points, tag by tag and in order of time. */
  fixes: Int32Array;
  /** For each tag. More time than this without a fix is a silence. */
  longestWait: Float64Array;
  /** The point that each node of the scene stands for; -1 for a silent tag. */
  shown: Int32Array;
}

/** The scene, with what only the details of a node on the page need. */
export interface PageScene extends Scene {
  /** How many ranges each node has. */
  degree: Int32Array;
}

/** At 11 bytes of page a range, more would outweigh everything else. */
export const MOST_RANGES = 1_000_000;

export function buildScene(solution: Solution, options: PlotOptions): Scene {
  const { dim, ids, coordinates, unrefined, residuals } = solution;
  const moved = unrefined.some((value, k) => Math.abs(value - coordinates[k]) > 0);
  return {
    dim,
    ids,
    unit: options.unit ?? "",
    ...nodesOf(solution),
    truth: options.truth ? matchTruth(solution, options.truth) : null,
    unrefined: moved ? unrefined : null,
    outliers: ends(residuals, worstFirst(residuals, flagged(residuals, 1))),
    ranges: ends(residuals, residuals.from.length > MOST_RANGES ? [] : flagged(residuals, 0)),
  };
}

export function nodesOf({ status, coordinates, error, covariance }: Solution): Nodes {
  const isPlaced = (k: number) => ["located", "anchor"].includes(status[k]);
  const typicalError = highQuantile(error.filter((_, k) => isPlaced(k)));
  return {
    status: Uint8Array.from(status, (name) => STATUSES.indexOf(name)),
    coordinates,
    error,
    covariance: new Float32Array(covariance.map((value) => value / typicalError ** 2)),
    typicalError,
  };
}

export function degrees({ ids, residuals: { from, to } }: Solution): Int32Array {
  const degree = new Int32Array(ids.length);
  for (let k = 0; k < from.length; k++) {
    degree[from[k]]++;
    degree[to[k]]++;
  }
  return degree;
}

function highQuantile(errors: Float64Array): number {
  const sorted = errors.filter(Number.isFinite).sort();
  return sorted[Math.floor(0.98 * sorted.length)] ?? 0;
}

function matchTruth({ ids, dim }: Points, truth: Points): Float64Array | null {
  if (truth.dim < dim) {
    throw new InputError("cannot draw a 2D truth with 3D positions: give the truth a z column");
  }
  const rows = new Map(truth.ids.map((id, row) => [id, row]));
  const matched = new Float64Array(ids.length * dim).fill(NaN);
  ids.forEach((id, node) => {
    const start = (rows.get(id) ?? -1) * truth.dim;
    if (start >= 0) matched.set(truth.coordinates.subarray(start, start + dim), node * dim);
  });
  return matched.some(Number.isFinite) ? matched : null;
}

function flagged({ outlier }: Residuals, flag: 0 | 1): Int32Array {
  const chosen = new Int32Array(outlier.length);
  let count = 0;
  for (let k = 0; k < outlier.length; k++) if (outlier[k] === flag) chosen[count++] = k;
  return chosen.subarray(0, count);
}

function worstFirst({ distance, fitted }: Residuals, ranges: Int32Array): Int32Array {
  const misfit = (k: number) => Math.abs(distance[k] - fitted[k]) || 0;
  return ranges.sort((a, b) => misfit(b) - misfit(a));
}

function ends({ from, to }: Residuals, ranges: ArrayLike<number>): Int32Array {
  const pairs = new Int32Array(2 * ranges.length);
  for (let k = 0; k < ranges.length; k++) {
    pairs[2 * k] = from[ranges[k]];
    pairs[2 * k + 1] = to[ranges[k]];
  }
  return pairs;
}
