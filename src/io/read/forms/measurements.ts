/** Tables of arrival times, differences, signal strengths or travel times, long or wide. */

import { Instants } from "../cells/instants.ts";
import { isMissing } from "../cells/numbers.ts";
import { scale, targetOf } from "../cells/units.ts";
import { quoted } from "../input.ts";
import { Readings } from "../readings/readings.ts";
import type { Recording, Request } from "../readings/recording.ts";
import { SOLE_TAG } from "../readings/rounds.ts";
import { eachRecord } from "../rows/records.ts";
import type { Row, Table } from "../rows/table.ts";
import { type Claims, numbersOf, Sure } from "./form.ts";
import { type MeasurementColumns, measurementColumns } from "./measurement_columns.ts";
import { expectedRows } from "./list.ts";
import { ticksPerSecond } from "./log_names.ts";
import { ArrivalSkimmer } from "./skim_arrivals.ts";

export const claims: Claims = async (opening, request) => {
  const table = await opening.table(), columns = await measurementColumns(table, request);
  return columns && { sureness: Sure.CERTAIN, read: () => read(table, columns, request) };
};

async function read(
  table: Table,
  columns: MeasurementColumns,
  request: Request,
): Promise<Recording> {
  const { input } = table, { kind, layout, names, from, to, time, reference, values } = columns;
  const unit = kind === "difference" && !request.hasSpeed
    ? names[values[0]]?.unit ?? request.unit
    : undefined;
  const target = unit && targetOf(unit), [times, over] = scale(unit, target);
  const perSecond = kind === "rssi" ? 1 : ticksPerSecond(names[values[0]]);
  if (perSecond > 1 && kind === "difference" && !request.hasSpeed) {
    const remedy = "give --speed, such as --speed light";
    throw input.refusal(
      `the column ${quoted(names[values[0]].text)} holds times; ${remedy}`,
      layout.header!.line,
    );
  }
  const numbers = numbersOf(table, request),
    instants = new Instants(input, perSecond, request.epochs);
  if (kind !== "arrival") {
    numbers.learn(
      layout.body.map(({ cells, line }) => ({ cells: values.map((c) => cells[c] ?? ""), line })),
    );
  }
  const readings = new Readings(input, request, {
    what: kind === "distance" ? undefined : kind,
    quantities: reference === undefined ? [] : ["reference"],
    perSecond: time === undefined ? undefined : ticksPerSecond(names[time]),
    lengths: { target, conversions: [] },
    expected: expectedRows(table),
  });
  const { store, stamps } = readings, missing = new Set(request.missing);
  const { text } = table;
  if (
    kind === "arrival" && to !== undefined && text && text.delimiter <= "~" && missing.size === 0
  ) {
    const skimmer = new ArrivalSkimmer(
      columns,
      text.delimiter.charCodeAt(0),
      numbers,
      readings,
      instants,
    );
    text.lines.skim = (lines) => skimmer.skim(lines);
  }
  const nodeAt = ({ cells, line }: Row, column: number): number => {
    if (cells[column]) return readings.node(cells[column], line);
    throw input.refusal(`${quoted(cells.join())} lacks an id; fill it in or drop the row`, line);
  };
  /** NaN for a failed reading. No receiver hears 0 dBm or more, and many print that for silence. */
  const valueOf = (cell: string, tag: number, line: number): number => {
    if (isMissing(cell) || (missing.size > 0 && missing.has(Number(cell)))) return NaN;
    if (kind === "arrival") return instants.read(cell, readings.ids.list[tag], line);
    const value = numbers.read(cell, kind === "distance" ? "time" : kind, line) * times / over /
      perSecond;
    return (kind === "rssi" && value >= 0) || (kind === "distance" && value < 0) ? NaN : value;
  };
  const prefix = kind === "arrival" ? "event" : layout.header ? "row" : "";
  const isOneTag = to !== undefined || time !== undefined || request.wantsLog;
  let rows = 0;
  await eachRecord(table, layout, (row) => {
    const { cells, line } = row;
    const tag = from === undefined
      ? readings.node(isOneTag ? SOLE_TAG : `${prefix}${++rows}`, line)
      : nodeAt(row, from);
    const base = reference === undefined ? -1 : nodeAt(row, reference),
      stamp = stamps?.add(cells[time!] ?? "", line);
    values.forEach((column, k) => {
      const station = to === undefined
        ? readings.node(names[column]?.text ?? `${k + 1}`, line)
        : nodeAt(row, to);
      if (station === tag || station === base) return;
      const cell = cells[column] ?? "", value = valueOf(cell, tag, line);
      if (Number.isNaN(value)) {
        return void ((cell || to !== undefined) &&
          request.failures.add(readings.ids.list[station]));
      }
      const index = store.push(tag, station, line);
      store.values.distance![index] = value;
      if (base >= 0) store.values.reference![index] = base;
      if (stamps) store.values.time![index] = stamp!;
    });
  }, { count: () => store.count, needed: values.at(-1)! + 1, breaks: readings.breaks });
  if (kind === "rssi" && store.count === 0 && !input.live) {
    throw input.refusal(
      "it holds no strength below 0; give them in dBm, or give --unit if they are distances",
    );
  }
  const recording = await readings.finish();
  if (kind === "arrival") recording.ranges.epochs = { stamps: [], perSecond };
  return recording;
}
