/** An SDP rearranged for the solver, which holds each block-diagonal matrix as one flat array. */

import { InputError } from "../errors.ts";
import { groupByKey, type Lists, positionsIn } from "../linalg/lists.ts";
import { addScaled } from "../linalg/vector.ts";
import type { SdpProblem } from "./problem.ts";

/**
 * A cone is one linear inequality or one matrix block. The linear ones come first, so the flat
 * array starts with `linear` single numbers, and goes on with each matrix in full.
 */
export interface Layout {
  variables: number;
  linear: number;
  coneSize: Int32Array;
  /** With one more, where the flat array ends. */
  coneAt: Int32Array;
  /** Batch b is the cones `batches[b]..batches[b + 1]`, which are all linear or all matrices. */
  batches: Int32Array;
  /** Where a cone's data, and so its S, has one value nearly everywhere: such a place in it, or −1. */
  backdrop: Int32Array;
  /** Of the flat array. */
  length: number;
  /** The sum of the cones' sizes: S•Z = order·μ on the central path. */
  order: number;
  largest: number;
  /** The first cone of each of the problem's blocks. */
  coneOfBlock: Int32Array;
  /** A term is one variable's matrix in one cone. These lists hold each cone's terms' variables. */
  terms: Lists;
  /** Term t has the entries `termStart[t]..termStart[t + 1]`. */
  termStart: Int32Array;
  row: Int32Array;
  column: Int32Array;
  /** Halved on the diagonal, so that every entry stands for itself plus its mirror image. */
  value: Float64Array;
  /** Each entry's variable, and its two places in the flat array. */
  variable: Int32Array;
  at: Int32Array;
  mirrorAt: Int32Array;
  /** F(0), flat. */
  constant: Float64Array;
}

/** Numbers of the flat array that make a batch worth a thread's while. */
const BATCH = 8000;
/** Products go column by column in a cone of this order whose data fills at most this share. */
const SPARSE = { order: 50, share: 0.08 };

/** The numbers in one flat array. */
export function flatLength(blockSizes: Int32Array): number {
  return blockSizes.reduce((total, size) => total + (size < 0 ? -size : size * size), 0);
}

/** Each cone's terms come in the `order` of their variables, or else as those are numbered. */
export function layOut(problem: SdpProblem, order?: Int32Array): Layout {
  const cones = arrangeCones(problem.blockSizes);
  const { coneSize, coneAt, coneOfBlock } = cones;
  const variables = problem.cost.length;
  const constant = new Float64Array(cones.length);
  const coneOf = new Int32Array(problem.value.length);
  for (let e = 0; e < coneOf.length; e++) {
    checkEntry(problem, e);
    const block = problem.block[e];
    const diagonal = problem.blockSizes[block] < 0;
    const cone = coneOfBlock[block] + (diagonal ? problem.row[e] : 0);
    coneOf[e] = problem.matrix[e] === 0 || problem.value[e] === 0 ? -1 : cone;
    if (problem.matrix[e] > 0) continue;
    const i = diagonal ? 0 : problem.row[e];
    const j = diagonal ? 0 : problem.column[e];
    constant[coneAt[cone] + i + j * coneSize[cone]] += problem.value[e];
    if (i !== j) constant[coneAt[cone] + j + i * coneSize[cone]] += problem.value[e];
  }

  const position = order && positionsIn(order);
  const rank = position ? problem.matrix.map((k) => k && 1 + position[k - 1]) : problem.matrix;
  const byVariable = groupByKey(variables + 1, rank).items;
  const sorted = groupByKey(coneSize.length, coneOf, byVariable);
  const count = sorted.items.length;
  const [row, column, variable, at, mirrorAt, termVariable] = [0, 0, 0, 0, 0, 0]
    .map(() => new Int32Array(count));
  const value = new Float64Array(count), termStart = new Int32Array(count + 1);
  const firstTerm = new Int32Array(coneSize.length + 1);
  let terms = 0;
  for (let cone = 0; cone < coneSize.length; cone++) {
    for (let k = sorted.start[cone]; k < sorted.start[cone + 1]; k++) {
      const e = sorted.items[k], size = coneSize[cone];
      row[k] = size === 1 ? 0 : problem.row[e];
      column[k] = size === 1 ? 0 : problem.column[e];
      value[k] = row[k] === column[k] ? problem.value[e] / 2 : problem.value[e];
      variable[k] = problem.matrix[e] - 1;
      at[k] = coneAt[cone] + row[k] + column[k] * size;
      mirrorAt[k] = coneAt[cone] + column[k] + row[k] * size;
      if (k === sorted.start[cone] || variable[k] !== variable[k - 1]) {
        termVariable[terms++] = variable[k];
      }
      termStart[terms] = k + 1;
    }
    firstTerm[cone + 1] = terms;
  }
  const entries = { row, column, value, variable, at, mirrorAt };
  const termLists = { start: firstTerm, items: termVariable.subarray(0, terms) };
  const backdrop = new Int32Array(coneSize.length).fill(-1);
  for (let cone = cones.linear; cone < coneSize.length; cone++) {
    if (coneSize[cone] < SPARSE.order) continue;
    const filled = new Uint8Array(coneSize[cone] ** 2), corner = coneAt[cone];
    for (let term = firstTerm[cone]; term < firstTerm[cone + 1]; term++) {
      const first = termStart[term], end = termStart[term + 1];
      // A matrix of ones, as in partitioning, only lifts the backdrop.
      const isEven = 2 * (end - first) > filled.length && value.subarray(first, end).every(
        (entry, k) => row[first + k] === column[first + k] || entry === value[first + 1],
      );
      for (let k = first; k < end && !isEven; k++) {
        filled[at[k] - corner] = filled[mirrorAt[k] - corner] = 1;
      }
    }
    let nonzeros = 0;
    for (let k = 0; k < filled.length; k++) {
      nonzeros += filled[k] ||= Number(!!constant[corner + k]);
    }
    if (nonzeros <= SPARSE.share * filled.length) backdrop[cone] = filled.indexOf(0, 1);
  }
  return { ...cones, ...entries, variables, terms: termLists, termStart, constant, backdrop };
}

