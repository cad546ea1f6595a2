/** Walks on a graph given as lists of neighbours. */

import { listCount, type Lists } from "../linalg/lists.ts";

/**
 * The connected components, each in breadth-first order from its first node in `roots`, which
 * defaults to every node. With `labels`, only nodes of one label join, and those labelled 0 never.
 */
export function components(graph: Lists, roots?: Int32Array, labels?: ArrayLike<number>): Lists {
  const { start, items } = graph;
  const count = listCount(graph);
  const order = new Int32Array(count), bounds = [0];
  const open = labels ? new Int32Array(labels) : new Int32Array(count).fill(1);
  let found = 0;
  for (let k = 0; k < (roots ? roots.length : count); k++) {
    const root = roots ? roots[k] : k, label = open[root];
    if (label === 0) continue;
    open[root] = 0;
    order[found++] = root;
    for (let next = found - 1; next < found; next++) {
      for (let at = start[order[next]], end = start[order[next] + 1]; at < end; at++) {
        if (open[items[at]] !== label) continue;
        open[items[at]] = 0;
        order[found++] = items[at];
      }
    }
    bounds.push(found);
  }
  return { start: new Int32Array(bounds), items: order.subarray(0, found) };
}

/** The index of the longest list; the first, among equals. */
export function longestList({ start }: Lists): number {
  let best = 0;
  for (let k = 1; k + 1 < start.length; k++) {
    if (start[k + 1] - start[k] > start[best + 1] - start[best]) best = k;
  }
  return best;
}

/**
 * `nodes`, then those of their neighbours that are `wanted`, each once. `at` is a place in `items`.
 */
export function withNeighbours(
  { start, items }: Lists,
  nodes: Int32Array,
  wanted: (node: number, at: number) => boolean = () => true,
): Int32Array {
  const found = new Set(nodes);
  for (const node of nodes) {
    for (let at = start[node]; at < start[node + 1]; at++) {
      if (wanted(items[at], at)) found.add(items[at]);
    }
  }
  return Int32Array.from(found);
}

/** Disjoint sets (union-find). */
export class Partition {
  readonly #parent: Int32Array;

  constructor(count: number) {
    this.#parent = new Int32Array(count).fill(-1);
  }

  find(item: number): number {
    const parent = this.#parent;
    while (parent[item] >= 0) {
      if (parent[parent[item]] >= 0) parent[item] = parent[parent[item]];
      item = parent[item];
    }
    return item;
  }

  /** False if the two were in one set already. */
  join(first: number, second: number): boolean {
    const p = this.find(first), q = this.find(second);
    if (p !== q) this.#parent[p] = q;
    return p !== q;
  }
}
