/** Which columns hold arrival times, differences, strengths or travel times, and whose they are. */

import type { KindName } from "../../../network/types.ts";
import { HAS_CLOCK } from "../cells/clock.ts";
import { matching, type Name, parseName } from "../cells/names.ts";
import { isMissing, isNumeric } from "../cells/numbers.ts";
import { quotedLine } from "../input.ts";
import { PHASE, phaseColumn } from "../readings/phases.ts";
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
import {
  isAnchor,
  isAside,
  isOfTimes,
  isTag,
  isThing,
  statedTicks,
  timeColumn,
} from "./log_names.ts";
import {
  EMITTER,
  EVENT,
  RECEIVER,
  REFERENCE,
  SOURCE,
  valueColumns,
  VALUES,
} from "./measurement_names.ts";
import { sigmaColumns } from "./measurement_sigmas.ts";
import { candidates } from "./range_names.ts";
import { withoutUnitRow } from "./unit_row.ts";

/** Beside an event, it is the receiver's. */
const BARE_ID = /^id$/;

export interface MeasurementColumns {
  kind: KindName;
  layout: Layout;
  names: Name[];
  /**
   * The tag, or the event of an arrival. Without it a long table is of one, and each row of a wide
   * table may be its own.
   */
  from?: number;
  /** Of arrivals. */
  tag?: number;
  time?: number;
  reference?: number;
  /** Of seismic picks. */
  phase?: number;
  /** The columns of readings. A long table has one, and its receiver in `to`. */
  values: number[];
  to?: number;
  /** What --columns settled. */
  chosen: Chosen;
}

/** Undefined for a table of distances. */
export async function measurementColumns(
  whole: Table,
  request: Request,
): Promise<MeasurementColumns | undefined> {
  const { kind, hasSpeed, unit, columns, format } = request,
    isAsked = !!kind && kind !== "distance";
  if (!isAsked && unit && !hasSpeed) return undefined;
  const { table, namesOf } = withoutUnitRow(whole);
  const { layout: chosenLayout, chosen = {} } = columns
    ? (await import("./chosen_columns.ts")).chooseColumns(table, columns)
    : {};
  const isWide = !!format.shapes && !format.shapes.includes("list");
  const layout = chosenLayout ??
    (isWide
      ? undefined
      : knownLayout(table, (cells) => !!valueAmong(cells.map(parseName), request)));
  if (layout) {
    const names = namesOf(layout), named = valueAmong(names, request);
    const choseLength = typeof (chosen.distance ?? chosen.lower ?? chosen.upper) === "number";
    const own = isAsked
      ? kind
      : choseLength
      ? kindOfChosen(names[chosen.distance ?? -1], request)
      : named?.kind;
    if (!own) return undefined;
    const value = chosen.distance ?? named?.column;
    const found = value === undefined
      ? undefined
      : long(own, layout, names, value, chosen, request);
    if (found) return found;
    throw unclear(table, layout, own, request);
  }
  const [first, second = first] = table.head[0].cells.slice(0, 2).map(parseName);
  const isOfEvents = !kind && hasSpeed && EVENT.test((isTag(first) ? second : first).key);
  if (!isAsked && !isOfEvents) return undefined;
  const found = unnamed(kind ?? "arrival", table, namesOf, isWide, request.wantsLog);
  if (!isWide && found.values.some((c) => holdsWords(found.layout, c))) {
    throw unclear(table, found.layout, found.kind, request);
  }
  return found;
}

/** Of the column that --columns gave for the distance, where there is a speed. */
function kindOfChosen(name: Name | undefined, { kind, hasSpeed }: Request): KindName | undefined {
  if (!name || !hasSpeed) return undefined;
  if (kind) return isOfTimes(name) ? kind : undefined;
  return (["arrival", "distance"] as const).find((own) => VALUES.get(own)!.test(name.key));
}

/** Whether most of a column is neither numbers nor times. */
function holdsWords({ body }: Layout, column: number): boolean {
  const cells = columnOf(body, column).filter((cell) => !isMissing(cell));
  const words = cells.filter((cell) => !isNumeric(cell) && !HAS_CLOCK.test(cell));
  return 2 * words.length > cells.length;
}

