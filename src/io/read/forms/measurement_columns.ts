/** Which columns hold arrival times, differences, strengths or travel times, and whose they are. */

import type { Kind } from "../../../network/types.ts";
import { matching, type Name, parseName } from "../cells/names.ts";
import { isMissing } from "../cells/numbers.ts";
import type { Request } from "../readings/recording.ts";
import {
  columnOf,
  knownLayout,
  type Layout,
  plainLayout,
  startsWithNumber,
} from "../rows/layout.ts";
import type { Table } from "../rows/table.ts";
import type { Chosen } from "./list_columns.ts";
import { isAnchor, isAside, isTag, isThing, TICK, timeColumn } from "./log_names.ts";
import { candidates } from "./range_names.ts";

const VALUES: Record<Kind, RegExp> = {
  arrival: new RegExp(`^(arrival|arrivaltime|toa|timeofarrival)(${TICK})?$`),
  difference: new RegExp(`^((range|time)?difference|tdoa)(${TICK})?$`),
  rssi: /^(rssi?(dbm?)?|dbm)$/,
  distance: new RegExp(`^(tof|timeofflight|traveltime|delay)(${TICK})?$`),
};
const ID = "(id|name|no|nr|number)?";
const EVENT = new RegExp(`^(event|shot|ping|call|message)${ID}$`),
  SOURCE = new RegExp(`^source${ID}$`);
const RECEIVER = new RegExp(`^(receiver|sensor|station|anchor|mic|microphone|hydrophone)${ID}$`);
const REFERENCE = new RegExp(`^(reference|ref)(anchor)?${ID}$`);

export interface MeasurementColumns {
  kind: Kind;
  layout: Layout;
  names: Name[];
  /** Without one, a row is of the one tag, or is an event of its own. */
  from?: number;
  time?: number;
  reference?: number;
  /** The columns of readings. A long table has one, and its receiver in `to`. */
  values: number[];
  to?: number;
}

/** Undefined for a table of distances. */
export async function measurementColumns(
  table: Table,
  request: Request,
): Promise<MeasurementColumns | undefined> {
  const { kind, hasSpeed, unit, columns, format } = request,
    isAsked = !!kind && kind !== "distance";
  if (!isAsked && (columns || (unit && !hasSpeed))) return undefined;
  const { layout: chosenLayout, chosen = {} } = columns
    ? (await import("./chosen_columns.ts")).chooseColumns(table, columns)
    : {};
  const isWide = !!format.shapes && !format.shapes.includes("list");
  const layout = chosenLayout ??
    (isWide
      ? undefined
      : knownLayout(table, (cells) => !!valueAmong(cells.map(parseName), request)));
  if (layout) {
    const names = (layout.header?.cells ?? []).map(parseName);
    const value = chosen.distance ?? valueAmong(names, request)?.column;
    const found = value === undefined
      ? undefined
      : long(kind ?? valueAmong(names, request)!.kind, layout, names, value, chosen, isAsked);
    if (found) return found;
    const remedy =
      "name them with --columns from=NAME,to=NAME,distance=NAME, and say what they are with --kind";
    throw table.input.refusal(
      `cannot tell which columns hold the ids and the reading; ${remedy}`,
      layout.header?.line,
    );
  }
  const isOfEvents = !kind && hasSpeed && EVENT.test(parseName(table.head[0].cells[0]).key);
  return isAsked || isOfEvents ? unnamed(kind ?? "arrival", table, isWide) : undefined;
}

/** A column that could be the distance still is, unless --kind says otherwise. */
function valueAmong(
  names: Name[],
  { kind, hasSpeed }: Request,
): { kind: Kind; column: number } | undefined {
  if (names.length < 2 || names.length > 1000) return undefined;
  const { distance, lower, upper, ends } = candidates(names),
    isAsked = !!kind && kind !== "distance";
  const has = (...patterns: RegExp[]): boolean => matching(names, ...patterns).length > 0;
  for (const own of kind ? [kind] : ["arrival", "difference", "rssi", "distance"] as const) {
    const found = matching(names, VALUES[own]),
      others = [...distance, ...lower, ...upper].filter((c) => c !== found[0]);
    if (found.length !== 1 || (others.length > 0 && !isAsked)) continue;
    if (own === "difference" ? has(REFERENCE) : own !== "distance" || hasSpeed) {
      return { kind: own, column: found[0] };
    }
  }
  if (distance.length === 1 && isAsked) return { kind, column: distance[0] };
  const time = distance.length === 0 && hasSpeed ? timeColumn(names) : undefined;
  if (time === undefined) return undefined;
  if ((kind ?? "arrival") === "arrival" && has(EVENT) && has(RECEIVER)) {
    return { kind: "arrival", column: time };
  }
  return names.length === 3 && ends.length > 0
    ? { kind: kind ?? "distance", column: time }
    : undefined;
}

