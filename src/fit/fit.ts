/** The one minimizer: a model's state, improved by reweighted Levenberg-Marquardt. */

import { kindOf, likelihoodOf } from "../kinds/mod.ts";
import { excessesOf } from "../model/bias/spells.ts";
import type { Likelihood } from "../model/likelihood.ts";
import { type Evaluation, type Model, type Terms, wholeError } from "../model/model.ts";
import type { Noise } from "../model/noise.ts";
import type { Equations, Purpose } from "../model/term.ts";
import type { Estimate } from "../model/variables.ts";
import { freeAxes, type Network } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";
import { isEdgewise, rowSolverFor } from "./choose_solver.ts";
import { Normal } from "./normal.ts";
import { modeCount } from "./rigid_modes.ts";
import { RowSolver } from "./row_solver.ts";
import { StepSolver } from "./step.ts";
import { termsOf } from "./terms.ts";

export interface Descent {
  iterations: number;
  /** Stop when a step gains less than this much χ² for each unknown. */
  tolerance: number;
  /** The noise for each step. Default: the present one throughout. */
  noise?: (iteration: number) => Noise;
  /** Whether the solver was last prepared for much the same equations as the first step's. */
  isPrepared?: boolean;
  /** As an earlier descent returned it. */
  damping?: number;
}

/** All that is needed to return to a fit. */
export interface Snapshot {
  state: Float64Array;
  noise: Noise;
}

/** Up to this many edges, extra steps and trial fits cost nothing to speak of. */
export const SMALL = 2000;

/**
 * Marquardt's damping: its bounds, its start, what counts as none, and its factor for each step.
 */
const DAMPING = { least: 1e-11, most: 1, first: 1e-9, slight: 1e-7, change: 30 };
/** The damping after a step that had to be shortened, and after one that gained nothing. */
const AFTER_SHORT_STEP = 1e-6, AFTER_NO_STEP = 1e-4;
const SHORTEST_STEP = 1 / 32;
/** A shortened or damped step gains little even where the network has far to bend. */
const SMALL_GAINS = 4;
/**
 * The share of the least gain that a step's iterations may leave. Slow bends hide in three times
 * that.
 */
const NEGLIGIBLE = 0.01;
/** A preconditioner serves for this many undamped steps. */
const STEPS_A_FACTOR = 4;
/** A mean squared residual that is the rounding of the arithmetic. */
const VANISHING = 1e-28;

export class Fit implements Evaluation {
  readonly terms: Terms;
  /** The model's network as the state corrects it: its readings, and its uncertain anchors. */
  readonly network: Network;
  readonly state: Float64Array;
  /** The state's coordinates. */
  readonly points: Float64Array;
  /** Each edge's fitted length, and its weight at the last linearization. */
  readonly length: Float64Array;
  readonly weight: Float64Array;
  /** Counted from the network, until `countRedundancy` finds it from the normal matrix. */
  redundancy: number;
  /** As counted, with every anchor taken as exact. */
  readonly countedRedundancy: number;
  #likelihood: Likelihood;
  #steps: StepSolver | RowSolver | undefined;
  #findings: Map<unknown, unknown> | undefined;
  readonly #before: Float64Array;

  /**
   * `start` is a state, or just its points; it is copied. The `estimates` then set what they have.
   */
  constructor(
    readonly model: Model,
    noise: Noise,
    start: Float64Array,
    estimates: Estimate[] = [],
  ) {
    const { ranges, variables } = this.terms = termsOf(model), { network } = ranges;
    this.network = network;
    this.length = ranges.length;
    this.weight = ranges.weight;
    this.state = ranges.team.floats(variables.size);
    this.state.set(start);
    for (const estimate of [excessesOf(model.spells), ...estimates]) {
      variables.carry(estimate, this.state);
    }
    this.points = variables.pointsIn(this.state);
    const unknowns = countUnknowns(network) + variables.shared +
      variables.count(({ role }) => role === "profile");
    this.redundancy = this.countedRedundancy = Math.max(0, ranges.length.length - unknowns);
    this.#before = scratchOf(network).floats(this.state.length);
    this.#likelihood = likelihoodOf(network, noise);
    this.measure();
  }

  /** Keeps the equations edge by edge, or row by row where the model has rows of other shapes. */
  get steps(): StepSolver | RowSolver {
    return this.#steps ??= this.solverWith(this.terms.free);
  }

