import type { Edges } from "../network/network.ts";

/**
 * Lengths are counted in whole steps, whose minimum needs no branch. Two of `far` must fit an
 * integer.
 */
const MOST_STEPS = 2 ** 29;

let scratch = new Int32Array(0);

/**
 * All shortest paths, as a full matrix; `far` stands where there is none. Nodes are eliminated from
 * the last, and each then takes its row from its few earlier neighbours (Planken's Snowball), which
 * on a patch is a third of Floyd and Warshall's work.
 */
export function pathLengths(
  count: number,
  { from, to, distance }: Edges,
  far: number,
): Float64Array {
  const area = count * count, step = 2 ** Math.ceil(Math.log2(far / MOST_STEPS));
  if (scratch.length < area + count) scratch = new Int32Array(2 * (area + count));
  const none = far / step | 0, path = scratch.fill(none, 0, area), near = scratch.subarray(area);
  for (let e = 0; e < from.length; e++) {
    path[Math.min(from[e], to[e]) + Math.max(from[e], to[e]) * count] = Math.min(
      none,
      distance[e] / step + 0.5,
    );
  }
  for (let k = count - 1; k > 0; k--) eliminate(path, count, k, near, none);
  for (let k = 0; k < count; k++) completeColumn(path, count, k, near, none);
  const lengths = new Float64Array(area);
  for (let at = 0; at < area; at++) lengths[at] = step * path[at];
  return lengths;
}

function least(a: number, b: number): number {
  const lead = a - b | 0;
  return b + (lead & lead >> 31) | 0;
}

/** Lists the earlier nodes that k is joined to, and counts them. */
function listNear(
  path: Int32Array,
  count: number,
  k: number,
  near: Int32Array,
  none: number,
): number {
  let found = 0;
  for (let i = 0, own = k * count; i < k; i++) {
    near[found] = i;
    found += path[own + i] - none >>> 31;
  }
  return found;
}

function eliminate(
  path: Int32Array,
  count: number,
  k: number,
  near: Int32Array,
  none: number,
): void {
  const found = listNear(path, count, k, near, none), own = k * count;
  for (let b = 1; b < found; b++) {
    const column = near[b] * count, first = path[own + near[b]];
    for (let a = 0; a < b; a++) {
      const i = near[a];
      path[column + i | 0] = least(path[column + i | 0], first + path[own + i | 0] | 0);
    }
  }
}

/** Through two neighbours at a time. */
function completeColumn(
  path: Int32Array,
  count: number,
  k: number,
  near: Int32Array,
  none: number,
): void {
  const found = listNear(path, count, k, near, none), own = k * count;
  for (let b = 0; b < found; b += 2) {
    const p = near[b],
      q = near[Math.min(b + 1, found - 1)],
      toP = path[own + p],
      toQ = path[own + q];
    for (let i = 0, fromP = p * count, fromQ = q * count; i < k; i++) {
      const through = least(toP + path[fromP + i | 0] | 0, toQ + path[fromQ + i | 0] | 0);
      path[own + i | 0] = least(path[own + i | 0], through);
    }
  }
  for (let i = 0; i < k; i++) path[k + i * count] = path[own + i];
  path[own + k] = 0;
}
