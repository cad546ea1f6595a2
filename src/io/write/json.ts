import type { Solution } from "../../result.ts";
import type { Content } from "./atomic.ts";

/** Raised only when a field changes its meaning or goes; new fields may come without it. */
const FORMAT_VERSION = 1;

/** One node a line, so that a million of them stream. JSON.stringify turns NaN into null. */
export function* positionsJson(solution: Solution, axes: string[]): Content {
  const { ids, dim, coordinates, report } = solution;
  yield `{\n"formatVersion": ${FORMAT_VERSION},\n"dim": ${dim},\n`;
  yield `"report": ${JSON.stringify(report, null, 2)},\n"nodes": [`;
  yield* jsonItems(ids.length, (node) => {
    const record: Record<string, unknown> = { id: ids[node] };
    for (let axis = 0; axis < dim; axis++) record[axes[axis]] = coordinates[node * dim + axis];
    return Object.assign(record, trustOf(solution, node));
  });
  yield "\n]\n}\n";
}

/** RFC 7946, from coordinates in the order lat, lon[, alt]. GeoJSON puts longitude first. */
export function* positionsGeoJson(solution: Solution): Content {
  const { ids, dim, coordinates } = solution;
  yield '{"type": "FeatureCollection", "features": [';
  yield* jsonItems(ids.length, (node) => {
    const [lat, lon, ...alt] = coordinates.subarray(node * dim, (node + 1) * dim);
    const position = [lon, lat, ...alt];
    return {
      type: "Feature",
      id: ids[node],
      geometry: position.every(Number.isFinite) ? { type: "Point", coordinates: position } : null,
      properties: { id: ids[node], ...trustOf(solution, node) },
    };
  });
  yield "\n]}\n";
}

function* jsonItems(count: number, item: (index: number) => unknown): Content {
  for (let k = 0; k < count; k++) yield (k ? ",\n" : "\n") + JSON.stringify(item(k));
}

function trustOf({ dim, status, error, covariance }: Solution, node: number) {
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
  };
}
