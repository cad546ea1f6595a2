import { sharedCount } from "../../../runtime/builtins.ts";
import { Ids } from "../cells/ids.ts";
import { Lengths } from "../cells/lengths.ts";
import { isMissing, isSpreadsheetError, type Numbers } from "../cells/numbers.ts";
import { type Unit, unitNamed } from "../cells/units.ts";
import { type Input, quoted } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { FAILED } from "../readings/failed.ts";
import type { Recording } from "../readings/recording.ts";
import { noteTrack } from "../readings/rounds.ts";
import { noDistances, RangeStore } from "../readings/store.ts";
import { extent } from "../rows/layout.ts";
import { isTotal } from "../rows/records.ts";
import { eachRow, isBlank, type Table } from "../rows/table.ts";
import { type Claims, numbersOf, Sure, tried } from "./form.ts";
import { type MatrixRow, type Placement, placeUnlabelled } from "./matrix_placement.ts";
import { type MatrixShape, matrixShape } from "./matrix_shape.ts";
import { isRectangle, wideTable } from "./wide_columns.ts";

export const claims: Claims = async (opening, request) => {
  const table = await opening.table(), { input } = table;
  if (!tried(table, (quiet) => matrixShape(quiet, request.format))) return undefined;
  const read = (): Promise<Recording> => {
    const shape = matrixShape(table, request.format)!;
    if (request.wantsLog) {
      const remedy = "give it to localize, or head its columns time,A1,A2,…";
      throw input.refusal(`this is a matrix, which has no times; ${remedy}`);
    }
    const wide = request.format.shapes ? undefined : wideTable(table);
    if (wide?.time === shape.first - 1 && isRectangle(shape)) noteTrack(input);
    return readMatrix(table, shape, numbersOf(table, request), request.unit);
  };
  return { sureness: Sure.BY_SHAPE, read };
};

/** Reads a square, triangular or rectangular matrix, in which empty, NaN and 0 mean no reading. */
async function readMatrix(
  table: Table,
  shape: MatrixShape,
  numbers: Numbers,
  forced?: Unit,
): Promise<Recording> {
  const { input } = table;
  const ids = new Ids(input);
  const lengths = cellLengths(input, shape, numbers, forced);
  const { rows, entries } = await readEntries(table, shape, lengths);
  const placement = shape.hasRowLabels && shape.columnLabels
    ? placeLabelled(input, rows, shape, ids)
    : placeUnlabelled(input, rows, shape, ids);
  placeEntries(input, rows, entries, placement, ids.list);
  const { target, conversions } = lengths;
  if (entries.count === 0) throw noDistances(input, false);
  return { ranges: entries.take(ids.list), unit: target?.symbol, conversions };
}

/** Takes the cells for one column, which the corner heads. */
function cellLengths(input: Input, shape: MatrixShape, numbers: Numbers, forced?: Unit): Lengths {
  const { first, corner = "" } = shape;
  const header = { cells: [unitNamed(corner) ? `distance (${corner})` : corner], line: 0 };
  const body = shape.body.flatMap(({ cells, line }) =>
    cells.slice(first).filter((cell) => /[1-9]/.test(cell) && !isSpreadsheetError(cell))
      .map((cell) => ({ cells: [cell], line }))
  );
  return new Lengths(input, numbers, { header, body, width: 1 }, [0], forced);
}

/** NaN for a cell with no value. A word is passed over, but a mistyped number is refused. */
function readCell(input: Input, lengths: Lengths, cell: string, line: number): number {
  if (!isSpreadsheetError(cell) && (/\d/.test(cell) || isMissing(cell))) {
    return lengths.read({ cells: [cell], line }, 0, "distance");
  }
  const what = `${quoted(cell)} on line ${line}, and any other cell that is not a number`;
  input.note("words", `passed over ${what}`);
  return NaN;
}

/** Until they are placed, entries run `from` a row's index `to` a place in that row. */
async function readEntries(table: Table, shape: MatrixShape, lengths: Lengths) {
  const { input } = table;
  const { first } = shape;
  const rows: MatrixRow[] = [];
  const entries = new RangeStore(input, ["distance"]);
  const noteTotal = (label: string) =>
    input.note("total", `left out the sums under ${quoted(label)}`);
  const labels = shape.columnLabels?.cells ?? [];
  const totalColumn = isTotal(labels.at(-1) ?? "") ? labels.length - 1 : -1;
  if (totalColumn >= 0) noteTotal(labels.pop()!);
  await eachRow(table, shape.body, (row) => {
    const { cells, line } = row;
    if (shape.hasRowLabels && isBlank(row)) return;
    if (shape.hasRowLabels && isTotal(cells[first - 1] ?? "")) return noteTotal(cells[first - 1]);
    if (rows.length === LIMITS.nodes) {
      throw input.refusal(
        `there are more rows than the limit of ${LIMITS.nodes}; split them`,
        line,
      );
    }
    const label = shape.hasRowLabels ? cells[first - 1] ?? "" : undefined;
    const stray = cells.slice(0, shape.hasRowLabels ? first - 1 : first).find(Boolean);
    if (stray) throw input.refusal(`${quoted(stray)} stands left of the matrix; remove it`, line);
    const start = entries.count;
    for (let column = first; column < cells.length; column++) {
      if (column - first === totalColumn) continue;
      const value = readCell(input, lengths, cells[column], line);
      if (!value) continue;
      const index = entries.push(rows.length, column - first, line);
      entries.values.distance![index] = value < 0 ? FAILED : value;
    }
    const length = Math.max(extent(row) - first, 0);
    const opens = start < entries.count && entries.to[start] === 0;
    const closes = start < entries.count && entries.to[entries.count - 1] === length - 1;
    rows.push({ label, line, length, cellCount: cells.length - first, opens, closes });
  });
  return { rows, entries };
}

