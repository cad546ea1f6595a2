/** How each pair of overlapping patches lies to each other. */

import { groupByKey, listCount, type Lists, owners } from "../linalg/lists.ts";
import { nearestOrthogonal } from "../linalg/rigid.ts";
import { determinant3 } from "../linalg/small.ts";
import type { Dim } from "../network/types.ts";

/**
 * Overlap k says: turn·(a point of patch `to` − toCentre) = that point in patch `from` −
 * fromCentre.
 */
export interface Overlaps {
  from: Int32Array;
  to: Int32Array;
  /** Nine numbers each. */
  turn: Float64Array;
  /** Six numbers each: fromCentre, then toCentre. */
  centres: Float64Array;
  /** How much worse the mirror image fits, in units of the misfit's variance, up to a cap. */
  evidence: Float64Array;
}

const MOST_EVIDENCE = 200;
// The running sums for one other patch: the count, Σa, Σb, Σ(|a|² + |b|²) and Σabᵀ.
const COUNT = 0, OURS = 1, THEIRS = 4, SQUARES = 7, MOMENT = 8, SUMS = 17;

export function findOverlaps(
  patches: Lists,
  points: Float64Array,
  nodeCount: number,
  dim: Dim,
): Overlaps {
  const slots = groupByKey(nodeCount, patches.items);
  const patchOf = owners(patches);
  const sums = new Float64Array(SUMS * listCount(patches));
  const turn = new Float64Array(9);
  const from: number[] = [];
  const to: number[] = [];
  const turns: number[] = [];
  const centres: number[] = [];
  const evidence: number[] = [];
  for (let p = 0; p < listCount(patches); p++) {
    const touched: number[] = [];
    for (let a = patches.start[p]; a < patches.start[p + 1]; a++) {
      const node = patches.items[a];
      for (let k = slots.start[node]; k < slots.start[node + 1]; k++) {
        const b = slots.items[k], q = patchOf[b];
        if (q >= p) break;
        if (sums[SUMS * q + COUNT]++ === 0) touched.push(q);
        addPoint(sums, SUMS * q, points, 3 * a, 3 * b);
      }
    }
    for (const q of touched) {
      const own = sums.subarray(SUMS * q, SUMS * (q + 1));
      if (own[COUNT] > dim) {
        evidence.push(alignPair(own, dim, turn));
        from.push(p);
        to.push(q);
        for (let k = 0; k < 9; k++) turns.push(turn[k]);
        for (let k = OURS; k < SQUARES; k++) centres.push(own[k] / own[COUNT]);
      }
      own.fill(0);
    }
  }
  return {
    from: new Int32Array(from),
    to: new Int32Array(to),
    turn: new Float64Array(turns),
    centres: new Float64Array(centres),
    evidence: new Float64Array(evidence),
  };
}

function addPoint(
  sums: Float64Array,
  at: number,
  points: Float64Array,
  a: number,
  b: number,
): void {
  for (let j = 0; j < 3; j++) {
    sums[at + OURS + j] += points[a + j];
    sums[at + THEIRS + j] += points[b + j];
    sums[at + SQUARES] += points[a + j] ** 2 + points[b + j] ** 2;
    for (let i = 0; i < 3; i++) sums[at + MOMENT + i + 3 * j] += points[a + i] * points[b + j];
  }
}

/** Sets the best turn, and returns the evidence for it. */
function alignPair(sums: Float64Array, dim: Dim, turn: Float64Array): number {
  const count = sums[COUNT], moment = sums.subarray(MOMENT);
  let squares = sums[SQUARES];
  for (let j = 0; j < 3; j++) {
    squares -= (sums[OURS + j] ** 2 + sums[THEIRS + j] ** 2) / count;
    for (let i = 0; i < 3; i++) moment[i + 3 * j] -= sums[OURS + i] * sums[THEIRS + j] / count;
  }
  const sign = determinant3(moment, dim) < 0 ? -1 : 1;
  const mirror = nearestOrthogonal(moment, dim, -sign, turn);
  const best = nearestOrthogonal(moment, dim, sign, turn);
  // A few points can agree by chance, so the variance is taken as no less than a share of their
  // spread.
  const redundancy = dim * count - dim * (dim + 1) / 2;
  const variance = Math.max(0, squares - 2 * best) / redundancy +
    0.02 * squares / (count * redundancy) +
    1e-12;
  return Math.min(MOST_EVIDENCE, 2 * (best - mirror) / variance);
}
