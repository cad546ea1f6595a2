/** Where the numbers of a multifrontal factor live, and how its work divides among threads. */

import { SOLO, type Team } from "../parallel/team.ts";
import type { EliminationTree } from "./elimination.ts";

/** Plain data, so that it can be posted to a Worker. Each node has `width` unknowns. */
export interface Fronts {
  tree: EliminationTree;
  width: number;
  /** Each supernode's columns of L, as one dense panel from `panelAt[s]`. */
  panels: Float64Array;
  panelAt: Uint32Array;
  /** The packed lower triangle that supernode s passes to its parent starts at `updateAt[s]`. */
  updates: Float64Array;
  updateAt: Uint32Array;
  /** For each of `tree.fronts.items` that is passed on, its first row in the parent's front. */
  inParent: Int32Array;
  /** A right-hand side, front by front as in `tree.fronts.items`. */
  vectors: Float64Array;
  /** The rows of the largest front. */
  largest: number;
  /** Runs of whole subtrees as (first, end), the most work first. They are independent. */
  branches: Int32Array;
  /** The supernodes above the branches, in order. Threads share each of them by strips. */
  trunk: Int32Array;
}

export interface FactorCost {
  flops: number;
  bytes: number;
}

/** Up to this many rows, a front is one strip. */
const WHOLE = 160;
/** Pivots cost several times as much as products do, so only a tall front gets wide strips. */
const NARROW = 72, WIDE = 192, TALL = 1500;
/** No branch has more than this share of one thread's work. */
const BRANCH_SHARE = 0.3;

export function frontSize(
  { fronts: { start } }: EliminationTree,
  width: number,
  s: number,
): number {
  return width * (start[s + 1] - start[s]);
}

export function pivotCount({ firstColumn }: EliminationTree, width: number, s: number): number {
  return width * (firstColumn[s + 1] - firstColumn[s]);
}

/**
 * Where the strip of columns that starts at `from` ends. It depends on the front alone, so the
 * arithmetic is the same for any number of threads. Strips never cut a node of 1, 2, 3 or 6 unknowns.
 */
export function stripEnd(size: number, pivots: number, from: number): number {
  if (size <= WHOLE) return size;
  const end = from < pivots ? pivots : size, step = size < TALL ? NARROW : WIDE;
  return end - from < 1.3 * step ? end : from + step;
}

/** The numbers in the largest strip of any front of up to `size` rows. */
export function stripLength(size: number): number {
  return Math.ceil(Math.max(Math.min(size, WHOLE), 1.3 * (size < TALL ? 0 : WIDE)) * size);
}

/** What a factorization by `threads` threads will take. */
export function factorCost(tree: EliminationTree, width: number, threads = 1): FactorCost {
  let flops = 0, entries = 0, largest = 0;
  for (let s = 0; s < tree.parent.length; s++) {
    const size = frontSize(tree, width, s), pivots = pivotCount(tree, width, s);
    flops += (size ** 3 - (size - pivots) ** 3) / 3;
    entries += size * (pivots + 2);
    largest = Math.max(largest, size);
  }
  const { length } = placeUpdates(tree, width, divide(tree, width, threads));
  return { flops, bytes: 8 * (entries + length + threads * stripLength(largest)) };
}

export function frontsOf(tree: EliminationTree, width: number, team: Team = SOLO): Fronts {
  const count = tree.parent.length;
  const panelAt = team.zeros(Uint32Array, count + 1);
  let largest = 0;
  for (let s = 0; s < count; s++) {
    const size = frontSize(tree, width, s);
    panelAt[s + 1] = panelAt[s] + size * pivotCount(tree, width, s);
    largest = Math.max(largest, size);
  }
  const division = divide(tree, width, team.threads);
  const { updateAt, length } = placeUpdates(tree, width, division);
  return team.share({
    tree,
    width,
    panels: team.floats(panelAt[count]),
    panelAt,
    updates: team.floats(length),
    updateAt,
    inParent: rowsInParents(tree, width),
    vectors: team.floats(width * tree.fronts.items.length),
    largest,
    branches: Int32Array.from(division.branches.flat()),
    trunk: Int32Array.from(division.trunk),
  });
}

