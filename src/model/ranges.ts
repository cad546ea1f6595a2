import { indicesWhere } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { holdAltitudes, type Network, READINGS } from "../network/network.ts";
import { EDGES_A_CHUNK, teamOf } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn, type Team } from "../parallel/team.ts";
import type { Biases } from "./biases.ts";
import type { Clocks } from "./clocks.ts";
import { Lags } from "./lags.ts";
import { constantsOf, type LastingTerm } from "./lasting.ts";
import { type Likelihood, likelihoodIn, type Portable } from "./likelihood.ts";
import { type Equations, keepsWeights, type Purpose, type Term } from "./term.ts";

type Pass =
  & { likelihood: Portable }
  & Record<"state" | "length" | "weight" | "whitened", Float64Array>;

const MEASURE: Task<Pass, Likelihood> = {
  name: "measure",
  equip: likelihoodIn,
  work({ state, length, weight }, chunk, likelihood): number {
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

const WEIGH: Task<Pass, Likelihood> = {
  name: "weigh",
  equip: likelihoodIn,
  work({ length, weight, whitened }, chunk, likelihood): number {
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

/** The measured pairs, plain or intervals. */
export class RangeTerm implements Term {
  /** The readings as the state corrects them, for moves that hold the parameters still. */
  readonly network: Network;
  /** Each edge's fitted length, and its weight at the last linearization. */
  readonly length: Float64Array;
  readonly weight: Float64Array;
  readonly team: Team;
  protected readonly readings: Network;
  readonly #disputed: Int32Array;
  readonly #whitened: Float64Array;
  protected readonly parameters = new Int32Array(3);
  protected readonly slopes = new Float64Array(3);
  #lags: Lags | undefined;
  protected state: Float64Array = new Float64Array(0);
  /** By which the correction stretches the noise. */
  protected gain = 1;
  #linearizedGain = 1;

  constructor(
    network: Network,
    readonly biases: Biases,
    readonly lasting?: LastingTerm,
    readonly clocks?: Clocks,
  ) {
    const { from: { length: edges }, second } = network, team = this.team = teamOf(network);
    this.readings = this.network = network;
    if (biases.count > 0 || second || lasting || clocks) {
      this.network = { ...network };
      for (const name of [...READINGS, "sigma", "secondSigma"] as const) {
        this.network[name] = (network[name] && team.copy(network[name]))!;
      }
    }
    this.#disputed = indicesWhere(second ? edges : 0, (e) => !Number.isNaN(second![e]));
    this.length = team.floats(edges);
    this.weight = team.floats(edges);
    this.#whitened = team.floats(edges);
  }

  get lags(): Lags {
    return this.#lags ??= new Lags(this.network);
  }

  /** The lasting error that the state has taken off the reading of edge e. */
  lastingOf(e: number): number {
    return this.lasting ? this.gain * this.state[this.lasting.first + e] : 0;
  }

  measure(state: Float64Array, likelihood: Likelihood): number {
    const { from, to } = this.network;
    holdAltitudes(this.network, this.state = state);
    if (this.biases.count > 0 || this.lasting || this.clocks) this.correct(state);
    for (const e of this.#disputed) this.#takeNearer(e, separation(state, from[e], state, to[e]));
    // The misfit counts in the readings' unit, or a scale of 0 would fit best.
    return this.misfit(state, likelihood) * (this.#linearizedGain / this.gain) ** 2;
  }

  /** Finds the lengths, and sums their misses under the last weights. */
  protected misfit(state: Float64Array, likelihood: Likelihood): number {
    const { length, weight, clocks } = this;
    if (!this.network.paths && !clocks) return this.#pass(MEASURE, likelihood, state);
    this.lags.measure(state, length);
    if (clocks) return clocks.settle(likelihood, length, weight);
    let sum = 0;
    for (let e = 0; e < length.length; e++) {
      sum += weight[e] * likelihood.residual(e, length[e]) ** 2;
    }
    return sum;
  }

  /** The length that one unit of the reading of edge e stands for. */
  protected perReading(_e: number): number {
    return this.gain;
  }

  #pass(task: Task<Pass, Likelihood>, likelihood: Likelihood, state = this.length): number {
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
    for (let e = 0; lengths && this.biases.count > 0 && e < length.length; e++) {
      this.#putBiases(equations, e, Math.sqrt(stiffness[e]));
      lengths.extend(e);
    }
    return sum;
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
    const { network, lags, lasting, clocks, biases } = this, state = this.state;
    const constants = purpose === "errors" && lasting && biases.owners.length === 0
      ? network.paths!.constants ?? constantsOf(network, state)
      : undefined;
    for (let e = 0; e < weight.length; e++) {
      const root = Math.sqrt(weight[e]);
      lags.put(equations, state, e, root);
      if (biases.count > 0) this.#putBiases(equations, e, root);
      if (lasting) equations.put(lasting.first + e, root * this.perReading(e));
      if (clocks) equations.put(clocks.first + clocks.of[e], root * this.gain);
      const constant = constants && (constants[network.to[e]] || constants[network.from[e]]);
      if (constant) {
        const slope = Math.sign(constant) * lasting!.lasting.size * root * this.perReading(e);
        equations.put(state.length + Math.abs(constant) - 1, slope);
      }
      equations.endRow(this.#whitened[e]);
    }
  }

  #putBiases(equations: Equations, e: number, factor: number): void {
    for (let k = this.slopesOf(e, factor) - 1; k >= 0; k--) {
      equations.put(3 * this.network.count + this.parameters[k], this.slopes[k]);
    }
  }

  cost(likelihood: Likelihood): number {
    let sum = 0;
    for (let e = 0; e < this.length.length; e++) sum += likelihood.cost(e, this.length[e]);
    return sum;
  }

  /** How much the fitted reading of edge e changes with the parameters' part of a step. */
  changeOf(e: number, step: Float64Array): number {
    let change = 0;
    for (let k = this.slopesOf(e, 1) - 1; k >= 0; k--) {
      change += this.slopes[k] * step[this.parameters[k]];
    }
    return change;
  }

  /** The fitted reading is length/scale + offsets; these are its slopes, times scale × `factor`. */
  protected slopesOf(e: number, factor: number): number {
    let count = this.biases.offsetsOn(e, this.parameters);
    this.slopes[0] = this.slopes[1] = factor * this.gain;
    if (this.biases.scale < 0) return count;
    this.parameters[count] = this.biases.scale;
    this.slopes[count++] = -factor * this.length[e];
    return count;
  }

  protected correct(state: Float64Array): void {
    const { biases, network } = this;
    const scale = this.gain = Math.exp(biases.logScale(state));
    for (const name of READINGS) {
      const readings = this.readings[name], target = network[name]!;
      for (let e = 0; readings && e < readings.length; e++) {
        let value = this.lasting ? readings[e] - state[this.lasting.first + e] : readings[e];
        for (let k = biases.offsetsOn(e, this.parameters) - 1; k >= 0; k--) {
          value -= state[3 * network.count + this.parameters[k]];
        }
        target[e] = name === "lower" && readings[e] === 0 ? 0 : scale * value;
      }
    }
    for (const e of network.sigma ? this.#disputed : []) {
      network.sigma![e] = this.readings.sigma![e];
      network.secondSigma![e] = this.readings.secondSigma![e];
    }
  }

  /** Of two readings that disagree, the one that the fitted length suits counts. */
  #takeNearer(e: number, length: number): void {
    const { distance, second, sigma, secondSigma } = this.network;
    const miss = (value: number, spread = 1): number => Math.abs(value - length) / spread;
    if (miss(distance[e], sigma?.[e]) <= miss(second![e], secondSigma?.[e])) return;
    [distance[e], second![e]] = [second![e], distance[e]];
    if (sigma) [sigma[e], secondSigma![e]] = [secondSigma![e], sigma[e]];
  }
}
