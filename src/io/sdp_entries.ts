import type { SdpProblem } from "../sdp/problem.ts";
import { sortedOrder } from "./sorted_order.ts";

/**
 * The same problem as other programs want it: each place once, in the upper triangle, with no
 * zeros, sorted by matrix, block, row and column.
 */
export function canonicalEntries(problem: SdpProblem): SdpProblem {
  const { matrix, block, value } = problem;
  const row = problem.row.map((i, e) => Math.min(i, problem.column[e]));
  const column = problem.column.map((j, e) => Math.max(j, problem.row[e]));
  const keys = [matrix, block, row, column];
  const order = sortedOrder(keys);
  const sums = new Float64Array(order.length);
  let count = 0;
  for (let k = 0; k < order.length;) {
    const first = order[k];
    let sum = value[first];
    while (++k < order.length && keys.every((key) => key[order[k]] === key[first])) {
      sum += value[order[k]];
    }
    if (sum === 0) continue;
    order[count] = first;
    sums[count++] = sum;
  }
  const pick = (key: Int32Array) => order.subarray(0, count).map((e) => key[e]);
  return {
    ...problem,
    matrix: pick(matrix),
    block: pick(block),
    row: pick(row),
    column: pick(column),
    value: sums.subarray(0, count),
  };
}
