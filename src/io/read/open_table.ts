import { textChunks, wideEncoding } from "./encoding.ts";
import type { Format } from "./format.ts";
import type { Input } from "./input.ts";
import { JoinedLines } from "./joined_lines.ts";
import { Lines } from "./lines.ts";
import { openSource, peek } from "./source.ts";
import { isBlank, type Row, type Rows, type Subject, type Table } from "./table.ts";
import { textRows } from "./text_rows.ts";

const HEAD_ROWS = 100;
const HEAD_BLANK_ROWS = 10_000;
const HEAD_CELLS = 1_000_000;

/** Room for a device's banner and help before its first round. */
const START_BYTES = 2 ** 14;

/** Given the start of a file that is no table, returns what reads its lines. */
export type OtherReader<T> = (start: string) => Promise<((lines: Lines) => Promise<T>) | undefined>;

/**
 * Opens a file, hands it to `read` as a table, and closes it. Where the subject has `joints`,
 * each part of a joined text has a result of its own.
 */
export async function withTable<T>(
  source: string | Uint8Array,
  input: Input,
  format: Format,
  subject: Subject,
  read: (table: Table) => Promise<T>,
  other?: OtherReader<T>,
): Promise<T[]> {
  const { opening, chunks: all } = await openSource(source, input);
  const { opening: start, chunks } = await peek(all, other ? START_BYTES : 0);
  try {
    const isWorkbook = String.fromCharCode(...opening.subarray(0, 4)) === "PK\x03\x04";
    const encoding = wideEncoding(opening);
    const readOther = !isWorkbook && await other?.(new TextDecoder(encoding).decode(start));
    if (readOther) {
      // A serial line has stray zeros, which do not make its capture a binary file.
      const lines = new Lines(encoding ? textChunks(opening, chunks, input) : chunks, input);
      return [await readOther(lines)];
    }
    let rows: Rows | undefined;
    if (isWorkbook) {
      rows = await (await import("./xlsx.ts")).workbookRows(chunks, input, subject);
    } else if (format.json ?? looksLikeJson(opening)) {
      const { jsonRows } = await import("./json.ts");
      rows = await jsonRows(textChunks(opening, chunks, input), input, subject);
    } else {
      const lines = new JoinedLines(textChunks(opening, chunks, input), input);
      lines.isHeader = subject.joints?.opensTable;
      const part = async (): Promise<Rows> => ({
        ...await subject.special?.(lines, input) ?? await textRows(lines, input, format, subject),
        nextPart: async () => lines.resume() ? await part() : undefined,
      });
      rows = await part();
    }
    const results: T[] = [];
    for (; rows; rows = await rows.nextPart?.()) {
      results.push(await read({ ...rows, head: await readHead(rows, input), input }));
    }
    return results;
  } finally {
    await chunks.return();
  }
}

/** Zeros and byte-order marks are dropped, so that this holds in every encoding. */
function looksLikeJson(opening: Uint8Array): boolean {
  if (!opening.includes(0x7b) && !opening.includes(0x5b)) return false;
  const text = String.fromCharCode(...opening.filter((byte) => byte > 0 && byte < 128));
  return /^\s*(\{\s*["}]|\[\s*([[{"\]]|(-?[\d.]+|null|NaN)\s*,))/.test(text);
}

async function readHead(rows: Rows, input: Input): Promise<Row[]> {
  const head: Row[] = [];
  let cells = 0;
  let filled = 0;
  while (filled < HEAD_ROWS && (cells < HEAD_CELLS || filled < 3)) {
    const row = await rows.next();
    if (!row) break;
    if (!isBlank(row)) filled++;
    else if (cells >= HEAD_CELLS || head.length - filled >= HEAD_BLANK_ROWS) continue;
    head.push(row);
    cells += row.cells.length;
  }
  if (filled === 0) throw input.refusal("it holds no data; check that this is the right file");
  return head;
}
