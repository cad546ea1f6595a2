import { host } from "../../../runtime/mod.ts";
import { type Input, quotedLine } from "../input.ts";
import { LIMITS } from "../limits.ts";
import type { Line, Lines } from "../bytes/lines.ts";

/** A live log would stand still for that many lines after each stray quote. */
const MOST_LINES = { whole: 1000, live: 10 };

/** A row whose quoted cells hold delimiters, quotes or line breaks. Takes more lines as needed. */
export async function splitQuoted(
  first: Line,
  lines: Lines,
  delimiter: string,
  input: Input,
): Promise<string[] | undefined> {
  // Its build for browsers brings its own Buffer.
  const { CsvError, parse } = host.files
    ? await import("csv-parse/sync")
    : await import("csv-parse/browser/esm/sync");
  const taken: Line[] = [], most = MOST_LINES[input.live ? "live" : "whole"];
  let text = first.text;
  const hasRoom = (): boolean => taken.length + 1 < most && text.length <= LIMITS.lineBytes;
  while (hasRoom()) {
    try {
      const [cells] = parse(text, { delimiter, trim: !/\s/.test(delimiter) }) as string[][];
      return cells.map((cell) => cell.trim()).filter((cell) => cell !== "" || delimiter !== " ");
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      if (error.code !== "CSV_QUOTE_NOT_CLOSED") break;
    }
    let more: Line | undefined;
    do {
      more = await lines.next(true);
      text += `\n${more?.text}`;
    } while (more && taken.push(more) && !more.text.includes('"') && hasRoom());
    if (!more) break;
  }
  lines.putBack(taken);
  input.skip(
    `the quotes in ${quotedLine(first.text)} do not pair up; ` +
      'close each quoted cell, and write a quote inside one as ""',
    first.line,
  );
}
