/** The unknowns of a model: what each is called, where it stands, and when it is eliminated. */

import { type Network, onOnePath } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";
import { SOLO, type Team } from "../parallel/team.ts";

/** What a network's nodes and edges are called: the same in every part, window and file. */
export interface Names {
  node(k: number): string;
  edge(e: number): string;
}

export const NUMBERED: Names = { node: String, edge: String };

/** Unknowns of one sort. */
export interface Block {
  name: string;
  size: number;
  /** What unknown k belongs to, such as an anchor. Its key is then "offset/A2". Default: k. */
  owner?(k: number): string;
  /**
   * Steps move what is to "fit". A "profile" unknown is set to its best value at each state. A
   * "held" one moves only by the marginal likelihood. One to "consider" stays 0 and widens the
   * errors.
   */
  role: "fit" | "profile" | "held" | "consider";
  /**
   * Whether each unknown touches a few readings only. The others are shared: they border the
   * matrix.
   */
  isLocal?: boolean;
  /** The standard deviation of a prior about 0, if there is one. */
  spread?: number;
  /** Whether it is held on paths, since their best fit would shrink them by it. */
  shrinksPaths?: boolean;
  /** Of considered unknowns: whether the residuals are to tell their size, near the one given. */
  isSizeOpen?: boolean;
}

/**
 * Reading e is too long by the sum over k < width of weight[width·e + k] × block[index[width·e +
 * k]]. An index of −1 adds nothing, and the weights default to 1.
 */
export interface Loading {
  readonly block: Block;
  readonly width: number;
  readonly index: Int32Array;
  readonly weight?: Float64Array;
}

/** Values by key, which any model that has those unknowns can take up. */
export interface Estimate {
  keys: string[];
  values: ArrayLike<number>;
}

const AXES = ["x", "y", "z"];
/** So many are looked through faster than a table of them is made. */
const FEW_OWNERS = 16;

export function keyOf(block: string, owner: string): string {
  return `${block}/${owner}`;
}

export function partsOf(key: string): [block: string, owner: string] {
  const cut = key.indexOf("/");
  return [key.slice(0, cut), key.slice(cut + 1)];
}

/**
 * The state has three coordinates for each node, then the shared blocks, then the local ones. The
 * unknowns to consider have places beyond its end, and no values.
 */
export class Variables {
  /** The state's length, and how many of its places are coordinates and shared unknowns. */
  readonly size: number;
  readonly coordinates: number;
  readonly shared: number;
  readonly blocks: Block[];
  readonly #firsts: number[] = [];
  /** By block, and under "x" for the nodes: the number of each owner. */
  #numbers: Map<string, Map<string, number>> | undefined;

  constructor(readonly nodes: number, readonly names: Names, blocks: Block[]) {
    const rank = ({ role, isLocal }: Block): number => role === "consider" ? 2 : Number(!!isLocal);
    this.blocks = blocks.toSorted((a, b) => rank(a) - rank(b));
    let end = this.coordinates = 3 * nodes;
    for (const block of this.blocks) this.#firsts.push((end += block.size) - block.size);
    this.shared = this.count((block) => rank(block) === 0);
    this.size = this.coordinates + this.count((block) => rank(block) < 2);
  }

  /** The unknowns of the blocks that pass. */
  count(passes: (block: Block) => unknown): number {
    return this.blocks.reduce((sum, block) => sum + (passes(block) ? block.size : 0), 0);
  }

  /** The place of a block's first unknown; −1 if the model has no such block. */
  first(name: string): number {
    const index = this.#indexOf(name);
    return index < 0 ? -1 : this.#firsts[index];
  }

