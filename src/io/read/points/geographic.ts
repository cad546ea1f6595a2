import type { GeoFrame, Points } from "../../../network/types.ts";
import { frameAround, MEAN_RADIUS } from "../../geo.ts";
import { Numbers } from "../cells/numbers.ts";
import { type Input, quoted } from "../input.ts";
import type { Row } from "../rows/table.ts";

const PART = String.raw`(\d+(?:[.,]\d+)?)`;
/** Degrees with a sign or a hemisphere, and perhaps minutes and seconds: 46°04'12.5"N. */
const SEXAGESIMAL = new RegExp(
  String
    .raw`^([NSEW+−-]?) ?${PART}(?:[°º:\s] ?(?:${PART}(?:['′’:\s] ?(?:${PART}(?:["″”]|'')?)?)?)?)? ?([NSEW]?)$`,
  "i",
);
const AXES = [
  { name: "latitude", hemispheres: "NS", limit: 90 },
  { name: "longitude", hemispheres: "EW", limit: 360 },
];
/** Approximations smaller than these, in metres and as a share of a distance, go unmentioned. */
const NOTED_DROP = 0.001;
const NOTED_STRETCH = 1e-6;

/** Returns a function from a row to its latitude and longitude: both NaN, or neither. */
export function angleReader(input: Input, axes: number[]) {
  // No angle reaches a thousand, so a comma in one is a decimal mark.
  const read = (cell: string, axis: number, line: number) => {
    const { name, hemispheres, limit } = AXES[axis];
    const value = sexagesimal(cell, hemispheres) ??
      new Numbers(input, undefined, "", cell.includes(",") ? "," : ".").read(cell, name, line);
    if (!(Math.abs(value) > limit)) return value;
    throw input.refusal(
      `the ${name} ${quoted(cell)} is beyond ${limit}°; ` +
        "check that lat and lon are not swapped, and head grid coordinates x and y",
      line,
    );
  };
  return ({ cells, line }: Row): number[] => {
    const angles = [0, 1].map((axis) => read(cells[axes[axis]] ?? "", axis, line));
    if (Number.isNaN(angles[0]) === Number.isNaN(angles[1])) return angles;
    const given = quoted(cells[axes[Number.isNaN(angles[0]) ? 1 : 0]]);
    throw input.refusal(`${given} is half a position; give both lat and lon, or neither`, line);
  };
}

function sexagesimal(cell: string, hemispheres: string): number | undefined {
  const match = cell.length < 50 && SEXAGESIMAL.exec(cell);
  if (!match || (match[1] && match[5])) return undefined;
  const side = (match[1] || match[5]).toUpperCase();
  const [degrees, minutes, seconds] = match.slice(2, 5)
    .map((part = "0") => Number(part.replace(",", ".")));
  if (minutes >= 60 || seconds >= 60 || !`${hemispheres}+−-`.includes(side)) return undefined;
  return (/[SW−-]/.test(side) ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

/** Moves geographic points into `given`, or into a new frame around them. */
export async function toLocalFrame(
  geographic: Points,
  input: Input,
  given?: GeoFrame,
): Promise<{ points: Points; frame: GeoFrame }> {
  if (given) return { points: given.toLocal(geographic), frame: given };
  const { dim, coordinates } = geographic;
  if (coordinates.every((value, k) => k % dim > 0 || Number.isNaN(value))) {
    throw input.refusal("no point has a latitude and longitude; give some, or head it id,x,y,z");
  }
  const frame = await frameAround(geographic);
  const points = frame.toLocal(geographic);
  noteCurvature(points, input);
  return { points, frame };
}

/** How far the points lie from the frame's centre, and that in words. */
function reachOf({ ids, dim, coordinates }: Points): { radius: number; reach: string } {
  const radii = ids.map((_, k) => Math.hypot(coordinates[k * dim], coordinates[k * dim + 1]));
  const radius = radii.reduce((most, value) => value > most ? value : most, 0);
  return {
    radius,
    reach: `the points reach ${(radius / 1000).toPrecision(3)} km from their centre`,
  };
}

function noteCurvature(local: Points, input: Input): void {
  const { dim, coordinates, sigma } = local;
  const { radius, reach } = reachOf(local);
  const stretch = (radius / MEAN_RADIUS) ** 2 / 6;
  if (dim === 2 && stretch > NOTED_STRETCH) {
    const share = `${Math.round(stretch * 1e6)} parts per million`;
    input.note("curvature", `${reach}, so a flat map stretches distances by up to ${share}`);
  }
  // An uncertain altitude with no place on the map is a prior on the local z, from which the Earth falls away.
  const drop = radius ** 2 / (2 * MEAN_RADIUS);
  if (
    dim === 3 && drop > NOTED_DROP &&
    sigma?.some((value, k) => value > 0 && Number.isNaN(coordinates[3 * k]))
  ) {
    input.note(
      "curvature",
      `${reach}, so an altitude with a sigma and no lat and lon is off by up to ${
        drop.toPrecision(2)
      } m`,
    );
  }
}
