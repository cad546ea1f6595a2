import type { Solution, Track } from "../../result.ts";
import type { Content } from "./atomic.ts";

/** Raised only when a field changes its meaning or goes; new fields may come without it. */
const FORMAT_VERSION = 1;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

const { rawJSON } = JSON as JSON & { rawJSON(text: string): unknown };

/** One node a line, so that a million of them stream. JSON.stringify turns NaN into null. */
export function* positionsJson(solution: Solution | Track, axes: string[]): Content {
  const { ids, dim, coordinates, report } = solution;
  yield `{\n"formatVersion": ${FORMAT_VERSION},\n"dim": ${dim},\n`;
  yield `"report": ${JSON.stringify(report, null, 2)},\n"nodes": [`;
  yield* jsonItems(ids.length, (node) => {
    const record = nameOf(solution, node);
    for (let axis = 0; axis < dim; axis++) record[axes[axis]] = coordinates[node * dim + axis];
    return Object.assign(record, trustOf(solution, node));
  });
  yield "\n]\n}\n";
}

/** RFC 7946, from coordinates in the order lat, lon[, alt]. GeoJSON puts longitude first. */
export function* positionsGeoJson(solution: Solution | Track): Content {
  const { ids } = solution;
  yield '{"type": "FeatureCollection", "features": [';
  yield* jsonItems(ids.length, (node) => {
    const position = lonLatOf(solution, node);
    const isFix = "time" in solution && !Number.isNaN(solution.time[node]);
    return {
      type: "Feature",
      // A feature's id should be unique, so a tag's goes to its path.
      id: isFix ? undefined : ids[node],
      geometry: position.every(Number.isFinite) ? { type: "Point", coordinates: position } : null,
      properties: Object.assign(nameOf(solution, node), trustOf(solution, node)),
    };
  });
  if ("time" in solution) yield* pathFeatures(solution);
  yield "\n]}\n";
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
    yield* jsonItems(fixes.length, (k) => lonLatOf(track, fixes[k]));
    yield "\n]}}";
  }
}

function lonLatOf({ dim, coordinates }: Solution, node: number): number[] {
  const [lat, lon, ...alt] = coordinates.subarray(node * dim, (node + 1) * dim);
  return [lon, lat, ...alt];
}

function nameOf(solution: Solution | Track, node: number): Record<string, unknown> {
  const id = solution.ids[node];
  return "time" in solution ? { time: timeValue(solution.stamps[node]), id } : { id };
}

/** A number keeps the log's digits, since nanoseconds from 1970 have more than a double holds. */
function timeValue(stamp: string): unknown {
  return JSON_NUMBER.test(stamp) ? rawJSON(stamp) : stamp || null;
}

function* jsonItems(count: number, item: (index: number) => unknown): Content {
  for (let k = 0; k < count; k++) yield (k ? ",\n" : "\n") + JSON.stringify(item(k));
}

function trustOf({ dim, status, error, covariance, emitted }: Solution, node: number) {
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
    ...emitted && { emitted: timeValue(emitted[node]) },
  };
}
