import { separation } from "../linalg/small.ts";
import { median, scale } from "../linalg/vector.ts";
import { holdAltitudes, type Network, READINGS } from "../network/network.ts";
import { EDGES_A_CHUNK, teamOf } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn, type Team } from "../parallel/team.ts";
import type { Bias } from "./bias/bias.ts";
import { Lags } from "./lags.ts";
import type { Likelihood } from "./likelihood.ts";
import { type Equations, keepsWeights, type Purpose, type Term } from "./term.ts";
import type { Block, Variables } from "./variables.ts";

type Pass =
  & { likelihood: Likelihood }
  & Record<"state" | "length" | "weight" | "whitened", Float64Array>;

const MEASURE: Task<Pass> = {
  name: "measure",

  work({ likelihood, state, length, weight }, chunk): number {
    const { from, to } = likelihood.network;
    const first = chunk * EDGES_A_CHUNK, end = Math.min(length.length, first + EDGES_A_CHUNK);
    let sum = 0;
    for (let e = first; e < end; e++) {
      const residual = likelihood.residual(e, length[e] = separation(state, from[e], state, to[e]));
      sum += weight[e] * residual * residual;
    }
    return sum;
  },
};

const WEIGH: Task<Pass> = {
  name: "weigh",

  work({ likelihood, length, weight, whitened }, chunk): number {
    const first = chunk * EDGES_A_CHUNK, end = Math.min(length.length, first + EDGES_A_CHUNK);
    let sum = 0;
    for (let e = first; e < end; e++) {
      const fitted = length[e], residual = likelihood.residual(e, fitted);
      const own = whitened[e] = Math.sqrt(weight[e] = likelihood.weight(e, fitted)) * residual;
      sum += own * own;
    }
    return sum;
  },
};

export const TASKS = [MEASURE, WEIGH];

/** The log of the factor on all readings. */
export const SCALE: Block = { name: "scale", size: 1, role: "fit" };

/** A bias as the loops over edges read it, with the place of its first unknown. */
interface Placed {
  first: number;
  width: number;
  index: Int32Array;
  weight: Float64Array | undefined;
}

/** The readings, plain or intervals: reading = length / scale + the biases + noise. */
export class RangeTerm implements Term {
  /** The readings as the state corrects them, for moves that hold the parameters still. */
  readonly network: Network;
  /** Each edge's fitted length, and its weight at the last linearization. */
  readonly length: Float64Array;
  readonly weight: Float64Array;
  readonly team: Team;
  /** As last measured. */
  state!: Float64Array;
  protected readonly readings: Network;
  /** The place of the log of the scale; −1 if it is not estimated. */
  protected readonly scaleAt: number;
  /** By which the correction stretches the noise. */
  protected gain = 1;
  readonly #whitened: Float64Array;
  /**
   * The biases that have values in the state; those of them that steps move; and of those, the
   * local ones.
   */
  readonly #inState: Placed[];
  readonly #stepped: Placed[];
  readonly #local: Placed[];
  readonly profiled: Bias | undefined;
  readonly #hasUnknowns: boolean;
  #lags: Lags | undefined;
  #linearizedGain = 1;

  constructor(network: Network, readonly variables: Variables, private readonly biases: Bias[]) {
    const { from: { length: edges } } = network, team = this.team = teamOf(network);
    this.readings = this.network = network;
    this.scaleAt = variables.first(SCALE.name);
    this.#hasUnknowns = variables.size > variables.coordinates;
    const isStepped = ({ role }: Block): boolean => role === "fit" || role === "held";
    this.#inState = this.#placed(({ role }) => role !== "consider");
    this.#stepped = this.#placed(isStepped);
    this.#local = this.#placed((block) => isStepped(block) && block.isLocal);
    this.profiled = biases.find(({ profile }) => profile);
    if (this.#hasUnknowns) {
      this.network = { ...network };
      for (const name of READINGS) {
        this.network[name] = (network[name] && team.copy(network[name]))!;
      }
    }
    this.length = team.floats(edges);
    this.weight = team.floats(edges);
    this.#whitened = team.floats(edges);
  }

