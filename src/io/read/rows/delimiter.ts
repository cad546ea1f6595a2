import { isNumeric } from "../cells/numbers.ts";
import type { Subject } from "./table.ts";

/** In order of preference: a comma may be a decimal mark, and a space part of an id. */
const DELIMITERS = ["\t", ";", "|", ",", " "];
/** A known header outweighs any count of numbers. */
const HEADER_SCORE = 1e9;

/** The cells of a line, or undefined where its quoting needs a full CSV parser. */
export function splitSimply(text: string, delimiter: string): string[] | undefined {
  const cells = delimiter === " " ? text.match(/"[^"]*"(?!\S)|\S+/g) ?? [] : text.split(delimiter);
  for (let k = 0; k < cells.length; k++) {
    const cell = cells[k] = cells[k].trim();
    if (cell[0] !== '"') continue;
    if (cell.length < 2 || cell.indexOf('"', 1) !== cell.length - 1) return undefined;
    cells[k] = cell.slice(1, -1).trim();
  }
  return cells;
}

/** The delimiter that yields a known header or, failing that, the most numbers in even rows. */
export function guessDelimiter(sample: string[], isHeader: Subject["isHeader"]): string {
  if (isEvenlyTabbed(sample)) return "\t";
  const candidates = DELIMITERS.filter((mark) =>
    sample.some((text) => text.includes(mark) || (mark === " " && text.includes("\t")))
  );
  if (candidates.length < 2) return candidates[0] ?? ",";
  const tables = candidates.map((mark) => sample.map((text) => splitRoughly(text, mark)));
  const scores = tables.map((rows, k) => {
    const evidence = score(rows, candidates[k]);
    const isHeaded = rows.some((cells) => isHeader(cells, candidates[k] === " "));
    return evidence > 0 && isHeaded ? HEADER_SCORE + evidence : evidence;
  });
  return candidates[scores.indexOf(Math.max(...scores))];
}

/** Tabs that only line columns up come in different numbers from one line to the next. */
function isEvenlyTabbed(sample: string[]): boolean {
  const widths = sample.map((text) => text.split("\t").length).filter((width) => width > 1);
  const isUsual = widths.length > sample.length / 2 && !sample.some((text) => /[,;]\t/.test(text));
  return isUsual && widths.every((width) => width > 2 && width === widths[0]);
}

function splitRoughly(text: string, delimiter: string): string[] {
  return splitSimply(text, delimiter) ??
    splitSimply(text.replace(/("[^"]*")+/g, "1").replaceAll('"', ""), delimiter)!;
}

function score(rows: string[][], delimiter: string): number {
  const width = commonest(rows.map((cells) => cells.length));
  const even = rows.filter((cells) => cells.length === width);
  if (width < 2) return 0;
  const numbers = even.reduce((sum, cells) => sum + cells.filter(isNumeric).length, 0);
  if (delimiter !== " ") return numbers + (width > 2 ? even.length : 0);
  // Spaces are believed only where no other delimiter is left over in the text.
  const leftOver = (cell: string) => /[,;|]/.test(cell) && !isNumeric(cell);
  const clean = even.filter((cells) => !cells.some(leftOver)).length;
  return (numbers + (width > 2 ? even.length : 0)) * clean / even.length;
}

/** The most frequent value; the largest of them on a tie. */
export function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}
