/** What only arrival times have: receivers' clocks that are far apart, and the time of each event. */

import { groupByKey, listAt } from "../linalg/lists.ts";
import { gather, median } from "../linalg/vector.ts";
import { findIds } from "../network/build.ts";
import type { Ranges } from "../network/types.ts";
import type { Solution } from "../result.ts";

/** In the anchors' spreads: no geometry explains a receiver that is typically this late. */
const UNEXPLAINED = 1.5;
const SWEEPS = 5;
const DAY = 86_400;

/** By node, as lengths, by Tukey's median polish. Undefined where a fit can find them from nothing. */
export function roughClocks(
  { ids, from, to, distance }: Ranges,
  spread: number,
): Float64Array | undefined {
  const left = distance.slice(), clocks = new Float64Array(ids.length);
  const sides = [from, to].map((ends) => groupByKey(ids.length, ends));
  for (let sweep = 0; sweep < 2 * SWEEPS; sweep++) {
    for (let node = 0; node < ids.length; node++) {
      const own = listAt(sides[sweep % 2], node),
        usual = own.length > 0 ? median(gather(left, own)) : 0;
      for (const e of own) left[e] -= usual;
      if (sweep % 2) clocks[node] += usual;
    }
  }
  if (!(spread > 0) || clocks.every((clock) => Math.abs(clock) < UNEXPLAINED * spread)) {
    return undefined;
  }
  return clocks.map((clock) => clock - clocks[to[0]]);
}

/** `speed` and `rough` are those by which the times became lengths. */
export function withEmitted<S extends Solution>(
  solution: S,
  given: Ranges,
  speed: number,
  rough?: Float64Array,
): S {
  const { ids, residuals: { distance, fitted }, report } = solution, { from, to, epochs } = given;
  const delays = new Float64Array(ids.length).fill(report.offset), offsets = report.offsets ?? [];
  findIds(ids, offsets.map(({ id }) => id)).forEach((node, k) => {
    if (offsets[k].value !== null) delays[node] = offsets[k].value += rough?.[node] ?? 0;
  });
  const wave = report.speed === null ? NaN : report.speed ?? speed * (report.scale ?? 1);
  const emitted = ids.map(() => "");
  const decimals = epochs?.stamps.reduce(
    (most, stamp) => Math.max(most, /[.,](\d+)[^.,]*$/.exec(stamp)?.[1].length ?? 0),
    0,
  );
  from.forEach((event, e) => {
    // The residuals' distance is the reading with its clock taken off.
    const seconds = given.distance[e] - delays[to[e]] / speed - distance[e] / wave;
    if (emitted[event] || Number.isNaN(seconds + fitted[e])) return;
    emitted[event] = epochs
      ? shifted(epochs.stamps[event], seconds, epochs.perSecond, decimals!)
      : `${seconds}`;
  });
  return Object.assign(solution, { emitted });
}

/** A stamp some seconds later, spelt alike and with every digit. */
export function shifted(
  stamp: string,
  seconds: number,
  perSecond: number,
  decimals: number,
): string {
  const one = 10n ** BigInt(decimals),
    mark = /,\d+[^.,]*$/.test(stamp) ? "," : ".";
  const ticksOf = (whole: string | number, digits = ""): bigint =>
    BigInt(whole) * one + BigInt(digits.padEnd(decimals, "0"));
  const fraction = (ticks: bigint): string =>
    decimals > 0 ? mark + `${ticks % one}`.padStart(decimals, "0") : "";
  const step = (perUnit: number): bigint => BigInt(Math.round(seconds * perUnit * 10 ** decimals));
  const number = /^([+-]?)(\d*)(?:[.,](\d*))?$/.exec(stamp);
  if (number) {
    const ticks = (number[1] === "-" ? -1n : 1n) * ticksOf(number[2], number[3]) + step(perSecond);
    const size = ticks < 0 ? -ticks : ticks;
    return `${ticks < 0 ? "-" : ""}${size / one}${fraction(size)}`;
  }
  const clock = /(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,](\d+))?/.exec(stamp);
  if (!clock) return `${Number(stamp.replace(",", ".")) + seconds * perSecond}`;
  const [text, hour, minute, second, digits] = clock,
    half = /([ap])m\b/i.exec(stamp)?.[1].toLowerCase();
  const hours = half ? Number(hour) % 12 + (half === "p" ? 12 : 0) : Number(hour ?? 0);
  const later = ticksOf(3600 * hours + 60 * Number(minute) + Number(second), digits) + step(1);
  const day = BigInt(DAY) * one, ticks = (later % day + day) % day, whole = Number(ticks / one);
  const own = Math.floor(whole / 3600),
    two = (value: number): string => `${value}`.padStart(2, "0");
  const time = `${hour ? `${two(half ? own % 12 || 12 : own)}:` : ""}${
    two(Math.floor(whole / 60) % 60)
  }:${two(whole % 60)}`;
  const tail = stamp.slice(clock.index + text.length).replace(
    /[ap](?=m\b)/i,
    (letter) => (letter < "a" ? "AP" : "ap")[Number(own >= 12)],
  );
  return daysLater(stamp.slice(0, clock.index), Number((later - ticks) / day)) + time +
    fraction(ticks) + tail;
}

/** Dates with the year first or with dots; the order of the others is not certain, so they keep their day. */
function daysLater(text: string, days: number): string {
  const [date, ...parts] = /(\d{4})([-/])(\d\d?)[-/](\d\d?)|(\d\d?)\.(\d\d?)\.(\d{4})/.exec(text) ??
    [];
  if (!date || days === 0) return text;
  const [year, month, day] = (parts[0] ? [0, 2, 3] : [6, 5, 4]).map((k) => Number(parts[k]));
  const moved = new Date(Date.UTC(year, month - 1, day + days)).toISOString().slice(0, 10).split(
    "-",
  );
  return text.replace(date, parts[0] ? moved.join(parts[1]) : moved.reverse().join("."));
}