function unclear(table: Table, { header }: Layout, kind: KindName, request: Request): Error {
  const { columns, kind: asked } = request,
    [from, to] = kind === "arrival" ? ["EVENT", "RECEIVER"] : ["TAG", "ANCHOR"];
  const remedy = kind === "difference" && columns
    ? 'head the second anchor\'s column "reference"'
    : `name ${
      columns ? "all three, as in" : "them with"
    } --columns from=${from},to=${to},distance=READING` +
      (asked ? "" : `, and give --kind ${kind}`);
  return table.input.refusal(
    `cannot tell which columns hold the ids and the reading${
      header ? ` in ${quotedLine(header.cells, table.text?.delimiter)}` : ""
    }; ${remedy}`,
    header?.line,
  );
}

/** A column that could be the distance still is, unless --kind says otherwise. */
function valueAmong(
  names: Name[],
  { kind, hasSpeed }: Request,
): { kind: KindName; column: number } | undefined {
  if (names.length < 2 || names.length > 1000) return undefined;
  const { distance, lower, upper, ends } = candidates(names),
    isAsked = !!kind && kind !== "distance";
  const has = (...patterns: RegExp[]): boolean => matching(names, ...patterns).length > 0;
  for (const own of kind ? [kind] : VALUES.keys()) {
    const found = valueColumns(names, own),
      others = [...distance, ...lower, ...upper].filter((c) => c !== found[0]);
    if (found.length !== 1 || (others.length > 0 && !isAsked)) continue;
    if (own === "difference" ? has(REFERENCE) : own !== "distance" || hasSpeed) {
      return { kind: own, column: found[0] };
    }
  }
  if (distance.length === 1 && (isAsked || (hasSpeed && statedTicks(names[distance[0]])))) {
    return { kind: kind ?? "distance", column: distance[0] };
  }
  const time = distance.length === 0 ? timeColumn(names) : undefined;
  if (time === undefined) return undefined;
  const areHeard = hasSpeed || isAsked
    ? has(EVENT) ? has(RECEIVER, BARE_ID) : has(PHASE) && has(RECEIVER)
    : has(EVENT) && has(PHASE) && has(RECEIVER);
  if ((kind ?? "arrival") === "arrival" && areHeard) return { kind: "arrival", column: time };
  return hasSpeed && names.length - sigmaColumns(names).length === 3 && ends.length > 0
    ? { kind: kind ?? "distance", column: time }
    : undefined;
}

function long(
  kind: KindName,
  layout: Layout,
  names: Name[],
  value: number,
  chosen: Chosen,
  { kind: asked = "distance", wantsLog }: Request,
): MeasurementColumns | undefined {
  const reference = kind === "difference" ? matching(names, REFERENCE)[0] : undefined;
  const time = kind === "arrival" ? undefined : chosen.time ?? timeColumn(names, [value]);
  const { ends, lower, upper } = candidates(names);
  const phase = kind === "rssi"
    ? undefined
    : phaseColumn(layout, names, [value, chosen.from, chosen.to, ...ends.flat()]);
  const taken = [
    value,
    reference,
    phase,
    time,
    chosen.sigma,
    ...sigmaColumns(names),
    ...lower,
    ...upper,
  ];
  const free = [...Array(layout.width).keys()].filter((c) =>
    !taken.includes(c) && names[c]?.text !== ""
  );
  const open = free.filter((c) => !(names[c] && isAside(names[c])));
  const among = (columns: number[]): number | undefined => columns.find((c) => free.includes(c));
  const named = ends.find((ends) => ends.every((c) => free.includes(c)));
  const pair = named && isTag(names[named[1]]) ? named.toReversed() : named;
  const event = kind === "arrival" ? among(matching(names, EVENT, SOURCE)) : undefined;
  const unclaimed = open.filter((c) => c !== event && !(names[c] && isTag(names[c])));
  const lone = unclaimed.length === 1 ? unclaimed[0] : undefined;
  const to = chosen.to ?? (event === undefined ? pair?.[1] : among(matching(names, RECEIVER))) ??
    free.find((c) => names[c] && isAnchor(names[c])) ??
    (kind === "arrival" ? among(matching(names, RECEIVER, BARE_ID)) ?? lone : undefined) ??
    (free.length === 2 ? free.findLast((c) => c !== event) : undefined);
  const rest = open.filter((c) => c !== to);
  const from = chosen.from ?? event ?? pair?.[0] ?? rest.find((c) => names[c] && isTag(names[c])) ??
    rest[0];
  // Strengths often stand beside distances, whose name may not be known.
  const mayBeLengths = kind === "rssi" && asked === "distance" &&
    rest.some((c) =>
      names[c]?.unit || columnOf(layout.body, c).some((cell) => /^\d+[.,]\d+$/.test(cell))
    );
  const isClear = !mayBeLengths && to !== undefined && to !== from &&
    (kind !== "arrival" || (from ?? chosen.to ?? undefined) !== undefined || open.includes(to)) &&
    (kind !== "difference" || reference !== undefined);
  if (!isClear) return undefined;
  const columns = {
    kind,
    layout,
    names,
    from,
    to,
    time,
    reference,
    phase,
    values: [value],
    chosen,
  };
  if (kind !== "arrival") return columns;
  // To a log, `from` is the tag.
  if (wantsLog && event !== undefined && from !== event && !isEvent(names[from])) {
    return { ...columns, from: event, tag: from };
  }
  const tag = rest.find((c) =>
    c !== from && names[c] && (isTag(names[c]) || EMITTER.test(names[c].key))
  );
  return withTag({ ...columns, tag }, wantsLog);
}

