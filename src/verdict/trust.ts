/** Says of each node whether its position can be believed, and how far off it may be. */

import { type ErrorOptions, genericCovariances } from "../fit/covariance.ts";
import { type Fit, SMALL } from "../fit/fit.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { sum } from "../linalg/vector.ts";
import { anchorsOf, degree, freeAxes, isDatum, openAxes } from "../network/network.ts";
import { outliersOf } from "../search/outliers.ts";
import { type LooseGroup, pinningOf } from "../search/pinning.ts";
import type { Found } from "../search/search.ts";
import { BEYOND_ERROR, errorOf, type Errors, errorsOf } from "./errors.ts";

/** Why a node is ambiguous; `NONE` if it is not. */
export const Doubt = {
  NONE: 0,
  LOOSE: 1,
  MOVABLE: 2,
  ALTERNATIVE: 3,
  MISFIT: 4,
  CONTESTED: 5,
  MOVING: 6,
  UNHEARD: 7,
  FAR: 8,
} as const;

export interface Trust extends Errors {
  doubt: Uint8Array;
  loose: LooseGroup[];
}

/** In median ranges: two descents into one valley end closer than this. */
const SAME_PLACE = 1e-7;
/** A range with less redundancy than this is checked by no other. */
const UNCHECKED = 1e-6;
/** This share of a body's nodes gives nearly the same frame as all of them. */
const SAME_FRAME = 0.95;

/** `misfits` are the nodes in regions that fit worse than noise explains. */
export function judge(found: Found, misfits: Int32Array, options: ErrorOptions): Trust {
  const { fit, alternativeDistance } = found;
  const { network, weight } = fit;
  const { count, from, to, free, dim } = network;
  const { rejected } = outliersOf(fit), doubt = new Uint8Array(count);
  for (const node of misfits) doubt[node] = Doubt.MISFIT;
  for (let node = 0; node < count; node++) {
    // A few ranges can agree by chance on a wrong place, at the price of rejecting the rest.
    const kept = degree(network, node) - rejected[node];
    if (free[node] && rejected[node] >= kept && kept <= 2 * dim + 1) {
      doubt[node] ||= Doubt.CONTESTED;
    }
  }
  const isSound = (e: number): boolean => !doubt[from[e]] && !doubt[to[e]];
  let pinning = found.pinning && !doubt.some(Boolean) ? found.pinning : pinningOf(fit, isSound);
  const { pinned, sided } = pinning;
  const errors = errorsOf(fit, indicesWhere(count, (node) => pinned[node]), options);
  const { movable, lengthVariance, blocks, parameters } = errors;
  if (parameters.length > 0 && from.length < SMALL) {
    genericCovariances(fit).parameters.forEach((variance, j) => {
      if (variance === Infinity) parameters[j] = Infinity;
    });
  }

  // A rigid part that one unchecked range holds can swing to another place, as a linkage does.
  // Exempt are the ranges that a chosen side or an anchor's sigma checks, those within the frame,
  // and those of a node that hangs on the frame alone, since all its places have been searched.
  const frame = new Set(pinning.frame);
  const isExempt = (node: number): unknown =>
    sided?.[node] || fit.model.anchorSigma?.[node] ||
    (free[node] && listAt(network.graph, node).every((other) => !free[other]));
  const swings = (e: number): boolean =>
    1 - weight[e] * lengthVariance(e) < UNCHECKED && pinned[from[e]] + pinned[to[e]] === 2 &&
    !(isExempt(from[e]) || isExempt(to[e]) || (frame.has(from[e]) && frame.has(to[e])));
  if (errors.method === "exact" && indicesWhere(from.length, swings).length > 0) {
    pinning = pinningOf(fit, (e) => isSound(e) && !swings(e));
  }

  // In a lone triangle or tetrahedron, any node's mirror image is the whole frame's.
  const isFree = anchorsOf(network).length === 0, axes = freeAxes(openAxes(network));
  const isSimplex = (isFree || isDatum(network)) && count <= axes + 1;
  const doubtAlternatives = (): Int32Array => {
    for (let node = 0; node < count && !isSimplex; node++) {
      const reach = BEYOND_ERROR * errorOf(blocks, node) + SAME_PLACE;
      if (free[node] && alternativeDistance[node] > reach) doubt[node] ||= Doubt.ALTERNATIVE;
    }
    return indicesWhere(count, (node) => !doubt[node]);
  };
  for (let node = 0; node < count; node++) {
    if (!free[node]) doubt[node] = Doubt.NONE;
    else if (!pinning.pinned[node]) doubt[node] ||= Doubt.LOOSE;
    else if (movable[node]) doubt[node] ||= Doubt.MOVABLE;
  }
  let located = doubtAlternatives();
  // With no anchor, errors are relative to the located nodes, and not to those that swing about them.
  if (isFree && located.length > axes && located.length < SAME_FRAME * sum(pinned)) {
    blocks.set(errorsOf(fit, located, options).blocks);
    located = doubtAlternatives();
  }
  // Too few nodes to span a frame have no place in one.
  if (isFree && !isSimplex && located.length <= axes) {
    for (const node of located) doubt[node] = Doubt.ALTERNATIVE;
  }
  return { ...errors, doubt, loose: pinning.loose };
}

/** By counting paths alone, with no covariances. */
export function judgeStructure(fit: Fit): Trust {
  const { count, free } = fit.network;
  const { pinned, loose } = pinningOf(fit);
  return {
    ...outliersOf(fit),
    method: "none",
    doubt: free.map((axes, node) => axes && !pinned[node] ? Doubt.LOOSE : Doubt.NONE),
    loose,
    movable: new Uint8Array(count),
    blocks: new Float64Array(6 * count).fill(NaN),
    lengthVariance: () => 0,
    parameters: new Float64Array(0),
    widening: 1,
    mirrorPairs: [],
  };
}
