/** Which columns hold arrival times, differences, strengths or travel times, and whose they are. */

import type { KindName } from "../../../network/types.ts";
import { matching, type Name, parseName } from "../cells/names.ts";
import { quotedLine } from "../input.ts";
import { PHASE, phaseColumn } from "../readings/phases.ts";
import type { Request } from "../readings/recording.ts";
import { columnOf, knownLayout, type Layout } from "../rows/layout.ts";
import type { Table } from "../rows/table.ts";
import type { Chosen } from "./list_columns.ts";
import { isAnchor, isAside, isOfTimes, isTag, statedTicks, timeColumn } from "./log_names.ts";
import {
  EMITTER,
  EVENT,
  RECEIVER,
  REFERENCE,
  SOURCE,
  valueColumns,
  VALUES,
} from "./measurement_names.ts";
import { holdsWords, unnamed } from "./measurement_positions.ts";
import { isEvent, type MeasurementColumns, withTag } from "./measurement_roles.ts";
import { sigmaColumns } from "./measurement_sigmas.ts";
import { candidates } from "./range_names.ts";
import { withoutUnitRow } from "./unit_row.ts";

/** Beside an event, it is the receiver's. */
const BARE_ID = /^id$/;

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
  return (["arrival", "distance"] as const).find((own) => valueColumns([name], own).length > 0);
}

function unclear(table: Table, { header }: Layout, kind: KindName, request: Request): Error {
  const ends = kind === "arrival" ? "from=EVENT,to=RECEIVER" : "from=TAG,to=ANCHOR";
  const naming = request.columns ? "name all three, as in" : "name them with";
  const remedy = kind === "difference" && request.columns
    ? 'head the column of the second anchor "reference"'
    : `${naming} --columns ${ends},distance=READING${
      request.kind ? "" : `, and give --kind ${kind}`
    }`;
  const shown = header ? ` in ${quotedLine(header.cells, table.text?.delimiter)}` : "";
  return table.input.refusal(
    `cannot tell which columns hold the ids and the reading${shown}; ${remedy}`,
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
  // Picks are arrivals beyond doubt. Other times need a flag to say so.
  const signs = Number(has(EVENT)) + Number(has(PHASE)) + Number(hasSpeed || isAsked);
  const areHeard = signs >= 2 && (has(RECEIVER) || (has(EVENT) && has(BARE_ID)));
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
    rest.some((c) => columnOf(layout.body, c).some((cell) => /^\d+[.,]\d+$/.test(cell)));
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
