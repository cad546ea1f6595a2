import { quoted } from "./input.ts";
import type { Layout } from "./layout.ts";
import { Lengths } from "./lengths.ts";
import { isInfinite, Numbers } from "./numbers.ts";
import type { PointColumns } from "./point_columns.ts";
import type { Row, Table } from "./table.ts";

const DECIMAL_REMEDY = "write the numbers with a decimal point and no thousands separator";

interface PointRow {
  /** Three coordinates, the last growing upward; NaN where the row gives none. */
  point: number[];
  /** 0 for an exact point. */
  sigma: number;
}

/** Returns a function that reads the numbers of one row. */
export async function pointReader(
  { input, text }: Table,
  layout: Layout,
  { horizontal, vertical, sigma, isGeographic, isDepth }: PointColumns,
): Promise<(row: Row) => PointRow> {
  const numbers = new Numbers(input, text?.delimiter, DECIMAL_REMEDY);
  const angles = isGeographic
    ? (await import("./geographic.ts")).angleReader(input, horizontal)
    : undefined;
  const columns = [...angles ? [] : horizontal, vertical, sigma];
  const lengths = new Lengths(input, numbers, layout, columns.filter((k) => k !== undefined));
  // An altitude in feet says nothing of the sigma of a latitude.
  if (angles && sigma !== undefined) lengths.dropInheritedUnit(sigma);

  const length = (row: Row, column: number | undefined, what = "coordinate") =>
    column === undefined ? NaN : lengths.read(row, column, what);
  const sigmaOf = (row: Row): number => {
    if (sigma === undefined) return 0;
    const cell = row.cells[sigma] ?? "";
    const value = length(row, sigma, "sigma");
    if (!(value < 0 || isInfinite(cell))) return value || 0;
    const fault = `the sigma ${quoted(cell)} is ${value < 0 ? "negative" : "infinite"}`;
    throw input.refusal(`${fault}; give a standard deviation, or 0 for an exact point`, row.line);
  };
  return (row) => ({
    point: [
      ...angles?.(row) ?? [length(row, horizontal[0]), length(row, horizontal[1])],
      isDepth ? 0 - length(row, vertical, "depth") : length(row, vertical),
    ],
    sigma: sigmaOf(row),
  });
}
