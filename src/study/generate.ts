import { InputError } from "../errors.ts";
import { type Layout, regularAnchors, scatter } from "./generate_layouts.ts";
import { boundingBox, pairsWithin } from "./generate_pairs.ts";
import { Random } from "../network/random.ts";
import type { Dim, Points, Ranges } from "../network/types.ts";

const MOST_NODES = 10_000_000;

/**
 * What kind of network to make. Everything is optional.
 *
 * @example
 * ```ts
 * import { generate, type GenerateOptions } from "sfsdp";
 *
 * const options: GenerateOptions = { sensors: 200, range: 0.2, sigma: 0.05, layout: "corners" };
 * generate(options);
 * ```
 */
export interface GenerateOptions {
  /** How many sensors to scatter over the unit square or cube. Default 1,000. */
  sensors?: number;
  /** Default 2. */
  dim?: Dim;
  /** Pairs at most this far apart are measured. Default √(10/sensors), in 3D ∛(15/sensors). */
  range?: number;
  /** The size of the noise. Default 0. */
  sigma?: number;
  /** "relative" (default) is d · max(1 + σε, 0.1); "absolute" is |d + σε|. */
  noise?: "relative" | "absolute";
  /** Default "random"; with `points` and no `anchors`, "none". */
  layout?: Layout;
  /** How many anchors. Default: a tenth of the sensors at random, or 3 a side on a grid. */
  anchors?: number;
  /** Default 1. */
  seed?: number;
  /**
   * True positions, in place of `sensors` and `dim`. "random" makes some of them anchors; the
   * other layouts add anchors to their bounding box.
   */
  points?: Points;
}

/**
 * A network with its answer. `truth` and `ranges` list the same ids: sensors, then anchors.
 *
 * @example
 * ```ts
 * import { generate, type TestProblem } from "sfsdp";
 *
 * const problem: TestProblem = generate({ sensors: 100 });
 * console.log(`${problem.ranges.distance.length} ranges, ${problem.anchors.ids.length} anchors`);
 * ```
 */
export interface TestProblem {
  ranges: Ranges;
  anchors: Points;
  truth: Points;
}

/** The paper's radio range that keeps the mean degree constant as the network grows. */
export function thinRange(sensors: number, dim: Dim): number {
  return dim === 2 ? Math.sqrt(10 / sensors) : Math.cbrt(15 / sensors);
}

export function generate(options: GenerateOptions = {}): TestProblem {
  checkOptions(options);
  const random = new Random(options.seed ?? 1);
  const { truth, sensors } = options.points
    ? placeGiven(options.points, options, random)
    : placeAtRandom(options, random);
  const { ids, dim, coordinates } = truth;
  const { from, to } = pairsWithin(truth, sensors, options.range ?? thinRange(sensors, dim));
  const distance = new Float64Array(from.length);
  const sigma = options.sigma ?? 0;
  for (let k = 0; k < distance.length; k++) {
    const exact = distanceBetween(truth, from[k], to[k]);
    const error = sigma && sigma * random.normal();
    distance[k] = options.noise === "absolute"
      ? Math.abs(exact + error)
      : exact * Math.max(1 + error, 0.1);
  }
  const anchors = { ids: ids.slice(sensors), dim, coordinates: coordinates.slice(sensors * dim) };
  return { ranges: { ids: ids.slice(), from, to, distance }, anchors, truth };
}

export function distanceBetween({ dim, coordinates }: Points, p: number, q: number): number {
  let squared = 0;
  for (let axis = 0; axis < dim; axis++) {
    squared += (coordinates[p * dim + axis] - coordinates[q * dim + axis]) ** 2;
  }
  return Math.sqrt(squared);
}

function checkOptions({ sensors, anchors, points, dim, range }: GenerateOptions): void {
  if ((sensors ?? 0) + (anchors ?? 0) > MOST_NODES) {
    throw new InputError(`at most ${MOST_NODES} nodes can be generated; ask for fewer`);
  }
  if (!points) return;
  if (sensors !== undefined) {
    throw new InputError("--points already gives the sensors; leave out --sensors");
  }
  if (dim !== undefined && dim !== points.dim) {
    throw new InputError(`the points are ${points.dim}D, not ${dim}D; leave out --dim`);
  }
  if (range === undefined) {
    throw new InputError("--points needs --range, the longest distance to measure in their unit");
  }
}

interface Placement {
  truth: Points;
  sensors: number;
}

function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, k) => prefix + (k + 1));
}

function withAnchors(sensors: Points, anchors: Float64Array): Placement {
  const { ids, dim } = sensors;
  let prefix = "a";
  while (ids.some((id) => id.startsWith(prefix))) prefix += "a";
  const coordinates = new Float64Array(sensors.coordinates.length + anchors.length);
  coordinates.set(sensors.coordinates);
  coordinates.set(anchors, sensors.coordinates.length);
  const truth = { ids: ids.concat(numbered(prefix, anchors.length / dim)), dim, coordinates };
  return { truth, sensors: ids.length };
}

export function defaultAnchorCount(sensors: number, dim: Dim): number {
  return Math.max(dim + 1, Math.round(sensors / 10));
}

function placeAtRandom(options: GenerateOptions, random: Random): Placement {
  const { sensors = 1000, dim = 2, layout = "random" } = options;
  const points = { ids: numbered("s", sensors), dim, coordinates: scatter(sensors, dim, random) };
  const anchors = layout === "random"
    ? scatter(options.anchors ?? defaultAnchorCount(sensors, dim), dim, random)
    : regularAnchors(layout, options.anchors, dim);
  return withAnchors(points, anchors);
}

function placeGiven(points: Points, options: GenerateOptions, random: Random): Placement {
  const { ids, dim } = points;
  const layout = options.layout ?? (options.anchors ? "random" : "none");
  if (layout === "random") {
    return promoteToAnchors(points, options.anchors ?? defaultAnchorCount(ids.length, dim), random);
  }
  const { low, size } = boundingBox(points);
  const anchors = regularAnchors(layout, options.anchors, dim);
  return withAnchors(points, anchors.map((share, k) => low[k % dim] + share * size[k % dim]));
}

function promoteToAnchors(points: Points, count: number, random: Random): Placement {
  const { ids, dim } = points;
  const sensors = ids.length - count;
  if (sensors < 1) {
    throw new InputError(`${count} anchors leave no sensor among ${ids.length} points; give fewer`);
  }
  const order = random.permutation(ids.length);
  order.subarray(0, sensors).sort();
  order.subarray(sensors).sort();
  const coordinates = points.coordinates.map((_, k) =>
    points.coordinates[order[Math.floor(k / dim)] * dim + k % dim]
  );
  return { truth: { ids: Array.from(order, (k) => ids[k]), dim, coordinates }, sensors };
}
