import { localize } from "../../src/localize.ts";
import { align } from "../../src/linalg/procrustes.ts";
import { Random } from "../../src/network/random.ts";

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
