import { type Input, quoted } from "../input.ts";
import type { Layout } from "../rows/layout.ts";
import { Lengths } from "../cells/lengths.ts";
import { isInfinite, isMissing, Numbers } from "../cells/numbers.ts";
import type { PointColumns } from "./point_columns.ts";
import type { Gap } from "./point_gaps.ts";
import type { Row, Table } from "../rows/table.ts";

export const DECIMAL_REMEDY = "write the numbers with a decimal point and no thousands separator";

interface PointRow {
  /** Three coordinates, the last growing upward; NaN where the row gives none. */
  point: number[];
  /** 0 for an exact point. */
  sigma: number;
  /** NaN where the row gives none. */
  offset: number;
  error: number;
  /** Coordinates first. */
  gaps: Gap[];
}

/** Returns a function that reads the numbers of one row. */
export async function pointReader(
  { input, text }: Table,
  layout: Layout,
  { horizontal, vertical, sigma, offset, error, isGeographic, isDepth }: PointColumns,
  numbers = new Numbers(input, text?.delimiter, DECIMAL_REMEDY),
): Promise<(row: Row) => PointRow> {
  const angles = isGeographic
    ? (await import("./geographic.ts")).angleReader(input, horizontal)
    : undefined;
  const columns = [...angles ? [] : horizontal, vertical, sigma, error];
  const lengths = new Lengths(input, numbers, layout, columns.filter((k) => k !== undefined));
  // An altitude in feet says nothing of the sigma of a latitude.
  for (const column of angles ? [sigma, error] : []) {
    if (column !== undefined) lengths.dropInheritedUnit(column);
  }
  const offsetOf = offsetReader(input, numbers, layout, offset);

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
  // A latitude is of no use without its longitude.
  const lacksAngle = ({ cells }: Row): boolean =>
    horizontal.some((column) => cells[column] && isMissing(cells[column]));
  const watched = [horizontal[0], horizontal[1], vertical, sigma];
  const roles = [...angles ? ["lat", "lon"] : ["x", "y"], isDepth ? "depth" : "z", "sigma"];
  if (angles && !isDepth) roles[2] = "alt";
  const gapsOf = ({ cells }: Row, point: number[]): Gap[] => {
    const gaps: Gap[] = [];
    watched.forEach((column, k) => {
      const cell = column === undefined ? "" : cells[column];
      if (!cell || (k < 3 && !Number.isNaN(point[k]))) return;
      if (isMissing(cell)) gaps.push({ role: roles[k], cell });
    });
    return gaps;
  };
  return (row) => {
    const point = [
      ...angles
        ? lacksAngle(row) ? [NaN, NaN] : angles(row)
        : [length(row, horizontal[0]), length(row, horizontal[1])],
      isDepth ? 0 - length(row, vertical, "depth") : length(row, vertical),
    ];
    const gaps = gapsOf(row, point), known = Math.abs(length(row, error, "error"));
    return { point, sigma: sigmaOf(row), offset: offsetOf(row), error: known, gaps };
  };
}

/** An offset is in the unit of the readings, and so takes none from the coordinates. */
function offsetReader(
  input: Input,
  numbers: Numbers,
  layout: Layout,
  column?: number,
): (row: Row) => number {
  if (column === undefined) return () => NaN;
  const inDecibels = /\bdBm?\b|_dBm?$/i.test(layout.header!.cells[column]);
  if (inDecibels) return ({ cells, line }) => numbers.read(cells[column] ?? "", "offset", line);
  const lengths = new Lengths(input, numbers, layout, [column]);
  return (row) => lengths.read(row, column, "offset");
}
