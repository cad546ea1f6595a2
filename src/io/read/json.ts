import { printable } from "../cell.ts";
import type { Chunks } from "./chunks.ts";
import type { Input } from "./input.ts";
import { isObject, type JsonRecord, recordRows, recordsOf } from "./json_records.ts";
import { LIMITS } from "./limits.ts";
import { Lines } from "./lines.ts";
import type { Rows, Subject } from "./table.ts";
import { readWhole } from "./whole.ts";

const LOOK_AHEAD_BYTES = 2 ** 16;
/** Python writes NaN and Infinity bare, and a 64-bit id is more than a double holds. */
const NEEDS_QUOTES = /[:,[]\s*(-?(NaN|Infinity)|\d{16,}\s*[,\]}])/;
const STRING_OR_BARE =
  /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.+-])(-?(?:NaN|Infinity)|\d{16,}(?![\w.]))/g;

/** A JSON document, or JSON Lines, as rows under a header made of the records' keys. */
export async function jsonRows(chunks: Chunks, input: Input, subject: Subject): Promise<Rows> {
  const seen: Uint8Array[] = [];
  let opening = "";
  while (opening.length < LOOK_AHEAD_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    seen.push(new Uint8Array(value));
    opening += new TextDecoder().decode(value);
  }
  async function* all(): Chunks {
    yield* seen;
    yield* chunks;
  }
  // In one document a comma would stand between a closing bracket and the next opening one.
  if (/^\s*[[{].*[\]}][ \t]*[\r\n]\s*[[{]/.test(opening)) {
    return joinedRows(lineRecords(new Lines(all(), input), input), input, subject);
  }
  const bytes = await readWhole(all(), input, "one JSON document");
  checkValueCount(bytes, input);
  const records = recordsOf(parse(input.decode(bytes), 1, input), subject, input);
  input.place = "record";
  return recordRows(records.values().map((value, k) => ({ value, line: k + 1 })), input);
}

/** A part ends before a record that has its ids or its distance under other keys. */
async function joinedRows(
  records: AsyncGenerator<JsonRecord>,
  input: Input,
  subject: Subject,
  first?: JsonRecord,
): Promise<Rows> {
  let opening: JsonRecord | undefined;
  async function* part(): AsyncGenerator<JsonRecord> {
    const known = new Map<string, string | undefined>();
    let roles: string | undefined;
    let record: JsonRecord | undefined = first ?? (await records.next()).value;
    for (; record; record = (await records.next()).value) {
      const keys = isObject(record.value) ? Object.keys(record.value) : [], text = keys.join();
      if (!known.has(text)) known.set(text, subject.joints?.rolesAmong(keys));
      const own = known.get(text);
      if (own && own !== (roles ??= own)) return void (opening = record);
      yield record;
    }
  }
  const nextPart = async () => opening && await joinedRows(records, input, subject, opening);
  return { ...await recordRows(part(), input), nextPart };
}

async function* lineRecords(lines: Lines, input: Input): AsyncGenerator<JsonRecord> {
  for (let found = await lines.next(); found; found = await lines.next()) {
    const { text, line } = found;
    if (text.trim() === "") continue;
    const value = parse(text, line, input);
    if (isObject(value) || Array.isArray(value)) yield { value, line };
    else throw input.refusal(`${printable(text)} is not a record; remove the line`, line);
  }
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

function parse(original: string, firstLine: number, input: Input): unknown {
  const text = NEEDS_QUOTES.test(original)
    ? original.replace(STRING_OR_BARE, (match, bare) => bare ? `"${bare}"` : match)
    : original;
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
