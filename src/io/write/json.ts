import type { Solution, Track } from "../../result.ts";
import type { Content } from "./atomic.ts";
import { GEOGRAPHIC_AXES } from "./csv.ts";

/** Raised only when a field changes its meaning or goes; new fields may come without it. */
const FORMAT_VERSION = 1;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

const { rawJSON } = JSON as JSON & { rawJSON(text: string): unknown };

/** Fields that come first in each node. */
type Lead = Record<string, string>;

export function positionsJson(solution: Solution | Track, axes: string[]): Content {
  return nodesJson(solution.dim, solution.report, nodeItems(solution, axes));
}

/** One node a line, so that a million of them stream. */
export function* nodesJson(dim: number, report: unknown, nodes: Iterable<string>): Content {
  yield `{\n"formatVersion": ${FORMAT_VERSION},\n"dim": ${dim},\n`;
  yield `"report": ${JSON.stringify(report, null, 2)},\n"nodes": [`;
  yield* listed(nodes);
  yield "\n]\n}\n";
}

/** JSON.stringify turns NaN into null. */
export function* nodeItems(
  solution: Solution | Track,
  axes: string[],
  lead?: Lead,
): Iterable<string> {
  const { ids, dim, coordinates } = solution;
  for (let node = 0; node < ids.length; node++) {
    const record = nameOf(solution, node, lead);
    for (let axis = 0; axis < dim; axis++) record[axes[axis]] = coordinates[node * dim + axis];
    yield JSON.stringify(Object.assign(record, trustOf(solution, node, axes)));
  }
}

/** RFC 7946, from coordinates in the order lat, lon[, alt]. GeoJSON puts longitude first. */
export function positionsGeoJson(solution: Solution | Track): Content {
  return featuresJson(pointFeatures(solution), "time" in solution ? pathFeatures(solution) : []);
}

export function* featuresJson(points: Iterable<string>, paths: Content = []): Content {
  yield '{"type": "FeatureCollection", "features": [';
  yield* listed(points);
  yield* paths;
  yield "\n]}\n";
}

export function* pointFeatures(solution: Solution | Track, lead?: Lead): Iterable<string> {
  const { ids } = solution;
  for (let node = 0; node < ids.length; node++) {
    const position = lonLatOf(solution, node), trust = trustOf(solution, node, GEOGRAPHIC_AXES);
    const isFix = "time" in solution && !Number.isNaN(solution.time[node]);
    yield JSON.stringify({
      type: "Feature",
      // A feature's id should be unique: a tag's goes to its path, and groups share theirs.
      id: isFix || lead ? undefined : ids[node],
      geometry: position.every(Number.isFinite) ? { type: "Point", coordinates: position } : null,
      properties: Object.assign(nameOf(solution, node, lead), trust),
    });
  }
}

/** A line through each tag's located fixes, written a position at a time. */
function* pathFeatures(track: Track): Content {
  const { ids, status, stamps } = track;
  const located = ids.keys().filter((point) => status[point] === "located" && stamps[point] !== "");
  for (const [id, fixes] of Map.groupBy(located, (fix) => ids[fix])) {
    if (fixes.length < 2) continue;
    const [start, end] = [fixes[0], fixes[fixes.length - 1]].map((fix) => timeValue(stamps[fix]));
    yield `,\n{"type":"Feature","id":${JSON.stringify(id)},` +
      `"properties":${JSON.stringify({ id, start, end })},` +
      `"geometry":{"type":"LineString","coordinates":[`;
    yield* listed(fixes.values().map((fix) => JSON.stringify(lonLatOf(track, fix))));
    yield "\n]}}";
  }
}

function lonLatOf({ dim, coordinates }: Solution, node: number): number[] {
  const [lat, lon, ...alt] = coordinates.subarray(node * dim, (node + 1) * dim);
  return [lon, lat, ...alt];
}

function nameOf(solution: Solution | Track, node: number, lead?: Lead): Record<string, unknown> {
  const id = solution.ids[node];
  if (lead) return { ...lead, id };
  return "time" in solution ? { time: timeValue(solution.stamps[node]), id } : { id };
}

/** A number keeps the log's digits, since nanoseconds from 1970 have more than a double holds. */
function timeValue(stamp: string): unknown {
  return JSON_NUMBER.test(stamp) ? rawJSON(stamp) : stamp || null;
}

function* listed(items: Iterable<string>): Content {
  let separator = "\n";
  for (const item of items) {
    yield separator + item;
    separator = ",\n";
  }
}

function alternativeOf({ dim, alternative }: Solution, node: number, axes: string[]) {
  const place = [...alternative?.subarray(dim * node, dim * node + dim) ?? [NaN]];
  return place.every(Number.isFinite)
    ? Object.fromEntries(place.map((value, axis) => [axes[axis], value]))
    : undefined;
}

function trustOf(solution: Solution, node: number, axes: string[]) {
  const { dim, status, error, covariance, reason, trace, emitted } = solution;
  const rows: number[][] = [];
  for (let at = node * dim * dim; rows.length < dim; at += dim) {
    const row = [covariance[at], covariance[at + 1]];
    if (dim === 3) row.push(covariance[at + 2]);
    rows.push(row);
  }
  return {
    status: status[node],
    error: error[node],
    covariance: Number.isFinite(rows[0][0]) ? rows : null,
    ...status[node] === "ambiguous" &&
      { reason: reason?.[node], alternative: alternativeOf(solution, node, axes) },
    ...trace && status[node] !== "anchor" && { trace: trace[node] },
    ...emitted && { emitted: timeValue(emitted[node]) },
  };
}
