/**
 * The coarse half of the preconditioner: the normal equations with each cell of nearby nodes moving
 * as one rigid body. It carries the slow bending of the whole network, which iterations would not.
 */

import { BlockMatrix } from "../linalg/block_matrix.ts";
import { type Graph, listCount, owners } from "../linalg/lists.ts";
import { addOuterPacked, PACKED } from "../linalg/small.ts";
import { allFree } from "../network/network.ts";
import { NODES_A_CHUNK } from "../network/stripes.ts";
import type { Dim } from "../network/types.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn } from "../parallel/team.ts";
import { type Cells, cellsOf } from "./cells.ts";
import type { Normal } from "./normal.ts";
import type { EdgeRows } from "./normal_tasks.ts";
import { modeCount, modeMotion, modeWork } from "./rigid_modes.ts";

interface Assembly {
  cells: Cells;
  rows: EdgeRows;
  graph: Graph;
  free: Uint8Array;
  /** From its cell's centre to each node. */
  arm: Float64Array;
  diagonal: Float64Array;
  offDiagonal: Float64Array;
}

const CELLS_A_CHUNK = 32;

/** Each cell fills its own block, and those that it shares with earlier cells. */
const ASSEMBLE: Task<Assembly, Int32Array> = {
  name: "assemble cells",
  equip: ({ cells }) => new Int32Array(listCount(cells.members)),
  work(assembly, chunk, pairWith): void {
    const { members, pairs } = assembly.cells,
      add = assembly.rows.dim === 2 ? addInPlane : addInSpace;
    const end = Math.min(listCount(members), (chunk + 1) * CELLS_A_CHUNK);
    for (let cell = chunk * CELLS_A_CHUNK; cell < end; cell++) {
      for (let at = pairs.start[cell]; at < pairs.start[cell + 1]; at++) {
        pairWith[pairs.items[at]] = at;
      }
      for (let k = members.start[cell]; k < members.start[cell + 1]; k++) {
        add(assembly, members.items[k], pairWith);
      }
    }
  },
};

type Motion =
  & { dim: Dim; free: Uint8Array; cellOf: Int32Array }
  & Record<"arm" | "amounts" | "target" | "other", Float64Array>;

const MOVE: Task<Motion> = {
  name: "move cells",
  work({ dim, free, cellOf, arm, amounts, target, other }, chunk): number {
    const width = modeCount(dim), end = Math.min(free.length, NODES_A_CHUNK * (chunk + 1));
    let product = 0;
    for (let node = NODES_A_CHUNK * chunk; node < end; node++) {
      const mask = free[node], at = cellOf[node] * width, p = 3 * node;
      if (mask === 0) continue;
      const aboutZ = amounts[at + dim], x = arm[p], y = arm[p + 1], z = arm[p + 2];
      const aboutX = dim === 3 ? amounts[at + 4] : 0;
      const aboutY = dim === 3 ? amounts[at + 5] : 0;
      if (mask & 1) target[p] += amounts[at] - aboutZ * y + aboutY * z;
      if (mask & 2) target[p + 1] += amounts[at + 1] + aboutZ * x - aboutX * z;
      if (mask & 4) target[p + 2] += amounts[at + 2] + aboutX * y - aboutY * x;
      product += target[p] * other[p] + target[p + 1] * other[p + 1] + target[p + 2] * other[p + 2];
    }
    return product;
  },
};

export const TASKS = [ASSEMBLE, MOVE];

const [ours, theirs, stiffness] = [0, 0, 0].map(() => new Float64Array(6));

