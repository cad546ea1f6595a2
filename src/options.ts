import type { ErrorModes, Site } from "./network/site.ts";
import type { Dim, Points, Ranges } from "./network/types.ts";
import type { SdpProblem, SdpSolver } from "./sdp/problem.ts";

export const METHODS = ["auto", "sfsdp", "fsdp", "esdp", "nsdp", "patches"] as const;
/** After `auto`, in the order of the paper's objSW 0 to 3. */
export const OBJECTIVES = ["auto", "zero", "l1", "spread", "l1-spread"] as const;
export const NOISE_LAWS = ["auto", "exact", "absolute", "relative"] as const;
export const LOSSES = ["auto", "squared", "robust"] as const;
export const KINDS = ["distance", "arrival", "difference", "rssi"] as const;
export const SIDES = ["above", "below"] as const;
export const ERROR_METHODS = ["auto", "exact", "estimate"] as const;

/** A double has no more decimals to show. */
export const MOST_DIGITS = 15;

export type Method = typeof METHODS[number];
export type Objective = typeof OBJECTIVES[number];

/**
 * Where a run stands.
 *
 * @example
 * ```ts
 * import { generate, localize, type Progress } from "sfsdp";
 *
 * const onProgress = ({ stage, fraction }: Progress) => console.log(stage, fraction);
 * const { ranges, anchors } = generate({ sensors: 10 });
 * await localize(ranges, { anchors, onProgress });
 * ```
 */
export interface Progress {
  /** "prepare", "relax", "patches", "stitch", "refine", "trust"; more may be added. */
  stage: string;
  /** The share of this stage that is done, from 0 to 1. */
  fraction: number;
  /** One line for a log, such as a solver iteration. */
  detail?: string;
}

/** Everything is optional: the defaults aim at the best answer. */
export interface LocalizeOptions {
  /** Known coordinates. A point with some NaN is partly known. */
  anchors?: Points;
  /** What an earlier run has learnt. Any other option overrides its part of that. */
  site?: Site;
  /** Whether the solution is to have a `site`. */
  saveSite?: boolean;
  /** Distances from another instrument, which no offset, scale or lasting error applies to. */
  tape?: Ranges;
  /** Default: the anchors' or the initial positions', else 2. */
  dim?: Dim;
  method?: Method;
  /** The paper's κ (default dim + 2), or "all" to keep every range in the relaxation. */
  minDegree?: number | "all";
  /** ESDP's λ: the most sensor-to-sensor ranges that a sensor keeps (default dim + 3). */
  maxDegree?: number;
  objective?: Objective;
  /** False returns the relaxation's positions. */
  refine?: boolean;
  /** Positions to refine, in place of a relaxation. */
  initial?: Points;
  noise?: typeof NOISE_LAWS[number];
  /** The noise's size, if known. With a sigma for each range, the factor on those. */
  sigma?: number;
  loss?: typeof LOSSES[number];
  /**
   * A constant to subtract from every reading, or "auto" to estimate it. "each" estimates one for
   * each anchor, or without anchors for each node.
   */
  offset?: number | "auto" | "each";
  /** The factor on every reading once the offset is off it, or "auto" to estimate it. */
  scale?: number | "auto";
  /**
   * Of the wave, in lengths a second. It says that the readings are times; "auto" needs anchors.
   */
  speed?: number | "light" | "auto";
  /**
   * For strengths: the dBm at one unit of length, and the exponent. Default: both are estimated.
   */
  pathLoss?: readonly [level: number, exponent: number];
  /** The z of every node that has none of its own. It implies three dimensions. */
  height?: number;
  /** Without anchors: the ids at the origin, on +x, at y > 0 and, in 3D, at z > 0. */
  frame?: string[];
  /** Which mirror image to take when the anchors lie in a plane (a line, in 2D). */
  side?: typeof SIDES[number];
  /** How covariances are found: "exact" factors the normal matrix whatever that costs. */
  errors?: typeof ERROR_METHODS[number];
  /** Pairs of ids, measured or not, whose distances and errors the report is to have. */
  derive?: readonly (readonly [from: string, to: string])[];
  /** Whether the solution is to account for each reading. */
  readings?: boolean;
  /** Whether it is to have that account, and the figures of a classical adjustment too. */
  adjustment?: boolean;
  /** Default: the machine's cores. The result does not depend on it. */
  threads?: number;
  seed?: number;
  /** In bytes. Default: what the machine has free. */
  maxMemory?: number;
  /** Solves the relaxation in place of the built-in solver. */
  solver?: SdpSolver;
  /**
   * Called with the first relaxation before it is solved, and again if another one leads to a better
   * fit. The last call has the one that the report describes.
   */
  onRelaxation?: (problem: SdpProblem) => void | Promise<void>;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

/** How the user writes a place, where that is not as x, y and z. */
export interface Spelling {
  place(local: number[]): number[];
  inDegrees: boolean;
}

/** An image to lay under a map. */
export interface FloorPlan {
  type: "image/png" | "image/jpeg" | "image/svg+xml";
  bytes: Uint8Array;
  /** In its own units. */
  width: number;
  height: number;
  /** Where its upper left, upper right and lower left corners lie: x and y of each. */
  corners: number[];
}

/** With what only our own commands ask for. */
export interface RunOptions extends LocalizeOptions {
  /** The gap at which a large relaxation is handed to refinement. */
  handOver?: number;
  /** Further biases to fit: each a `BiasSource`, whose type belongs to a layer above this one. */
  biases?: readonly unknown[];
  /** Of the site and the anchors together, as `withSite` sets them. */
  errorModes?: ErrorModes;
  spelling?: Spelling;
}
