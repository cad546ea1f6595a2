import type { Edges } from "../network/network.ts";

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
  const path = new Float64Array(count * count).fill(far), near = new Int32Array(count);
  for (let e = 0; e < from.length; e++) {
    path[Math.min(from[e], to[e]) + Math.max(from[e], to[e]) * count] = distance[e];
  }
  for (let k = count - 1; k > 0; k--) eliminate(path, count, k, near, far);
  for (let k = 0; k < count; k++) completeColumn(path, count, k, near, far);
  return path;
}

/** Lists the earlier nodes that k is joined to, and counts them. */
function listNear(path: Float64Array, count: number, k: number, near: Int32Array, far: number) {
  let found = 0;
  for (let i = 0; i < k; i++) if (path[i + k * count] < far) near[found++] = i;
  return found;
}

function eliminate(path: Float64Array, count: number, k: number, near: Int32Array, far: number) {
  const found = listNear(path, count, k, near, far), own = k * count;
  for (let b = 1; b < found; b++) {
    const column = near[b] * count, first = path[own + near[b]];
    for (let a = 0; a < b; a++) {
      const through = first + path[own + near[a]];
      if (through < path[column + near[a]]) path[column + near[a]] = through;
    }
  }
}

function completeColumn(
  path: Float64Array,
  count: number,
  k: number,
  near: Int32Array,
  far: number,
) {
  const found = listNear(path, count, k, near, far), own = k * count;
  for (let b = 0; b < found; b++) {
    const column = near[b] * count, first = path[own + near[b]];
    for (let i = 0; i < k; i++) {
      const through = first + path[column + i];
      if (through < path[own + i]) path[own + i] = through;
    }
  }
  for (let i = 0; i < k; i++) path[k + i * count] = path[own + i];
  path[own + k] = 0;
}
