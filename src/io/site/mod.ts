/** The site file: a `Site` as JSON, with its places in the user's own coordinates. */

import { InputError } from "../../errors.ts";
import type { Site, SiteStation } from "../../network/site.ts";
import type { GeoFrame, Points } from "../../network/types.ts";
import { printable } from "../cell.ts";
import { turnedOver } from "../depth.ts";
import type { Content } from "../write/atomic.ts";
import { faultOfSite } from "./check.ts";

const FORMAT = "sfsdp site";
/** Raised only when a field changes its meaning or goes; new fields may come without it. */
const FORMAT_VERSION = 1;
/** Of errors and modes. Modes that nearly cancel need more digits than an error would. */
const DIGITS = 7;

export interface SiteFile {
  site: Site;
  /** Present where the file has latitudes and longitudes, or depths. */
  frame?: GeoFrame;
  depth?: true;
}

function axesOf(isGeographic: boolean, isDepth: boolean): string[] {
  const [x, y, z] = isGeographic ? ["lat", "lon", "alt"] : ["x", "y", "z"];
  return [x, y, isDepth ? "depth" : z];
}

/** `isDepth` turns the third axis over. */
function pointsOf({ dim, stations }: Site, axes: string[], isDepth: boolean): Points {
  const places = stations.flatMap((station) =>
    axes.slice(0, dim).map((axis) => station[axis as "x"])
  );
  return turned(
    { ids: stations.map(({ id }) => id), dim, coordinates: Float64Array.from(places) },
    isDepth,
  );
}

function turned(points: Points, isDepth: boolean): Points {
  return isDepth ? turnedOver(points) : points;
}

function placed(stations: SiteStation[], { dim, coordinates }: Points, axes: string[]) {
  return stations.map(({ id, error, offset, offsetError }, k) => {
    const place = axes.slice(0, dim).map((axis, j) => [axis, coordinates[dim * k + j]]);
    const rest = Object.entries({ error, offset, offsetError }).filter(([, v]) => v !== undefined);
    return Object.fromEntries([["id", id], ...place, ...rest]) as SiteStation;
  });
}

/** A station or a list of modes on each line. */
export function formatSite(
  site: Site,
  { frame, depth = false }: { frame?: GeoFrame; depth?: boolean },
): Content {
  const { stations, modes = {}, latitude: _, ...shared } = site;
  const local = pointsOf(site, ["x", "y", "z"], false);
  const points = turned(frame?.toGeographic(local) ?? local, depth);
  const line = ([key, value]: [string, unknown]): string =>
    `${JSON.stringify(key)}: ${JSON.stringify(value)}`;
  const block = (lines: string[]): string => lines.map((own) => `\n  ${own}`).join(",");
  const rounded = (value: number): number => Number(value.toPrecision(DIGITS));
  const head = Object.entries({ format: FORMAT, formatVersion: FORMAT_VERSION, ...shared });
  const rows = placed(stations, points, axesOf(!!frame, depth)).map((own) => JSON.stringify(own));
  return [
    `{\n${head.filter(([, value]) => value !== undefined).map(line).join(",\n")},\n`,
    `"stations": [${block(rows)}\n],\n`,
    `"modes": {${
      block(Object.entries(modes).map(([key, list]) => line([key, list.map(rounded)])))
    }\n}\n}\n`,
  ];
}

export async function parseSite(bytes: Uint8Array, name: string): Promise<SiteFile> {
  const refusal = (cause: string): InputError => new InputError(`${name}: ${cause}`);
  const damage = (fault: string): InputError =>
    refusal(`this site is damaged: ${fault}; restore it, or save it again with --save-site`);
  const text = new TextDecoder().decode(bytes);
  let file;
  try {
    file = JSON.parse(text);
  } catch {
    if (text.slice(0, 100).includes(FORMAT)) throw damage("its JSON is cut short or not valid");
  }
  if (file?.format !== FORMAT) {
    throw refusal("it is no site; --save-site writes one, and a list of places goes to --anchors");
  }
  const { format: _, formatVersion: version, ...saved } = file;
  if (!Number.isInteger(version) || version < 1) throw damage("it has no valid formatVersion");
  if (version > FORMAT_VERSION) {
    throw refusal(
      `a newer sfsdp wrote this site, in format version ${
        printable(String(version))
      }, and this one ` +
        `reads up to version ${FORMAT_VERSION}; upgrade sfsdp, or save the site again`,
    );
  }
  const [isGeographic, isDepth] = ["lat", "depth"].map((axis) =>
    saved.stations?.[0]?.[axis] !== undefined
  );
  const axes = axesOf(isGeographic, isDepth), fault = faultOfSite(saved, axes);
  if (fault) throw damage(fault);
  const given = pointsOf(saved, axes, isDepth);
  if (isGeographic && saved.stations.some(({ lat }: { lat: number }) => Math.abs(lat) > 90)) {
    throw damage("a latitude is beyond 90°");
  }
  const frame = isGeographic ? await (await import("../geo.ts")).frameAround(given) : undefined;
  const points = frame?.toLocal(given) ?? given, { latitude } = points;
  const stations = placed(saved.stations, points, ["x", "y", "z"]);
  return {
    site: { ...saved, stations, ...latitude !== undefined && { latitude } },
    ...frame && { frame },
    ...isDepth && saved.dim === 3 && { depth: true },
  };
}
