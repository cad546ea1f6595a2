/** What the checks share: each looks at a fit for one reason not to believe its nodes. */

import type { Fit } from "../../fit/fit.ts";
import type { Pinning } from "../../search/pinning.ts";
import type { Errors, VerdictOptions } from "../errors.ts";
import { Doubt } from "../reasons.ts";

/** What is known before the checks. */
export interface Evidence {
  readonly fit: Fit;
  /**
   * How far from each node another place lies that fits about as well; Infinity if nothing places
   * it.
   */
  readonly alternativeDistance: Float64Array;
  /** The nodes that are already suspected: in regions that fit badly, or left open by a survey. */
  readonly suspects?: Int32Array;
  /** As the search has found it, with every range sound. */
  readonly pinning?: Pinning;
  readonly options?: VerdictOptions;
  /** Earlier nodes are not judged. */
  readonly firstNode?: number;
}

export interface Judging extends Evidence {
  readonly doubt: Uint8Array;
  pinning?: Pinning;
  /** The nodes to which errors are relative, where no anchor gives a frame. */
  frame: Int32Array;
  errors: Errors;
}

export type Check = (judging: Judging) => void;

/** Asks about each unknown node that is in no doubt yet. The first reason stands. */
export function doubtEach(
  { fit: { network: { free } }, doubt, firstNode = 0 }: Judging,
  reason: (node: number) => number | false,
): void {
  for (let node = firstNode; node < free.length; node++) {
    if (free[node] && !doubt[node]) doubt[node] = reason(node) || Doubt.NONE;
  }
}
