/** The passes over all edges that fill the normal equations and multiply by them. */

import { enterStripe } from "../network/stripes.ts";
import type { Dim } from "../network/types.ts";
import type { Task } from "../parallel/task.ts";

/** The row of edge e is gₑ = rise[e]·(at[from] − at[to]) at `from`, and −gₑ at `to`. */
export interface Rows {
  dim: Dim;
  from: Int32Array;
  to: Int32Array;
  stripes: Int32Array;
  /** The points at which the equations were last filled. */
  at: Float64Array;
  /** √weight over the length. */
  rise: Float64Array;
}

type Filling = { rows: Rows } & Record<"weight" | "pull" | "diagonal" | "gradient", Float64Array>;

/** Sets the rows, and adds gₑgₑᵀ and gₑ·pull at both ends. Counts the edges of no length. */
export const ADD_ROWS: Task<Filling> = {
  name: "add rows",
  work({ rows, weight, pull, diagonal, gradient }, chunk): number {
    const { dim, from, to, stripes, at, rise } = rows, stripe = enterStripe(stripes, chunk);
    const first = stripes[stripe], end = stripes[stripe + 1];
    let coincident = 0;
    for (let e = first; e < end; e++) {
      const p = 3 * from[e], q = 3 * to[e], a = 2 * p, b = 2 * q, t = pull[e];
      let x = at[p] - at[q], y = at[p + 1] - at[q + 1], z = at[p + 2] - at[q + 2];
      const square = x * x + y * y + z * z;
      if (square === 0) coincident++;
      const factor = rise[e] = square === 0 ? 0 : Math.sqrt(weight[e] / square);
      x *= factor;
      y *= factor;
      const xx = x * x, xy = x * y, yy = y * y;
      diagonal[a] += xx;
      diagonal[a + 1] += xy;
      diagonal[a + 3] += yy;
      diagonal[b] += xx;
      diagonal[b + 1] += xy;
      diagonal[b + 3] += yy;
      gradient[p] += t * x;
      gradient[p + 1] += t * y;
      gradient[q] -= t * x;
      gradient[q + 1] -= t * y;
      if (dim === 2) continue;
      z *= factor;
      const xz = x * z, yz = y * z, zz = z * z;
      diagonal[a + 2] += xz;
      diagonal[a + 4] += yz;
      diagonal[a + 5] += zz;
      diagonal[b + 2] += xz;
      diagonal[b + 4] += yz;
      diagonal[b + 5] += zz;
      gradient[p + 2] += t * z;
      gradient[q + 2] -= t * z;
    }
    return coincident;
  },
};

/** target += Σ gₑ(gₑ·v), and returns Σ (gₑ·v)². Fastest when edges are sorted by `from`. */
export const MULTIPLY: Task<{ rows: Rows; v: Float64Array; target: Float64Array }> = {
  name: "multiply",
  work({ rows, v, target }, chunk): number {
    const { stripes } = rows, stripe = enterStripe(stripes, chunk);
    const multiply = rows.dim === 2 ? multiplyInPlane : multiplyInSpace;
    return multiply(rows, v, target, stripes[stripe], stripes[stripe + 1]);
  },
};

function multiplyInPlane(
  { from, to, at, rise }: Rows,
  v: Float64Array,
  target: Float64Array,
  e: number,
  end: number,
): number {
  let energy = 0;
  while (e < end) {
    const node = from[e], p = 3 * node, px = at[p], py = at[p + 1], vx = v[p], vy = v[p + 1];
    let sumX = 0, sumY = 0;
    for (; e < end && from[e] === node; e++) {
      const q = 3 * to[e] | 0, x = px - at[q], y = py - at[q + 1], factor = rise[e];
      const stretch = factor * (x * (vx - v[q]) + y * (vy - v[q + 1])), t = factor * stretch;
      energy += stretch * stretch;
      sumX += t * x;
      sumY += t * y;
      target[q] -= t * x;
      target[q + 1] -= t * y;
    }
    target[p] += sumX;
    target[p + 1] += sumY;
  }
  return energy;
}

function multiplyInSpace(
  { from, to, at, rise }: Rows,
  v: Float64Array,
  target: Float64Array,
  e: number,
  end: number,
): number {
  let energy = 0;
  while (e < end) {
    const node = from[e], p = 3 * node, vx = v[p], vy = v[p + 1], vz = v[p + 2];
    const px = at[p], py = at[p + 1], pz = at[p + 2];
    let sumX = 0, sumY = 0, sumZ = 0;
    for (; e < end && from[e] === node; e++) {
      const q = 3 * to[e] | 0,
        x = px - at[q],
        y = py - at[q + 1],
        z = pz - at[q + 2],
        factor = rise[e];
      const stretch = factor * (x * (vx - v[q]) + y * (vy - v[q + 1]) + z * (vz - v[q + 2]));
      const t = factor * stretch;
      energy += stretch * stretch;
      sumX += t * x;
      sumY += t * y;
      sumZ += t * z;
      target[q] -= t * x;
      target[q + 1] -= t * y;
      target[q + 2] -= t * z;
    }
    target[p] += sumX;
    target[p + 1] += sumY;
    target[p + 2] += sumZ;
  }
  return energy;
}

/** The share of its nodes' weakest stiffness from which an edge's tension counts. */
const TAUT = 0.3;

type Pulling = { rows: Rows; taut: Uint8Array } & Record<"pull" | "yielding", Float64Array>;

/** Marks and counts the edges whose tension, −pull·rise, rivals their nodes' other stiffness. */
export const FIND_TAUT: Task<Pulling> = {
  name: "find taut edges",
  work({ rows: { from, to, stripes, rise }, pull, yielding, taut }, chunk): number {
    let found = 0;
    for (let e = stripes[chunk], end = stripes[chunk + 1]; e < end; e++) {
      if (-pull[e] * rise[e] * (yielding[from[e]] + yielding[to[e]]) >= TAUT) found += taut[e] = 1;
    }
    return found;
  },
};

export const TASKS = [ADD_ROWS, MULTIPLY, FIND_TAUT];
