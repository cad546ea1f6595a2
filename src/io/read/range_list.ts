import type { Ranges } from "../../network/types.ts";
import { FAILED } from "./failed.ts";
import { Ids } from "./ids.ts";
import { type Input, quoted, Tally } from "./input.ts";
import type { Layout } from "./layout.ts";
import { Lengths } from "./lengths.ts";
import { ticksPerSecond } from "./log_names.ts";
import { parseName } from "./names.ts";
import type { Numbers } from "./numbers.ts";
import { checkRemark, type RangeColumns } from "./range_columns.ts";
import type { List } from "./range_form.ts";
import { type Quantity, RangeStore } from "./range_store.ts";
import { type Recording, type Request, SOLE_TAG } from "./recording.ts";
import { eachRecord } from "./records.ts";
import { Skimmer } from "./skim.ts";
import type { Stamps } from "./stamps.ts";
import type { Row, Table } from "./table.ts";
import { scale, type Unit } from "./units.ts";

/**
 * Reads a table with one reading a row. Those that failed are marked `FAILED`. `admit` sees each
 * row first, and may change or reject it.
 */
export async function readList(
  table: Table,
  list: List,
  numbers: Numbers,
  { unit, wantsLog }: Request,
  admit?: (row: Row) => boolean,
): Promise<Recording> {
  const { layout, columns } = list;
  const stamps = columns.time === undefined
    ? undefined
    : new (await import("./stamps.ts")).Stamps(table.input, listTicks(list));
  const recording = await new RangeList(table, layout, columns, numbers, unit, stamps).read(admit);
  const lacksNodes = !wantsLog && columns.from === undefined;
  if (wantsLog || lacksNodes) stamps?.setStamps(recording);
  stamps?.setTimes(recording, wantsLog);
  if (wantsLog && !recording.ranges.time) (await import("./rounds.ts")).countRounds(recording);
  if (lacksNodes && stamps) {
    (await import("./rounds.ts")).splitByTime(recording, table.input, columns.to < columns.time!);
  }
  return recording;
}

export function listTicks({ layout, columns }: List): number {
  return ticksPerSecond(parseName(layout.header?.cells[columns.time ?? -1] ?? ""));
}

export function listLengths(table: Table, list: List, numbers: Numbers, unit?: Unit): Lengths {
  const { distance, lower, upper, sigma } = list.columns;
  const columns = [distance, lower, upper, sigma].filter((column) => column !== undefined);
  if (!unit) checkRemark(table, list.layout, columns[0]);
  return new Lengths(table.input, numbers, list.layout, columns, unit);
}

class RangeList {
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
    private readonly stamps?: Stamps,
  ) {
    const { lower, upper, sigma } = columns;
    const quantities: Quantity[] = ["distance"];
    if (sigma !== undefined) quantities.push("sigma");
    if ((lower ?? upper) !== undefined) quantities.push("lower", "upper");
    if (stamps) quantities.push("time");
    this.#input = table.input;
    this.#ids = new Ids(table.input);
    this.#store = new RangeStore(table.input, quantities, expectedRows(table));
    this.#lengths = listLengths(table, { layout, columns }, numbers, unit);
  }

  async read(admit?: (row: Row) => boolean): Promise<Recording> {
    if (!admit) this.#startSkimming();
    const visit = (row: Row): void => {
      if (!admit || admit(row)) this.#add(row);
    };
    await eachRecord(this.table, this.layout, visit, () => this.#store.count);
    const ranges = this.#store.finish(this.#ids.list);
    this.#empty.report(this.#input, "skipped", "row", "with neither a distance nor both ids");
    if (ranges.sigma?.includes(0)) this.#fillSigmas(ranges);
    if (ranges.lower && !ranges.distance.some(Number.isNaN)) this.#dropBounds(ranges);
    return { ranges, unit: this.#lengths.target?.symbol, conversions: this.#lengths.conversions };
  }

  #startSkimming(): void {
    const { text } = this.table;
    const { units, target, unitColumn } = this.#lengths;
    if (!text?.lines || text.delimiter > "~" || unitColumn >= 0 || this.#store.values.lower) return;
    if (this.columns.from === undefined) return;
    const skimmer = new Skimmer(
      this.columns,
      this.layout.width,
      text.delimiter.charCodeAt(0),
      this.numbers,
      this.#ids,
      this.#store,
      (column) => scale(units.get(column), target),
      this.stamps,
    );
    text.lines.skim = (lines) => skimmer.skim(lines);
  }

  #add(row: Row): void {
    const distance = this.#length(row, "distance");
    const [lower, upper] = Number.isNaN(distance) ? this.#bounds(row) : [distance, distance];
    const hasFailed = lower < 0 || (lower === 0 && upper === Infinity);
    const from = this.#node(row, "from", hasFailed);
    const to = this.#node(row, "to", hasFailed);
    if (from < 0 || to < 0) return this.#empty.add(row.line);
    const index = this.#store.push(from, to, row.line);
    const { values } = this.#store;
    values.distance![index] = hasFailed ? FAILED : lower === upper ? lower : NaN;
    if (values.sigma) values.sigma[index] = hasFailed ? 0 : this.#sigma(row);
    if (this.stamps) {
      values.time![index] = this.stamps.add(row.cells[this.columns.time!] ?? "", row.line);
    }
    if (values.lower) [values.lower[index], values.upper![index]] = [lower, upper];
  }

  /** A node whose readings all failed is still a node, and comes out as unlocated. */
  #node(row: Row, end: "from" | "to", mayBeEmpty: boolean): number {
    const column = this.columns[end];
    const cell = column === undefined ? SOLE_TAG : row.cells[column];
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
    if (quantity === "distance") return FAILED;
    throw this.#input.refusal(
      `the ${what} ${quoted(row.cells[column])} is negative; ` +
        "correct it, or leave the cell empty",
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

  /** 0 for none. A spread of 0 comes from one reading or from rounding, so it says nothing. */
  #sigma(row: Row): number {
    const sigma = this.#length(row, "sigma") || 0;
    if (sigma === 0) this.#unweighted.add(row.line);
    return sigma;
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
      "with no sigma, or one of 0",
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
