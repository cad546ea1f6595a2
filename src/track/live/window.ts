/** Some rounds of one tag as a model, whose unknowns keep their names from one window to the next. */

import { graphFromPairs } from "../../linalg/lists.ts";
import type { Dim } from "../../linalg/small.ts";
import { MOST_CONSTANTS } from "../../model/lasting.ts";
import { lengthFloors } from "../../model/likelihood.ts";
import type { Model } from "../../model/model.ts";
import type { Past } from "../../model/past.ts";
import type { Ground } from "../../network/ground.ts";
import { allFree, type Network } from "../../network/network.ts";
import type { Ways } from "../places.ts";

/** Lengths are in the follower's unit, about its origin. */
export interface Station {
  id: string;
  place: number[];
  /** How many were known before it. */
  serial: number;
}

export interface Heard {
  station: Station;
  time: number;
  distance: number;
  sigma?: number;
  /** Of a difference. The reference gets a reading of its own, with itself here. */
  reference?: Station;
  /** Its lasting error, as last fitted. */
  lasting: number;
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
  ground?: Ground;
}

/** What an unknown belongs to. A station stands for its offset. */
export type Owner = Round | Heard | Station | "offset" | "scale";

/** A `Past` whose unknowns are named: each by its owner, and for a round by its axis. */
export interface Memory extends Omit<Past, "unknowns"> {
  names: [Owner, number][];
}

/** The stations are the first nodes, then come the rounds. */
export class Window {
  readonly network: Network;
  readonly stations: Station[];
  readonly heard: Heard[];

  /**
   * `period` is the time of a typical round. Where the clock is too slow to tell the rounds apart,
   * they are counted instead.
   */
  constructor(readonly rounds: Round[], period: number, { dim, height, ground }: Setting) {
    const heard = this.heard = rounds.flatMap((round) => round.heard), edges = heard.length;
    const stations = this.stations = [...new Set(heard.map(({ station }) => station))];
    const count = stations.length + rounds.length,
      nodeOf = new Map(stations.map((each, k) => [each, k]));
    const from = new Int32Array(edges),
      to = new Int32Array(edges),
      distance = new Float64Array(edges);
    const sigma = heard.every((each) => each.sigma) ? new Float64Array(edges) : undefined;
    const emission = heard[0].reference && new Float64Array(edges);
    const known = new Float64Array(3 * count), constants = new Int8Array(count);
    const free = new Uint8Array(count).fill(
      height === undefined ? allFree(dim) : 3,
      stations.length,
    );
    const paths = {
      tag: new Int32Array(count).fill(-1, 0, stations.length),
      time: new Float64Array(count).fill(NaN),
      readAt: new Float64Array(edges),
      constants,
    };
    stations.forEach(({ place, serial }, node) => {
      known.set(place, 3 * node);
      constants[node] = (serial % MOST_CONSTANTS + 1) *
        (Math.floor(serial / MOST_CONSTANTS) % 2 ? -1 : 1);
    });
    const isCounted = !(period > 0) || rounds.some(({ time }, k) => time === rounds[k - 1]?.time);
    let e = 0;
    rounds.forEach((round, k) => {
      const node = stations.length + k;
      paths.time[node] = isCounted ? round.serial : round.time / period;
      if (height !== undefined) known[3 * node + 2] = round.point[2] = height;
      for (const each of round.heard) {
        from[e] = node;
        to[e] = nodeOf.get(each.station)!;
        paths.readAt[e] = isCounted ? round.serial : each.time / period;
        if (sigma) sigma[e] = each.sigma!;
        if (emission) emission[e] = k * stations.length + nodeOf.get(each.reference!)!;
        distance[e++] = each.distance;
      }
    });
    const graph = graphFromPairs(count, from, to);
    this.network = {
      from,
      to,
      distance,
      sigma,
      emission,
      dim,
      count,
      graph,
      free,
      known,
      paths,
      ground,
    };
    this.network.isReference = emission?.map((_, e) =>
      Number(heard[e].reference === heard[e].station)
    );
    this.network.floor = lengthFloors(this.network);
  }

  /** The stations' places and the rounds' last ones. */
  points(): Float64Array {
    const points = this.network.known.slice();
    this.rounds.forEach(({ point }, k) => points.set(point, 3 * (this.stations.length + k)));
    return points;
  }

  /** The owners of the state's places after the points, in their order there. */
  owners({ offset, scale, lasting }: Pick<Model, "offset" | "scale" | "lasting">): Owner[] {
    const offsets: Owner[] = offset === "each" ? this.stations : offset ? ["offset"] : [];
    return [...offsets, ...scale ? ["scale" as const] : [], ...lasting ? this.heard : []];
  }

  recall({ names, ...past }: Memory, owners: Owner[]): Past {
    const { stations, rounds, network: { count } } = this;
    const unknowns = Int32Array.from(
      names,
      ([owner, axis]) =>
        axis < 0
          ? 3 * count + owners.indexOf(owner)
          : 3 * (stations.length + rounds.indexOf(owner as Round)) + axis,
    );
    return { ...past, unknowns };
  }

  remember({ unknowns, ...past }: Past, owners: Owner[]): Memory {
    const { stations, rounds, network: { count } } = this;
    const names = Array.from(
      unknowns,
      (at): [Owner, number] =>
        at < 3 * count
          ? [rounds[Math.floor(at / 3) - stations.length], at % 3]
          : [owners[at - 3 * count], -1],
    );
    return { ...past, names };
  }
}
