/** Brings a layout, made in a frame of its own, onto the known coordinates. */

import {
  bestMotion,
  centroid,
  type Motion,
  type MotionOptions,
  moved,
  nearestOrthogonal,
  shapeOf,
} from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { addScaled, gather, median } from "../linalg/vector.ts";
import { anchorsOf, heldNodes, holdKnown, type Network } from "../network/network.ts";
import { Random } from "../network/random.ts";
import type { Dim } from "../network/types.ts";
import type { Fit } from "./fit.ts";

/** Procrustes, reweighted so that a few misplaced points do not count. */
export function robustMotion(
  source: Float64Array,
  target: Float64Array,
  dim: Dim,
  options: MotionOptions,
): Motion {
  let motion = bestMotion(source, target, dim, options);
  for (let round = 0; round < 6; round++) {
    const misses = separations(moved(motion, source), target), reach = 2 * median(misses) + 1e-12;
    const weights = misses.map((miss) => 1 / (1 + (miss / reach) ** 2) ** 2);
    motion = bestMotion(source, target, dim, { ...options, weights });
  }
  return motion;
}

export function separations(a: Float64Array, b: Float64Array): Float64Array {
  return new Float64Array(a.length / 3).map((_, k) => separation(a, k, b, k));
}

/**
 * Where the anchors alone leave the layout free to turn or flip, partly known points must settle
 * it. Their unknown coordinates are filled in and Procrustes repeated, from several turns.
 */
export function turnToPartlyKnown(network: Network, points: Float64Array): void {
  const { dim, free, known } = network, held = heldNodes(network), anchors = anchorsOf(network);
  if (held.length === anchors.length) return;
  const spread = anchors.length > dim ? shapeOf(gather(known, anchors, 3), dim).spread : null;
  if (spread && spread[dim - 1] > 0.01 * spread[0]) return;

  const source = gather(points, held, 3), random = new Random(1);
  const filled = (guess: Float64Array): Float64Array =>
    guess.map((value, at) => {
      const node = held[Math.floor(at / 3)];
      return free[node] >> at % 3 & 1 ? value : known[3 * node + at % 3];
    });
  const rounds = Math.max(10, Math.min(300, 1e5 / held.length));
  let best: Motion | undefined, least = Infinity;
  for (let start = 0; start < 10; start++) {
    const sign = start % 2 ? -1 : 1, rotation = new Float64Array(9);
    const noise = rotation.map((_, at) => start < 2 ? (at % 4 ? 0 : 1) : random.normal());
    nearestOrthogonal(noise, dim, sign, rotation);
    let motion: Motion = {
      rotation,
      shift: start < 2 ? new Float64Array(3) : centroid(source),
      scale: 1,
    };
    for (let round = 0; round < rounds; round++) {
      motion = bestMotion(source, filled(moved(motion, source)), dim, { sign });
    }
    const placed = moved(motion, source);
    const miss = separations(placed, filled(placed)).reduce((sum, gap) => sum + gap * gap, 0);
    if (miss < 0.99 * least - 1e-18) [best, least] = [motion, miss];
  }
  points.set(moved(best!, points));
}

/**
 * Moves the known coordinates to their values and lets the rest follow elastically. Moving them
 * alone would tear them out of their surroundings, and a robust loss would never join them again.
 */
export function dragToKnown(fit: Fit, trustAll = false): void {
  const { network, points } = fit, held = heldNodes(network), shift = points.slice();
  holdKnown(network, shift);
  addScaled(shift, -1, points);
  const misses = separations(gather(shift, held, 3), new Float64Array(3 * held.length));
  if (misses.some((miss) => miss > 0.05)) {
    // An anchor far out of line with the others is probably mistyped, and drags nothing.
    const reach = trustAll ? Infinity : 1 + 6 * median(misses);
    held.forEach((node, k) => misses[k] > reach && shift.fill(0, 3 * node, 3 * node + 3));
    const following = new Float64Array(points.length);
    fit.linearize();
    fit.normal.damp(0);
    fit.normal.multiply(shift, following);
    fit.solve(following, 1e-7, 0.03);
    addScaled(points, -1, following);
  }
  holdKnown(network, points);
  fit.measure();
}
