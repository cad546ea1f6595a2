/**
 * Each station has a constant error, which no number of readings averages out. On paths it is as
 * large as the lasting error that fades. For still events the residuals tell its size.
 */

import { separation } from "../../linalg/small.ts";
import type { Network } from "../../network/network.ts";
import { scratchOf } from "../../network/stripes.ts";
import type { Block } from "../variables.ts";
import type { Bias } from "./bias.ts";

/** More stations than this share constants, each with those that are farthest from it. */
const MOST_CONSTANTS = 16;

/**
 * Fitting these is unstable, so they are only considered. Only errors read the loading, and so it
 * is found when it is asked for, from the stations' `points` and the constants' `size` then.
 */
export class StationConstants implements Bias {
  readonly block: Block;
  readonly width = 1;

  constructor(
    private readonly network: Network,
    private readonly stations: () => Int32Array,
    private readonly current: () => { points: Float64Array; size: number },
  ) {
    const isSizeOpen = !network.paths;
    this.block = { name: "constant", size: MOST_CONSTANTS, role: "consider", isSizeOpen };
  }

  get index(): Int32Array {
    const index = this.#ofEdges();
    for (let e = 0; e < index.length; e++) index[e] = Math.abs(index[e]) - 1;
    return index;
  }

  get weight(): Float64Array {
    const constants = this.#ofEdges(), weight = scratchOf(this.network).floats(constants.length);
    const { size } = this.current();
    for (let e = 0; e < weight.length; e++) weight[e] = Math.sign(constants[e]) * size;
    return weight;
  }

  #ofEdges(): Int32Array {
    const { from, to, paths } = this.network, ofEdges = scratchOf(this.network).ints(to.length);
    const constants = paths?.constants ?? constantsOf(this.stations(), this.current().points);
    for (let e = 0; e < to.length; e++) ofEdges[e] = constants[to[e]] || constants[from[e]];
    return ofEdges;
  }
}

/** As `constantsOf`, for stations that become known one by one. */
export function constantOfSerial(serial: number): number {
  return (serial % MOST_CONSTANTS + 1) * (Math.floor(serial / MOST_CONSTANTS) % 2 ? -1 : 1);
}

/**
 * Each node's constant, numbered from 1; 0 for a fix. It is negative where it takes the opposite
 * sign, so that sharers do not add up to an offset.
 */
function constantsOf(all: Int32Array, points: Float64Array): Int32Array {
  const constants = new Int32Array(points.length / 3), stations: number[] = [];
  const nearest = new Float64Array(MOST_CONSTANTS), uses = new Int32Array(MOST_CONSTANTS);
  for (const node of all) {
    nearest.fill(Infinity);
    for (const other of stations) {
      const k = Math.abs(constants[other]) - 1;
      nearest[k] = Math.min(nearest[k], separation(points, node, points, other));
    }
    const farthest = nearest.indexOf(Math.max(...nearest));
    constants[node] = (farthest + 1) * (uses[farthest]++ % 2 ? -1 : 1);
    stations.push(node);
  }
  return constants;
}
