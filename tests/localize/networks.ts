import assert from "node:assert/strict";
import { localize } from "../../src/localize.ts";
import { align } from "../../src/linalg/procrustes.ts";
import { Random } from "../../src/network/random.ts";
import { denseInverse } from "../linalg/matrices.ts";

export const gap = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

/** From `{ id: [x, y] }`; null is an unknown coordinate. */
export function pointsOf(places, ids = Object.keys(places)) {
  const coordinates = Float64Array.from(ids.flatMap((id) => places[id]), (value) => value ?? NaN);
  return { ids, dim: places[ids[0]].length, coordinates };
}

/** From rows of `[from, to, distance]`, with `{ sigma }` or `{ lower, upper }` after them if wanted. */
export function rangesOf(rows) {
  const ids = [...new Set(rows.flatMap((row) => row.slice(0, 2)))];
  const index = new Map(ids.map((id, k) => [id, k]));
  const extras = Object.keys(rows[0][3] ?? {}).map((
    name,
  ) => [name, Float64Array.from(rows, (row) => row[3][name])]);
  return {
    ids,
    from: Int32Array.from(rows, (row) => index.get(row[0])),
    to: Int32Array.from(rows, (row) => index.get(row[1])),
    distance: Float64Array.from(rows, (row) => row[2]),
    ...Object.fromEntries(extras),
  };
}

export function scatter(count, dim, seed, inside = () => true, prefix = "n") {
  const random = new Random(seed), places = {};
  for (let k = 0; k < count;) {
    const point = Array.from({ length: dim }, () => random.uniform());
    if (inside(point)) places[prefix + k++] = point;
  }
  return places;
}

export function box(count, sides, random, prefix = "n") {
  return Object.fromEntries(
    Array.from({ length: count }, (_, k) => [
      prefix + k,
      sides.map((side) => side * random.uniform()),
    ]),
  );
}

/** A row for each pair within `range` that `wanted` allows, with constant or relative noise. */
export function measure(
  places,
  { range = Infinity, sigma = 0, relative = 0, seed = 1, wanted = () => true } = {},
) {
  const random = new Random(seed + 1e6), ids = Object.keys(places), rows = [];
  ids.forEach((p, k) => {
    for (let j = 0; j < k; j++) {
      const q = ids[j];
      const length = Math.abs(places[p][0] - places[q][0]) > range
        ? Infinity
        : gap(places[p], places[q]);
      if (length > range || !wanted(p, q)) continue;
      rows.push([p, q, Math.abs(length + (sigma + relative * length) * random.normal())]);
    }
  });
  return rows;
}

export const firstOf = (places, count) => pointsOf(places, Object.keys(places).slice(0, count));

export const solve = (rows, options) => localize(rangesOf(rows), options);

export function placeOf({ ids, dim, coordinates }, id) {
  const k = ids.indexOf(id);
  return [...coordinates.subarray(k * dim, (k + 1) * dim)];
}

export const statusOf = (solution, id) => solution.status[solution.ids.indexOf(id)];

export const withStatus = (solution, status) =>
  solution.ids.filter((_, k) => solution.status[k] === status).sort();

/** Over the nodes with a status in `statuses`; after alignment if there is no anchor. */
export function rmsd(solution, places, statuses = ["located"]) {
  const ids = solution.ids.filter((_, k) => statuses.includes(solution.status[k]));
  const truth = pointsOf(places, ids);
  const found = solution.status.includes("anchor") ? solution : align(solution, truth, false);
  return Math.sqrt(
    ids.reduce((sum, id) => sum + gap(placeOf(found, id), places[id]) ** 2, 0) / ids.length,
  );
}

export const warnings = (solution) => solution.report.warnings.join("\n");

/** Rows from each tag to each anchor. `read(length, anchor)` is the reading before its noise. */
export function toAnchors(tags, anchors, sigma, random, read = (length, _anchor) => length) {
  return Object.entries(tags).flatMap(([tag, p]) =>
    Object.entries(anchors).map((
      [id, q],
    ) => [tag, id, read(gap(p, q), id) + sigma * random.normal()])
  );
}

/** Anchors on the walls of a room of 20 by 15. */
export const WALLS = { A: [0, 0], B: [20, 0], C: [20, 15], D: [0, 15], E: [9, -1], F: [12, 16] };

export const someOf = (places, count) => Object.fromEntries(Object.entries(places).slice(0, count));

/** Tags within `WALLS`. */
export function tagsInRoom(count, random) {
  const place = () => [1 + 18 * random.uniform(), 1 + 13 * random.uniform()];
  return Object.fromEntries(Array.from({ length: count }, (_, k) => [`t${k}`, place()]));
}

/** The squared distance of a node from its true place, in the metric of its covariance. */
export function squaredMiss(solution, id, truth) {
  const { dim, ids, covariance } = solution;
  const miss = placeOf(solution, id).map((value, axis) => value - truth[axis]);
  return denseInverse(covariance.subarray(ids.indexOf(id) * dim * dim), dim)
    .reduce((sum, p, at) => sum + p * miss[at % dim] * miss[Math.floor(at / dim)], 0);
}

/** Every node has a place, and a located one lies within six of its errors of the truth. */
export function assertNoConfidentMiss(solution, places) {
  solution.ids.forEach((id, k) => {
    const miss = gap(placeOf(solution, id), places[id]), error = solution.error[k];
    assert.ok(Number.isFinite(miss), `${id} has no place`);
    if (solution.status[k] !== "located") return;
    assert.ok(miss <= 6 * error, `${id} is off by ${miss}, with an error of ${error}`);
  });
}
