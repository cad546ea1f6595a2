import { InputError } from "../../errors.ts";
import type { Solution } from "../../result.ts";
import type { SdpProblem } from "../../sdp/problem.ts";
import { printable } from "../cell.ts";
import { downward } from "../depth.ts";
import type { GeoFrame } from "../geo.ts";
import type { Content } from "./atomic.ts";
import { CARTESIAN_AXES, GEOGRAPHIC_AXES, positionsCsv } from "./csv.ts";
import { extensionOf } from "./target.ts";

export { formatPoints, formatRanges, formatResiduals } from "./csv.ts";

const POSITIONS_FORMATS = ["csv", "json", "mat", "xyz", "geojson"] as const;
export type PositionsFormat = typeof POSITIONS_FORMATS[number];

/** By extension. A name without one, such as "-" or a pipe's, gets CSV. */
export function positionsFormat(path: string, geographic: boolean): PositionsFormat {
  const extension = extensionOf(path);
  if (extension === "" || extension === ".txt") return "csv";
  const format = POSITIONS_FORMATS.find((name) => `.${name}` === extension);
  const refusal = (why: string) => new InputError(`cannot write ${printable(path)}: ${why}`);
  if (!format) {
    throw refusal("its extension is not known; use .csv, .json, .mat, .xyz or .geojson");
  }
  if (format === "geojson" && !geographic) {
    throw refusal("GeoJSON needs a place on Earth; give --anchors as id,lat,lon, or use .json");
  }
  if (format === "xyz" && geographic) {
    throw refusal("XYZ cannot hold latitude and longitude; use .csv, .json or .geojson");
  }
  return format;
}

/**
 * With a frame, latitude, longitude and altitude stand for x, y and z. With `depth`, a depth stands
 * for the third, but not in XYZ and GeoJSON: they cannot name an axis, and theirs points up.
 */
export async function formatPositions(
  solution: Solution,
  format: PositionsFormat,
  frame?: GeoFrame,
  depth = false,
): Promise<Content> {
  const axes = (frame ? GEOGRAPHIC_AXES : CARTESIAN_AXES).slice(0, solution.dim);
  const placed = frame
    ? { ...solution, coordinates: frame.toGeographic(solution).coordinates }
    : solution;
  const isDownward = depth && solution.dim === 3 && format !== "xyz" && format !== "geojson";
  if (isDownward) axes[2] = "depth";
  const shown = isDownward ? downward(placed) : placed;
  switch (format) {
    case "csv":
      return positionsCsv(shown, axes);
    case "json":
      return (await import("./json.ts")).positionsJson(shown, axes);
    case "geojson":
      return (await import("./json.ts")).positionsGeoJson(shown);
    case "xyz":
      return (await import("./xyz.ts")).positionsXyz(shown);
    case "mat":
      return (await import("../mat/positions.ts")).positionsMat(shown, axes);
  }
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
