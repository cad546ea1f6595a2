import type { Dim, Points } from "../../network/types.ts";
import { type Dense, forEachEntry, type Sparse } from "./format.ts";
import type { Workspace } from "./workspace.ts";

/**
 * The distance matrix has a row for each sensor and a column for each node. Its shape outweighs
 * one wrong count, but not two; a square one says nothing, so there the counts must agree.
 */
export function countSensors(workspace: Workspace, { rows, columns }: Dense | Sparse): number {
  const [sensors, anchors] = [workspace.count("noOfSensors"), workspace.count("noOfAnchors")];
  const shape = `distanceMatrix0 is ${rows} × ${columns}`;
  if (rows > columns) {
    workspace.refuse(`${shape}; it needs a row for each sensor and a column for each node`);
  }
  const claims = [sensors, anchors === undefined ? undefined : columns - anchors]
    .filter((claim) => claim !== undefined);
  const declared = [["noOfSensors", sensors], ["noOfAnchors", anchors]]
    .filter(([, count]) => count !== undefined).map((pair) => pair.join(" is ")).join(" and ");
  const [found = rows] = rows < columns ? [rows] : claims;
  if (found >= 1 && found <= columns && claims.every((claim) => claim === found)) return found;
  if (rows === columns || !claims.includes(rows)) {
    workspace.refuse(`${declared}, but ${shape}; make it sensors × (sensors + anchors)`);
  }
  workspace.note(
    `${declared}, but ${shape}; taking ${rows} sensors and ${columns - rows} anchors`,
  );
  return rows;
}

export function readDim(workspace: Workspace): Dim | undefined {
  const dim = workspace.count("sDim");
  if (dim === undefined || dim === 2 || dim === 3) return dim;
  workspace.refuse(`sDim is ${dim}; it must be 2 or 3`);
}

/** `xMatrix0` holds every node with the anchors last, or the anchors alone. */
export function readPositions(
  workspace: Workspace,
  ids: string[],
  sensors: number,
): { anchors?: Points; truth?: Points } {
  const matrix = workspace.matrix("xMatrix0");
  if (!matrix) {
    if (sensors < ids.length) {
      workspace.note(
        "there is no xMatrix0, so the anchors have no positions; --anchors gives them",
      );
    }
    return {};
  }
  const all = readPoints(workspace, matrix, ids, sensors);
  const count = all.ids.length - (ids.length - sensors);
  const anchors = select(all, count, (point) => point.some(Number.isFinite));
  // Zeros for all the sensors only fill the place of positions that nobody knows.
  const hasTruth = all.coordinates.subarray(0, count * all.dim).some((value) => value);
  const truth = hasTruth ? select(all, 0, (point) => point.every(Number.isFinite)) : undefined;
  return { ...(anchors && { anchors }), ...(truth && { truth }) };
}

function readPoints(
  workspace: Workspace,
  matrix: Dense | Sparse,
  ids: string[],
  sensors: number,
): Points {
  const declared = readDim(workspace);
  const counts = [ids.length, ids.length - sensors];
  const fits = (dim: number, count: number): dim is Dim =>
    (declared ? dim === declared : dim === 2 || dim === 3) && counts.includes(count);
  const upright = fits(matrix.rows, matrix.columns);
  const [dim, count] = upright ? [matrix.rows, matrix.columns] : [matrix.columns, matrix.rows];
  if (!fits(dim, count)) {
    workspace.refuse(
      `xMatrix0 is ${matrix.rows} × ${matrix.columns}; it needs ${declared ?? "2 or 3"} rows ` +
        `(sDim) and a column for each of the ${counts[0]} nodes or the ${counts[1]} anchors`,
    );
  }
  if (!upright) workspace.note("xMatrix0 has a row for each node; reading it transposed");
  const coordinates = new Float64Array(dim * count);
  forEachEntry(matrix, (row, column, value) => {
    if (Math.abs(value) === Infinity) {
      workspace.refuse(
        `xMatrix0(${row + 1}, ${column + 1}) is ${value}; use NaN for an unknown coordinate`,
      );
    }
    coordinates[upright ? column * dim + row : row * dim + column] = value;
  });
  return { ids: ids.slice(ids.length - count), dim, coordinates };
}

/** The points from `first` on that pass the test; undefined where none does. */
function select(
  { ids, dim, coordinates }: Points,
  first: number,
  test: (point: Float64Array) => boolean,
): Points | undefined {
  const kept: string[] = [];
  const values = new Float64Array((ids.length - first) * dim);
  for (let node = first; node < ids.length; node++) {
    const point = coordinates.subarray(node * dim, (node + 1) * dim);
    if (test(point)) values.set(point, (kept.push(ids[node]) - 1) * dim);
  }
  if (kept.length === 0) return undefined;
  return { ids: kept, dim, coordinates: values.slice(0, kept.length * dim) };
}
