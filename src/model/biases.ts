/** The parameters in: true distance = scale × (reading − offset). */

import { indicesWhere, positionsIn } from "../linalg/lists.ts";
import { receiversOf } from "../network/events.ts";
import { anchorsOf, degree, type Network } from "../network/network.ts";

/** In median ranges, and in the log: a larger bias is a mistake, and for the user to put right. */
export const MODEST = { offset: 0.5, scale: 0.15 };

/** Which to estimate. */
export interface Unknowns {
  /** One offset for all ranges, or one for each anchor (each node, where there are none). */
  offset?: "auto" | "each";
  /** Of strengths, the power too. */
  scale?: boolean;
}

/** Numbers the parameters: the offsets, the log of any power, then the log of the scale. */
export class Biases {
  readonly count: number;
  /** The nodes with an offset of their own. */
  readonly owners: Int32Array;
  /** The number of the common offset, and of the scale; −1 if it is not estimated. */
  readonly common: number;
  readonly scale: number;
  readonly power: number;
  readonly #offsetOf: Int32Array | undefined;

  constructor(readonly network: Network, { offset, scale }: Unknowns) {
    const all = offset === "each" && anchorsOf(network).length === 0;
    const isReceiver = offset === "each" && network.emission && !network.paths &&
      receiversOf(network);
    const owns = (node: number): unknown =>
      network.paths
        ? network.paths.tag[node] < 0
        : isReceiver
        ? isReceiver[node]
        : all || !network.free[node];
    this.owners = indicesWhere(
      offset === "each" ? network.count : 0,
      (node) => owns(node) && degree(network, node) > 0,
      // The events' clocks would absorb a common offset, so the first receiver keeps the time.
    ).subarray(network.emission ? 1 : 0);
    if (offset === "each") this.#offsetOf = positionsIn(this.owners, network.count);
    const offsets = offset === "auto" ? 1 : this.owners.length;
    this.common = offset === "auto" ? 0 : -1;
    this.power = scale && network.isLog ? offsets : -1;
    this.count = offsets + Number(this.power >= 0) + Number(!!scale);
    this.scale = scale ? this.count - 1 : -1;
  }

  /** Writes the numbers of the offsets that edge e carries, and returns how many. */
  offsetsOn(e: number, target: Int32Array): number {
    let count = 0;
    if (this.common >= 0) target[count++] = this.common;
    if (!this.#offsetOf) return count;
    const first = this.#offsetOf[this.network.from[e]], second = this.#offsetOf[this.network.to[e]];
    if (first >= 0) target[count++] = first;
    if (second >= 0) target[count++] = second;
    return count;
  }

  /** The log of the factor by which the correction stretches the readings' noise. */
  logGain(state: Float64Array): number {
    return this.power < 0 ? this.logScale(state) : state[3 * this.network.count + this.power];
  }

  logScale(state: Float64Array): number {
    return this.scale < 0 ? 0 : state[3 * this.network.count + this.scale];
  }
}
