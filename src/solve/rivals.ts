/** Whole other solutions that fit about as well as ours. */

import { moved } from "../linalg/rigid.ts";
import { holdKnown, holdsFrame } from "../network/network.ts";
import { motionsToKnown, robustMotion, separations } from "../refine/anchoring.ts";
import { Fit, SMALL } from "../refine/fit.ts";
import { borrowRegions } from "../repair/borrow.ts";
import { RIVAL } from "../repair/nodes.ts";
import { hasPartialFrame } from "../trust/trust.ts";
import type { Finished } from "./finish.ts";

/**
 * Notes how far a rival puts each node from our place for it. `others` are other routes' answers.
 */
export function weighRivals({ fit, rivalDistance, sided }: Finished, others: Float64Array[]): void {
  const { network, noise } = fit;
  const framed = holdsFrame(network);
  const rivals = sided ? [] : [...others];
  if (framed && hasPartialFrame(network)) {
    for (const { motion, miss } of motionsToKnown(network, fit.points)) {
      if (miss < 0.01 + RIVAL * noise.variance(0, 1)) rivals.push(moved(motion, fit.points));
    }
  }
  const note = (gaps: Float64Array): void =>
    gaps.forEach((gap, node) => rivalDistance[node] = Math.max(rivalDistance[node], gap));
  if (fit.length.length > SMALL) {
    return rivals.forEach((points) => note(borrowRegions(fit, points)));
  }
  const cost = rivals.length > 0 ? fit.cost() : 0;
  for (const points of rivals) {
    holdKnown(network, points);
    const rival = new Fit(noise, points);
    rival.descend({ iterations: 40, tolerance: 1e-6 });
    if (rival.cost() > cost + RIVAL) continue;
    const aligned = framed
      ? points
      : moved(robustMotion(points, fit.points, network.dim, {}), points);
    note(separations(aligned, fit.points));
  }
}