  #placed(passes: (block: Block) => unknown): Placed[] {
    return this.biases.filter(({ block }) => passes(block)).map((
      { block, width, index, weight },
    ) => ({ first: this.variables.first(block.name), width, index, weight }));
  }

  get lags(): Lags {
    return this.#lags ??= new Lags(this.network);
  }

  get logScale(): number {
    return this.scaleAt < 0 ? 0 : this.state[this.scaleAt];
  }

  /** The log of the factor by which the correction stretches the readings' noise. */
  get logGain(): number {
    return this.logScale;
  }

  /** The length that edge e's own errors, such as a lasting one, have taken off its reading. */
  lastingOf(e: number): number {
    return this.gain * this.localBiasOf(e);
  }

  protected localBiasOf(e: number): number {
    let sum = 0;
    for (let j = 0; j < this.#local.length; j++) sum += valueAt(this.#local[j], e, this.state);
    return sum;
  }

  /** What the profiled bias adds to the reading of edge e. */
  profiledOf(e: number): number {
    const { block, width, index, weight } = this.profiled!;
    const first = this.variables.first(block.name);
    return valueAt({ first, width, index, weight }, e, this.state) / this.gain;
  }

  measure(state: Float64Array, likelihood: Likelihood): number {
    holdAltitudes(this.network, this.state = state);
    if (this.#hasUnknowns) this.#correct();
    // The misfit counts in the readings' unit, or a scale of 0 would fit best.
    return this.misfit(state, likelihood) * (this.#linearizedGain / this.gain) ** 2;
  }

  /** Finds the lengths, and sums their misses under the last weights. */
  protected misfit(state: Float64Array, likelihood: Likelihood): number {
    const { length, weight, profiled } = this;
    if (!this.network.paths && !profiled) return this.#pass(MEASURE, likelihood, state);
    this.lags.measure(state, length);
    if (profiled) {
      const values = state.subarray(this.variables.first(profiled.block.name));
      return profiled.profile!(likelihood, length, weight, values);
    }
    let sum = 0;
    for (let e = 0; e < length.length; e++) {
      const residual = likelihood.residual(e, length[e]);
      sum += weight[e] * residual * residual;
    }
    return sum;
  }

  /** The standard deviation of a typical reading, under the last weights. */
  get typicalSigma(): number {
    return 1 / Math.sqrt(median(this.weight)) / this.gain;
  }

  /** The length that one unit of a bias on edge e stands for. */
  perReading(_e: number): number {
    return this.gain;
  }

  #pass(task: Task<Pass>, likelihood: Likelihood, state = this.length): number {
    const { length, weight } = this;
    const args = { likelihood, state, length, weight, whitened: this.#whitened };
    return this.team.run(task, args, chunksIn(length.length, EDGES_A_CHUNK));
  }

  linearize(equations: Equations, likelihood: Likelihood, purpose: Purpose): number {
    const { network: { upper }, length, weight } = this, { lengths } = equations;
    const sum = keepsWeights(purpose)
      ? this.#whitenAsBefore(likelihood)
      : this.#pass(WEIGH, likelihood);
    if (purpose === "errors") upper?.forEach((bound, e) => weight[e] *= Number(bound < Infinity));
    const stiffness = upper && purpose !== "errors"
      ? weight.map((value, e) => likelihood.binds(e, length[e]) ? value : 0)
      : weight;
    this.#linearizedGain = this.gain;
    if (!lengths) this.#addRows(equations, stiffness, purpose);
    else lengths.add(stiffness, this.#whitened);
    for (let e = 0; lengths && this.#hasUnknowns && e < length.length; e++) {
      this.#putUnknowns(equations, this.#inState, e, Math.sqrt(stiffness[e]));
      lengths.extend(e);
    }
    return sum;
  }

  /** The rows of the last linearization for errors once more, for a reader of its own. */
  replay(equations: Equations): void {
    this.#addRows(equations, this.weight, "errors");
  }

  /** Keeps each weight as it was in the readings' unit. */
  #whitenAsBefore(likelihood: Likelihood): number {
    const { length, weight } = this, change = (this.#linearizedGain / this.gain) ** 2;
    let sum = 0;
    for (let e = 0; e < length.length; e++) {
      this.#whitened[e] = Math.sqrt(weight[e] *= change) * likelihood.residual(e, length[e]);
      sum += this.#whitened[e] ** 2;
    }
    return sum;
  }

  #addRows(equations: Equations, weight: Float64Array, purpose: Purpose): void {
    const { lags } = this;
    // Errors and volumes may be asked for off the plane, where nothing has been measured.
    if (!this.network.paths || purpose === "errors" || purpose === "volume") {
      lags.measure(this.state);
    }
    const biases = purpose === "errors" ? this.#placed(() => true) : this.#inState;
    for (let e = 0; e < weight.length; e++) {
      const root = Math.sqrt(weight[e]);
      lags.put(equations, e, root);
      if (this.#hasUnknowns) this.#putUnknowns(equations, biases, e, root);
      equations.endRow(this.#whitened[e]);
    }
  }

  /** The slopes of edge e's fitted reading on all but the points, as a length, times `factor`. */
  #putUnknowns(row: Row, biases: Placed[], e: number, factor: number): void {
    const slope = factor * this.perReading(e);
    for (let j = 0; j < biases.length; j++) {
      const { first, width, index, weight } = biases[j];
      for (let k = width * e, end = k + width; k < end; k++) {
        if (index[k] >= 0) row.put(first + index[k], weight ? slope * weight[k] : slope);
      }
    }
    if (this.scaleAt >= 0) this.putFactors(row, e, factor);
  }

  protected putFactors(row: Row, e: number, factor: number): void {
    row.put(this.scaleAt, -factor * this.length[e]);
  }

  cost(likelihood: Likelihood): number {
    let sum = 0;
    for (let e = 0; e < this.length.length; e++) sum += likelihood.cost(e, this.length[e]);
    return sum;
  }

  /** How much the fitted reading of edge e changes with the parameters' part of a step. */
  changeOf(e: number, step: Float64Array): number {
    let change = 0;
    this.#putUnknowns({ put: (at, slope) => change += slope * step[at] }, this.#inState, e, 1);
    return change;
  }

  /** Takes the biases that steps move off `values`, which has one for each edge. */
  protected subtractBiases(values: Float64Array): void {
    for (const bias of this.#stepped) {
      for (let e = 0; e < values.length; e++) values[e] -= valueAt(bias, e, this.state);
    }
  }

  /** Turns a column of readings into the lengths that they stand for at this state. */
  protected toLengths(readings: Float64Array, target: Float64Array): void {
    target.set(readings);
    this.subtractBiases(target);
    scale(target, this.gain);
  }

  /** The lengths that other readings of the edges would stand for. */
  lengthsOf(readings: Float64Array): Float64Array {
    const lengths = readings.slice();
    if (this.#hasUnknowns) this.toLengths(readings, lengths);
    return lengths;
  }

  #correct(): void {
    const { network, readings } = this;
    this.gain = Math.exp(this.logGain);
    for (const name of READINGS) if (readings[name]) this.toLengths(readings[name], network[name]!);
    readings.lower?.forEach((bound, e) => bound === 0 && (network.lower![e] = 0));
  }
}

type Row = Pick<Equations, "put">;

function valueAt({ first, width, index, weight }: Placed, e: number, state: Float64Array): number {
  let sum = 0;
  for (let k = width * e, end = k + width; k < end; k++) {
    if (index[k] >= 0) sum += (weight ? weight[k] : 1) * state[first + index[k]];
  }
  return sum;
}
