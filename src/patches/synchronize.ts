/** Turns and shifts all patches at once, so that their overlaps agree. */

import { BlockMatrix } from "../linalg/block_matrix.ts";
import { Heap } from "../linalg/heap.ts";
import { graphFromPairs } from "../linalg/lists.ts";
import { nearestOrthogonal } from "../linalg/rigid.ts";
import { addProduct3, determinant3 } from "../linalg/small.ts";
import { median } from "../linalg/vector.ts";
import type { Dim } from "../network/types.ts";
import { SOLO, type Team } from "../parallel/team.ts";
import type { Overlaps } from "./overlaps.ts";

/** A point x of patch p lies at turn·x + shift in the frame of the patch's group. */
export interface Poses {
  /** Patches that no sure overlap joins are in different groups. */
  group: Int32Array;
  groups: number;
  turn: Float64Array;
  shift: Float64Array;
  /** From 0 to 1: how well each patch agrees with its neighbours. */
  agreement: Float64Array;
}

/** The evidence that a patch needs for one mirror image over the other, to join a group. */
const SURE = 12;
/** The total weight of overlaps at which a patch counts half. */
const WELL_AGREED = 300;

export function synchronize(count: number, overlaps: Overlaps, dim: Dim, team: Team = SOLO): Poses {
  const { group, groups, turn } = voteOnMirrors(count, overlaps, dim);
  const { from, to, evidence } = overlaps;
  const weight = new Float64Array(from.length);
  const reweigh = (): void => {
    for (let k = 0; k < weight.length; k++) {
      const joined = group[from[k]] === group[to[k]];
      weight[k] = joined
        ? (evidence[k] + 0.1) / (1 + disagreement(overlaps, k, turn) / 0.2) ** 2
        : 0;
    }
  };
  const laplacian = new BlockMatrix(count, from, to, dim, team);
  for (let round = 0; round < 3; round++) {
    reweigh();
    smoothTurns(laplacian, overlaps, weight, turn, dim);
  }
  reweigh();
  const shift = solveShifts(
    new BlockMatrix(count, from, to, 1, team, laplacian),
    overlaps,
    weight,
    turn,
  );
  const agreed = new Float64Array(count).fill(1);
  for (let k = 0; k < weight.length; k++) {
    agreed[from[k]] += weight[k];
    agreed[to[k]] += weight[k];
  }
  return { group, groups, turn, shift, agreement: agreed.map((sum) => sum / (sum + WELL_AGREED)) };
}

/**
 * Mirror images cannot be averaged, so they are settled first: a group grows by the patch for which
 * its placed neighbours vote most clearly, and takes their mean turn as a start.
 */
function voteOnMirrors(
  count: number,
  overlaps: Overlaps,
  dim: Dim,
): Pick<Poses, "group" | "groups" | "turn"> {
  const { start, items, edge } = graphFromPairs(count, overlaps.from, overlaps.to);
  const group = new Int32Array(count).fill(-1);
  const turn = new Float64Array(9 * count);
  // For each patch: the votes' balance, and the sums of the proper and of the mirrored turns.
  const balance = new Float64Array(count);
  const sums = new Float64Array(18 * count);
  const vote = new Float64Array(9);
  const support = new Float64Array(count);
  for (let at = 0, p = 0; p < count; p++) {
    for (; at < start[p + 1]; at++) support[p] += overlaps.evidence[edge[at]];
  }
  let groups = 0;
  for (const seed of Array.from(group.keys()).sort((p, q) => support[q] - support[p])) {
    if (group[seed] >= 0) continue;
    const queue = new Heap(), voted = [seed];
    balance[seed] = SURE;
    for (let k = 0; k < 9; k += 4) sums[18 * seed + k] = 1;
    queue.push(seed, -SURE);
    while (queue.size > 0) {
      const p = queue.pop(), mirror = balance[p] < 0 ? 9 : 0;
      if (group[p] >= 0 || -queue.poppedKey !== Math.abs(balance[p])) continue;
      group[p] = groups;
      nearestOrthogonal(
        sums.subarray(18 * p + mirror),
        dim,
        mirror ? -1 : 1,
        turn.subarray(9 * p, 9 * p + 9),
      );
      for (let at = start[p]; at < start[p + 1]; at++) {
        const q = items[at], k = edge[at], evidence = overlaps.evidence[k];
        if (group[q] >= 0) continue;
        addProduct3(vote.fill(0), 0, 1, turn, 9 * p, overlaps.turn, 9 * k, overlaps.from[k] === q);
        const proper = determinant3(vote, dim) > 0;
        for (let t = 0; t < 9; t++) sums[18 * q + (proper ? 0 : 9) + t] += evidence * vote[t];
        balance[q] += proper ? evidence : -evidence;
        voted.push(q);
        if (Math.abs(balance[q]) >= SURE) queue.push(q, -Math.abs(balance[q]));
      }
    }
    for (const p of voted) sums.fill(balance[p] = 0, 18 * p, 18 * p + 18);
    groups++;
  }
  return { group, groups, turn };
}

