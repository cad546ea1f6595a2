/** The passes over all edges that fill the normal equations and multiply by them. */

import { addOuterPacked, invertPacked } from "../linalg/small.ts";
import { Random } from "../network/random.ts";
import { enterStripe, NODES_A_CHUNK } from "../network/stripes.ts";
import type { Dim } from "../network/types.ts";
import type { Task } from "../parallel/task.ts";

/** The row of edge e is gₑ = rise[e]·(at[from] − at[to]) at `from`, and −gₑ at `to`. */
export interface EdgeRows {
  dim: Dim;
  from: Int32Array;
  to: Int32Array;
  stripes: Int32Array;
  /** The points at which the equations were last filled. */
  at: Float64Array;
  /** √weight over the length. */
  rise: Float64Array;
}

type Filling =
  & { rows: EdgeRows }
  & Record<"weight" | "whitened" | "diagonal" | "gradient", Float64Array>;

/** Sets the rows, and adds gₑgₑᵀ and gₑ·whitened at both ends. Counts the edges of no length. */
export const ADD_ROWS: Task<Filling> = {
  name: "add rows",
  work(filling, chunk): number {
    const { dim, stripes } = filling.rows, stripe = enterStripe(stripes, chunk);
    return (dim === 2 ? fillInPlane : fillInSpace)(filling, stripes[stripe], stripes[stripe + 1]);
  },
};

function fillInPlane(
  { rows: { from, to, at, rise }, weight, whitened, diagonal, gradient }: Filling,
  e: number,
  end: number,
): number {
  let coincident = 0;
  while (e < end) {
    const node = from[e], p = 3 * node, px = at[p], py = at[p + 1];
    let xx = 0, xy = 0, yy = 0, sumX = 0, sumY = 0;
    for (; e < end && from[e] === node; e++) {
      const q = 3 * to[e] | 0, b = q << 1, x = px - at[q], y = py - at[q + 1];
      const square = x * x + y * y;
      if (square === 0) coincident++;
      const stiffness = square === 0 ? 0 : weight[e] / square;
      const t = whitened[e] * (rise[e] = Math.sqrt(stiffness)),
        sx = stiffness * x,
        sy = stiffness * y;
      xx += sx * x;
      xy += sx * y;
      yy += sy * y;
      sumX += t * x;
      sumY += t * y;
      diagonal[b] += sx * x;
      diagonal[b + 1] += sx * y;
      diagonal[b + 3] += sy * y;
      gradient[q] -= t * x;
      gradient[q + 1] -= t * y;
    }
    diagonal[2 * p] += xx;
    diagonal[2 * p + 1] += xy;
    diagonal[2 * p + 3] += yy;
    gradient[p] += sumX;
    gradient[p + 1] += sumY;
  }
  return coincident;
}

function fillInSpace(
  { rows: { from, to, at, rise }, weight, whitened, diagonal, gradient }: Filling,
  e: number,
  end: number,
): number {
  let coincident = 0;
  for (; e < end; e++) {
    const p = 3 * from[e], q = 3 * to[e];
    const x = at[p] - at[q], y = at[p + 1] - at[q + 1], z = at[p + 2] - at[q + 2];
    const square = x * x + y * y + z * z;
    if (square === 0) coincident++;
    const stiffness = square === 0 ? 0 : weight[e] / square;
    const t = whitened[e] * (rise[e] = Math.sqrt(stiffness));
    addOuterPacked(diagonal, 2 * p, stiffness, x, y, z);
    addOuterPacked(diagonal, 2 * q, stiffness, x, y, z);
    gradient[p] += t * x;
    gradient[p + 1] += t * y;
    gradient[p + 2] += t * z;
    gradient[q] -= t * x;
    gradient[q + 1] -= t * y;
    gradient[q + 2] -= t * z;
  }
  return coincident;
}

/** target += Σ gₑ(gₑ·v), and returns Σ (gₑ·v)². Fastest when edges are sorted by `from`. */
export const MULTIPLY: Task<{ rows: EdgeRows; v: Float64Array; target: Float64Array }> = {
  name: "multiply",
  work({ rows, v, target }, chunk): number {
    const { stripes } = rows, stripe = enterStripe(stripes, chunk);
    const multiply = rows.dim === 2 ? multiplyInPlane : multiplyInSpace;
    return multiply(rows, v, target, stripes[stripe], stripes[stripe + 1]);
  },
};

function multiplyInPlane(
  { from, to, at, rise }: EdgeRows,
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
  { from, to, at, rise }: EdgeRows,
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

/** target += Σ ±gₑ, with signs drawn for each stripe. */
export const SHAKE: Task<{ rows: EdgeRows; target: Float64Array }> = {
  name: "shake",
  work({ rows: { from, to, stripes, at, rise }, target }, chunk): void {
    const stripe = enterStripe(stripes, chunk), random = new Random(1 + stripe);
    const first = stripes[stripe], end = stripes[stripe + 1];
    for (let e = first, bits = 0; e < end; e++, bits >>= 1) {
      if ((e - first & 15) === 0) bits = random.below(2 ** 16);
      const t = (2 * (bits & 1) - 1) * rise[e];
      for (let p = 3 * from[e], q = 3 * to[e], end = p + 3; p < end; p++, q++) {
        const force = t * (at[p] - at[q]);
        target[p] += force;
        target[q] -= force;
      }
    }
  },
};

const inverse = new Float64Array(6);

/** How far each node gives way by itself: the trace of its block's inverse. */
export const FIND_YIELDING: Task<
  { free: Uint8Array } & Record<"diagonal" | "yielding", Float64Array>
> = {
  name: "find how nodes yield",
  work({ diagonal, free, yielding }, chunk): void {
    const end = Math.min(yielding.length, NODES_A_CHUNK * (chunk + 1));
    for (let node = NODES_A_CHUNK * chunk; node < end; node++) {
      for (let k = 0; k < 6; k++) inverse[k] = diagonal[6 * node + k];
      invertPacked(inverse, 0, free[node], 1e-9 * (inverse[0] + inverse[3] + inverse[5]) + 1e-300);
      yielding[node] = inverse[0] + inverse[3] + inverse[5];
    }
  },
};

/** The share of its nodes' weakest stiffness from which an edge's tension counts. */
const TAUT = 0.3;

type Tensioning =
  & { rows: EdgeRows; taut: Uint8Array }
  & Record<"whitened" | "yielding", Float64Array>;

/**
 * Marks and counts the edges whose tension, −whitened·rise, rivals their nodes' other stiffness.
 */
export const FIND_TAUT: Task<Tensioning> = {
  name: "find taut edges",
  work({ rows: { from, to, stripes, rise }, whitened, yielding, taut }, chunk): number {
    let found = 0;
    for (let e = stripes[chunk], end = stripes[chunk + 1]; e < end; e++) {
      if (-whitened[e] * rise[e] * (yielding[from[e]] + yielding[to[e]]) >= TAUT) {
        found += taut[e] = 1;
      }
    }
    return found;
  },
};

export const TASKS = [ADD_ROWS, MULTIPLY, SHAKE, FIND_YIELDING, FIND_TAUT];