function isEvent(name?: Name): boolean {
  return !!name && EVENT.test(name.key);
}

/** With no other id, a tag stands for its event in `localize`, but stays a tag in a log. */
function withTag(columns: MeasurementColumns, wantsLog: boolean): MeasurementColumns {
  const { names, from, tag } = columns, name = names[from ?? -1];
  return wantsLog && tag === undefined && name && isTag(name)
    ? { ...columns, from: undefined, tag: from }
    : columns;
}

/** A list by position, or else a wide table or a matrix. */
function unnamed(
  kind: KindName,
  table: Table,
  namesOf: (layout: Layout) => Name[],
  isWide: boolean,
  wantsLog: boolean,
): MeasurementColumns {
  const layout = plainLayout(table);
  // A header may be numbers, after an empty corner or the name of the rows.
  const [corner, beside] = [0, 1].map((c) => parseName(layout.body[0]?.cells[c] ?? ""));
  if (
    !layout.header && layout.body.length > 1 &&
    (corner.text === "" || isEvent(corner) || (isTag(corner) && isEvent(beside)) ||
      timeColumn([corner]) === 0)
  ) {
    layout.header = layout.body.shift();
    layout.width = layout.header!.cells.length;
  }
  const { body } = layout, names = namesOf(layout);
  const holdsIds = (column: number): boolean =>
    columnOf(body, column).some((cell) => !startsWithNumber(cell) && !isMissing(cell));
  const sigmas = sigmaColumns(names), base = { kind, layout, names, chosen: {} };
  const width = layout.width - Number(sigmas.includes(layout.width - 1));
  const least = kind === "difference" ? 4 : 3, first = width - least;
  if (kind === "difference" && (isWide || first < 0 || first > 1)) {
    throw table.input.refusal(
      "differences need the columns tag,anchor,reference,difference, with any time first",
    );
  }
  const [event, tag] = [isEvent, isTag].map((test) => names.findIndex(test));
  const hasBoth = kind === "arrival" && event >= 0 && tag >= 0;
  if (kind === "arrival" && !isWide && first === -1 && event < 0 && tag < 0 && holdsIds(0)) {
    return { ...base, to: 0, values: [1] };
  }
  const isList = first === 0 ? width === layout.width || holdsIds(1) : first === 1 && holdsIds(2);
  if (kind === "difference" || (!isWide && isList)) {
    const time = first > 0 && kind !== "arrival" ? 0 : undefined,
      reference = least > 3 ? first + 2 : undefined;
    const list = { ...base, from: first, to: first + 1, reference, time, values: [width - 1] };
    if (kind !== "arrival") return list;
    if (first > 0 && hasBoth) return { ...list, from: event, tag };
    const isTagged = first > 0 && wantsLog && event !== 1 && timeColumn(names) !== 0;
    return withTag(isTagged ? { ...list, from: 0, tag: 1 } : list, wantsLog);
  }
  const time = timeColumn(names), lead = time === 0 ? 1 : 0, name = names[lead];
  const isNamed = name &&
    (name.text === "" || isTag(name) || isThing(name) || isEvent(name) || SOURCE.test(name.key));
  const ends = hasBoth
    ? { from: event, tag }
    : { from: isNamed || holdsIds(lead) ? lead : undefined };
  const values = [...Array(layout.width).keys()].filter((c) =>
    ![time, ...Object.values(ends), ...sigmas].includes(c) &&
    !(names[c] && names[c].words.length < 2 && isAside(parseName(names[c].text)))
  );
  const wide = { ...base, ...ends, values };
  return kind === "arrival" ? withTag(wide, wantsLog) : { ...wide, time };
}
