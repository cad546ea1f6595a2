/**
 * Which nodes the ranges pin down. The pinned set grows from the frame: quickly, by nodes with
 * dim + 1 pinned neighbours that no mirror suits, and otherwise by nodes with that many disjoint
 * paths.
 */

import { restsOnPartlyKnown } from "../fit/anchoring.ts";
import type { Fit } from "../fit/fit.ts";
import { DisjointPaths } from "../graph/paths.ts";
import { longestList } from "../graph/walks.ts";
import { type Graph, IntBuffer, listAt, listLength, subgraph } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { sum } from "../linalg/vector.ts";
import { anchorsOf, freeAxes, type Network, openAxes } from "../network/network.ts";
import { Hinge } from "./hinge.ts";
import { sidesOf } from "./sides.ts";

/** In χ², with all else held still: a node that costs more to mirror is pinned, and so is a group. */
const FIRM_NODE = 30, FIRM_GROUP = 120;
/** More ranges than this add little to the cost of a flip. */
const MOST_SUPPORTS = 20;
/** Past this much searching, and this for each range, what is left goes unproven. */
const WORK = 1e7, WORK_A_RANGE = 200;
const MOST_SEEDS = 4;

export interface LooseGroup {
  nodes: number[];
  /** The few nodes through which all its paths to the frame run. */
  hinge: number[];
}

export class Pinning {
  readonly pinned: Uint8Array;
  readonly loose: LooseGroup[] = [];
  /** Groups with paths enough, but through nodes that lie nearly in a plane. */
  readonly flat: number[][] = [];
  readonly #isLoose: Uint8Array;
  readonly #support: Int32Array;
  /** Nodes that have gained a pinned neighbour: those with enough, and the others. */
  readonly #ready = new IntBuffer();
  readonly #waiting = new IntBuffer();
  readonly #queued: Uint8Array;
  readonly #hinge: Hinge;
  readonly #paths: DisjointPaths;
  readonly #explored: Int32Array;

  /** `graph` holds the ranges to rely on. No group flips about nodes that are all `sided`. */
  constructor(
    readonly fit: Fit,
    readonly graph: Graph,
    readonly frame: Int32Array,
    readonly sided?: Uint8Array,
  ) {
    const { count } = fit.network;
    this.pinned = new Uint8Array(count);
    this.#isLoose = new Uint8Array(count);
    this.#support = new Int32Array(count);
    this.#queued = new Uint8Array(count);
    this.#explored = new Int32Array(count).fill(-1);
    this.#hinge = new Hinge(fit.likelihood, fit.points);
    this.#paths = new DisjointPaths(graph, this.pinned);

    for (const node of frame) this.pinned[node] = 1;
    for (let node = count - 1; node >= 0; node--) this.#waiting.push(node);
    for (const node of frame) this.#pin(node);
    const budget = WORK + WORK_A_RANGE * graph.items.length / 2;
    for (this.#spread(); this.#waiting.length > 0 && this.#paths.work < budget; this.#spread()) {
      const node = this.#waiting.items[--this.#waiting.length];
      if (!this.pinned[node] && !this.#isLoose[node]) this.#examine(node);
    }
  }

  #needs(node: number): number {
    return freeAxes(this.fit.network.free[node]) + 1;
  }

  #pin(node: number): void {
    const { start, items } = this.graph;
    const support = this.#support;
    const { pinned } = this;
    pinned[node] = 1;
    for (let at = start[node]; at < start[node + 1]; at++) {
      const other = items[at];
      if (pinned[other] || this.#queued[other]) continue;
      if (++support[other] < this.#needs(other)) this.#waiting.push(other);
      else {
        this.#queued[other] = 1;
        this.#ready.push(other);
      }
    }
  }

  #spread(): void {
    const ready = this.#ready;
    for (let next = 0; next < ready.length; next++) {
      const node = ready.items[next];
      this.#queued[node] = 0;
      if (this.pinned[node]) continue;
      if (this.#isFirm(node)) this.#pin(node);
      else this.#waiting.push(node);
    }
    ready.length = 0;
  }

  #isFirm(node: number): boolean {
    const { start, items, edge } = this.graph;
    const hinge = this.#hinge;
    hinge.count = 0;
    for (let at = start[node]; at < start[node + 1] && hinge.count < MOST_SUPPORTS; at++) {
      if (this.pinned[items[at]]) hinge.add(node, items[at], edge[at]);
    }
    return hinge.flipCost(this.fit.network.free[node], FIRM_GROUP) > FIRM_NODE;
  }

