/** The normal equations of one Gauss-Newton step, kept edge by edge. */

import { addOuterPacked } from "../linalg/small.ts";
import type { Network } from "../network/network.ts";

/** N = Σ gₑgₑᵀ + damping, where gₑ is `slope` at one end of edge e and minus that at the other. */
export class Normal {
  /** √weight times the unit vector from `to` to `from`; three numbers an edge. */
  readonly slope: Float64Array;
  /** Each node's own block of Σ gₑgₑᵀ, packed in six numbers. */
  readonly diagonal: Float64Array;
  /** What is added to each node's diagonal. */
  readonly ridge: Float64Array;

  /** `spare` is an array for the slopes, to save memory on a large network. */
  constructor(readonly network: Network, readonly points: Float64Array, spare?: Float64Array) {
    this.slope = spare ?? new Float64Array(3 * network.from.length);
    this.diagonal = new Float64Array(6 * network.count);
    this.ridge = new Float64Array(network.count);
  }

  /** Linearizes at the current points. */
  update(weight: Float64Array): void {
    const { from, to } = this.network, { points, slope, diagonal } = this;
    diagonal.fill(0);
    for (let e = 0; e < from.length; e++) {
      const p = 3 * from[e], q = 3 * to[e];
      let x = points[p] - points[q],
        y = points[p + 1] - points[q + 1],
        z = points[p + 2] - points[q + 2];
      // Nodes at one spot may part in any direction.
      if (x === 0 && y === 0 && z === 0) [x, y] = [Math.cos(e), Math.sin(e)];
      const factor = Math.sqrt(weight[e] / (x * x + y * y + z * z));
      slope[3 * e] = x *= factor;
      slope[3 * e + 1] = y *= factor;
      slope[3 * e + 2] = z *= factor;
      addOuterPacked(diagonal, 2 * p, 1, x, y, z);
      addOuterPacked(diagonal, 2 * q, 1, x, y, z);
    }
  }

  /** Marquardt's damping: a share of each node's own stiffness. */
  damp(share: number): void {
    const { diagonal, ridge } = this;
    for (let node = 0; node < ridge.length; node++) {
      ridge[node] = share *
        (diagonal[6 * node] + diagonal[6 * node + 3] + diagonal[6 * node + 5] || 1);
    }
  }

  /** target = Σ gₑ·amount[e]. */
  spread(amount: Float64Array, target: Float64Array): void {
    const { from, to } = this.network, { slope } = this;
    target.fill(0);
    for (let e = 0; e < from.length; e++) {
      const p = 3 * from[e], q = 3 * to[e], t = amount[e];
      const x = t * slope[3 * e], y = t * slope[3 * e + 1], z = t * slope[3 * e + 2];
      target[p] += x;
      target[p + 1] += y;
      target[p + 2] += z;
      target[q] -= x;
      target[q + 1] -= y;
      target[q + 2] -= z;
    }
  }

  /** target = N·v, on known coordinates too. Fastest when edges are sorted by `from`. */
  multiply(v: Float64Array, target: Float64Array): void {
    const { from, to } = this.network, { slope, ridge } = this;
    for (let node = 0; node < ridge.length; node++) {
      for (let k = 3 * node; k < 3 * node + 3; k++) target[k] = ridge[node] * v[k];
    }
    for (let e = 0; e < from.length;) {
      const node = from[e], p = 3 * node, vx = v[p], vy = v[p + 1], vz = v[p + 2];
      let sumX = 0, sumY = 0, sumZ = 0;
      for (; e < from.length && from[e] === node; e++) {
        const q = 3 * to[e], x = slope[3 * e], y = slope[3 * e + 1], z = slope[3 * e + 2];
        const t = x * (vx - v[q]) + y * (vy - v[q + 1]) + z * (vz - v[q + 2]);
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
  }
}

/** Solves the normal equations for the unknown coordinates; the known ones come out as 0. */
export interface NormalSolver {
  /** After the equations have changed. False if they have no solution. */
  prepare(): boolean;
  /** Replaces b by N⁻¹b. False if an iteration fell short of the relative `tolerance`. */
  solve(b: Float64Array, tolerance: number): boolean;
}
