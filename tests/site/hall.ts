// A hall whose logs go through the library, and dense answers to compare with.
import assert from "node:assert/strict";
import { follow, toRecords, track } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { denseInverse } from "../linalg/matrices.ts";
import { gap, simulate } from "../track/walks.ts";

export { gap };
export const HALL = {
  A: [0, 0],
  B: [10, -0.4],
  C: [20, 0],
  D: [20.3, 14],
  E: [9, 14.5],
  F: [-0.2, 13.6],
};
export const FOUR = { A: HALL.A, C: HALL.C, D: HALL.D, F: HALL.F };
export const DELAYS = { A: 0.31, B: -0.22, C: 0.08, D: 0.4, E: -0.35, F: 0.15 };

/** Through the whole hall, at about two metres a second. */
export const tour = (t) => [10 + 8.5 * Math.sin(0.19 * t), 7 + 5.5 * Math.sin(0.31 * t + 1)];
export const tours = (count, path = tour) =>
  Object.fromEntries(Array.from({ length: count }, (_, k) => [`T${k}`, (t) => path(t + 8.3 * k)]));

/** `extra` is what a reading gains, given its time, its ids, and the places of its ends. */
export function logOf({ stations = HALL, tags = tours(1), extra = () => 0, ...more } = {}) {
  const read = (reading) => {
    const { range, t, tag, id } = reading;
    return range + extra({ ...reading, place: tags[tag](t), anchor: stations[id] });
  };
  const { rows, at } = simulate({ stations, tags, read, ...more });
  return Object.assign(
    rows.map(([time, from, to, distance]) => ({ time, from, to, distance })),
    { at },
  );
}

export const delayed = ({ id }) => DELAYS[id];

/** From `since` on, one anchor is off its place by `step`. */
export const knocked = (which, step, since = 10) => ({ id, t, place, anchor }) =>
  id === which && t >= since
    ? gap(place, anchor.map((value, axis) => value + (step[axis] ?? 0))) - gap(place, anchor)
    : 0;

export const together = (...extras) => (reading) =>
  extras.reduce((sum, extra) => sum + extra(reading), 0);

const withMisses = (rows, { at }) =>
  rows.filter(({ time }) => typeof time === "number").map((row) => {
    const truth = at(row.id, row.time);
    return { ...row, miss: gap(truth, [row.x, row.y, row.z]) };
  });

/** Each gives the fixes with their misses, the warnings and the moves. */
export const WAYS = {
  async track(log, options) {
    const found = await track(log, options), { warnings, moved = [] } = found.report;
    return { fixes: withMisses(toRecords(found), log), warnings, moved, found };
  },
  async follow(log, options) {
    const warnings = [], moved = [];
    const hearers = { onWarning: (text) => warnings.push(text), onMove: (own) => moved.push(own) };
    const rows = await Array.fromAsync(follow(log, { ...options, ...hearers }));
    return { fixes: withMisses(rows, log), warnings, moved };
  },
};

/** Every pair of the stations, so many times, as radios with delays read it. */
export function pairsOf(stations, { delays = {}, sigma = 0.03, times = 1, seed = 1 } = {}) {
  const ids = Object.keys(stations), random = new Random(seed);
  return ids.flatMap((from, k) =>
    ids.slice(k + 1).flatMap((to) =>
      Array.from({ length: times }, () => {
        const ideal = gap(stations[from], stations[to]) + (delays[from] ?? 0) + (delays[to] ?? 0);
        return { from, to, distance: ideal + sigma * random.normal() };
      })
    )
  );
}

export const unit = (p, q) => p.map((value, axis) => (value - q[axis]) / gap(p, q));

/** (JᵀJ)⁻¹, as a function of two columns. */
export function inverseOf(rows) {
  const n = rows[0].length;
  const normal = Array.from(
    { length: n * n },
    (_, at) => rows.reduce((sum, row) => sum + row[at % n] * row[Math.floor(at / n)], 0),
  );
  const inverse = denseInverse(normal, n);
  return (i, j) => inverse[i + n * j];
}

export function assertNear(actual, expected, tolerance, what = "") {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${what} ${actual} is not ${expected}`);
}
