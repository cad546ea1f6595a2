/** Which ranges enter the relaxation (sections 4.1 and 4.2 of the paper). */

import { type Graph, indicesWhere, listAt, positionsIn } from "../linalg/lists.ts";
import { components, Partition } from "../graph/walks.ts";
import { degree, type Network } from "../network/network.ts";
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

  /** The fill depends on the order in which sensors choose, so there are several to try. */
  orders(seed: number): Int32Array[] {
    const { network } = this;
    const sensors = this.#sensors;
    const falling = sensors.toSorted((p, q) => degree(network, q) - degree(network, p));
    const sweep = components(network.graph, falling.toReversed()).items;
    return [
      falling,
      new Random(seed).permutation(sensors.length).map((k) => sensors[k]),
      falling.toReversed(),
      sweep.filter((node) => this.sensorOf[node] >= 0),
    ];
  }

  /**
   * The paper's rule: keep an edge while either end has fewer than κ, anchors counting up to dim.
   */
  atLeast(kappa: number, order: Int32Array): Uint8Array {
    const { dim, count, from, to } = this.network;
    const kept = this.#toAnchors.slice();
    const missing = this.#anchorDegree.map((anchors) => kappa - Math.min(anchors, dim));
    for (const e of this.#edgesInOrder(this.network.graph, positionsIn(order, count), order)) {
      if (missing[from[e]] <= 0 && missing[to[e]] <= 0) continue;
      kept[e] = 1;
      missing[from[e]]--;
      missing[to[e]]--;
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

  /** The edges between sensors, by their earlier end and then by their later one. */
  #edgesInOrder(graph: Graph, position: Int32Array, order: Int32Array): Int32Array {
    const next = new Int32Array(order.length + 1);
    const usable = (at: number, place: number): boolean =>
      position[graph.items[at]] >= 0 && position[graph.items[at]] < place &&
      this.#ties(graph.edge[at]);
    order.forEach((node, place) =>
      listAt(graph, node).forEach((other, k) => {
        if (usable(graph.start[node] + k, place)) next[position[other] + 1]++;
      })
    );
    for (let place = 0; place < order.length; place++) next[place + 1] += next[place];
    const edges = new Int32Array(next[order.length]);
    order.forEach((node, place) => {
      for (let at = graph.start[node]; at < graph.start[node + 1]; at++) {
        if (usable(at, place)) edges[next[position[graph.items[at]]]++] = graph.edge[at];
      }
    });
    return edges;
  }

  /** Adds edges until every sensor has a path to an anchor: a loose piece could drift off. */
  #connected(kept: Uint8Array): Uint8Array {
    const { count, from, to } = this.network;
    const pieces = new Partition(count + 1);
    for (let node = 0; node < count; node++) if (this.sensorOf[node] < 0) pieces.join(node, count);
    for (let e = 0; e < kept.length; e++) if (kept[e]) pieces.join(from[e], to[e]);
    for (let e = 0; e < kept.length; e++) {
      if (this.#ties(e) && pieces.join(from[e], to[e])) kept[e] = 1;
    }
    return kept;
  }

  #ties(e: number): boolean {
    return this.network.upper?.[e] !== Infinity;
  }
}
