/** Neighbourhoods by path length. */

import { Heap } from "../linalg/heap.ts";
import type { Network } from "./network.ts";

export interface BallSize {
  least: number;
  most: number;
  /** Past `least` nodes, growth stops at this many ranges for each unknown coordinate. */
  bracing: number;
}

export class BallGrower {
  /** From the centre to each node of the last ball. */
  readonly pathLength: Float64Array;
  readonly #reached: Int32Array;
  readonly #taken: Int32Array;
  /** For each node of the last ball, its ranges to the others. */
  readonly #inner: Int32Array;
  readonly #queue = new Heap();
  #stamp = 0;

  constructor(readonly network: Network) {
    this.pathLength = new Float64Array(network.count);
    this.#reached = new Int32Array(network.count);
    this.#taken = new Int32Array(network.count);
    this.#inner = new Int32Array(network.count);
  }

  /** The nodes nearest to the centre by path length (Dijkstra). */
  ball(centre: number, { least, most, bracing }: BallSize): number[] {
    const { dim, distance, graph: { start, items, edge } } = this.network;
    const queue = this.#queue;
    const pathLength = this.pathLength;
    const reached = this.#reached;
    const taken = this.#taken;
    const inner = this.#inner;
    const stamp = ++this.#stamp, nodes: number[] = [];
    queue.size = 0;
    queue.push(centre, pathLength[centre] = 0);
    for (let edges = 0; queue.size > 0 && nodes.length < most;) {
      const node = queue.pop(), walked = queue.poppedKey;
      if (taken[node] === stamp) continue;
      taken[node] = stamp;
      inner[node] = 0;
      nodes.push(node);
      for (let at = start[node]; at < start[node + 1]; at++) {
        const other = items[at], length = walked + distance[edge[at]];
        if (taken[other] === stamp) {
          inner[node]++;
          inner[other]++;
          edges++;
        } else if (reached[other] !== stamp || length < pathLength[other]) {
          reached[other] = stamp;
          queue.push(other, pathLength[other] = length);
        }
      }
      if (nodes.length >= least && edges >= bracing * dim * nodes.length) break;
    }
    return nodes;
  }

  /** The last ball without the nodes that have too few ranges inside it to be placed. */
  braced(ball: number[]): number[] {
    const { dim, graph: { start, items } } = this.network;
    const taken = this.#taken;
    const inner = this.#inner;
    const stamp = this.#stamp;
    const weak = ball.filter((node) => inner[node] <= dim);
    for (const node of weak) {
      taken[node] = 0;
      for (let at = start[node]; at < start[node + 1]; at++) {
        if (taken[items[at]] === stamp && --inner[items[at]] === dim) weak.push(items[at]);
      }
    }
    return ball.filter((node) => taken[node] === stamp);
  }
}
