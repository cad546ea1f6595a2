import type { Site } from "./network/site.ts";
import type { KindName, PathLoss, Points } from "./network/types.ts";
import type { Objective } from "./options.ts";
import type { SdpStatus } from "./sdp/problem.ts";

export type NodeStatus = "anchor" | "located" | "ambiguous" | "unlocated";

/** Why a node or a fix is ambiguous. */
export type AmbiguityReason =
  | "loose"
  | "movable"
  | "alternative"
  | "misfit"
  | "contested"
  | "moving"
  | "unheard"
  | "far"
  | "shared"
  | "blended";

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
  /**
   * As it was read, before any offset: a length, seconds or dBm. Of repeated readings, their mean.
   * NaN for an interval, and for the reference of differences, which has an entry of its own.
   */
  reading?: Float64Array;
  /** Only of differences: the id that each is against; empty for a reference's own entry. */
  reference?: string[];
}

/** What became of a reading. Only a "used" one counts. */
export type ReadingFate =
  | "used"
  | "failed"
  | "copy"
  | "dependent"
  | "rejected"
  | "outlier"
  | "unlocated";

/** An entry for each reading as it was taken, in the input's order. NaN is no value. */
export interface ReadingAccount {
  /** For readings that came from no file, the file is empty and the line counts them from 1. */
  file: string[];
  line: Int32Array;
  from: string[];
  to: string[];
  /** Only of differences. */
  reference?: string[];
  /** Before any offset or scale. Arrivals count from their event's first, and have `stamps` too. */
  reading: Float64Array;
  stamps?: string[];
  /** Only where some readings are intervals. */
  lower?: Float64Array;
  upper?: Float64Array;
  /** Of `reading` and `residual`, where they are no lengths. */
  unit?: "s" | "dB";
  fate: ReadingFate[];
  residual: Float64Array;
  standardized: Float64Array;
  /** The share of an error in the reading that shows in its own residual. */
  redundancy: Float64Array;
}

/** A distance between two printed positions. Its standard deviation needs both to be sure. */
export interface Derived {
  from: string;
  to: string;
  distance: number | null;
  error: number | null;
}

/** How a distance from `tape` fits. */
export interface Taped {
  from: string;
  to: string;
  distance: number;
  fitted: number;
  /** Its residual over that one's standard deviation; null where nothing checks it. */
  standardized: number | null;
}

/** An anchor that left its place during a log, or since the site was saved. */
export interface Move {
  id: string;
  /** How far, and the coordinates of the new place. */
  by: number;
  to: number[];
  /** The time of the first reading from there: as a number, and as the log wrote it. */
  since: number;
  stamp: string;
}

/** What can make an error wider than the classical one. */
export type WideningCause =
  | "lasting"
  | "robust"
  | "rounding"
  | "student"
  | "blocked"
  | "plane"
  | "curves"
  | "mistake";

/** Plain least squares on the used readings, each taken as independent, beside our own fit. */
export interface Adjustment {
  /** The degrees of freedom: the used readings less the unknowns. */
  freedom: number;
  /** The noise that the residuals show, in the unit of the report's; null with no freedom. */
  sigma: number | null;
  /** That noise over the stated one, and the limits within which it would lie 95 times in 100. */
  test?: { ratio: number; lower: number; upper: number };
  /** Whether the classical errors rest on the stated noise, and not on `sigma`. */
  isAsStated: boolean;
  /** The classical ones, laid out as a solution's, and for each of the report's `derived`. */
  covariance: Float64Array;
  derivedErrors: (number | null)[];
  /** The nodes whose errors each cause has widened, and its largest factor. */
  widenings: { cause: WideningCause; nodes: number[]; factor: number }[];
}

export interface RelaxationReport {
  /**
   * "stopped-early" where refinement took over before the optimum. "skipped" where no relaxation
   * ran; the other figures are then 0 or null.
   */
  status: SdpStatus | "stopped-early" | "skipped";
  /** The paper's objective at the last iterate, and that of its dual, in the input's units squared. */
  objective: number;
  dualObjective: number;
  /** Between the two, over their size or a squared median range. Of patches, the largest. */
  gap: number;
  objectiveKind: Exclude<Objective, "auto"> | null;
  /** The paper's κ; null for an ESDP that has its λ, `maxDegree`, instead. */
  minDegree: number | "all" | null;
  maxDegree?: number;
  /** The factor γ on the spreading term; null for patches, of which each has its own. */
  spreadWeight: number | null;
  iterations: number;
  seconds: number;
  blocks: number;
  largestBlock: number;
}

export const NO_RELAXATION: RelaxationReport = {
  status: "skipped",
  objective: 0,
  dualObjective: 0,
  gap: 0,
  objectiveKind: null,
  minDegree: null,
  spreadWeight: 0,
  iterations: 0,
  seconds: 0,
  blocks: 0,
  largestBlock: 0,
};

export interface Report {
  /** What the readings are. */
  kind?: KindName;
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
  /** For each pair that `derive` names. */
  derived?: Derived[];
  /** For each distance of `tape`. */
  tape?: Taped[];
  /** Of a track, in order of time. */
  moved?: Move[];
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

/** What a report says of the readings as a whole. */
export type ReadingModel = Estimates & Pick<Report, "kind" | "noise">;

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
  /** Null for a node that is not ambiguous. */
  reason?: (AmbiguityReason | null)[];
  /** An ambiguous node's other place, laid out as `coordinates`; NaN where none is known. */
  alternative?: Float64Array;
  /** With `refine: false`: Yᵢᵢ − ‖xᵢ‖² of each sensor of a single relaxation, and else NaN. */
  trace?: Float64Array;
  /** For arrivals: when each event happened, spelt as they are; empty for the other nodes. */
  emitted?: string[];
  residuals: Residuals;
  /** Present where the options of these names ask for them. */
  readings?: ReadingAccount;
  adjustment?: Adjustment;
  /** Present with `saveSite`. */
  site?: Site;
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
