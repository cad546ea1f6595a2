import { InputError } from "../../../errors.ts";
import { Lengths } from "../cells/lengths.ts";
import { quoted } from "../input.ts";
import { isPointHeader } from "../points/point_columns.ts";
import { Readings } from "../readings/readings.ts";
import type { Recording, Request } from "../readings/recording.ts";
import { splitByTime } from "../readings/rounds.ts";
import { eachRecord } from "../rows/records.ts";
import type { Table } from "../rows/table.ts";
import { type Claims, numbersOf, Sure, tried } from "./form.ts";
import { areNumberedAlike, isTimeOfFlight, ticksPerSecond } from "./log_names.ts";
import { matrixShape } from "./matrix_shape.ts";
import { isPlainlyWide, isRectangle, outdoesMatrix, type Wide, wideTable } from "./wide_columns.ts";

/** What a phone reports, in millimetres, for an access point that did not answer. */
const NO_ANSWER = 100_000;

export const claims: Claims = async (opening, request) => {
  const table = await opening.table(),
    isAsked = !!request.format.shapes,
    wide = wideTable(table, isAsked);
  const read = (): Promise<Recording> => {
    if (wide) return readWide(table, wide, request);
    const remedy = "head each column of distances with its anchor's id";
    throw table.input.refusal(`found no header of a wide table; ${remedy}`, table.head[0].line);
  };
  const sureness = isAsked ? Sure.CERTAIN : wide && surenessOf(wide, table, request);
  return sureness ? { sureness, read } : undefined;
};

/** It has the shape of a matrix or of a list too, so it must tell why it is neither. */
function surenessOf(wide: Wide, table: Table, { format, wantsLog }: Request): number | undefined {
  const { layout, names, stations } = wide;
  if (isPointHeader(layout.header!.cells)) {
    const areAnchors = areNumberedAlike(stations.map(({ id }) => id)) ||
      stations.every(({ column }) => isTimeOfFlight(names[column]));
    return areAnchors ? Sure.BY_HEADING : undefined;
  }
  if (stations.every(({ column }) => isTimeOfFlight(names[column]))) return Sure.BY_HEADING;
  const matrix = tried(table, (quiet) => matrixShape(quiet, format)), isPlain = isPlainlyWide(wide);
  if (!matrix) {
    return wantsLog && isPlain ? Sure.BY_HEADING : wantsLog || isPlain ? Sure.PERHAPS : undefined;
  }
  const wins = matrix instanceof InputError ? wantsLog || isPlain : outdoesMatrix(wide, matrix) ||
    (wantsLog && (wide.time === matrix.first - 1 || isRectangle(matrix)));
  return wins ? Sure.BY_HEADING : undefined;
}

async function readWide(table: Table, wide: Wide, request: Request): Promise<Recording> {
  const { input } = table, { layout, names, time, tag, stations } = wide;
  const lengths = lengthsOf(table, wide, request);
  const perSecond = time === undefined ? undefined : ticksPerSecond(names[time]);
  const readings = new Readings(input, request, { perSecond, isRound: true, lengths });
  const lacksNodes = !request.wantsLog && tag === undefined;
  const prefix = stations.some(({ id }) => /^\d+$/.test(id)) ? "row" : "";
  let count = 0;
  await eachRecord(
    table,
    layout,
    (row) => {
      const { cells, line } = row;
      if (tag !== undefined && !cells[tag]) {
        throw input.refusal("the row has no tag; fill it in or drop the row", line);
      }
      readings.add({
        tag: lacksNodes && time === undefined ? `${prefix}${++count}` : cells[tag ?? -1],
        stamp: cells[time ?? -1],
        // As in a matrix, 0 is no reading.
        readings: stations.map(({ column, id }) => ({
          station: id,
          distance: (!(isTimeOfFlight(names[column]) && Number(cells[column]) === NO_ANSWER) &&
            lengths.read(row, column, "distance")) || NaN,
        })),
      }, line);
    },
    {
      count: () => readings.store.count,
      needed: stations.at(-1)!.column + 1,
      breaks: readings.breaks,
    },
  );
  const recording = await readings.finish(request.wantsLog || lacksNodes);
  if (count > 0) {
    delete recording.ranges.time;
    const reading =
      `took each column for a node, and the rows for nodes ${prefix}1 to ${prefix}${count}`;
    input.note("rounds", `${reading}; if they are one tag that moves, use sfsdp track`);
  } else if (lacksNodes) splitByTime(recording.ranges, input);
  return recording;
}

function lengthsOf(table: Table, wide: Wide, request: Request): Lengths {
  const { layout, names, time, tag, stations } = wide,
    columns = stations.map(({ column }) => column);
  const lengths = new Lengths(
    table.input,
    numbersOf(table, request),
    layout,
    columns,
    request.unit,
  );
  // A row of units may give one for the time alone.
  const isUnits = (cell: string, column: number) =>
    column === time ? !/\d/.test(cell) : /^-*$/.test(cell);
  if (time !== undefined && layout.body[0]?.cells.every(isUnits)) layout.body.shift();
  const used = new Set([time, tag, lengths.unitColumn, ...columns]);
  const unused = names.filter(({ text }, column) => text && !used.has(column)).map(({ text }) =>
    text
  );
  if (unused.length > 0) {
    table.input.note(
      "wide",
      `took each column for an anchor, but left out ${quoted(unused.join(", "))}`,
    );
  }
  return lengths;
}
