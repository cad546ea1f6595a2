import { type Input, quoted, quotedLine, Tally } from "../input.ts";
import { extent, filledCount, type Layout, startsWithNumber } from "./layout.ts";
import { isNumeric } from "../cells/numbers.ts";
import { eachRow, type Row, type Table } from "./table.ts";

const SUMMARY = /^(grand |sub)?(totals?|sum|summe|mean|average|count)\b/i;
const MOST_FOOTER_ROWS = 5;

/** The label of a row or column that a spreadsheet sums up. */
export function isTotal(label: string): boolean {
  return /^((grand )?total|sum|summe):?$/i.test(label);
}

export interface Records {
  /** So far. It tells whether any came after a supposed footer. */
  count(): number;
  /** A live row with fewer cells has lost some, and the rest may have shifted. */
  needed?: number;
  /** Gets the count at each repeat of the header. */
  breaks?: number[];
}

/**
 * Visits the rows that hold a record, and checks their width. Blank rows, repeats of the header
 * and a footer are passed over.
 */
export async function eachRecord(
  table: Table,
  layout: Layout,
  visit: (row: Row) => void,
  { count: recordCount, needed = 0, breaks }: Records,
): Promise<void> {
  const { input } = table;
  const names = layout.header?.cells.filter(Boolean);
  const tally = new Tally();
  let footer: { row: Row; records: number } | undefined;
  await eachRow(table, layout.body, (row) => {
    if (table.text) dropRemark(row, layout.width);
    const filled = filledCount(row);
    if (filled === 0) return;
    if (filled === names?.length && repeats(row, names)) {
      return void (input.live || breaks?.push(recordCount()));
    }
    if (input.live && row.cells.length < needed) {
      throw input.refusal(`it has ${row.cells.length} cells, not ${layout.width}`, row.line);
    } else if (isFooter(row, filled, layout)) {
      if (input.live) throw incomplete(input, row);
      footer ??= { row, records: recordCount() };
      tally.add(row.line);
      if (tally.count > MOST_FOOTER_ROWS) throw incomplete(input, footer.row);
    } else {
      checkWidth(table, row, layout.width);
      visit(row);
    }
  });
  if (footer && footer.records !== recordCount()) throw incomplete(input, footer.row);
  tally.report(input, "skipped", input.place, "below the table");
}

function repeats(row: Row, names: string[]): boolean {
  return row.cells.includes(names[0]) && names.every((name) => row.cells.includes(name)) &&
    row.cells.filter(Boolean).every((cell, k) => cell === names[k]);
}

/** Drops a comment that follows the last cell. */
function dropRemark({ cells }: Row, width: number): void {
  const last = cells[width - 1] ?? "";
  const at = last.indexOf(" #");
  if (at > 0 && startsWithNumber(last)) cells.splice(width - 1, Infinity, last.slice(0, at).trim());
  else if (cells[width]?.[0] === "#") cells.length = width;
}

function isFooter(row: Row, filled: number, { width }: Layout): boolean {
  if (filled === 1 && row.cells.length === 1) return true;
  const first = row.cells.find(Boolean)!;
  if (filled >= width) return isTotal(first) && row.cells.slice(1).every(isNumeric);
  return SUMMARY.test(first) || (filled === 1 && /\s\S+\s/.test(first));
}

/** Between runs of spaces an empty cell leaves no trace, so a short row may have shifted. */
function checkWidth(table: Table, row: Row, width: number): void {
  const spaced = table.text?.delimiter === " ";
  const cells = extent(row);
  if (cells <= width && !(spaced && cells < width && width > 3)) return;
  const remedy = cells < width
    ? "write NaN for an empty cell"
    : "put quotes around any cell that holds the delimiter" +
      (table.text?.delimiter === "," ? ", such as a number with a decimal comma" : "");
  const text = quotedLine(row.cells.slice(0, cells), table.text?.delimiter);
  throw table.input.refusal(`${text} has ${cells} cells, not ${width}; ${remedy}`, row.line);
}

function incomplete(input: Input, row: Row): Error {
  return input.refusal(
    `${quoted(row.cells.filter(Boolean).join(" "))} is not a row of the table; ` +
      "complete it with the same delimiter as the others, or start it with #",
    row.line,
  );
}
