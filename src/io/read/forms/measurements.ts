/** Tables of arrival times, differences, signal strengths or travel times, long or wide. */

import type { KindName } from "../../../network/types.ts";
import { DETECTIONS } from "../../../prepare/detections.ts";
import { printable } from "../../cell.ts";
import { HAS_CLOCK } from "../cells/clock.ts";
import { cleanId } from "../cells/ids.ts";
import { isMissing, negativeCell } from "../cells/numbers.ts";
import { type Input, quoted, Tally } from "../input.ts";
import { SOLE_EVENT } from "../readings/events.ts";
import { isOfAssociator, NO_EVENT, phaseNote, Picks } from "../readings/phases.ts";
import { Readings } from "../readings/readings.ts";
import type { Recording, Request } from "../readings/recording.ts";
import { SOLE_TAG } from "../readings/rounds.ts";
import { eachRecord } from "../rows/records.ts";
import type { Row, Table } from "../rows/table.ts";
import { Arrivals } from "./arrivals.ts";
import { type Claims, numbersOf, Sure } from "./form.ts";
import { expectedRows } from "./list.ts";
import { isAside, ticksPerSecond, timeColumn } from "./log_names.ts";
import { measurementColumns } from "./measurement_columns.ts";
import { EMITTER, EVENT, noteNotSigma, noteOtherKinds, noteUnused } from "./measurement_names.ts";
import type { MeasurementColumns } from "./measurement_roles.ts";
import {
  factorsOf,
  type Measure,
  sigmaColumn,
  sigmaColumns,
  targetAmong,
} from "./measurement_sigmas.ts";
import { candidates, isEndWord } from "./range_names.ts";
import { ArrivalSkimmer } from "./skim_arrivals.ts";

export const claims: Claims = async (opening, request) => {
  const table = await opening.table(), columns = await measurementColumns(table, request);
  return columns && { sureness: Sure.CERTAIN, read: () => read(table, columns, request) };
};

/** For a table that was made with our own names for its columns. */
export async function readAs(kind: KindName, table: Table, request: Request): Promise<Recording> {
  const columns = await measurementColumns(table, { ...request, kind, format: {} });
  return await read(table, columns!, request);
}

