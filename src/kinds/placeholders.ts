/** Numbers that a table has in place of a reading, such as −200 for "not heard". */

import { groupByKey, indicesWhere, listAt, listCount } from "../linalg/lists.ts";
import { gather, median } from "../linalg/vector.ts";
import { linkOf, type Taken } from "../network/readings.ts";
import type { LocalizeOptions } from "../options.ts";

/** Mostly one number, and the readings that have it. */
export interface Placeholder {
  values: number[];
  at: Int32Array;
}

/** Finds one. The caller takes it out and asks again. */
export type Finder = (readings: Taken, options: LocalizeOptions) => Placeholder | undefined;

/** A blunder does not come this often with the very same digits. */
const LEAST_REPEATS = 3;
/** With fewer different values a table is too small, or too regular, to show what is usual. */
const LEAST_VARIETY = 8;
/** So many links do not read alike by chance. */
const LEAST_LINKS = 3;

function placeholder({ distance }: Taken, value: number): Placeholder {
  return { values: [value], at: indicesWhere(distance.length, (k) => distance[k] === value) };
}

/** The largest value times `sign`, how often it comes, and the next. */
function extreme(values: Float64Array, sign: number): [value: number, count: number, next: number] {
  let most = -Infinity, next = -Infinity, count = 0;
  for (let k = 0; k < values.length; k++) {
    const value = sign * values[k];
    if (value > most) [next, most, count] = [most, value, 1];
    else if (value === most) count++;
    else if (value > next) next = value;
  }
  return [sign * most, count, sign * next];
}

/** How many links have the value, and how many of those read something else too. */
function linksWith(
  readings: Taken,
  { values: [value], at }: Placeholder,
): { all: number; mixed: number } {
  const all = new Set(Array.from(at, (k) => linkOf(readings, k))), mixed = new Set<number>();
  readings.distance.forEach((other, k) => {
    if (other !== value && all.has(linkOf(readings, k))) mixed.add(linkOf(readings, k));
  });
  return { all: all.size, mixed: mixed.size };
}

/** One link of a still tag may well read the same every time. */
function isNoSteadyLink(readings: Taken, found: Placeholder): boolean {
  const { all, mixed } = linksWith(readings, found);
  return mixed > 0 || all >= LEAST_LINKS;
}

/** In dBm: thermal noise in one hertz is −174, and no receiver hears a milliwatt. */
export function isPossibleStrength(dBm: number): boolean {
  return dBm > -170 && dBm < 0;
}

/** More impossible values than this, in more than this share, are on a scale of the user's own. */
const OWN_SCALE = { values: 4, share: 0.05 };
/** Readings crowd up to a receiver's true floor. A placeholder lies this far below them all. */
const BELOW_FLOOR = { decibels: 5, steps: 3 };

export const amongStrengths: Finder = (readings) => {
  const { distance } = readings, wild = distance.filter((dBm) => !isPossibleStrength(dBm));
  const isOwnScale = wild.length === distance.length ||
    (new Set(wild).size > OWN_SCALE.values && wild.length > OWN_SCALE.share * distance.length);
  if (wild.length > 0 && !isOwnScale) {
    return {
      values: [...new Set(wild)],
      at: indicesWhere(distance.length, (k) => !isPossibleStrength(distance[k])),
    };
  }
  const [value, count, next] = extreme(distance, -1);
  if (count < LEAST_REPEATS || next - value < BELOW_FLOOR.decibels) return undefined;
  const others = Float64Array.from(new Set(distance)).sort().subarray(1);
  const step = median(others.subarray(1).map((dBm, k) => dBm - others[k]));
  if (others.length < LEAST_VARIETY || next - value < BELOW_FLOOR.steps * step) return undefined;
  const found = placeholder(readings, value);
  return isNoSteadyLink(readings, found) ? found : undefined;
};

/** Times the longest other reading: from where a value is suspect, and needs no more proof. */
const SUSPECT = 1.5, ABSURD = 10;
/** A detour that is shorter than this share of a distance disproves it. */
const SHORTCUT = 0.8;
const MOST_HOPS = 3, MOST_DETOURS = 5;
/** As devices and people write "out of range", in any unit. */
const LARGEST = /^(9{3,}|32767|65535|2147483647|4294967295)0*$/;

export const amongDistances: Finder = (readings) => {
  const [value, count, next] = extreme(readings.distance, 1);
  if (readings.lower || count < LEAST_REPEATS || !(next > 0 && value > SUSPECT * next)) return;
  const found = placeholder(readings, value), tried = Math.min(count, MOST_DETOURS);
  const detours = Array.from(
    { length: tried },
    (_, k) => detourOf(readings, found.at[Math.floor(k * count / tried)]),
  ).filter(Number.isFinite);
  const isFalse = detours.length > 0
    ? median(detours) < SHORTCUT * value
    : value > ABSURD * next && LARGEST.test(value.toPrecision(12).replace(/^[0.]+|\./g, ""));
  return isFalse ? found : undefined;
};