/** As `addInSpace`, written out for three modes. */
function addInPlane(assembly: Assembly, node: number, pairWith: Int32Array): void {
  const { cells: { cellOf, stride }, rows: { at: points, rise }, free, arm } = assembly;
  const { graph: { start, items, edge }, diagonal, offDiagonal } = assembly;
  const cell = cellOf[node], p = 3 * node, mask = free[node], fx = mask & 1, fy = mask >> 1 & 1;
  const px = points[p], py = points[p + 1], armX = arm[p], armY = arm[p + 1];
  let xx = 0, xy = 0, yy = 0;
  for (let at = start[node], end = start[node + 1]; at < end; at++) {
    const other = items[at], there = cellOf[other], held = free[other];
    if (there === cell && ((mask & held) === 3 || other > node)) continue;
    if (stride > 1 && edge[at] % stride > 0) continue;
    const q = 3 * other | 0, factor = rise[edge[at]];
    const x = factor * (px - points[q]), y = factor * (py - points[q + 1]);
    if (there !== cell) {
      xx += x * x;
      xy += x * y;
      yy += y * y;
    }
    if (there < 0 || there > cell) continue;
    const ax = fx * x, ay = fy * y, turn = armX * ay - armY * ax;
    const bx = (held & 1) * x, by = (held >> 1 & 1) * y, theirTurn = arm[q] * by - arm[q + 1] * bx;
    if (there === cell) {
      ours[0] = ax - bx;
      ours[1] = ay - by;
      ours[2] = turn - theirTurn;
      addOuter(diagonal, 9 * cell, 3, stride, ours, ours);
      continue;
    }
    const k = 9 * pairWith[there] | 0, sx = stride * bx, sy = stride * by, st = stride * theirTurn;
    offDiagonal[k] -= ax * sx;
    offDiagonal[k + 1] -= ay * sx;
    offDiagonal[k + 2] -= turn * sx;
    offDiagonal[k + 3] -= ax * sy;
    offDiagonal[k + 4] -= ay * sy;
    offDiagonal[k + 5] -= turn * sy;
    offDiagonal[k + 6] -= ax * st;
    offDiagonal[k + 7] -= ay * st;
    offDiagonal[k + 8] -= turn * st;
  }
  stiffness[0] = stride * xx;
  stiffness[1] = stride * xy;
  stiffness[3] = stride * yy;
  addOwnStiffness(assembly, node);
}

function addInSpace(assembly: Assembly, node: number, pairWith: Int32Array): void {
  const { cells: { cellOf, stride }, rows: { dim, at: points, rise }, free, arm } = assembly;
  const { graph: { start, items, edge }, diagonal, offDiagonal } = assembly;
  const cell = cellOf[node], width = modeCount(dim), area = width * width, whole = allFree(dim);
  const p = 3 * node, mask = free[node], root = Math.sqrt(stride);
  for (let k = 0; k < 6; k++) stiffness[k] = 0;
  for (let at = start[node], end = start[node + 1]; at < end; at++) {
    const other = items[at], there = cellOf[other], q = 3 * other, held = free[other];
    // A rigid motion stretches an edge inside its cell only where a coordinate stays behind.
    if (there === cell && ((mask & held) === whole || other > node)) continue;
    if (stride > 1 && edge[at] % stride > 0) continue;
    const factor = root * rise[edge[at]], x = factor * (points[p] - points[q]);
    const y = factor * (points[p + 1] - points[q + 1]),
      z = factor * (points[p + 2] - points[q + 2]);
    if (there !== cell) addOuterPacked(stiffness, 0, 1, x, y, z);
    if (there < 0 || there > cell) continue;
    modeWork(ours, dim, arm, p, (mask & 1) * x, (mask >> 1 & 1) * y, (mask >> 2) * z);
    modeWork(theirs, dim, arm, q, (held & 1) * x, (held >> 1 & 1) * y, (held >> 2) * z);
    if (there < cell) addOuter(offDiagonal, pairWith[there] * area, width, -1, ours, theirs);
    else {
      for (let i = 0; i < width; i++) ours[i] -= theirs[i];
      addOuter(diagonal, cell * area, width, 1, ours, ours);
    }
  }
  addOwnStiffness(assembly, node);
}

/** What `stiffness` holds: that of the node's edges to other cells, while those stand still. */
function addOwnStiffness(
  { cells, rows: { dim }, free, arm, diagonal }: Assembly,
  node: number,
): void {
  const p = 3 * node, mask = free[node], width = modeCount(dim);
  for (let axis = 0; axis < dim; axis++) {
    if (!(mask >> axis & 1)) continue;
    const x = stiffness[PACKED[axis]], y = stiffness[PACKED[axis + 3]];
    const z = stiffness[PACKED[axis + 6]];
    modeMotion(ours, dim, arm, p, axis);
    modeWork(theirs, dim, arm, p, (mask & 1) * x, (mask >> 1 & 1) * y, (mask >> 2) * z);
    addOuter(diagonal, cells.cellOf[node] * width * width, width, 1, ours, theirs);
  }
}

/** block += factor·a·bᵀ, where the width is a multiple of 3. */
function addOuter(
  blocks: Float64Array,
  at: number,
  width: number,
  factor: number,
  a: Float64Array,
  b: Float64Array,
): void {
  for (let i = 0; i < width; i += 3) {
    const first = factor * a[i], second = factor * a[i + 1], third = factor * a[i + 2];
    for (let j = 0, k = at + i; j < width; j++, k += width) {
      blocks[k] += first * b[j];
      blocks[k + 1] += second * b[j];
      blocks[k + 2] += third * b[j];
    }
  }
}

