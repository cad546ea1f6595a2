/** The offsets that are taken off the readings on their way to lengths. */

import type { Conversion, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";

/** None where each is to be estimated. */
export function knownDelays(
  { anchors, site, offset }: LocalizeOptions,
): Pick<Conversion, "delays" | "tagDelay"> {
  if (!anchors?.offset || offset === "each") return {};
  const delays = new Map(anchors.ids.map((id, k) => [id, anchors.offset![k] || 0]));
  return { delays, tagDelay: site?.tagOffset };
}

export function hasGivenOffsets({ anchors, site, offset }: LocalizeOptions): boolean {
  return offset !== "each" && !!(typeof offset === "number" || anchors?.offset || site?.offset);
}

/** By reading. A time of arrival has no part of its sender's: the emission time takes that. */
export function delaysOf(
  { ids, from, to, reference, kind }: Ranges,
  { delays, tagDelay = 0 }: Conversion,
): (e: number) => number {
  const of = (node: number): number => node < 0 ? tagDelay : delays!.get(ids[node]) ?? tagDelay;
  if (reference) return (e) => of(to[e]) - of(reference[e]);
  return kind === "arrival" ? (e) => of(to[e]) : (e) => of(from[e]) + of(to[e]);
}
