/**
 * Signal strengths, held as the distances that some path-loss law gives them, and fitted in the log:
 * log distance = log scale + power × (log reading − lasting error).
 */

import type { Likelihood } from "./likelihood.ts";
import { LEAST_SIGMA } from "./noise.ts";
import { RangeTerm } from "./ranges.ts";
import type { Equations, Purpose } from "./term.ts";

export class StrengthTerm extends RangeTerm {
  /** Each edge's length at the last linearization, at which its weight holds. */
  readonly #linearized = new Float64Array(this.length.length).fill(1);

  override lastingOf(e: number): number {
    const lasting = this.lasting ? this.state[this.lasting.first + e] : 0;
    return this.network.distance[e] * Math.expm1(this.gain * lasting);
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

  protected override correct(state: Float64Array): void {
    const { biases, lasting, network, readings } = this, logScale = biases.logScale(state);
    this.gain = Math.exp(biases.logGain(state));
    for (const name of ["distance", "second"] as const) {
      readings[name]?.forEach((reading, e) => {
        const log = Math.log(reading) - (lasting ? state[lasting.first + e] : 0);
        network[name]![e] = Math.exp(logScale + this.gain * log);
      });
    }
  }

  protected override perReading(e: number): number {
    return this.gain * this.length[e];
  }

  protected override slopesOf(e: number, factor: number): number {
    const { biases, parameters, slopes } = this, length = this.length[e];
    if (biases.power < 0) return 0;
    parameters[0] = biases.power;
    parameters[1] = biases.scale;
    slopes[1] = -factor * length;
    slopes[0] = slopes[1] * (Math.log(length) - biases.logScale(this.state));
    return 2;
  }
}
