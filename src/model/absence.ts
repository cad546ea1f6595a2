/** Where near nodes are nearly always measured, a near pair with no range is a sign of a fold. */

import { longestList } from "../graph/walks.ts";
import { listLength } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { quantileAmong } from "../linalg/vector.ts";
import { BallGrower } from "../network/balls.ts";
import type { Network } from "../network/network.ts";

/** A node's reach is this share of this quantile of its own ranges: well within what it hears. */
const REACH = 0.9, QUANTILE = 0.7;
/** The evidence is used where at least this share of at least this many near pairs is measured. */
const NEARLY_ALWAYS = 0.9, ENOUGH_PAIRS = 20;
/** In nats: the most that one pair says, since a wall silences many pairs at once. */
const MOST_PRICE = 3;
/** A pair costs its full price from this share inside the reach; at the rim, noise decides. */
const FULL_DEPTH = 0.2;
/**
 * Up to this many nodes, every pair is looked at. A larger network needs the evidence only if it has
 * fewer ranges than this for each node and axis, and then a node is compared with this many others.
 */
const MOST_NODES = 3000, SPARSE = 3, NEIGHBOURHOOD = 100;
const MOST_BALLS = 10_000;
/** The nodes from which to look, and the paths to follow from each. */
const WITNESSES = 200, MOST_NEIGHBOURS = 24;

export class Absence {
  /** Holds `node + 1` at the neighbours of the node in hand. */
  readonly #measured: Int32Array;
  #grower?: BallGrower;
  /** By node. Each trial asks for those of its nodes twice. */
  readonly #balls = new Map<number, number[]>();

  /** Two nodes are near within the larger of their reaches. */
  constructor(readonly network: Network, readonly reach: Float64Array, readonly price: number) {
    this.#measured = new Int32Array(network.count);
  }

  /** Whether it sees only small folds. */
  get isLocal(): boolean {
    return this.network.count > MOST_NODES;
  }

  /** In nats: of the pairs between `node` and the first `count` nodes. */
  costAt(points: Float64Array, node: number, count: number = this.network.count): number {
    const { reach, network: { free, graph: { start, items } } } = this;
    for (let at = start[node]; at < start[node + 1]; at++) this.#measured[items[at]] = node + 1;
    let depth = 0;
    const others = this.isLocal ? this.#around(node) : undefined;
    for (let k = 0; k < (others?.length ?? count); k++) {
      const other = others ? others[k] : k;
      if (other >= count) continue;
      const near = reach[node] > reach[other] ? reach[node] : reach[other];
      if (Math.abs(points[3 * node] - points[3 * other]) >= near) continue;
      if (this.#measured[other] === node + 1 || other === node || !(free[node] | free[other])) {
        continue;
      }
      const inside = 1 - separation(points, node, points, other) / near;
      if (inside > 0) depth += Math.min(1, inside / FULL_DEPTH);
    }
    return this.price * depth;
  }

  /** A small fold lays a node among those that are a few ranges away. */
  #around(node: number): number[] {
    const balls = this.#balls, size = { least: NEIGHBOURHOOD, most: NEIGHBOURHOOD, bracing: 0 };
    if (balls.has(node)) return balls.get(node)!;
    if (balls.size === MOST_BALLS) balls.clear();
    return balls.set(node, (this.#grower ??= new BallGrower(this.network)).ball(node, size)).get(
      node,
    )!;
  }

  cost(points: Float64Array): number {
    let sum = 0;
    for (let node = 0; node < this.network.count; node++) sum += this.costAt(points, node, node);
    return sum;
  }
}

/**
 * Learnt from the ranges alone, since a folded map would mislead: two ranges that add up to less
 * than the reach prove their far ends near. Null where such ends are often not measured.
 */
export function absenceIn(network: Network): Absence | null {
  if (!learnt.has(network)) learnt.set(network, learnAbsence(network));
  return learnt.get(network)!;
}

const learnt = new WeakMap<Network, Absence | null>();

function learnAbsence(network: Network): Absence | null {
  const { count, free, distance, graph } = network;
  const { start, items, edge } = graph;
  if (count > MOST_NODES && distance.length > SPARSE * network.dim * count) return null;
  const reach = new Float64Array(count),
    own = new Float64Array(listLength(graph, longestList(graph)));
  for (let node = 0; node < count; node++) {
    for (let at = start[node]; at < start[node + 1]; at++) {
      own[at - start[node]] = distance[edge[at]];
    }
    reach[node] = REACH * quantileAmong(own, listLength(graph, node), QUANTILE);
  }
  const seen = new Int32Array(count).fill(-1), measured = seen.slice();
  const last = (node: number): number => Math.min(start[node + 1], start[node] + MOST_NEIGHBOURS);
  let near = 0, absent = 0;
  for (let node = 0; node < count; node += Math.ceil(count / WITNESSES)) {
    for (let at = start[node]; at < start[node + 1]; at++) measured[items[at]] = node;
    for (let first = start[node]; first < last(node); first++) {
      for (let at = start[items[first]], end = last(items[first]); at < end; at++) {
        const other = items[at], path = distance[edge[first]] + distance[edge[at]];
        if (other <= node || seen[other] === node || !(free[node] | free[other])) continue;
        if (path >= Math.max(reach[node], reach[other])) continue;
        seen[other] = node;
        near++;
        absent += Number(measured[other] !== node);
      }
    }
  }
  if (near < ENOUGH_PAIRS || absent > (1 - NEARLY_ALWAYS) * near) return null;
  return new Absence(network, reach, Math.min(MOST_PRICE, Math.log((near + 1) / (absent + 1))));
}
