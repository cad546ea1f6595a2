/** Brings a layout, made in a frame of its own, onto the known coordinates. */

import {
  bestMotion,
  type Motion,
  type MotionOptions,
  moved,
  nearestOrthogonal,
  shapeOf,
} from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { addScaled, gather, median, scale } from "../linalg/vector.ts";
import {
  anchorsOf,
  heldNodes,
  holdKnown,
  holdsFrame,
  isDatum,
  type Network,
  openAxes,
} from "../network/network.ts";
import { Random } from "../network/random.ts";
import { teamOf } from "../network/stripes.ts";
import type { Dim } from "../network/types.ts";
import { robustSigma } from "../model/estimate.ts";
import { cauchy, WIDE_SIGMA } from "../model/noise.ts";
import { Fit } from "./fit.ts";
import { StepSolver } from "./step.ts";

/** Procrustes, reweighted so that a few misplaced points do not count. */
export function robustMotion(
  source: Float64Array,
  target: Float64Array,
  dim: Dim,
  options: MotionOptions,
): Motion {
  let motion = bestMotion(source, target, dim, options);
  for (let round = 0; round < 6; round++) {
    const misses = separations(moved(motion, source), target);
    const reach = 2 * median(misses) + 1e-12;
    const weights = misses.map((miss) => 1 / (1 + (miss / reach) ** 2) ** 2);
    motion = bestMotion(source, target, dim, { ...options, weights });
  }
  return motion;
}

export function separations(a: Float64Array, b: Float64Array): Float64Array {
  return new Float64Array(a.length / 3).map((_, k) => separation(a, k, b, k));
}

/**
 * `points` laid over `reference` by `body` or all nodes, unless known coordinates give the frame.
 */
export function inFrameOf(
  reference: Float64Array,
  points: Float64Array,
  network: Network,
  body?: Int32Array,
): Float64Array {
  if (holdsFrame(network) && !isDatum(network)) return points;
  const part = (all: Float64Array): Float64Array => body ? gather(all, body, 3) : all;
  // Where every height is known, a mirror image must not be laid on upside down.
  const dim = openAxes(network) & 4 ? network.dim : 2;
  // A flipped minority can outweigh the rest in least squares, so both hands are tried.
  const [same, mirrored] = [1, -1].map((sign) =>
    moved(robustMotion(part(points), part(reference), dim, { sign }), points)
  );
  const miss = (laid: Float64Array): number => median(separations(part(laid), part(reference)));
  return miss(mirrored) < miss(same) ? mirrored : same;
}

/** Whether partly known points must settle a turn or a flip that the anchors leave open. */
export function restsOnPartlyKnown(network: Network): boolean {
  const { dim, known } = network;
  const anchors = anchorsOf(network);
  if (heldNodes(network).length === anchors.length) return false;
  const spread = anchors.length > dim ? shapeOf(gather(known, anchors, 3), dim).spread : null;
  return !spread || spread[dim - 1] <= 0.01 * spread[0];
}

/**
 * Ways to lay the points on the known coordinates, each with its sum of squared misses. The unknown
 * coordinates are filled in and Procrustes repeated, from several turns; the first is no turn.
 */
export function motionsToKnown(
  network: Network,
  points: Float64Array,
): { motion: Motion; miss: number }[] {
  const { dim, free, known } = network;
  const held = heldNodes(network);
  const source = gather(points, held, 3), random = new Random(1);
  const filled = (guess: Float64Array): Float64Array =>
    guess.map((value, at) => {
      const node = held[Math.floor(at / 3)];
      return free[node] >> at % 3 & 1 ? value : known[3 * node + at % 3];
    });
  return Array.from({ length: 12 }, (_, start) => {
    const sign = start % 2 ? -1 : 1, rotation = new Float64Array(9);
    nearestOrthogonal(
      rotation.map((_, at) => start === 0 ? Number(at % 4 === 0) : random.normal()),
      dim,
      sign,
      rotation,
    );
    let motion: Motion = { rotation, shift: new Float64Array(3), scale: 1 };
    for (let round = 0; round < Math.max(10, Math.min(300, 2e4 / held.length)); round++) {
      motion = bestMotion(source, filled(moved(motion, source)), dim, { sign });
    }
    const placed = moved(motion, source);
    return {
      motion,
      miss: separations(placed, filled(placed)).reduce((sum, gap) => sum + gap * gap, 0),
    };
  });
}

export function turnToPartlyKnown(network: Network, points: Float64Array): void {
  if (!restsOnPartlyKnown(network)) return;
  const { motion } = motionsToKnown(network, points).reduce((best, next) =>
    next.miss < 0.99 * best.miss - 1e-18 ? next : best
  );
  points.set(moved(motion, points));
}

/** In median ranges: known coordinates that miss by less are simply put in place. */
const SLIGHT_MISS = 0.05;
/** An anchor that misses by a range more than this many typical misses is probably mistyped. */
const OUT_OF_LINE = 6;
const DRAG_DAMPING = 1e-7, DRAG_TOLERANCE = 0.03;

export interface Drag {
  /** Even anchors that look mistyped draw their surroundings along. */
  trustAll?: boolean;
  /** Tries a step of the fit in the same solve. */
  withStep?: boolean;
}

export interface Dragged {
  /** Whether the fit's own solver was used. */
  isPrepared: boolean;
  /** The share of the misfit that the step has left; NaN if none was taken. */
  left: number;
}

/**
 * Moves the known coordinates of the fit's points to their values in `network` and lets the rest
 * follow elastically. Moving them alone would tear them out of their surroundings, and a robust
 * loss would never join them again. The fit must have been measured.
 */
export function dragToKnown(
  fit: Fit,
  network: Network,
  { trustAll, withStep }: Drag = {},
): Dragged {
  const { points } = fit, shift = teamOf(network).copy(points), held = heldNodes(network);
  holdKnown(network, shift);
  addScaled(shift, -1, points);
  const misses = separations(gather(shift, held, 3), new Float64Array(3 * held.length));
  const land = (): number => {
    holdKnown(network, points);
    return fit.measure();
  };
  if (!misses.some((miss) => miss > SLIGHT_MISS)) {
    land();
    return { isPrepared: false, left: NaN };
  }

  const reach = trustAll ? Infinity : 1 + OUT_OF_LINE * median(misses);
  held.forEach((node, k) => misses[k] > reach && shift.fill(0, 3 * node, 3 * node + 3));
  // Parameters and priors have no part in the pull.
  const isPlain = fit.network === network && fit.terms.all.length === 1 &&
    fit.steps instanceof StepSolver;
  const plain = isPlain ? fit : new Fit({ network }, cauchy(1), points);
  const { noise } = plain, steps = plain.steps as StepSolver, normal = steps.equations;
  plain.assume(cauchy(1));
  plain.assume(cauchy(Math.max(WIDE_SIGMA, robustSigma(plain))));
  const before = plain.linearize();
  plain.assume(noise);
  /** `load` is minus any gradient. Returns the misfit. */
  const follow = (load: Float64Array, similar: boolean): number => {
    normal.addProduct(shift, load);
    steps.solve(load, DRAG_DAMPING, DRAG_TOLERANCE, similar);
    addScaled(points, -1, load);
    return land();
  };
  const { gradient } = normal, isStepping = isPlain && !!withStep;
  if (isStepping) {
    const start = points.slice();
    normal.addTension();
    scale(gradient, -1);
    const after = follow(gradient, false);
    if (after <= before) return { isPrepared: true, left: after / before };
    points.set(start);
  }
  follow(gradient.fill(0), isStepping);
  return { isPrepared: isPlain, left: NaN };
}