  #examine(node: number): void {
    const needs = this.#needs(node);
    const ends = this.#paths.from(node, needs);
    if (ends.length < needs) {
      const { inside, hinge } = this.#paths.cut();
      if (!(hinge.length === needs - 1 && hinge.every((other) => this.sided?.[other]))) {
        const nodes = inside.filter((other) => !this.#isLoose[other]);
        for (const other of nodes) this.#isLoose[other] = 1;
        this.loose.push({ nodes, hinge });
        return;
      }
    } else {
      const group = this.#flatlyHungGroup(node);
      // Single nodes have a search of their own.
      if (group && group.length > 1) this.flat.push(group);
    }
    this.#pin(node);
  }

  /**
   * The unpinned nodes joined to this one, or null as soon as their supports show that they cannot
   * flip.
   */
  #flatlyHungGroup(node: number): number[] | null {
    const { start, items, edge } = this.graph;
    const { free, count } = this.fit.network;
    const hinge = this.#hinge;
    const group = [node];
    let axes = 7, isSided = true, nextTest = 1;
    this.#explored[node] = node;
    hinge.count = 0;
    for (const member of group) {
      axes &= free[member];
      for (let at = start[member]; at < start[member + 1]; at++) {
        const other = items[at];
        if (this.pinned[other]) {
          hinge.add(member, other, edge[at]);
          isSided &&= !!this.sided?.[other];
        } else if (this.#explored[other] !== node) {
          this.#explored[other] = node;
          group.push(other);
        }
      }
      this.#paths.work += start[member + 1] - start[member];
      if (hinge.count < nextTest) continue;
      if (axes === 0 || hinge.flipCost(axes, Infinity) > FIRM_GROUP) return null;
      nextTest = Math.ceil(1.3 * hinge.count);
    }
    // Without anchors, flipping the larger part is flipping the frame.
    const isFrame = !free.includes(0) && group.length > count / 2;
    return isFrame || isSided || hinge.flipCost(axes, Infinity) > FIRM_GROUP ? null : group;
  }
}

/** The ranges that tie two nodes: no outlier, no bare lower bound, and none that `wanted` refuses. */
export function soundRanges(
  { network, likelihood, length }: Fit,
  wanted?: (e: number) => boolean,
): Graph {
  if (!wanted && !network.upper && likelihood.noise.loss !== "mixture") return network.graph;
  const isSound = new Uint8Array(length.length);
  for (let e = 0; e < length.length; e++) {
    const ties = network.upper?.[e] !== Infinity && !likelihood.isOutlier(e, length[e]);
    if (ties && (!wanted || wanted(e))) isSound[e] = 1;
  }
  return isSound.includes(0) ? subgraph(network.graph, isSound) : network.graph;
}

/** Too few anchors, but other known coordinates. */
export function hasPartialFrame(network: Network): boolean {
  return anchorsOf(network).length < freeAxes(openAxes(network)) && restsOnPartlyKnown(network);
}

/** Without anchors the frame is the largest body, which a first seed may miss. */
export function pinningOf(fit: Fit, graph: Graph): Pinning {
  const { network, points, model } = fit;
  const anchors = anchorsOf(network),
    sided = model.side ? sidesOf(network, points)?.inPlane : undefined;
  if (anchors.length > 0 && !hasPartialFrame(network)) {
    return new Pinning(fit, graph, anchors, sided);
  }
  const size = ({ pinned }: Pinning): number => sum(pinned);
  const degrees = new Int32Array(network.count).map((_, node) => listLength(graph, node));
  let best = new Pinning(fit, graph, seedFrame(fit, graph, longestList(graph)), sided);
  for (let seeds = 1, last = best; seeds < MOST_SEEDS && size(best) < network.count / 2; seeds++) {
    last.pinned.forEach((bit, node) => degrees[node] *= 1 - bit);
    const hub = degrees.indexOf(degrees.reduce((a, b) => Math.max(a, b)));
    last = new Pinning(fit, graph, seedFrame(fit, graph, hub), sided);
    if (size(last) > size(best)) best = last;
  }
  return best;
}

/** dim + 1 nodes around `hub`, all measured to each other if possible, and far from flat. */
function seedFrame({ network, points }: Fit, graph: Graph, hub: number): Int32Array {
  const dim = freeAxes(openAxes(network));
  const frame = [hub], links = new Map<number, number>();
  while (frame.length <= dim) {
    for (const other of listAt(graph, frame.at(-1)!)) links.set(other, (links.get(other) ?? 0) + 1);
    let best = -1, most = -Infinity;
    for (const [node, count] of links) {
      const degree = graph.start[node + 1] - graph.start[node];
      if (frame.includes(node) || (count < frame.length && degree <= dim)) continue;
      const nearest = Math.min(...frame.map((other) => separation(points, node, points, other)));
      const merit = 1e6 * count + (degree > dim ? 1e3 : 0) +
        Math.min(nearest, 10) * Math.sqrt(Math.min(degree, 100));
      if (merit > most) [best, most] = [node, merit];
    }
    if (best < 0) break;
    frame.push(best);
  }
  return new Int32Array(frame);
}
