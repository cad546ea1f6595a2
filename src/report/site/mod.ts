/** What a run hands on to later ones. This folder is loaded only when a site is to be saved. */

import { InputError } from "../../errors.ts";
import type { Fit } from "../../fit/fit.ts";
import { kindOf } from "../../kinds/mod.ts";
import { indicesWhere } from "../../linalg/lists.ts";
import { sum } from "../../linalg/vector.ts";
import { OWN_OFFSETS } from "../../model/bias/offsets.ts";
import { keyOf, partsOf } from "../../model/variables.ts";
import { findIds, someNames } from "../../network/build.ts";
import { allFree, degree } from "../../network/network.ts";
import type { ErrorModes, Site, SiteStation } from "../../network/site.ts";
import type { Points, Ranges } from "../../network/types.ts";
import { squareOf } from "../../prepare/error_modes.ts";
import type { Problem } from "../../prepare/prepare.ts";
import { usualOffset } from "../../prepare/site.ts";
import type { Estimates, Report, Solution } from "../../result.ts";
import type { Run } from "../../run.ts";
import type { Trust } from "../../verdict/trust.ts";
import { fewest, type InBothFrames, modesOf } from "./uncertainty.ts";
import { Learnt } from "./values.ts";

interface Work {
  problem: Problem;
  fit: Fit;
  trust: Trust;
}

/** `isStation` tells of the solution's nodes. It adds to the solution's warnings. */
export function siteOf(
  solution: Solution,
  isStation: (node: number) => boolean,
  { problem, fit, trust }: Work,
  run: Run,
): Site {
  const { report, ids, dim } = solution, { anchors, frame, site: given } = run.options;
  const { framed } = problem, learnt = new Learnt(fit, trust, problem), { estimates } = learnt;
  const sure = sureStations(solution, isStation, estimates), isSaved = new Set(sure);
  const stations = indicesWhere(framed.nodes.length, (k) => isSaved.has(framed.nodes[k]));
  const named = frame && findIds(framed.ids, frame);
  const modes = modesOf(fit, trust, learnt, { stations, named }, run);
  const places = Array.from(sure, (node) => placeOf(solution, node, modes));
  const heard = new Set(framed.ids.filter((_, k) => degree(fit.network, k) > 0));
  const all = withOffsets(places, heard, estimates, fit, run);
  const { offset, scale, speed, pathLoss } = estimates;
  const ofTags = measureEachOther(fit) ? usualOffset(all) : undefined;
  const savedIds = new Set(Array.from(sure, (node) => ids[node]));
  return withoutGaps({
    kind: fit.network.kind ?? "distance",
    dim,
    stations: all.map(withoutGaps),
    offset: offset || undefined,
    tagOffset: ofTags?.offset ?? given?.tagOffset,
    tagOffsetError: ofTags?.offsetError ?? given?.tagOffsetError,
    scale: scale === 1 ? undefined : scale!,
    speed: speed!,
    pathLoss: pathLoss ? { level: pathLoss.level, exponent: pathLoss.exponent } : undefined,
    noise: noiseOf(report),
    lasting: fit.network.paths && { size: report.lasting.size!, time: report.lasting.time! || 0 },
    modes: fewest(ofStations(modes.saved, savedIds)),
    latitude: anchors?.latitude,
  });
}

/**
 * Of still nodes. Where every reading goes from a tag to a station, the tags are left out, but for
 * those that the anchors list with all their coordinates or with none. In a mesh all nodes count.
 */
export function stationsAmong(
  readings: Ranges,
  { named: { ids, network: { free, dim } } }: Problem,
  anchors?: Points,
): (node: number) => boolean {
  const { from, to, reference } = readings, listed = new Set(anchors?.ids);
  const isRead = new Set([to, reference ?? []].flatMap((list) => [...new Set(list)]));
  if (!kindOf(readings).receivers && from.some((node) => isRead.has(node))) return () => true;
  return (node) =>
    isRead.has(node) || !free[node] || (listed.has(ids[node]) && free[node] === allFree(dim));
}

