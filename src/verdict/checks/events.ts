/** The checks of events, and of receivers that survey themselves. */

import { kindOf, stationsOf } from "../../kinds/mod.ts";
import { separation } from "../../linalg/small.ts";
import { ALTERNATIVE } from "../../model/score.ts";
import { anchorsOf, degree, freeAxes, openAxes } from "../../network/network.ts";
import { errorOf } from "../errors.ts";
import { Doubt } from "../reasons.ts";
import { doubtEach, type Judging } from "./check.ts";

/** Arrivals tell one over the range, so beyond some error an endless range fits as well. */
export function farEvents(judging: Judging): void {
  const { fit: { network, points }, errors: { blocks } } = judging,
    { start, items } = network.graph;
  const isReceiver = stationsOf(network)!;
  doubtEach(judging, (node) => {
    let reach = 0;
    for (let at = start[node]; at < start[node + 1]; at++) {
      reach += separation(points, node, points, items[at]) / degree(network, node);
    }
    return !(errorOf(blocks, node) * Math.sqrt(2 * ALTERNATIVE) < reach) &&
      (isReceiver[node] ? Doubt.MOVABLE : Doubt.FAR);
  });
}

/** A few arrivals can agree by chance on a wrong place, at the price of rejecting the rest. */
export function outvotedEvents(judging: Judging): void {
  const { fit: { network }, errors: { rejected } } = judging, isReceiver = stationsOf(network)!;
  const { independent } = kindOf(network).countsOf(network);
  doubtEach(judging, (node) => {
    const axes = freeAxes(network.free[node]),
      redundancy = independent[node] - axes - rejected[node];
    if (isReceiver[node] && redundancy < 1) return Doubt.LOOSE;
    const isOutvoted = 2 * rejected[node] >= degree(network, node) && redundancy <= axes;
    return rejected[node] > 0 && (redundancy < 1 || isOutvoted) && Doubt.CONTESTED;
  });
}

/**
 * Receivers that are not all known need enough sure ones for a frame, and anchors that settle its
 * side.
 */
export function unframedReceivers(judging: Judging): void {
  const { fit: { network, redundancy, model }, frame: receivers, doubt } = judging;
  if (receivers.every((node) => !network.free[node])) return;
  const axes = freeAxes(openAxes(network)), anchors = anchorsOf(network).length;
  const isLoose = redundancy < 1 || receivers.filter((node) => !doubt[node]).length <= axes;
  const mayFlip = anchors > 0 && anchors < (model.side ? axes : axes + 1);
  if (isLoose || mayFlip) doubtEach(judging, () => mayFlip ? Doubt.ALTERNATIVE : Doubt.MOVABLE);
}
