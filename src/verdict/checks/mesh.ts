/** The checks of still nodes that may have ranges to each other. */

import { genericCovariances } from "../../fit/covariance.ts";
import { SMALL } from "../../fit/fit.ts";
import { indicesWhere, listAt } from "../../linalg/lists.ts";
import { sum } from "../../linalg/vector.ts";
import { degree, freeAxes, openAxes } from "../../network/network.ts";
import { liftsWhole } from "../../search/moves/lift.ts";
import { outliersOf } from "../../search/outliers.ts";
import { type Pinning, pinningOf } from "../../search/pinning.ts";
import { errorsOf } from "../errors.ts";
import { Doubt } from "../reasons.ts";
import { doubtEach, type Judging } from "./check.ts";
import { alternative, isSimplex } from "./common.ts";

/** A range with less redundancy than this is checked by no other. */
const UNCHECKED = 1e-6;
/**
 * One with less than this is hardly checked, if the others also tell its length only to within this
 * many median ranges: another place could meet it by chance. Lifts find such places in a small
 * network, but a large one has too many to try.
 */
const HARDLY_CHECKED = { redundancy: 0.02, within: 0.2 };
/** Ranges that hold more than this share of the nodes are the ties to a few distant anchors. */
const MOST_SWUNG = 0.3;
/** This share of a body's nodes gives nearly the same frame as all of them. */
const SAME_FRAME = 0.95;

/** Anchors too, for now: no range of theirs is sound. */
export function illFitting({ suspects = new Int32Array(0), doubt }: Judging): void {
  for (const node of suspects) doubt[node] = Doubt.MISFIT;
}

/** A few ranges can agree by chance on a wrong place, at the price of rejecting the rest. */
export function outvotedNodes(judging: Judging): void {
  const { network } = judging.fit, { rejected } = outliersOf(judging.fit);
  doubtEach(judging, (node) => {
    const kept = degree(network, node) - rejected[node];
    return rejected[node] >= kept && kept <= 2 * network.dim + 1 && Doubt.CONTESTED;
  });
}

function isSound({ fit: { network: { from, to } }, doubt }: Judging, e: number): boolean {
  return !doubt[from[e]] && !doubt[to[e]];
}

export function findPinning(judging: Judging): void {
  if (judging.pinning && !judging.doubt.some(Boolean)) return;
  judging.pinning = pinningOf(judging.fit, (e) => isSound(judging, e));
}

/** A chance alignment of nodes can seem to tell a parameter that the network cannot. */
export function confoundedParameters({ fit, errors: { parameters } }: Judging): void {
  if (parameters.length === 0 || fit.length.length >= SMALL) return;
  genericCovariances(fit).parameters.forEach((variance, j) => {
    if (variance === Infinity) parameters[j] = Infinity;
  });
}

/**
 * A rigid part that one unchecked range holds can swing to another place, as a linkage does.
 * Exempt are the ranges that a chosen side or an anchor's sigma checks, those within the frame,
 * and those of a node that hangs on the frame alone, since all its places have been searched.
 */
export function swingingParts(judging: Judging): void {
  const { fit, errors: { method, lengthVariance } } = judging, { pinned, sided } = judging.pinning!;
  const { network: { from, to, free, graph }, weight } = fit,
    frame = new Set(judging.pinning!.frame);
  const isExempt = (node: number): unknown =>
    sided?.[node] || fit.model.anchorSigma?.[node] ||
    (free[node] && listAt(graph, node).every((other) => !free[other]));
  const redundancyOf = (e: number): number => 1 - weight[e] * lengthVariance(e);
  const isUnchecked = (e: number): boolean => redundancyOf(e) < UNCHECKED;
  const isHardlyChecked = (e: number): boolean =>
    isUnchecked(e) ||
    redundancyOf(e) < Math.min(HARDLY_CHECKED.redundancy, HARDLY_CHECKED.within ** -2 / weight[e]);
  const without = (isWeak: (e: number) => boolean): Pinning => {
    const swings = (e: number): boolean =>
      isWeak(e) &&
      !(isExempt(from[e]) || isExempt(to[e]) || (frame.has(from[e]) && frame.has(to[e])));
    return indicesWhere(from.length, swings).length > 0
      ? pinningOf(fit, (e) => isSound(judging, e) && !swings(e))
      : judging.pinning!;
  };
  if (method !== "exact") return;
  const strict = liftsWhole(fit.network) ? null : without(isHardlyChecked);
  const isLocal = strict && sum(strict.pinned) > (1 - MOST_SWUNG) * sum(pinned);
  judging.pinning = isLocal ? strict : without(isUnchecked);
}

export function unpinned(judging: Judging): void {
  const { fit: { network: { free } }, doubt, suspects = [] } = judging,
    { pinned } = judging.pinning!;
  for (const node of suspects) if (!free[node]) doubt[node] = Doubt.NONE;
  doubtEach(judging, (node) => !pinned[node] && Doubt.LOOSE);
}

/**
 * With no anchor, errors are relative to the located nodes, and not to those that swing about them.
 */
export function frameOfLocated(judging: Judging): void {
  const { fit, doubt, frame, errors, options = {} } = judging, { network } = fit;
  if (network.free.includes(0)) return;
  const axes = freeAxes(openAxes(network));
  const located = (): Int32Array => indicesWhere(network.count, (node) => !doubt[node]);
  const sure = located();
  if (sure.length > axes && sure.length < SAME_FRAME * frame.length) {
    const { blocks, baselines, stages } = errorsOf(fit, judging.frame = sure, options);
    Object.assign(errors, { blocks, baselines, stages });
    alternative(judging);
  }
  // Too few nodes to span a frame have no place in one.
  if (!isSimplex(network) && located().length <= axes) doubtEach(judging, () => Doubt.ALTERNATIVE);
}
