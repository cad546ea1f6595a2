export type Dim = 2 | 3;

/**
 * Readings as measured: reading k joins `ids[from[k]]` and `ids[to[k]]`. A pair may repeat, in
 * either direction. `ids` is in order of first appearance and may hold nodes with no reading.
 *
 * @example
 * ```ts
 * import type { Ranges } from "sfsdp";
 *
 * const ranges: Ranges = {
 *   ids: ["a", "b", "c"],
 *   from: Int32Array.of(0, 1),
 *   to: Int32Array.of(1, 2),
 *   distance: Float64Array.of(5, 3),
 * };
 * ```
 */
export interface Ranges {
  ids: string[];
  from: Int32Array;
  to: Int32Array;
  /** Finite and not negative. NaN only where `lower` and `upper` give an interval instead. */
  distance: Float64Array;
  /** Each reading's standard deviation, positive. */
  sigma?: Float64Array;
  /** Both or neither. An open bound is 0 or Infinity; a plain distance has both equal to it. */
  lower?: Float64Array;
  upper?: Float64Array;
}

/**
 * Named points. Point k is at `coordinates[k * dim + axis]`, with NaN where it is unknown.
 *
 * @example
 * ```ts
 * import type { Points } from "sfsdp";
 *
 * const points: Points = { ids: ["a", "b"], dim: 2, coordinates: Float64Array.of(0, 0, 3, 4) };
 * ```
 */
export interface Points {
  ids: string[];
  dim: Dim;
  coordinates: Float64Array;
  /** For anchors: the standard deviation of each given coordinate of a point. 0 means exact. */
  sigma?: Float64Array;
  /** For 2D anchors: they came with equal heights, so the sensors may lie off their plane. */
  wereLevel?: boolean;
}

/**
 * Readings with their times, in any order. Where the log has a tag and an anchor column, `from` is
 * the tag.
 *
 * @example
 * ```ts
 * import type { Log } from "sfsdp";
 *
 * const log: Log = {
 *   ids: ["tag", "A"],
 *   from: Int32Array.of(0, 0),
 *   to: Int32Array.of(1, 1),
 *   distance: Float64Array.of(5, 5.2),
 *   time: Float64Array.of(0, 0.1),
 * };
 * ```
 */
export interface Log extends Ranges {
  /** Finite, in any one unit. */
  time: Float64Array;
  /** Each reading's time as the log wrote it. Default: the number. */
  stamps?: string[];
}
