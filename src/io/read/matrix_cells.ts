import { type Input, quoted } from "./input.ts";
import { isMissing, isSpreadsheetError, type Numbers } from "./numbers.ts";
import { readTape } from "./tape.ts";
import { scale, type Unit, unitNamed } from "./units.ts";

const FOOT = unitNamed("ft")!, METRE = unitNamed("m")!;

function metresIn(unit: Unit): number {
  const [times, over] = scale(unit, METRE);
  return times / over;
}

/** Reads the cells of a matrix in its `unit`, which feet and inches settle where none is stated. */
export class MatrixCells {
  #hasPlain = false;

  constructor(readonly input: Input, readonly numbers: Numbers, public unit?: Unit) {}

  /** NaN for a cell with no value. A word is passed over, but a mistyped number is refused. */
  read(cell: string, line: number): number {
    if (isSpreadsheetError(cell) || (!/\d/.test(cell) && !isMissing(cell))) {
      const what = `${quoted(cell)} on line ${line}, and any other cell that is not a number`;
      this.input.note("words", `passed over ${what}`);
      return NaN;
    }
    const feet = readTape(cell);
    if (feet === undefined) {
      const value = this.numbers.read(cell, "distance", line);
      this.#hasPlain ||= value > 0;
      return value;
    }
    if (!this.unit && this.#hasPlain) {
      const remedy = "give every length a unit, or none";
      throw this.input.refusal(`${quoted(cell)} has a unit, unlike those above; ${remedy}`, line);
    }
    return feet * metresIn(FOOT) / metresIn(this.unit ??= FOOT);
  }
}