function rowsInParents(tree: EliminationTree, width: number): Int32Array {
  const { fronts: { start, items }, parent } = tree;
  const rows = new Int32Array(items.length);
  for (let s = 0; s < parent.length; s++) {
    for (let at = start[s] + pivotCount(tree, 1, s), k = 0; at < start[s + 1]; at++) {
      while (items[start[parent[s]] + k] !== items[at]) k++;
      rows[at] = k * width;
    }
  }
  return rows;
}

interface Division {
  branches: number[][];
  trunk: number[];
}

function divide(tree: EliminationTree, width: number, threads: number): Division {
  const { parent } = tree, count = parent.length;
  if (threads === 1) return { branches: [[0, count]], trunk: [] };
  // In multiplications: a front's fixed cost, moving its entries, and factoring it.
  const upTo = new Float64Array(count + 1), below = new Float64Array(count);
  for (let s = 0; s < count; s++) {
    const size = frontSize(tree, width, s), rest = size - pivotCount(tree, width, s);
    const work = 1e4 + 70 * size ** 2 + (size ** 3 - rest ** 3) / 3;
    upTo[s + 1] = upTo[s] + work;
    below[s] += work;
    if (parent[s] >= 0) below[parent[s]] += below[s];
  }
  const limit = BRANCH_SHARE * upTo[count] / threads;
  const branches: number[][] = [], trunk: number[] = [];
  const workOf = ([first, end]: number[]): number => upTo[end] - upTo[first];
  for (let s = 0, first = 0; s < count; s++) {
    if (below[s] > limit) trunk.push(s);
    else if (parent[s] >= 0 && below[parent[s]] <= limit) continue;
    else {
      const last = branches.at(-1);
      if (last?.[1] === first && workOf([last[0], s + 1]) <= limit / 4) last[1] = s + 1;
      else branches.push([first, s + 1]);
    }
    first = s + 1;
  }
  return { branches: branches.sort((a, b) => workOf(b) - workOf(a)), trunk };
}

/**
 * Each branch, and the trunk, has two stacks that grow towards each other. A front takes from one
 * and adds to the other, so that no strip overwrites what another has yet to read.
 */
function placeUpdates(
  tree: EliminationTree,
  width: number,
  { branches, trunk }: Division,
): { updateAt: Uint32Array; length: number } {
  const { parent } = tree, count = parent.length;
  const side = new Uint8Array(count), updateAt = new Uint32Array(count);
  for (let s = count - 1; s >= 0; s--) side[s] = parent[s] < 0 ? 0 : 1 - side[parent[s]];
  let length = 0;
  function place(members: number, member: (k: number) => number): void {
    const top = [0, 0], waiting: number[] = [];
    let most = 0;
    for (let k = 0; k < members; k++) {
      const s = member(k), rest = frontSize(tree, width, s) - pivotCount(tree, width, s);
      updateAt[s] = top[side[s]];
      top[side[s]] += rest * (rest + 1) / 2;
      most = Math.max(most, top[0] + top[1]);
      while (parent[waiting.at(-1)!] === s) top[1 - side[s]] = updateAt[waiting.pop()!];
      waiting.push(s);
    }
    for (let k = 0; k < members; k++) {
      const s = member(k), rest = frontSize(tree, width, s) - pivotCount(tree, width, s);
      updateAt[s] = length + (side[s] ? most - updateAt[s] - rest * (rest + 1) / 2 : updateAt[s]);
    }
    length += most;
  }
  for (const [first, end] of branches) place(end - first, (k) => first + k);
  place(trunk.length, (k) => trunk[k]);
  return { updateAt, length };
}
