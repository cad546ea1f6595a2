/** The error that a link keeps from one reading to the next. */

import { sequence } from "../../linalg/lists.ts";
import type { Network } from "../../network/network.ts";
import { scratchOf } from "../../network/stripes.ts";
import { readingsBefore } from "../links.ts";
import type { Equations, Term } from "../term.ts";
import type { Names } from "../variables.ts";
import type { Bias } from "./bias.ts";

export interface Lasting {
  /** The standard deviation, and the rounds over which the error fades to 1/e. */
  readonly size: number;
  readonly time: number;
  /** The independent draws from which the size was learnt. Default: it is known. */
  readonly freedom?: number;
}

/**
 * In sigmas: the most that one round adds to a lasting error. With less noise beside it the fit
 * would follow every reading, and leave no residual by which to tell an outlier.
 */
export const MOST_FRESH = 1.4;

/** The standard deviation that one round adds, over the size. */
export function freshShare(time: number): number {
  return Math.sqrt(1 - Math.exp(-2 / time));
}

/** A link that its tag misses for this many rounds starts afresh, which keeps the band narrow. */
const FORGOTTEN = 30;
/** In rounds: readings at one time must not be tied together with infinite weight. */
const LEAST_WAIT = 0.05;

const LASTING = "lasting";

/** An unknown for each reading, under a prior that ties it to its link's last. */
export function lastingErrors(network: Network, names: Names, process: Lasting): Bias {
  const size = network.from.length;
  return {
    block: { name: LASTING, size, owner: names.edge, role: "fit", isLocal: true },
    width: 1,
    index: sequence(size, scratchOf(network)),
    prior: (variables, inherited) =>
      new LastingTerm(network, process, variables.first(LASTING), inherited),
  };
}

/**
 * A Gauss-Markov process for each link, with an unknown for each reading: b = φ·b′ + fresh error,
 * where b′ is the link's last and φ = exp(−wait/time).
 */
export class LastingTerm implements Term {
  /** For each edge, its link's edge before; −1 for none. */
  readonly before: Int32Array;
  /** The sum of the logs of the fresh errors' variances. */
  logVariance = 0;
  readonly #kept: Float64Array;
  readonly #root: Float64Array;
  #tunedFor = { size: NaN, time: NaN };
  #state!: Float64Array;

  /** `process` is replaced as it is learnt. The `inherited` places have a prior already. */
  constructor(
    readonly network: Network,
    public process: Lasting,
    private readonly first: number,
    private readonly inherited: number[],
  ) {
    this.before = readingsBefore(network, FORGOTTEN);
    this.#kept = scratchOf(network).floats(this.before.length);
    this.#root = scratchOf(network).floats(this.before.length);
  }

  /** Starts each edge from `firstEdge` on with the error of its link's last reading. */
  carryOn(state: Float64Array, firstEdge: number): void {
    const { before, first } = this;
    for (let e = firstEdge; e < before.length; e++) {
      if (before[e] >= 0) state[first + e] = state[first + before[e]];
    }
  }

  /** Starts with the errors that another term on the same edges was last measured at. */
  takeOver(other: LastingTerm, state: Float64Array): void {
    state.set(other.#state.subarray(other.first, other.first + this.before.length), this.first);
  }

  measure(state: Float64Array): number {
    this.#state = state;
    return this.cost();
  }

  linearize(equations: Equations): number {
    const { before, first } = this, sum = this.cost();
    for (let e = 0; e < before.length; e++) {
      if (before[e] >= 0) equations.put(first + before[e], -this.#root[e] * this.#kept[e]);
      equations.put(first + e, this.#root[e]);
      equations.endRow(-this.#fresh(e));
    }
    return sum;
  }

  cost(): number {
    this.#tune();
    let sum = 0;
    for (let e = 0; e < this.before.length; e++) sum += this.#fresh(e) ** 2;
    return sum;
  }

  /** In standard deviations. */
  #fresh(e: number): number {
    const state = this.#state, { before, first } = this;
    const last = before[e] < 0 ? 0 : state[first + before[e]];
    return this.#root[e] * (state[first + e] - this.#kept[e] * last);
  }

  #tune(): void {
    const { before, process: { size, time } } = this, { readAt } = this.network.paths!;
    if (size === this.#tunedFor.size && time === this.#tunedFor.time) return;
    this.#tunedFor = { size, time };
    this.logVariance = 0;
    for (let e = 0; e < before.length; e++) {
      const wait = before[e] < 0 ? Infinity : Math.max(LEAST_WAIT, readAt[e] - readAt[before[e]]);
      const kept = this.#kept[e] = Math.exp(-wait / time);
      const variance = size * size * (1 - kept * kept);
      this.#root[e] = 1 / Math.sqrt(variance);
      this.logVariance += Math.log(variance);
    }
    for (const at of this.inherited) {
      if (at >= this.first && at < this.first + before.length) this.#root[at - this.first] = 0;
    }
  }
}
