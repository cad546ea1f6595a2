import { InputError } from "../../../errors.ts";
import type { Ranges } from "../../../network/types.ts";
import { Lengths } from "../cells/lengths.ts";
import { parseName } from "../cells/names.ts";
import { negativeCell, type Numbers } from "../cells/numbers.ts";
import { type Input, quotedLine, Tally } from "../input.ts";
import { FAILED } from "../readings/failed.ts";
import { Readings } from "../readings/readings.ts";
import type { Recording, Request } from "../readings/recording.ts";
import { SOLE_TAG, splitByTime } from "../readings/rounds.ts";
import type { Quantity } from "../readings/store.ts";
import { extent, knownLayout, type Layout, plainLayout } from "../rows/layout.ts";
import type { Opening } from "../rows/open_table.ts";
import { eachRecord } from "../rows/records.ts";
import type { Row, Table } from "../rows/table.ts";
import { type Claim, numbersOf, Sure, tried } from "./form.ts";
import { checkRemark, namedColumns, positionalColumns, type RangeColumns } from "./list_columns.ts";
import { isLogHeader } from "./log_columns.ts";
import { ticksPerSecond } from "./log_names.ts";
import { noteOtherKinds } from "./measurement_names.ts";
import { isRangeHeader, OWN_HEADERS } from "./range_names.ts";
import { startSkimming } from "./skim.ts";

export interface List {
  layout: Layout;
  columns: RangeColumns;
}

/** In a live log, fewer rows with no known header may be part of a device's banner. */
const LEAST_EARLY_ROWS = 3;

export async function claimsList(opening: Opening, request: Request): Promise<Claim> {
  const table = await opening.table(), { format, columns, wantsLog } = request;
  const claim = (sureness: number, find: () => List): Claim => ({
    sureness,
    read: () => readList(table, find(), numbersOf(table, request), request),
  });
  const [header, ...body] = table.head, own = OWN_HEADERS.get(header.cells.join());
  if (own && !columns && body[0] && extent(body[0]) === header.cells.length) {
    return claim(
      Sure.BY_NAMES,
      () => ({ layout: { header, body, width: header.cells.length }, columns: own }),
    );
  }
  const { layout, chosen = {} } = columns
    ? (await import("./chosen_columns.ts")).chooseColumns(table, columns)
    : { layout: knownLayout(table, isRangeHeader) ?? knownLayout(table, isLogHeader) };
  if (layout) {
    return claim(Sure.BY_NAMES, () => {
      const columns = namedColumns(table, layout, chosen, wantsLog);
      const names = (layout.header?.cells ?? []).map(parseName);
      noteOtherKinds(table.input, names, Object.values(columns), "distance");
      return { layout, columns };
    });
  }
  const byPosition = (table: Table): List => {
    const layout = plainLayout(table), columns = positionalColumns(table, layout);
    const isSpaced = table.text?.delimiter === " " && !layout.header && !format.delimiter;
    if (!table.input.live?.isEarly || (layout.body.length >= LEAST_EARLY_ROWS && !isSpaced)) {
      return { layout, columns };
    }
    throw table.input.refusal("it is too early to tell its columns");
  };
  const sureness = tried(table, byPosition) instanceof InputError ? Sure.HARDLY : Sure.BY_POSITION;
  return claim(sureness, () => byPosition(table));
}

/**
 * Reads a table with one reading a row. Those that failed are marked `FAILED`. `admit` sees each
 * row first, and may change or reject it.
 */
export async function readList(
  table: Table,
  { layout, columns }: List,
  numbers: Numbers,
  request: Request,
  admit?: (row: Row) => boolean,
): Promise<Recording> {
  const lacksNodes = !request.wantsLog && columns.from === undefined;
  const list = new RangeList(table, layout, columns, numbers, request);
  const recording = await list.read(request.wantsLog || lacksNodes, admit);
  if (lacksNodes && columns.time !== undefined) {
    splitByTime(recording.ranges, table.input, columns.to < columns.time);
  }
  return recording;
}

class RangeList {
  readonly #input: Input;
  readonly #readings: Readings;
  readonly #lengths: Lengths;
  readonly #empty = new Tally();

