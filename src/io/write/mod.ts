import { InputError } from "../../errors.ts";
import type { GeoFrame } from "../../network/types.ts";
import type { Solution, Track } from "../../result.ts";
import type { SdpProblem } from "../../sdp/problem.ts";
import { printable } from "../cell.ts";
import { downward } from "../depth.ts";
import type { Content } from "./atomic.ts";
import { CARTESIAN_AXES, GEOGRAPHIC_AXES, positionsCsv, type PositionTable } from "./csv.ts";
import { extensionOf } from "./target.ts";

export { formatPoints, formatRanges, formatReadings, formatResiduals } from "./csv.ts";

const POSITIONS_FORMATS = ["csv", "json", "mat", "xyz", "geojson", "dxf"] as const;
export type PositionsFormat = typeof POSITIONS_FORMATS[number];

const TRACK_FORMATS = ["csv", "json", "geojson"] as const;
export type TrackFormat = typeof TRACK_FORMATS[number];
const TRACK_REMEDY = "use .csv, .json or .geojson";

/** By extension. A name without one, such as "-" or a pipe's, gets CSV. */
export function positionsFormat(path: string, geographic: boolean): PositionsFormat {
  const extension = extensionOf(path);
  if (extension === "" || extension === ".txt") return "csv";
  const format = POSITIONS_FORMATS.find((name) => `.${name}` === extension);
  const refusal = (why: string) => new InputError(`cannot write ${printable(path)}: ${why}`);
  if (!format) {
    throw refusal("its extension is not known; use .csv, .json, .mat, .xyz, .dxf or .geojson");
  }
  if (format === "geojson" && !geographic) {
    throw refusal("GeoJSON needs a place on Earth; give --anchors as id,lat,lon, or use .json");
  }
  if ((format === "xyz" || format === "dxf") && geographic) {
    const name = format.toUpperCase();
    throw refusal(`${name} cannot hold latitude and longitude; use .csv, .json or .geojson`);
  }
  return format;
}

/** As `positionsFormat`, among the formats that have a place for times. */
export function trackFormat(path: string, geographic: boolean): TrackFormat {
  const extension = extensionOf(path);
  if (["", ".txt", ...TRACK_FORMATS.map((name) => `.${name}`)].includes(extension)) {
    return positionsFormat(path, geographic) as TrackFormat;
  }
  const why = POSITIONS_FORMATS.some((name) => `.${name}` === extension)
    ? `${extension} has no place for a track's times`
    : "its extension is not known";
  throw new InputError(`cannot write ${printable(path)}: ${why}; ${TRACK_REMEDY}`);
}

/** How the user wants positions shown. */
export interface Style {
  /** With it, latitude, longitude and altitude stand for x, y and z. */
  frame?: GeoFrame;
  /** Whether a depth stands for the third. */
  depth?: boolean;
  /** The decimals of lengths in CSV. */
  digits?: number;
}

/** XYZ, DXF and GeoJSON have no depth: they cannot name an axis, and theirs points up. */
export function asShown(
  solution: Solution,
  { frame, depth }: Style,
  format: PositionsFormat = "csv",
): { shown: Solution; axes: string[] } {
  const { alternative: coordinates } = solution;
  const isDownward = !!depth && solution.dim === 3 && ["csv", "json", "mat"].includes(format);
  const placed = frame && coordinates
    ? {
      ...inFrame(solution, frame),
      alternative: frame.toGeographic({ ...solution, coordinates }).coordinates,
    }
    : inFrame(solution, frame);
  return {
    shown: isDownward ? downward(placed) : placed,
    axes: axisNames(solution.dim, frame, isDownward),
  };
}

export async function formatPositions(
  solution: Solution | Track,
  format: PositionsFormat,
  style: Style = {},
): Promise<Content> {
  if ("time" in solution && !TRACK_FORMATS.some((name) => name === format)) {
    throw new InputError(`.${format} has no place for a track's times; ${TRACK_REMEDY}`);
  }
  const { shown, axes } = asShown(solution, style, format);
  switch (format) {
    case "csv":
      return positionsCsv(shown, axes, style.digits);
    case "json":
      return (await import("./json.ts")).positionsJson(shown, axes);
    case "geojson":
      return (await import("./json.ts")).positionsGeoJson(shown);
    case "xyz":
      return (await import("./xyz.ts")).positionsXyz(shown);
    case "dxf":
      return (await import("./dxf.ts")).positionsDxf(shown);
    case "mat":
      return (await import("../mat/positions.ts")).positionsMat(shown, axes);
  }
}

/** The CSV of a few fixes, for output that grows as a log does. Each line ends in a newline. */
export function trackRows(
  track: PositionTable & Pick<Track, "stamps">,
  { frame, depth, digits }: Style = {},
): { header: string; rows: string } {
  const placed = inFrame(track, frame);
  const isDownward = !!depth && track.dim === 3;
  const coordinates = placed.coordinates.map((x, k) => isDownward && k % 3 === 2 ? 0 - x : x);
  const axes = axisNames(track.dim, frame, isDownward);
  const [header, ...rows] = positionsCsv({ ...placed, coordinates }, axes, digits);
  return { header, rows: rows.join("") };
}

function inFrame<T extends PositionTable>(rows: T, frame?: GeoFrame): T {
  return frame ? { ...rows, coordinates: frame.toGeographic(rows).coordinates } : rows;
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
