/**
 * Signal strengths, held as the distances that some path-loss law gives them, and fitted in the
 * log: log distance = log scale + power × (log reading − biases).
 */

import { Likelihood } from "../model/likelihood.ts";
import { LEAST_SIGMA } from "../model/noise.ts";
import { RangeTerm } from "../model/ranges.ts";
import type { Equations, Purpose } from "../model/term.ts";
import type { Block } from "../model/variables.ts";

/** The log of the power, under a prior of how far a path-loss exponent is from the first guess. */
export const POWER: Block = {
  name: "power",
  size: 1,
  role: "fit",
  shrinksPaths: true,
  spread: 0.15,
};

/** Strengths miss by about a third, when nothing is wrong. */
const ROUGHNESS = 5;

/**
 * A miss in the log, as a length: whatever the law, the standard deviation is sigma times the
 * length.
 */
export class LogLikelihood extends Likelihood {
  override get roughness(): number {
    return ROUGHNESS;
  }

  override get isEven(): boolean {
    return super.isEven && !this.network.relativeSigma;
  }

  /** A strength has the same variance in decibels at any distance. */
  override varianceAsRead(e: number): number {
    return this.variance(e, 1);
  }

  override measured(e: number): number {
    return this.network.distance[e];
  }

  override moved(reading: number, length: number, other: number): number {
    return reading * Math.max(other, LEAST_SIGMA) / length;
  }

  override residual(e: number, length: number): number {
    return length > 0
      ? length * Math.log(this.network.distance[e] / length)
      : this.network.distance[e];
  }

  override variance(e: number, length: number): number {
    const { distance, repeats, relativeSigma } = this.network;
    const sigma = relativeSigma ? this.noise.sigma * relativeSigma[e] : this.noise.sigma;
    return (sigma * (length || distance[e])) ** 2 * (repeats ? this.averaging(e) : 1);
  }

  override square(e: number, length: number): number {
    return this.residual(e, length) ** 2 / this.variance(e, length);
  }
}

export class StrengthTerm extends RangeTerm {
  /** Each edge's length at the last linearization, at which its weight holds. */
  readonly #linearized = new Float64Array(this.length.length).fill(1);
  readonly #powerAt = this.variables.first(POWER.name);

  override get logGain(): number {
    return this.#powerAt < 0 ? 0 : this.state[this.#powerAt];
  }

  override lastingOf(e: number): number {
    return this.network.distance[e] * Math.expm1(this.gain * this.localBiasOf(e));
  }

  override linearize(equations: Equations, likelihood: Likelihood, purpose: Purpose): number {
    this.length.forEach((length, e) => this.weight[e] *= (this.#linearized[e] / length) ** 2);
    this.#linearized.set(this.length);
    return super.linearize(equations, likelihood, purpose);
  }

  protected override misfit(state: Float64Array, likelihood: Likelihood): number {
    const { length, weight } = this;
    super.misfit(state, likelihood);
    let sum = 0;
    for (let e = 0; e < length.length; e++) {
      length[e] = Math.max(length[e], LEAST_SIGMA);
      sum += weight[e] * (this.#linearized[e] * likelihood.residual(e, length[e]) / length[e]) ** 2;
    }
    return sum;
  }

  protected override toLengths(readings: Float64Array, target: Float64Array): void {
    const { logScale, gain } = this;
    for (let e = 0; e < target.length; e++) target[e] = Math.log(readings[e]);
    this.subtractBiases(target);
    for (let e = 0; e < target.length; e++) target[e] = Math.exp(logScale + gain * target[e]);
  }

  override perReading(e: number): number {
    return this.gain * this.length[e];
  }

  protected override putFactors(row: Pick<Equations, "put">, e: number, factor: number): void {
    const length = this.length[e];
    super.putFactors(row, e, factor);
    row.put(this.#powerAt, -factor * length * (Math.log(length) - this.logScale));
  }
}
