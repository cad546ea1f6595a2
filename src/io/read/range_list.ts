import type { Ranges } from "../../network/types.ts";
import { Ids } from "./ids.ts";
import { type Input, quoted, Tally } from "./input.ts";
import type { Layout } from "./layout.ts";
import { Lengths } from "./lengths.ts";
import type { Numbers } from "./numbers.ts";
import { checkRemark, type RangeColumns } from "./range_columns.ts";
import { type Quantity, RangeStore } from "./range_store.ts";
import { eachRecord } from "./records.ts";
import { Skimmer } from "./skim.ts";
import type { Row, Table } from "./table.ts";
import { scale, type Unit } from "./units.ts";

/** Reads a table with one reading a row. */
export class RangeList {
  readonly #input: Input;
  readonly #ids: Ids;
  readonly #store: RangeStore;
  readonly #lengths: Lengths;
  readonly #empty = new Tally();
  readonly #unweighted = new Tally();

  constructor(
    private readonly table: Table,
    private readonly layout: Layout,
    private readonly columns: RangeColumns,
    private readonly numbers: Numbers,
    unit?: Unit,
  ) {
    const { distance, lower, upper, sigma } = columns;
    const lengthColumns = [distance, lower, upper, sigma].filter((column) => column !== undefined);
    const quantities: Quantity[] = ["distance"];
    if (sigma !== undefined) quantities.push("sigma");
    if ((lower ?? upper) !== undefined) quantities.push("lower", "upper");
    if (!unit) checkRemark(table, layout, lengthColumns[0]);
    this.#input = table.input;
    this.#ids = new Ids(table.input);
    this.#store = new RangeStore(table.input, quantities, expectedRows(table));
    this.#lengths = new Lengths(table.input, numbers, layout, lengthColumns, unit);
  }

  async read(): Promise<{ ranges: Ranges; unit?: string }> {
    this.#startSkimming();
    await eachRecord(this.table, this.layout, (row) => this.#add(row), () => this.#store.count);
    const ranges = this.#store.finish(this.#ids.list);
    this.#empty.report(this.#input, "skipped", "reading", "with no distance");
    this.#ids.noteLookalikes();
    if (this.#unweighted.count > 0) this.#fillSigmas(ranges);
    if (ranges.lower && !ranges.distance.some(Number.isNaN)) this.#dropBounds(ranges);
    return { ranges, unit: this.#lengths.target?.symbol };
  }

  #startSkimming(): void {
    const { text } = this.table;
    const { units, target, unitColumn } = this.#lengths;
    if (!text || text.delimiter > "~" || unitColumn >= 0 || this.#store.values.lower) return;
    const skimmer = new Skimmer(
      this.columns,
      this.layout.width,
      text.delimiter.charCodeAt(0),
      this.numbers,
      this.#ids,
      this.#store,
      (column) => scale(units.get(column), target),
    );
    text.lines.skim = (lines) => skimmer.skim(lines);
  }

  #add(row: Row): void {
    const distance = this.#length(row, "distance");
    const [lower, upper] = Number.isNaN(distance) ? this.#bounds(row) : [distance, distance];
    const isEmpty = lower === 0 && upper === Infinity;
    const from = this.#node(row, "from", isEmpty);
    const to = this.#node(row, "to", isEmpty);
    if (isEmpty) return this.#empty.add(row.line);
    const index = this.#store.push(from, to, row.line);
    const { values } = this.#store;
    values.distance![index] = lower === upper ? lower : NaN;
    if (values.sigma) values.sigma[index] = this.#sigma(row);
    if (values.lower) [values.lower[index], values.upper![index]] = [lower, upper];
  }

  /** A node whose readings all failed is still a node, and comes out as unlocated. */
  #node(row: Row, end: "from" | "to", mayBeEmpty: boolean): number {
    const cell = row.cells[this.columns[end]];
    if (cell) return this.#ids.add(cell, row.line);
    if (mayBeEmpty) return -1;
    const text = quoted(row.cells.join(this.table.text?.delimiter ?? ","));
    throw this.#input.refusal(`${text} has no "${end}" id; fill it in or drop the row`, row.line);
  }

  #length(row: Row, quantity: Quantity): number {
    const column = this.columns[quantity];
    if (column === undefined) return NaN;
    const what = quantity === "lower" || quantity === "upper" ? `${quantity} bound` : quantity;
    const value = this.#lengths.read(row, column, what);
    if (!(value < 0)) return Math.abs(value);
    throw this.#input.refusal(
      `the ${what} ${quoted(row.cells[column])} is negative; ` +
        "correct it, or leave the cell empty if the reading failed",
      row.line,
    );
  }

  #bounds(row: Row): [number, number] {
    const lower = this.#length(row, "lower") || 0;
    const upper = this.#length(row, "upper");
    if (!(lower > upper)) return [lower, Number.isNaN(upper) ? Infinity : upper];
    const message =
      `the lower bound ${lower} is above the upper bound ${upper}; swap or correct them`;
    throw this.#input.refusal(message, row.line);
  }

  #sigma(row: Row): number {
    const sigma = this.#length(row, "sigma");
    if (Number.isNaN(sigma)) this.#unweighted.add(row.line);
    if (sigma !== 0) return sigma;
    throw this.#input.refusal(
      `the sigma ${quoted(row.cells[this.columns.sigma!])} must be above zero; ` +
        "correct it, or leave the column out with --columns sigma=",
      row.line,
    );
  }

  #fillSigmas(ranges: Ranges): void {
    const sigma = ranges.sigma!;
    const given = sigma.filter((value) => value > 0).sort();
    if (given.length === 0) return void delete ranges.sigma;
    const median = given[given.length >> 1];
    for (let k = 0; k < sigma.length; k++) sigma[k] ||= median;
    this.#unweighted.report(
      this.#input,
      `gave the median, ${median}, to`,
      "reading",
      "with no sigma",
    );
  }

  #dropBounds(ranges: Ranges): void {
    delete ranges.lower;
    delete ranges.upper;
    if (this.columns.distance === undefined) return;
    this.#input.note(
      "bounds",
      "every row has a distance, so the bounds were left out; --columns distance= uses them instead",
    );
  }
}

/** Somewhat more rows than the file has if they are like its first ones. */
function expectedRows({ head, input }: Table): number {
  const headBytes = head.reduce((sum, row) => sum + row.cells.join().length + 1, 0);
  return 1.25 * head.length * input.size / headBytes;
}
