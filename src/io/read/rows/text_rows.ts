import { guessDelimiter, splitSimply } from "./delimiter.ts";
import type { Format } from "../format.ts";
import { type Input, quotedLine } from "../input.ts";
import { COMMENT, type Line, type Lines } from "../bytes/lines.ts";
import { isMissing, isNumeric, isSpreadsheetError } from "../cells/numbers.ts";
import type { Row, RowSource, Subject } from "./table.ts";

/** Ctrl-Z ends files from DOS tools. */
const isEmptyLine = (text: string) => text.trim() === "" || text === "\x1a";
const SAMPLE_LINES = 30;
const SAMPLE_CHARACTERS = 1_000_000;

/** Delimited text as rows, without its comments and empty lines. */
export async function textRows(
  lines: Lines,
  input: Input,
  format: Format,
  subject: Subject,
): Promise<RowSource> {
  const sample = await sampleLines(lines);
  const declared = /^\s*"?sep=(.)"?[,;\t]*$/i.exec(sample[0]?.text ?? "")?.[1];
  if (declared) sample.shift();
  lines.putBack(sample);
  const plain = sample.filter(({ text }) => !COMMENT.test(text));
  const delimiter = format.delimiter ?? declared ??
    guessDelimiter((plain.length > 1 ? plain : sample).map(({ text }) => text), subject.isHeader);
  const split = (text: string) => splitSimply(text, delimiter) ?? [];
  const hashIds = hasHashIds(sample.map(({ text }) => split(text)));
  const comments = sample.filter(({ text }) => COMMENT.test(text))
    .map(({ text, line }) => ({ cells: split(text.replace(COMMENT, "")), line }));

  async function next(isAhead = false): Promise<Row | undefined> {
    while (!isAhead || lines.isReady) {
      const found = await lines.next();
      if (!found) break;
      const { text, line } = found;
      if (
        COMMENT.test(text) && !(hashIds && /^\s*#\w/.test(text)) && !opensWithError(split(text))
      ) {
        if (isRowWithMarkedId(split(text))) noteComment(input, found);
      } else if (!isEmptyLine(text) || (delimiter === "\t" && text.includes("\t"))) {
        const cells = splitSimply(text, delimiter) ??
          await (await import("./quoted_row.ts")).splitQuoted(found, lines, delimiter, input);
        if (cells) return { cells, line };
      }
    }
  }
  return { next, text: { lines, delimiter, comments } };
}

async function sampleLines(lines: Lines): Promise<Line[]> {
  const sample: Line[] = [];
  let characters = 0;
  for (let plain = 0; plain < SAMPLE_LINES && characters < SAMPLE_CHARACTERS;) {
    const line = (plain === 0 || lines.isReady) && await lines.next();
    if (!line) break;
    if (line.text === "" && sample.length === 0) continue;
    sample.push(line);
    characters += line.text.length + 1;
    if (!isEmptyLine(line.text) && !COMMENT.test(line.text)) plain++;
  }
  return sample;
}

/** A row of a matrix or of coordinates, unlike one of a list, has numbers in all of its cells. */
function opensWithError([first = "", ...others]: string[]): boolean {
  return isSpreadsheetError(first) && others.length > 1 && others.some(isNumeric) &&
    others.every((cell) => isNumeric(cell) || isMissing(cell) || isSpreadsheetError(cell));
}

function isRowWithMarkedId(cells: string[]): boolean {
  return cells.length > 2 && /^(#|%|\/\/)\w/.test(cells[0]) && cells.some(isNumeric);
}

/** "#3" is an id, not a comment, if it also stands in another column or all rows start so. */
function hasHashIds(rows: string[][]): boolean {
  const marked = rows.filter((cells) => cells[0]?.[0] === "#" && isRowWithMarkedId(cells));
  if (marked.length === 0) return false;
  const firsts = new Set(marked.map((cells) => cells[0]));
  return rows.some((cells) => cells.slice(1).some((cell) => firsts.has(cell))) ||
    !rows.some((cells) => !COMMENT.test(cells[0] ?? "") && cells.some(isNumeric));
}

function noteComment(input: Input, { text, line }: Line): void {
  input.note(
    "comment",
    `took line ${line}, ${quotedLine(text)}, and any like it for comments; ` +
      "if the mark is part of an id, put the id in quotes",
  );
}
