import { indicesWhere } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import type { Network } from "../network/network.ts";
import type { Likelihood } from "./likelihood.ts";
import type { Equations, Purpose, Term } from "./term.ts";

/** The given coordinates of uncertain anchors, as measurements of the state. */
export class PriorTerm implements Term {
  /** Where each stands in the state. */
  readonly coordinates: Int32Array;
  readonly #given: Float64Array;
  readonly #weight: Float64Array;

  /** `network.known` is kept where the state has those anchors, for moves that hold them still. */
  constructor(readonly network: Network, anchorSigma: Float64Array) {
    const { count, dim, free, known } = network;
    const nodeOf = (at: number): number => Math.floor(at / 3);
    this.coordinates = indicesWhere(
      3 * count,
      (at) => at % 3 < dim && anchorSigma[nodeOf(at)] > 0 && !(free[nodeOf(at)] >> at % 3 & 1),
    );
    this.#given = gather(known, this.coordinates);
    this.#weight = Float64Array.from(this.coordinates, (at) => anchorSigma[nodeOf(at)] ** -2);
  }

  measure(state: Float64Array): number {
    for (const at of this.coordinates) this.network.known[at] = state[at];
    return this.cost();
  }

  linearize(equations: Equations): number {
    this.coordinates.forEach((at, k) => {
      equations.put(at, Math.sqrt(this.#weight[k]));
      equations.endRow(Math.sqrt(this.#weight[k]) * this.#residual(k));
    });
    return this.cost();
  }

  cost(): number {
    return this.#weight.reduce((sum, weight, k) => sum + weight * this.#residual(k) ** 2, 0);
  }

  #residual(k: number): number {
    return this.#given[k] - this.network.known[this.coordinates[k]];
  }
}

/** What is expected of a parameter before any data: 0, give or take `spread`. */
export interface Usual {
  spread: number;
}

/** A slope that no data can overcome. */
const HOLDING = 1e30;

/**
 * A prior on one parameter, which stands at `at` in the state. A best fit would misjudge it, so steps
 * and probes hold it, and it moves only by the marginal likelihood.
 */
export class UsualTerm implements Term {
  #value = 0;

  /** `isFitted`: the best fit judges it well enough, so steps move it. */
  constructor(readonly at: number, readonly usual: Usual, readonly isFitted = false) {}

  measure(state: Float64Array): number {
    this.#value = state[this.at];
    return this.cost();
  }

  linearize(equations: Equations, _: Likelihood, purpose: Purpose): number {
    const { spread } = this.usual,
      isHeld = !this.isFitted && (purpose === "step" || purpose === "probe");
    equations.put(this.at, isHeld ? HOLDING : 1 / spread);
    equations.endRow(isHeld ? 0 : -this.#value / spread);
    return this.cost();
  }

  cost(): number {
    return (this.#value / this.usual.spread) ** 2;
  }
}
