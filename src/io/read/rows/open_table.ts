/** From a source to its parts: the start of each, and on demand its rows. */

import { needSystem } from "../../../runtime/mod.ts";
import { refuseBinary, textChunks } from "../bytes/encoding.ts";
import type { Lines } from "../bytes/lines.ts";
import { openSource, type Source } from "../bytes/source.ts";
import type { Format } from "../format.ts";
import type { Input } from "../input.ts";
import { JoinedLines } from "./joined_lines.ts";
import {
  type Excerpt,
  isBlank,
  type Row,
  type RowSource,
  type Subject,
  type Table,
} from "./table.ts";
import { textRows } from "./text_rows.ts";

/** The rows that a form is judged by, unless they are very long or very empty. */
const HEAD = { rows: 100, blankRows: 10_000, cells: 1_000_000 };
/** Room for a device's banner and help before its first round, and for a long record of JSON. */
const START_BYTES = 2 ** 16;
/** JSON after something else, such as a topic. */
const MESSAGE = /[ \t,;|]"?\{ ?"/;

/** A file, or one of several that were joined, before anything is made of it. */
export interface Opening {
  input: Input;
  /** Of a file that is text: its first characters, and its lines, none of which has been taken. */
  start: string;
  lines?: Lines;
  /** Takes lines. It gives the same table each time. */
  table(): Promise<Table>;
}

/**
 * Opens a file, hands `read` each part of it, and closes it. Only a subject with `joints` has
 * parts.
 */
export async function eachPart<T>(
  source: Source | Excerpt,
  input: Input,
  format: Format,
  subject: Subject,
  read: (opening: Opening) => Promise<T>,
): Promise<T[]> {
  if (typeof source === "object" && "tables" in source) return await eachOf(source, input, read);
  const { opening, chunks } = await openSource(source, input);
  try {
    const isWorkbook = String.fromCharCode(...opening.subarray(0, 4)) === "PK\x03\x04";
    const lines = isWorkbook
      ? undefined
      : new JoinedLines(textChunks(opening, chunks, input), input);
    const start = await lines?.start(START_BYTES) ?? "";
    const firstRows = async (): Promise<RowSource> => {
      if (!lines) {
        needSystem(`${input.name} is a workbook, which`, "save it as CSV");
        return (await import("./xlsx.ts")).workbookRows(chunks, input, subject);
      }
      refuseBinary(opening, input);
      const isJson = looksLikeJson(start, input);
      if (subject.joints && !isJson && format.json !== false && MESSAGE.test(start)) {
        const rows = await (await import("../devices/mqtt.ts")).messageRows(lines, start);
        if (rows) return rows;
      }
      if (format.json ?? isJson) {
        return (await import("./json.ts")).jsonRows(lines, start, subject);
      }
      lines.isHeader = subject.joints?.opensTable;
      const part = async (): Promise<RowSource> => ({
        ...await subject.special?.(lines, input) ?? await textRows(lines, input, format, subject),
        nextPart: async () => lines.resume() ? await part() : undefined,
      });
      return await part();
    };
    let first: Promise<Table> | undefined;
    const table = (): Promise<Table> => first ??= firstRows().then((rows) => tableOf(rows, input));
    const results = [await read({ input, start, lines, table })];
    for (let rows = await (await first)?.nextPart?.(); rows; rows = await rows.nextPart?.()) {
      const later = await tableOf(rows, input);
      results.push(await read({ input, start: "", table: () => Promise.resolve(later) }));
    }
    return results;
  } finally {
    await chunks.return();
  }
}

async function eachOf<T>(
  { place, tables }: Excerpt,
  input: Input,
  read: (opening: Opening) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  input.place = place;
  for (const { rows, delimiter } of tables) {
    const left = rows.values(), next = () => Promise.resolve(left.next().value);
    const text = delimiter === undefined ? undefined : { delimiter, comments: [] };
    const table = await tableOf({ next, text }, input);
    results.push(await read({ input, start: "", table: () => Promise.resolve(table) }));
  }
  return results;
}

/** A live log may begin in the middle of a record. */
function looksLikeJson(start: string, { live }: Input): boolean {
  return /^\s*(\{\s*["}]|\[\s*([[{"\]]|(-?[\d.]+|null|NaN)\s*,))/.test(start) ||
    (!!live && /^\{\s*".*\}\s*$/m.test(start));
}

export async function tableOf(rows: RowSource, input: Input): Promise<Table> {
  const head: Row[] = [];
  let cells = 0;
  let filled = 0;
  while (filled < HEAD.rows && (cells < HEAD.cells || filled < 3)) {
    const row = await rows.next(filled > 0);
    if (!row) break;
    if (!isBlank(row)) filled++;
    else if (cells >= HEAD.cells || head.length - filled >= HEAD.blankRows) continue;
    head.push(row);
    cells += row.cells.length;
  }
  if (filled === 0) throw input.refusal("it holds no data; check that this is the right file");
  return { ...rows, head, input };
}
