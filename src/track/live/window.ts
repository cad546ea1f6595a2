/**
 * Some rounds of one tag as a network, whose nodes and edges keep their names from one window to
 * the next.
 */

import { graphFromPairs } from "../../linalg/lists.ts";
import { sum } from "../../linalg/vector.ts";
import { constantOfSerial } from "../../model/bias/constants.ts";
import { lengthFloors } from "../../model/likelihood.ts";
import type { Names } from "../../model/variables.ts";
import { allFree, type Network } from "../../network/network.ts";
import { SOLO, type Team } from "../../parallel/team.ts";
import { LEAST_STEP } from "../layout.ts";
import type { History } from "./history.ts";
import type { LiveSite, Station } from "./live_site.ts";

/**
 * A station with unknowns stays while it is among this many, heard or not. Had it left, what the
 * tag knew of it would be lost, and its prior would count again on its return.
 */
const MOST_KEPT = 16;

/** The stations are the first nodes, then come the rounds. It lasts until the history grows. */
export class Window {
  readonly network: Network;
  readonly names: Names;
  readonly anchorSigma: Float64Array | undefined;
  readonly stations: Station[] = [];
  /** For each round its first edge, and then the number of edges. */
  readonly firstEdges: number[] = [0];

  /**
   * `period` is the time of a typical round. The `kept` stations are those of the tag's last
   * window, and `scratch` is for one that is soon done with.
   */
  constructor(
    readonly site: LiveSite,
    readonly history: History,
    readonly rounds: number[],
    period: number,
    kept: Station[] = [],
    scratch?: Team,
  ) {
    const { dim, height } = site, { stations, firstEdges } = this, team = scratch ?? SOLO;
    for (const round of rounds) {
      firstEdges.push(firstEdges.at(-1)! + history.firstEdge[round + 1] - history.firstEdge[round]);
    }
    const edges = firstEdges[rounds.length], from = team.ints(edges), to = team.ints(edges);
    this.#copy(history.to, to);
    for (let e = 0; e < edges; e++) to[e] = this.#nodeOf(site.bySerial[to[e]]);
    for (const station of kept) if (stations.length < MOST_KEPT) this.#nodeOf(station);

    const count = stations.length + rounds.length;
    const known = team.floats(3 * count), free = team.bytes(count);
    const paths = {
      tag: team.ints(count),
      time: team.floats(count),
      readAt: this.#copy(history.time, team.floats(edges)),
      period,
      constants: team.ints(count),
    };
    this.anchorSigma = site.isUncertain ? team.floats(count) : undefined;
    stations.forEach(({ place, sigma, serial }, node) => {
      for (let axis = 0; axis < 3; axis++) known[3 * node + axis] = place[axis];
      paths.tag[node] = -1;
      paths.time[node] = NaN;
      paths.constants[node] = constantOfSerial(serial);
      if (this.anchorSigma) this.anchorSigma[node] = sigma;
    });
    for (let k = 0, node = stations.length; node < count; k++, node++) {
      free[node] = height === undefined ? allFree(dim) : 3;
      known[3 * node + 2] = height ?? 0;
      for (let e = firstEdges[k]; e < firstEdges[k + 1]; e++) from[e] = node;
    }
    const network = this.network = {
      from,
      to,
      kind: site.kindName,
      dim,
      count,
      graph: graphFromPairs(count, from, to, team),
      free,
      known,
      paths,
      ground: site.ground,
      scratch,
    } as Network;
    this.#date(period);
    this.#addColumns(team);
    network.floor = lengthFloors(network);
    this.names = {
      node: (node) =>
        node < stations.length ? stations[node].id : history.names[rounds[node - stations.length]],
      edge(e) {
        const k = from[e] - stations.length;
        return history.nameOf(rounds[k], e - firstEdges[k]);
      },
    };
  }

  /** Of the last round. */
  get firstOfLast(): number {
    return this.firstEdges[this.rounds.length - 1];
  }

  /** The stations' given places, and the rounds' last ones. */
  points(): Float64Array {
    const { rounds, history, network } = this;
    const points = (network.scratch ?? SOLO).copy(network.known);
    for (let k = 0, at = 3 * this.stations.length; k < rounds.length; k++) {
      for (let axis = 0; axis < 3; axis++) points[at++] = history.points[3 * rounds[k] + axis];
    }
    return points;
  }

  /** The reverse of `points`. */
  keepPoints(points: Float64Array): void {
    const { rounds, history } = this;
    for (let k = 0, at = 3 * this.stations.length; k < rounds.length; k++) {
      for (let axis = 0; axis < 3; axis++) history.points[3 * rounds[k] + axis] = points[at++];
    }
  }

  /** By when they were last heard. */
  latestStations(): Station[] {
    const nodes = new Set([...this.network.to.toReversed(), ...this.stations.keys()]);
    return Array.from(nodes, (node) => this.stations[node]);
  }

  #nodeOf(station: Station): number {
    const node = this.stations.indexOf(station);
    return node < 0 ? this.stations.push(station) - 1 : node;
  }

  /** The window's part of a column of the history. */
  #copy<T extends Int32Array | Float64Array>(column: number[], target: T): T {
    const { rounds, history: { firstEdge } } = this;
    for (let k = 0, e = 0; k < rounds.length; k++) {
      for (let at = firstEdge[rounds[k]]; at < firstEdge[rounds[k] + 1]; at++) {
        target[e++] = column[at];
      }
    }
    return target;
  }

  /** Those that all rounds have. */
  #addColumns(team: Team): void {
    const { network, network: { from }, firstEdges, stations } = this;
    for (const { name, values } of this.history.columns) {
      const column = this.#copy(values, team.floats(from.length));
      if (!Number.isNaN(sum(column))) network[name] = column;
      // Each round numbers its own groups.
      for (let e = 0; name === "emission" && e < from.length; e++) {
        column[e] += firstEdges[from[e] - stations.length];
      }
    }
  }

  /**
   * A fix has the time of its latest reading. Where the clock is too slow to tell the rounds apart,
   * they are counted instead.
   */
  #date(period: number): void {
    const { network: { from, paths, count }, rounds, history, stations: { length: first } } = this;
    const { time, readAt } = paths!;
    for (let node = first; node < count; node++) time[node] = -Infinity;
    for (let e = 0; e < from.length; e++) {
      time[from[e]] = Math.max(time[from[e]], readAt[e] /= period);
    }
    let isCounted = !(period > 0);
    for (let node = first + 1; node < count; node++) {
      isCounted ||= time[node] - time[node - 1] < LEAST_STEP;
    }
    for (let e = 0; isCounted && e < from.length; e++) {
      readAt[e] = time[from[e]] = history.dropped + rounds[from[e] - first];
    }
  }
}
