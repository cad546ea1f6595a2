/** Finds the cells of ordinary lines in their bytes, a piece of the text at a time. */

import type { Task } from "../../../parallel/task.ts";
import { parseDecimal } from "../cells/decimal.ts";
import { serialOf } from "../cells/serials.ts";

const [TAB, LF, CR, SPACE, QUOTE, HASH, PERCENT, SLASH] = [9, 10, 13, 32, 34, 35, 37, 47];
/** What a column holds. The four texts' numbers are their places in a row of `cells`. */
export const [FROM, TO, TIME, TAG, UNUSED, DISTANCE, SIGMA] = [0, 3, 6, 8, 11, 12, 13];
/**
 * A text has its start, its end and, if an end, its serial. A row ends with the next line's start.
 */
export const END = 1, SERIAL = 2, NEXT = 10, ROW = 11;
/** No ordinary line is shorter than three cells and their marks. */
export const PIECE_BYTES = 2 ** 15, ROWS_A_PIECE = Math.ceil(PIECE_BYTES / 6);

export interface Splitting {
  bytes: Uint8Array;
  /** The lines that start in `first..last` are split. */
  first: number;
  last: number;
  roles: Uint8Array;
  delimiter: number;
  /** The decimal mark, or −1. */
  mark: number;
  cells: Int32Array;
  /** Each row's distance and sigma. */
  numbers: Float64Array;
}

/** Stops at a line that is not ordinary. Returns how many came before it. */
export const SPLIT: Task<Splitting> = {
  name: "split lines",
  work(splitting, piece): number {
    const { bytes, first, last, cells } = splitting, from = first + piece * PIECE_BYTES;
    const end = Math.min(last, from + PIECE_BYTES), firstRow = piece * ROWS_A_PIECE;
    let row = firstRow;
    for (let at = piece > 0 ? nextLine(bytes, from - 1) : from; at < end; row++) {
      if ((at = cells[ROW * row + NEXT] = splitLine(splitting, at, row)) < 0) break;
    }
    return row - firstRow;
  },
};

export const TASKS = [SPLIT];

export function nextLine(bytes: Uint8Array, at: number): number {
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
}

/** Returns the start of the next line, or -1 if this one is not ordinary. */
function splitLine(splitting: Splitting, at: number, row: number): number {
  const { bytes, roles, delimiter, mark, cells, numbers } = splitting;
  for (let column = 0; column < roles.length; column++) {
    if (column > 0 && delimiter !== SPACE && bytes[at++] !== delimiter) return -1;
    let byte = bytes[at];
    while (byte === SPACE || (byte === TAB && delimiter === SPACE)) byte = bytes[++at];
    if (column === 0 && (byte === HASH || byte === PERCENT || byte === SLASH)) return -1;
    const isQuoted = byte === QUOTE;
    if (isQuoted) at++;
    const role = roles[column];
    at = role >= DISTANCE
      ? parseDecimal(bytes, at, mark, numbers, 2 * row + role - DISTANCE)
      : findText(bytes, at, isQuoted ? QUOTE : delimiter, role, cells, ROW * row + role);
    if (at < 0 || (isQuoted && bytes[at++] !== QUOTE)) return -1;
    if (delimiter === SPACE && bytes[at] > SPACE) return -1;
  }
  while (bytes[at] === SPACE || bytes[at] === delimiter) at++;
  return bytes[at] === LF || bytes[at] === CR ? nextLine(bytes, at) : -1;
}

/** Returns the end of a text cell, or -1 if it is an id and is empty or starts with a space. */
function findText(
  bytes: Uint8Array,
  start: number,
  stop: number,
  role: number,
  cells: Int32Array,
  cell: number,
): number {
  let at = start;
  for (let byte = bytes[at]; byte >= SPACE && byte !== stop;) byte = bytes[++at];
  if (role === UNUSED) return at === start && stop === SPACE ? -1 : at;
  if (at === start || bytes[start] === SPACE) return -1;
  let end = at;
  while (bytes[end - 1] === SPACE) end--;
  cells[cell] = start;
  cells[cell + END] = end;
  if (role < TIME) cells[cell + SERIAL] = serialOf(bytes, start, end);
  return at;
}
