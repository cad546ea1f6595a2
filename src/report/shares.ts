/** What part each reading has in the edge that it was merged into. */

import type { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { positionsIn } from "../linalg/lists.ts";
import type { Taken } from "../network/readings.ts";
import type { Lengths } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";

export class Shares {
  /** By reading: its edge in the fit, or −1; and whether the pair's other readings rule it out. */
  readonly edge: Int32Array;
  readonly isRejected: Uint8Array;
  /** By edge: how many readings it has, and how many of its most precise one they are worth. */
  readonly count: Int32Array;
  readonly worth: Float64Array;
  /** One unit of the fit's biases, in the unit of the readings. */
  readonly perBias: number;
  readonly #heaviest: Float64Array;
  readonly #mean: Float64Array;

  /** `lengths` were made from `readings`, and `fit` is theirs. */
  constructor(
    readonly readings: Taken,
    lengths: Lengths,
    { named, framed, correction }: Problem,
    readonly fit: Fit,
  ) {
    const { distance } = readings, edges = framed.edges.length, { conversion = {} } = fit.model;
    const inFit = positionsIn(framed.edges, named.network.from.length);
    const edge = this.edge = readings.from.map((_, k) => inFit[named.edgeOf?.[k] ?? k] ?? -1);
    this.isRejected = named.rejected ?? lengths.wrong ?? new Uint8Array(edge.length);
    this.perBias = kindOf(lengths).perBias(conversion, framed.unit / correction.scale) /
      (conversion.speed ?? 1);
    const count = this.count = new Int32Array(edges), worth = this.worth = new Float64Array(edges);
    const heaviest = this.#heaviest = new Float64Array(edges);
    const mean = this.#mean = new Float64Array(edges);
    for (let k = 0; k < edge.length; k++) {
      const e = edge[k], weight = this.#weight(k);
      if (e < 0 || this.isRejected[k]) continue;
      count[e]++;
      worth[e] += weight;
      mean[e] += (distance[k] - mean[e]) * (weight / worth[e]);
      heaviest[e] = Math.max(heaviest[e], weight);
    }
    for (let e = 0; e < edges; e++) worth[e] /= heaviest[e];
  }

  #weight(k: number): number {
    const { sigma } = this.readings;
    return sigma ? 1 / (sigma[k] * sigma[k]) : 1;
  }

  /** Of a reading in the mean of its edge. */
  share(k: number): number {
    const e = this.edge[k];
    return this.#weight(k) / this.#heaviest[e] / this.worth[e];
  }

  /** One of the fit's lengths on edge e, in the unit of the readings. */
  perLength(e: number): number {
    return this.perBias / this.fit.terms.ranges.perReading(e);
  }

  /** From the mean of its edge, as a length of the fit. An interval has none. */
  deviation(k: number): number {
    const { distance, reference } = this.readings, e = this.edge[k];
    // Half of a difference's variance belongs to its reference, which is an edge of its own.
    const own = reference ? Math.SQRT1_2 : 1;
    return own * (distance[k] - this.#mean[e]) / this.perLength(e) || 0;
  }

  /** Of that one reading, where `of` is the fit whose noise counts. */
  variance(k: number, { likelihood, network, length }: Fit = this.fit): number {
    const e = this.edge[k], averaging = network.repeats ? likelihood.averaging(e) : 1;
    return likelihood.variance(e, length[e]) / averaging * this.#heaviest[e] / this.#weight(k);
  }
}
