/** The latest rounds of one tag, as a model. */

import { graphFromPairs } from "../linalg/lists.ts";
import { lengthFloors } from "../model/likelihood.ts";
import type { Model } from "../model/model.ts";
import { allFree, type Network } from "../network/network.ts";
import type { Dim } from "../network/types.ts";
import type { Ways } from "./places.ts";

/** Lengths are in the follower's unit, about its origin. */
export interface Heard {
  /** Three coordinates; the same array for each reading of one station. */
  station: number[];
  time: number;
  distance: number;
  sigma?: number;
}

export interface Round {
  heard: Heard[];
  /** Of its latest reading. */
  time: number;
  stamp: string;
  /** How many rounds came before it. */
  serial: number;
  point: Float64Array;
  /** To this round, or else to the latest that had places. */
  ways?: Ways;
}

export interface Setting {
  dim: Dim;
  height?: number;
  side?: number;
}

/**
 * The stations are the first nodes. `period` is the time of a typical round. Where the clock is too
 * slow to tell the rounds apart, they are counted instead.
 */
export function windowOf(
  rounds: Round[],
  period: number,
  { dim, height, side }: Setting,
): { model: Model; start: Float64Array } {
  const stations = new Map<number[], number>();
  let edges = 0;
  for (const { heard } of rounds) {
    edges += heard.length;
    for (const { station } of heard) {
      if (!stations.has(station)) stations.set(station, stations.size);
    }
  }
  const count = stations.size + rounds.length;
  const from = new Int32Array(edges), to = new Int32Array(edges);
  const distance = new Float64Array(edges), time = new Float64Array(edges);
  const sigma = rounds.every(({ heard }) => heard.every((each) => each.sigma))
    ? new Float64Array(edges)
    : undefined;
  const known = new Float64Array(3 * count), start = new Float64Array(3 * count);
  const free = new Uint8Array(count).fill(height === undefined ? allFree(dim) : 3, stations.size);
  const paths = {
    tag: new Int32Array(count).fill(-1, 0, stations.size),
    time: new Float64Array(count).fill(NaN),
    readAt: time,
  };
  for (const [place, node] of stations) {
    for (const target of [known, start]) target.set(place, 3 * node);
  }
  const isCounted = !(period > 0) || rounds.some(({ time }, k) => time === rounds[k - 1]?.time);
  let e = 0;
  rounds.forEach((round, k) => {
    const node = stations.size + k;
    paths.time[node] = isCounted ? round.serial : round.time / period;
    start.set(round.point, 3 * node);
    if (height !== undefined) known[3 * node + 2] = start[3 * node + 2] = height;
    for (const heard of round.heard) {
      from[e] = node;
      to[e] = stations.get(heard.station)!;
      time[e] = isCounted ? round.serial : heard.time / period;
      if (sigma) sigma[e] = heard.sigma!;
      distance[e++] = heard.distance;
    }
  });
  const graph = graphFromPairs(count, from, to);
  const network: Network = { from, to, distance, sigma, dim, count, graph, free, known, paths };
  network.floor = lengthFloors(network);
  const model = { network, side, agility: new Float64Array(count).fill(1) };
  return { model, start };
}
