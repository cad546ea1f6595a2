/** Puts the stitched groups into the anchors' frame, and multilaterates every other node. */

import { robustMotion } from "../fit/anchoring.ts";
import { withNeighbours } from "../graph/walks.ts";
import { likelihoodOf } from "../kinds/mod.ts";
import { indicesWhere, IntBuffer } from "../linalg/lists.ts";
import { type Motion, moved } from "../linalg/rigid.ts";
import { copyPoint, separation } from "../linalg/small.ts";
import { gather, scatter } from "../linalg/vector.ts";
import { grow, place } from "../locate/grow.ts";
import { Multilaterator } from "../locate/multilaterate.ts";
import type { Likelihood } from "../model/likelihood.ts";
import { cauchy } from "../model/noise.ts";
import { anchorsOf, type Network, released } from "../network/network.ts";
import { teamOf } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn } from "../parallel/team.ts";
import type { Group } from "./stitch.ts";

/**
 * Anchors come out where their group puts them, near their known places: refinement drags them
 * there with their surroundings. `sigma` is about how far ranges miss in the groups.
 */
export function assemble(network: Network, groups: Group[], sigma: number): Float64Array {
  const layout = new Layout(network, sigma);
  let waiting = groups;
  // Groups with enough in common go first; where none has, the largest is put down as well as it
  // can be.
  while (waiting.length > 0) {
    const left = waiting.filter((group) => !layout.attach(group, false));
    if (left.length === waiting.length) layout.attach(left.shift()!, true);
    waiting = left;
  }
  return layout.finish();
}

interface Ring {
  likelihood: Likelihood;
  points: Float64Array;
  inGroup: Uint8Array;
  nodes: Int32Array;
}

const RING_CHUNK = 512;
/** What lies next to a group with this share of the nodes is found sooner from outside. */
const LARGE_SHARE = 0.25;

/** Each node of a ring rests on the group alone. */
const PLACE_RING: Task<Ring> = {
  name: "place a ring",
  work(ring, chunk): void {
    const multilaterator = new Multilaterator(ring.likelihood, ring.points);
    for (const node of ring.nodes.subarray(chunk * RING_CHUNK, (chunk + 1) * RING_CHUNK)) {
      multilaterator.take(node, ring.inGroup);
      place(multilaterator);
    }
  },
};

export const TASKS = [PLACE_RING];

class Layout {
  readonly points: Float64Array;
  /** 1 once a group has placed the node, 2 for an anchor that none has. */
  readonly #placed: Uint8Array;
  readonly #likelihood: Likelihood;
  /** One group at a time, in its own frame. */
  readonly #own: Float64Array;
  readonly #inGroup: Uint8Array;
  readonly #listed: Int32Array;
  #empty: boolean;

  constructor(readonly network: Network, sigma: number) {
    const anchors = anchorsOf(network);
    this.points = network.known.slice();
    this.#placed = new Uint8Array(network.count);
    for (const node of anchors) this.#placed[node] = 2;
    this.#empty = anchors.length === 0;
    this.#likelihood = likelihoodOf(released(network), cauchy(sigma));
    this.#own = teamOf(network).floats(this.points.length);
    this.#inGroup = teamOf(network).zeros(Uint8Array, network.count);
    this.#listed = new Int32Array(network.count);
  }

