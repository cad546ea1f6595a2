/** What an adjustment report is made of, whether it becomes a page or plain text. */

import { counted } from "../io/cell.ts";

/** A paragraph, or one of these. All text in them is plain. */
export type Block =
  | string
  | { facts: [name: string, value: string][] }
  | { items: string[] }
  | Table
  | { drawMap(): string };

export interface Table {
  columns: { heading: string; isText?: boolean }[];
  rows: string[][];
  /** The rows that deserve a look. */
  marked?: boolean[];
}

export interface Section {
  heading: string;
  blocks: Block[];
}

export interface Column<Item> {
  heading: string;
  isText?: boolean;
  cell(item: Item): string;
}

/** About twenty printed pages. */
export const MOST_ROWS = 1000;

/** Without the columns that are empty. `rest` says where the rows are that a long table leaves out. */
export function tableOf<Item>(
  items: ArrayLike<Item>,
  all: (Column<Item> | false | undefined)[],
  rest: string,
  isMarked?: (item: Item) => boolean,
): Block[] {
  const shown = Array.from({ length: Math.min(items.length, MOST_ROWS) }, (_, k) => items[k]);
  const columns = all.filter((column) => !!column)
    .map((column) => ({ ...column, cells: shown.map((item) => column.cell(item)) }))
    .filter(({ cells }) => cells.some(Boolean));
  const rows = shown.map((_, k) => columns.map(({ cells }) => cells[k]));
  const table = { columns, rows, marked: isMarked && shown.map(isMarked) };
  const left = items.length - shown.length;
  return left > 0
    ? [table, `The table is cut here, before ${counted(left, "more row")}. ${rest}`]
    : [table];
}

/** Those that have something to say. */
export function section(heading: string, ...blocks: (Block | false | undefined)[]): Section[] {
  const filled = blocks.filter((block): block is Block =>
    !!block && !(typeof block === "object" && "items" in block && block.items.length === 0)
  );
  return filled.length > 0 ? [{ heading, blocks: filled }] : [];
}