  constructor(
    private readonly table: Table,
    private readonly layout: Layout,
    private readonly columns: RangeColumns,
    numbers: Numbers,
    request: Request,
  ) {
    const { distance, lower, upper, sigma, time } = columns, input = this.#input = table.input;
    if (input.live && distance === undefined) {
      throw input.refusal("a live log needs distances, not bounds");
    }
    const used = [distance, lower, upper, sigma].filter((column) => column !== undefined);
    if (!request.unit) checkRemark(table, layout, used[0], request);
    const lengths = this.#lengths = new Lengths(input, numbers, layout, used, request.unit);
    const quantities: Quantity[] = sigma === undefined ? [] : ["sigma"];
    if ((lower ?? upper) !== undefined && !input.live) quantities.push("lower", "upper");
    const perSecond = time === undefined
      ? undefined
      : ticksPerSecond(parseName(layout.header?.cells[time] ?? ""));
    this.#readings = new Readings(input, request, {
      quantities,
      perSecond,
      lengths,
      expected: expectedRows(table),
    });
    if ((request.wantsLog ? time : columns.from) !== undefined) {
      this.#readings.watchLabels(layout.header?.cells, Object.values(columns));
    }
  }

  async read(wantsStamps: boolean, admit?: (row: Row) => boolean): Promise<Recording> {
    if (!admit) {
      startSkimming(this.table, this.layout.width, this.columns, this.#lengths, this.#readings);
    }
    const visit = (row: Row): void => {
      if (!admit || admit(row)) this.#add(row);
    };
    const { store, breaks } = this.#readings;
    const needed = Math.max(this.columns.to, this.columns.distance ?? 0) + 1;
    await eachRecord(this.table, this.layout, visit, { count: () => store.count, needed, breaks });
    const recording = await this.#readings.finish(wantsStamps), { ranges } = recording;
    this.#empty.report(this.#input, "skipped", "row", "with neither a distance nor both ids");
    if (ranges.lower && !ranges.distance.some(Number.isNaN)) this.#dropBounds(ranges);
    return recording;
  }

  #add(row: Row): void {
    const distance = this.#length(row, "distance");
    const [lower, upper] = Number.isNaN(distance) ? this.#bounds(row) : [distance, distance];
    const hasFailed = lower < 0 || (lower === 0 && upper === Infinity) ||
      (lower !== upper && !this.#readings.store.values.lower);
    const from = this.#node(row, "from", hasFailed);
    const to = this.#node(row, "to", hasFailed);
    if (from < 0 || to < 0) return this.#empty.add(row.line);
    const { store, store: { values }, stamps } = this.#readings;
    const sigma = values.sigma && !hasFailed
      ? this.#readings.sigmaOf(this.#length(row, "sigma"), row.line)
      : 0;
    const index = store.push(from, to, row.line);
    values.distance![index] = hasFailed ? FAILED : lower === upper ? lower : NaN;
    if (values.sigma) values.sigma[index] = sigma;
    if (stamps) values.time![index] = stamps.add(row.cells[this.columns.time!] ?? "", row.line);
    if (values.lower) [values.lower[index], values.upper![index]] = [lower, upper];
    this.#readings.label(() => row.cells);
  }

  /** A node whose readings all failed is still a node, and comes out as unlocated. */
  #node(row: Row, end: "from" | "to", mayBeEmpty: boolean): number {
    const column = this.columns[end];
    const cell = column === undefined ? SOLE_TAG : row.cells[column];
    if (cell) return this.#readings.ids.add(cell, row.line);
    if (mayBeEmpty) return -1;
    const text = quotedLine(row.cells, this.table.text?.delimiter);
    throw this.#input.refusal(`${text} has no "${end}" id; fill it in or drop the row`, row.line);
  }

  #length(row: Row, quantity: Quantity): number {
    const column = this.columns[quantity];
    if (column === undefined) return NaN;
    const what = quantity === "lower" || quantity === "upper" ? `${quantity} bound` : quantity;
    const value = this.#lengths.read(row, column, what);
    if (!(value < 0)) return Math.abs(value);
    if (quantity === "distance") {
      return this.#readings.request.failures.name(row.cells[column]), FAILED;
    }
    throw negativeCell(this.#input, what, row.cells[column], row.line);
  }

  #bounds(row: Row): [number, number] {
    const lower = this.#length(row, "lower") || 0;
    const upper = this.#length(row, "upper");
    if (!(lower > upper)) return [lower, Number.isNaN(upper) ? Infinity : upper];
    const message =
      `the lower bound ${lower} is above the upper bound ${upper}; swap or correct them`;
    throw this.#input.refusal(message, row.line);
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
export function expectedRows({ head, input }: Table): number {
  const headBytes = head.reduce((sum, row) => sum + row.cells.join().length + 1, 0);
  return 1.25 * head.length * input.size / headBytes;
}
