/** The normal equations of one Gauss-Newton step, kept edge by edge. */

import { IntBuffer } from "../linalg/lists.ts";
import { addOuterPacked, invertPacked, PACKED } from "../linalg/small.ts";
import type { Equations } from "../model/term.ts";
import type { Network } from "../network/network.ts";

/** The share of its nodes' weakest stiffness from which an edge's tension counts. */
const TAUT = 0.3;

/** N = Σ gₑgₑᵀ + damping, where gₑ is `slope` at one end of edge e and minus that at the other. */
export class Normal implements Equations {
  /** √weight times the unit vector from `to` to `from`; three numbers an edge. */
  readonly slope: Float64Array;
  /** Each node's own block of Σ gₑgₑᵀ, packed in six numbers. */
  readonly diagonal: Float64Array;
  /** What is added to each node's diagonal. */
  readonly ridge: Float64Array;
  /** The stiffness in every direction of the few edges that are `taut`, and 0 for the others. */
  readonly tension: Float32Array;
  /** Jᵀ × the pulls, laid out as the state. */
  readonly gradient: Float64Array;
  /** For each parameter, its column of the whole matrix: beside the points, and in the corner. */
  readonly border: Float64Array[];
  readonly corner: Float64Array;
  /** The stiffness of single coordinates, by their place in the state. */
  readonly springs = new Map<number, number>();
  /** With paths: the entries, alike on all axes, between each node and the next two. */
  readonly band: Float64Array;
  readonly #taut = new IntBuffer();
  #pull: Float64Array = new Float64Array(0);

  /** `spare` is an array for the slopes, to save memory on a large network. */
  constructor(
    readonly network: Network,
    readonly points: Float64Array,
    readonly parameters: number,
    spare?: Float64Array,
  ) {
    this.slope = spare ?? new Float64Array(3 * network.from.length);
    this.diagonal = new Float64Array(6 * network.count);
    this.tension = new Float32Array(network.from.length);
    this.ridge = new Float64Array(network.count);
    this.band = new Float64Array(network.paths ? 2 * network.count : 0);
    this.gradient = new Float64Array(points.length + parameters);
    this.border = Array.from({ length: parameters }, () => new Float64Array(points.length));
    this.corner = new Float64Array(parameters * parameters);
  }

