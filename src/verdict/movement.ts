/**
 * Finds nodes that moved while they were measured. A blocked spell lengthens one range, but a move
 * changes several at once, and to what another place would give.
 */

import type { Fit } from "../fit/fit.ts";
import { groupByKey, listAt } from "../linalg/lists.ts";
import { median, quantile } from "../linalg/vector.ts";
import { findIds } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import { degree } from "../network/network.ts";
import type { Log, Ranges } from "../network/types.ts";

/** The chance that noise alone makes any one range of a still node seem to change. */
const FALSE_ALARM = 1e-3;
/** A blocked spell in each of two windows changes two ranges. */
const LEAST_CHANGED = 3;
/** The share of the change, in squares, that two places may leave unexplained. */
const UNEXPLAINED = 0.1;
/** As a share of the node's ranges: multipath and temperature make them drift by less. */
const LEAST_MOVE = 0.04;
/** Readings to each partner in the shortest window, so that a median outvotes a wild one. */
const SHORTEST_WINDOW = 3;
/** Windows of one length that are tried. With these the work is linear. */
const MOST_WINDOWS = 8;
/** The upper quartile of the gap between two normal values, in standard deviations. */
const QUARTILE_GAP = 1.627;
const PLACING_STEPS = 20;

/** One node's readings to one partner, in order of time. */
interface Series {
  place: Float64Array;
  /** Each reading's rank in time among all of the node's. */
  ranks: number[];
  values: number[];
  noise: number;
}

interface Level {
  value: number;
  variance: number;
}

/**
 * The nodes of `framed` that moved. With no times the rows' order stands in, which is safe since
 * ranges that were not read in turn share no window. `correction` is what the readings were given.
 */
export function movingNodes(
  ranges: Ranges & Partial<Log>,
  fit: Fit,
  framed: Framed,
  correction: { offset: number; scale: number },
): Int32Array {
  const { from, to, distance, time } = ranges;
  const { network, points } = fit;
  const inRanges = findIds(ranges.ids, framed.ids);
  const nodeOf = new Int32Array(ranges.ids.length).fill(-1);
  inRanges.forEach((id, node) => nodeOf[id] = node);
  const lists = [from, to].map((ends) => groupByKey(ranges.ids.length, ends));
  const lengthOf = lengthRule(fit);
  const rounding = Math.max(fit.model.noiseOptions?.rounding ?? 0, Number.EPSILON);

  return Int32Array.from(inRanges.keys()).filter((node) => {
    const id = inRanges[node];
    if (id < 0 || !network.free[node]) return false;
    const [outward, inward] = lists.map((list) => listAt(list, id));
    // One reading each way is no series.
    if (outward.length + inward.length <= 2 * degree(network, node)) return false;
    const partnerOf = (k: number) => nodeOf[from[k] + to[k] - id];
    const readings = [...outward, ...inward]
      .filter((k) => distance[k] >= 0 && from[k] !== to[k] && partnerOf(k) >= 0)
      .sort((a, b) => (time ? time[a] - time[b] : 0) || a - b);
    const byPartner = new Map<number, Series>();
    readings.forEach((k, rank) => {
      const partner = partnerOf(k);
      const place = points.subarray(3 * partner, 3 * partner + 3);
      if (!byPartner.has(partner)) {
        byPartner.set(partner, { place, ranks: [], values: [], noise: 0 });
      }
      const { ranks, values } = byPartner.get(partner)!;
      const corrected = correction.scale * (distance[k] - correction.offset) / framed.unit;
      ranks.push(rank);
      values.push(lengthOf(corrected, node, partner));
    });
    const series = [...byPartner.values()].filter(({ values }) => values.length > SHORTEST_WINDOW);
    if (series.length < LEAST_CHANGED) return false;
    setNoise(series, rounding);
    const start = points.subarray(3 * node, 3 * node + 3);
    return hasMoved(series, readings.length, start, network.free[node]);
  });
}

/** Takes the estimated offsets and scale out of a reading between two nodes. */
function lengthRule({ model, network, terms }: Fit) {
  const scale = Math.exp(terms.ranges.logScale);
  const pairOf = (a: number, b: number) => Math.min(a, b) * network.count + Math.max(a, b);
  const shifts = new Map<number, number>();
  for (let e = 0; terms.variables.shared > 0 && e < network.from.length; e++) {
    const shift = network.distance[e] - scale * model.network.distance[e];
    shifts.set(pairOf(network.from[e], network.to[e]), shift);
  }
  return (value: number, a: number, b: number) => scale * value + (shifts.get(pairOf(a, b)) ?? 0);
}

