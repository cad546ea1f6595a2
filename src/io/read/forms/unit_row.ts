/** A row of units under the header of a table of measurements. */

import { type Name, parseName } from "../cells/names.ts";
import { isNumeric } from "../cells/numbers.ts";
import { unitNamed } from "../cells/units.ts";
import { type Layout, startsWithNumber } from "../rows/layout.ts";
import { isBlank, type Row, type Table } from "../rows/table.ts";
import { ticksOf } from "./log_names.ts";

const BRACKETS = /^[([]\s*|\s*[)\]]$/g;
const NO_UNIT = /^[([]?[-–—]*[)\]]?$/;

function unitIn(cell = ""): Pick<Name, "unit" | "remark"> | undefined {
  const text = cell.replace(BRACKETS, ""), unit = unitNamed(text);
  if (unit) return { unit };
  return /^dbm?$/i.test(text) || ticksOf(text.toLowerCase()) ? { remark: text } : undefined;
}

/** The table without any such row, and the names of a header, with the units that stood under it. */
export function withoutUnitRow(whole: Table): { table: Table; namesOf(layout: Layout): Name[] } {
  const rows = whole.head.filter((row) => !isBlank(row));
  // It stands just above the readings. Further down, "m" or "s" is the id in a failed reading.
  const first = rows.findIndex((row, k) => k > 0 && pastIndex(row).some(isNumeric));
  const units = first > 1 && areUnits(rows[first - 1], rows[first]) ? rows[first - 1] : undefined;
  return {
    table: units ? { ...whole, head: whole.head.filter((row) => row !== units) } : whole,
    namesOf: ({ header }) =>
      (header?.cells ?? []).map((text, c) => ({ ...parseName(text), ...unitIn(units?.cells[c]) })),
  };
}

/** pandas numbers it as a row of data. */
function pastIndex({ cells }: Row): string[] {
  return cells[0] === "0" ? cells.slice(1) : cells;
}

function areUnits(row: Row, below: Row): boolean {
  if (pastIndex(row).every((cell) => NO_UNIT.test(cell))) return true;
  return !pastIndex(row).some(startsWithNumber) &&
    row.cells.some((cell, c) => unitIn(cell) && startsWithNumber(below.cells[c] ?? ""));
}
