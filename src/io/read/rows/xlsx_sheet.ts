import type { Input } from "../input.ts";
import { LIMITS } from "../limits.ts";
import type { Row } from "./table.ts";
import type { ZipXml } from "../bytes/zip_xml.ts";

/** What cells refer to by number. */
export interface Lookups {
  strings: string[];
  isDate: boolean[];
  isFrom1904: boolean;
}

const MOST_COLUMNS = 16_384;
const MOST_ROWS = 1_048_576;
/** Day 0 of Excel's calendar, in days before 1970, and the days from there to 1904. */
const EPOCH_DAYS = 25_569, TO_1904 = 1462;
/** A clock that runs past midnight goes on from 1; no date is meant before this day. */
const FIRST_DATE = 32;

/** Gathers the text of <v> and <t> elements, without phonetic guides (<rPh>). */
export class TextRuns {
  #text = "";
  #isOpen = false;
  #isPhonetic = false;

  open(name: string): void {
    if (name === "rPh") this.#isPhonetic = true;
    this.#isOpen = (name === "t" || name === "v") && !this.#isPhonetic;
  }

  add(text: string): void {
    if (this.#isOpen) this.#text += text;
    if (this.#text.length > LIMITS.lineBytes) throw new Error("a cell is too long");
  }

  close(name: string): void {
    if (name === "rPh") this.#isPhonetic = false;
    this.#isOpen = false;
  }

  take(): string {
    const text = this.#text.replace(
      /_x([0-9A-F]{4})_/g,
      (_, code) => String.fromCharCode(parseInt(code, 16)),
    );
    this.#text = "";
    return text.trim();
  }
}

/** A sheet's rows as text. Rows that the file leaves out between two others come back blank. */
export async function* sheetRows(
  zip: ZipXml,
  path: string,
  lookups: Lookups,
  input: Input,
): AsyncGenerator<Row, void> {
  // Kept sparse until they are asked for, since one cell in column XFD makes a row 16,384 long.
  const ready: { line: number; cells: Map<number, string> }[] = [];
  const runs = new TextRuns();
  let row = { line: 0, cells: new Map<number, string>() };
  let cell: Record<string, string> = {};
  let column = -1;
  let hasFormula = false;
  const steps = zip.steps(path, {
    open(name, attributes) {
      runs.open(name);
      if (name === "f") hasFormula = true;
      if (name === "row") {
        const line = Number(attributes().r ?? row.line + 1);
        if (!(line > row.line && line <= MOST_ROWS)) throw new Error("its rows are out of order");
        [row, column] = [{ line, cells: new Map() }, -1];
      } else if (name === "c") {
        [cell, hasFormula] = [attributes(), false];
        column = cell.r ? columnIndex(cell.r) : column + 1;
        if (!(column >= 0 && column < MOST_COLUMNS)) throw new Error("a cell is off the sheet");
      }
    },
    text: (text) => runs.add(text),
    close(name) {
      runs.close(name);
      if (name === "row" && row.cells.size > 0) ready.push(row);
      if (name !== "c") return;
      const stored = runs.take();
      if (hasFormula && stored === "" && cell.t !== "str") {
        input.note(
          "formula",
          `row ${row.line} has a formula with no value; open and save the file`,
        );
      }
      if (stored !== "") row.cells.set(column, cellText(stored, cell, lookups));
    },
  });
  let previous = Infinity;
  for await (const _ of steps) {
    for (const { line, cells } of ready.splice(0)) {
      while (++previous < line) yield { cells: [], line: previous };
      previous = line;
      const dense = new Array<string>(Math.max(...cells.keys()) + 1).fill("");
      cells.forEach((text, column) => dense[column] = text);
      yield { cells: dense, line };
    }
  }
}

function columnIndex(reference: string): number {
  const letters = /^[A-Z]*/.exec(reference)![0];
  return [...letters].reduce((index, letter) => 26 * index + letter.charCodeAt(0) - 64, 0) - 1;
}

/** A date is spelled out, so that "1.5" which Excel took for 1 May is not read as 45413. */
function cellText(
  stored: string,
  { t: type = "n", s: style }: Record<string, string>,
  lookups: Lookups,
) {
  if (type === "b") return stored === "1" ? "TRUE" : "FALSE";
  if (type === "s") {
    const text = lookups.strings[Number(stored)];
    if (text === undefined) throw new Error("a cell's text is missing");
    return text;
  }
  if (type !== "n" || Number.isNaN(Number(stored))) return stored;
  if (!lookups.isDate[Number(style)]) return /^\d+$/.test(stored) ? stored : String(Number(stored));
  const days = Number(stored), start = lookups.isFrom1904 ? TO_1904 : 0;
  const text = new Date(Math.round((days + start - EPOCH_DAYS) * 86_400_000)).toJSON();
  if (days >= 0 && days < FIRST_DATE) return text.slice(11).replace(/(\.000)?Z$/, "");
  return text?.replace(/((:00)?\.000)?Z$/, "") ?? "a date";
}
