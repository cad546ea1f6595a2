import { type Input, quoted } from "./input.ts";
import { Lengths } from "./lengths.ts";
import type { RawLine } from "./log_line.ts";
import { ticksPerSecond } from "./log_names.ts";
import type { Numbers } from "./numbers.ts";
import type { Recording, Request } from "./recording.ts";
import { eachRecord } from "./records.ts";
import { RoundStore } from "./round_store.ts";
import { splitByTime } from "./rounds.ts";
import type { Row, Table } from "./table.ts";
import type { Unit } from "./units.ts";
import type { Wide } from "./wide_columns.ts";

/** Turns the rows of a wide table into rounds. */
export class WideRows {
  readonly lengths: Lengths;

  constructor(
    private readonly input: Input,
    private readonly wide: Wide,
    numbers: Numbers,
    unit?: Unit,
  ) {
    const { layout, names, time, tag, stations } = wide;
    const columns = stations.map(({ column }) => column);
    this.lengths = new Lengths(input, numbers, layout, columns, unit);
    // A row of units may give one for the time alone.
    const isUnits = (cell: string, column: number) =>
      column === time ? !/\d/.test(cell) : /^-*$/.test(cell);
    if (time !== undefined && layout.body[0]?.cells.every(isUnits)) layout.body.shift();
    const used = new Set([time, tag, this.lengths.unitColumn, ...columns]);
    const unused = names.filter(({ text }, column) => text && !used.has(column));
    if (unused.length === 0) return;
    const listed = quoted(unused.map(({ text }) => text).join(", "));
    input.note("wide", `took each column for an anchor, but left out ${listed}`);
  }

  /** As in a matrix, 0 is no reading. */
  parse(row: Row): RawLine {
    const { time, tag, stations } = this.wide;
    if (tag !== undefined && !row.cells[tag]) {
      throw this.input.refusal("the row has no tag; fill it in or drop the row", row.line);
    }
    return {
      tag: tag === undefined ? undefined : row.cells[tag],
      stamp: time === undefined ? undefined : row.cells[time] ?? "",
      readings: stations.map(({ column, id }) => ({
        station: id,
        distance: this.lengths.read(row, column, "distance") || NaN,
      })),
    };
  }
}

export async function readWide(
  table: Table,
  wide: Wide,
  numbers: Numbers,
  request: Request,
): Promise<Recording> {
  const { input } = table;
  const { layout, names, time, tag, stations } = wide;
  const rows = new WideRows(input, wide, numbers, request.unit);
  const perSecond = time === undefined ? undefined : ticksPerSecond(names[time]);
  const store = new RoundStore(input, request, perSecond);
  const lacksNodes = !request.wantsLog && tag === undefined;
  const prefix = stations.some(({ id }) => /^\d+$/.test(id)) ? "row" : "";
  let count = 0;
  await eachRecord(table, layout, (row) => {
    const round = rows.parse(row);
    if (lacksNodes && time === undefined) round.tag = `${prefix}${++count}`;
    store.add(round, row.line);
  }, () => store.count);
  const recording = store.finish(request.wantsLog || lacksNodes);
  if (count > 0) {
    delete recording.ranges.time;
    const reading =
      `took each column for a node, and the rows for nodes ${prefix}1 to ${prefix}${count}`;
    input.note("rounds", `${reading}; if they are one tag that moves, use sfsdp track`);
  } else if (lacksNodes) splitByTime(recording, input);
  const { target, conversions } = rows.lengths;
  return { ...recording, unit: target?.symbol, conversions };
}
