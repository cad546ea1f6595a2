/**
 * Which nodes the ranges pin down. The pinned set grows from the frame: quickly, by nodes with
 * dim + 1 pinned neighbours that no mirror suits, and otherwise by nodes with that many disjoint
 * paths.
 */

import { restsOnPartlyKnown } from "../fit/anchoring.ts";
import type { Fit } from "../fit/fit.ts";
import { DisjointPaths } from "../graph/paths.ts";
import { Heap } from "../linalg/heap.ts";
import { IntBuffer } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { sum } from "../linalg/vector.ts";
import { anchorsOf, freeAxes, type Network, openAxes } from "../network/network.ts";
import { Hinge } from "./hinge.ts";
import { outliersOf } from "./outliers.ts";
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
  /** Nodes that only paths pin down, and whose place multilateration could not have given. */
  readonly thin: number[] = [];
  readonly #isLoose: Uint8Array;
  readonly #support: Int32Array;
  /**
   * Nodes that have gained a pinned neighbour: those with enough, and the others. The first are
   * taken from the last down: half of a node's neighbours are then pinned, by edges that lie side
   * by side.
   */
  readonly #ready = new Heap();
  readonly #waiting = new IntBuffer();
  readonly #queued: Uint8Array;
  readonly #hinge: Hinge;
  readonly #paths: DisjointPaths;
  readonly #explored: Int32Array;

  /**
   * The ranges that are not `isCut` are relied on. No group flips about nodes that are all `sided`.
   */
  constructor(
    readonly fit: Fit,
    readonly isCut: Uint8Array,
    readonly frame: Int32Array,
    readonly sided?: Uint8Array,
  ) {
    const { count, graph } = fit.network;
    this.pinned = new Uint8Array(count);
    this.#isLoose = new Uint8Array(count);
    this.#support = new Int32Array(count);
    this.#queued = new Uint8Array(count);
    this.#explored = new Int32Array(count).fill(-1);
    this.#hinge = new Hinge(fit.likelihood, fit.points);
    this.#paths = new DisjointPaths(graph, isCut, this.pinned);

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
    const { start, items, edge } = this.fit.network.graph;
    const support = this.#support, queued = this.#queued, { pinned, isCut } = this;
    pinned[node] = 1;
    for (let at = start[node], end = start[node + 1]; at < end; at++) {
      const other = items[at];
      if (pinned[other] | queued[other] || isCut[edge[at]]) continue;
      if (++support[other] < this.#needs(other)) this.#waiting.push(other);
      else {
        queued[other] = 1;
        this.#ready.push(other, -other);
      }
    }
  }

  #spread(): void {
    while (this.#ready.size > 0) {
      const node = this.#ready.pop();
      this.#queued[node] = 0;
      if (this.pinned[node]) continue;
      if (this.#isFirm(node)) this.#pin(node);
      else this.#waiting.push(node);
    }
  }

  #isFirm(node: number): boolean {
    const { start, items, edge } = this.fit.network.graph, { pinned, isCut } = this;
    const hinge = this.#hinge;
    hinge.count = 0;
    for (let at = start[node]; at < start[node + 1] && hinge.count < MOST_SUPPORTS; at++) {
      if (pinned[items[at]] && !isCut[edge[at]]) hinge.add(node, items[at], edge[at]);
    }
    return hinge.flipCost(this.fit.network.free[node], 2 * FIRM_NODE) > FIRM_NODE;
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
      this.thin.push(node);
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
    const { start, items, edge } = this.fit.network.graph, { pinned, isCut } = this;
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
        if (isCut[edge[at]]) continue;
        if (pinned[other]) {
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

/**
 * Marks the ranges that tie nothing: outliers, bare lower bounds, and those that are not `wanted`.
 */
function cutRanges(fit: Fit, wanted?: (e: number) => boolean): Uint8Array {
  const { outlier } = outliersOf(fit), { upper } = fit.network;
  if (!wanted && !upper) return outlier;
  const isCut = new Uint8Array(outlier);
  for (let e = 0; e < isCut.length; e++) {
    if (upper?.[e] === Infinity || (wanted && !wanted(e))) isCut[e] = 1;
  }
  return isCut;
}

/** Too few anchors, but other known coordinates. */
export function hasPartialFrame(network: Network): boolean {
  return anchorsOf(network).length < freeAxes(openAxes(network)) && restsOnPartlyKnown(network);
}

/** Without anchors the frame is the largest body, which a first seed may miss. */
export function pinningOf(fit: Fit, wanted?: (e: number) => boolean): Pinning {
  const { network, points, model } = fit, isCut = cutRanges(fit, wanted);
  const anchors = anchorsOf(network),
    sided = model.side ? sidesOf(network, points)?.inPlane : undefined;
  if (anchors.length > 0 && !hasPartialFrame(network)) {
    return new Pinning(fit, isCut, anchors, sided);
  }
  const size = ({ pinned }: Pinning): number => sum(pinned);
  const { from, to, count } = network, ties = new Int32Array(count);
  for (let e = 0; e < from.length; e++) {
    ties[from[e]] += 1 - isCut[e];
    ties[to[e]] += 1 - isCut[e];
  }
  const degrees = ties.slice();
  const fromHub = (): Pinning => {
    const hub = degrees.indexOf(degrees.reduce((a, b) => Math.max(a, b)));
    return new Pinning(fit, isCut, seedFrame(fit, isCut, ties, hub), sided);
  };
  let best = fromHub();
  for (let seeds = 1, last = best; seeds < MOST_SEEDS && size(best) < count / 2; seeds++) {
    last.pinned.forEach((bit, node) => degrees[node] *= 1 - bit);
    last = fromHub();
    if (size(last) > size(best)) best = last;
  }
  return best;
}

/** dim + 1 nodes around `hub`, all measured to each other if possible, and far from flat. */
function seedFrame(
  { network, points }: Fit,
  isCut: Uint8Array,
  ties: Int32Array,
  hub: number,
): Int32Array {
  const dim = freeAxes(openAxes(network)), { start, items, edge } = network.graph;
  const frame = [hub], links = new Map<number, number>();
  while (frame.length <= dim) {
    for (let at = start[frame.at(-1)!]; at < start[frame.at(-1)! + 1]; at++) {
      if (!isCut[edge[at]]) links.set(items[at], (links.get(items[at]) ?? 0) + 1);
    }
    let best = -1, most = -Infinity;
    for (const [node, count] of links) {
      const degree = ties[node];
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