  attach(group: Group, forced: boolean): boolean {
    const { dim } = this.network;
    const placed = this.#placed;
    if (group.nodes.every((node) => placed[node] === 1)) return true;
    const nodes = this.#widen(group, forced);
    const own = gather(this.#own, nodes, 3);
    const shared = indicesWhere(nodes.length, (k) => placed[nodes[k]]);
    const joins = shared.length > dim || forced || this.#empty;
    if (joins) {
      const source = gather(own, shared, 3);
      const target = gather(this.points, shared.map((k) => nodes[k]), 3);
      const images = shared.length === 0
        ? [own]
        : [1, -1].map((sign) => moved(rescaled(source, target, dim, sign), own));
      const links = this.#links(nodes);
      const [first, second = first] = images.map((image) => this.#seam(nodes, links, image));
      const tied = Math.abs(first.cost - second.cost) < 10;
      const best =
        images[(tied ? second.clearance > first.clearance : second.cost < first.cost) ? 1 : 0];
      for (let k = 0; k < nodes.length; k++) {
        if (placed[nodes[k]] !== 1) copyPoint(this.points, nodes[k], best, k);
        placed[nodes[k]] = 1;
      }
      this.#empty = false;
    }
    for (let k = 0; k < nodes.length; k++) this.#inGroup[nodes[k]] = 0;
    return joins;
  }

  finish(): Float64Array {
    const placed = this.#placed.map((state) => state ? 1 : 0);
    const multilaterator = new Multilaterator(this.#likelihood, this.points);
    // A part with no group and no anchor starts from any of its nodes.
    for (let node = this.#empty ? 0 : -1;; node = placed.indexOf(0)) {
      if (node >= 0) placed[node] = 1;
      grow(multilaterator, placed);
      if (!placed.includes(0)) return this.points;
    }
  }

  /**
   * Adds two rings of multilaterated neighbours, and if `forced` the placed nodes that merely
   * touch.
   */
  #widen(group: Group, forced: boolean): Int32Array {
    const { dim, count } = this.network;
    const inGroup = this.#inGroup;
    const points = this.#own;
    const nodes = new IntBuffer(2 * group.nodes.length);
    scatter(points, group.nodes, group.points, 3);
    for (let k = 0; k < group.nodes.length; k++) nodes.push(group.nodes[k]);
    for (let ring = 0, from = 0; ring < (forced ? 3 : 2); ring++) {
      const to = nodes.length, last = ring === 2;
      for (let k = from; k < to; k++) inGroup[nodes.items[k]] = 1;
      const around = to > LARGE_SHARE * count
        ? indicesWhere(count, (node) => !inGroup[node])
        : this.#around(nodes.items.subarray(last ? 0 : from, to));
      for (let k = 0; k < around.length; k++) {
        const ranges = this.#rangesToGroup(around[k]);
        if (last ? ranges > 0 && this.#placed[around[k]] : ranges > dim) nodes.push(around[k]);
      }
      const added = nodes.items.slice(to, nodes.length);
      const args = { likelihood: this.#likelihood, points, inGroup, nodes: added };
      teamOf(this.network).run(PLACE_RING, args, chunksIn(added.length, RING_CHUNK));
      from = to;
    }
    for (let k = 0; k < nodes.length; k++) inGroup[nodes.items[k]] = 1;
    return nodes.toArray();
  }

  /** Their neighbours outside the group. */
  #around(nodes: Int32Array): number[] {
    const { start, items } = this.network.graph;
    const inGroup = this.#inGroup, listed = this.#listed, found: number[] = [];
    for (const node of nodes) {
      for (let at = start[node], end = start[node + 1]; at < end; at++) {
        if (!(inGroup[items[at]] | listed[items[at]])) listed[items[at]] = found.push(items[at]);
      }
    }
    for (const node of found) listed[node] = 0;
    return found;
  }

  /** Counted only as far as it takes to place the node. */
  #rangesToGroup(node: number): number {
    const { dim, graph: { start, items } } = this.network;
    let count = 0;
    for (let at = start[node]; at < start[node + 1] && count <= dim; at++) {
      count += this.#inGroup[items[at]];
    }
    return count;
  }

  /**
   * The ranges from the group to placed nodes, as three numbers each: our node, theirs, and the
   * edge.
   */
  #links(nodes: Int32Array): Int32Array {
    const { count, graph: { start, items, edge } } = this.network, links = new IntBuffer();
    const isLarge = nodes.length > LARGE_SHARE * count, placed = this.#placed;
    const isEnd = isLarge ? this.#inGroup : placed;
    for (const node of isLarge ? indicesWhere(count, (node) => placed[node]) : nodes) {
      for (let at = start[node]; at < start[node + 1]; at++) {
        if (!isEnd[items[at]]) continue;
        links.push(isLarge ? items[at] : node);
        links.push(isLarge ? node : items[at]);
        links.push(edge[at]);
      }
    }
    return links.toArray();
  }

  /**
   * With the group at `image`: the cost of its ranges to the placed nodes, and how far it keeps
   * from their neighbours. Where ranges cannot choose, nodes with no range between them are likely
   * apart.
   */
  #seam(
    nodes: Int32Array,
    links: Int32Array,
    image: Float64Array,
  ): { cost: number; clearance: number } {
    const { graph } = this.network;
    const placed = this.#placed, own = this.#own, ours: number[] = [], theirs: number[] = [];
    scatter(own, nodes, image, 3);
    let cost = 0, clearance = 0;
    for (let at = 0; at < links.length; at += 3) {
      const node = links[at], other = links[at + 1];
      cost += this.#likelihood.cost(links[at + 2], separation(own, node, this.points, other));
      if (!placed[node] && ours.length < 30 && !ours.includes(node)) ours.push(node);
      if (theirs.length < 30 && !theirs.includes(other)) theirs.push(other);
    }
    const beyond = withNeighbours(graph, new Int32Array(theirs), (node) => placed[node] === 1);
    for (const p of ours) {
      for (const q of beyond) clearance += Math.min(2, separation(own, p, this.points, q));
    }
    return { cost, clearance };
  }
}

/** Patches come out a little small or large, which adds up over a wide group. */
function rescaled(
  source: Float64Array,
  target: Float64Array,
  dim: Network["dim"],
  sign: number,
): Motion {
  const motion = robustMotion(source, target, dim, { sign, scaled: true });
  return Math.abs(motion.scale - 1) < 0.1 ? motion : robustMotion(source, target, dim, { sign });
}
