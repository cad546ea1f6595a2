/** A table of places at times: the output of `track`, or a reference to compare it with. */

import type { GeoFrame, Path } from "../../../network/types.ts";
import { Clock, TIME_FORMS } from "../cells/clock.ts";
import { cleanId } from "../cells/ids.ts";
import { parseName } from "../cells/names.ts";
import { isTag, isThing, ticksPerSecond, timeColumn } from "../forms/log_names.ts";
import { Input, quoted } from "../input.ts";
import { knownLayout } from "../rows/layout.ts";
import { eachPart } from "../rows/open_table.ts";
import { eachRecord } from "../rows/records.ts";
import type { Table } from "../rows/table.ts";
import { isPointHeader, namedPointColumns } from "./point_columns.ts";
import { packed } from "./point_list.ts";
import { pointReader } from "./point_row.ts";
import { POINTS } from "./points.ts";

export interface PathFile {
  path: Path;
  notes: string[];
  /** Present where the places are latitudes and longitudes. */
  frame?: GeoFrame;
  /** The numbers of its time column in a second, as the header says. */
  perSecond: number;
}

/** Undefined if the file has no time column. Latitudes and longitudes go into any `frame`. */
export async function readPath(
  source: string | Uint8Array,
  frame?: GeoFrame,
): Promise<PathFile | undefined> {
  const input = new Input(source);
  const [file] = await eachPart(
    source,
    input,
    {},
    POINTS,
    async ({ table }) => pathIn(await table(), frame),
  );
  return file && { ...file, notes: input.notes };
}

async function pathIn(
  table: Table,
  given?: GeoFrame,
): Promise<Omit<PathFile, "notes"> | undefined> {
  const { input } = table, layout = knownLayout(table, isPointHeader);
  const names = layout?.header?.cells.map(parseName) ?? [], when = timeColumn(names);
  if (!layout || when === undefined) return undefined;
  const wanted = { geographic: !!given, depth: true, sigma: true, id: false };
  const columns = {
    ...namedPointColumns(table, layout, wanted),
    sigma: undefined,
    offset: undefined,
  };
  const id = [isTag, isThing].map((test) => names.findIndex(test)).find((column) => column >= 0) ??
    -1;
  const status = names.findIndex(({ key }) => key === "status"),
    perSecond = ticksPerSecond(names[when]);
  const readPoint = await pointReader(table, layout, columns), clock = new Clock(perSecond);
  const rows = { ids: [] as string[], stamps: [] as string[], status: [] as string[] };
  const places: number[] = [], times: number[] = [], errors: number[] = [];
  await eachRecord(table, layout, (row) => {
    const { point, error } = readPoint(row),
      stamp = row.cells[when] ?? "",
      time = stamp ? clock.read(stamp) : NaN;
    if (stamp && Number.isNaN(time)) {
      const remedy = `write all times in one way, as ${TIME_FORMS}`;
      throw input.refusal(`the time ${quoted(stamp)} cannot be read; ${remedy}`, row.line);
    }
    rows.ids.push(cleanId(row.cells[id] ?? ""));
    rows.stamps.push(stamp);
    rows.status.push(row.cells[status]);
    places.push(...point);
    times.push(time);
    errors.push(error);
  }, { count: () => times.length });
  const listed = packed(rows.ids, Float64Array.from(places));
  const { points, frame } = columns.isGeographic && times.length > 0
    ? await (await import("./geographic.ts")).toLocalFrame(listed, input, given)
    : { points: listed, frame: undefined };
  // Another program's status has other words.
  const isOurs = rows.status.some((word) => word === "located" || word === "ambiguous");
  const { ids, dim, coordinates } = points,
    [time, error] = [times, errors].map((own) => Float64Array.from(own));
  const path = {
    ids,
    dim,
    coordinates,
    time,
    stamps: rows.stamps,
    error,
    ...isOurs && { status: rows.status },
  };
  return { path, frame, perSecond };
}
