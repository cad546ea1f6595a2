/**
 * The coarse half of the preconditioner: the normal equations with each cell of nearby nodes moving
 * as one rigid body. It carries the slow bending of the whole network, which iterations would not.
 */

import { BlockMatrix } from "../linalg/block_matrix.ts";
import { indicesWhere, IntBuffer, type Lists } from "../linalg/lists.ts";
import { longestAxis } from "../linalg/nested_dissection.ts";
import { PACKED } from "../linalg/small.ts";
import { selectRank } from "../linalg/vector.ts";
import { components } from "../graph/walks.ts";
import { allFree, type Network } from "../network/network.ts";
import type { Normal } from "./normal.ts";
import { modeCount, modeMotion, modeWork } from "./rigid_modes.ts";

/** In a network with more ranges a node than this, a sample of them gives the cells' stiffness. */
const ENOUGH_RANGES = 40;

export class Coarse {
  readonly #cells: Lists;
  /** −1 at anchors. */
  readonly #cellOf: Int32Array;
  /** Edges that a cell's rigid motion can stretch, and for each its pair of cells or −1. */
  readonly #stretched: Int32Array;
  readonly #pairOf: Int32Array;
  /** From its cell's centre to each node. */
  readonly #arm: Float64Array;
  readonly #matrix: BlockMatrix;
  readonly #amounts: Float64Array;
  /** One edge stands for this many. */
  readonly #stride: number;

