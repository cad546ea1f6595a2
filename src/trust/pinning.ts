/**
 * Which nodes the ranges pin down. The pinned set grows from the frame: quickly, by nodes with
 * dim + 1 pinned neighbours that no mirror suits, and otherwise by nodes with that many disjoint
 * paths.
 */

import { type Graph, IntBuffer, listAt, listLength } from "../linalg/lists.ts";
import { mirrorPlane, type Shape } from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { gather } from "../linalg/vector.ts";
import { degree, freeAxes } from "../network/network.ts";
import type { Fit } from "../refine/fit.ts";
import { NEAR_RIVAL, RIVAL } from "../repair/nodes.ts";
import { hingeOf, mirrored } from "../repair/proposals.ts";
import { type Trial, Trials } from "../repair/trial.ts";
import { Hinge } from "./hinge.ts";
import { DisjointPaths } from "./paths.ts";

export interface LooseGroup {
  nodes: number[];
  /** The few nodes through which all its paths to the frame run. */
  hinge: number[];
}

export class Pinning {
  readonly pinned: Uint8Array;
  readonly loose: LooseGroup[] = [];
  /** How far each node moves when a group that it is in flips about a nearly flat hinge. */
  readonly rivalDistance: Float64Array;
  /** Flips that turned out to fit better than the present positions. */
  readonly betterFlips: { trial: Trial; plane: Shape }[] = [];
  readonly #isLoose: Uint8Array;
  readonly #support: Int32Array;
  /** Nodes that have gained a pinned neighbour: those with enough, and the others. */
  readonly #ready = new IntBuffer();
  readonly #waiting = new IntBuffer();
  readonly #queued: Uint8Array;
  readonly #hinge: Hinge;
  readonly #paths: DisjointPaths;
  readonly #explored: Int32Array;
  #trials: Trials | undefined;

  /**
   * `graph` holds the ranges to rely on. `sided` says that the user chose a side of the anchors.
   */
  constructor(
    readonly fit: Fit,
    readonly graph: Graph,
    readonly frame: Int32Array,
    readonly sided: boolean,
  ) {
    const { count } = fit.network;
    this.pinned = new Uint8Array(count);
    this.rivalDistance = new Float64Array(count);
    this.#isLoose = new Uint8Array(count);
    this.#support = new Int32Array(count);
    this.#queued = new Uint8Array(count);
    this.#explored = new Int32Array(count).fill(-1);
    this.#hinge = new Hinge(fit.noise, fit.points);
    this.#paths = new DisjointPaths(graph, this.pinned);

    for (const node of frame) this.pinned[node] = 1;
    for (let node = count - 1; node >= 0; node--) this.#waiting.push(node);
    for (const node of frame) this.#pin(node);
    // Past this much searching, what is left goes unproven.
    const budget = 1e7 + 100 * graph.items.length;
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
    const { start, items, edge } = this.graph;
    const hinge = this.#hinge;
    const ready = this.#ready;
    for (let next = 0; next < ready.length; next++) {
      const node = ready.items[next];
      this.#queued[node] = hinge.count = 0;
      if (this.pinned[node]) continue;
      for (let at = start[node]; at < start[node + 1] && hinge.count < 20; at++) {
        if (this.pinned[items[at]]) hinge.add(node, items[at], edge[at]);
      }
      if (hinge.flipCost(this.fit.network.free[node]) > NEAR_RIVAL) this.#pin(node);
      else this.#waiting.push(node);
    }
    ready.length = 0;
  }

  #examine(node: number): void {
    const needs = this.#needs(node);
    const ends = this.#paths.from(node, needs);
    if (ends.length < needs) {
      const { inside, hinge } = this.#paths.cut();
      if (!(hinge.length === needs - 1 && this.#cannotFlip(inside, hinge))) {
        const nodes = inside.filter((other) => !this.#isLoose[other]);
        for (const other of nodes) this.#isLoose[other] = 1;
        this.loose.push({ nodes, hinge });
        return;
      }
    } else if (this.rivalDistance[node] === 0) this.#tryFlip(node);
    this.#pin(node);
  }

  /**
   * A chosen side forbids a flip about anchors, and rejected ranges may forbid one about any hinge.
   */
  #cannotFlip(group: number[], hinge: number[]): boolean {
    const { network } = this.fit;
    const { dim, free } = network;
    if (this.sided && hinge.every((node) => !free[node])) return true;
    const rejects = (node: number): boolean => listLength(this.graph, node) < degree(network, node);
    if (group.length <= dim || hinge.length < dim || !group.some(rejects)) return false;
    const trial = this.#trial(group);
    const plane = mirrorPlane(gather(this.fit.points, hinge, 3), dim, 7);
    return this.#weighFlip(trial, plane) > RIVAL;
  }

  #weighFlip(trial: Trial, plane: Shape): number {
    const excess = trial.weigh(mirrored(trial, plane));
    if (excess < -1) this.betterFlips.push({ trial, plane });
    return excess;
  }

  #trial(group: number[]): Trial {
    const trial = (this.#trials ??= new Trials(this.fit)).around(new Int32Array(group));
    this.#paths.work += 50 * trial.network.from.length;
    return trial;
  }

  /** Enough paths may still run through nodes that lie nearly in a plane. */
  #tryFlip(node: number): void {
    const group = this.#flatlyHungGroup(node);
    // Single nodes have had a search of their own.
    if (!group || group.length === 1) return;
    const trial = this.#trial(group), plane = hingeOf(trial);
    if (!plane || this.#weighFlip(trial, plane) > RIVAL) return;
    group.forEach((member, k) => {
      this.rivalDistance[member] = Math.max(
        Number.MIN_VALUE,
        separation(trial.outcome, k, trial.points, k),
      );
    });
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
    let axes = 7, onAnchors = true, nextTest = 1;
    this.#explored[node] = node;
    hinge.count = 0;
    for (const member of group) {
      axes &= free[member];
      for (let at = start[member]; at < start[member + 1]; at++) {
        const other = items[at];
        if (this.pinned[other]) {
          hinge.add(member, other, edge[at]);
          onAnchors &&= !free[other];
        } else if (this.#explored[other] !== node) {
          this.#explored[other] = node;
          group.push(other);
        }
      }
      this.#paths.work += start[member + 1] - start[member];
      if (hinge.count < nextTest) continue;
      if (axes === 0 || hinge.flipCost(axes) > 4 * NEAR_RIVAL) return null;
      nextTest = Math.ceil(1.3 * hinge.count);
    }
    // Without anchors, flipping the larger part is flipping the frame.
    const isFrame = !free.includes(0) && group.length > count / 2;
    return isFrame || (this.sided && onAnchors) || hinge.flipCost(axes) > 4 * NEAR_RIVAL
      ? null
      : group;
  }
}

/**
 * Without anchors: dim + 1 nodes around `hub`, all measured to each other if possible, and far from
 * flat.
 */
export function seedFrame(
  { network: { dim }, points }: Fit,
  graph: Graph,
  hub: number,
): Int32Array {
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
