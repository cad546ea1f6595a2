import type { Input } from "../input.ts";
import type { Lines } from "../bytes/lines.ts";

/** Cells are trimmed. */
export interface Row {
  cells: string[];
  line: number;
}

export interface RowSource {
  /** With `isAhead`, a live log gives only a row that has come already. */
  next(isAhead?: boolean): Promise<Row | undefined>;
  /** Of joined files: the rows of the next, once these have been read. */
  nextPart?(): Promise<RowSource | undefined>;
  /** For delimited text only. It has no `lines` once its rows have been split. */
  text?: { lines?: Lines; delimiter: string; comments: Row[] };
}

/** Any file as rows. Its layout is judged from `head`; `next` gives the rows after those. */
export interface Table extends RowSource {
  head: Row[];
  input: Input;
}

/** Some rows of a file that has been read: a table for each of its parts that has any. */
export interface Excerpt extends Pick<Input, "path" | "place"> {
  tables: { rows: Row[]; delimiter?: string }[];
}

/** A line that may be a header, in its surroundings. */
export interface Candidate {
  cells: string[];
  /** The cells of the next line. */
  below: string[];
  /** The cells of the header in force. */
  last?: string[];
  /** Asks for more proof, where the cells could be the words of a sentence. */
  mayBeProse: boolean;
}

/** What a caller is after, which picks the sheet of a workbook or the list in a JSON document. */
export interface Subject {
  /** Matches the names of such sheets and lists. */
  title: RegExp;
  /** `mayBeProse` asks for more proof, where the cells could be the words of a sentence. */
  isHeader(cells: string[], mayBeProse?: boolean): boolean;
  /** Where joined files are cut: at a header, or at a record with other keys in the main roles. */
  joints?: {
    opensTable(candidate: Candidate): boolean;
    rolesAmong(keys: string[]): string | undefined;
  };
  /** Recognises formats that are not tables. */
  special?(lines: Lines, input: Input): Promise<RowSource | undefined>;
}

export function isBlank(row: Row): boolean {
  return row.cells.every((cell) => cell === "");
}

/** Visits `first`, which is part of the head, and then every row after the head. */
export async function eachRow(
  table: Table,
  first: Row[],
  visit: (row: Row) => void,
): Promise<void> {
  const { input } = table,
    take = input.live ? (row: Row) => input.attempt(() => visit(row)) : visit;
  for (const row of first) take(row);
  for (let row = await table.next(); row; row = await table.next()) take(row);
}
