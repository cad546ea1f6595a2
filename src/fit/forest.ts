/**
 * The fine half of the preconditioner: the normal matrix with only each node's stiffest edge left
 * off the diagonal. Those edges form a forest, which factors with no fill, and they are the ones
 * that defeat a diagonal preconditioner when noise grows with distance.
 */

import { addOuterPacked, copyPoint, invertPacked, multiplyPacked } from "../linalg/small.ts";
import type { Normal } from "./normal.ts";

export class Forest {
  /** Children before parents. */
  readonly #order: Int32Array;
  readonly #parent: Int32Array;
  /** The edge to the parent, and its slope g. */
  readonly #edge: Int32Array;
  readonly #slope: Float64Array;
  /** The inverse of each node's pivot block S, packed, and S⁻¹g. */
  readonly #inverse: Float64Array;
  readonly #pull: Float64Array;

  constructor(readonly normal: Normal) {
    const { count } = normal.network;
    this.#order = new Int32Array(count);
    this.#parent = new Int32Array(count);
    this.#edge = new Int32Array(count);
    this.#slope = new Float64Array(3 * count);
    this.#inverse = new Float64Array(6 * count);
    this.#pull = new Float64Array(3 * count);
  }

  prepare(sameEdges: boolean): void {
    if (!sameEdges) this.#chooseEdges();
    const { network: { free }, diagonal, ridge, slope } = this.normal;
    const inverse = this.#inverse, g = this.#slope, pull = this.#pull, order = this.#order;
    inverse.set(diagonal);
    for (let k = 0; k < order.length; k++) {
      const node = order[k], p = 3 * node, parent = this.#parent[node];
      invertPacked(inverse, 6 * node, free[node], ridge[node]);
      if (parent < 0) continue;
      copyPoint(g, node, slope, this.#edge[node]);
      multiplyPacked(pull, p, inverse, 6 * node, g[p], g[p + 1], g[p + 2]);
      const relief = g[p] * pull[p] + g[p + 1] * pull[p + 1] + g[p + 2] * pull[p + 2];
      addOuterPacked(inverse, 6 * parent, -relief, g[p], g[p + 1], g[p + 2]);
    }
  }

  #chooseEdges(): void {
    const { network: { count, from, to, free }, slope } = this.normal;
    const parent = this.#parent.fill(-1), order = this.#order;
    const stiffest = new Float64Array(count), chosen = this.#edge;
    for (let e = 0; e < from.length; e++) {
      const p = from[e], q = to[e];
      const stiffness = slope[3 * e] ** 2 + slope[3 * e + 1] ** 2 + slope[3 * e + 2] ** 2;
      if ((stiffness <= stiffest[p] && stiffness <= stiffest[q]) || !free[p] || !free[q]) continue;
      for (let end = 0, node = p; end < 2; end++, node = q) {
        if (stiffness <= stiffest[node]) continue;
        stiffest[node] = stiffness;
        chosen[node] = e;
        parent[node] = p + q - node;
      }
    }
    const waiting = new Int32Array(count);
    for (let node = 0; node < count; node++) {
      // Two nodes that choose each other are the only cycle there can be.
      if (parent[node] >= 0 && parent[parent[node]] === node) parent[node] = -1;
      if (parent[node] < 0) continue;
      waiting[parent[node]]++;
    }
    for (let leaf = 0, done = 0; leaf < count; leaf++) {
      for (let node = leaf; node >= 0 && waiting[node] === 0; node = parent[node]) {
        order[done++] = node;
        waiting[node] = -1;
        if (parent[node] >= 0) waiting[parent[node]]--;
      }
    }
  }

  /** target = M⁻¹b. */
  apply(b: Float64Array, target: Float64Array): void {
    const order = this.#order;
    const parent = this.#parent;
    const g = this.#slope;
    const pull = this.#pull;
    const x = target;
    x.set(b);
    for (let k = 0; k < order.length; k++) {
      const p = 3 * order[k], q = 3 * parent[order[k]];
      if (q >= 0) {
        const t = pull[p] * x[p] + pull[p + 1] * x[p + 1] + pull[p + 2] * x[p + 2];
        x[q] += t * g[p];
        x[q + 1] += t * g[p + 1];
        x[q + 2] += t * g[p + 2];
      }
      multiplyPacked(x, p, this.#inverse, 2 * p, x[p], x[p + 1], x[p + 2]);
    }
    for (let k = order.length - 1; k >= 0; k--) {
      const p = 3 * order[k], q = 3 * parent[order[k]];
      if (q < 0) continue;
      const t = g[p] * x[q] + g[p + 1] * x[q + 1] + g[p + 2] * x[q + 2];
      x[p] += t * pull[p];
      x[p + 1] += t * pull[p + 1];
      x[p + 2] += t * pull[p + 2];
    }
  }

  /** The diagonal blocks of M⁻¹, packed: each node's covariance if its surroundings stood still. */
  inverseBlocks(): Float64Array {
    const blocks = this.#inverse.slice();
    const g = this.#slope;
    const pull = this.#pull;
    const t = new Float64Array(3);
    for (let k = this.#order.length - 1; k >= 0; k--) {
      const node = this.#order[k], p = 3 * node, parent = this.#parent[node];
      if (parent < 0) continue;
      multiplyPacked(t, 0, blocks, 6 * parent, g[p], g[p + 1], g[p + 2]);
      const passed = t[0] * g[p] + t[1] * g[p + 1] + t[2] * g[p + 2];
      addOuterPacked(blocks, 6 * node, passed, pull[p], pull[p + 1], pull[p + 2]);
    }
    return blocks;
  }
}
