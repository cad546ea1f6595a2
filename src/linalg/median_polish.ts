import { groupByKey, listAt, listCount, type Lists } from "./lists.ts";
import { gather, median } from "./vector.ts";

const SWEEPS = 5;

/**
 * Tukey's median polish of a table with gaps: value = its row's effect + its column's + a rest.
 * Returns the effects of the `count` columns, which are known but for a common constant.
 */
export function columnEffects(
  values: Float64Array,
  rows: ArrayLike<number>,
  columns: Int32Array,
  count: number,
): Float64Array {
  const row = Int32Array.from(rows), rowCount = row.reduce((a, b) => Math.max(a, b)) + 1;
  const sides = [groupByKey(rowCount, row), groupByKey(count, columns)];
  const effects = alongTree(values, row, columns, sides);
  const left = values.map((value, e) => value - effects[columns[e]]);
  for (let sweep = 0; sweep < 2 * SWEEPS; sweep++) {
    for (let k = 0; k < listCount(sides[sweep % 2]); k++) {
      const own = listAt(sides[sweep % 2], k),
        middle = own.length > 0 ? median(gather(left, own)) : 0;
      for (const e of own) left[e] -= middle;
      if (sweep % 2) effects[k] += middle;
    }
  }
  return effects;
}

/** A start, from one shared row for each column. From 0, gaps can stall the polish far off. */
function alongTree(
  values: Float64Array,
  row: Int32Array,
  columns: Int32Array,
  [byRow, byColumn]: Lists[],
): Float64Array {
  const effects = new Float64Array(listCount(byColumn)), isTaken = new Uint8Array(listCount(byRow));
  const isSet = new Uint8Array(effects.length);
  for (const root of columns) {
    if (isSet[root]) continue;
    isSet[root] = 1;
    const queue = [root];
    for (const column of queue) {
      for (const e of listAt(byColumn, column)) {
        if (isTaken[row[e]]) continue;
        isTaken[row[e]] = 1;
        for (const other of listAt(byRow, row[e])) {
          if (isSet[columns[other]]) continue;
          isSet[columns[other]] = 1;
          effects[columns[other]] = effects[column] + values[other] - values[e];
          queue.push(columns[other]);
        }
      }
    }
  }
  return effects;
}
