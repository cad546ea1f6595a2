/**
 * Gauss-Newton for one patch, which has no known coordinate and one noise. There are thousands of
 * them, and a `Fit` takes longer to set up than this takes to finish.
 */

import { addOuterPacked, invertPacked, multiplyPacked, separation } from "../linalg/small.ts";
import { robustScale } from "../model/estimate.ts";
import { CAUCHY } from "../model/likelihood.ts";
import { allFree, type Network } from "../network/network.ts";

const MOST_STEPS = 10, SHORTEST_STEP = 1 / 32;
/** In χ² for each unknown: the gain at which a patch is good enough to stitch. */
const TOLERANCE = 0.4;
const STEP_TOLERANCE = 0.03;
/** Marquardt's damping at first, and its fall with each step. Without it, weak nodes fly off. */
const DAMPING = 0.03, EASING = 5;
/** In mean ranges: the narrowest that Cauchy's loss becomes. */
const LEAST_SIGMA = 0.03;

/** Its arrays only grow, and serve one patch after another. */
export class Polisher {
  #edges = new Float64Array(0);
  #nodes = new Float64Array(0);

  /** Improves `points`. Returns the size of most residuals, and their root mean square. */
  polish(network: Network, points: Float64Array, unit: number): { sigma: number; misfit: number } {
    const { count, dim, from: { length: edges } } = network;
    if (this.#edges.length < EDGE * edges) this.#edges = new Float64Array(2 * EDGE * edges);
    if (this.#nodes.length < NODE * count) this.#nodes = new Float64Array(2 * NODE * count);
    const e = this.#edges, n = this.#nodes, residuals = new Float64Array(edges);
    const redundancy = Math.max(0, edges - dim * count + dim * (dim + 1) / 2);
    const leastGain = TOLERANCE * Math.max(1, edges - redundancy) / Math.max(1, redundancy);
    const scale = (): number => {
      for (let k = 0; k < edges; k++) residuals[k] = e[EDGE * k + RESIDUAL];
      return robustScale(residuals, redundancy, edges);
    };
    measure(network, points, e);
    for (let step = 0, sigma = 0, damping = DAMPING; step < MOST_STEPS; step++) {
      if (step % 2 === 0) sigma = Math.max(LEAST_SIGMA * unit, scale());
      const before = linearize(network, points, sigma, e, n);
      if (!(before > 0)) break;
      solve(network, damping, e, n);
      let share = 1, after = advance(network, points, share, e, n);
      while (!(after <= before) && share > SHORTEST_STEP) {
        after = advance(network, points, -(share /= 2), e, n);
      }
      damping = share === 1 ? damping / EASING : Math.min(1, damping / share);
      if (share === 1 && before - after < leastGain * after) break;
    }
    let squares = 0;
    for (let k = 0; k < edges; k++) squares += e[EDGE * k + RESIDUAL] ** 2;
    return { sigma: scale(), misfit: redundancy > 0 ? Math.sqrt(squares / redundancy) : 0 };
  }
}

/** For each edge: its row of the Jacobian, three numbers, and then these. */
const RESIDUAL = 3, WEIGHT = 4, EDGE = 5;
/** For each node: the inverse of its packed block, and then the vectors of conjugate gradients. */
const STEP = 6, LEFT = 9, DIRECTION = 12, IMAGE = 15, RIDGE = 18, NODE = 19;

/** Returns the weighted sum of squares. */
function measure({ from, to, distance }: Network, points: Float64Array, e: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < from.length; k++) {
    const residual = distance[k] - separation(points, from[k], points, to[k]);
    e[EDGE * k + RESIDUAL] = residual;
    sum += e[EDGE * k + WEIGHT] * residual * residual;
  }
  return sum;
}

function advance(
  network: Network,
  points: Float64Array,
  share: number,
  e: Float64Array,
  n: Float64Array,
): number {
  for (let node = 0; node < network.count; node++) {
    for (let t = 0; t < 3; t++) points[3 * node + t] += share * n[NODE * node + STEP + t];
  }
  return measure(network, points, e);
}

function linearize(
  { count, from, to, distance }: Network,
  points: Float64Array,
  sigma: number,
  e: Float64Array,
  n: Float64Array,
): number {
  let sum = 0;
  n.fill(0, 0, NODE * count);
  for (let k = 0, at = 0; k < from.length; k++, at += EDGE) {
    const p = from[k], q = to[k], residual = e[at + RESIDUAL];
    const weight = e[at + WEIGHT] = 1 / (sigma * sigma + residual * residual / CAUCHY);
    const root = Math.sqrt(weight), rise = root / (distance[k] - residual + 1e-150);
    for (let t = 0; t < 3; t++) {
      const entry = e[at + t] = rise * (points[3 * p + t] - points[3 * q + t]);
      n[NODE * p + LEFT + t] += root * residual * entry;
      n[NODE * q + LEFT + t] -= root * residual * entry;
    }
    addOuterPacked(n, NODE * p, 1, e[at], e[at + 1], e[at + 2]);
    addOuterPacked(n, NODE * q, 1, e[at], e[at + 1], e[at + 2]);
    sum += weight * residual * residual;
  }
  return sum;
}

/** Conjugate gradients, preconditioned by each node's block. */
function solve(network: Network, damping: number, e: Float64Array, n: Float64Array): void {
  const { dim, count } = network, end = NODE * count;
  for (let at = 0; at < end; at += NODE) {
    n[at + RIDGE] = damping * (n[at] + n[at + 3] + n[at + 5]) + 1e-150;
    invertPacked(n, at, allFree(dim), n[at + RIDGE]);
  }
  const first = descend(n, end, 0), multiply = dim === 2 ? multiplyInPlane : multiplyInSpace;
  for (let left = dim * count, energy = first, beta = 0; left > 0 && energy > 0; left--) {
    const next = descend(n, end, energy / (turn(n, end, beta) + multiply(network, e, n)));
    if (next < STEP_TOLERANCE ** 2 * first) return;
    beta = next / energy;
    energy = next;
  }
}

/** Goes `alpha` along the direction, and preconditions what is left into `IMAGE`. */
function descend(n: Float64Array, end: number, alpha: number): number {
  let energy = 0;
  for (let at = 0; at < end; at += NODE) {
    n[at + STEP] += alpha * n[at + DIRECTION];
    n[at + STEP + 1] += alpha * n[at + DIRECTION + 1];
    n[at + STEP + 2] += alpha * n[at + DIRECTION + 2];
    const x = n[at + LEFT] -= alpha * n[at + IMAGE];
    const y = n[at + LEFT + 1] -= alpha * n[at + IMAGE + 1];
    const z = n[at + LEFT + 2] -= alpha * n[at + IMAGE + 2];
    multiplyPacked(n, at + IMAGE, n, at, x, y, z);
    energy += x * n[at + IMAGE] + y * n[at + IMAGE + 1] + z * n[at + IMAGE + 2];
  }
  return energy;
}

/** Sets the next direction, and starts its image. Returns their product so far. */
function turn(n: Float64Array, end: number, beta: number): number {
  let product = 0;
  for (let at = 0; at < end; at += NODE) {
    for (let t = at; t < at + 3; t++) {
      const entry = n[t + DIRECTION] = n[t + IMAGE] + beta * n[t + DIRECTION];
      product += entry * (n[t + IMAGE] = n[at + RIDGE] * entry);
    }
  }
  return product;
}

/** Adds the ranges' part of the image, and returns theirs of the product. */
function multiplyInPlane({ from, to }: Network, e: Float64Array, n: Float64Array): number {
  let product = 0;
  for (let k = 0, at = 0; k < from.length;) {
    const node = from[k], p = NODE * node, px = n[p + DIRECTION], py = n[p + DIRECTION + 1];
    let sumX = 0, sumY = 0;
    for (; k < from.length && from[k] === node; k++, at += EDGE) {
      const q = NODE * to[k] | 0, x = e[at], y = e[at + 1];
      const t = x * (px - n[q + DIRECTION]) + y * (py - n[q + DIRECTION + 1]);
      sumX += t * x;
      sumY += t * y;
      n[q + IMAGE] -= t * x;
      n[q + IMAGE + 1] -= t * y;
      product += t * t;
    }
    n[p + IMAGE] += sumX;
    n[p + IMAGE + 1] += sumY;
  }
  return product;
}

function multiplyInSpace({ from, to }: Network, e: Float64Array, n: Float64Array): number {
  let product = 0;
  for (let k = 0, at = 0; k < from.length; k++, at += EDGE) {
    const p = NODE * from[k], q = NODE * to[k], x = e[at], y = e[at + 1], z = e[at + 2];
    const t = x * (n[p + DIRECTION] - n[q + DIRECTION]) +
      y * (n[p + DIRECTION + 1] - n[q + DIRECTION + 1]) +
      z * (n[p + DIRECTION + 2] - n[q + DIRECTION + 2]);
    n[p + IMAGE] += t * x;
    n[p + IMAGE + 1] += t * y;
    n[p + IMAGE + 2] += t * z;
    n[q + IMAGE] -= t * x;
    n[q + IMAGE + 1] -= t * y;
    n[q + IMAGE + 2] -= t * z;
    product += t * t;
  }
  return product;
}
