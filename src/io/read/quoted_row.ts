import { CsvError, parse } from "csv-parse/sync";
import { type Input, quoted } from "./input.ts";
import { LIMITS } from "./limits.ts";
import type { Line, Lines } from "./lines.ts";

const MOST_LINES = 1000;

/** A row whose quoted cells hold delimiters, quotes or line breaks. Takes more lines as needed. */
export async function splitQuoted(
  first: Line,
  lines: Lines,
  delimiter: string,
  input: Input,
): Promise<string[]> {
  let text = first.text;
  for (let count = 1; count < MOST_LINES && text.length <= LIMITS.lineBytes; count++) {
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
    } while (
      more && !more.text.includes('"') && ++count < MOST_LINES && text.length <= LIMITS.lineBytes
    );
    if (!more) break;
  }
  throw input.refusal(
    `the quotes in ${quoted(first.text)} do not pair up; ` +
      'close each quoted cell, and write a quote inside one as ""',
    first.line,
  );
}
