import { BlockMatrix } from "../linalg/block_matrix.ts";
import { dot, norm, scale } from "../linalg/vector.ts";
import { Random } from "../network/random.ts";
import type { Instance, Pairs } from "./instance.ts";

/** Only a share of the limit is used, so it need not be known closely. */
const SETTLED = 0.003;

/**
 * The largest spreading weight that leaves the relaxation bounded, with each edge's misfit costing
 * 1: the least γ at which L − γP is singular, where L is the Laplacian of the edges, grounded at
 * the anchors, and P that of the spread pairs. Found by power iteration on L⁻¹P.
 */
export function spreadLimit({ sensors, from, to, high }: Instance, pairs: Pairs): number {
  if (pairs.from.length === 0) return 0;
  const inner = Array.from(from.keys()).filter((e) => to[e] >= 0 && high[e] < Infinity);
  const ends = [from, to].map((end) => Int32Array.from(inner, (e) => end[e]));
  const laplacian = new BlockMatrix(sensors, ends[0], ends[1], 1);
  laplacian.offDiagonal.fill(-1);
  for (let e = 0; e < from.length; e++) {
    if (high[e] === Infinity) continue;
    laplacian.diagonal[from[e]]++;
    if (to[e] >= 0) laplacian.diagonal[to[e]]++;
  }
  if (!laplacian.factor()) return 0;

  const random = new Random(1);
  let v = Float64Array.from({ length: sensors }, () => random.normal());
  let limit = 0;
  for (let round = 0; round < 30; round++) {
    const pushed = new Float64Array(sensors);
    for (let k = 0; k < pairs.from.length; k++) {
      const difference = v[pairs.from[k]] - v[pairs.to[k]];
      pushed[pairs.from[k]] += difference;
      pushed[pairs.to[k]] -= difference;
    }
    const next = pushed.slice();
    laplacian.solve(next);
    const previous = limit;
    limit = dot(v, pushed) / dot(next, pushed);
    if (Math.abs(limit - previous) < SETTLED * limit) break;
    scale(v = next, 1 / norm(next));
  }
  return limit;
}
