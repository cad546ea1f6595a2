import { indicesWhere } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import type { Network } from "../network/network.ts";
import type { Equations, Term } from "./term.ts";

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
    this.coordinates.forEach((at, k) =>
      equations.addCoordinate(at, this.#weight[k], Math.sqrt(this.#weight[k]) * this.#residual(k))
    );
    return this.cost();
  }

  cost(): number {
    return this.#weight.reduce((sum, weight, k) => sum + weight * this.#residual(k) ** 2, 0);
  }

  #residual(k: number): number {
    return this.#given[k] - this.network.known[this.coordinates[k]];
  }
}