/** The shortest way between a reading's ends over a few shorter readings. */
function detourOf({ ids, from, to, distance }: Taken, reading: number): number {
  const reach = new Float64Array(ids.length).fill(Infinity);
  reach[from[reading]] = 0;
  for (let hop = 0; hop < MOST_HOPS; hop++) {
    distance.forEach((length, k) => {
      if (length >= distance[reading]) return;
      reach[to[k]] = Math.min(reach[to[k]], reach[from[k]] + length);
      reach[from[k]] = Math.min(reach[from[k]], reach[to[k]] + length);
    });
  }
  return reach[to[reading]];
}

/** Times the largest other difference, which is about the anchors' own distance. */
const BEYOND_BASELINE = 3;
/** A true 0 is about as common as other values, even on a grid. */
const SPIKE = { times: 10, share: 0.05 };

export const amongDifferences: Finder = (readings) => {
  const { distance } = readings, sizes = distance.map(Math.abs);
  const [size, count, next] = extreme(sizes, 1);
  const isApart = count >= LEAST_REPEATS && size > BEYOND_BASELINE * next;
  const zeros = sizes.reduce((sum, size) => sum + Number(size === 0), 0);
  if (!isApart && zeros < SPIKE.share * sizes.length) return undefined;
  const counts = new Map<number, number>();
  for (const size of sizes) if (size > 0) counts.set(size, (counts.get(size) ?? 0) + 1);
  if (counts.size < LEAST_VARIETY) return undefined;
  if (isApart) {
    const found = placeholder(readings, distance[sizes.indexOf(size)]);
    if (size > ABSURD ** 2 * next || isNoSteadyLink(readings, found)) return found;
  }
  if ([...counts.values()].some((count) => SPIKE.times * count > zeros)) return undefined;
  // A tag that keeps to the middle between two anchors reads 0 there, and nothing else.
  const found = placeholder(readings, 0), ofAnchors = { ...readings, from: readings.to };
  return linksWith(ofAnchors, found).mixed >= LEAST_LINKS ? found : undefined;
};

/** In the time that an event takes to reach its receivers. */
const OUTSIDE_EVENT = 10;
/** In seconds: what taking an arrival from its event's epoch and adding it again may change. */
const SAME_INSTANT = 1e-6;

/**
 * A whole number that many events have for an arrival, far from their other ones. The 0 of times
 * that count from each event's first arrival is not far. `events` numbers each reading's.
 */
export function amongArrivals(
  readings: Taken,
  { offset }: LocalizeOptions,
  eventsOf: (readings: Taken) => Float64Array,
): Placeholder | undefined {
  const { from, to, distance, time, epochs } = readings, perSecond = epochs?.perSecond ?? 1;
  const starts = epochs?.stamps.map((stamp) => Number(stamp.replace(",", ".")) / perSecond);
  const instants = distance.map((since, k) => since + (time?.[k] ?? starts?.[from[k]] ?? 0));
  for (const sign of [-1, 1]) {
    const value = Math.round(extreme(instants, sign)[0] * perSecond) + 0;
    const has = (k: number): boolean =>
      Math.abs(instants[k] - value / perSecond) < SAME_INSTANT &&
      Math.round(instants[k] * perSecond) === value;
    const at = indicesWhere(instants.length, has);
    if (at.length < LEAST_REPEATS) continue;
    // A receiver with a clock of its own may be the one from which all times count.
    if (offset === "each" && at.every((k) => to[k] === to[at[0]])) continue;
    const events = Int32Array.from(eventsOf(readings));
    const byEvent = groupByKey(1 + events.reduce((a, b) => Math.max(a, b)), events);
    const spans: number[] = [], gaps: number[] = [];
    for (let event = 0; event < listCount(byEvent); event++) {
      const all = listAt(byEvent, event);
      const others = gather(instants, all.filter((k) => !has(k))).sort();
      if (others.length > 1) spans.push(others.at(-1)! - others[0]);
      if (others.length > 0 && others.length < all.length) {
        gaps.push(Math.abs(median(others) - value / perSecond));
      }
    }
    const span = median(spans);
    if (gaps.length >= LEAST_REPEATS && span > 0 && median(gaps) > OUTSIDE_EVENT * span) {
      return { values: [value], at };
    }
  }
}