/** From one reading to the next, which a slow drift and a few jumps hardly change. */
function setNoise(series: Series[], least: number): void {
  const gaps = series.map(({ values }) => values.slice(1).map((v, k) => Math.abs(v - values[k])));
  const noiseOf = (gaps: number[]) => quantile(gaps, 0.75) / QUARTILE_GAP;
  const pooled = noiseOf(gaps.flat());
  series.forEach((one, k) => one.noise = Math.max(noiseOf(gaps[k]), pooled, least));
}

/** Compares the first window with later ones: halves of the log, then quarters, and so on. */
function hasMoved(series: Series[], count: number, start: Float64Array, free: number): boolean {
  const longest = series.reduce((most, { values }) => Math.max(most, values.length), 0);
  const halvings = Math.floor(Math.log2(longest / SHORTEST_WINDOW));
  // Bonferroni's bound on a normal tail, as a square.
  const threshold = 2 * Math.log(halvings * MOST_WINDOWS / FALSE_ALARM);
  for (let parts = 2; parts <= 2 ** halvings; parts *= 2) {
    const windows = Math.min(parts, MOST_WINDOWS);
    const [first, ...later] = Array.from({ length: windows }, (_, k) => {
      const part = Math.round(k * (parts - 1) / (windows - 1));
      return series.map((one) => levelOf(one, count * part / parts, count * (part + 1) / parts));
    });
    if (later.some((window) => isMove(series, [first, window], threshold, start, free))) {
      return true;
    }
  }
  return false;
}

/** The median of the readings whose ranks lie from `begin` up to `end`. */
function levelOf({ ranks, values, noise }: Series, begin: number, end: number): Level | undefined {
  const inside = values.slice(firstFrom(ranks, begin), firstFrom(ranks, end));
  if (inside.length < SHORTEST_WINDOW - 1) return undefined;
  return { value: median(inside), variance: Math.PI / 2 * noise ** 2 / inside.length };
}

function firstFrom(sorted: number[], least: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

function isMove(
  series: Series[],
  windows: (Level | undefined)[][],
  threshold: number,
  start: Float64Array,
  free: number,
): boolean {
  const shared = [...series.keys()].filter((k) => windows.every((levels) => levels[k]));
  const [before, after] = windows.map((levels) => shared.map((k) => levels[k]!));
  const squares = before.map(({ value }, k) => (after[k].value - value) ** 2);
  const changed = squares.filter((square, k) =>
    square > threshold * (before[k].variance + after[k].variance)
  );
  if (changed.length < LEAST_CHANGED) return false;
  const reach = LEAST_MOVE * median(before.map(({ value }) => value));
  if (changed.every((square) => square < reach ** 2)) return false;
  const places = shared.map((k) => series[k].place);
  const misfit = misfitAtBest(places, before, start, free) +
    misfitAtBest(places, after, start, free);
  return misfit < UNEXPLAINED * squares.reduce((sum, square) => sum + square);
}

/** The least sum of squares that one place near `start` leaves, by Gauss-Newton along each axis. */
function misfitAtBest(
  places: Float64Array[],
  levels: Level[],
  start: Float64Array,
  free: number,
): number {
  const point = start.slice();
  const gapTo = ([x, y, z]: Float64Array) => Math.hypot(point[0] - x, point[1] - y, point[2] - z);
  for (let step = 0; step < 3 * PLACING_STEPS; step++) {
    const axis = step % 3;
    if (!(free >> axis & 1)) continue;
    let [gradient, stiffness] = [0, 0];
    places.forEach((place, k) => {
      const gap = gapTo(place), slope = (point[axis] - place[axis]) / gap || 0;
      gradient += slope * (levels[k].value - gap);
      stiffness += slope ** 2;
    });
    // An axis that the ranges hardly see would otherwise take a huge step.
    point[axis] += gradient / Math.max(stiffness, 1);
  }
  return places.reduce((sum, place, k) => sum + (levels[k].value - gapTo(place)) ** 2, 0);
}
