import type { Points, Ranges } from "../../network/types.ts";
import type { ReadingAccount, Solution, Track } from "../../result.ts";
import type { Plan } from "../../result/studies.ts";
import { csvCell } from "../cell.ts";
import type { Content } from "./atomic.ts";

/** What a row of positions holds. Only a track has `stamps`. */
export type PositionTable =
  & Points
  & Pick<Solution, "status" | "error" | "covariance">
  & Partial<Pick<Track, "stamps" | "emitted" | "reason" | "alternative" | "trace">>;

export const CARTESIAN_AXES = ["x", "y", "z"];
export const GEOGRAPHIC_AXES = ["lat", "lon", "alt"];

/** A degree of latitude is about 10⁵ metres. */
const MORE_FOR_DEGREES = 5;

/** Empty where there is no number. By default, the shortest that reads back as the same double. */
export function numberCell(value: number, decimals?: number): string {
  if (!Number.isFinite(value)) return "";
  if (decimals === undefined) return `${value}`;
  const text = value.toFixed(decimals);
  return value < 0 && Number(text) === 0 ? text.slice(1) : text;
}

/** As `numberCell` with commas between, in half the time, since no string is made for each. */
function numberCells(values: number[]): string {
  const text = JSON.stringify(values).slice(1, -1);
  return values.every(Number.isFinite) ? text : text.replaceAll("null", "");
}

/** `decimals` has an entry for each axis, if any. */
function pointCells({ ids, dim, coordinates }: Points, node: number, decimals?: number[]): string {
  let cells = csvCell(ids[node]);
  for (let axis = 0; axis < dim; axis++) {
    cells += "," + numberCell(coordinates[node * dim + axis], decimals?.[axis]);
  }
  return cells;
}

export function decimalsAlong(axes: string[], digits: number): number[] {
  return axes.map((name) => digits + (name === "lat" || name === "lon" ? MORE_FOR_DEGREES : 0));
}

/** With its comma; nothing where there is no time column. */
function timeCell(stamps: string[] | undefined, row: number): string {
  return stamps ? `${csvCell(stamps[row])},` : "";
}

/** A negative time is a number, and needs no guard against formulas. */
function timeText(stamp: string): string {
  return /^-?[\d.]*$/.test(stamp) ? stamp : csvCell(stamp);
}

/** The header, and then a string for each row. Lengths have `digits` decimals, if that is given. */
export type CsvTable = Iterable<string>;

export function* positionsCsv(rows: PositionTable, axes: string[], digits?: number): CsvTable {
  const decimals = digits === undefined ? undefined : decimalsAlong(axes, digits);
  const { ids, status, error, stamps, emitted } = rows;
  yield `${stamps ? "time," : ""}id,${axes.join(",")},status,error${emitted ? ",emitted" : ""}\n`;
  for (let node = 0; node < ids.length; node++) {
    yield timeCell(stamps, node) +
      `${pointCells(rows, node, decimals)},${status[node]},${numberCell(error[node], digits)}${
        emitted ? `,${timeText(emitted[node])}` : ""
      }\n`;
  }
}

/** With those of the `columns` that the points have. */
export function* formatPoints(
  points: Points,
  columns: readonly ("sigma" | "offset" | "error")[] = ["sigma", "offset"],
  axes: string[] = CARTESIAN_AXES,
): Content {
  const { ids, dim } = points, own = columns.filter((name) => points[name]);
  yield `id,${[...axes.slice(0, dim), ...own].join(",")}\n`;
  for (let node = 0; node < ids.length; node++) {
    const cells = own.map((name) => `,${numberCell(points[name]![node])}`);
    yield `${pointCells(points, node)}${cells.join("")}\n`;
  }
}

export function* formatCells({ cells, heard, error }: Plan, digits?: number): CsvTable {
  yield "x,y,anchors,error\n";
  for (let k = 0; k < heard.length; k++) {
    const [x, y] = [cells[2 * k], cells[2 * k + 1]].map((value) => numberCell(value, digits));
    yield `${x},${y},${heard[k]},${numberCell(error[k], digits)}\n`;
  }
}

export function* formatRanges(ranges: Ranges): Content {
  const { from, to, distance, sigma, lower, upper } = ranges;
  const cells = ranges.ids.map((id) => csvCell(id));
  const columns = {
    ...(lower && upper ? { lower, upper } : { distance }),
    ...(sigma && { sigma }),
  };
  const values: Float64Array[] = Object.values(columns);
  yield `from,to,${Object.keys(columns).join(",")}\n`;
  for (let k = 0; k < from.length; k++) {
    let row = `${cells[from[k]]},${cells[to[k]]}`;
    for (const column of values) row += "," + numberCell(column[k]);
    yield row + "\n";
  }
}

export function* formatResiduals(solution: Solution | Track, digits?: number): CsvTable {
  const { from, to, distance, fitted, standardized, outlier } = solution.residuals;
  const cells = solution.ids.map((id) => csvCell(id));
  const stamps = "time" in solution ? solution.residuals.stamps : undefined;
  const length = (value: number): string => numberCell(value, digits);
  yield `${stamps ? "time," : ""}from,to,distance,fitted,residual,standardized,outlier\n`;
  for (let k = 0; k < from.length; k++) {
    yield timeCell(stamps, k) +
      `${cells[from[k]]},${cells[to[k]]},${length(distance[k])},${length(fitted[k])},` +
      `${length(distance[k] - fitted[k])},${numberCell(standardized[k])},${outlier[k]}\n`;
  }
}

export function* formatReadings(account: ReadingAccount, digits?: number): CsvTable {
  const { file, line, from, to, reference, reading, stamps, fate, residual } = account;
  const { standardized, redundancy } = account, decimals = account.unit ? undefined : digits;
  yield "file,line,from,to,reading,used,residual,standardized,redundancy" +
    (reference ? ",reference\n" : "\n");
  for (let k = 0, name = "", id = ""; k < line.length; k++) {
    if (file[k] !== file[k - 1]) name = csvCell(file[k]);
    if (from[k] !== from[k - 1]) id = csvCell(from[k]);
    const used = Number(fate[k] === "used");
    const figures = stamps || decimals !== undefined
      ? `${stamps ? timeText(stamps[k]) : numberCell(reading[k], decimals)},${used},` +
        `${numberCell(residual[k], decimals)},${numberCells([standardized[k], redundancy[k]])}`
      : numberCells([reading[k], used, residual[k], standardized[k], redundancy[k]]);
    const last = reference ? `,${csvCell(reference[k])}\n` : "\n";
    yield `${name},${line[k]},${id},${csvCell(to[k])},${figures}${last}`;
  }
}
