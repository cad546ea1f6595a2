import type { Format } from "./format.ts";
import { quoted } from "./input.ts";
import { columnOf, countsUp, extent, filledCount } from "./layout.ts";
import { isMissing, isNumeric } from "./numbers.ts";
import { isBlank, type Row, type Table } from "./table.ts";

/** Where a matrix stands in its table. */
export interface MatrixShape {
  /** The head's rows from the first row of the matrix on, blank ones too. */
  body: Row[];
  /** The column of each row's first number. */
  first: number;
  /** Whether the column before that names the rows. */
  hasRowLabels: boolean;
  columnLabels?: Row;
  /** The cell above the row labels, which may name a unit. */
  corner?: string;
}

const isValue = (cell: string) => isNumeric(cell) || isMissing(cell);
const isWhole = (cell: string) => /^\d+$/.test(cell);
const isNothing = (cell = "") => isMissing(cell) || /^0([.,]0*)?(e[+-]0+)?$/i.test(cell);
const isDistinct = (cells: string[]) => new Set(cells).size === cells.length;

/** Undefined if the table is not a matrix. Refuses one that could be a matrix or a list. */
export function matrixShape(table: Table, format: Format): MatrixShape | undefined {
  const rows = withoutTitles(table.head);
  const filled = rows.filter((row) => !isBlank(row));
  const margin = Math.min(...filled.map((row) => row.cells.findIndex(Boolean)));
  const isForced = format.shape === "matrix";
  let shape: MatrixShape | undefined;
  if (filled.length > 0 && format.labelled !== false) {
    shape = labelledShape(table, filled, margin, format);
  }
  if (filled.length > 0 && !format.labelled) shape ??= bareShape(rows, margin, isForced);
  if (shape || !isForced) return shape;
  const { cells, line } = filled[0] ?? table.head[0];
  throw table.input.refusal(
    `${quoted(cells.join(","))} does not start such a matrix; ` +
      "it takes numbers only, but for ids in its first row and column",
    line,
  );
}

/** A title is a word or two with no number, above the first row of several cells. */
function withoutTitles(head: Row[]): Row[] {
  const start = head.findIndex((row, k) => {
    const below = head.slice(k + 1).find((other) => !isBlank(other));
    if (isBlank(row)) return false;
    if (row.cells.every(isValue)) return !isNodeCount(row, below);
    if (!below) return true;
    const isPrecededByGap = row.cells[0] === "" && filledCount(row) > 1;
    const startsNumbers = below.cells.slice(below.cells.findIndex(Boolean) + 1).every(isValue);
    const isRow = row.cells.slice(1).every(isValue) && filledCount(row) > 1 && startsNumbers;
    return isPrecededByGap || isRow ||
      (startsNumbers && filledCount(row) > 1 && extent(row) >= extent(below) - 1);
  });
  if (start < 0) return [];
  const isAllBlankAbove = head.slice(0, start).every(isBlank);
  return isAllBlankAbove ? head : head.slice(start);
}

/** PHYLIP puts the number of nodes on a line of its own. */
function isNodeCount(row: Row, below?: Row): boolean {
  return row.cells.length === 1 && isWhole(row.cells[0]) && !isValue(below?.cells[0] ?? "");
}

function labelledShape(table: Table, rows: Row[], margin: number, format: Format) {
  const [top, ...body] = rows;
  const inside = (row: Row, skipped: number) => row.cells.slice(margin + skipped, extent(row));
  const holdsValues = (row: Row, skipped: number) => inside(row, skipped).every(isValue);
  const mostly = (skipped: number) =>
    body.filter((row) => holdsValues(row, skipped)).length > body.length / 2;
  if (!mostly(1)) return undefined;
  const side = columnOf(body, margin);
  const widest = Math.max(...body.map((row) => inside(row, 1).length));
  const hasWordsDownSide = !mostly(0);
  const isShort = extent(top) - margin === widest && table.text !== undefined;
  const lacksCorner = top.cells[margin] !== "" &&
    (top.cells[margin] === side[0] || (isShort && hasWordsDownSide && !holdsValues(top, 1)));
  const labels = inside(top, lacksCorner ? 0 : 1);
  const shape: MatrixShape = {
    body,
    first: margin + 1,
    hasRowLabels: true,
    columnLabels: { cells: labels, line: top.line },
    corner: lacksCorner ? "" : top.cells[margin],
  };
  const isSquare = labels.length > 1 && isDistinct(labels) && isDistinct(side) &&
    side.every((label) => labels.includes(label));

  if (holdsValues(top, 0) && !hasWordsDownSide) {
    if (format.labelled || (isSquare && hasNumberLabels(table, shape, labels))) return shape;
    const isNumbered = countsUp(inside(top, 0)) && inside(top, 0).length > 2 &&
      body.length <= inside(top, 0).length && body.every((row, k) =>
        isNothing(row.cells[margin + k])
      );
    if (isNumbered) return headedOnly(table, top, margin);
    const isRectangle = shape.corner === "" && [...labels, ...side].every(isWhole) &&
      isDistinct([...labels, ...side]) && !body.every((row, k) =>
        isNothing(row.cells[margin + k + 1])
      );
    return isRectangle ? shape : undefined;
  }
  if (
    holdsValues(top, 1) && !isSquare && !labels.every(isWhole) || isRowOfMatrix(top, body, margin)
  ) {
    const isMatrix = isDistinct(columnOf(rows, margin)) &&
      (format.shape === "matrix" || hasEmptyDiagonal(rows, margin + 1) || isTriangle(rows));
    return isMatrix ? { body: rows, first: margin + 1, hasRowLabels: true } : undefined;
  }
  if (isSquare) return shape;
  if (!hasWordsDownSide && top.cells[margin] !== "" && hasEmptyDiagonal(body, margin)) {
    return headedOnly(table, top, margin);
  }
  return format.shape === "matrix" || isRectangle(table, shape, side) ? shape : undefined;
}

