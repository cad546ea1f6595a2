/** Rough values for an offset or a scale that is too large for a descent to find from nothing. */

import { offsetsOf } from "../fit/terms.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { median, quantile } from "../linalg/vector.ts";
import type { Model } from "../model/model.ts";
import { TapeTerm } from "../model/tape.ts";
import { NUMBERED, Variables } from "../model/variables.ts";
import { BallGrower } from "../network/balls.ts";
import { anchorsOf, corrected } from "../network/network.ts";

/** The anchors are stretched in place of the readings, so that all guesses score in one unit. */
export interface Guess {
  /** With the guess applied. */
  model: Model;
  offset: number;
  stretch: number;
}

/** The quantile that stands for the shortest reading, so that a few failed ones do not. */
const SHORTEST = 0.01;
/** The shortest true distance is guessed at this share of its gap to the median. */
const CLEARANCE = 0.4;
/** As a share of the median reading: a smaller offset needs no guess. */
const SMALL_OFFSET = 0.2;
/** Tags outside the anchors make the paths between anchors this much longer than straight. */
const DETOUR = 2.5;
const ANCHORS_TO_WALK_FROM = 4, MOST_WALKED = 50_000;

/** The first has no offset. */
export function guessesFor(model: Model): Guess[] {
  const { shortest, typical, carried } = offsetBounds(model);
  const large = shortest - CLEARANCE * (typical - shortest);
  return (large > SMALL_OFFSET * typical && kindOf(model.network).guesses.offset ? [0, large] : [0])
    .flatMap(
      (offset) => {
        const network = offset
          ? corrected(model.network, (e) => offset * carried(e), 1)
          : model.network;
        const ratio = model.scale ? pathRatio({ ...model, network }) : NaN;
        return (ratio > 0 ? [ratio, ratio / DETOUR] : [1])
          .map((stretch) => ({
            model: stretched({ ...model, network }, stretch),
            offset,
            stretch,
          }));
      },
    );
}

/** How many offsets each edge carries. */
export function offsetsCarried(model: Model): (e: number) => number {
  const [{ index = [], width = 0 } = {}] = offsetsOf(model);
  return (e) => {
    let count = 0;
    for (let k = 0; k < width; k++) count += Number(index[width * e + k] >= 0);
    return count;
  };
}

/** Of the readings for each offset that they carry; no offset exceeds the shortest. */
export function offsetBounds(
  model: Model,
): { shortest: number; typical: number; carried: (e: number) => number } {
  const { distance } = model.network, carried = offsetsCarried(model);
  const readings = Float64Array.from(
    indicesWhere(distance.length, carried),
    (e) => distance[e] / carried(e),
  );
  return { shortest: quantile(readings, SHORTEST), typical: median(readings), carried };
}

export function stretched(model: Model, factor: number): Model {
  const { network, anchorSigma, tapes } = model;
  return {
    ...model,
    network: { ...network, known: network.known.map((value) => factor * value) },
    anchorSigma: anchorSigma?.map((sigma) => factor * sigma),
    tapes: tapes?.map((tape) => ({
      ...tape,
      length: factor * tape.length,
      sigma: factor * tape.sigma,
    })),
  };
}

/**
 * The straighter paths between anchors, or between the ends of tapes, over their separations: a
 * little over 1 in one unit.
 */
export function pathRatio({ network, tapes = [], names = NUMBERED }: Model): number {
  const grower = new BallGrower(network);
  const size = { least: Infinity, most: MOST_WALKED, bracing: 0 };
  const seen = [...anchorsOf(network).subarray(0, ANCHORS_TO_WALK_FROM)].flatMap((anchor) =>
    grower.ball(anchor, size).slice(1).filter((node) => !network.free[node]).map((node) =>
      grower.pathLength[node] / separation(network.known, anchor, network.known, node)
    )
  );
  const taped = new TapeTerm(tapes, new Variables(network.count, names, [])).tapes;
  for (const { ends: [p, q], length } of taped.slice(0, ANCHORS_TO_WALK_FROM)) {
    if (grower.ball(p, size).includes(q)) seen.push(grower.pathLength[q] / length);
  }
  return quantile(seen.filter(Number.isFinite), 0.25);
}
