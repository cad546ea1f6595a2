import type { Points } from "../../network/types.ts";
import type { GeoFrame } from "../geo.ts";
import { Input } from "./input.ts";
import { knownLayout, plainLayout } from "./layout.ts";
import type { Lines } from "./lines.ts";
import { withTable } from "./open_table.ts";
import { isPointHeader, namedPointColumns, positionalPointColumns } from "./point_columns.ts";
import { readPointList } from "./point_list.ts";
import type { Rows, Subject, Table } from "./table.ts";

export interface ReadPointsOptions {
  /** Keeps empty coordinates, as NaN. Otherwise a point with none is left out. */
  partial?: boolean;
  /** Where latitudes and longitudes go. Default: a new frame around these points. */
  frame?: GeoFrame;
}

const PDB_RECORD = /^(HEADER {4}|TITLE {5}|COMPND |REMARK |CRYST1 |MODEL {2}|ATOM {2}|HETATM)/;

const POINTS: Subject = {
  title: /anchor|node|point|position|truth|coord|feature|station/i,
  isHeader: isPointHeader,
  special: moleculeRows,
};

/**
 * Reads named points from a table, JSON, GeoJSON, XYZ or PDB. Latitude and longitude come back
 * as metres in `frame`.
 */
export async function readPoints(
  source: string | Uint8Array,
  options: ReadPointsOptions = {},
): Promise<{ points: Points; notes: string[]; frame?: GeoFrame }> {
  const input = new Input(source);
  const read = (table: Table) => readTable(table, options);
  return { ...await withTable(source, input, {}, POINTS, read), notes: input.notes };
}

async function readTable(table: Table, { partial = false, frame }: ReadPointsOptions) {
  const known = knownLayout(table, isPointHeader);
  const layout = known ?? plainLayout(table);
  const columns = known
    ? namedPointColumns(table, known, frame !== undefined)
    : positionalPointColumns(table, layout);
  if (frame && !columns.isGeographic) {
    throw table.input.refusal(
      "it has x and y, but the anchors have latitude and longitude; give it as id,lat,lon[,alt]",
      layout.header?.line,
    );
  }
  const points = await readPointList(table, layout, columns, partial);
  if (!columns.isGeographic) return { points };
  return (await import("./geographic.ts")).toLocalFrame(points, table.input, frame);
}

/** XYZ opens with a count on a line of its own, and PDB with one of its record names. */
async function moleculeRows(lines: Lines, input: Input): Promise<Rows | undefined> {
  const first = await lines.next();
  if (!first) return undefined;
  lines.putBack([first]);
  if (/^\s*\d+\s*$/.test(first.text)) return (await import("./molecules.ts")).xyzRows(lines, input);
  const isPdb = PDB_RECORD.test(first.text) && !isPointHeader(first.text.split(/\s+/));
  if (isPdb) return (await import("./molecules.ts")).pdbRows(lines, input);
}
