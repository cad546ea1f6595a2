import type { GeoFrame, Points } from "../../../network/types.ts";
import { solidOrFlat } from "../../depth.ts";
import { Input } from "../input.ts";
import { knownLayout, plainLayout } from "../rows/layout.ts";
import { eachPart, type Opening } from "../rows/open_table.ts";
import type { Subject, Table } from "../rows/table.ts";
import { moleculeRows } from "./molecules.ts";
import {
  heightsLayout,
  isBareHeightHeader,
  isPointHeader,
  namedPointColumns,
  positionalPointColumns,
} from "./point_columns.ts";
import { readPointList } from "./point_list.ts";

export interface ReadPointsOptions {
  /** Keeps empty coordinates, as NaN. Otherwise a point with none is left out. */
  partial?: boolean;
  /** Where latitudes and longitudes go. Default: a new frame around these points. */
  frame?: GeoFrame;
  /**
   * Whether a depth column counts. Default: where the depths differ, since equal ones are a remark
   * on a flat network.
   */
  depth?: boolean;
  /** False passes over the columns sigma, offset and error, which only anchors have a use for. */
  sigma?: boolean;
  /** Passes over the rows that an earlier run has marked as ambiguous. */
  areAnchors?: boolean;
  /** Accepts a header with no rows, as a network with no anchors has. */
  mayBeEmpty?: boolean;
}

export interface PointsFile {
  points: Points;
  notes: string[];
  /** Present where a cell such as #N/A stands for a number. */
  warnings?: string[];
  frame?: GeoFrame;
  /** Present where z is minus the file's depth. */
  depth?: true;
}

export const POINTS: Subject = {
  title: /anchor|node|point|position|truth|coord|feature|station/i,
  isHeader: (cells, mayBeProse) => isPointHeader(cells) || isBareHeightHeader(cells, mayBeProse),
  special: moleculeRows,
};

/**
 * Reads named points from a table, JSON, GeoJSON, XYZ or PDB. Latitude and longitude come back
 * as metres in `frame`.
 */
export async function readPoints(
  source: string | Uint8Array,
  options: ReadPointsOptions = {},
): Promise<PointsFile> {
  const input = new Input(source);
  const read = async ({ table }: Opening) => readTable(await table(), options);
  const [file] = await eachPart(source, input, {}, POINTS, read);
  return { ...file, notes: input.notes };
}

async function readTable(
  table: Table,
  options: ReadPointsOptions,
): Promise<Omit<PointsFile, "notes">> {
  const { partial = false, frame, depth, sigma = true, mayBeEmpty, areAnchors } = options;
  const known = knownLayout(table, isPointHeader) ?? heightsLayout(table);
  const layout = known ?? plainLayout(table);
  const columns = known
    ? namedPointColumns(table, known, {
      geographic: frame !== undefined,
      depth: depth !== false,
      sigma,
    })
    : positionalPointColumns(table, layout);
  if (frame && !columns.isGeographic) {
    throw table.input.refusal(
      `it has ${columns.horizontal.length > 0 ? "x and y" : "only heights"}, ` +
        "but the anchors have latitude and longitude; give it as id,lat,lon[,alt]",
      layout.header?.line,
    );
  }
  const { points: listed, warnings } = await readPointList(table, layout, columns, {
    partial,
    mayBeEmpty,
    areAnchors,
  });
  const points = columns.isDepth ? solidOrFlat(listed, depth) : listed;
  const counts = columns.isDepth && points.dim === 3;
  const placed = columns.isGeographic && points.ids.length > 0
    ? await (await import("./geographic.ts")).toLocalFrame(points, table.input, frame)
    : { points };
  return { ...placed, ...counts && { depth: true }, ...warnings.length > 0 && { warnings } };
}
