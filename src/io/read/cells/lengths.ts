import { type Input, quoted } from "../input.ts";
import type { Layout } from "../rows/layout.ts";
import { matching, type Name, parseName } from "./names.ts";
import { isNumeric, type Numbers } from "./numbers.ts";
import type { Row } from "../rows/table.ts";
import { readTape } from "./tape.ts";
import { scale, targetOf, type Unit, UNIT_SYMBOLS, unitNamed } from "./units.ts";

const UNIT_SUFFIX = /(?<=\d)\s?([a-zµμÅå]{1,12})$/i;

/**
 * Reads the cells that hold lengths and brings them to one unit. A unit may stand in a column's
 * name, in a row under the header, in a column of its own or after each number.
 */
export class Lengths {
  /** The unit of each column of lengths, if the file or the user states any. */
  readonly units = new Map<number, Unit>();
  /** The unit of the results, if known. */
  readonly target?: Unit;
  /** A column that gives each row's unit, or -1. */
  readonly unitColumn: number;
  readonly #unstated: number[];
  readonly #used = new Set<Unit | undefined>();

  /** A column with no unit takes the first column's, which `forced` overrides. */
  constructor(
    private readonly input: Input,
    readonly numbers: Numbers,
    layout: Layout,
    columns: number[],
    forced?: Unit,
  ) {
    const names = layout.header?.cells.map(parseName) ?? [];
    const stated = statedUnits(layout, names, columns);
    this.#unstated = columns.filter((_, k) => !stated[k]);
    this.unitColumn = forced ? -1 : matching(names, /^(dist|distance|range)?units?$/)[0] ?? -1;
    const main = forced ?? stated[0] ?? this.#rowUnit(layout.body[0]);
    const any = main ?? stated.find(Boolean);
    this.target = any && targetOf(any);
    columns.forEach((column, k) => {
      const unit = stated[k] === stated[0] ? main : stated[k] ?? main;
      this.#used.add(unit);
      if (unit) this.units.set(column, unit);
      if (unit && unit !== forced) this.#noteConversion(unit);
    });
    numbers.learn(
      layout.body.map(({ cells, line }) => ({
        cells: columns.map((column) => splitUnit(cells[column] ?? "").number),
        line,
      })),
      layout.body,
    );
  }

  /** The factors of every unit met so far. */
  get conversions(): [times: number, over: number][] {
    return [...this.#used].map((unit) => scale(unit, this.target));
  }

  /** Keeps a column that states no unit from taking the first column's. */
  dropInheritedUnit(column: number): void {
    if (this.#unstated.includes(column)) this.units.delete(column);
  }

  /** NaN for a cell with no value. */
  read(row: Row, column: number, what: string): number {
    const cell = row.cells[column] ?? "";
    const { number, unit: suffix, feet } = splitUnit(cell);
    const value = feet ?? this.numbers.read(number, what, row.line);
    if (Number.isNaN(value)) return value;
    const unit = suffix ?? this.#rowUnit(row) ?? this.units.get(column);
    if (!unit) return value;
    if (!this.target) {
      const remedy = "give every length a unit, or none";
      throw this.input.refusal(
        `${quoted(cell)} has a unit, unlike those above; ${remedy}`,
        row.line,
      );
    }
    if (unit !== this.units.get(column)) {
      this.#used.add(unit);
      this.#noteConversion(unit);
    }
    const [times, over] = scale(unit, this.target);
    const converted = value * times / over;
    if (Number.isFinite(converted)) return converted;
    throw this.input.refusal(`the ${what} ${quoted(cell)} is too large; correct it`, row.line);
  }

  #rowUnit(row?: Row): Unit | undefined {
    const cell = this.unitColumn < 0 ? "" : row?.cells[this.unitColumn];
    if (!cell) return undefined;
    const unit = unitNamed(cell);
    if (unit) return unit;
    const remedy = `use one of ${UNIT_SYMBOLS.join(", ")}, or rename the column`;
    throw this.input.refusal(`the unit ${quoted(cell)} is not known; ${remedy}`, row!.line);
  }

  #noteConversion(unit: Unit): void {
    if (unit === this.target) return;
    const target = this.target!.symbol;
    this.input.note(
      `unit ${unit.symbol}`,
      `converted ${unit.symbol} to ${target}; other files must be in ${target} or name their unit`,
    );
  }
}

/** Takes a row of units off the body, if there is one. */
function statedUnits({ header, body }: Layout, names: Name[], columns: number[]) {
  const mayBeUnits = header && body.length > 0 && !body[0].cells.some(isNumeric);
  const underHeader = (mayBeUnits ? columns : [])
    .map((column) => unitNamed(body[0].cells[column]?.replace(/^[([]|[)\]]$/g, "") ?? ""));
  if (underHeader.some(Boolean)) body.shift();
  return columns.map((column, k) => {
    const firstValue = body.find((row) => /\d/.test(row.cells[column] ?? ""))?.cells[column];
    return names[column]?.unit ?? underHeader[k] ?? splitUnit(firstValue ?? "").unit;
  });
}

function splitUnit(cell: string): { number: string; unit?: Unit; feet?: number } {
  const suffix = cell.charCodeAt(cell.length - 1) > 64 ? UNIT_SUFFIX.exec(cell) : null;
  const unit = suffix && unitNamed(suffix[1]);
  const number = unit ? cell.slice(0, suffix.index) : cell;
  const feet = unit && /^[\d.,]+$/.test(number) ? undefined : readTape(cell);
  return feet === undefined
    ? { number, unit: unit ?? undefined }
    : { number: "", unit: unitNamed("ft"), feet };
}
