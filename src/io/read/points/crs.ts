import { type Input, quoted } from "../input.ts";

/** From easting and northing to longitude and latitude. */
export type Unprojection = (place: number[]) => number[];

const WGS84 = /(^|[:/])(CRS:?84h?|WGS ?84)$/i;
/** EPSG:25832, urn:ogc:def:crs:EPSG:6.6:25832 or …/def/crs/EPSG/0/25832 */
const EPSG = /^(?:[^,]*[:/])?EPSG[:/]+(?:[\d.]+[:/])?(\d+)$/i;
const WEB_MERCATOR = [3857, 3785, 900913, 102100];
/**
 * Degrees on datums whose ellipsoid is WGS84's to a fraction of a millimetre, so that distances
 * hold: ETRS89, NAD83 (three), GDA94, GDA2020, NZGD2000, JGD2000, JGD2011, SIRGAS 2000, CGCS2000.
 */
const LIKE_WGS84 = [4258, 4269, 4617, 6318, 4283, 7844, 4167, 4612, 6668, 4674, 4490];
/** The first and last EPSG code of UTM zones. A code's last two digits are its zone. */
const UTM = [
  { first: 32601, last: 32660, datum: "WGS84", side: "" },
  { first: 32701, last: 32760, datum: "WGS84", side: " +south" },
  { first: 25828, last: 25837, datum: "ETRS89", side: "" },
  { first: 26901, last: 26923, datum: "NAD83", side: "" },
];

const unprojections = new Map<string, Unprojection>();

/**
 * What turns coordinates in the `crs` of a GeoJSON file into degrees; undefined if they are degrees
 * already. A grid is converted, not read as a plane, since its metres are not those on the ground.
 */
export async function unprojectionOf(
  crs: unknown,
  input: Input,
  line: number,
): Promise<Unprojection | undefined> {
  const name = nameOf(crs).slice(0, 200);
  const code = Number(EPSG.exec(name)?.[1]);
  if (WGS84.test(name) || code === 4326 || code === 4979) return undefined;
  if (LIKE_WGS84.includes(code)) {
    input.note("crs", `its crs is ${quoted(name)}; latitudes and longitudes stay on that datum`);
    return undefined;
  }
  const utm = UTM.find(({ first, last }) => code >= first && code <= last);
  if (!utm && !WEB_MERCATOR.includes(code)) {
    throw input.refusal(
      `its crs ${quoted(name)} is not one that can be converted; export it as WGS84 ` +
        "(EPSG:4326), or as a table of id,x,y if its coordinates are plane lengths",
      line,
    );
  }
  const datum = utm?.datum ?? "WGS84";
  input.note("crs", `converted its crs ${quoted(name)} to latitude and longitude on ${datum}`);
  const grid = utm ? `+proj=utm +zone=${code % 100}${utm.side} +datum=WGS84` : "EPSG:3857";
  if (!unprojections.has(grid)) {
    const { default: proj4 } = await import("proj4");
    const converter = proj4(grid, "EPSG:4326");
    unprojections.set(grid, (place) => converter.forward(place));
  }
  return unprojections.get(grid);
}

/** GeoJSON of 2008 has a name or a link, and its drafts had a code. */
function nameOf(crs: unknown): string {
  if (typeof crs === "string") return crs.trim();
  const { name, href, urn, code } = Object(Object(crs).properties);
  const text = [name, href, urn].find((value) => typeof value === "string");
  if (text) return text.trim();
  return typeof code === "number" || typeof code === "string" ? `EPSG:${code}` : "unnamed";
}