/** A first row such as "A 0 3 4" is data, although its numbers could be labels. */
function isRowOfMatrix(top: Row, body: Row[], margin: number): boolean {
  return !isValue(top.cells[margin]) && top.cells.slice(margin + 1).every(isValue) &&
    hasEmptyDiagonal([top, ...body], margin + 1);
}

/** Only the columns are named, and the rows follow in the same order. */
function headedOnly(table: Table, top: Row, margin: number): MatrixShape {
  const columnLabels = { cells: top.cells.slice(margin, extent(top)), line: top.line };
  const body = table.head.slice(table.head.indexOf(top) + 1);
  return { body, first: margin, hasRowLabels: false, columnLabels };
}

/** A symmetric matrix with an empty diagonal also has the same numbers on top and down the side. */
function hasNumberLabels(table: Table, shape: MatrixShape, labels: string[]): boolean {
  if (!labels.every(isWhole) || isNumeric(shape.corner!)) return false;
  const hasZeroDiagonal = isNumeric(shape.body[0].cells[shape.first] ?? "");
  if (shape.corner !== "") return false;
  if (hasZeroDiagonal || countsUp(labels)) return true;
  if (shape.body.some((row) => row.cells.some((cell) => /\d[.,]\d/.test(cell)))) return true;
  throw table.input.refusal(
    `${quoted(labels.join(","))} may be ids or distances; ` +
      "use --format labelled-matrix or --format bare-matrix",
    shape.columnLabels!.line,
  );
}

/** Tags by anchors, unless the columns look like the ids and the distance of a list. */
function isRectangle(table: Table, shape: MatrixShape, side: string[]): boolean {
  const { body, first, corner, columnLabels } = shape;
  if (columnLabels!.cells.length < (corner === "" ? 2 : 3) || !isDistinct(side)) return false;
  const isIdLike = columnOf(body, first).every(isWhole);
  const hasDecimals = body.some((row) => row.cells.slice(first).some((cell) => /[.,]/.test(cell)));
  if (!isIdLike || !hasDecimals || body.length < 3) return true;
  throw table.input.refusal(
    `${quoted([corner, ...columnLabels!.cells].join(","))} may head a matrix or a list; ` +
      "use --format matrix, or --columns from=NAME,to=NAME,distance=NAME",
    columnLabels!.line,
  );
}

function bareShape(rows: Row[], margin: number, isForced: boolean): MatrixShape | undefined {
  const filled = rows.filter((row) => !isBlank(row));
  if (!filled[0].cells.every(isValue)) return undefined;
  // An empty first column is a margin, or the first node's if the matrix is an upper triangle.
  const first = [margin, margin - 1].find((column) =>
    column >= 0 && (hasEmptyDiagonal(filled, column) || hasEmptyDiagonal(rows, column)) &&
    filled.some((row, k) => !isNothing(row.cells[column + k + 1]) || k > 0) &&
    (column < margin || margin === 0 || isNumeric(filled[0].cells[column]))
  );
  if (first === undefined && !isTriangle(filled) && !isForced) return undefined;
  return { body: rows, first: first ?? margin, hasRowLabels: false };
}

function hasEmptyDiagonal(rows: Row[], first: number): boolean {
  const width = Math.max(...rows.map((row) => row.cells.length)) - first;
  const count = rows.findLastIndex((row) => !isBlank(row)) + 1;
  return count > 1 && width >= count - 1 &&
    rows.every((row, k) => isNothing(row.cells[first + k]));
}

/** Each row is one cell longer than the last, or each one shorter. */
function isTriangle(rows: Row[]): boolean {
  const step = rows.length > 1 ? extent(rows[1]) - extent(rows[0]) : 0;
  return Math.abs(step) === 1 && rows.every((row, k) => extent(row) === extent(rows[0]) + k * step);
}
