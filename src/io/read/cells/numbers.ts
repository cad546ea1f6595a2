import { type Input, quoted } from "../input.ts";
import { LIMITS } from "../limits.ts";
import type { Row } from "../rows/table.ts";
import { readTape } from "./tape.ts";

const MISSING = /^(|[+-]?nan|n\/?a|#n\/a|<na>|null|none|nil|missing|0xffff(ffff)?|-+|[–—?.]|\\n)$/i;
const INFINITE = /^\+?(inf|infinity|∞)$/i;
const NUMERIC = /^[+−-]?(\d+([.,]\d+|['’\s]\d{3})*[.,]?|[.,]\d+)([eE][+-]?\d+|[dD][+-]\d+)?$/;
const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;
/** 1,234 and 1.234 are each a decimal in one country and a thousand in another. */
const EITHER_WAY = /^[+−-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
};
const LONGEST_NUMBER = 400;

type Mark = "." | ",";

/** No reading was taken, or none came back. */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell) || isInfinite(cell);
}

export function isInfinite(cell: string): boolean {
  return INFINITE.test(cell);
}

/** What a formula leaves when it fails: #DIV/0!, #NAME?, #WERT!, #N/A, Err:502. */
export function isSpreadsheetError(cell: string): boolean {
  return /^(#¡?¿?[\p{L}/]+0?[!?]|#N\/?[AVD]|#{3,}|Err:\d{3})$/u.test(cell);
}

/** A number in some country's spelling, or feet with inches. 1' alone may be an id. */
export function isNumeric(cell: string): boolean {
  return isNumber(cell) || (!/^\d+['′’]$/.test(cell) && readTape(cell) !== undefined);
}

function isNumber(cell: string): boolean {
  return cell.length <= LONGEST_NUMBER && NUMERIC.test(cell);
}

export function negativeCell(input: Input, what: string, cell: string, line: number): Error {
  const remedy = "correct it, or leave the cell empty";
  return input.refusal(`the ${what} ${quoted(cell)} is negative; ${remedy}`, line);
}

/** Reads a file's numbers, all with one decimal mark, which the first telling cell settles. */
export class Numbers {
  /** Whether the other mark is known to set off thousands. */
  #grouped: boolean;

  constructor(
    private readonly input: Input,
    private readonly delimiter: string | undefined,
    /** How the user can settle the mark. */
    private readonly remedy: string,
    public mark?: Mark,
  ) {
    this.#grouped = mark !== undefined;
  }

  /** `whole` are the same rows with their other cells, such as times, which can raise a doubt. */
  learn(rows: Row[], whole: Row[] = []): void {
    let doubtful: { cell: string; line: number } | undefined;
    for (const { cells, line } of rows) {
      for (const cell of cells) {
        if (this.mark && !cell.includes(this.mark === "." ? "," : ".")) continue;
        if (!/[.,]/.test(cell) || !isNumber(cell)) continue;
        if (!EITHER_WAY.test(cell)) this.#learnFrom(cell);
        else doubtful ??= { cell, line };
      }
    }
    if (!doubtful || this.mark) return;
    const hasComma = whole.some(({ cells }) =>
      cells.some((cell) => /^[+-]?\d+,\d+$/.test(cell) && !EITHER_WAY.test(cell))
    );
    if (hasComma && doubtful.cell.includes(".")) throw this.#doubt(doubtful.cell, doubtful.line);
    this.mark = this.#guess(doubtful.cell, doubtful.line);
  }

  /** NaN where the cell is empty or says that it has no value. */
  read(cell: string, what: string, line: number): number {
    if (isMissing(cell)) return NaN;
    if (!this.mark) this.learn([{ cells: [cell], line }]);
    const isPlain = this.mark !== "," && cell.length <= LONGEST_NUMBER && PLAIN.test(cell);
    const value = Number(isPlain ? cell : this.#respell(cell, what, line));
    if (Math.abs(value) <= LIMITS.magnitude) return value;
    throw this.input.refusal(`the ${what} ${quoted(cell)} is too large; correct it`, line);
  }

  #learnFrom(cell: string): void {
    const marks = cell.match(/[.,]/g) as Mark[];
    const last = marks.at(-1)!;
    const repeats = marks.length > 1 && marks[0] === last;
    this.mark ??= repeats === (last === ".") ? "," : ".";
    if (marks.length > 1 && GROUPED[this.mark].test(cell)) this.#grouped = true;
  }

  /** Semicolons are what spreadsheets write where the comma is the decimal mark. */
  #guess(cell: string, line: number): Mark {
    const mark = cell.includes(",") ? "," : ".";
    if (mark === "." && this.delimiter !== ";") return mark;
    if (this.delimiter !== ";" && this.delimiter !== " ") throw this.#doubt(cell, line);
    const reading = `read ${quoted(cell)} as a decimal, not as thousands`;
    this.input.note("decimal", `${reading}; if that is wrong, ${this.remedy}`);
    return mark;
  }

  #respell(cell: string, what: string, line: number): string {
    if (!isNumber(cell)) {
      const remedy = /^\d{4}-\d\d-\d\dT|^\d\d:\d\d:/.test(cell)
        ? "it is a date, so format the cell as a number and type it again"
        : "correct it, or leave the cell empty";
      throw this.input.refusal(`the ${what} ${quoted(cell)} is not a number; ${remedy}`, line);
    }
    const mark = this.mark ?? ".";
    const other = mark === "." ? "," : ".";
    let text = cell.replace("−", "-").replace(/d/i, "e");
    if (GROUPED[mark].test(text)) {
      if (EITHER_WAY.test(text) && !this.#grouped) throw this.#doubt(cell, line);
      text = text.replaceAll(other, "").replace(/['’\s]/g, "");
    }
    if (!text.includes(other) && PLAIN.test(text = text.replace(",", "."))) return text;
    throw this.input.refusal(
      `the ${what} ${quoted(cell)} does not fit the decimal mark "${mark}" of this file; ` +
        "write every number the same way",
      line,
    );
  }

  #doubt(cell: string, line: number): Error {
    return this.input.refusal(
      `${quoted(cell)} may be a decimal or thousands; ${this.remedy}`,
      line,
    );
  }
}
