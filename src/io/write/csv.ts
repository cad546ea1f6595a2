import type { Points, Ranges } from "../../network/types.ts";
import type { Solution, Track } from "../../result.ts";
import { csvCell } from "../cell.ts";
import type { Content } from "./atomic.ts";

/** What a row of positions holds. Only a track has `stamps`. */
export type PositionTable = Points & Pick<Solution, "status" | "error" | "emitted"> & {
  stamps?: string[];
};

export const CARTESIAN_AXES = ["x", "y", "z"];
export const GEOGRAPHIC_AXES = ["lat", "lon", "alt"];

/** The shortest digits that read back as the same double; empty where there is no number. */
function numberCell(value: number): string {
  return Number.isFinite(value) ? `${value}` : "";
}

function pointCells({ ids, dim, coordinates }: Points, node: number): string {
  let cells = csvCell(ids[node]);
  for (let axis = 0; axis < dim; axis++) cells += "," + numberCell(coordinates[node * dim + axis]);
  return cells;
}

/** With its comma; nothing where there is no time column. */
function timeCell(stamps: string[] | undefined, row: number): string {
  return stamps ? `${csvCell(stamps[row])},` : "";
}

/** A negative time is a number, and needs no guard against formulas. */
function timeText(stamp: string): string {
  return /^-?[\d.]*$/.test(stamp) ? stamp : csvCell(stamp);
}

/** The header, and then a string for each row. */
export function* positionsCsv(rows: PositionTable, axes: string[]): Iterable<string> {
  const { ids, status, error, stamps, emitted } = rows;
  yield `${stamps ? "time," : ""}id,${axes.join(",")},status,error${emitted ? ",emitted" : ""}\n`;
  for (let node = 0; node < ids.length; node++) {
    yield timeCell(stamps, node) +
      `${pointCells(rows, node)},${status[node]},${numberCell(error[node])}${
        emitted ? `,${timeText(emitted[node])}` : ""
      }\n`;
  }
}

export function* formatPoints(points: Points): Content {
  const { ids, dim, sigma } = points;
  yield `id,${CARTESIAN_AXES.slice(0, dim).join(",")}${sigma ? ",sigma" : ""}\n`;
  for (let node = 0; node < ids.length; node++) {
    yield `${pointCells(points, node)}${sigma ? `,${numberCell(sigma[node])}` : ""}\n`;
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

export function* formatResiduals(solution: Solution | Track): Content {
  const { from, to, distance, fitted, standardized, outlier } = solution.residuals;
  const cells = solution.ids.map((id) => csvCell(id));
  const stamps = "time" in solution ? solution.residuals.stamps : undefined;
  yield `${stamps ? "time," : ""}from,to,distance,fitted,residual,standardized,outlier\n`;
  for (let k = 0; k < from.length; k++) {
    yield timeCell(stamps, k) +
      `${cells[from[k]]},${cells[to[k]]},${numberCell(distance[k])},${numberCell(fitted[k])},` +
      `${numberCell(distance[k] - fitted[k])},${numberCell(standardized[k])},${outlier[k]}\n`;
  }
}
