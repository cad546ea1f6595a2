import type { Solution, Track } from "../../result.ts";
import { groupBy } from "../../runtime/builtins.ts";
import type { Content } from "./atomic.ts";
import { GEOGRAPHIC_AXES, type PositionTable } from "./csv.ts";

/** Raised only when a field changes its meaning or goes; new fields may come without it. */
const FORMAT_VERSION = 1;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/** Fields that come first in each node. */
type Lead = Record<string, string>;
type Fields = Record<string, unknown>;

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

export function* positionsJsonLines(table: PositionTable, axes: string[], lead?: Lead): Content {
  for (const item of nodeItems(table, axes, lead)) yield `${item}\n`;
}

export function* nodeItems(table: PositionTable, axes: string[], lead?: Lead): Iterable<string> {
  const { ids, dim, coordinates } = table;
  for (let node = 0; node < ids.length; node++) {
    const record: Fields = { ...lead, id: ids[node] };
    for (let axis = 0; axis < dim; axis++) record[axes[axis]] = coordinates[node * dim + axis];
    yield withTimes(table, node, Object.assign(record, trustOf(table, node, axes)));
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
    const feature = JSON.stringify({
      type: "Feature",
      // A feature's id should be unique: a tag's goes to its path, and groups share theirs.
      id: isFix || lead ? undefined : ids[node],
      geometry: position.every(Number.isFinite) ? { type: "Point", coordinates: position } : null,
    });
    const properties = withTimes(solution, node, { ...lead, id: ids[node], ...trust });
    yield `${feature.slice(0, -1)},"properties":${properties}}`;
  }
}

/** A line through each tag's located fixes, written a position at a time. */
function* pathFeatures(track: Track): Content {
  const { ids, status, stamps } = track;
  const located = [...ids.keys()].filter((point) => status[point] === "located" && stamps[point]);
  for (const [id, fixes] of groupBy(located, (fix) => ids[fix])) {
    if (fixes.length < 2) continue;
    const [start, end] = [fixes[0], fixes[fixes.length - 1]].map((fix) => timeJson(stamps[fix]));
    const name = JSON.stringify(id);
    yield `,\n{"type":"Feature","id":${name},` +
      `"properties":{"id":${name},"start":${start},"end":${end}},` +
      `"geometry":{"type":"LineString","coordinates":[`;
    yield* listed(fixes.map((fix) => JSON.stringify(lonLatOf(track, fix))));
    yield "\n]}}";
  }
}

function lonLatOf({ dim, coordinates }: Solution, node: number): number[] {
  const [lat, lon, ...alt] = coordinates.subarray(node * dim, (node + 1) * dim);
  return [lon, lat, ...alt];
}

/** As JSON, in which NaN is null, with any `time` first and any `emitted` last. */
function withTimes({ stamps, emitted }: PositionTable, node: number, fields: Fields): string {
  const text = JSON.stringify(fields);
  if (!stamps && !emitted) return text;
  const first = stamps ? `"time":${timeJson(stamps[node])},` : "";
  const last = emitted ? `,"emitted":${timeJson(emitted[node])}` : "";
  return `{${first}${text.slice(1, -1)}${last}}`;
}

/** A number keeps the log's digits, since nanoseconds from 1970 have more than a double holds. */
function timeJson(stamp: string): string {
  return JSON_NUMBER.test(stamp) ? stamp : JSON.stringify(stamp || null);
}

function* listed(items: Iterable<string>): Content {
  let separator = "\n";
  for (const item of items) {
    yield separator + item;
    separator = ",\n";
  }
}

function alternativeOf({ dim, alternative }: PositionTable, node: number, axes: string[]) {
  const place = [...alternative?.subarray(dim * node, dim * node + dim) ?? [NaN]];
  return place.every(Number.isFinite)
    ? Object.fromEntries(place.map((value, axis) => [axes[axis], value]))
    : undefined;
}

function trustOf(table: PositionTable, node: number, axes: string[]) {
  const { dim, status, error, covariance, reason, trace } = table;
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
      { reason: reason?.[node], alternative: alternativeOf(table, node, axes) },
    ...trace && status[node] !== "anchor" && { trace: trace[node] },
  };
}
