// Simulated logs with known paths, and how a track compares with them.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { Follower } from "../../src/track/live/follower.ts";
import { track } from "../../src/track/track.ts";
import { denseInverse } from "../linalg/matrices.ts";

export const ROOM = { A: [0, 0], B: [12, 0], C: [12, 9], D: [0, 9] };
export const WALLS = { ...ROOM, E: [5, -1], F: [7, 10] };
export const HALL = {
  A: [0, 0, 0.2],
  B: [12, 0, 4],
  C: [12, 9, 0.3],
  D: [0, 9, 4.2],
  E: [6, -1, 3],
  F: [5, 10, 0.5],
};
/** Anchors at a height of 3, give or take `unevenness`. */
export const ceiling = (unevenness = 0) =>
  Object.fromEntries(
    Object.entries(ROOM).map(([id, at], k) => [id, [...at, 3 + unevenness * (-1) ** k]]),
  );

/** Paths give a place for a time in seconds. This one goes at about 1.2 m/s. */
export const stroll = (t) => [6 + 4 * Math.sin(0.31 * t), 4.5 + 3 * Math.sin(0.43 * t + 1)];
export const atHeight = (z) => (t) => [...stroll(t), z];
export const climb = (t) => [...stroll(t), 1.5 + 0.7 * Math.sin(0.2 * t)];

/** Tags T0, T1 and so on, along one path. */
export const walkers = (count, path = stroll) =>
  Object.fromEntries(Array.from({ length: count }, (_, k) => [`T${k}`, (t) => path(t + 7 * k)]));

export const gap = (p, q) => Math.hypot(...p.map((value, axis) => value - q[axis]));

/**
 * Rows of [time, tag, partner, range, sigma], ten rounds a second. `read` may change a range, or
 * drop it by returning NaN. With `staggered`, each range of a round has its own time.
 */
export function simulate(
  { stations = ROOM, tags = { T: stroll }, rounds = 300, sigma = 0.05, seed = 1, ...more } = {},
) {
  const { staggered, peers, stated, read = ({ range }) => range } = more;
  const random = new Random(seed), rows = [], names = Object.keys(tags);
  const at = (id, t) => stations[id] ?? tags[id](t);
  for (let round = 0; round < rounds; round++) {
    names.forEach((tag, rank) => {
      const partners = [...Object.keys(stations), ...peers ? names.slice(0, rank) : []];
      partners.forEach((id, k) => {
        const t = Number(((round + (staggered ? k / partners.length : 0)) / 10).toFixed(4));
        const length = gap(at(tag, t), at(id, t));
        const spread = typeof sigma === "number" ? sigma : sigma({ length, random });
        const range = read({
          range: length + spread * random.normal(),
          t,
          tag,
          id,
          length,
          random,
        });
        if (range >= 0) rows.push([t, tag, id, range, ...stated ? [spread] : []]);
      });
    });
  }
  return { stations, at, rows: rows.sort((a, b) => a[0] - b[0]) };
}

export function logOf(rows) {
  const ids = [...new Set(rows.flatMap((row) => [row[1], row[2]]))];
  return {
    ids,
    time: Float64Array.from(rows, (row) => row[0]),
    from: Int32Array.from(rows, (row) => ids.indexOf(row[1])),
    to: Int32Array.from(rows, (row) => ids.indexOf(row[2])),
    distance: Float64Array.from(rows, (row) => row[3]),
    ...rows[0].length > 4 && { sigma: Float64Array.from(rows, (row) => row[4]) },
  };
}

export const pointsOf = (places) => ({
  ids: Object.keys(places),
  dim: Object.values(places)[0].length,
  coordinates: Float64Array.from(Object.values(places).flat()),
});

export const logCsv = (rows) =>
  "time,tag,anchor,range\n" +
  rows.map(([t, tag, id, range]) => `${t.toFixed(3)},${tag},${id},${range.toFixed(4)}\n`).join("");

export const anchorsCsv = (places) =>
  `id,${["x", "y", "z"].slice(0, pointsOf(places).dim)}\n` +
  Object.entries(places).map((row) => `${row.flat()}\n`).join("");

/** Each row of a result, with how far it is from the truth. */
function fixesOf({ ids, dim, coordinates, status, error, stamps, covariance }, { at }) {
  return ids.map((id, k) => {
    const t = stamps[k] === "" ? NaN : Number(stamps[k]);
    const place = [...coordinates.subarray(dim * k, dim * k + dim)];
    const off = place.map((value, axis) => value - at(id, t)[axis]);
    const block = covariance?.slice(dim * dim * k, dim * dim * (k + 1));
    return {
      id,
      t,
      place,
      off,
      miss: Math.hypot(...off),
      status: status[k],
      error: error[k],
      block,
    };
  });
}

