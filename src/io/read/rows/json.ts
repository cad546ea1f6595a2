import { printable } from "../../cell.ts";
import { type Line, Lines } from "../bytes/lines.ts";
import { readWhole } from "../bytes/chunks.ts";
import type { Input } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { isObject, type JsonRecord, recordRows, recordsOf } from "./json_records.ts";
import type { RowSource, Subject } from "./table.ts";

/** Python writes NaN and Infinity bare, and a 64-bit id is more than a double holds. */
const NEEDS_QUOTES = /[:,[]\s*(-?(NaN|Infinity)|\d{16,}\s*[,\]}])/;
const STRING_OR_BARE =
  /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.+-])(-?(?:NaN|Infinity)|\d{16,}(?![\w.]))/g;

/** A JSON document, or JSON Lines, as rows under a header made of the records' keys. */
export async function jsonRows(lines: Lines, start: string, subject: Subject): Promise<RowSource> {
  const { input } = lines;
  // In one document a comma would stand between a closing bracket and the next opening one.
  if (
    /^\s*[[{].*[\]}][ \t]*[\r\n]\s*[[{]/.test(start) || (input.live && /^\{.*\}\s*$/m.test(start))
  ) {
    return joinedRows(lines, subject);
  }
  const bytes = await readWhole(lines.whole(), input, "one JSON document");
  checkValueCount(bytes, input);
  const records = recordsOf(parse(input.decode(bytes), 1, input), subject, input);
  input.place = "record";
  let line = 0;
  return recordRows(
    () => line < records.length ? { value: records[line], line: ++line } : undefined,
    input,
  );
}

/** A part ends before a record that has its ids or its distance under other keys. */
async function joinedRows(lines: Lines, subject: Subject): Promise<RowSource> {
  const { input } = lines, known = new Map<string, string | undefined>();
  let roles: string | undefined, isOver = false;
  async function next(isAhead = false): Promise<JsonRecord | undefined> {
    while (!isOver && (!isAhead || lines.isReady)) {
      const line = await lines.next();
      if (!line) break;
      const record = line.text.trim() && input.attempt(() => recordOn(line, input));
      if (!record) continue;
      const keys = isObject(record.value) ? Object.keys(record.value) : [], text = keys.join();
      if (!known.has(text)) known.set(text, subject.joints?.rolesAmong(keys));
      const own = known.get(text);
      if (!own || own === (roles ??= own)) return record;
      lines.putBack([line]);
      isOver = true;
    }
  }
  const nextPart = async () => isOver ? await joinedRows(lines, subject) : undefined;
  return { ...await recordRows(next, input), nextPart };
}

function recordOn({ text, line }: Line, input: Input): JsonRecord {
  const value = parse(text, line, input);
  if (isObject(value) || Array.isArray(value)) return { value, line };
  throw input.refusal(`${printable(text)} is not a record; remove the line`, line);
}

/** Parsed values take far more memory than their text. */
function checkValueCount(bytes: Uint8Array, input: Input): void {
  let count = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === 0x2c || bytes[at] === 0x5b || bytes[at] === 0x7b) count++;
  }
  if (count <= LIMITS.documentValues) return;
  const limit = `the limit of ${LIMITS.documentValues} for one JSON document`;
  throw input.refusal(`it has more values than ${limit}; save it as CSV or JSON Lines`);
}

/** With quotes around the numbers that `JSON.parse` would refuse or round. */
export function exactJson(text: string): string {
  return NEEDS_QUOTES.test(text)
    ? text.replace(STRING_OR_BARE, (match, bare) => bare ? `"${bare}"` : match)
    : text;
}

function parse(original: string, firstLine: number, input: Input): unknown {
  const text = exactJson(original);
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const line = /\(line (\d+)/.exec(message)?.[1];
    throw input.refusal(
      `the JSON is not valid (${printable(message.replace(/ in JSON at position.*/s, ""))}); ` +
        "mend it, or use --format csv if it is a table",
      line || !text.includes("\n") ? firstLine + Number(line ?? 1) - 1 : undefined,
    );
  }
}
