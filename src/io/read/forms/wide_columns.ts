/** Recognises a table with a round in each row and a column for each anchor. */

import { sharedCount } from "../../../runtime/builtins.ts";
import { columnOf, extent, type Layout, startsWithNumber } from "../rows/layout.ts";
import {
  areNumberedAlike,
  isAnchor,
  isAside,
  isSurelyTime,
  isTag,
  isThing,
  timeColumn,
} from "./log_names.ts";
import type { MatrixShape } from "./matrix_shape.ts";
import { type Name, parseName } from "../cells/names.ts";
import { isMissing, isNumeric } from "../cells/numbers.ts";
import { isEndWord } from "./range_names.ts";
import { areSolvable } from "../readings/rounds.ts";
import { isBlank, type Row, type Table } from "../rows/table.ts";

export interface Wide {
  layout: Layout;
  names: Name[];
  time?: number;
  tag?: number;
  stations: { column: number; id: string }[];
}

const MOST_TITLES = 10;
const DISTANCE_BEFORE =
  /^(distance|dist|range|rtt|tof|[dr](?=[_ ]))[_ .-]*(to[_ ]+)?(?=\S)(?!ance)/i;
const DISTANCE_AFTER = /[_ .-]+(distance|dist|range|rtt|tof)$/i;
const UNIT_AFTER = /\s*[([{][^([{]*$|[_ .-]+(in[_ ])?[^_ .-]+$|(?<=[a-z])[A-Z][a-z]*$/;

/** `isForced` leaves out the checks that tell such a table from other kinds. */
export function wideTable({ head, text }: Table, isForced = false): Wide | undefined {
  const rows = head.filter((row) => !isBlank(row));
  const comment = text?.comments.findLast(({ line }) => line < rows[0].line);
  for (const header of [...rows.slice(0, MOST_TITLES), ...comment ? [comment] : []]) {
    const body = header === comment ? rows : rows.slice(rows.indexOf(header) + 1);
    // Between spaces a short row has no empty cells, so it is more likely a sentence.
    if (text?.delimiter === " " && body[0]?.cells.length !== header.cells.length) continue;
    const found = headedBy(header, body, isForced);
    if (found) return found;
  }
}

function headedBy(header: Row, body: Row[], isForced: boolean): Wide | undefined {
  const width = header.cells.length;
  if (body.length === 0 || extent(body[0]) > width) return undefined;
  // Under a title comes the header, which has words; a row of units has only short ones.
  if (!body[0].cells.some(startsWithNumber) && body[0].cells.some((cell) => /\w\d/.test(cell))) {
    if (!body[0].cells.slice(-2).every(isMissing)) return undefined;
  }
  const names = header.cells.map(parseName);
  const time = timeColumn(names);
  const tag = [names.findIndex(isTag), names.findIndex(isThing)].find((column) => column >= 0);
  const rest = [...names.keys()].filter((c) => c !== time && c !== tag && !isAside(names[c]));
  const stations = rest.filter((column) => holdsLengths(columnOf(body, column)))
    .map((column) => ({ column, id: stationId(names[column]) }));
  const ids = stations.map(({ id }) => id);
  const isNamed = tag !== undefined || (time !== undefined && isSurelyTime(names[time]));
  const isId = (id: string) => !isNumeric(id) || ((isNamed || isForced) && /^\d+$/.test(id));
  if (new Set(ids).size < ids.length || !ids.every(isId)) return undefined;
  const isList = rest.some((column) => isEndWord(names[column]) || isAnchor(names[column])) ||
    (!isNamed && stations.length < rest.length);
  const least = isForced ? 1 : isNamed || time !== undefined ? 2 : 3;
  if (ids.length < least || (isList && !isForced)) return undefined;
  return { layout: { header, body, width }, names, time, tag, stations };
}

/** One word may be the column's unit, under its name. */
function holdsLengths(cells: string[]): boolean {
  const words = cells.filter((cell) =>
    !isMissing(cell) && !/^[+−-]?[\d.,]+(e|\s|[a-z]*$)/i.test(cell)
  );
  return 2 * words.length <= cells.length;
}

/** What is left of "range_A1_mm" is "A1". */
function stationId({ text, unit }: Name): string {
  const bare = unit ? text.replace(UNIT_AFTER, "") : text;
  return bare.replace(DISTANCE_BEFORE, "").replace(DISTANCE_AFTER, "") || text;
}

/** Whether nothing but the names could make the table a list: no column looks like ids. */
export function isPlainlyWide(wide: Wide): boolean {
  const { layout, names, time, tag, stations } = wide;
  if (tag !== undefined || (time !== undefined && isSurelyTime(names[time]))) return true;
  const hasFractions = ({ column }: { column: number }) =>
    columnOf(layout.body, column).some((cell) => /[.,]\d/.test(cell));
  return stations.every(hasFractions) || areNumberedAlike(stations.map(({ id }) => id));
}

/** Whether reading the table as a matrix of that `shape` would get it wrong. */
export function outdoesMatrix(wide: Wide, shape: MatrixShape): boolean {
  const { layout: { body }, names, time, tag, stations } = wide;
  const isTimed = time !== undefined && isSurelyTime(names[time]);
  if (!isRectangle(shape)) {
    // Times may chance to look like the anchors' ids, or their gaps like a triangle.
    const isLabel = (cell: string) =>
      !startsWithNumber(cell) || stations.some(({ id }) => id === cell);
    return isTimed && !columnOf(body, time).every(isLabel);
  }
  if (time === undefined && tag === undefined) {
    return stations[0].column < shape.first && areNumberedAlike(stations.map(({ id }) => id));
  }
  if (isTimed && tag !== undefined) return true;
  if ((time ?? tag) !== shape.first - 1) return false;
  if (stations.some(({ column }) => names[column].unit)) return true;
  const filled = ({ cells }: Row) =>
    stations.filter(({ column }) => !isMissing(cells[column] ?? ""));
  return isTimed && !areSolvable(body.map((row) => filled(row).length));
}

/** Whether the rows are other nodes than the columns. */
export function isRectangle({ body, first, hasRowLabels, columnLabels }: MatrixShape): boolean {
  return hasRowLabels && !!columnLabels &&
    sharedCount(new Set(columnLabels.cells), new Set(columnOf(body, first - 1))) === 0;
}