function placeLabelled(input: Input, rows: MatrixRow[], shape: MatrixShape, ids: Ids): Placement {
  const { cells, line } = shape.columnLabels!;
  const rowNodes = rows.map((row) => {
    if (row.label) return ids.add(row.label, row.line);
    throw input.refusal("this row of the matrix has no id; give it one", row.line);
  });
  const columnNodes = cells.map((label) => label === "" ? -1 : ids.add(label, line));
  const across = new Set<number>();
  columnNodes.forEach((node, k) => {
    if (across.has(node)) {
      throw input.refusal(`${quoted(cells[k])} heads two columns; rename or drop one`, line);
    }
    if (node >= 0) across.add(node);
  });
  noteUnshared(input, new Set(rowNodes), across, ids.list);
  return { rowNodes, columnNodes, offsets: labelledOffsets(rows, rowNodes, columnNodes) };
}

/** Rows and columns with no id in common are a guess, and with nearly all in common a slip. */
function noteUnshared(input: Input, down: Set<number>, across: Set<number>, ids: string[]): void {
  const row = [...down].find((node) => !across.has(node));
  const column = [...across].find((node) => !down.has(node));
  if (sharedCount(down, across) === 0) {
    const size = `${down.size} rows by ${across.size} columns`;
    input.note("matrix", `read as a matrix of ${size}, each a node; --format list overrides that`);
  } else if (row !== undefined && column !== undefined) {
    const lone = `${quoted(ids[row])} has only a row and ${quoted(ids[column])} only a column`;
    input.note("matrix", `${lone}; if they are one node, spell them alike`);
  }
}

/** An upper triangle whose empty cells were never written, as between runs of spaces. */
function labelledOffsets(rows: MatrixRow[], rowNodes: number[], columnNodes: number[]): number[] {
  const width = columnNodes.length;
  const gap = width - rows[0].cellCount;
  const isUpper = rows.length > 1 && (gap === 0 || gap === 1) &&
    rows.every((row, k) => row.cellCount === width - gap - k && rowNodes[k] === columnNodes[k]);
  return rows.map((_, k) => isUpper ? k + gap : 0);
}

/** Gives entries their nodes, and drops each that only mirrors an earlier one. */
function placeEntries(
  input: Input,
  rows: MatrixRow[],
  entries: RangeStore,
  { rowNodes, columnNodes, offsets }: Placement,
  ids: string[],
): void {
  const { from, to, line } = entries;
  const distance = entries.values.distance!;
  // Where each node's latest row lies among the kept entries, which are in column order.
  const starts = new Int32Array(ids.length);
  const ends = new Int32Array(ids.length);
  const columnOf = new Int32Array(ids.length).fill(-1);
  columnNodes.forEach((node, column) => columnOf[node] = column);
  const earlier = (a: number, b: number) => {
    let [low, high] = [starts[a], ends[a]];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (columnOf[to[middle]] < columnOf[b]) low = middle + 1;
      else high = middle;
    }
    return low < ends[a] && to[low] === b ? distance[low] : NaN;
  };
  let kept = 0;
  for (let k = 0, previous = -1; k < entries.count; k++) {
    const row = from[k];
    const [a, b] = [rowNodes[row], columnNodes[to[k] + offsets[row]] ?? -1];
    if (a === b && distance[k] === FAILED) continue;
    if (b < 0 || a === b) throw misplaced(input, distance[k], ids[a], a === b, rows[row].line);
    if (row !== previous) starts[a] = ends[a] = kept;
    previous = row;
    if (earlier(b, a) === distance[k]) continue;
    [from[kept], to[kept], distance[kept]] = [a, b, distance[k]];
    line[kept] = line[k];
    ends[a] = ++kept;
  }
  entries.count = kept;
}

function misplaced(input: Input, value: number, id: string, isDiagonal: boolean, line: number) {
  const message = isDiagonal
    ? `${quoted(id)} is ${value} from itself; a matrix needs 0 or nothing on its diagonal, ` +
      "and different ids for rows and columns that are different nodes"
    : `the distance ${value} is in a column with no id; label the column or drop the cell`;
  return input.refusal(message, line);
}
