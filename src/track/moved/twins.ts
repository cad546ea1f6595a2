/** An anchor that has moved is fitted as a second station from then on, and printed as one again. */

import { gapBetween } from "../../linalg/vector.ts";
import { keyOf, partsOf } from "../../model/variables.ts";
import type { Network } from "../../network/network.ts";
import type { Site } from "../../network/site.ts";
import type { Dim, Lengths, Log } from "../../network/types.ts";
import type { RunOptions } from "../../options.ts";
import type { Move, Report, Solution } from "../../result.ts";
import type { Stand } from "./stands.ts";
import { moveOf, moveWarning, warningsOfMistyped } from "./words.ts";

/** With the readings of each stand given to its twin. */
export function splitLog(log: Log & Lengths, stands: Stand[]): Log & Lengths {
  const { time, conversion = {} } = log, ids = [...log.ids, ...stands.map(({ twin }) => twin)];
  const split = (ends: Int32Array): Int32Array => {
    const own = ends.slice();
    stands.forEach(({ id, since }, k) => {
      const node = ids.indexOf(id), twin = log.ids.length + k;
      ends.forEach((end, e) => end === node && time[e] >= time[since] && (own[e] = twin));
    });
    return own;
  };
  const delays = conversion.delays && new Map(conversion.delays);
  for (const { id, twin } of stands) if (delays?.has(id)) delays.set(twin, delays.get(id)!);
  return {
    ...log,
    ids,
    from: split(log.from),
    to: split(log.to),
    reference: log.reference && split(log.reference),
    conversion: { ...conversion, delays },
  };
}

/** A twin is an anchor whose place is as uncertain as its move is long. It has the same offset. */
export function withTwins(options: RunOptions, stands: Stand[]): RunOptions {
  const { ids, coordinates, sigma, error, dim: given, latitude, wereLevel } = options.anchors!;
  const dim = stands[0].place.length as Dim, none = Array<number>(ids.length).fill(0);
  const places = ids.flatMap((_, k) =>
    [0, 1, 2].slice(0, dim).map((axis) => axis < given ? coordinates[given * k + axis] : NaN)
  );
  const anchors = {
    ids: [...ids, ...stands.map(({ twin }) => twin)],
    dim,
    coordinates: Float64Array.from([...places, ...stands.flatMap(({ place }) => place)]),
    sigma: Float64Array.from([...sigma ?? none, ...stands.map(({ by }) => by)]),
    error: error && Float64Array.from([...error, ...stands.map(() => NaN)]),
    latitude,
    wereLevel,
  };
  const errorModes = options.errorModes && { ...options.errorModes };
  const site = options.site && { ...options.site, stations: [...options.site.stations] };
  for (const { id, twin } of stands) {
    const mode = errorModes?.[keyOf("offset", id)];
    if (mode) errorModes[keyOf("offset", twin)] = mode;
    site?.stations.push({ ...site.stations.find((station) => station.id === id)!, id: twin });
  }
  return { ...options, anchors, errorModes, site };
}

/** In the lengths of its move: an anchor this near to another's place has taken it. */
const ONE_PLACE = 0.2;

/** Tells of each move, by where the fit has put the twin, and no longer of the twins. */
export function reportMoves(
  { ids, dim, coordinates, report }: Solution,
  network: Network,
  stands: Stand[],
  momentOf: (reading: number) => Pick<Move, "since" | "stamp">,
  { spelling }: RunOptions,
): void {
  const placeOf = (id: string): number[] => {
    const node = ids.indexOf(id);
    return [...coordinates.subarray(dim * node, dim * node + dim)];
  };
  const moves = stands.map(({ id, twin, since }, k) => {
    const before = placeOf(stands[k - 1]?.id === id ? stands[k - 1].twin : id);
    return moveOf(id, before, placeOf(twin), momentOf(since), spelling);
  });
  const moved = moves.filter((_, k) => !stands[k].isMistyped).sort((a, b) => a.since - b.since);
  report.moved = moved;
  const isAt = (id: string, other: string): boolean => {
    const { twin, by } = stands.find((stand) => stand.id === id)!;
    return gapBetween(placeOf(twin), placeOf(other)) < ONE_PLACE * by;
  };
  const areSwapped = (a: string, b: string): boolean => isAt(a, b) && isAt(b, a);
  const mistyped = moves.filter((_, k) => stands[k].isMistyped);
  report.warnings.unshift(
    ...warningsOfMistyped(mistyped, areSwapped, network, spelling),
    ...moved.map((move) => moveWarning(move, spelling)),
  );
  report.nodes.anchor -= stands.length;
  const latest = latestTwins(stands);
  const renamed = (each: NonNullable<Report["offsets"]>[number]) =>
    isOutdated(each.id, stands) ? [] : [{ ...each, id: latest.get(each.id) ?? each.id }];
  if (report.offsets) report.offsets = report.offsets.flatMap(renamed);
}

/** By its twin's id, each anchor's own at its last place. */
function latestTwins(stands: Stand[]): Map<string, string> {
  const last = new Map(stands.map(({ id, twin }) => [id, twin]));
  return new Map([...last].map(([id, twin]) => [twin, id]));
}

/** Whether a station is an anchor at a place that it has left. */
export function isOutdated(station: string, stands: Stand[]): boolean {
  return stands.some(({ id, twin }) => id === station || twin === station) &&
    !latestTwins(stands).has(station);
}

/** For a site that has none of the outdated stations. */
export function withOwnIds(site: Site, stands: Stand[]): Site {
  const latest = latestTwins(stands), own = (id: string): string => latest.get(id) ?? id;
  const modes = Object.entries(site.modes!).map(([key, list]) => {
    const [part, id] = partsOf(key);
    return [latest.has(id) && key.includes("/") ? keyOf(part, own(id)) : key, list];
  });
  const stations = site.stations.map((station) => ({ ...station, id: own(station.id) }));
  return { ...site, stations, modes: Object.fromEntries(modes) };
}