/** Refuses a result that would mislead every later run. */
function sureStations(
  { ids, status, report }: Solution,
  isStation: (node: number) => boolean,
  { undetermined = [], offsets = [] }: Estimates,
): Int32Array {
  const refuse = (cause: string, remedy: string): never => {
    throw new InputError(`no site can be saved, since ${cause}; ${remedy}`);
  };
  const where = (holds: (status: string) => boolean): Int32Array =>
    indicesWhere(ids.length, (node) => isStation(node) && holds(status[node]));
  const isSure = (own: string): boolean => own === "anchor" || own === "located";
  const sure = where(isSure), unsure = where((own) => !isSure(own));
  if (report.fit === "poor" || report.nodes.located === 0 || sure.length < 2) {
    const cause = report.fit === "poor" ? "the fit is poor" : "too little is located";
    refuse(cause, "run without --save-site, and see what the warnings say");
  }
  if (report.noise.sigma === null) refuse("nothing tells the noise", "give --sigma");
  const open = undetermined.find((label) => !label.startsWith("offset of ")) ??
    (offsets.length > 0 && offsets.every(({ value }) => value === null) && "offsets");
  if (open) refuse(`the data cannot determine the ${open}`, "take readings from more places");
  if (unsure.length > 0) {
    report.warnings.push(`the site leaves out what is not located: ${someNames(ids, unsure)}`);
  }
  return sure;
}

/** Its error is that of its modes, and whatever else has widened the one that is printed. */
function placeOf(
  { ids, dim, coordinates, error }: Solution,
  node: number,
  { printed, saved }: InBothFrames,
): SiteStation {
  const id = ids[node], [x, y, z] = coordinates.subarray(dim * node, dim * node + dim);
  const varianceIn = (modes: ErrorModes): number =>
    sum([..."xyz"].map((axis) => squareOf(modes[keyOf(axis, id)])));
  const rest = Math.max(0, (error[node] || 0) ** 2 - varianceIn(printed));
  return { id, x, y, z, error: Math.sqrt(varianceIn(saved) + rest) || undefined };
}

/** Each has the one that was estimated, or else the one that was known, or else a usual one. */
function withOffsets(
  places: SiteStation[],
  heard: Set<string>,
  { offsets }: Estimates,
  { model: { conversion } }: Fit,
  { options: { site } }: Run,
): SiteStation[] {
  const found = new Map(offsets?.map((each) => [each.id, each]));
  const earlier = new Map(site?.stations.map((each) => [each.id, each.offsetError]));
  const stations = places.map((place): SiteStation => {
    const own = found.get(place.id), known = conversion?.delays?.get(place.id);
    if (own) {
      return { ...place, offset: own.value ?? undefined, offsetError: own.error ?? undefined };
    }
    // One that was heard and has no estimate keeps the time for the others.
    const offset = known ?? (offsets && heard.has(place.id) ? 0 : undefined);
    return { ...place, offset, offsetError: earlier.get(place.id) };
  });
  const usual = usualOffset(stations);
  return stations.map((each) => each.offset === undefined ? { ...each, ...usual } : each);
}

/** Whether most readings carry the offsets of two stations, so that a tag will bring its own. */
function measureEachOther({ terms: { biases } }: Fit): boolean {
  const index = biases.find(({ block }) => block.name === OWN_OFFSETS)?.index;
  return !!index && index.filter((k) => k >= 0).length > 0.75 * index.length;
}

function noiseOf({ noise: { model, sigma }, spareRanges = 0 }: Report): Site["noise"] {
  return model === "exact" ? undefined : { model, sigma: sigma!, redundancy: spareRanges };
}

function ofStations(modes: ErrorModes, ids: Set<string>): ErrorModes {
  const isKept = (key: string): boolean => !key.includes("/") || ids.has(partsOf(key)[1]);
  return Object.fromEntries(Object.entries(modes).filter(([key]) => isKept(key)));
}

function withoutGaps<T extends object>(record: T): T {
  return Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;
}
