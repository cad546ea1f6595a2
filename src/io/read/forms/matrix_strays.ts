/** Words among a matrix's numbers, which must not pass for its labels. */

import { isMissing, isNumeric, isSpreadsheetError } from "../cells/numbers.ts";
import type { Row } from "../rows/table.ts";

/** The head with "?" for each stray: a word with numbers beside it, in a column of numbers. */
export function withoutStrays(head: Row[]): Row[] {
  const isWord = (cell: string): boolean => !isNumeric(cell) && !isMissing(cell);
  const data = head.filter(({ cells }) => cells.some(isNumeric));
  const balance: number[] = [];
  for (const { cells } of data) {
    cells.forEach((cell, k) => balance[k] = (balance[k] ?? 0) + (isWord(cell) ? -1 : 1));
  }
  // A matrix with mostly numbers for ids names each node twice.
  const across = new Set(data[0]?.cells),
    down = new Set(data.slice(1).map(({ cells }) => cells[0]));
  const isId = (cell: string): boolean => across.has(cell) && down.has(cell);
  return head.map((row) => {
    // Before whole numbers, the first word may be the corner above numbered rows.
    const mayBeLabels = row === data[0] && !row.cells.some((cell) => /\d[.,]\d/.test(cell));
    const corner = mayBeLabels ? row.cells.findIndex(Boolean) : -1;
    const isStray = (cell: string, k: number): boolean =>
      balance[k] > 0 && isWord(cell) && (isSpreadsheetError(cell) || (k !== corner && !isId(cell)));
    if (!data.includes(row) || !row.cells.some(isStray)) return row;
    return { ...row, cells: row.cells.map((cell, k) => isStray(cell, k) ? "?" : cell) };
  });
}
