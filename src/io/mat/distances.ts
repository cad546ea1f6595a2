import type { Ranges } from "../../network/types.ts";
import { sortedOrder } from "../sorted_order.ts";
import { type Dense, forEachEntry, type Sparse } from "./format.ts";
import type { Workspace } from "./workspace.ts";

/** A column is a node, and an entry other than zero is a reading. */
export function readDistances(workspace: Workspace, matrix: Dense | Sparse): Ranges {
  const capacity = matrix.values.reduce((count, value) => count + Number(value > 0), 0);
  const [from, to] = [new Int32Array(capacity), new Int32Array(capacity)];
  const distance = new Float64Array(capacity);
  let [count, skipped, belowDiagonal] = [0, 0, 0];
  forEachEntry(matrix, (row, column, value) => {
    if (value < 0) {
      workspace.refuse(
        `distanceMatrix0(${row + 1}, ${column + 1}) is ${value}; ` +
          "a distance cannot be negative, and 0 marks a pair that was not measured",
      );
    }
    if (row === column || !Number.isFinite(value)) return void skipped++;
    if (row > column) belowDiagonal++;
    from[count] = Math.min(row, column);
    to[count] = Math.max(row, column);
    distance[count++] = value;
  });
  if (count === 0) workspace.refuse("distanceMatrix0 holds no distance; save the measured ones");
  if (skipped > 0) {
    workspace.note(`skipped NaN, infinite or diagonal entries of distanceMatrix0: ${skipped}`);
  }
  const ranges = {
    ids: Array.from({ length: matrix.columns }, (_, node) => `${node + 1}`),
    from: from.subarray(0, count),
    to: to.subarray(0, count),
    distance: distance.subarray(0, count),
  };
  return belowDiagonal > 0 ? withoutMirrorCopies(workspace, ranges) : ranges;
}

/** An equal entry across the diagonal is a copy; one that differs is a second reading. */
function withoutMirrorCopies(workspace: Workspace, { ids, from, to, distance }: Ranges): Ranges {
  let differing = 0;
  const kept = sortedOrder([to, from]).filter((reading, k, order) => {
    const before = order[k - 1];
    if (k === 0 || from[before] !== from[reading] || to[before] !== to[reading]) return true;
    if (distance[before] === distance[reading]) return false;
    differing++;
    return true;
  });
  if (differing > 0) {
    workspace.note(
      `distanceMatrix0 is not symmetric; pairs whose two entries count as two readings: ${differing}`,
    );
  }
  return {
    ids,
    from: kept.map((k) => from[k]),
    to: kept.map((k) => to[k]),
    distance: Float64Array.from(kept, (k) => distance[k]),
  };
}
