/**
 * Ranges to flat anchors tell the square of a tag's height, whose slope vanishes in their plane.
 */

import { heightOver, type Shape } from "../linalg/rigid.ts";
import { addOuterPacked, multiplyPacked } from "../linalg/small.ts";
import type { Dim } from "../network/types.ts";
import type { Fit } from "./fit.ts";

/** The plane of flat anchors, and the nodes that have ranges to nothing else. */
export interface Flat {
  plane: Shape;
  dim: Dim;
  hanging: Int32Array;
}

export function normalOf({ plane, dim }: Flat): Float64Array {
  return plane.axes.subarray(3 * (dim - 1), 3 * dim);
}

/** The squared height, 2σd, that changes one of a node's ranges d by its error σ. */
export function leastSquareSeen(fit: Fit, node: number): number {
  const { length, likelihood, terms: { lasting }, network: { graph: { start, edge } } } = fit;
  let least = Infinity;
  for (let at = start[node]; at < start[node + 1]; at++) {
    const e = edge[at],
      variance = likelihood.variance(e, length[e]) + (lasting?.process.size ?? 0) ** 2;
    least = Math.min(least, 2 * Math.sqrt(variance) * length[e]);
  }
  return least;
}

/**
 * Runs `use` with the slopes as they are a little off the plane: a height h counts as √(h² + 2σd).
 * Near the plane the true slopes would give errors of any size. The lengths stay as measured.
 */
export function offThePlane<T>(fit: Fit, flat: Flat | null, use: () => T): T {
  if (!flat) return use();
  const { points, network: { free } } = fit, kept = points.slice(), normal = normalOf(flat);
  for (const node of flat.hanging) {
    const height = heightOver(flat.plane, flat.dim, points, node);
    const lifted = Math.sqrt(height * height + leastSquareSeen(fit, node));
    const rise = (height < 0 ? -lifted : lifted) - height;
    for (let axis = 0; axis < flat.dim; axis++) {
      if (free[node] >> axis & 1) points[3 * node + axis] += rise * normal[axis];
    }
  }
  try {
    return use();
  } finally {
    points.set(kept);
  }
}

/**
 * Takes covariances that were found off the plane back to the true heights. They tell the error δ
 * of h², which is δ/2h in h far from the plane, and √δ in it.
 */
export function backToThePlane(fit: Fit, flat: Flat, blocks: Float64Array): void {
  const [x, y, z] = normalOf(flat), along = new Float64Array(3);
  for (const node of flat.hanging) {
    const square = heightOver(flat.plane, flat.dim, fit.points, node) ** 2;
    const lifted = Math.sqrt(square + leastSquareSeen(fit, node));
    multiplyPacked(along, 0, blocks, 6 * node, x, y, z);
    const variance = x * along[0] + y * along[1] + z * along[2];
    const growth = lifted / Math.sqrt(square + lifted * Math.sqrt(variance) / 2) - 1;
    if (!(variance > 0 && variance < Infinity)) continue;
    // The block is a part that is level and a·aᵀ/variance, of which only a's height changes.
    const [a, b, c] = along, rise = growth * variance;
    addOuterPacked(blocks, 6 * node, -1 / variance, a, b, c);
    addOuterPacked(blocks, 6 * node, 1 / variance, a + rise * x, b + rise * y, c + rise * z);
  }
}
