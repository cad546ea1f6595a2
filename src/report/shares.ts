/** What part each reading has in the edge that it was merged into. */

import type { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { groupByKey, type Lists, positionsIn } from "../linalg/lists.ts";
import type { Taken } from "../network/readings.ts";
import type { Lengths } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";

/** Holds one edge at a time, which `take` sets. */
export class Shares {
  /** By edge of the fit, its readings. */
  readonly lists: Lists;
  /** By reading: whether the other readings of its pair rule it out. */
  readonly isRejected?: Uint8Array;
  /** One unit of the fit's biases, in the unit of the readings. */
  readonly perBias: number;
  /** The readings that count, and how many of the most precise one they are worth. */
  count = 0;
  worth = 0;
  /** One of the fit's lengths, in the unit of the readings. */
  perLength = 1;
  #heaviest = 0;
  #mean = 0;

  /** `lengths` were made from `readings`, and `fit` is theirs. */
  constructor(
    readonly readings: Taken,
    lengths: Lengths,
    { named, framed, correction }: Problem,
    readonly fit: Fit,
  ) {
    const { conversion = {} } = fit.model, { edgeOf } = named;
    const inFit = positionsIn(framed.edges, named.network.from.length);
    this.lists = groupByKey(framed.edges.length, edgeOf?.map((e) => inFit[e] ?? -1) ?? inFit);
    this.isRejected = named.rejected ?? lengths.wrong;
    this.perBias = kindOf(lengths).perBias(conversion, framed.unit / correction.scale) /
      (conversion.speed ?? 1);
  }

  take(e: number): void {
    const { lists: { start, items }, readings: { distance } } = this;
    let total = this.count = this.#heaviest = this.#mean = 0;
    for (let at = start[e]; at < start[e + 1]; at++) {
      const k = items[at], weight = this.#weight(k);
      if (this.isRejected?.[k]) continue;
      this.count++;
      this.#mean += (distance[k] - this.#mean) * (weight / (total += weight));
      this.#heaviest = Math.max(this.#heaviest, weight);
    }
    this.worth = total / this.#heaviest || 0;
    this.perLength = this.perBias / this.fit.terms.ranges.perReading(e);
  }

  #weight(k: number): number {
    const { sigma } = this.readings;
    return sigma ? 1 / (sigma[k] * sigma[k]) : 1;
  }

  /** The weight of reading k over that of the most precise one. */
  weight(k: number): number {
    return this.#weight(k) / this.#heaviest;
  }

  /** From the mean, as a length of the fit. An interval has none. */
  deviation(k: number): number {
    const { distance, reference } = this.readings;
    // Half of a difference's variance belongs to its reference, which is an edge of its own.
    return (reference ? Math.SQRT1_2 : 1) * (distance[k] - this.#mean) / this.perLength || 0;
  }
}

/** Of the most precise single reading of edge e. */
export function singleVariance({ likelihood, network, length }: Fit, e: number): number {
  return likelihood.variance(e, length[e]) / (network.repeats ? likelihood.averaging(e) : 1);
}
