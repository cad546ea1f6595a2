/** Counts disjoint paths from a node to a set (Menger): few paths mean a hinge. */

import { type Graph, IntBuffer, listCount } from "../linalg/lists.ts";

/**
 * A unit flow through nodes that each carry one path. A search state is 2·node on entering a node,
 * and 2·node + 1 on leaving it.
 */
export class DisjointPaths {
  /** Entries of the graph looked at so far. */
  work = 0;
  /** For a node that carries a path, the node before it; else −1. */
  readonly #before: Int32Array;
  readonly #reachedIn: Int32Array;
  readonly #cameFrom: Int32Array;
  readonly #queue = new IntBuffer();
  #search = 0;

  /** No path takes an edge that `isCut`. */
  constructor(readonly graph: Graph, readonly isCut: Uint8Array, readonly goal: Uint8Array) {
    this.#before = new Int32Array(listCount(graph)).fill(-1);
    this.#reachedIn = new Int32Array(2 * listCount(graph));
    this.#cameFrom = new Int32Array(2 * listCount(graph));
  }

  /** How many paths there are, up to `wanted`, and the goal nodes at which they end. */
  from(source: number, wanted: number): number[] {
    const ends: number[] = [], used: number[] = [], before = this.#before;
    while (ends.length < wanted) {
      const end = this.#findPath(source);
      if (end < 0) break;
      ends.push(end);
      for (let state = 2 * end; state !== 2 * source + 1; state = this.#cameFrom[state]) {
        if (state & 1) continue;
        const node = state >> 1, previous = this.#cameFrom[state] >> 1;
        before[node] = previous === node ? -1 : previous;
        used.push(node);
      }
    }
    for (const node of used) before[node] = -1;
    return ends;
  }

  /** After a search that fell short: the nodes on the source's side of the hinge, and the hinge. */
  cut(): { inside: number[]; hinge: number[] } {
    const inside: number[] = [], hinge: number[] = [];
    for (const state of this.#queue.toArray()) {
      if (state & 1) inside.push(state >> 1);
      else if (this.#reachedIn[state + 1] !== this.#search) hinge.push(state >> 1);
    }
    return { inside, hinge };
  }

  #findPath(source: number): number {
    const { graph: { start, items, edge }, isCut } = this;
    const queue = this.#queue;
    const before = this.#before;
    const search = ++this.#search;
    const reach = (state: number, from: number): void => {
      if (this.#reachedIn[state] === search) return;
      this.#reachedIn[state] = search;
      this.#cameFrom[state] = from;
      queue.push(state);
    };
    queue.length = 0;
    reach(2 * source + 1, -1);
    for (let next = 0; next < queue.length; next++) {
      const state = queue.items[next], node = state >> 1;
      if (state & 1) {
        if (before[node] >= 0) reach(2 * node, state);
        for (let at = start[node]; at < start[node + 1]; at++) {
          if (items[at] !== source && !isCut[edge[at]]) reach(2 * items[at], state);
        }
        this.work += start[node + 1] - start[node];
      } else if (before[node] >= 0) reach(2 * before[node] + 1, state);
      else if (this.goal[node]) return node;
      else reach(state + 1, state);
    }
    return -1;
  }
}
