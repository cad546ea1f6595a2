/** A reading is taken a little before or after its fix, while the tag moves on. */

import { separation } from "../linalg/small.ts";
import { type Network, onOnePath, type Paths } from "../network/network.ts";
import { EDGES_A_CHUNK, teamOf } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn, type Team } from "../parallel/team.ts";
import type { Equations } from "./term.ts";

const BEFORE = 1, AFTER = 2;

interface Lagged extends Pick<Network, "from" | "to" | "paths"> {
  /** For each end of each edge, the shares of the fixes before and after. */
  shares: Float64Array;
  /** For each edge, a bit for each of those four shares that it has. */
  blends: Uint8Array;
  /** By node: one over the squared step to it. */
  slowness: Float64Array;
  /** Three numbers an edge. */
  directions: Float64Array;
  blur: number;
}

const AIM: Task<Lagged> = {
  name: "aim lags",

  work({ from, to, paths, shares, blends, slowness }, chunk): void {
    const { time, readAt } = paths!, last = Math.min(blends.length, (chunk + 1) * EDGES_A_CHUNK);
    for (let e = chunk * EDGES_A_CHUNK; e < last; e++) {
      for (let end = 0, sides = blends[e]; sides > 0; end++, sides >>= 2) {
        if (!(sides & BEFORE + AFTER)) continue;
        const node = end ? to[e] : from[e], lag = readAt[e] - time[node], at = 4 * e + 2 * end;
        const before = sides & BEFORE ? time[node] - time[node - 1] : 1;
        const after = sides & AFTER ? time[node + 1] - time[node] : 1;
        const back = (after - lag) * slowness[node], ahead = (before + lag) * slowness[node + 1];
        const isInner = sides & BEFORE && sides & AFTER && back + ahead > 0;
        shares[at] = -lag / before * (isInner ? back / (back + ahead) : 1);
        shares[at + 1] = lag / after * (isInner ? ahead / (back + ahead) : 1);
      }
    }
  },
};

const MEASURE: Task<{ data: Lagged; state: Float64Array; length?: Float64Array }> = {
  name: "measure with lags",

  work({ data: { from, to, shares, blends, directions, blur }, state, length }, chunk): void {
    const last = Math.min(blends.length, (chunk + 1) * EDGES_A_CHUNK), square = blur * blur;
    for (let e = chunk * EDGES_A_CHUNK; e < last; e++) {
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
  },
};

export const TASKS = [AIM, MEASURE];

/** Each edge's length at its own time. A moving end is a blend of its fix and the two beside it. */
export class Lags {
  readonly #data: Lagged;
  readonly #team: Team;
  readonly #chunks: number;

  constructor(network: Network) {
    const { from, to, count, paths } = network, team = this.#team = teamOf(network);
    const blends = team.bytes(from.length);
    let any = 0;
    for (let e = 0; paths && e < from.length; e++) {
      any |= blends[e] = sidesOf(paths, from[e], e) | sidesOf(paths, to[e], e) << 2;
    }
    this.#data = {
      from,
      to,
      paths,
      shares: team.floats(any ? 4 * from.length : 0),
      blends,
      slowness: team.floats(any ? count + 1 : 0).fill(1),
      directions: team.floats(3 * from.length),
      blur: 0,
    };
    this.#chunks = chunksIn(from.length, EDGES_A_CHUNK);
    this.aim();
  }

  /**
   * The shares of a parabola through the three fixes. Given their `points`, the shorter step counts
   * more (van Albada), so that a jump or a silence hardly does. No length is then less than `blur`.
   */
  aim(points?: Float64Array, blur = 0): void {
    const { slowness } = this.#data;
    this.#data.blur = blur;
    for (let node = 1; points && node < slowness.length - 1; node++) {
      slowness[node] = 1 / (1e-30 + separation(points, node, points, node - 1) ** 2);
    }
    if (slowness.length > 0) this.#team.run(AIM, this.#data, this.#chunks);
  }

  /** Sets each edge's `length`, and keeps its direction for `put`. Both arrays are the team's. */
  measure(state: Float64Array, length?: Float64Array): void {
    this.#team.run(MEASURE, { data: this.#data, state, length }, this.#chunks);
  }

  /** Puts the slopes of an edge's length as it was last measured, times `factor`. */
  put(equations: Equations, e: number, factor: number): void {
    const { from, to, directions, shares, blends } = this.#data, blend = blends[e];
    for (let end = 0; end < 2; end++) {
      const node = end ? to[e] : from[e], sides = blend >> 2 * end, rise = end ? -factor : factor;
      const x = rise * directions[3 * e], y = rise * directions[3 * e + 1];
      const z = rise * directions[3 * e + 2], at = 4 * e + 2 * end;
      const back = sides & BEFORE ? shares[at] : 0;
      const ahead = sides & AFTER ? shares[at + 1] : 0;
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
