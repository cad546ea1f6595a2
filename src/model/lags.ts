/** A reading is taken a little before or after its fix, while the tag moves on. */

import { separation } from "../linalg/small.ts";
import { type Network, onOnePath, type Paths } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";
import type { Equations } from "./term.ts";

const BEFORE = 1, AFTER = 2;

/** Each edge's length at its own time. A moving end is a blend of its fix and the two beside it. */
export class Lags {
  /** For each end of each edge, the shares of the fixes before and after. */
  readonly #shares: Float64Array;
  /** For each edge, a bit for each of those four shares that it has. */
  readonly #blends: Uint8Array;
  /** By node: one over the squared step to it. */
  readonly #slowness: Float64Array;
  /** Three numbers an edge. */
  readonly #directions: Float64Array;
  #blur = 0;

  constructor(readonly network: Network) {
    const { from, to, count, paths } = network, team = scratchOf(network);
    const blends = this.#blends = team.bytes(from.length);
    let any = 0;
    for (let e = 0; paths && e < from.length; e++) {
      any |= blends[e] = sidesOf(paths, from[e], e) | sidesOf(paths, to[e], e) << 2;
    }
    this.#directions = team.floats(3 * from.length);
    this.#shares = team.floats(any ? 4 * from.length : 0);
    this.#slowness = team.floats(any ? count + 1 : 0).fill(1);
    this.aim();
  }

  /**
   * The shares of a parabola through the three fixes. Given their `points`, the shorter step counts
   * more (van Albada), so that a jump or a silence hardly does. No length is then less than `blur`.
   */
  aim(points?: Float64Array, blur = 0): void {
    this.#blur = blur;
    const { from, to } = this.network, blends = this.#blends, slowness = this.#slowness;
    for (let node = 1; points && node < slowness.length - 1; node++) {
      slowness[node] = 1 / (1e-30 + separation(points, node, points, node - 1) ** 2);
    }
    for (let e = 0; slowness.length > 0 && e < blends.length; e++) {
      if (blends[e] & 3) this.#aimEnd(4 * e, from[e], e, blends[e] & 3);
      if (blends[e] >> 2) this.#aimEnd(4 * e + 2, to[e], e, blends[e] >> 2);
    }
  }

  #aimEnd(at: number, node: number, e: number, sides: number): void {
    const { time, readAt } = this.network.paths!, lag = readAt[e] - time[node];
    const before = sides & BEFORE ? time[node] - time[node - 1] : 1;
    const after = sides & AFTER ? time[node + 1] - time[node] : 1;
    const back = (after - lag) * this.#slowness[node];
    const ahead = (before + lag) * this.#slowness[node + 1];
    const isInner = sides === BEFORE + AFTER && back + ahead > 0;
    this.#shares[at] = -lag / before * (isInner ? back / (back + ahead) : 1);
    this.#shares[at + 1] = lag / after * (isInner ? ahead / (back + ahead) : 1);
  }

  /** Sets each edge's `length`, and keeps its direction for `put`. */
  measure(state: Float64Array, length?: Float64Array): void {
    const { from, to } = this.network, blends = this.#blends, shares = this.#shares;
    const directions = this.#directions, square = this.#blur * this.#blur;
    for (let e = 0; e < blends.length; e++) {
      const p = 3 * from[e], q = 3 * to[e];
      let x = state[p] - state[q], y = state[p + 1] - state[q + 1], z = state[p + 2] - state[q + 2];
      for (let end = 0, sides = blends[e]; sides > 0; end++, sides >>= 2) {
        const own = end ? q : p, sign = 1 - 2 * end, at = 4 * e + 2 * end;
        const before = sides & BEFORE ? own - 3 : own, after = sides & AFTER ? own + 3 : own;
        const back = sign * shares[at], ahead = sign * shares[at + 1], stay = -back - ahead;
        x += back * state[before] + stay * state[own] + ahead * state[after];
        y += back * state[before + 1] + stay * state[own + 1] + ahead * state[after + 1];
        z += back * state[before + 2] + stay * state[own + 2] + ahead * state[after + 2];
      }
      const size = Math.sqrt(x * x + y * y + z * z + square), inverse = 1 / size;
      if (length) length[e] = size;
      // Nodes at one spot may part in any direction.
      directions[3 * e] = size === 0 ? Math.cos(e) : inverse * x;
      directions[3 * e + 1] = size === 0 ? Math.sin(e) : inverse * y;
      directions[3 * e + 2] = size === 0 ? 0 : inverse * z;
    }
  }

  /** Puts the slopes of an edge's length as it was last measured, times `factor`. */
  put(equations: Equations, e: number, factor: number): void {
    const { from, to } = this.network, directions = this.#directions, blend = this.#blends[e];
    for (let end = 0; end < 2; end++) {
      const node = end ? to[e] : from[e], sides = blend >> 2 * end, rise = end ? -factor : factor;
      const x = rise * directions[3 * e], y = rise * directions[3 * e + 1];
      const z = rise * directions[3 * e + 2], at = 4 * e + 2 * end;
      const back = sides & BEFORE ? this.#shares[at] : 0;
      const ahead = sides & AFTER ? this.#shares[at + 1] : 0;
      for (let side = sides & BEFORE ? -1 : 0; side <= (sides & AFTER ? 1 : 0); side++) {
        const share = side < 0 ? back : side > 0 ? ahead : 1 - back - ahead;
        equations.putPoint!(node + side, share * x, share * y, share * z);
      }
    }
  }
}

/** The fixes beside a node that share in edge e. A station's time is NaN. */
function sidesOf(paths: Paths, node: number, e: number): number {
  if (!(paths.readAt[e] - paths.time[node])) return 0;
  return (node > 0 && onOnePath(paths, node, node - 1) ? BEFORE : 0) |
    (node + 1 < paths.tag.length && onOnePath(paths, node, node + 1) ? AFTER : 0);
}