async function read(
  table: Table,
  columns: MeasurementColumns,
  request: Request,
): Promise<Recording> {
  const { input, text } = table, { wantsLog } = request;
  const { kind, layout, names, from, tag, to, time, reference, phase, values } = columns;
  const measure = measureOf(input, columns, request);
  const sigma = to === undefined ? undefined : sigmaColumn(input, columns, measure);
  noteLeftOut(input, columns, sigma?.column, wantsLog);
  const target = targetAmong(measure, sigma?.measure), [times, over] = factorsOf(measure, target);
  const [sigmaTimes, sigmaOver] = factorsOf(sigma?.measure ?? measure, target);
  const numbers = numbersOf(table, request);
  const numeric = [...kind === "arrival" ? [] : values, ...sigma ? [sigma.column] : []];
  numbers.learn(
    layout.body.map(({ cells, line }) => ({ cells: numeric.map((c) => cells[c] ?? ""), line })),
  );
  const readings = new Readings(input, request, {
    what: kind === "distance" ? undefined : kind,
    quantities: [
      ...reference === undefined ? [] : ["reference" as const],
      ...sigma ? ["sigma" as const] : [],
    ],
    perSecond: time === undefined ? undefined : ticksPerSecond(names[time]),
    arrivalTicks: kind === "arrival" ? over : undefined,
    isRound: (wantsLog && to === undefined) || undefined,
    lengths: { target, conversions: [] },
    expected: expectedRows(table),
  });
  const { store } = readings, missing = new Set(request.missing);
  if (to !== undefined && (wantsLog ? time : from) !== undefined) {
    const used = [from, tag, to, time, reference, phase, sigma?.column, ...values];
    readings.watchLabels(layout.header?.cells, used);
  }
  const arrivals = kind === "arrival" ? new Arrivals(readings) : undefined;
  const isAssociated = !!arrivals && from !== undefined && isOfAssociator(names[from], phase);
  // The fast path keeps the id of every event, which a live log has no room for.
  const maySkim = from !== undefined && to !== undefined && phase === undefined && !isAssociated &&
    missing.size === 0 && !input.live;
  if (arrivals && maySkim && text?.lines && text.delimiter <= "~") {
    const weighing = sigma && { column: sigma.column, perSecond: sigmaOver };
    const delimiter = text.delimiter.charCodeAt(0);
    const skimmer = new ArrivalSkimmer(columns, weighing, delimiter, numbers, readings, arrivals);
    text.lines.skim = (lines) => skimmer.skim(lines);
  }
  const idAt = ({ cells, line }: Row, column: number): string => {
    if (cells[column]) return cells[column];
    throw input.refusal(`${quoted(cells.join())} lacks an id; fill it in or drop the row`, line);
  };
  /** NaN for a failed reading. No receiver hears 0 dBm or more, and many print that for silence. */
  const valueOf = (cell: string, node: number, line: number): number => {
    if (isMissing(cell) || (missing.size > 0 && missing.has(Number(cell)))) return NaN;
    if (arrivals) {
      arrivals.instants.take(cell, line);
      return arrivals.isPlaceholder(node) ? (request.failures.name(cell), NaN) : 0;
    }
    if (kind === "distance" && HAS_CLOCK.test(cell)) {
      throw input.refusal(
        `times such as ${quoted(cell)} cannot be travel times: ${DETECTIONS}`,
        line,
      );
    }
    const value = numbers.read(cell, kind === "distance" ? "time" : kind, line) * times / over;
    const hasFailed = (kind === "rssi" && value >= 0) || (kind === "distance" && value < 0);
    return hasFailed ? (request.failures.name(cell), NaN) : value;
  };
  const sigmaOf = ({ cells, line }: Row, column: number): number => {
    const value = numbers.read(cells[column] ?? "", "sigma", line);
    if (value < 0) throw negativeCell(input, "sigma", cells[column], line);
    return readings.sigmaOf(value * sigmaTimes / sigmaOver, line);
  };
  let rows = 0;
  /** For a row that names neither its tag nor its event. */
  const madeUpId = (line: number): string => {
    if (!arrivals) {
      const isOneTag = to !== undefined || time !== undefined || wantsLog;
      return isOneTag ? SOLE_TAG : `${layout.header ? "row" : ""}${++rows}`;
    }
    if (to !== undefined) return SOLE_EVENT;
    // In a log, the rows of another table are other events.
    return wantsLog ? `${input.path}:${line}` : `${SOLE_EVENT}${++rows}`;
  };
  const tagOf = (row: Row): string | undefined =>
    tag === undefined ? undefined : wantsLog ? idAt(row, tag) : cleanId(row.cells[tag] ?? "");
  const add = (row: Row): void => {
    const { cells, line } = row, id = from === undefined ? madeUpId(line) : idAt(row, from);
    const event = arrivals ? cleanId(id) : "";
    const node = arrivals?.nodeOf(tagOf(row), event, line) ?? readings.node(id, line);
    const base = reference === undefined ? -1 : readings.node(idAt(row, reference), line);
    const when = arrivals ? undefined : readings.timeOf(node, cells[time!] ?? "", line);
    values.forEach((column, k) => {
      const station = readings.node(
        to === undefined ? names[column]?.text ?? `${k + 1}` : idAt(row, to),
        line,
      );
      if (station === node || station === base) return;
      const cell = cells[column] ?? "";
      let value = valueOf(cell, node, line);
      if (Number.isNaN(value)) {
        if (!cell && to === undefined) return;
        return readings.fail(node, station, line, { reference: readings.ids.list[base] });
      }
      const spread = sigma && sigmaOf(row, sigma.column);
      if (arrivals) {
        value = from === undefined && to !== undefined
          ? arrivals.secondsOfSole(node, station, line)
          : arrivals.seconds(node, event, station);
      }
      const index = store.push(node, station, line);
      store.values.distance![index] = value;
      if (spread !== undefined) store.values.sigma![index] = spread;
      if (base >= 0) store.values.reference![index] = base;
      if (when !== undefined) store.values.time![index] = when;
      readings.label(() => cells);
    });
  };
  const onLater = (later: string): void =>
    input.note("phase", phaseNote(later, printable(names[phase!].text)));
  const picks = new Picks(add, onLater, !!input.live), strays = new Tally();
  const visit = (row: Row): void => {
    if (isAssociated && NO_EVENT.test(row.cells[from!] ?? "")) strays.add(row.line);
    else picks.take(row, row.cells[phase ?? -1]);
  };
  await eachRecord(table, layout, visit, {
    count: () => store.count,
    needed: values.at(-1)! + 1,
    breaks: readings.breaks,
  });
  picks.finish();
  strays.report(input, "left out", "pick", "of no event");
  if (kind === "rssi" && store.count === 0 && !input.live) {
    throw input.refusal(
      "it holds no strength below 0; give them in dBm, or give --unit if they are distances",
    );
  }
  return await readings.finish();
}

