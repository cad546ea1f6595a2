/** The columns of a table of measurements whose header does not name its readings. */

import type { KindName } from "../../../network/types.ts";
import { HAS_CLOCK } from "../cells/clock.ts";
import { type Name, parseName } from "../cells/names.ts";
import { isMissing, isNumeric } from "../cells/numbers.ts";
import { columnOf, type Layout, plainLayout, startsWithNumber } from "../rows/layout.ts";
import type { Table } from "../rows/table.ts";
import { isAside, isTag, isThing, timeColumn } from "./log_names.ts";
import { SOURCE } from "./measurement_names.ts";
import { isEvent, type MeasurementColumns, withTag } from "./measurement_roles.ts";
import { sigmaColumns } from "./measurement_sigmas.ts";

/** A list by position, or else a wide table or a matrix. */
export function unnamed(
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

/** Whether most of a column is neither numbers nor times. */
export function holdsWords({ body }: Layout, column: number): boolean {
  const cells = columnOf(body, column).filter((cell) => !isMissing(cell));
  const words = cells.filter((cell) => !isNumeric(cell) && !HAS_CLOCK.test(cell));
  return 2 * words.length > cells.length;
}
