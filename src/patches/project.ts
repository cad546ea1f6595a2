/** From a patch's Gram matrix to points: its leading eigenvectors. */

import { backend } from "../linalg/backend.ts";
import { sum } from "../linalg/vector.ts";
import type { Dim } from "../network/types.ts";

/** The iteration ends when no axis gains this share of its variance, or else gives way to LAPACK. */
const SETTLED = 1e-3, MOST_ROUNDS = 15;

/** `gram` is given by its lower triangle, and is overwritten. */
export function project(gram: Float64Array, count: number, dim: Dim, unit: number): Float64Array {
  centre(gram, count);
  const axes = iteratedAxes(gram, count, dim) ?? exactAxes(gram, count, dim);
  const points = new Float64Array(3 * count);
  for (let axis = 0; axis < dim; axis++) {
    for (let node = 0; node < count; node++) {
      points[3 * node + axis] = unit * axes[node + axis * count];
    }
  }
  return points;
}

/** Fills the upper triangle too. */
function centre(gram: Float64Array, count: number): void {
  const mean = new Float64Array(count);
  for (let j = 0; j < count; j++) {
    let total = gram[j * (count + 1)];
    for (let i = j + 1; i < count; i++) {
      total += gram[i + j * count];
      mean[i] += gram[i + j * count];
    }
    mean[j] = (mean[j] + total) / count;
  }
  const overall = sum(mean) / count;
  for (let j = 0; j < count; j++) {
    for (let i = j; i < count; i++) {
      gram[j + i * count] = gram[i + j * count] += overall - mean[i] - mean[j];
    }
  }
}

export function exactAxes(gram: Float64Array, count: number, dim: Dim): Float64Array {
  const values = new Float64Array(dim), vectors = new Float64Array(count * dim);
  backend().kernels.eigen(count, gram, count - dim, dim, values, vectors, 1e-6);
  return vectors.map((entry, at) => entry * Math.sqrt(Math.max(0, values[at / count | 0])));
}

/**
 * Subspace iteration, from the nodes that lie farthest out. Each axis is the image of its guess v
 * under what the earlier axes leave of G, over √(vᵀGv). Null where a negative eigenvalue leads.
 */
export function iteratedAxes(gram: Float64Array, count: number, dim: Dim): Float64Array | null {
  const axes = new Float64Array(count * dim), guess = new Float64Array(count);
  const variances = [0.5, 0.5, 0.5];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    let isSettled = round > 0;
    for (let axis = 0, at = 0; axis < dim; axis++, at += count) {
      if (round === 0) guess.fill(0)[farthest(gram, axes, count, axis)] = 1;
      else for (let i = 0; i < count; i++) guess[i] = axes[at + i];
      multiply(gram, guess, axes, at);
      for (let earlier = 0; earlier < at; earlier += count) {
        const along = product(axes, earlier, guess);
        for (let i = 0; i < count; i++) axes[at + i] -= along * axes[earlier + i];
      }
      const factor = 1 / Math.sqrt(product(axes, at, guess));
      if (!(factor < Infinity)) return null;
      let variance = 0;
      for (let i = 0; i < count; i++) variance += (axes[at + i] *= factor) ** 2;
      // The first axes may trade variance for ever without changing the space that they span.
      const before = variances[axis];
      variances[axis] = variance + (axis > 0 ? variances[axis - 1] : 0);
      if (axis === dim - 1) isSettled &&= Math.abs(variances[axis] - before) < SETTLED * variance;
    }
    if (isSettled) return axes;
  }
  return null;
}

/** target (at `at`) = gram × vector, by pairs of columns, which share their loads. */
function multiply(
  gram: Float64Array,
  vector: Float64Array,
  target: Float64Array,
  at: number,
): void {
  const count = vector.length;
  for (let j = 0; j < count; j += 2) {
    const next = Math.min(j + 1, count - 1);
    let first = 0, second = 0;
    for (let i = 0, p = j * count, q = next * count; i < count; i++) {
      first += gram[p + i | 0] * vector[i];
      second += gram[q + i | 0] * vector[i];
    }
    target[at + j] = first;
    target[at + next] = second;
  }
}

function product(matrix: Float64Array, at: number, vector: Float64Array): number {
  let total = 0;
  for (let i = 0; i < vector.length; i++) total += matrix[at + i] * vector[i];
  return total;
}

/** From the span of the first `taken` axes. */
function farthest(gram: Float64Array, axes: Float64Array, count: number, taken: number): number {
  let best = 0, most = -Infinity;
  for (let node = 0; node < count; node++) {
    let square = gram[node * (count + 1)];
    for (let axis = 0; axis < taken; axis++) square -= axes[node + axis * count] ** 2;
    if (square > most) {
      best = node;
      most = square;
    }
  }
  return best;
}