/** Whether each cone's terms come in the order of `position`. */
export function isInOrder({ terms: { start, items } }: Layout, position: Int32Array): boolean {
  for (let cone = 0; cone + 1 < start.length; cone++) {
    for (let t = start[cone] + 1; t < start[cone + 1]; t++) {
      if (position[items[t]] < position[items[t - 1]]) return false;
    }
  }
  return true;
}

type Cones = Pick<
  Layout,
  "linear" | "coneSize" | "coneAt" | "batches" | "length" | "order" | "largest" | "coneOfBlock"
>;

function arrangeCones(blockSizes: Int32Array): Cones {
  const coneOfBlock = new Int32Array(blockSizes.length);
  let cones = 0;
  blockSizes.forEach((size, block) => {
    if (size > 1) return;
    coneOfBlock[block] = cones;
    cones += Math.abs(size);
  });
  const linear = cones;
  blockSizes.forEach((size, block) => {
    if (size > 1) coneOfBlock[block] = cones++;
  });
  const coneSize = new Int32Array(cones).fill(1);
  const coneAt = new Int32Array(cones + 1), batches = [0];
  blockSizes.forEach((size, block) => {
    if (size > 1) coneSize[coneOfBlock[block]] = size;
  });
  let length = 0, order = 0, largest = 1;
  for (let cone = 0; cone < cones; cone++) {
    coneAt[cone + 1] = length += coneSize[cone] ** 2;
    const isLast = cone + 1 === linear || cone + 1 === cones;
    if (isLast || length - coneAt[batches.at(-1)!] >= BATCH) batches.push(cone + 1);
    order += coneSize[cone];
    largest = Math.max(largest, coneSize[cone]);
  }
  return {
    linear,
    coneSize,
    coneAt,
    batches: Int32Array.from(batches),
    length,
    order,
    largest,
    coneOfBlock,
  };
}

function checkEntry(problem: SdpProblem, e: number): void {
  const size = problem.blockSizes[problem.block[e]];
  const i = problem.row[e];
  const j = problem.column[e];
  const inside = i >= 0 && j >= 0 && (size < 0 ? i === j && i < -size : i < size && j < size);
  const matrix = problem.matrix[e];
  if (inside && matrix >= 0 && matrix <= problem.cost.length && Number.isFinite(problem.value[e])) {
    return;
  }
  throw new InputError(
    `SDP entry ${e} (matrix ${matrix}, block ${problem.block[e]}, row ${i}, column ${j}, value ` +
      `${problem.value[e]}) is not a finite number inside its block; check the block sizes`,
  );
}

/** Adds `amount` times the identity to one cone. */
export function addIdentity(layout: Layout, m: Float64Array, cone: number, amount: number): void {
  const n = layout.coneSize[cone], at = layout.coneAt[cone];
  for (let k = 0; k < n; k++) m[at + k * (n + 1)] += amount;
}

/** target += Σ y[k] F(k+1), in the cones `first..end`. */
export function addCombination(
  layout: Layout,
  y: Float64Array,
  target: Float64Array,
  first = 0,
  end = layout.coneSize.length,
): void {
  const { variable, value, at, mirrorAt, terms, termStart } = layout;
  for (let e = termStart[terms.start[first]], stop = termStart[terms.start[end]]; e < stop; e++) {
    const amount = value[e] * y[variable[e]];
    target[at[e]] += amount;
    target[mirrorAt[e]] += amount;
  }
}

/** target[k] = F(k+1)•M − cost[k]. M need not be symmetric. */
export function productsLessCost(
  layout: Layout,
  m: Float64Array,
  cost: Float64Array,
  target: Float64Array,
): void {
  const { variable, value, at, mirrorAt } = layout;
  addScaled(target.fill(0), -1, cost);
  for (let e = 0; e < value.length; e++) {
    target[variable[e]] += value[e] * (m[at[e]] + m[mirrorAt[e]]);
  }
}
