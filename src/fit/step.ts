/** Solves the normal equations, by a factor or by iterations as their size calls for. */

import { stationsOfStar } from "../network/star.ts";
import { Border } from "./border.ts";
import { DirectSolver, normalTree } from "./direct.ts";
import { IterativeSolver } from "./iterative.ts";
import { areAllLone, LoneSolver } from "./lone_nodes.ts";
import type { Normal, NormalSolver } from "./normal.ts";

/** Flops of factoring that cost as much as conjugate gradients would: a base, and for each edge. */
const DIRECT_FLOPS = 3e7, DIRECT_FLOPS_AN_EDGE = 2500;
/** The same where the iterations have failed to converge. */
const RESCUE_FLOPS = 3e10, RESCUE_FLOPS_AN_EDGE = 3e4;
/** Past these, even finding an order to factor in costs more than it could save. */
const DIRECT = { edges: 300_000, edgesANode: 12, nodesIfDense: 400 };
/** A step is followed by another, which gains a tenth as much however closely this one is solved. */
const STEP_TOLERANCE = 0.1;
const MOST_DAMPING = 1e4;

export class StepSolver {
  #solver: NormalSolver | undefined;
  #triedFactoring = false;

  constructor(readonly equations: Normal) {}

  get solver(): NormalSolver {
    if (this.#solver) return this.#solver;
    const { network } = this.equations, { count, from: { length: edges } } = network;
    if (areAllLone(network)) return this.#solver = new LoneSolver(this.equations);
    const sparse = edges < DIRECT.edgesANode * count || count < DIRECT.nodesIfDense;
    const direct = ((sparse && edges < DIRECT.edges) || stationsOfStar(network)) &&
      this.#direct(DIRECT_FLOPS + DIRECT_FLOPS_AN_EDGE * edges);
    return this.#solver = direct || new IterativeSolver(this.equations);
  }

  /** Lets go of the solver's memory. A further step would set one up again. */
  rest(): void {
    this.#solver = undefined;
  }

  /**
   * Turns the gradient into the step. `similar`: the equations differ little from the last. It may
   * leave a `negligible` χ² to gain.
   */
  step(damping: number, similar: boolean, negligible = 0): Float64Array {
    const normal = this.equations;
    normal.addTension();
    this.solve(
      normal.gradient.subarray(0, normal.points.length),
      damping,
      STEP_TOLERANCE,
      similar,
      negligible,
    );
    if (normal.parameters > 0) new Border(normal, this.solver, damping).complete(normal.gradient);
    return normal.gradient;
  }

  /** Replaces b by N⁻¹b, with the parameters held. */
  solve(
    b: Float64Array,
    damping: number,
    tolerance: number,
    similar = false,
    negligible = 0,
  ): void {
    const normal = this.equations;
    for (normal.damp(damping); !this.solver.prepare(similar) && damping < MOST_DAMPING;) {
      normal.damp(damping *= 100);
      similar = false;
    }
    if (this.solver.solve(b, tolerance, negligible) || this.#triedFactoring) return;
    this.#triedFactoring = true;
    const edges = normal.network.from.length;
    const direct = this.#direct(Math.min(RESCUE_FLOPS, RESCUE_FLOPS_AN_EDGE * edges));
    if (direct?.prepare()) this.#solver = direct;
  }

  #direct(flopLimit: number): DirectSolver | null {
    const tree = normalTree(this.equations.network, this.equations.points, flopLimit);
    return tree && new DirectSolver(this.equations, tree);
  }
}