const difference = new Float64Array(9);

/** ‖turn(from)·overlap − turn(to)‖²: about twice the squared angle, and 4 or more for a mirror. */
function disagreement(
  { from, to, turn: between }: Overlaps,
  k: number,
  turn: Float64Array,
): number {
  for (let t = 0; t < 9; t++) difference[t] = -turn[9 * to[k] + t];
  addProduct3(difference, 0, 1, turn, 9 * from[k], between, 9 * k, false);
  let sum = 0;
  for (let t = 0; t < 9; t++) sum += difference[t] ** 2;
  return sum;
}

/**
 * One inverse iteration towards the connection Laplacian's lowest eigenvectors, then back to turns.
 */
function smoothTurns(
  laplacian: BlockMatrix,
  overlaps: Overlaps,
  weight: Float64Array,
  turn: Float64Array,
  dim: Dim,
): void {
  const count = turn.length / 9;
  const area = dim * dim;
  const degree = new Float64Array(count).fill(1e-6);
  for (let k = 0; k < weight.length; k++) {
    degree[overlaps.from[k]] += weight[k];
    degree[overlaps.to[k]] += weight[k];
    for (let t = 0; t < area; t++) {
      laplacian.offDiagonal[k * area + t] = -weight[k] *
        overlaps.turn[9 * k + t % dim + 3 * Math.floor(t / dim)];
    }
  }
  degree.forEach((sum, p) => {
    for (let i = 0; i < dim; i++) laplacian.diagonal[p * area + i * (dim + 1)] = sum * (1 + 1e-4);
  });
  if (!laplacian.factor()) return;
  // Row i of every turn, stacked, is one eigenvector.
  const smoothed = new Float64Array(turn.length);
  const row = new Float64Array(dim * count);
  for (let i = 0; i < dim; i++) {
    for (let p = 0; p < count; p++) {
      for (let j = 0; j < dim; j++) row[dim * p + j] = degree[p] * turn[9 * p + i + 3 * j];
    }
    laplacian.solve(row);
    for (let p = 0; p < count; p++) {
      for (let j = 0; j < dim; j++) smoothed[9 * p + i + 3 * j] = row[dim * p + j];
    }
  }
  for (let p = 0; p < count; p++) {
    const own = turn.subarray(9 * p, 9 * p + 9);
    nearestOrthogonal(smoothed.subarray(9 * p), dim, determinant3(own, dim) < 0 ? -1 : 1, own);
  }
}

/** Least squares on the overlaps' centres, with those that miss weighted down in a second round. */
function solveShifts(
  laplacian: BlockMatrix,
  overlaps: Overlaps,
  weight: Float64Array,
  turn: Float64Array,
): Float64Array {
  const { from, to, centres } = overlaps;
  const count = turn.length / 9;
  const shift = new Float64Array(3 * count);
  const gap = new Float64Array(3 * from.length);
  for (let k = 0; k < from.length; k++) {
    for (let t = 0; t < 9; t++) {
      const j = 6 * k + Math.floor(t / 3);
      gap[3 * k + t % 3] += turn[9 * to[k] + t] * centres[j + 3] -
        turn[9 * from[k] + t] * centres[j];
    }
  }
  for (let round = 0; round < 2; round++) {
    laplacian.diagonal.fill(1e-7);
    weight.forEach((value, k) => {
      laplacian.offDiagonal[k] = -value;
      laplacian.diagonal[from[k]] += value;
      laplacian.diagonal[to[k]] += value;
    });
    if (!laplacian.factor()) break;
    const misses = new Float64Array(from.length);
    for (let axis = 0; axis < 3; axis++) {
      const b = new Float64Array(count);
      for (let k = 0; k < from.length; k++) {
        b[from[k]] += weight[k] * gap[3 * k + axis];
        b[to[k]] -= weight[k] * gap[3 * k + axis];
      }
      laplacian.solve(b);
      b.forEach((value, p) => shift[3 * p + axis] = value);
      for (let k = 0; k < from.length; k++) {
        misses[k] += (b[from[k]] - b[to[k]] - gap[3 * k + axis]) ** 2;
      }
    }
    const reach = 9 * median(misses) + 1e-4;
    misses.forEach((miss, k) => weight[k] /= 1 + miss / reach);
  }
  return shift;
}
