/** The unknown that all arrivals of one event have in common: when it happened, as a length. */

import { groupByKey, type Lists } from "../../linalg/lists.ts";
import { quantileAmong } from "../../linalg/vector.ts";
import type { Bias } from "../../model/bias/bias.ts";
import type { Likelihood } from "../../model/likelihood.ts";
import type { Block, Names } from "../../model/variables.ts";
import type { Network } from "../../network/network.ts";
import { emissionLimit } from "./events.ts";

let scratch = new Float64Array(64);

/**
 * What is best added to the `lengths` of the first `count` of `edges`: their mean miss, weighed
 * about the median.
 */
export function bestEmission(
  likelihood: Likelihood,
  edges: Int32Array,
  lengths: Float64Array,
  count: number,
): number {
  let emission = 0;
  if (likelihood.noise.loss !== "squared") {
    if (scratch.length < count) scratch = new Float64Array(2 * count);
    for (let t = 0; t < count; t++) scratch[t] = likelihood.residual(edges[t], lengths[t]);
    emission = count === 2 ? (scratch[0] + scratch[1]) / 2 : quantileAmong(scratch, count, 0.5);
  }
  let gradient = 0, total = 0;
  for (let t = 0; t < count; t++) {
    const weight = likelihood.weight(edges[t], lengths[t] + emission);
    gradient += weight * likelihood.residual(edges[t], lengths[t] + emission);
    total += weight;
  }
  return emission + gradient / total;
}

/**
 * An emission time has a place in the state, so that steps and errors allow for it. Its value is
 * found afresh from the lengths, so whatever moves a node need not know of it.
 */
export class Emissions implements Bias {
  readonly block: Block;
  readonly width = 1;
  readonly index: Int32Array;
  readonly #edges: Lists;
  readonly #own: Int32Array;
  readonly #lengths: Float64Array;

  constructor({ emission }: Network, names: Names) {
    const numbers = new Int32Array(emissionLimit(emission!));
    const index = this.index = new Int32Array(emission!.length);
    let size = 0;
    for (let e = 0; e < index.length; e++) index[e] = (numbers[emission![e]] ||= ++size) - 1;
    const { start, items } = this.#edges = groupByKey(size, index);
    const owner = (k: number): string => names.edge(items[start[k]]);
    this.block = { name: "emission", size, owner, role: "profile", isLocal: true };
    const most = start.reduce((most, end, k) => Math.max(most, end - (start[k - 1] ?? 0)), 0);
    this.#own = new Int32Array(most);
    this.#lengths = new Float64Array(most);
  }

  profile(
    likelihood: Likelihood,
    length: Float64Array,
    weight: Float64Array,
    values: Float64Array,
  ): number {
    const { start, items } = this.#edges, own = this.#own, lengths = this.#lengths;
    const { distance } = likelihood.network;
    let sum = 0;
    for (let k = 0; k < this.block.size; k++) {
      const count = start[k + 1] - start[k];
      for (let t = 0; t < count; t++) lengths[t] = length[own[t] = items[start[k] + t]];
      const emission = values[k] = bestEmission(likelihood, own, lengths, count);
      let gradient = 0, total = 0;
      for (let t = 0; t < count; t++) {
        const e = own[t], residual = (distance[e] -= emission) - lengths[t];
        sum += weight[e] * residual * residual;
        gradient += weight[e] * residual;
        total += weight[e];
      }
      if (total > 0) sum -= gradient * gradient / total;
    }
    return Math.max(0, sum);
  }
}