  /** Empty if the model has no such block. */
  placesOf(name: string, team: Team = SOLO): Int32Array {
    const first = this.first(name), places = team.ints(this.blocks[this.#indexOf(name)]?.size ?? 0);
    for (let k = 0; k < places.length; k++) places[k] = first + k;
    return places;
  }

  /** The parts of a vector that is laid out as the state. */
  pointsIn(vector: Float64Array): Float64Array {
    return vector.subarray(0, this.coordinates);
  }

  sharedIn(vector: Float64Array): Float64Array {
    return vector.subarray(this.coordinates, this.coordinates + this.shared);
  }

  sharedPlaces(): number[] {
    return Array.from({ length: this.shared }, (_, k) => this.coordinates + k);
  }

  isShared(at: number): boolean {
    return at >= this.coordinates && at < this.coordinates + this.shared;
  }

  /** The number among the shared unknowns of the one at a place. */
  sharedIndex(at: number): number {
    return at - this.coordinates;
  }

  /** The node whose coordinate stands at a place; −1 for any other unknown. */
  nodeAt(at: number): number {
    return at < this.coordinates ? Math.floor(at / 3) : -1;
  }

  /** Whether a place is a coordinate of one of the first `count` nodes. */
  isOfFirstNodes(at: number, count: number): boolean {
    return at < 3 * count;
  }

  keyAt(at: number): string {
    if (at < this.coordinates) return keyOf(AXES[at % 3], this.names.node(this.nodeAt(at)));
    const index = this.#firsts.findLastIndex((first) => first <= at);
    const { name, owner = String } = this.blocks[index];
    return keyOf(name, owner(at - this.#firsts[index]));
  }

  /** −1 if the model has no such unknown. */
  placeOf(key: string): number {
    const [name, owner] = partsOf(key), axis = AXES.indexOf(name);
    const k = this.#numberOf(axis < 0 ? name : "x", owner);
    return k < 0 ? -1 : axis < 0 ? this.first(name) + k : 3 * k + axis;
  }

  /** Of the given places, or else of the shared unknowns. */
  estimate(state: Float64Array, places: number[] = this.sharedPlaces()): Estimate {
    return { keys: places.map((at) => this.keyAt(at)), values: places.map((at) => state[at]) };
  }

  /** Sets the unknowns that the estimate has too. */
  carry({ keys, values }: Estimate, state: Float64Array): void {
    keys.forEach((key, k) => {
      const at = this.placeOf(key);
      if (at >= 0) state[at] = values[k];
    });
  }

  /**
   * The order of elimination: `nodes` in turn, each after the local unknowns whose readings end
   * with it, and then the shared ones. A reading leans on the fix before its own, which therefore waits for it.
   */
  order(
    network: Network,
    free: Uint8Array,
    loadings: readonly Loading[],
    nodes: Int32Array,
  ): Int32Array {
    const { graph: { start, edge }, paths } = network, team = scratchOf(network);
    const order = team.ints(this.size), isTaken = team.bytes(this.size);
    let taken = 0;
    const take = (at: number): void => {
      if (!isTaken[at]) order[taken++] = at;
      isTaken[at] = 1;
    };
    const takeNode = (node: number): void => {
      for (let axis = 0; axis < 3; axis++) if (free[node] >> axis & 1) take(3 * node + axis);
    };
    // An unknown that went before its last reading would tie all of them together.
    const locals = this.#locals(loadings), unread = team.ints(this.size);
    const isRead = team.bytes(edge.length / 2);
    for (const { first, index } of locals) for (const k of index) if (k >= 0) unread[first + k]++;
    for (let rank = 0; rank < nodes.length; rank++) {
      const node = nodes[rank];
      for (let j = 0; j < locals.length; j++) {
        const { first, width, index } = locals[j];
        for (let at = start[node]; at < start[node + 1]; at++) {
          for (let k = width * edge[at], end = k + width; k < end && !isRead[edge[at]]; k++) {
            if (index[k] >= 0 && --unread[first + index[k]] === 0) take(first + index[k]);
          }
        }
      }
      for (let at = start[node]; at < start[node + 1]; at++) isRead[edge[at]] = 1;
      if (paths && onOnePath(paths, node, node - 1)) takeNode(node - 1);
      if (!(paths && onOnePath(paths, node, node + 1))) takeNode(node);
    }
    for (let at = this.coordinates + this.shared; at < this.size; at++) take(at);
    for (let k = 0; k < this.shared; k++) take(this.coordinates + k);
    return team.head(order, taken);
  }

  /** The places of the local unknowns that the readings from `firstEdge` on have. */
  localsFrom(loadings: readonly Loading[], firstEdge: number): Set<number> {
    const places = new Set<number>();
    for (const { first, width, index } of this.#locals(loadings)) {
      for (let k = width * firstEdge; k < index.length; k++) {
        if (index[k] >= 0) places.add(first + index[k]);
      }
    }
    return places;
  }

  #locals(loadings: readonly Loading[]): { first: number; width: number; index: Int32Array }[] {
    return loadings.filter(({ block }) => block.isLocal && block.role !== "consider")
      .map(({ block, width, index }) => ({ first: this.first(block.name), width, index }));
  }

  #indexOf(name: string): number {
    return this.blocks.findIndex((block) => block.name === name);
  }

  #numberOf(name: string, wanted: string): number {
    const block = name === "x" ? undefined : this.blocks[this.#indexOf(name)];
    const size = name === "x" ? this.nodes : block?.size ?? 0;
    const owner = name === "x" ? this.names.node : block?.owner ?? String;
    if (size <= FEW_OWNERS) {
      for (let k = 0; k < size; k++) if (owner(k) === wanted) return k;
      return -1;
    }
    const tables = this.#numbers ??= new Map();
    if (!tables.has(name)) {
      tables.set(name, new Map(Array.from({ length: size }, (_, k) => [owner(k), k])));
    }
    return tables.get(name).get(wanted) ?? -1;
  }
}
