import { indicesWhere } from "../linalg/lists.ts";
import { freeAxes, type Network, onOnePath, type Paths } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";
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
export const JUMP = 40;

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
  isHolding = false;
  readonly bends: Int32Array;
  readonly rows: number = 0;
  /**
   * By node: a bend's squared size over its time, and at the last linearization its share of full
   * weight.
   */
  readonly size: Float64Array;
  readonly grip: Float64Array;
  /** By node: the part of `size` that is upward. */
  readonly rise: Float64Array;
  /** By node: a bend's factors on the fixes before and after it. */
  readonly #back: Float64Array;
  readonly #ahead: Float64Array;
  readonly #change: Float64Array;
  readonly #free: Uint8Array;

  constructor(network: Network, { processNoise, climbing }: MotionModel) {
    const { count, free, paths } = network, { time } = paths!, team = scratchOf(network);
    this.processNoise = team.copy(processNoise);
    this.climbing = climbing;
    this.bends = indicesWhere(count, (node) => isBend(paths!, node), team);
    this.size = team.floats(count);
    this.rise = team.floats(count);
    this.grip = team.floats(count);
    this.#back = team.floats(count);
    this.#ahead = team.floats(count);
    this.#change = team.floats(3 * count);
    this.#free = free;
    for (let node = 0; node < count; node++) {
      this.grip[node] = 1;
      if (!isBend(paths!, node)) continue;
      const before = time[node] - time[node - 1], after = time[node + 1] - time[node];
      const root = Math.sqrt(2 / (before + after));
      this.#back[node] = root / before;
      this.#ahead[node] = root / after;
      this.rows += freeAxes(free[node]);
    }
  }

  /** How stiffly a bend holds its own node, for a process noise of 1. */
  stiffness(node: number): number {
    return (this.#back[node] + this.#ahead[node]) ** 2;
  }

  measure(state: Float64Array): number {
    const { bends, size, rise, grip, processNoise, climbing } = this, change = this.#change;
    let sum = 0;
    for (let k = 0; k < bends.length; k++) {
      const node = bends[k], p = 3 * node, back = this.#back[node], ahead = this.#ahead[node];
      for (let at = p; at < p + 3; at++) {
        change[at] = back * (state[at - 3] - state[at]) + ahead * (state[at + 3] - state[at]);
      }
      rise[node] = change[p + 2] * change[p + 2] / climbing;
      size[node] = change[p] * change[p] + change[p + 1] * change[p + 1] + rise[node];
      sum += grip[node] * size[node] / processNoise[node];
    }
    return sum;
  }

  /** The bends that are jumps now tie nothing, and the others tie in full, while `isHolding`. */
  holdJumps(): void {
    const { bends, size, grip, processNoise } = this;
    for (const node of bends) grip[node] = Number(size[node] < JUMP * processNoise[node]);
    this.isHolding = true;
  }

  /** A row for each free axis of each bend. */
  linearize(equations: Equations, _: Likelihood, purpose: Purpose): number {
    const { bends, size, grip, processNoise } = this, upward = 1 / Math.sqrt(this.climbing);
    const reweights = !keepsWeights(purpose) && !this.isHolding;
    let sum = 0;
    for (let k = 0; k < bends.length; k++) {
      const node = bends[k], back = this.#back[node], ahead = this.#ahead[node];
      const square = size[node] / processNoise[node];
      if (reweights) grip[node] = 1 / (1 + square * square / (JUMP * JUMP));
      const level = Math.sqrt(grip[node] / processNoise[node]);
      for (let axis = 0, at = 3 * node; axis < 3; axis++, at++) {
        if (!(this.#free[node] >> axis & 1)) continue;
        const root = axis < 2 ? level : level * upward;
        equations.put(at - 3, root * back);
        equations.put(at, -root * (back + ahead));
        equations.put(at + 3, root * ahead);
        equations.endRow(-root * this.#change[at]);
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
}

function isBend(paths: Paths, node: number): boolean {
  return node > 0 && node + 1 < paths.tag.length && onOnePath(paths, node - 1, node + 1);
}
