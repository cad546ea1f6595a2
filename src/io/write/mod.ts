import { InputError } from "../../errors.ts";
import type { GeoFrame } from "../../network/types.ts";
import type { Solution, Track } from "../../result.ts";
import type { SdpProblem } from "../../sdp/problem.ts";
import { printable } from "../cell.ts";
import { downward } from "../depth.ts";
import type { Content } from "./atomic.ts";
import { CARTESIAN_AXES, GEOGRAPHIC_AXES, positionsCsv, type PositionTable } from "./csv.ts";
import type { PositionsFormat } from "./formats.ts";
import { extensionOf } from "./target.ts";

export { formatPoints, formatRanges, formatReadings, formatResiduals } from "./csv.ts";

/** How the user wants positions shown. */
export interface Style {
  /** With it, latitude, longitude and altitude stand for x, y and z. */
  frame?: GeoFrame;
  /** Whether a depth stands for the third. */
  depth?: boolean;
  /** The decimals of lengths in CSV. */
  digits?: number;
}

/** The others have no depth: they cannot name an axis, and theirs points up. */
const WITH_DEPTH: PositionsFormat[] = ["csv", "json", "jsonl", "mat"];

export function asShown<Table extends PositionTable>(
  table: Table,
  { frame, depth }: Style,
  format: PositionsFormat = "csv",
): { shown: Table; axes: string[] } {
  const isDownward = !!depth && table.dim === 3 && WITH_DEPTH.includes(format);
  const placed = frame ? inFrame(table, frame) : table;
  return {
    shown: isDownward ? downward(placed) : placed,
    axes: axisNames(table.dim, frame, isDownward),
  };
}

/** The format is one that `positionsFormat` has found fit. */
export async function formatPositions(
  solution: Solution | Track,
  format: PositionsFormat,
  style: Style = {},
): Promise<Content> {
  const { shown, axes } = asShown(solution, style, format);
  switch (format) {
    case "csv":
      return positionsCsv(shown, axes, style.digits);
    case "json":
      return (await import("./json.ts")).positionsJson(shown, axes);
    case "jsonl":
      return (await import("./json.ts")).positionsJsonLines(shown, axes);
    case "geojson":
      return (await import("./json.ts")).positionsGeoJson(shown);
    case "gpx":
      return (await import("./gpx.ts")).positionsGpx(shown);
    case "xyz":
      return (await import("./xyz.ts")).positionsXyz(shown);
    case "dxf":
      return (await import("./dxf.ts")).positionsDxf(shown);
    case "mat":
      return (await import("../mat/positions.ts")).positionsMat(shown, axes);
  }
}

function inFrame<Table extends PositionTable>(table: Table, frame: GeoFrame): Table {
  const placed = (coordinates: Float64Array) =>
    frame.toGeographic({ ...table, coordinates }).coordinates;
  const { coordinates, alternative } = table;
  return {
    ...table,
    coordinates: placed(coordinates),
    ...alternative && { alternative: placed(alternative) },
  };
}

function axisNames(dim: number, frame: GeoFrame | undefined, isDownward: boolean): string[] {
  const axes = (frame ? GEOGRAPHIC_AXES : CARTESIAN_AXES).slice(0, dim);
  return isDownward ? axes.with(2, "depth") : axes;
}

/** By extension; throws InputError, so it also serves to check a name before any work. */
export function relaxationFormat(path: string): "sdpa" | "sedumi" {
  const extension = extensionOf(path);
  if (extension === ".mat") return "sedumi";
  if (extension === ".dat-s" || extension === "") return "sdpa";
  throw new InputError(
    `cannot export the relaxation to ${printable(path)}: its extension is not known; ` +
      "use .dat-s for SDPA or .mat for SeDuMi",
  );
}

export async function formatRelaxation(problem: SdpProblem, path: string): Promise<Content> {
  return relaxationFormat(path) === "sedumi"
    ? (await import("../mat/sedumi.ts")).formatSedumi(problem)
    : (await import("../sdpa.ts")).formatSdpa(problem);
}
