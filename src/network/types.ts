export type Dim = 2 | 3;

/** What the numbers of a table are. */
export type KindName = "distance" | "arrival" | "difference" | "rssi";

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
  /**
   * Finite and not negative. NaN only where `lower` and `upper` give an interval instead. With a
   * `kind` it holds that reading, of either sign: seconds, a difference or dBm.
   */
  distance: Float64Array;
  /**
   * Default: "distance". Of an arrival, `to` is the receiver and `from` the event; in a log, the
   * tag.
   */
  kind?: KindName;
  /** For differences: the node whose distance is taken from that of `to`. */
  reference?: Int32Array;
  /**
   * For arrivals: by node, the time from which an event's seconds count, as the file spelt it.
   * `perSecond` is for stamps that are plain numbers. `readLog` adds each event's tag, and its time
   * in seconds. A log whose nodes are tags has its stamps by reading, and none here.
   */
  epochs?: { stamps: string[]; perSecond: number; tags?: string[]; seconds?: number[] };
  /** Each reading's standard deviation, positive and in the unit of `distance`. */
  sigma?: Float64Array;
  /** Both or neither. An open bound is 0 or Infinity; a plain distance has both equal to it. */
  lower?: Float64Array;
  upper?: Float64Array;
  /**
   * Where the command line read each reading. Reading k is of the first file whose entry in `ends`
   * exceeds k, and `line[k]` is its line, row or record there, from 1.
   */
  origins?: { files: string[]; ends: number[]; line: Int32Array };
  /**
   * Where it was asked for: all that the files hold, with NaN for a failed reading that has no
   * value, and the `row` of each of these readings in it.
   */
  listing?: Ranges;
  row?: Int32Array;
  /** From a table with a spare column that may tell experiments apart, which `localize` checks. */
  labelled?: Labelled;
}

/** Some of a table's readings, each with all its cells, and the columns that sort them into groups. */
export interface Labelled {
  columns: { column: number; name: string }[];
  rows: { from: string; to: string; reference?: string; value: number; cells: string[] }[];
}

/** strength = level − 10 × exponent × log₁₀(distance), in dBm. */
export interface PathLoss {
  level: number;
  exponent: number;
}

/** What makes lengths of readings. The fit may go on to correct it. */
export interface Conversion {
  /** Of times. */
  speed?: number;
  /**
   * By station, in the unit of `--offset`: what is taken off its readings before the fit. These are
   * the offsets that are known, or rough ones of clocks that are far apart.
   */
  delays?: Map<string, number>;
  /** The same for every other node. */
  tagDelay?: number;
  /** Of strengths, with the median of any sigmas of theirs in decibels. */
  pathLoss?: PathLoss;
  typicalSigma?: number;
  resolution?: Resolution;
}

/** What the last digit of a reading is worth: as a length, or for strengths as a share of one. */
export interface Resolution {
  step: number;
  of: "length" | "time" | "share";
}

/** What has been applied to the lengths: scale × (length − offset). Estimates add to it. */
export interface Correction {
  offset: number;
  scale: number;
}

/** The way between the user's readings and a model's lengths. */
export interface Units {
  conversion: Conversion;
  correction: Correction;
  /** One of the model's lengths, as a true length. */
  unit: number;
}

/** Readings of any kind, once they have become lengths. */
export interface Lengths extends Ranges {
  conversion?: Conversion;
  /** As a network has them. */
  relativeSigma?: Float64Array;
  emission?: Float64Array;
  isReference?: Float64Array;
  when?: Float64Array;
  repeats?: Float64Array;
  scatter?: Float64Array;
  /** Of arrivals: in seconds after its epoch, the moment from which each length counts. */
  zeroAt?: Float64Array;
  /** Where each raw reading has gone, or −1. Default: it is the length of its own number. */
  edgeOf?: Int32Array;
  /** 1 for each repeated reading that is ruled out: by a first fit, or as its kind merged them. */
  wrong?: Uint8Array;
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
  /** For anchors: each one's known offset, in the unit of `--offset`; NaN where it has none. */
  offset?: Float64Array;
  /**
   * For anchors that an earlier run located: each one's RMS error, or NaN. Unlike a `sigma` it lets
   * no anchor move, and only widens the errors.
   */
  error?: Float64Array;
  /** For 2D anchors: they came with equal heights, so the sensors may lie off their plane. */
  wereLevel?: boolean;
  /**
   * For 3D anchors in a frame on the Earth: that of its origin. A z with no x and y is then an
   * altitude.
   */
  latitude?: number;
}

/** Local metres (x east, y north, z up) around a place on WGS84. */
export interface GeoFrame {
  /** To latitude and longitude in degrees and, in 3D, altitude. NaN stays NaN. */
  toGeographic(local: Points): Points;
  toLocal(geographic: Points): Points;
}

/**
 * Places at times, so that an id comes many times. It is empty where a file has none. A `Track` is
 * such a path, and its stations have a time of NaN.
 *
 * @example
 * ```ts
 * import type { Path } from "sfsdp";
 *
 * const path: Path = {
 *   ids: ["cart", "cart"],
 *   dim: 2,
 *   coordinates: Float64Array.of(0, 0, 3, 4),
 *   time: Float64Array.of(0, 5),
 * };
 * ```
 */
export interface Path extends Pick<Points, "ids" | "dim" | "coordinates" | "error"> {
  time: Float64Array;
  /** The times as they were written. Default: the numbers. */
  stamps?: string[];
  /** Default: every point is located. */
  status?: string[];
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
  /**
   * Finite, in any one unit. For arrivals it is the second from which `distance` counts, and the
   * readings of a tag that have one time are of one event. Where `epochs` has `seconds`, it is 0.
   */
  time: Float64Array;
  /** Each reading's time as the log wrote it. Default: the number. */
  stamps?: string[];
  /** For arrivals: each reading's event, by which `readLog` names its nodes. */
  events?: string[];
}
