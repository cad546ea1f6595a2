/**
 * The fine half of the preconditioner: the normal matrix with only each node's stiffest edge left
 * off the diagonal. Those edges form a forest, which factors with no fill, and they are the ones
 * that defeat a diagonal preconditioner when noise grows with distance.
 */

import { groupByKey, type Lists } from "../linalg/lists.ts";
import { addOuterPacked, invertPacked, multiplyPacked } from "../linalg/small.ts";
import { enterStripe, NODES_A_CHUNK } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn } from "../parallel/team.ts";
import type { Normal } from "./normal.ts";
import type { EdgeRows } from "./normal_tasks.ts";

interface Trees {
  /** Whole trees for each chunk, children before parents. */
  groves: Lists;
  parent: Int32Array;
  /** The edge to the parent, and its row g. */
  edge: Int32Array;
  g: Float64Array;
  /** The inverse of each node's pivot block S, packed, and S⁻¹g. */
  inverse: Float64Array;
  response: Float64Array;
}

type Choice =
  & { trees: Trees; rows: EdgeRows; free: Uint8Array }
  & Record<"weight" | "stiffest", Float64Array>;

const CHOOSE: Task<Choice> = {
  name: "choose stiffest edges",
  work({ trees: { edge }, rows: { from, to, stripes }, free, weight, stiffest }, chunk): void {
    const stripe = enterStripe(stripes, chunk);
    for (let e = stripes[stripe], end = stripes[stripe + 1]; e < end; e++) {
      // Equal weights are parted by lot, or all nodes would hang in one tree, which is one chunk.
      const stiffness = weight[e] * (1 + (Math.imul(e, 0x9e3779b1) >>> 16) * 2 ** -50);
      const p = from[e], q = to[e];
      if (stiffness > stiffest[p] && free[p] && free[q]) {
        stiffest[p] = stiffness;
        edge[p] = e;
      }
      if (stiffness > stiffest[q] && free[p] && free[q]) {
        stiffest[q] = stiffness;
        edge[q] = e;
      }
    }
  },
};

/** `inverse` starts as the diagonal blocks. */
const FACTOR: Task<{ trees: Trees; rows: EdgeRows; free: Uint8Array; ridge: Float64Array }> = {
  name: "factor trees",
  work({ trees, rows: { at, rise }, free, ridge }, chunk): void {
    const { groves: { start, items }, edge, g, inverse, response } = trees;
    for (let k = start[chunk], end = start[chunk + 1]; k < end; k++) {
      const node = items[k], p = 3 * node, parent = trees.parent[node];
      invertPacked(inverse, 6 * node, free[node], ridge[node]);
      if (parent < 0) continue;
      for (let t = 0; t < 3; t++) g[p + t] = rise[edge[node]] * (at[p + t] - at[3 * parent + t]);
      multiplyPacked(response, p, inverse, 6 * node, g[p], g[p + 1], g[p + 2]);
      const relief = g[p] * response[p] + g[p + 1] * response[p + 1] + g[p + 2] * response[p + 2];
      addOuterPacked(inverse, 6 * parent, -relief, g[p], g[p + 1], g[p + 2]);
    }
  },
};

const SUBSTITUTE: Task<{ trees: Trees; x: Float64Array }> = {
  name: "solve on trees",
  work({ trees: { groves: { start, items }, parent, g, inverse, response }, x }, chunk): void {
    const first = start[chunk], end = start[chunk + 1];
    for (let k = first; k < end; k++) {
      const p = 3 * items[k], q = 3 * parent[items[k]];
      if (q >= 0) {
        const t = response[p] * x[p] + response[p + 1] * x[p + 1] + response[p + 2] * x[p + 2];
        x[q] += t * g[p];
        x[q + 1] += t * g[p + 1];
        x[q + 2] += t * g[p + 2];
      }
      multiplyPacked(x, p, inverse, 2 * p, x[p], x[p + 1], x[p + 2]);
    }
    for (let k = end - 1; k >= first; k--) {
      const p = 3 * items[k], q = 3 * parent[items[k]];
      if (q < 0) continue;
      const t = g[p] * x[q] + g[p + 1] * x[q + 1] + g[p + 2] * x[q + 2];
      x[p] += t * response[p];
      x[p + 1] += t * response[p + 1];
      x[p + 2] += t * response[p + 2];
    }
  },
};