function measureOf(
  input: Input,
  { kind, layout, names, values }: MeasurementColumns,
  { hasSpeed, unit }: Request,
): Measure {
  if (kind === "rssi") return { is: "level" };
  const name = names[values[0]], perSecond = ticksPerSecond(name);
  if (kind !== "difference" || hasSpeed) return { is: "time", perSecond };
  if (perSecond === 1) return { is: "length", unit: name?.unit ?? unit };
  const remedy = "give --speed, such as --speed light";
  throw input.refusal(
    `the column ${quoted(name.text)} holds times; ${remedy}`,
    layout.header!.line,
  );
}

/** The columns that a user may think to count, and that do not. */
function noteLeftOut(
  input: Input,
  { kind, names, from, tag, to, time, reference, phase, values, chosen }: MeasurementColumns,
  sigma: number | undefined,
  wantsLog: boolean,
): void {
  const used = [from, tag, to, time, reference, phase, sigma, ...values];
  const note = (columns: (number | undefined)[], reason: string): void => {
    for (const column of columns) {
      if (column !== undefined && !used.includes(column)) noteUnused(input, names[column], reason);
    }
  };
  if (to === undefined) {
    note(sigmaColumns(names), "only a table with a row for each reading takes a sigma");
  } else if (sigma === undefined && chosen.sigma === undefined) noteNotSigma(input, names, used);
  const { lower, upper } = candidates(names);
  note([...lower, ...upper], "only distances can have bounds");
  noteOtherKinds(input, names, used, kind);
  if (kind !== "arrival") return;
  note([timeColumn(names, used)], "an event's time comes from its arrivals");
  const event = to === undefined || chosen.from !== undefined ? undefined : names[from ?? -1];
  if (event && !EVENT.test(event.key) && !EMITTER.test(event.key) && !isEndWord(event)) {
    input.note(
      "event",
      `took ${quoted(event.text)} for the event; --columns from=NAME changes that`,
    );
  }
  if (!wantsLog && names[tag ?? -1]) {
    const role = `the column ${quoted(names[tag!].text)} only tells events apart`;
    input.note("tag", `${role}, and each is placed alone; sfsdp track follows each tag`);
  }
  const mayBeTag = names.some((name, column) => !used.includes(column) && !isAside(name));
  if (wantsLog && tag === undefined && mayBeTag) {
    input.note(
      "ends",
      "found no column of tags, so all events are of one; --columns from=NAME changes that",
    );
  }
}
