/** Which ranges enter the relaxation (sections 4.1 and 4.2 of the paper). */

import { Heap } from "../linalg/heap.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { Partition } from "../graph/walks.ts";
import type { Network } from "../network/network.ts";
import { Random } from "../network/random.ts";

/** `sensorOf` is negative at anchors. A selection has a 1 for each edge that it keeps. */
export class Selector {
  readonly #sensors: Int32Array;
  readonly #toAnchors: Uint8Array;
  readonly #anchorDegree: Int32Array;

  /** Each sensor keeps its `anchorsEach` nearest anchors, which cost no fill. */
  constructor(readonly network: Network, readonly sensorOf: Int32Array, anchorsEach: number) {
    const { graph, distance } = network;
    this.#sensors = indicesWhere(network.count, (node) => sensorOf[node] >= 0);
    this.#toAnchors = new Uint8Array(distance.length);
    this.#anchorDegree = new Int32Array(network.count);
    for (const node of this.#sensors) {
      const edges: number[] = [];
      for (let at = graph.start[node]; at < graph.start[node + 1]; at++) {
        if (sensorOf[graph.items[at]] < 0 && this.#ties(graph.edge[at])) edges.push(graph.edge[at]);
      }
      edges.sort((e, f) => distance[e] - distance[f]).splice(anchorsEach);
      for (const e of edges) this.#toAnchors[e] = 1;
      this.#anchorDegree[node] = edges.length;
    }
  }

  all(): Uint8Array {
    const { from, to } = this.network;
    const { sensorOf } = this;
    return this.#toAnchors.map((_, e) => sensorOf[from[e]] >= 0 || sensorOf[to[e]] >= 0 ? 1 : 0);
  }

  /**
   * The paper's rule: sensors take turns, and each keeps its edges to later ones while either end
   * has fewer than κ, anchors counting up to dim. The turn goes to the sensor whose neighbours miss
   * the most. Few sensors then serve all the others, and only those few make large cliques.
   */
  atLeast(kappa: number): Uint8Array {
    const { dim, graph: { start, items, edge } } = this.network;
    const kept = this.#toAnchors.slice(), waits = new Uint8Array(this.network.count);
    const missing = this.#anchorDegree.map((anchors) => kappa - Math.min(anchors, dim));
    const isOpen = (at: number): boolean => waits[items[at]] === 1 && this.#ties(edge[at]);
    function need(node: number): number {
      let sum = 0;
      for (let at = start[node]; at < start[node + 1]; at++) {
        if (missing[items[at]] > 0 && isOpen(at)) sum += missing[items[at]];
      }
      return sum;
    }
    const turns = new Heap();
    for (const node of this.#sensors) waits[node] = 1;
    for (const node of this.#sensors) turns.push(node, -need(node));
    while (turns.size > 0) {
      // Needs only fall, so a key that still holds is the highest.
      const node = turns.pop(), key = -need(node);
      if (key > turns.poppedKey) {
        turns.push(node, key);
        continue;
      }
      waits[node] = 0;
      for (const onlyNeedy of [true, false]) {
        for (let at = start[node]; at < start[node + 1] && (onlyNeedy || missing[node] > 0); at++) {
          if (kept[edge[at]] || !isOpen(at) || onlyNeedy && missing[items[at]] <= 0) continue;
          kept[edge[at]] = 1;
          missing[node]--;
          missing[items[at]]--;
        }
      }
    }
    return this.#connected(kept);
  }

  /** ESDP's rule: keep an edge while both ends have fewer than λ. */
  atMost(lambda: number, seed: number): Uint8Array {
    const { count, from, to } = this.network;
    const { sensorOf } = this;
    const kept = this.#toAnchors.slice(), has = new Int32Array(count);
    const shuffled = new Random(seed).permutation(from.length);
    // Raising the cap in steps shares the edges out evenly.
    for (let cap = Math.max(1, lambda - 3); cap <= lambda; cap++) {
      for (const e of shuffled) {
        const p = from[e];
        const q = to[e];
        const open = sensorOf[p] >= 0 && sensorOf[q] >= 0 && this.#ties(e);
        if (!open || kept[e] || has[p] >= cap || has[q] >= cap) continue;
        kept[e] = 1;
        has[p]++;
        has[q]++;
      }
    }
    return this.#connected(kept);
  }

  /** Adds edges until every sensor has a path to an anchor: a loose piece could drift off. */
  #connected(kept: Uint8Array): Uint8Array {
    const { count, from, to } = this.network;
    const pieces = new Partition(count + 1);
    let loose = this.#sensors.length;
    for (let node = 0; node < count; node++) if (this.sensorOf[node] < 0) pieces.join(node, count);
    for (let e = -1; loose > 0 && (e = kept.indexOf(1, e + 1)) >= 0;) {
      if (pieces.join(from[e], to[e])) loose--;
    }
    for (let e = 0; loose > 0 && e < kept.length; e++) {
      if (this.#ties(e) && pieces.join(from[e], to[e])) loose -= kept[e] = 1;
    }
    return kept;
  }

  #ties(e: number): boolean {
    return this.network.upper?.[e] !== Infinity;
  }
}