export class Coarse {
  readonly #cells: Cells;
  readonly #arm: Float64Array;
  readonly #matrix: BlockMatrix;
  /** Of each mode of each cell. */
  readonly #amounts: Float64Array;

  constructor(readonly normal: Normal) {
    const { network, points, team } = normal;
    const { members, pairs } = this.#cells = team.share(cellsOf(network, points));
    const width = modeCount(network.dim);
    this.#arm = team.floats(3 * network.count);
    this.#matrix = new BlockMatrix(listCount(members), owners(pairs), pairs.items, width, team);
    this.#amounts = team.floats(listCount(members) * width);
  }

  /** An old factor still serves after a small step, provided that the modes stay exactly rigid. */
  prepare(sameFactor: boolean): boolean {
    this.#centreAndDamp();
    if (sameFactor) return true;
    const { network: { dim, free, graph }, rows, springs, team } = this.normal;
    const { diagonal, offDiagonal, width } = this.#matrix;
    const cells = this.#cells, arm = this.#arm;
    offDiagonal.fill(0);
    for (const [at, weight] of springs) {
      modeMotion(ours, dim, arm, at - at % 3, at % 3);
      addOuter(diagonal, cells.cellOf[Math.floor(at / 3)] * width ** 2, width, weight, ours, ours);
    }
    const chunks = chunksIn(listCount(cells.members), CELLS_A_CHUNK);
    team.run(ASSEMBLE, { cells, rows, graph, free, arm, diagonal, offDiagonal }, chunks);
    return this.#matrix.factor();
  }

  /** Sets the arms, and starts each diagonal block from its nodes' ridges. */
  #centreAndDamp(): void {
    const { points, ridge } = this.normal;
    const { start, items } = this.#cells.members;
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

  /** Finds (RᵀNR)⁻¹Rᵀb, where the columns of R are the cells' modes. */
  solve(b: Float64Array): void {
    const { dim, free, count } = this.normal.network;
    const { cellOf } = this.#cells, { width } = this.#matrix;
    const arm = this.#arm, amounts = this.#amounts.fill(0);
    for (let node = 0, p = 0; node < count; node++, p += 3) {
      const mask = free[node], at = cellOf[node] * width;
      if (mask === 0) continue;
      const x = (mask & 1) * b[p], y = (mask >> 1 & 1) * b[p + 1], z = (mask >> 2) * b[p + 2];
      amounts[at] += x;
      amounts[at + 1] += y;
      amounts[at + dim] += arm[p] * y - arm[p + 1] * x;
      if (dim === 2) continue;
      amounts[at + 2] += z;
      amounts[at + 4] += arm[p + 1] * z - arm[p + 2] * y;
      amounts[at + 5] += arm[p + 2] * x - arm[p] * z;
    }
    this.#matrix.solve(amounts);
  }

  /** target += R × what `solve` found. Returns target · `other`. Both are the team's. */
  addSolution(target: Float64Array, other: Float64Array = target): number {
    const { team, network: { dim, free, count } } = this.normal, { cellOf } = this.#cells;
    const args = { dim, free, cellOf, arm: this.#arm, amounts: this.#amounts, target, other };
    return team.run(MOVE, args, chunksIn(count, NODES_A_CHUNK));
  }

  /**
   * The diagonal blocks of R(RᵀNR)⁻¹Rᵀ, packed: the covariance that each node has from its cell.
   */
  inverseBlocks(): Float64Array {
    const { dim, free, count } = this.normal.network;
    const { width } = this.#matrix;
    const inverse = this.#matrix.inverseDiagonal();
    const blocks = this.normal.team.floats(6 * count), { cellOf } = this.#cells;
    const arm = this.#arm, image = new Float64Array(width);
    for (let node = 0; node < count; node++) {
      const at = cellOf[node] * width * width, mask = free[node];
      for (let j = 0; j < dim; j++) {
        if (!(mask >> j & 1)) continue;
        modeMotion(ours, dim, arm, 3 * node, j);
        for (let s = 0; s < width; s++) {
          let sum = 0;
          for (let t = 0; t < width; t++) sum += inverse[at + s * width + t] * ours[t];
          image[s] = sum;
        }
        for (let i = 0; i <= j; i++) {
          if (!(mask >> i & 1)) continue;
          modeMotion(ours, dim, arm, 3 * node, i);
          let sum = 0;
          for (let s = 0; s < width; s++) sum += ours[s] * image[s];
          blocks[6 * node + PACKED[i + 3 * j]] = sum;
        }
      }
    }
    return blocks;
  }
}
