import type { PathLoss, Points } from "./network/types.ts";
import type { SdpStatus } from "./sdp/problem.ts";

export type NodeStatus = "anchor" | "located" | "ambiguous" | "unlocated";

/** How each measured pair fits; repeated readings are merged into one. */
export interface Residuals {
  /** Indices into the solution's `ids`. */
  from: Int32Array;
  to: Int32Array;
  /** As measured, less the offset. For an interval, its point nearest to `fitted`. */
  distance: Float64Array;
  /** NaN where an end is unlocated. The residual is `distance` − `fitted`. */
  fitted: Float64Array;
  /** The residual over its own standard deviation; NaN where it has none. */
  standardized: Float64Array;
  outlier: Uint8Array;
}

export interface RelaxationReport {
  /** "skipped" where no relaxation ran; the other figures are then 0. */
  status: SdpStatus | "skipped";
  /** The optimum of the paper's objective, in the input's units squared. */
  objective: number;
  iterations: number;
  seconds: number;
  blocks: number;
  largestBlock: number;
}

export interface Report {
  /** The route that gave the answer: a method's name, "build-up" or "initial". */
  method: string;
  /** Every route that was tried, in order. */
  attempts: string[];
  backend: string;
  seconds: number;
  /** Seconds by stage. */
  stages: Record<string, number>;
  /** Of the route that gave the answer; summed over the patches for that method. */
  sdp?: RelaxationReport;
  /** "weighted" means a sigma for each range, and `sigma` is the factor on them. */
  noise: { model: "exact" | "absolute" | "relative" | "weighted"; sigma: number | null };
  /**
   * The error that a link keeps from one reading to the next: its standard deviation, in the unit
   * of `noise.sigma` for still nodes, and null where no pair is read twice. In a track it is a
   * length, and `time` is that over which it fades to 1/e, in the log's unit; both are 0 where none
   * is found.
   */
  lasting: { size: number | null; time?: number };
  loss: "squared" | "robust";
  outliers: number;
  /** As given or estimated, in the readings' unit; 0 where it is `undetermined`. */
  offset: number;
  /** Present where the offset was estimated; null where it is `undetermined`. */
  offsetError?: number | null;
  /**
   * With `offset: "each"`. Gains in decibels, for strengths. Both numbers are null where the offset
   * is `undetermined`.
   */
  offsets?: { id: string; value: number | null; error: number | null }[];
  /** As given or estimated; null where it is `undetermined`. */
  scale?: number | null;
  /** Present where the scale was estimated; null where it is `undetermined`. */
  scaleError?: number | null;
  /**
   * Present where the readings are times: as given or estimated; null where it is `undetermined`.
   */
  speed?: number | null;
  /** Present where the speed was estimated. */
  speedError?: number | null;
  /**
   * Present for strengths, whose `noise` and `lasting` are in decibels; null where it is
   * `undetermined`.
   */
  pathLoss?: PathLoss & { exponentError?: number | null } | null;
  /**
   * What the data cannot tell, though asked: "offset", "scale", "speed", "path loss" or "offset of
   * ID".
   */
  undetermined?: string[];
  /** "poor" where the misfit is more than noise explains. */
  fit: "good" | "poor";
  /** How the covariances were found. */
  errors: "exact" | "estimate" | "none";
  /** The ranges that neither the unknowns nor the outliers use up. */
  spareRanges?: number;
  /** By which errors are wider than the classical ones, since the noise is itself estimated. */
  errorFactor?: number;
  nodes: Record<NodeStatus, number>;
  /** Filled in by callers that hold a truth. */
  rmsd?: { sdp?: number; refined?: number; scaled?: number };
  warnings: string[];
}

/** What a run estimates beside the positions. */
export type Estimates = Pick<
  Report,
  | "offset"
  | "offsetError"
  | "offsets"
  | "scale"
  | "scaleError"
  | "speed"
  | "speedError"
  | "pathLoss"
  | "undetermined"
>;

/**
 * One point a node, anchors too, in order of first appearance; NaN where unlocated.
 *
 * @example
 * ```ts
 * import { generate, localize, type Solution } from "sfsdp";
 *
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * const { ids, status, report }: Solution = await localize(ranges, { anchors });
 * console.log(ids.filter((_, k) => status[k] === "ambiguous"), report.warnings);
 * ```
 */
export interface Solution extends Points {
  status: NodeStatus[];
  /** Predicted RMS position error; NaN where it has no meaning. */
  error: Float64Array;
  /** dim × dim a node; NaN where `error` is. */
  covariance: Float64Array;
  /** The positions before refinement, laid out as `coordinates`. */
  unrefined: Float64Array;
  /** For arrivals: when each event happened, spelt as they are; empty for the other nodes. */
  emitted?: string[];
  residuals: Residuals;
  report: Report;
}

/**
 * A solution with a point for each fixed station, and then one for each fix in order of time, so
 * that a tag's id comes many times. Its residuals have an entry for each reading.
 *
 * @example
 * ```ts
 * import type { Track } from "sfsdp";
 *
 * const timesOf = ({ ids, time }: Track, tag: string) => time.filter((_, k) => ids[k] === tag);
 * ```
 */
export interface Track extends Solution {
  /** NaN for a station. */
  time: Float64Array;
  /** The times as the log wrote them; empty for a station. */
  stamps: string[];
  residuals: Residuals & { stamps: string[] };
}

/** Of a live run: a station, or a tag at one time. */
export interface LiveRow {
  id: string;
  /** NaN, and no stamp, for a station. */
  time: number;
  stamp: string;
  place: number[];
  status: NodeStatus;
  /** NaN where there is none, and so is the covariance, which has dim × dim numbers. */
  error: number;
  covariance: number[];
  /** For each reading of a fix: measured less fitted. */
  misses: { id: string; miss: number; isOutlier: boolean }[];
}
