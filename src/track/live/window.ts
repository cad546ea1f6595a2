/**
 * Some rounds of one tag as a network, whose nodes and edges keep their names from one window to
 * the next.
 */

import { graphFromPairs } from "../../linalg/lists.ts";
import { constantOfSerial } from "../../model/bias/constants.ts";
import { lengthFloors } from "../../model/likelihood.ts";
import type { Names } from "../../model/variables.ts";
import { allFree, joinedEdges, type Network } from "../../network/network.ts";
import { LEAST_STEP } from "../layout.ts";
import type { Round } from "./round.ts";
import type { Site, Station } from "./site.ts";

/**
 * A station with unknowns stays while it is among this many, heard or not. Had it left, what the
 * tag knew of it would be lost, and its prior would count again on its return.
 */
const MOST_KEPT = 16;

/** The stations are the first nodes, then come the rounds. */
export class Window {
  readonly network: Network;
  readonly names: Names;
  readonly anchorSigma: Float64Array | undefined;
  readonly stations: Station[];
  /** For each round its first edge, and then the number of edges. */
  readonly firstEdges: number[] = [0];

  /**
   * `period` is the time of a typical round. Where the clock is too slow to tell the rounds apart,
   * they are counted instead. `before` is the tag's last window.
   */
  constructor(readonly site: Site, readonly rounds: Round[], period: number, before?: Window) {
    const { dim, height, ground } = site, parts = rounds.map(({ edges }) => edges);
    for (const { to } of parts) this.firstEdges.push(this.firstEdges.at(-1)! + to.length);
    const nodeOf = new Map<number, number>(), first = this.firstEdges, edges = first.at(-1)!;
    const to = new Int32Array(edges), from = new Int32Array(edges);
    parts.forEach((part, k) =>
      part.to.forEach((serial, e) =>
        to[first[k] + e] = nodeOf.get(serial) ?? nodeOf.set(serial, nodeOf.size).size - 1
      )
    );
    for (const serial of site.hasUnknowns && before ? before.#latestFirst() : []) {
      if (nodeOf.size < MOST_KEPT && !nodeOf.has(serial)) nodeOf.set(serial, nodeOf.size);
    }
    const stations = this.stations = Array.from(
      nodeOf.keys(),
      (serial) => site.stations.get(site.ids[serial])!,
    );
    const count = stations.length + rounds.length, known = new Float64Array(3 * count);
    const free = new Uint8Array(count).fill(
      height === undefined ? allFree(dim) : 3,
      stations.length,
    );
    const paths = {
      tag: new Int32Array(count).fill(-1, 0, stations.length),
      time: new Float64Array(count).fill(NaN),
      readAt: new Float64Array(edges),
      constants: new Int8Array(count),
    };
    this.anchorSigma = site.isUncertain ? new Float64Array(count) : undefined;
    stations.forEach(({ place, sigma, serial }, node) => {
      known.set(place, 3 * node);
      paths.constants[node] = constantOfSerial(serial);
      if (this.anchorSigma) this.anchorSigma[node] = sigma;
    });
    const times = rounds.map(latestOf);
    const isCounted = !(period > 0) ||
      times.some((time, k) => time - times[k - 1] < LEAST_STEP * period);
    rounds.forEach(({ serial }, k) => {
      const node = stations.length + k;
      from.fill(node, first[k], first[k + 1]);
      known[3 * node + 2] = height ?? 0;
      paths.time[node] = isCounted ? serial : times[k] / period;
      parts[k].time.forEach((time, e) =>
        paths.readAt[first[k] + e] = isCounted ? serial : time / period
      );
    });
    const graph = graphFromPairs(count, from, to);
    this.network = {
      ...joinedEdges(from, to, parts),
      kind: site.kindName,
      dim,
      count,
      graph,
      free,
      known,
      paths,
      ground,
    };
    this.network.floor = lengthFloors(this.network);
    this.names = {
      node: (node) => stations[node]?.id ?? `\n${rounds[node - stations.length].serial}`,
      edge: (e) => rounds[from[e] - stations.length].nameOf(e - first[from[e] - stations.length]),
    };
  }

  /** The stations' given places, and the rounds' last ones. */
  points(): Float64Array {
    const points = this.network.known.slice();
    this.rounds.forEach(({ point }, k) => points.set(point, 3 * (this.stations.length + k)));
    return points;
  }

  /** The stations' serials, by when they were last heard. */
  #latestFirst(): number[] {
    const nodes = new Set([...this.network.to.toReversed(), ...this.stations.keys()]);
    return Array.from(nodes, (node) => this.stations[node].serial);
  }
}

function latestOf({ edges: { time } }: Round): number {
  return time.reduce((a, b) => Math.max(a, b));
}
