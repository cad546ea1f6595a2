/** A saved site becomes the options that it stands for, where no others override it. */

import { InputError } from "../errors.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { median, norm } from "../linalg/vector.ts";
import { someNames } from "../network/build.ts";
import { pickReadings, type Taken } from "../network/readings.ts";
import type { Site, SiteStation } from "../network/site.ts";
import type { KindName, Points, Ranges } from "../network/types.ts";
import type { RunOptions } from "../options.ts";
import { errorModesOf } from "./error_modes.ts";

/** With all stations as `anchors`, and of the site only what counts. A second call changes nothing. */
export function withSite<Options extends RunOptions>(options: Options): Options & RunOptions {
  const { site: saved, anchors: listed } = options;
  if (!saved) {
    return listed?.error
      ? { ...options, errorModes: options.errorModes ?? errorModesOf(listed) }
      : options;
  }
  const site = withListed(notOverridden(saved, options), listed);
  const anchors = anchorsOf(site, listed), { speed = site.speed } = options;
  const law = site.pathLoss && [site.pathLoss.level, site.pathLoss.exponent] as const;
  const { pathLoss = law } = options;
  return { ...options, site, anchors, speed, pathLoss, errorModes: errorModesOf(anchors, site) };
}

/** `--offset auto` is for a tag with a delay of its own, and so leaves the stations theirs. */
function notOverridden(saved: Site, { offset, scale, speed, pathLoss }: RunOptions): Site {
  const site = { ...saved }, gone = new Set<string>();
  const drop = (fields: (keyof Site)[], modes: string[]): void => {
    for (const name of fields) delete site[name];
    for (const name of modes) gone.add(name);
  };
  if (offset !== undefined) {
    drop(["offset", "tagOffset", "tagOffsetError"], ["offset", "tagOffset"]);
  }
  if (scale !== undefined || (speed ?? saved.speed) !== saved.speed) {
    drop(scale === undefined ? ["scale", "speed"] : ["scale"], ["scale"]);
  }
  const law = [saved.pathLoss?.level, saved.pathLoss?.exponent];
  if (pathLoss?.some((value, k) => value !== law[k])) drop(["pathLoss"], ["level", "exponent"]);
  const keepsOwn = offset === undefined || offset === "auto";
  if (!keepsOwn) {
    site.stations = site.stations.map(({ offset: _, offsetError: __, ...station }) => station);
  }
  return withModes(site, (key) => !gone.has(key) && (keepsOwn || !key.startsWith("offset/")));
}

function withModes(site: Site, isKept: (key: string) => boolean): Site {
  const modes = Object.entries(site.modes ?? {}).filter(([key]) => isKept(key));
  return { ...site, modes: Object.fromEntries(modes) };
}

/** The anchors' places and offsets replace the site's. A new one has an offset like the others'. */
function withListed(site: Site, listed: Points | undefined): Site {
  if (!listed?.ids.length) return site;
  if (listed.dim < site.dim) {
    throw new InputError("the site is 3D and the anchors have no z; add a z column");
  }
  const stations = new Map(site.stations.map((station) => [station.id, station]));
  const usual = usualOffset(site.stations), replaced = new Set<string>();
  listed.ids.forEach((id, k) => {
    const [x, y, z] = listed.coordinates.subarray(k * listed.dim, k * listed.dim + site.dim);
    const station = { ...stations.get(id) ?? usual } as SiteStation, offset = listed.offset?.[k];
    if (station.x !== x || station.y !== y || station.z !== z) {
      Object.assign(station, { id, x, y, z, error: listed.error?.[k] || 0 });
      for (const axis of "xyz") replaced.add(`${axis}/${id}`);
    }
    if (Number.isFinite(offset) && offset !== station.offset) {
      Object.assign(station, { offset, offsetError: 0 });
      replaced.add(`offset/${id}`);
    }
    stations.set(id, station);
  });
  return withModes({ ...site, stations: [...stations.values()] }, (key) => !replaced.has(key));
}

/** For a device whose own is not known: the others' median, and how far they lie from it. */
export function usualOffset(stations: SiteStation[]): Pick<SiteStation, "offset" | "offsetError"> {
  const known = Float64Array.from(stations.flatMap(({ offset }) => offset ?? []));
  if (known.length === 0) return {};
  const offset = median(known), gaps = known.map((own) => own - offset);
  return { offset, offsetError: norm(gaps) / Math.sqrt(Math.max(1, known.length - 1)) };
}

function anchorsOf({ stations, dim, latitude }: Site, listed?: Points): Points {
  const sigmas = new Map(listed?.sigma && listed.ids.map((id, k) => [id, listed.sigma![k]]));
  const column = (of: (station: SiteStation) => number | undefined): Float64Array | undefined =>
    stations.some(of) ? Float64Array.from(stations, (station) => of(station) ?? NaN) : undefined;
  return {
    ids: stations.map(({ id }) => id),
    dim,
    coordinates: Float64Array.from(stations.flatMap(({ x, y, z }) => [x, y, z!].slice(0, dim))),
    sigma: column(({ id }) => sigmas.get(id) ?? 0),
    offset: column(({ offset }) => offset),
    error: column(({ error }) => error),
    latitude,
  };
}

export function checkSiteKind(site: Site | undefined, kind: KindName = "distance"): void {
  if (!site || site.kind === kind) return;
  const [saved, read] = [site.kind, kind].map((name) => kindOf({ kind: name }).words.name);
  throw new InputError(
    `the site was made from ${saved}, and these readings are ${read}; check --kind, or give the ` +
      "stations' places as --anchors",
  );
}

export function siteMismatch({ stations }: Site, ids: string[]): InputError {
  const some = (all: string[]): string => someNames(all, [...all.keys()], 3);
  return new InputError(
    `no station of the site (${some(stations.map(({ id }) => id))}) is among the ids of the ` +
      `readings (${some(ids)}); check that this is the site where they were taken`,
  );
}

/** Without the readings of the stations that the site lacks, whose offsets nobody knows. */
export function withinSite<R extends Taken>(readings: R, site: Site, warnings: string[]): R {
  const { ids, to, reference = to } = readings, isStranger = strangersTo(site, readings);
  const strangers = indicesWhere(ids.length, (node) => isStranger[node]);
  if (strangers.length === 0) return readings;
  warnings.push(strangersNote(someNames(ids, strangers)));
  const isKept = (e: number): boolean => !isStranger[to[e]] && !isStranger[reference[e]];
  return pickReadings(readings, indicesWhere(to.length, isKept));
}

/** Where tags read stations: those that only stand in the stations' column, and never beside one. */
function strangersTo(site: Site, { ids, from, to, reference }: Ranges): Uint8Array {
  const known = new Set(site.stations.map(({ id }) => id));
  const isKnown = Uint8Array.from(ids, (id) => Number(known.has(id)));
  if (!isKnown.includes(1)) throw siteMismatch(site, ids);
  const strangers = new Uint8Array(ids.length);
  for (const list of [to, reference ?? []]) {
    for (const node of list) strangers[node] = 1 - isKnown[node];
  }
  from.forEach((node, e) => {
    strangers[node] = 0;
    if (isKnown[node]) strangers[to[e]] = 0;
  });
  // In a mesh the columns say nothing of who is a station.
  const sends = new Set(from), isStar = !to.some((node) => sends.has(node) && !isKnown[node]);
  return isStar ? strangers : strangers.fill(0);
}

export function strangersNote(names: string): string {
  return `the site lacks ${names}, whose readings are left out; to use them, give the place in ` +
    "--anchors beside --site";
}