  constructor(readonly normal: Normal) {
    const { network, points } = normal;
    const { count, dim, free, graph: { start, items, edge } } = network;
    const cells = this.#cells = splitIntoCells(network, points);
    const cellCount = cells.start.length - 1;
    const cellOf = this.#cellOf = new Int32Array(count).fill(-1);
    for (let c = 0; c < cellCount; c++) {
      for (let k = cells.start[c]; k < cells.start[c + 1]; k++) cellOf[cells.items[k]] = c;
    }
    const [from, to] = [0, 0].map(() => new IntBuffer());
    const [stretched, pairOf] = [0, 0].map(() => new IntBuffer(items.length / 2));
    this.#stride = Math.max(1, Math.min(6, Math.floor(items.length / count / ENOUGH_RANGES)));
    const lastPair = new Int32Array(cellCount).fill(-1);
    const whole = allFree(dim);
    for (let c = 0; c < cellCount; c++) {
      for (let k = cells.start[c], firstPair = from.length; k < cells.start[c + 1]; k++) {
        const node = cells.items[k];
        for (let at = start[node]; at < start[node + 1]; at++) {
          if (this.#stride > 1 && edge[at] % this.#stride > 0) continue;
          const other = items[at], d = cellOf[other];
          if (d > c || (d === c && (other > node || (free[node] & free[other]) === whole))) {
            continue;
          }
          if (d >= 0 && d < c && lastPair[d] < firstPair) {
            lastPair[d] = from.length;
            from.push(c);
            to.push(d);
          }
          stretched.push(edge[at]);
          pairOf.push(d < 0 || d === c ? -1 : lastPair[d]);
        }
      }
    }
    this.#stretched = stretched.toArray();
    this.#pairOf = pairOf.toArray();
    this.#arm = new Float64Array(3 * count);
    this.#matrix = new BlockMatrix(cellCount, from.toArray(), to.toArray(), modeCount(dim));
    this.#amounts = new Float64Array(cellCount * modeCount(dim));
  }

  /** An old factor still serves after a small step, provided that the modes stay exactly rigid. */
  prepare(sameFactor: boolean): boolean {
    this.#centreAndDamp();
    if (sameFactor) return true;
    const { network: { dim, from, to, free }, slope } = this.normal;
    const cellOf = this.#cellOf;
    const { diagonal, offDiagonal, width } = this.#matrix;
    const area = width * width;
    const arm = this.#arm;
    const a = new Float64Array(6), b = new Float64Array(6), root = Math.sqrt(this.#stride);
    const work = (target: Float64Array, node: number, g: number): void => {
      const mask = free[node];
      const x = (mask & 1) * slope[g];
      const y = (mask >> 1 & 1) * slope[g + 1];
      modeWork(target, dim, arm, 3 * node, root * x, root * y, root * (mask >> 2) * slope[g + 2]);
    };
    offDiagonal.fill(0);
    for (const [at, weight] of this.normal.springs) {
      const own = cellOf[Math.floor(at / 3)] * area;
      modeMotion(a, dim, arm, at - at % 3, at % 3);
      for (let k = 0; k < area; k++) diagonal[own + k] += weight * a[k % width] * a[k / width | 0];
    }
    for (let k = 0; k < this.#stretched.length; k++) {
      const e = this.#stretched[k], pair = this.#pairOf[k];
      const p = cellOf[from[e]] > cellOf[to[e]] ? from[e] : to[e];
      const q = from[e] + to[e] - p;
      const first = cellOf[p] * area, second = cellOf[q] * area;
      work(a, p, 3 * e);
      work(b, q, 3 * e);
      if (pair < 0) { for (let i = 0; i < width; i++) a[i] -= b[i]; }
      for (let j = 0; j < width; j++) {
        for (let i = j; i < width; i++) diagonal[first + i + j * width] += a[i] * a[j];
        if (pair < 0) continue;
        for (let i = j; i < width; i++) diagonal[second + i + j * width] += b[i] * b[j];
        for (let i = 0; i < width; i++) offDiagonal[pair * area + i + j * width] -= a[i] * b[j];
      }
    }
    return this.#matrix.factor();
  }

  /** Sets the arms, and starts each diagonal block from its nodes' ridges. */
  #centreAndDamp(): void {
    const { points, ridge } = this.normal;
    const { start, items } = this.#cells;
    const arm = this.#arm;
    const { diagonal, width } = this.#matrix;
    const { dim } = this.normal.network;
    diagonal.fill(0);
    for (let c = 0; c + 1 < start.length; c++) {
      let shifting = 0, turning = 0;
      for (let axis = 0; axis < dim; axis++) {
        let centre = 0;
        for (let k = start[c]; k < start[c + 1]; k++) centre += points[3 * items[k] + axis];
        centre /= start[c + 1] - start[c];
        for (let k = start[c]; k < start[c + 1]; k++) {
          const reach = arm[3 * items[k] + axis] = points[3 * items[k] + axis] - centre;
          shifting += ridge[items[k]] / dim;
          turning += ridge[items[k]] * (reach * reach + 1e-6);
        }
      }
      for (let i = 0; i < width; i++) {
        diagonal[c * width * width + i * (width + 1)] = i < dim ? shifting : turning;
      }
    }
  }

  /** target += R(RᵀNR)⁻¹Rᵀb, where the columns of R are the cells' modes. */
  addSolution(b: Float64Array, target: Float64Array): void {
    const { dim, free, count } = this.normal.network;
    const cellOf = this.#cellOf;
    const arm = this.#arm;
    const amounts = this.#amounts.fill(0);
    const { width } = this.#matrix;
    const work = new Float64Array(6);
    for (let node = 0, p = 0; node < count; node++, p += 3) {
      const mask = free[node], at = cellOf[node] * width;
      if (mask === 0) continue;
      modeWork(
        work,
        dim,
        arm,
        p,
        (mask & 1) * b[p],
        (mask >> 1 & 1) * b[p + 1],
        (mask >> 2) * b[p + 2],
      );
      for (let i = 0; i < width; i++) amounts[at + i] += work[i];
    }
    this.#matrix.solve(amounts);
    for (let node = 0, p = 0; node < count; node++, p += 3) {
      const mask = free[node], at = cellOf[node] * width;
      if (mask === 0) continue;
      const aboutZ = amounts[at + dim], x = arm[p], y = arm[p + 1], z = arm[p + 2];
      const aboutX = dim === 3 ? amounts[at + 4] : 0;
      const aboutY = dim === 3 ? amounts[at + 5] : 0;
      if (mask & 1) target[p] += amounts[at] - aboutZ * y + aboutY * z;
      if (mask & 2) target[p + 1] += amounts[at + 1] + aboutZ * x - aboutX * z;
      if (mask & 4) target[p + 2] += amounts[at + 2] + aboutX * y - aboutY * x;
    }
  }

  /**
   * The diagonal blocks of R(RᵀNR)⁻¹Rᵀ, packed: the covariance that each node has from its cell.
   */
  inverseBlocks(): Float64Array {
    const { dim, free, count } = this.normal.network;
    const { width } = this.#matrix;
    const inverse = this.#matrix.inverseDiagonal();
    const blocks = new Float64Array(6 * count);
    const rows = [0, 1, 2].map(() => new Float64Array(6));
    for (let node = 0; node < count; node++) {
      const at = this.#cellOf[node] * width * width;
      for (let j = 0; j < dim; j++) {
        modeMotion(rows[j], dim, this.#arm, 3 * node, j);
        for (let i = 0; i <= j; i++) {
          if (!(free[node] >> i & free[node] >> j & 1)) continue;
          let sum = 0;
          for (let t = 0; t < width; t++) {
            for (let s = 0; s < width; s++) {
              sum += rows[i][s] * inverse[at + s + t * width] * rows[j][t];
            }
          }
          blocks[6 * node + PACKED[i + 3 * j]] = sum;
        }
      }
    }
    return blocks;
  }
}

/**
 * Halves the nodes that can move, again and again, into boxes. A cell is a connected piece of one
 * box, since a box may reach across a gap in the network.
 */
function splitIntoCells({ count, dim, free, from, graph }: Network, points: Float64Array): Lists {
  // Larger cells in dense or huge networks keep the coarse factor cheap beside one product with N.
  const size = Math.max(
    dim === 2 ? 24 : 48,
    from.length / count,
    count / (dim === 2 ? 24000 : 1500),
  );
  const nodes = indicesWhere(count, (node) => free[node]);
  const key = new Float64Array(count);
  const box = new Int32Array(count);
  function split(low: number, high: number, boxes: number): void {
    if (boxes <= 1) {
      for (let k = low; k < high; k++) box[nodes[k]] = high;
      return;
    }
    const axis = longestAxis(points, nodes, low, high);
    const first = boxes >> 1;
    const middle = low + Math.floor((high - low) * first / boxes);
    for (let k = low; k < high; k++) key[nodes[k]] = points[3 * nodes[k] + axis];
    selectRank(nodes, key, low, high, middle);
    split(low, middle, first);
    split(middle, high, boxes - first);
  }
  split(0, nodes.length, Math.ceil(nodes.length / size));
  return components(graph, nodes, box);
}
