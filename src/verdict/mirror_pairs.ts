/**
 * Close to flat anchors, a node and its mirror image are parted by a low ridge only. The best fit
 * is then a poor guess, so the node goes to the mean over both, and its error covers both.
 */

import type { Fit } from "../fit/fit.ts";
import { type Flat, leastSquareSeen, normalOf } from "../fit/off_the_plane.ts";
import { heightOver } from "../linalg/rigid.ts";
import { addOuterPacked, invertPacked, multiplyPacked, separation } from "../linalg/small.ts";
import { ALTERNATIVE } from "../model/score.ts";
import { degree } from "../network/network.ts";

export interface MirrorPair {
  node: number;
  /** From the best fit to the mean over both. */
  shift: Float64Array;
  /** Of the height. */
  variance: number;
}

/** The heights that are weighed to each side, and how far they reach, in a range's errors. */
const STEPS = 20, REACH = 4;
/** In median ranges: a pair nearer than this is the rounding of the input. */
const NARROW = 1e-3;

/** Of the still nodes that hang on flat anchors, where the ridge in their plane is low. */
export function mirrorPairsOf(fit: Fit, flat: Flat): MirrorPair[] {
  const { network, points, model: { side } } = fit;
  const { plane, dim, hanging } = flat, mirrorPairs: MirrorPair[] = [];
  const profile = new Profile(fit, flat);
  for (const node of hanging) {
    if (degree(network, node) < dim) continue;
    const own = heightOver(plane, dim, points, node), least = profile.cost(node, 0);
    if (!(profile.cost(node, -own) - least < ALTERNATIVE)) continue;
    const step = Math.sqrt(own * own + REACH * leastSquareSeen(fit, node)) / STEPS,
      shift = new Float64Array(3);
    if (step * STEPS < NARROW) continue;
    let mass = 0, first = 0, second = 0;
    for (let k = 0.5 - STEPS; k < STEPS; k++) {
      if (side && side * k < 0) continue;
      const rise = k * step - own, weight = Math.exp(least - profile.cost(node, rise));
      mass += weight;
      first += weight * rise;
      second += weight * rise * rise;
      for (let axis = 0; axis < 3; axis++) shift[axis] += weight * profile.shift[axis];
    }
    const variance = second / mass - (first / mass) ** 2;
    if (variance >= 0) mirrorPairs.push({ node, shift: shift.map((sum) => sum / mass), variance });
  }
  return mirrorPairs;
}

/** Raises each node's variance along the plane's normal to that of its mirror pair. */
export function allowForMirrorPairs(
  blocks: Float64Array,
  mirrorPairs: MirrorPair[],
  flat: Flat,
): void {
  const [x, y, z] = normalOf(flat), along = new Float64Array(3);
  for (const { node, variance } of mirrorPairs) {
    multiplyPacked(along, 0, blocks, 6 * node, x, y, z);
    const lacking = variance - (x * along[0] + y * along[1] + z * along[2]);
    if (lacking > 0) addOuterPacked(blocks, 6 * node, lacking, x, y, z);
  }
}

/** After this the fit is no longer the best one. */
export function moveToMeans(fit: Fit, mirrorPairs: MirrorPair[]): void {
  for (const { node, shift } of mirrorPairs) {
    shift.forEach((value, axis) => fit.points[3 * node + axis] += value);
  }
  if (mirrorPairs.length > 0) fit.measure();
}

/** A node's cost at other heights, after one Newton step along the plane. */
class Profile {
  /** From the fit to the place of the last `cost`. */
  readonly shift = new Float64Array(3);
  readonly #normal: Float64Array;
  readonly #place = new Float64Array(3);
  readonly #gradient = new Float64Array(3);
  readonly #block = new Float64Array(6);

  constructor(readonly fit: Fit, flat: Flat) {
    this.#normal = normalOf(flat);
  }

  /** In nats. */
  cost(node: number, rise: number): number {
    const { network: { free, graph: { start, items, edge } }, points, likelihood, weight } =
      this.fit;
    const n = this.#normal,
      place = this.#place,
      gradient = this.#gradient.fill(0),
      { shift } = this;
    const block = this.#block.fill(0);
    const move = (k: number): number => free[node] >> k & 1 ? rise * n[k] : 0;
    for (let k = 0; k < 3; k++) place[k] = points[3 * node + k] + move(k);
    let squares = 0, total = 0;
    for (let at = start[node]; at < start[node + 1]; at++) {
      const distance = separation(place, 0, points, items[at]), w = weight[edge[at]];
      const residual = likelihood.residual(edge[at], distance);
      for (let k = 0; k < 3; k++) shift[k] = (place[k] - points[3 * items[at] + k]) / distance;
      const upright = shift[0] * n[0] + shift[1] * n[1] + shift[2] * n[2];
      for (let k = 0; k < 3; k++) gradient[k] += w * residual * (shift[k] -= upright * n[k]);
      addOuterPacked(block, 0, w, shift[0], shift[1], shift[2]);
      squares += w * residual * residual;
      total += w;
    }
    addOuterPacked(block, 0, total, n[0], n[1], n[2]);
    invertPacked(block, 0, free[node], 0);
    multiplyPacked(shift, 0, block, 0, gradient[0], gradient[1], gradient[2]);
    for (let k = 0; k < 3; k++) {
      squares -= gradient[k] * shift[k];
      shift[k] += move(k);
    }
    return squares / 2;
  }
}
