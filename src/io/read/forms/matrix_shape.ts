import type { Format } from "../format.ts";
import { quoted } from "../input.ts";
import { columnOf, countsUp, extent, filledCount } from "../rows/layout.ts";
import { withoutStrays } from "./matrix_strays.ts";
import { isMissing, isNumeric } from "../cells/numbers.ts";
import { isBlank, type Row, type Table } from "../rows/table.ts";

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
  const { head } = table, clean = withoutStrays(head);
  if (clean.every((row, k) => row === head[k])) return plainShape(table, format);
  const shape = plainShape({ ...table, head: clean }, format);
  const labels = clean.findIndex(({ line }) => line === shape?.columnLabels?.line);
  // A word among the labels was no stray.
  if (!shape || clean[labels] !== head[labels]) return plainShape(table, format);
  return { ...shape, body: shape.body.map((row) => head[clean.indexOf(row)]) };
}

function plainShape(table: Table, format: Format): MatrixShape | undefined {
  const rows = withoutTitles(table.head);
  const filled = rows.filter((row) => !isBlank(row));
  const margin = Math.min(...filled.map((row) => row.cells.findIndex(Boolean)));
  const isForced = !!format.shapes;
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

function withoutTitles(head: Row[]): Row[] {
  const filled = head.filter((row) => !isBlank(row));
  const top = filled.find((row, k) => opensMatrix(row, filled[k + 1], filled[k + 2]));
  if (!top) return [];
  return top === filled[0] ? head : head.slice(head.indexOf(top));
}

function opensMatrix(row: Row, below?: Row, third?: Row): boolean {
  if (!below) return true;
  // PHYLIP puts the number of nodes on a line of its own, above rows that start with an id.
  if (row.cells.every(isValue)) return row.cells.length > 1 || isValue(below.cells[0]);
  if (!holdsValues(below, below.cells.findIndex(Boolean) + 1)) return false;
  // The first row of a lower triangle may hold its id and nothing else.
  if (filledCount(row) === 1) {
    return !!third && !isValue(below.cells[0]) && isTriangle([row, below, third]);
  }
  return row.cells[0] === "" || holdsValues(row, 1) || extent(row) >= extent(below) - 1;
}

function holdsValues(row: Row, first: number): boolean {
  return row.cells.slice(first).every(isValue);
}

/** Tries the forms with ids across the top, down the side, or both. */
function labelledShape(table: Table, rows: Row[], margin: number, format: Format) {
  const [top, ...body] = rows;
  const mostlyValues = (first: number) =>
    body.filter((row) => holdsValues(row, first)).length > body.length / 2;
  if (!mostlyValues(margin + 1)) return undefined;
  const hasWordsDownSide = !mostlyValues(margin);
  const shape = labelledOnBothSides(rows, margin, hasWordsDownSide);
  if (format.labelled) return shape;
  if (holdsValues(top, margin) && !hasWordsDownSide) return numberedShape(table, top, shape);
  const isForced = !!format.shapes;
  if (holdsValues(top, margin + 1) && !isSquare(shape)) {
    const isSquareAsIs = top.cells[margin] !== "" &&
      (hasEmptyDiagonal(rows, margin + 1) || isTriangle(rows));
    if (isSquareAsIs && isDistinct(columnOf(rows, margin))) {
      return { body: rows, first: margin + 1, hasRowLabels: true };
    }
    if (!shape.columnLabels.cells.every(isWhole)) return undefined;
  }
  if (isSquare(shape)) return shape;
  const headed = labelledOnTop(table, top, margin);
  const isHeaded = !hasWordsDownSide && top.cells[margin] !== "" &&
    (hasEmptyDiagonal(body, margin) || isTriangle(body));
  if (isHeaded) return headed;
  return isForced || isRectangle(table, shape) ? shape : undefined;
}

/** R, and anything set apart by spaces, writes no cell above the row labels. */
function labelledOnBothSides([top, ...body]: Row[], margin: number, hasWordsDownSide: boolean) {
  const isShort = extent(top) === Math.max(...body.map(extent)) - 1;
  const lacksCorner = top.cells[margin] === body[0].cells[margin] ||
    (top.cells[margin] !== "" && isShort && hasWordsDownSide && !holdsValues(top, margin + 1));
  const cells = top.cells.slice(margin + (lacksCorner ? 0 : 1), extent(top));
  return {
    body,
    first: margin + 1,
    hasRowLabels: true,
    columnLabels: { cells, line: top.line },
    corner: lacksCorner ? undefined : top.cells[margin],
  };
}

/** The rows follow in the order of the columns. */
function labelledOnTop(table: Table, top: Row, margin: number): MatrixShape {
  const columnLabels = { cells: top.cells.slice(margin, extent(top)), line: top.line };
  const body = table.head.slice(table.head.indexOf(top) + 1);
  return { body, first: margin, hasRowLabels: false, columnLabels };
}

function sideOf({ body, first }: MatrixShape): string[] {
  return columnOf(body, first - 1);
}

function isSquare(shape: MatrixShape): boolean {
  const [labels, side] = [shape.columnLabels!.cells, sideOf(shape)];
  return labels.length > 1 && isDistinct(labels) && isDistinct(side) &&
    side.every((label) => labels.includes(label));
}

/** A table of numbers alone, whose first row and column may be ids all the same. */
function numberedShape(table: Table, top: Row, shape: MatrixShape): MatrixShape | undefined {
  const { body, first, corner } = shape;
  const labels = shape.columnLabels!.cells;
  const isDiagonalEmpty = hasEmptyDiagonal(body, first);
  if (!corner && isSquare(shape) && labels.every(isWhole)) {
    if (corner === "" && hasNumberLabels(table, shape)) return shape;
    if (corner === undefined && (isDiagonalEmpty || isTriangle(body))) return shape;
  }
  const headed = labelledOnTop(table, top, first - 1);
  const { cells } = headed.columnLabels!;
  const isNumbered = countsUp(cells) && cells.length > 2 && body.length <= cells.length;
  if (isNumbered && hasEmptyDiagonal(body, first - 1)) return headed;
  const all = [...labels, ...sideOf(shape)];
  return corner === "" && all.every(isWhole) && isDistinct(all) && !isDiagonalEmpty
    ? shape
    : undefined;
}

/** A symmetric matrix with an empty diagonal also has the same numbers on top and down the side. */
function hasNumberLabels(table: Table, { body, first, columnLabels }: MatrixShape): boolean {
  const { cells, line } = columnLabels!;
  const hasDecimals = body.some((row) => row.cells.some((cell) => /\d[.,]\d/.test(cell)));
  if (isNumeric(body[0].cells[first] ?? "") || countsUp(cells) || hasDecimals) return true;
  throw table.input.refusal(
    `${quoted(cells.join(","))} may be ids or distances; ` +
      "use --format labelled-matrix or --format bare-matrix",
    line,
  );
}

/** Tags by anchors, unless the columns look like the ids and the distance of a list. */
function isRectangle(table: Table, shape: MatrixShape): boolean {
  const { body, first, corner = "", columnLabels } = shape;
  const { cells, line } = columnLabels!;
  const side = sideOf(shape);
  if (cells.length < (corner === "" ? 2 : 3) || !isDistinct(side)) return false;
  const hasDecimals = body.some((row) => row.cells.slice(first).some((cell) => /[.,]/.test(cell)));
  const mayBeList = body.length > 2 && hasDecimals && columnOf(body, first).every(isWhole);
  if (!mayBeList && !side.some((label) => isNumeric(label) && !isWhole(label))) return true;
  throw table.input.refusal(
    `${quoted([corner, ...cells].join(","))} may head a matrix or a list; use --format matrix ` +
      "if the first column holds the ids of its rows, or --columns from=NAME,to=NAME,distance=NAME",
    line,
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
