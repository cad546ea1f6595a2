import type { Points } from "../../../network/types.ts";
import { Ids } from "../cells/ids.ts";
import { type Input, quoted, Tally } from "../input.ts";
import type { Layout } from "../rows/layout.ts";
import type { Numbers } from "../cells/numbers.ts";
import type { PointColumns } from "./point_columns.ts";
import { Gaps } from "./point_gaps.ts";
import { pointReader } from "./point_row.ts";
import { eachRecord } from "../rows/records.ts";
import { resized } from "../resized.ts";
import type { Table } from "../rows/table.ts";

interface ListOptions {
  partial: boolean;
  mayBeEmpty?: boolean;
  areAnchors?: boolean;
  numbers?: Numbers;
}

/** Reads a table with one point a row. A height column that is empty throughout is dropped. */
export async function readPointList(
  table: Table,
  layout: Layout,
  columns: PointColumns,
  { partial, mayBeEmpty, areAnchors, numbers }: ListOptions,
): Promise<{ points: Points; warnings: string[] }> {
  const { input } = table;
  const readPoint = await pointReader(table, layout, columns, numbers);
  const ids = new Ids(input);
  const unplaced = new Tally();
  const passedOver = new Gaps(input);
  // In the output of `track`, the stations come first, and have no time.
  const [time, status] = ["time", "status"].map((name) => layout.header?.cells.indexOf(name) ?? -1);
  const isTrack = time >= 0 && status >= 0 && layout.body[0]?.cells[time] === "";
  const fixes = new Tally(), doubtful = new Tally();
  const lines: number[] = [];
  const sigmas: number[] = [], offsets: number[] = [], errors: number[] = [];
  let values = new Float64Array(3 * 256);
  await eachRecord(table, layout, (row) => {
    if (isTrack && row.cells[time]) return fixes.add(row.line);
    if ((isTrack || areAnchors) && row.cells[status] === "ambiguous") return doubtful.add(row.line);
    const { point, sigma, offset, error, gaps } = readPoint(row);

    const id = columns.id === undefined ? String(lines.length + 1) : row.cells[columns.id];
    if ((!partial || !id) && point.every(Number.isNaN)) return unplaced.add(row.line);
    if (!id) {
      const cells = quoted(row.cells.filter(Boolean).join(", "));
      throw input.refusal(`the point ${cells} has no id; give it one`, row.line);
    }
    const node = ids.add(id, row.line);
    if (node === lines.length) {
      if (3 * node === values.length) values = resized(values, 2 * values.length);
      values.set(point, 3 * node);
      lines.push(row.line);
      passedOver.add(id, row.line, gaps);
      if (columns.sigma !== undefined) sigmas.push(sigma);
      if (columns.offset !== undefined) offsets.push(offset);
      if (columns.error !== undefined) errors.push(error);
    } else if (point.some((value, axis) => !Object.is(value + 0, values[3 * node + axis] + 0))) {
      const earlier = `has other coordinates on ${input.place} ${lines[node]}`;
      throw input.refusal(`${quoted(id)} ${earlier}; keep one of the two`, row.line);
    } else if (sigma !== (sigmas[node] ?? 0) || (offset || 0) !== (offsets[node] || 0)) {
      const what = sigma === (sigmas[node] ?? 0) ? "offset" : "sigma";
      const earlier = `has another ${what} on ${input.place} ${lines[node]}`;
      throw input.refusal(`${quoted(id)} ${earlier}; keep one of the two`, row.line);
    }
  }, { count: () => lines.length });
  // Rows that were all passed over are a fault, not an empty list.
  if (mayBeEmpty && layout.body.length + lines.length + unplaced.count === 0) {
    input.note("empty", "it has a header and no rows, so it gives no anchors");
    const dim = columns.vertical === undefined ? 2 : 3;
    return { points: { ids: [], dim, coordinates: new Float64Array(0) }, warnings: [] };
  }
  if (lines.length === 0) {
    throw input.refusal("it holds no points; check that this is the right file");
  }
  fixes.report(input, "took the stations of this track, and skipped", "row", "of its tags");
  doubtful.report(input, "skipped", "station", "whose place is ambiguous");
  unplaced.report(input, "skipped", "point", "with no coordinates");
  const points = packed(ids.list, values.subarray(0, 3 * lines.length));
  if (!partial) requireComplete(points, lines, input);
  if (sigmas.some(Boolean)) points.sigma = Float64Array.from(sigmas);
  if (offsets.some(Number.isFinite)) points.offset = Float64Array.from(offsets);
  if (errors.some(Boolean)) points.error = Float64Array.from(errors);
  return { points, warnings: passedOver.warnings };
}

/** From three coordinates a point. */
export function packed(ids: string[], values: Float64Array): Points {
  if (ids.some((_, node) => !Number.isNaN(values[3 * node + 2]))) {
    return { ids, dim: 3, coordinates: values.slice() };
  }
  const coordinates = new Float64Array(2 * ids.length).map((_, k) => values[k + (k >> 1)]);
  return { ids, dim: 2, coordinates };
}

function requireComplete({ ids, dim, coordinates }: Points, lines: number[], input: Input): void {
  const at = coordinates.findIndex(Number.isNaN);
  if (at < 0) return;
  const node = Math.floor(at / dim);
  const message = `${quoted(ids[node])} lacks coordinate ${at % dim + 1} of ${dim}`;
  throw input.refusal(`${message}; fill it in or drop the row`, lines[node]);
}
