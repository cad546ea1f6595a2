import type { Dim } from "../network/types.ts";
import type { Backdrop } from "./backdrop.ts";
import type { Readings, Words } from "./readings.ts";

/** How the user writes a place. A picture is always drawn in lengths, with z upward. */
export interface Spelling {
  /** The columns of the CSV, such as x, y and depth, or lat and lon. */
  axes: string[];
  /** Of lengths; empty where unknown. */
  unit: string;
  /** The latitude and longitude at which x and y are 0. */
  origin: number[] | null;
}

/** Which of a point's places. */
export type Stage = "coordinates" | "alternative" | "unrefined";

/** What is known of each of some points. */
export interface Points {
  /** Indices into STATUSES. */
  status: Uint8Array;
  coordinates: Float64Array;
  /** These two are laid out as `coordinates`, and are null where they would add nothing. */
  alternative: Float64Array | null;
  unrefined: Float64Array | null;
  /** On the Earth: the latitude and longitude of each of those places. */
  degrees: Partial<Record<Stage, Float64Array>> | null;
  error: Float64Array;
  /** Divided by `typicalError` squared, so that single precision holds any unit. */
  covariance: Float32Array;
  /** Indices into `reasons`, whose first is empty. */
  reason: Uint8Array;
}

/** What every picture of a result draws. It is plain data, so that a page can carry it. */
export interface Scene extends Spelling, Points {
  dim: Dim;
  ids: string[];
  words: Words;
  /** Laid out as `coordinates`, with NaN for a node that has no true position. */
  truth: Float64Array | null;
  /** An error that few located nodes and uncertain anchors exceed; 0 where there is none. */
  typicalError: number;
  /** Gives its digits to a place that has no error: one fewer than a typical place has. */
  usualError: number;
  /** Whether all but the anchors are at one height, so that a plan shows everything. */
  isLevel: boolean;
  reasons: { word: string; text: string }[];
  /** By node: a word that is drawn beside its id, such as "silent". */
  remarks: Record<number, string>;
  /** The stations that have an estimated one, each with its name and size in words. */
  offsets: { id: string; fact: string[] }[];
  /** By node: when each event happened. */
  emitted: string[] | null;
  /** Between nodes, or between the points of any `paths`. */
  readings: Readings;
  backdrop: Backdrop | null;
  /** Only for a track. The nodes are then its stations and its tags, each tag at one fix. */
  paths?: Paths;
}

/** Every point of a track, in the track's own order. */
export interface Paths extends Points {
  time: Float64Array;
  stamps: string[];
  /** The scene's nodes before this one are stations. */
  firstTag: number;
  /** Each point's node. */
  nodeOf: Int32Array;
  /** Where each tag begins in `fixes`, and where the last ends. */
  starts: Int32Array;
  /** Points, tag by tag and in order of time. */
  fixes: Int32Array;
  /** For each tag. More time than this without a fix is a silence. */
  longestWait: Float64Array;
  /** The point that each node of the scene stands for; -1 for a silent tag. */
  shown: Int32Array;
}