  /** A solver for the same model, in which only the coordinates in `free` are unknown. */
  solverWith(free: Uint8Array): StepSolver | RowSolver {
    const { network, terms, points } = this;
    if (!isEdgewise(terms)) return rowSolverFor(terms, free);
    const reused = (this.#steps?.equations as Normal | undefined)?.rows;
    return new StepSolver(new Normal({ ...network, free }, points, terms.variables.shared, reused));
  }

  /** The shared unknowns, for another fit to start from. */
  estimate(): Estimate {
    return this.terms.variables.estimate(this.state);
  }

  get likelihood(): Likelihood {
    return this.#likelihood;
  }

  get noise(): Noise {
    return this.#likelihood.noise;
  }

  assume(noise: Noise): void {
    this.#likelihood = likelihoodOf(this.network, noise);
    this.#findings = undefined;
  }

  /**
   * What `find` makes of the residuals, kept until they or the noise change. Not to be written to.
   */
  finding<T>(find: (fit: Fit) => T): T {
    const findings = this.#findings ??= new Map();
    if (!findings.has(find)) findings.set(find, find(this));
    return findings.get(find) as T;
  }

  snapshot(): Snapshot {
    return { state: this.state.slice(), noise: this.noise };
  }

  restore({ state, noise }: Snapshot): void {
    this.state.set(state);
    this.assume(noise);
    this.measure();
  }

  /** Call after changing the state from outside. Returns the weighted sum of squares. */
  measure(): number {
    this.#findings = undefined;
    let sum = 0;
    for (const term of this.terms.all) sum += term.measure(this.state, this.#likelihood);
    return sum;
  }

  /** Of paths: sets how lengths are found from the fixes as they now stand, and measures. */
  aim(): void {
    const { blur } = kindOf(this.network).paths;
    this.terms.ranges.lags.aim(this.points, blur * wholeError(this));
    this.measure();
  }

  /** Minus twice the log-likelihood at the present noise, less a constant. */
  cost(): number {
    return this.terms.all.reduce((sum, term) => sum + term.cost(this.#likelihood), 0);
  }

  /** Reweights, and fills the normal equations. Returns the weighted sum of squares. */
  linearize(purpose: Purpose = "step", { equations } = this.steps): number {
    equations.clear();
    let sum = 0;
    for (const term of this.terms.all) {
      sum += term.linearize(equations, this.#likelihood, purpose);
      (equations as Equations).endTerm?.();
    }
    return sum;
  }

  /** Returns the damping that a further step would have. */
  descend(descent: Descent): number {
    const { iterations, tolerance, noise, isPrepared = false } = descent;
    const edges = this.length.length;
    const leastGain = tolerance * Math.max(1, edges - this.redundancy) /
      Math.max(1, this.redundancy);
    let damping = descent.damping ?? DAMPING.first, smallGains = 0;
    for (let iteration = 0; iteration < iterations; iteration++) {
      if (noise) this.assume(noise(iteration));
      const before = this.linearize();
      if (before === 0) break;
      const similar = iteration === 0
        ? isPrepared
        : iteration % STEPS_A_FACTOR > 0 && damping < DAMPING.first;
      const step = this.steps.step(damping, similar, NEGLIGIBLE * leastGain * before);
      const { share, after } = this.#searchLine(step, before);
      const isFull = share === 1 && damping < DAMPING.slight;
      damping = nextDamping(damping, share);
      if (before - after < leastGain * after && (++smallGains >= SMALL_GAINS || isFull)) break;
      if (after < VANISHING * this.weight[0] * edges) break;
    }
    return damping;
  }

  /** Takes the longest of the halved steps that gains, or none. */
  #searchLine(step: Float64Array, before: number): { share: number; after: number } {
    const { state } = this;
    const start = this.#before;
    start.set(state);
    for (let share = 1; share >= SHORTEST_STEP; share /= 2) {
      for (let k = 0; k < state.length; k++) state[k] = start[k] + share * step[k];
      const after = this.measure();
      if (after <= before) return { share, after };
    }
    state.set(start);
    return { share: 0, after: this.measure() };
  }
}

function nextDamping(damping: number, share: number): number {
  if (share === 1) return Math.max(damping / DAMPING.change, DAMPING.least);
  if (share >= 0.25) return damping;
  const least = share === 0 ? AFTER_NO_STEP : AFTER_SHORT_STEP;
  return Math.min(DAMPING.most, Math.max(damping * DAMPING.change, least));
}

/** The coordinates that ranges can use up in a rigid network; free rigid motions cannot be. */
function countUnknowns({ free, dim, count, graph: { start } }: Network): number {
  let unknowns = 0, held = 0;
  for (let node = 0; node < count; node++) {
    const own = freeAxes(free[node]);
    unknowns += Math.min(own, start[node + 1] - start[node]);
    held += dim - own;
  }
  return Math.max(0, unknowns - Math.max(0, modeCount(dim) - held));
}
