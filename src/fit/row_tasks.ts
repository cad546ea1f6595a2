/**
 * Factors and inverts the normal matrix of `Rows`. Paths and tags are branches, which threads
 * share.
 */

import { type Assembler, Cholesky } from "../linalg/cholesky.ts";
import type { Fronts } from "../linalg/fronts.ts";
import type { Lists } from "../linalg/lists.ts";
import { type FrontVisitor, InverseWalk } from "../linalg/selected_inverse.ts";
import { factorChunk, type Schedule } from "../linalg/shared_cholesky.ts";
import { PACKED } from "../linalg/small.ts";
import type { Task } from "../parallel/task.ts";
import type { RowInverse } from "./factor.ts";

/** What the rows' pattern settles, once they have been filled for the first time. */
export interface SymbolicFactor {
  fronts: Fronts;
  schedule: Schedule;
  /** Each unknown's place in the order of elimination. */
  position: Int32Array;
  /** The rows that each front takes in, and each entry's row in that front. */
  rowsOf: Lists;
  local: Int32Array;
}

interface System {
  plan: SymbolicFactor;
  start: Int32Array;
  slope: Float64Array;
}

/** This thread's own calls keep their tools; a Worker gets new fronts with each offer. */
const kept = new WeakMap<Fronts, Cholesky>();

export function choleskyOf({ fronts }: SymbolicFactor): Cholesky {
  return kept.get(fronts) ?? kept.set(fronts, new Cholesky(fronts)).get(fronts)!;
}

/** Counts the chunks that find no factor. */
export const FACTOR: Task<System & { ridge: Float64Array }> = {
  name: "factor rows",
  work({ plan, start, slope, ridge }, chunk): number {
    const assemble: Assembler = (s, front, size, from, to) => {
      addRidge(plan, ridge, s, front, size, from, to);
      addRows(plan, start, slope, s, front, size, from, to);
    };
    return Number(!factorChunk(choleskyOf(plan), plan.schedule, chunk, assemble));
  },
};

// deno-fmt-ignore
function addRidge(
  { fronts: { tree: { firstColumn, order } } }: SymbolicFactor, ridge: Float64Array,
  s: number, front: Float64Array, size: number, from: number, to: number,
): void {
  for (let j = from; j < Math.min(to, firstColumn[s + 1] - firstColumn[s]); j++) {
    front[j + (j - from) * size] += ridge[order[firstColumn[s] + j]];
  }
}

// deno-fmt-ignore
function addRows(
  { rowsOf, local }: SymbolicFactor, start: Int32Array, slope: Float64Array,
  s: number, front: Float64Array, size: number, from: number, to: number,
): void {
  for (let k = rowsOf.start[s]; k < rowsOf.start[s + 1]; k++) {
    const first = start[rowsOf.items[k]], end = start[rowsOf.items[k] + 1];
    for (let a = first; a < end; a++) {
      const j = local[a], column = (j - from) * size, factor = slope[a];
      if (j < from || j >= to) continue;
      // What lands above the diagonal is never read.
      for (let b = first; b < end; b++) front[column + local[b] | 0] += factor * slope[b];
    }
  }
}

export type Inversion = System & RowInverse;

/** One branch, once the trunk is done. */
export const INVERT: Task<Inversion, InverseWalk> = {
  name: "invert rows",
  equip: walkOf,
  work({ plan: { fronts: { branches } } }, chunk, walk): void {
    for (let s = branches[2 * chunk + 1] - 1; s >= branches[2 * chunk]; s--) walk.visit(s);
  },
};

export const TASKS = [FACTOR, INVERT];

export function walkOf(inversion: Inversion): InverseWalk {
  const visitor: FrontVisitor = (s, z, size, rowOf) => {
    readBlocks(inversion, s, z, size, rowOf);
    readLeverages(inversion, s, z, size);
  };
  return new InverseWalk(choleskyOf(inversion.plan), visitor);
}

function readBlocks(
  { plan: { fronts: { tree: { firstColumn, order } }, position }, blocks, variance }: Inversion,
  s: number,
  z: Float64Array,
  size: number,
  rowOf: Int32Array,
): void {
  for (let j = 0; j < firstColumn[s + 1] - firstColumn[s]; j++) {
    const unknown = order[firstColumn[s] + j], axis = unknown % 3, p = unknown - axis;
    variance[unknown] = z[j + j * size];
    for (let other = 0; other < 3 && 2 * p < blocks.length; other++) {
      if (position[p + other] < position[unknown]) continue;
      blocks[2 * p + PACKED[other + 3 * axis]] = z[rowOf[position[p + other]] + j * size];
    }
  }
}

function readLeverages(
  { plan: { rowsOf, local }, start, slope, leverage }: Inversion,
  s: number,
  z: Float64Array,
  size: number,
): void {
  for (let k = rowsOf.start[s]; k < rowsOf.start[s + 1]; k++) {
    const row = rowsOf.items[k], first = start[row], end = start[row + 1];
    let sum = 0;
    for (let a = first; a < end; a++) {
      const j = local[a];
      let part = slope[a] * z[j + j * size] / 2;
      for (let b = first; b < a; b++) {
        const i = local[b];
        part += slope[b] * z[i > j ? i + j * size : j + i * size];
      }
      sum += slope[a] * part;
    }
    leverage[row] = 2 * sum;
  }
}
