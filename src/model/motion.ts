import { indicesWhere } from "../linalg/lists.ts";
import { freeAxes, type Network, onOnePath } from "../network/network.ts";
import type { Likelihood } from "./likelihood.ts";
import { type Equations, keepsWeights, type Purpose, type Term } from "./term.ts";

/** How freely tags change their velocity. */
export interface MotionModel {
  /** At each fix, the variance that a round adds to the velocity along a level axis. */
  readonly processNoise: Float64Array;
  /** The process noise upward, as a share of that. */
  readonly climbing: number;
}

/** In χ²: a change of velocity beyond this is a jump, which ties nothing together. */
const JUMP = 40;

/**
 * A tag keeps its velocity but for white acceleration. Each fix between two others is a bend: the
 * velocity after it less that before, with a variance of its process noise times half the time
 * spanned.
 */
export class MotionTerm implements Term {
  readonly tiesNodes = true;
  /** The model's at first, and then as they are learnt. */
  readonly processNoise: Float64Array;
  climbing: number;
  readonly bends: Int32Array;
  readonly rows: number;
  /**
   * By node: a bend's squared size over its time, and at the last linearization its share of full
   * weight.
   */
  readonly size: Float64Array;
  readonly grip: Float64Array;
  /** By node: the part of `size` that is upward. */
  readonly rise: Float64Array;
  readonly #time: Float64Array;
  readonly #change: Float64Array;
  readonly #factors = new Float64Array(3);
  readonly #free: Uint8Array;

  constructor(
    { count, free, paths }: Network,
    { processNoise, climbing }: MotionModel,
  ) {
    this.processNoise = processNoise.slice();
    this.climbing = climbing;
    this.bends = indicesWhere(count, (node) => onOnePath(paths!, node - 1, node + 1));
    this.rows = this.bends.reduce((sum, node) => sum + freeAxes(free[node]), 0);
    this.size = new Float64Array(count);
    this.rise = new Float64Array(count);
    this.grip = new Float64Array(count).fill(1);
    this.#time = paths!.time;
    this.#free = free;
    this.#change = new Float64Array(3 * count);
  }

  /** How stiffly a bend holds its own node, for a process noise of 1. */
  stiffness(node: number): number {
    return this.#aim(node, 1)[1] ** 2;
  }

  measure(state: Float64Array): number {
    const { size, rise, grip, processNoise, climbing } = this;
    let sum = 0;
    for (const node of this.bends) {
      const factors = this.#aim(node, 1);
      size[node] = 0;
      for (let at = 3 * node; at < 3 * node + 3; at++) {
        const change = factors[0] * (state[at - 3] - state[at]) +
          factors[2] * (state[at + 3] - state[at]);
        this.#change[at] = change;
        if (at % 3 < 2) size[node] += change * change;
        else size[node] += rise[node] = change * change / climbing;
      }
      sum += grip[node] * size[node] / processNoise[node];
    }
    return sum;
  }

  /** A row for each free axis of each bend. */
  linearize(equations: Equations, _: Likelihood, purpose: Purpose): number {
    const { size, grip, processNoise } = this, upward = this.climbing ** -0.5;
    let sum = 0;
    for (const node of this.bends) {
      const square = size[node] / processNoise[node];
      if (!keepsWeights(purpose)) grip[node] = 1 / (1 + (square / JUMP) ** 2);
      const root = Math.sqrt(grip[node] / processNoise[node]), factors = this.#aim(node, root);
      for (let axis = 0, at = 3 * node; axis < 3; axis++, at++) {
        if (!(this.#free[node] >> axis & 1)) continue;
        const own = axis < 2 ? 1 : upward;
        for (let k = 0; k < 3; k++) equations.put(at + 3 * k - 3, own * factors[k]);
        equations.endRow(-own * root * this.#change[at]);
      }
      sum += grip[node] * square;
    }
    return sum;
  }

  cost(): number {
    return this.bends.reduce(
      (sum, node) => sum + JUMP * Math.atan(this.size[node] / this.processNoise[node] / JUMP),
      0,
    );
  }

  /** The bend's factors on its three nodes, times `scale`. */
  #aim(node: number, scale: number): Float64Array {
    const time = this.#time, factors = this.#factors;
    const before = time[node] - time[node - 1], after = time[node + 1] - time[node];
    const root = scale * Math.sqrt(2 / (before + after));
    factors[0] = root / before;
    factors[2] = root / after;
    factors[1] = -factors[0] - factors[2];
    return factors;
  }
}