  clear(): void {
    for (const part of [this.diagonal, this.gradient, this.corner, ...this.border]) part.fill(0);
    for (const e of this.#taut.toArray()) this.tension[e] = 0;
    this.#taut.length = 0;
    this.springs.clear();
    this.band.fill(0);
  }

  addLengths(weight: Float64Array, pull: Float64Array): void {
    const { from, to } = this.network;
    const { points, slope, diagonal, gradient } = this;
    for (let e = 0; e < from.length; e++) {
      const p = 3 * from[e], q = 3 * to[e];
      let x = points[p] - points[q];
      let y = points[p + 1] - points[q + 1];
      let z = points[p + 2] - points[q + 2];
      // Nodes at one spot may part in any direction.
      if (x === 0 && y === 0 && z === 0) [x, y] = [Math.cos(e), Math.sin(e)];
      const factor = Math.sqrt(weight[e] / (x * x + y * y + z * z));
      slope[3 * e] = x *= factor;
      slope[3 * e + 1] = y *= factor;
      slope[3 * e + 2] = z *= factor;
      addOuterPacked(diagonal, 2 * p, 1, x, y, z);
      addOuterPacked(diagonal, 2 * q, 1, x, y, z);
      const t = pull[e];
      gradient[p] += t * x;
      gradient[p + 1] += t * y;
      gradient[p + 2] += t * z;
      gradient[q] -= t * x;
      gradient[q + 1] -= t * y;
      gradient[q + 2] -= t * z;
    }
    this.#pull = pull;
  }

  addSlopes(e: number, parameters: Int32Array, slopes: Float64Array, count: number): void {
    const p = 3 * this.network.from[e], q = 3 * this.network.to[e];
    for (let k = 0; k < count; k++) {
      const j = parameters[k], column = this.border[j];
      for (let axis = 0; axis < 3; axis++) {
        column[p + axis] += slopes[k] * this.slope[3 * e + axis];
        column[q + axis] -= slopes[k] * this.slope[3 * e + axis];
      }
      for (let i = 0; i < count; i++) {
        this.corner[parameters[i] + j * this.parameters] += slopes[i] * slopes[k];
      }
      this.gradient[this.points.length + j] += slopes[k] * this.#pull[e];
    }
  }

  addCoordinate(at: number, weight: number, pull: number): void {
    this.springs.set(at, weight);
    this.diagonal[2 * (at - at % 3) + PACKED[4 * (at % 3)]] += weight;
    this.gradient[at] += Math.sqrt(weight) * pull;
  }

  addBend(node: number, factors: Float64Array, pulls: Float64Array): void {
    const { band, diagonal, gradient } = this;
    for (let k = 0, p = 3 * node - 3; k < 3; k++, p += 3) {
      for (let axis = 0; axis < 3; axis++) {
        diagonal[2 * p + PACKED[4 * axis]] += factors[k] * factors[k];
        gradient[p + axis] += factors[k] * pulls[axis];
      }
    }
    band[2 * node - 2] += factors[0] * factors[1];
    band[2 * node - 1] += factors[0] * factors[2];
    band[2 * node] += factors[1] * factors[2];
  }

  /**
   * An edge stretched by a force f also resists sideways, by f/length, which Gauss-Newton ignores.
   * Where that rivals a node's other stiffness, as on very short edges, its steps would swing ever
   * wider. Adding it everywhere would stiffen the whole network against bending.
   */
  addTension(length: Float64Array, weight: Float64Array): void {
    const { from, to, free, count } = this.network;
    const { diagonal, tension } = this;
    const pull = this.#pull;
    // `ridge` is free until `damp` sets it.
    const yielding = this.ridge, inverse = new Float64Array(6);
    for (let node = 0; node < count; node++) {
      for (let k = 0; k < 6; k++) inverse[k] = diagonal[6 * node + k];
      invertPacked(inverse, 0, free[node], 1e-9 * (inverse[0] + inverse[3] + inverse[5]) + 1e-300);
      yielding[node] = inverse[0] + inverse[3] + inverse[5];
    }
    for (let e = 0; e < from.length; e++) {
      const p = from[e];
      const q = to[e];
      const give = pull[e] * (yielding[p] + yielding[q]);
      if (pull[e] >= 0 || give * give * weight[e] < (TAUT * length[e]) ** 2) continue;
      tension[e] = -pull[e] * Math.sqrt(weight[e]) / length[e];
      this.#taut.push(e);
      for (let axis = 0; axis < 3; axis++) {
        diagonal[6 * p + PACKED[4 * axis]] += tension[e];
        diagonal[6 * q + PACKED[4 * axis]] += tension[e];
      }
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

  /** target += Σ gₑ·amount[e]. */
  spread(amount: Float64Array, target: Float64Array): void {
    const { from, to } = this.network;
    const { slope } = this;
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

  /** target = N·v, on known coordinates too, but without the `band`. Fastest when edges are sorted by `from`. */
  multiply(v: Float64Array, target: Float64Array): void {
    const { from, to } = this.network;
    const { slope, ridge } = this;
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
    for (const [at, weight] of this.springs) target[at] += weight * v[at];
    for (let k = 0; k < this.#taut.length; k++) {
      const e = this.#taut.items[k];
      for (let p = 3 * from[e], q = 3 * to[e], end = p + 3; p < end; p++, q++) {
        const force = this.tension[e] * (v[p] - v[q]);
        target[p] += force;
        target[q] -= force;
      }
    }
  }
}

/** Solves the normal equations for the unknown coordinates; the known ones come out as 0. */
export interface NormalSolver {
  /** After the equations have changed, perhaps only `slightly`. False if they have no solution. */
  prepare(slightly?: boolean): boolean;
  /** Replaces b by N⁻¹b. False if an iteration fell short of the relative `tolerance`. */
  solve(b: Float64Array, tolerance: number): boolean;
}
