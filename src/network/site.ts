/** What one run has learnt of a place, for later runs to start from. */

import type { Dim, KindName, PathLoss } from "./types.ts";

export interface SiteStation {
  id: string;
  x: number;
  y: number;
  z?: number;
  /** The RMS error of its place. Default: it is exact. */
  error?: number;
  /** In the unit of `--offset`, with its standard deviation. */
  offset?: number;
  offsetError?: number;
}

/**
 * Errors that go together. Entry k of each list is by how much that quantity is off when the kth of
 * some independent standard normal draws is 1. The keys are "x/ID", "y/ID", "z/ID", "offset/ID",
 * "offset", "tagOffset", "level", "exponent", and "scale", which is a share of the scale or speed.
 */
export type ErrorModes = Record<string, number[]>;

/**
 * The stations of a place with their joint uncertainty, and what else its readings have in common.
 * It is plain data.
 *
 * @example
 * ```ts
 * import { readLog, readPoints, type Site, track } from "sfsdp";
 *
 * const { log } = await readLog("examples/walk/log.csv");
 * const { points: anchors } = await readPoints("examples/walk/anchors.csv");
 * const site: Site = (await track(log, { anchors, saveSite: true })).site!;
 * console.log(site.stations.length, site.noise?.sigma);
 * await track(log, { site });
 * ```
 */
export interface Site {
  kind: KindName;
  dim: Dim;
  stations: SiteStation[];
  /** Of all readings, on top of the stations' own. */
  offset?: number;
  /** Where the stations measured each other: what a device that is none of them is taken to add. */
  tagOffset?: number;
  tagOffsetError?: number;
  scale?: number;
  speed?: number;
  pathLoss?: PathLoss;
  /** As a report has them. `redundancy` is that from which the noise was learnt. */
  noise?: { model: "absolute" | "relative" | "weighted"; sigma: number; redundancy: number };
  /** Only from a track. */
  lasting?: { size: number; time: number };
  /** What these leave of an `error` or an `offsetError` is of unknown shape. */
  modes?: ErrorModes;
  /** As `Points` has it. */
  latitude?: number;
}