export const TASKS = [CHOOSE, FACTOR, SUBSTITUTE];

export class Forest {
  readonly #trees: Trees;
  readonly #chunks: number;

  constructor(readonly normal: Normal) {
    const { team, network: { count } } = normal;
    this.#chunks = chunksIn(count, NODES_A_CHUNK);
    this.#trees = {
      groves: { start: team.ints(this.#chunks + 1), items: team.ints(count) },
      parent: team.ints(count),
      edge: team.ints(count),
      g: team.floats(3 * count),
      inverse: team.floats(6 * count),
      response: team.floats(3 * count),
    };
  }

  prepare(sameEdges: boolean): void {
    if (!sameEdges) this.#chooseEdges();
    const { team, network: { free }, diagonal, ridge, rows } = this.normal;
    this.#trees.inverse.set(diagonal);
    team.run(FACTOR, { trees: this.#trees, rows, free, ridge }, this.#chunks);
  }

  #chooseEdges(): void {
    const { team, network: { count, from, to, free }, rows, weight } = this.normal;
    // `response` is free until the trees are factored.
    const trees = this.#trees, { parent, edge, groves } = trees, stiffest = trees.response.fill(0);
    team.run(CHOOSE, { trees, rows, free, weight, stiffest }, rows.stripes.length - 1);
    for (let node = 0; node < count; node++) {
      parent[node] = stiffest[node] > 0 ? from[edge[node]] + to[edge[node]] - node : -1;
    }
    const { start, items } = grovesOf(parent, this.#chunks);
    groves.start.set(start);
    groves.items.set(items);
  }

  /** Replaces x, which is the team's, by M⁻¹x. This thread does `meanwhile` first. */
  solve(x: Float64Array, meanwhile?: () => void): void {
    this.normal.team.run(SUBSTITUTE, { trees: this.#trees, x }, this.#chunks, meanwhile);
  }

  /** The diagonal blocks of M⁻¹, packed: each node's covariance if its surroundings stood still. */
  inverseBlocks(): Float64Array {
    const { groves: { items }, inverse, g, response } = this.#trees;
    const blocks = inverse.slice(), t = new Float64Array(3);
    for (let k = items.length - 1; k >= 0; k--) {
      const node = items[k], p = 3 * node, parent = this.#trees.parent[node];
      if (parent < 0) continue;
      multiplyPacked(t, 0, blocks, 6 * parent, g[p], g[p + 1], g[p + 2]);
      const passed = t[0] * g[p] + t[1] * g[p + 1] + t[2] * g[p + 2];
      addOuterPacked(blocks, 6 * node, passed, response[p], response[p + 1], response[p + 2]);
    }
    return blocks;
  }
}

/** Cuts the cycles of `parent`, and gives each tree to the chunk of its root. */
function grovesOf(parent: Int32Array, chunks: number): Lists {
  const count = parent.length, waiting = new Int32Array(count), order = new Int32Array(count);
  for (let node = 0; node < count; node++) {
    // All ties go to the edge that is met first, so two nodes that choose each other are the only
    // cycle.
    if (parent[node] >= 0 && parent[parent[node]] === node) parent[node] = -1;
    if (parent[node] >= 0) waiting[parent[node]]++;
  }
  for (let leaf = 0, done = 0; leaf < count; leaf++) {
    for (let node = leaf; node >= 0 && waiting[node] === 0; node = parent[node]) {
      order[done++] = node;
      waiting[node] = -1;
      if (parent[node] >= 0) waiting[parent[node]]--;
    }
  }
  const chunkOf = waiting;
  for (let k = count - 1; k >= 0; k--) {
    const node = order[k];
    chunkOf[node] = parent[node] < 0 ? Math.floor(node / NODES_A_CHUNK) : chunkOf[parent[node]];
  }
  return groupByKey(chunks, chunkOf, order);
}