function long(
  kind: Kind,
  layout: Layout,
  names: Name[],
  value: number,
  chosen: Chosen,
  isAsked: boolean,
): MeasurementColumns | undefined {
  const reference = kind === "difference" ? matching(names, REFERENCE)[0] : undefined;
  const time = kind === "arrival" ? undefined : chosen.time ?? timeColumn(names, [value]);
  const free = [...Array(layout.width).keys()].filter((c) =>
    ![value, reference, time].includes(c) && names[c]?.text !== ""
  );
  const among = (columns: number[]): number | undefined => columns.find((c) => free.includes(c));
  const pair = candidates(names).ends.find((ends) => ends.every((c) => free.includes(c)));
  const event = kind === "arrival" ? among(matching(names, EVENT, SOURCE)) : undefined;
  const to = chosen.to ?? (event === undefined ? pair?.[1] : among(matching(names, RECEIVER))) ??
    free.find((c) => names[c] && isAnchor(names[c])) ??
    (free.length === 2 ? free.findLast((c) => c !== event) : undefined);
  const rest = free.filter((c) => c !== to && !(names[c] && isAside(names[c])));
  const from = chosen.from ?? event ?? pair?.[0] ?? rest.find((c) => names[c] && isTag(names[c])) ??
    rest[0];
  // Strengths often stand beside distances, whose name may not be known.
  const mayBeLengths = kind === "rssi" && !isAsked &&
    rest.some((c) => columnOf(layout.body, c).some((cell) => /^\d+[.,]\d+$/.test(cell)));
  const isClear = !mayBeLengths && to !== undefined && to !== from &&
    (from !== undefined || kind !== "arrival") &&
    (kind !== "difference" || reference !== undefined);
  return isClear ? { kind, layout, names, from, to, time, reference, values: [value] } : undefined;
}

/** A list by position, or else a wide table or a matrix. */
function unnamed(kind: Kind, table: Table, isWide: boolean): MeasurementColumns {
  const layout = plainLayout(table);
  // A header may be numbers, after an empty corner or the name of the rows.
  const corner = parseName(layout.body[0]?.cells[0] ?? "");
  if (
    !layout.header && layout.body.length > 1 &&
    (corner.text === "" || EVENT.test(corner.key) || timeColumn([corner]) === 0)
  ) {
    layout.header = layout.body.shift();
    layout.width = layout.header!.cells.length;
  }
  const { width, header, body } = layout, names = (header?.cells ?? []).map(parseName);
  const holdsIds = (column: number): boolean =>
    columnOf(body, column).some((cell) => !startsWithNumber(cell) && !isMissing(cell));
  const least = kind === "difference" ? 4 : 3, first = width - least;
  if (kind === "difference" && (isWide || first < 0 || first > 1)) {
    throw table.input.refusal(
      "differences need the columns tag,anchor,reference,difference, with any time first",
    );
  }
  if (kind === "difference" || (!isWide && (first === 0 || (first === 1 && holdsIds(2))))) {
    const time = first > 0 && kind !== "arrival" ? 0 : undefined,
      reference = least > 3 ? first + 2 : undefined;
    return {
      kind,
      layout,
      names,
      from: first,
      to: first + 1,
      reference,
      time,
      values: [width - 1],
    };
  }
  const time = timeColumn(names), lead = time === 0 ? 1 : 0, name = names[lead];
  const isNamed = name &&
    (name.text === "" || isTag(name) || isThing(name) || EVENT.test(name.key) ||
      SOURCE.test(name.key));
  const from = isNamed || holdsIds(lead) ? lead : undefined;
  const values = [...Array(width).keys()].filter((c) =>
    c !== from && c !== time && !(names[c] && names[c].words.length < 2 && isAside(names[c]))
  );
  return { kind, layout, names, from, time: kind === "arrival" ? undefined : time, values };
}
