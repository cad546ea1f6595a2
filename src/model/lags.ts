/** A reading is taken a little before or after its fix, while the tag moves on. */

import { type Network, onOnePath } from "../network/network.ts";
import type { Equations } from "./term.ts";

/** Each edge's length at its own time. A moving end is a blend of its fix and the two beside it. */
export class Lags {
  /** For each end of each edge, the shares of the fixes before and after; NaN for none. */
  readonly #shares: Float64Array;
  readonly #gap = new Float64Array(3);
  #blur = 0;

  constructor(readonly network: Network) {
    const { from, to, paths } = network;
    const isLate = (time: number, e: number): boolean =>
      !!(time - paths!.time[from[e]] || time - paths!.time[to[e]]);
    this.#shares = new Float64Array(paths?.readAt.some(isLate) ? 4 * from.length : 0);
    this.aim();
  }

  /**
   * The shares of a parabola through the three fixes. Given their `points`, the shorter step counts
   * more (van Albada), so that a jump or a silence hardly does. No length is then less than `blur`.
   */
  aim(points?: Float64Array, blur = 0): void {
    this.#blur = blur;
    const { from, to, paths } = this.network, shares = this.#shares;
    const slowness = (p: number, q: number): number =>
      !points ? 1 : 1 / (1e-30 + (points[p] - points[q]) ** 2 +
        (points[p + 1] - points[q + 1]) ** 2 + (points[p + 2] - points[q + 2]) ** 2);
    shares.fill(NaN);
    for (let end = 0; 2 * end < shares.length; end++) {
      const { time, readAt } = paths!, node = (end & 1 ? to : from)[end >> 1];
      // A station's time is NaN.
      const lag = readAt[end >> 1] - time[node];
      if (!lag) continue;
      const before = onOnePath(paths!, node, node - 1) ? time[node] - time[node - 1] : NaN;
      const after = onOnePath(paths!, node, node + 1) ? time[node + 1] - time[node] : NaN;
      const back = (after - lag) * slowness(3 * node, 3 * node - 3);
      const ahead = (before + lag) * slowness(3 * node, 3 * node + 3);
      const isInner = back + ahead > 0;
      shares[2 * end] = -lag / before * (isInner ? back / (back + ahead) : 1);
      shares[2 * end + 1] = lag / after * (isInner ? ahead / (back + ahead) : 1);
    }
  }

  measure(state: Float64Array, length: Float64Array): void {
    for (let e = 0; e < length.length; e++) length[e] = this.#lengthOf(state, e);
  }

  /** Puts the slopes of an edge's length at `state`, times `factor`. */
  put(equations: Equations, state: Float64Array, e: number, factor: number): void {
    const { from, to } = this.network, length = this.#lengthOf(state, e);
    // Nodes at one spot may part in any direction.
    if (length === 0) this.#gap.set([Math.cos(e), Math.sin(e)]);
    const rise = factor / (length || 1);
    this.#putEnd(equations, 2 * e, from[e], rise);
    this.#putEnd(equations, 2 * e + 1, to[e], -rise);
  }

  #putEnd(equations: Equations, end: number, node: number, rise: number): void {
    let own = 1;
    for (let side = 0; side < 2 && this.#shares.length > 0; side++) {
      const share = this.#shares[2 * end + side];
      if (Number.isNaN(share)) continue;
      this.#putNode(equations, node + 2 * side - 1, share * rise);
      own -= share;
    }
    this.#putNode(equations, node, own * rise);
  }

  #putNode(equations: Equations, node: number, rise: number): void {
    for (let axis = 0; axis < this.network.dim; axis++) {
      equations.put(3 * node + axis, rise * this.#gap[axis]);
    }
  }

  /** Leaves the edge's vector in `#gap`. */
  #lengthOf(state: Float64Array, e: number): number {
    const shares = this.#shares, gap = this.#gap;
    const p = 3 * this.network.from[e], q = 3 * this.network.to[e];
    for (let axis = 0; axis < 3; axis++) gap[axis] = state[p + axis] - state[q + axis];
    for (let k = 0; k < 4 && shares.length > 0; k++) {
      const share = k < 2 ? shares[4 * e + k] : -shares[4 * e + k];
      if (Number.isNaN(share)) continue;
      const own = k < 2 ? p : q, other = k & 1 ? own + 3 : own - 3;
      for (let axis = 0; axis < 3; axis++) {
        gap[axis] += share * (state[other + axis] - state[own + axis]);
      }
    }
    return Math.sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2] + this.#blur * this.#blur);
  }
}
