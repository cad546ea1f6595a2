/** The doubts that only events have, and a speed that does not fit them. */

import { separations } from "../fit/anchoring.ts";
import { Fit } from "../fit/fit.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { median, sum } from "../linalg/vector.ts";
import { MODEST } from "../model/biases.ts";
import { CONVINCING, RIVAL, scoreOf } from "../model/score.ts";
import { hearingsOf, receiversOf } from "../network/events.ts";
import { anchorsOf, degree, freeAxes, openAxes } from "../network/network.ts";
import { converge, FOR_SCORING } from "../search/choose_noise.ts";
import type { Found } from "../search/search.ts";
import { fromStations } from "../search/stations.ts";
import { type Diagnosis, DRAWS_A_STATION, isTroubled, NO_FAULT, spreadOver } from "./diagnose.ts";
import { BEYOND_ERROR, errorOf, errorsOf } from "./errors.ts";
import { Doubt, type Trust } from "./trust.ts";

/** With fewer arrivals to spare than this, some speed fits anything. */
const LEAST_SPARE = 4;

export function judgeEvents({ fit, rivalDistance }: Found): Trust {
  const { network, points } = fit, { count, free, graph: { start, items } } = network;
  const isReceiver = receiversOf(network),
    receivers = indicesWhere(count, (node) => isReceiver[node]);
  const errors = errorsOf(fit, receivers, { errors: "exact" }),
    { blocks, movable, rejected } = errors;
  const { differences } = hearingsOf(network);
  const doubt = free.map((axes, node) => {
    if (!axes) return Doubt.NONE;
    if (movable[node]) return Doubt.MOVABLE;
    const error = errorOf(blocks, node), all = degree(network, node);
    let reach = 0;
    for (let at = start[node]; at < start[node + 1]; at++) {
      reach += separation(points, node, points, items[at]) / all;
    }
    // Arrivals tell one over the range, so with this error an endless range is a rival.
    if (!(error * Math.sqrt(2 * RIVAL) < reach)) return Doubt.FAR;
    if (rivalDistance[node] > BEYOND_ERROR * error) return Doubt.RIVAL;
    // A few arrivals can agree by chance on a wrong place, at the price of rejecting the rest.
    const spare = (isReceiver[node] ? all : differences[node]) - freeAxes(axes) - rejected[node];
    if (isReceiver[node] && spare < 1) return Doubt.LOOSE;
    const isOutvoted = 2 * rejected[node] >= all && spare <= freeAxes(axes);
    return rejected[node] > 0 && (spare < 1 || isOutvoted) ? Doubt.CONTESTED : Doubt.NONE;
  });
  const axes = freeAxes(openAxes(network)), anchors = anchorsOf(network).length;
  const isSurveyed = receivers.some((node) => free[node]);
  const isLoose = fit.spare < 1 || receivers.filter((node) => !doubt[node]).length <= axes;
  const mayFlip = anchors > 0 && anchors < (fit.model.side ? axes : axes + 1);
  if (isSurveyed && (isLoose || mayFlip)) {
    free.forEach((axes, node) => axes && (doubt[node] ||= mayFlip ? Doubt.RIVAL : Doubt.MOVABLE));
  }
  return { ...errors, doubt, loose: [] };
}

/** Whether another speed fits far better. `fit` may be a sample of `count` nodes. */
export function diagnoseSpeed(fit: Fit, count: number, poor: boolean): Diagnosis {
  const { model, network, points, noise, spare } = fit, isReceiver = receiversOf(network);
  if (model.scale || spare < LEAST_SPARE || anchorsOf(network).length < 2) return NO_FAULT;
  const open = { ...model, scale: true }, mayBeFarOff = isTroubled(fit, poor);
  const rival = mayBeFarOff ? fromStations(open, points, isReceiver) : new Fit(open, noise, points);
  converge(rival, { ...noise, sigma: rival.noise.sigma }, FOR_SCORING);
  const share = Math.min(1, DRAWS_A_STATION * sum(isReceiver) / spare);
  if (!(share * (scoreOf(fit) - scoreOf(rival)) > CONVINCING)) return NO_FAULT;
  const log = rival.terms.ranges.biases.logScale(rival.state), speed = model.belief!.speed;
  const figure = Number((Math.exp(log) * (speed ?? 1)).toPrecision(4));
  const text = speed
    ? `the times fit a speed of about ${figure} far better than ${speed}; check --speed and the units, or give --speed auto`
    : `the differences fit far better once multiplied by ${figure}; check their unit, or give --scale auto, or --speed if they are times`;
  const shifts = separations(points, rival.points), spoils = Math.abs(log) > MODEST.scale;
  // An event that is a mere direction may move by any amount.
  const usual = BEYOND_ERROR * median(shifts.filter((_, node) => network.free[node]));
  const found = { ...NO_FAULT, warnings: [text], shifts, spoils };
  return count === network.count
    ? found
    : spreadOver(count, found, (node) => network.free[node] && shifts[node] <= usual);
}