function outcome(rows, warnings) {
  for (const text of warnings) assert.doesNotMatch(text, /NaN|undefined|Infinity/);
  const [fixes, stations] = [false, true].map((kind) => rows.filter(({ t }) => isNaN(t) === kind));
  return { fixes, stations, warnings: warnings.join("\n") };
}

export async function smoothed(walk, options = {}) {
  const found = await track(logOf(walk.rows), { anchors: pointsOf(walk.stations), ...options });
  return { ...outcome(fixesOf(found, walk), found.report.warnings), found };
}

export async function followed(walk, options = {}) {
  const rows = [], warnings = [];
  const row = ({ id, place, status, error, stamp, covariance }) => {
    const coordinates = Float64Array.from(place), dim = place.length;
    rows.push(
      ...fixesOf({
        ids: [id],
        dim,
        coordinates,
        status: [status],
        error: [error],
        stamps: [stamp],
        covariance,
      }, walk),
    );
  };
  const follower = new Follower({ anchors: pointsOf(walk.stations), ...options }, {
    row,
    warn: (text) => warnings.push(text),
    note() {},
  });
  for (const [time, tag, station, distance, sigma] of walk.rows) {
    await follower.take({
      kind: "distance",
      time,
      tag,
      stamp: `${time}`,
      readings: [{ station, distance, sigma }],
    });
  }
  await follower.flush();
  return { ...outcome(rows, warnings), follower };
}

/** What `work` gives, and for each call of an object's method what `note` makes of it. */
export async function spying(object, name, note, work) {
  const real = object[name], calls = [];
  object[name] = function (...args) {
    calls.push(note(this, ...args));
    return real.apply(this, args);
  };
  try {
    return { ...await work(), calls };
  } finally {
    object[name] = real;
  }
}

/** The 95% points of χ², by degrees of freedom. */
const CHI_SQUARE = [0, 3.841, 5.991, 7.815];

/** Without a covariance, within twice the error, which holds 95% to 99%. */
function isCovered({ off, miss, error, block }) {
  if (!block) return miss <= 2 * error;
  const axes = [...off.keys()].filter((axis) => block[axis * (off.length + 1)] > 0),
    n = axes.length;
  const inverse = denseInverse(axes.flatMap((i) => axes.map((j) => block[i + off.length * j])), n);
  let square = 0;
  axes.forEach((p, i) => axes.forEach((q, j) => square += off[p] * off[q] * inverse[i + n * j]));
  return square <= CHI_SQUARE[n];
}

/** `worst` is the largest miss of a located fix, in its own errors. */
export function figures(fixes) {
  const located = fixes.filter(({ status }) => status === "located");
  const rated = located.filter(({ error }) => error > 0);
  const rms = (list, key) =>
    Math.sqrt(list.reduce((sum, fix) => sum + fix[key] ** 2, 0) / list.length);
  return {
    located: located.length / fixes.length,
    rms: rms(located, "miss"),
    error: rms(rated, "error"),
    usualError: rated.map(({ error }) => error).sort((a, b) => a - b)[rated.length >> 1],
    covered: rated.filter(isCovered).length / rated.length,
    worst: Math.max(0, ...rated.map(({ miss, error }) => miss / error)),
  };
}

/** Most fixes are located, near the truth, and with errors that are neither too small nor idle. */
export function assertHonest(fixes, { rms, located = 0.97, covered = 0.85, worst = 4.5 }) {
  const found = figures(fixes), text = JSON.stringify(found);
  assert.ok(found.located >= located && found.rms <= rms, text);
  assert.ok(
    found.covered >= covered && found.worst <= worst && !(found.usualError > 3 * rms),
    text,
  );
}

/**
 * A reading's lasting error: for each link a Gauss-Markov process that fades over `time` seconds.
 */
export function drifting(size, time, seed) {
  const random = new Random(seed + 100), links = new Map();
  return ({ tag, id, t }) => {
    const last = links.get(tag + id) ?? { t: -Infinity, error: 0 };
    const kept = Math.exp((last.t - t) / time);
    const error = kept * last.error + size * Math.sqrt(1 - kept * kept) * random.normal();
    links.set(tag + id, { t, error });
    return error;
  };
}
