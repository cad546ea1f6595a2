import type { Ids } from "../cells/ids.ts";
import { type Input, quoted } from "../input.ts";
import type { MatrixShape } from "./matrix_shape.ts";

export interface MatrixRow {
  label?: string;
  line: number;
  /** Cells up to the last filled one, and cells in all. */
  length: number;
  cellCount: number;
  /** Whether the first, and the last filled, cell hold a distance. */
  opens: boolean;
  closes: boolean;
}

/** Place p of row r joins `rowNodes[r]` and `columnNodes[p + offsets[r]]`. */
export interface Placement {
  rowNodes: number[];
  columnNodes: number[];
  offsets: number[];
}

/** The same, before nodes have names: row r is node `indices[r]`, and column c node `shift + c`. */
interface Arrangement {
  indices: number[];
  offsets: number[];
  shift: number;
  size: number;
}

/** For a matrix with labels on one side or none, where the rows' lengths tell its form. */
export function placeUnlabelled(
  input: Input,
  rows: MatrixRow[],
  shape: MatrixShape,
  ids: Ids,
): Placement {
  const labels = shape.hasRowLabels ? rows.map((row) => row.label!) : shape.columnLabels?.cells;
  const { indices, offsets, shift, size } = triangle(rows, shape.hasRowLabels) ??
    block(rows, labels?.length);
  const line = shape.columnLabels?.line ?? rows[0].line;
  if (labels && (labels.length !== size || shift > 0)) {
    const remedy = "put ids in both its first row and its first column";
    throw input.refusal(`the matrix has ${labels.length} ids for ${size} nodes; ${remedy}`, line);
  }
  for (let node = 0; node < size; node++) {
    const label = labels?.[node] ?? String(node + 1);
    if (label === "" || ids.add(label, line) !== node) {
      throw input.refusal(
        `the id ${quoted(label)} is empty or repeats; give each node its own`,
        line,
      );
    }
  }
  if (!labels) {
    const named = shift > 0
      ? `its rows are the nodes 1 to ${shift} and its columns ${shift + 1} to ${size}`
      : `its nodes are named 1 to ${size}`;
    input.note("matrix", `read as a matrix with no ids, so ${named}`);
  }
  const columnNodes = Array.from({ length: size - shift }, (_, column) => shift + column);
  return { rowNodes: indices, columnNodes, offsets };
}

/** Rows that grow or shrink by one cell each, with or without the diagonal. */
function triangle(rows: MatrixRow[], isLabelled: boolean): Arrangement | undefined {
  const filled = rows.filter((row) => row.length > 0);
  const count = filled.length;
  const isLower = filled.every((row, k) => row.length === k + 1);
  const isUpper = filled.every((row, k) => row.length === count - k);
  if (!isLower && !isUpper) return undefined;
  const gap = filled.some((row) => isLower ? row.closes : row.opens) ? 1 : 0;
  let next = 0;
  const ranks = rows.map((row) => row.length > 0 ? next++ : 0);
  return {
    indices: ranks.map((rank, k) => isLabelled ? k : rank + (isLower ? gap : 0)),
    offsets: ranks.map((rank) => isLower ? 0 : rank + gap),
    shift: 0,
    size: count + gap,
  };
}

/**
 * Full rows. Blank ones are spacing if the matrix is square without them, else nodes with no
 * reading. Rows and columns are the same nodes unless a distance stands in the first cell.
 */
function block(rows: MatrixRow[], labelCount?: number): Arrangement {
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const filled = rows.filter((row) => row.length > 0 || row.label !== undefined);
  const isSeparate = filled[0]?.opens && rows[0].length > 0;
  const dropsBlanks = isSeparate || filled.length >= (labelCount ?? width);
  let next = 0;
  const indices = rows.map((row, k) =>
    !dropsBlanks || row.label !== undefined ? k : row.length > 0 ? next++ : 0
  );
  const height = dropsBlanks ? filled.length : rows.findLastIndex((row) => row.length > 0) + 1;
  const size = isSeparate ? height + width : Math.max(height, width, labelCount ?? 0);
  return { indices, offsets: rows.map(() => 0), shift: isSeparate ? height : 0, size };
}
