/** Positions being fitted to a network's ranges, by reweighted Levenberg-Marquardt. */

import { separation } from "../linalg/small.ts";
import { freeAxes, type Network } from "../network/network.ts";
import { DirectSolver, normalTree } from "./direct.ts";
import { IterativeSolver } from "./iterative.ts";
import type { Noise } from "./noise.ts";
import { Normal, type NormalSolver } from "./normal.ts";
import { modeCount } from "./rigid_modes.ts";

export interface Descent {
  iterations: number;
  /** Stop when a step gains less than this much χ² for each unknown. */
  tolerance: number;
  /** Called before each step, and may change the noise model. */
  beforeStep?: (iteration: number) => void;
}

/** Up to this many edges, spare steps and trial fits cost nothing to speak of. */
export const SMALL = 2000;

const LEAST_DAMPING = 1e-11;
/** Flops of factoring that cost as much, for each edge, as conjugate gradients would. */
const DIRECT_FLOPS_AN_EDGE = 2500;

export class Fit {
  readonly network: Network;
  /** Each edge's fitted length, and its weight at the last linearization. */
  readonly length: Float64Array;
  readonly weight: Float64Array;
  readonly normal: Normal;
  readonly #pull: Float64Array;
  readonly #step: Float64Array;
  readonly #before: Float64Array;
  #solver: NormalSolver | undefined;
  #triedFactoring = false;
  #unknowns: number | undefined;

  /** `points` is changed in place. */
  constructor(public noise: Noise, readonly points: Float64Array) {
    const network = this.network = noise.network;
    this.length = new Float64Array(network.from.length);
    this.weight = new Float64Array(network.from.length);
    this.#pull = new Float64Array(network.from.length);
    this.normal = new Normal(network, points);
    this.#step = new Float64Array(points.length);
    this.#before = new Float64Array(points.length);
    this.measure();
  }

  /** The unknown coordinates that ranges can use up; rigid motions that nothing holds cannot. */
  unknowns(): number {
    return this.#unknowns ??= countUnknowns(this.network);
  }

  /** Call after moving points from outside. Returns the weighted sum of squares. */
  measure(): number {
    const { network: { from, to }, points, length, weight, noise } = this;
    let sum = 0;
    for (let e = 0; e < length.length; e++) {
      const residual = noise.residual(e, length[e] = separation(points, from[e], points, to[e]));
      sum += weight[e] * residual * residual;
    }
    return sum;
  }

  /** The total under the noise model's own loss. */
  cost(): number {
    let sum = 0;
    for (let e = 0; e < this.length.length; e++) sum += this.noise.cost(e, this.length[e]);
    return sum;
  }

  /** Reweights and linearizes. Returns the weighted sum of squares. */
  linearize(): number {
    const { length, weight, noise } = this;
    const pull = this.#pull;
    let sum = 0;
    for (let e = 0; e < length.length; e++) {
      const residual = noise.residual(e, length[e]);
      weight[e] = noise.weight(e, length[e]);
      sum += weight[e] * residual * residual;
      pull[e] = noise.binds(e, length[e]) ? weight[e] : 0;
    }
    this.normal.update(pull);
    for (let e = 0; e < length.length; e++) {
      pull[e] = Math.sqrt(pull[e]) * noise.residual(e, length[e]);
    }
    return sum;
  }

  get solver(): NormalSolver {
    if (this.#solver) return this.#solver;
    const budget = 3e7 + DIRECT_FLOPS_AN_EDGE * this.length.length;
    const sparse = this.length.length < 12 * this.network.count || this.network.count < 400;
    const tree = sparse && this.length.length < 300_000
      ? normalTree(this.network, this.points, budget)
      : null;
    return this.#solver = tree
      ? new DirectSolver(this.normal, tree)
      : new IterativeSolver(this.normal);
  }

  /**
   * Replaces b by the solution of the normal equations as last linearized, damped by `damping`.
   * `similar` says that they differ little from those of the last call.
   */
  solve(b: Float64Array, damping: number, tolerance: number, similar = false): void {
    for (this.normal.damp(damping); !this.solver.prepare(similar) && damping < 1e4;) {
      this.normal.damp(damping *= 100);
      similar = false;
    }
    if (this.solver.solve(b, tolerance) || this.#triedFactoring) return;
    // The iterations are struggling, so a far dearer factor is worth having.
    this.#triedFactoring = true;
    const tree = normalTree(this.network, this.points, Math.min(3e10, 3e4 * this.length.length));
    if (tree) this.#solver = new DirectSolver(this.normal, tree);
  }

  descend({ iterations, tolerance, beforeStep }: Descent): void {
    const unknowns = this.unknowns();
    const redundancy = Math.max(1, this.length.length - unknowns);
    for (let iteration = 0, damping = 1e-9, smallGains = 0; iteration < iterations; iteration++) {
      beforeStep?.(iteration);
      const before = this.linearize();
      if (before === 0) return;
      this.normal.spread(this.#pull, this.#step);
      this.normal.addTension(this.#pull, this.length, this.weight);
      this.solve(this.#step, damping, 0.03, iteration % 4 > 0 && damping < 1e-9);
      const { share, after } = this.#searchLine(before);
      const small = before - after < tolerance * after * unknowns / redundancy;
      // A shortened or damped step gains little even where the network has far to bend.
      if (small && (++smallGains >= 4 || (share === 1 && damping < 1e-7))) return;
      if (share === 1) damping = Math.max(damping / 30, LEAST_DAMPING);
      else if (share < 0.25) {
        damping = Math.min(1, Math.max(damping * 30, share === 0 ? 1e-4 : 1e-6));
      }
      if (after < 1e-28 * this.weight[0] * this.length.length) return;
    }
  }

  /** Takes the longest of the halved steps that gains, or none. */
  #searchLine(before: number): { share: number; after: number } {
    const { points } = this;
    const start = this.#before;
    const step = this.#step;
    start.set(points);
    for (let share = 1; share > 1 / 40; share /= 2) {
      for (let k = 0; k < points.length; k++) points[k] = start[k] + share * step[k];
      const after = this.measure();
      if (after <= before) return { share, after };
    }
    points.set(start);
    return { share: 0, after: this.measure() };
  }
}

function countUnknowns({ free, dim, count, graph: { start } }: Network): number {
  let unknowns = 0, held = 0;
  for (let node = 0; node < count; node++) {
    const own = freeAxes(free[node]);
    unknowns += Math.min(own, start[node + 1] - start[node]);
    held += dim - own;
  }
  return Math.max(1, unknowns - Math.max(0, Math.min(modeCount(dim), count) - held));
}
