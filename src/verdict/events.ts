/** The doubts that only events have, and a speed or clocks that do not fit them. */

import { inFrameOf, separations } from "../fit/anchoring.ts";
import { covariancesOf } from "../fit/covariance.ts";
import { Fit } from "../fit/fit.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { shapeOf } from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { median, sum } from "../linalg/vector.ts";
import { MODEST } from "../model/biases.ts";
import type { Model } from "../model/model.ts";
import { ALTERNATIVE, CONVINCING, scoreOf } from "../model/score.ts";
import { hearingsOf, receiversOf } from "../network/events.ts";
import { anchorsOf, degree, freeAxes, openAxes } from "../network/network.ts";
import { converge } from "../search/choose_noise.ts";
import type { Found } from "../search/search.ts";
import { fromStations } from "../search/stations.ts";
import { type Diagnosis, DRAWS_A_STATION, isTroubled, NO_FAULT, spreadOver } from "./diagnose.ts";
import { BEYOND_ERROR, errorOf, errorsOf } from "./errors.ts";
import { Doubt, type Trust } from "./trust.ts";

/** With fewer arrivals to spare than this, some speed fits anything. */
const LEAST_REDUNDANCY = 4;
/** The speed is the simpler cause, and wins if it brings this share of what the clocks do. */
const EXPLAINED = 0.4;
const ROUGHLY = { iterations: 12, tolerance: 1e-3 };

export function judgeEvents({ fit, alternativeDistance }: Found): Trust {
  const { network, points } = fit, { count, free, graph: { start, items } } = network;
  const isReceiver = receiversOf(network),
    receivers = indicesWhere(count, (node) => isReceiver[node]);
  const errors = errorsOf(fit, receivers, { errors: "exact" }),
    { blocks, movable, rejected } = errors;
  const { differences } = hearingsOf(network);
  const doubt = free.map((axes, node) => {
    if (!axes) return Doubt.NONE;
    const error = errorOf(blocks, node), all = degree(network, node);
    let reach = 0;
    for (let at = start[node]; at < start[node + 1]; at++) {
      reach += separation(points, node, points, items[at]) / all;
    }
    // Arrivals tell one over the range, so with this error an endless range is a rival.
    if (!(error * Math.sqrt(2 * ALTERNATIVE) < reach)) {
      return isReceiver[node] ? Doubt.MOVABLE : Doubt.FAR;
    }
    if (movable[node]) return Doubt.MOVABLE;
    if (alternativeDistance[node] > BEYOND_ERROR * error) return Doubt.ALTERNATIVE;
    // A few arrivals can agree by chance on a wrong place, at the price of rejecting the rest.
    const redundancy = (isReceiver[node] ? all : differences[node]) - freeAxes(axes) -
      rejected[node];
    if (isReceiver[node] && redundancy < 1) return Doubt.LOOSE;
    const isOutvoted = 2 * rejected[node] >= all && redundancy <= freeAxes(axes);
    return rejected[node] > 0 && (redundancy < 1 || isOutvoted) ? Doubt.CONTESTED : Doubt.NONE;
  });
  const axes = freeAxes(openAxes(network)), anchors = anchorsOf(network).length;
  const isSurveyed = receivers.some((node) => free[node]);
  const isLoose = fit.redundancy < 1 || receivers.filter((node) => !doubt[node]).length <= axes;
  const mayFlip = anchors > 0 && anchors < (fit.model.side ? axes : axes + 1);
  if ((isSurveyed && (isLoose || mayFlip)) || hidesClocks(fit, blocks, receivers[0])) {
    free.forEach((axes, node) =>
      axes && (doubt[node] ||= isSurveyed && mayFlip ? Doubt.ALTERNATIVE : Doubt.MOVABLE)
    );
  }
  return { ...errors, doubt, loose: [] };
}

