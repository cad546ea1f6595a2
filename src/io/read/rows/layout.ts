import { commonest } from "./delimiter.ts";
import { quoted, Tally } from "../input.ts";
import { HAS_CLOCK } from "../cells/clock.ts";
import { isMissing, isNumeric } from "../cells/numbers.ts";
import { isBlank, type Row, type Subject, type Table } from "./table.ts";

const PROSE = /^(and|of|the|are|is|between|with|for)$/i;

/** A table's head, split at its header. */
export interface Layout {
  header?: Row;
  /** The rest of the head, without blank rows. */
  body: Row[];
  /** How many cells a row may fill. */
  width: number;
}

export function filledCount(row: Row): number {
  return row.cells.filter(Boolean).length;
}

/** The number of cells up to the last one that is filled. */
export function extent(row: Row): number {
  return row.cells.findLastIndex(Boolean) + 1;
}

export function columnOf(rows: Row[], column: number): string[] {
  return rows.map((row) => row.cells[column] ?? "");
}

/** Also with a unit or a hemisphere after it. */
export function startsWithNumber(cell: string): boolean {
  return /^[+−-]?[.,]?\d/.test(cell);
}

/** Whether the cells count up from 0 or 1, as an index column does. */
export function countsUp(cells: string[]): boolean {
  const first = cells[0] === "0" ? 0 : 1;
  return cells.every((cell, k) => cell === String(first + k));
}

/** Finds a header that `isHeader` accepts: in the rows, or in a comment as NumPy writes it. */
export function knownLayout(
  table: Table,
  isHeader: Subject["isHeader"],
): Layout | undefined {
  const rows = table.head.filter((row) => !isBlank(row));
  const found = headerAmong(table, rows, isHeader) ?? headerInComment(table, rows, isHeader);
  if (!found) return undefined;
  const header = { cells: headerCells(table, found), line: found.line };
  const body = rows.slice(
    rows.includes(found) ? rows.indexOf(found) + 1 : rows.findIndex((r) => r.line > found.line),
  );
  checkAbove(table, rows.slice(0, rows.length - body.length).filter((r) => r !== found), body);
  if (hasUnnamedIndex(header, body)) header.cells.unshift("");
  return { header, body, width: header.cells.length };
}

function headerAmong(table: Table, rows: Row[], isHeader: Subject["isHeader"]): Row | undefined {
  const isSpaced = table.text?.delimiter === " ";
  const accepted = (row: Row) =>
    !(isSpaced && isProse(row)) && isHeader(headerCells(table, row), isSpaced);
  const first = rows.findIndex(accepted);
  if (first < 0) return undefined;
  // A title may pass for a header, so take the last one before the numbers start.
  const data = rows.findIndex((row, k) => k > first && row.cells.some(startsWithNumber));
  return rows.slice(first, data < 0 ? first + 1 : data).findLast((row, k) =>
    k === 0 || accepted(row)
  );
}

function headerInComment(table: Table, rows: Row[], isHeader: Subject["isHeader"]) {
  const data = rows.find((row) => filledCount(row) > 1 && row.cells.some(isNumeric));
  return data && table.text?.comments.findLast((row) => {
    const cells = headerCells(table, row);
    return row.line < data.line && cells.length === data.cells.length && !isProse(row) &&
      isHeader(cells, true);
  });
}

function isProse(row: Row): boolean {
  return row.cells.some((cell) => PROSE.test(cell));
}

/** For a table whose names are not known: skips titles, and takes a row of words for a header. */
export function plainLayout(table: Table): Layout {
  const rows = table.head.filter((row) => !isBlank(row));
  // A table of arrivals may have no number but its clock times.
  const isValue = rows.some((row) => row.cells.some(isNumeric))
    ? isNumeric
    : (cell: string) => HAS_CLOCK.test(cell);
  const withNumbers = rows.filter((row) => row.cells.some(isValue));
  const usual = commonest(withNumbers.map(filledCount));
  const isData = (row: Row) =>
    filledCount(row) >= Math.min(usual, 3) && row.cells.some(isValue) ||
    filledCount(row) >= 3 && isMissing(row.cells[extent(row) - 1]);
  const start = Math.max(rows.findIndex(isData), 0);
  const above = rows[start - 1];
  const header = above && filledCount(above) >= Math.max(usual - 1, 2) ? above : undefined;
  const body = rows.slice(start);
  const width = header ? header.cells.length : commonest(body.map(extent));
  if (above && !header && above.cells.some(startsWithNumber)) {
    const text = quoted(above.cells.filter(Boolean).join(" "));
    table.input.note("title", `took ${table.input.place} ${above.line}, ${text}, for a title`);
  }
  return { header, body, width };
}

/** Between runs of spaces, "Range (m)" is still one name. */
function headerCells(table: Table, { cells }: Row): string[] {
  if (table.text?.delimiter !== " ") return [...cells];
  return cells.join("\n").replace(/\n(?=[([])/g, " ").split("\n");
}

/** R writes row names without a name for their column. */
function hasUnnamedIndex(header: Row, body: Row[]): boolean {
  return body.length > 0 && body.every((row) => extent(row) === header.cells.length + 1) &&
    countsUp(columnOf(body, 0));
}

function checkAbove(table: Table, above: Row[], body: Row[]): void {
  if (above.length === 0 || body.length === 0) return;
  const shape = (row: Row) => row.cells.slice(0, extent(row)).map(isNumeric).join();
  const data = above.find((row) => row.cells.some(isNumeric) && shape(row) === shape(body[0]));
  if (!data) return noteNumbersAbove(table, above);
  throw table.input.refusal(
    `${quoted(data.cells.join(" "))} looks like data but stands above the header; ` +
      "move the header to the top, or start this line with #",
    data.line,
  );
}

/** They may be remarks, or a table of another form. */
function noteNumbersAbove({ input }: Table, above: Row[]): void {
  const tally = new Tally();
  for (const { cells, line } of above) if (cells.filter(isNumeric).length > 1) tally.add(line);
  tally.report(input, "skipped", input.place, "with numbers above the header");
}