/** Whether the `events` stay within their errors of one spot, so that noise passes for what tells the clocks. */
function hidesClocks(
  { model, network, points }: Fit,
  blocks: Float64Array,
  events: number,
): boolean {
  if (model.offset !== "each" || network.free.subarray(0, events).includes(0)) return false;
  const { spread } = shapeOf(points.subarray(0, 3 * events), network.dim);
  return !(Math.sqrt(spread[0]) >
    median(Array.from({ length: events }, (_, node) => errorOf(blocks, node))));
}

/** Whether another speed, or a clock for each receiver, fits far better. `fit` may be a sample of `count` nodes. */
export function diagnoseEvents(fit: Fit, count: number, poor: boolean): Diagnosis {
  const { model, network, points, noise, redundancy } = fit, isReceiver = receiversOf(network);
  const receivers = sum(isReceiver), mayBeFarOff = isTroubled(fit, poor);
  const share = Math.min(1, DRAWS_A_STATION * receivers / redundancy);
  const refitted = (changed: Model): Fit => {
    const alternative = mayBeFarOff
      ? fromStations(changed, points, isReceiver)
      : new Fit(changed, noise, points);
    converge(alternative, { ...noise, sigma: alternative.noise.sigma }, ROUGHLY);
    return alternative;
  };
  const changes = [
    !model.scale && anchorsOf(network).length > 1 && redundancy > LEAST_REDUNDANCY &&
    { scale: true },
    !model.offset && !model.scale && redundancy > LEAST_REDUNDANCY * receivers &&
    { offset: "each" as const },
  ].filter((change) => !!change);
  if (changes.length === 0) return NO_FAULT;
  // Further steps alone may gain, so the model as it stands gets as many.
  const score = Math.min(
    scoreOf(fit),
    model.scale || model.offset ? Infinity : scoreOf(refitted(model)),
  );
  const { alternative, gain } = changes.map((change) => refitted({ ...model, ...change }))
    .map((alternative) => ({ alternative, gain: share * (score - scoreOf(alternative)) }))
    .reduce((a, b) => EXPLAINED * b.gain > a.gain ? b : a);
  if (!(gain > CONVINCING)) return NO_FAULT;

  const log = alternative.terms.ranges.biases.logScale(alternative.state);
  const shifts = separations(points, inFrameOf(points, alternative.points, network));
  const typical = (values: Float64Array): number =>
    median(values.filter((_, node) => network.free[node]));
  // Events at a few spots cannot tell the clocks from their own places, and the remedy would do harm.
  const [before, after] = [fit, alternative].map((each) => {
    const { blocks } = covariancesOf(
      each,
      indicesWhere(network.count, (node) => isReceiver[node]),
      {},
    );
    return typical(shifts.map((_, node) => errorOf(blocks, node)));
  });
  if (!alternative.model.scale && !(after < BEYOND_ERROR * before)) return NO_FAULT;
  const text = alternative.model.scale
    ? speedWarning(Math.exp(log), model.noiseOptions!.speed)
    : CLOCKS_WARNING;
  const found = { warnings: [text], shifts, slips: shifts, spoils: Math.abs(log) > MODEST.scale };
  // An event that is a mere direction may move by any amount.
  const usual = BEYOND_ERROR * typical(shifts);
  return count === network.count
    ? found
    : spreadOver(count, found, (node) => network.free[node] && shifts[node] <= usual);
}

const CLOCKS_WARNING =
  "each receiver looks to have a clock or a delay of its own; --offset each estimates and removes them";

function speedWarning(factor: number, speed?: number): string {
  const digits = Math.min(10, 2 + Math.ceil(Math.max(1, -Math.log10(Math.abs(factor - 1)))));
  const figure = Number((factor * (speed ?? 1)).toPrecision(digits));
  return speed
    ? `the times fit a speed of about ${figure} far better than ${speed}; check --speed and the units, or give --speed auto`
    : `the differences fit far better once multiplied by ${figure}; check their unit, or give --scale auto, or --speed if they are times`;
}
