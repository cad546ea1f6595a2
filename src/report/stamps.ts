/** When each event happened, spelt as its arrivals are. */

import type { Fit } from "../fit/fit.ts";
import { withoutSeparators, withSeparators } from "../network/basic_time.ts";
import type { Correction, Lengths } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";

const DAY = 86_400;

/**
 * In seconds after its epoch, of the event of edge e. `zeroAt` is that edge's, as its lengths have
 * it.
 */
export function emissionTime(
  { terms, model }: Fit,
  e: number,
  zeroAt: number,
  unit: number,
  { scale }: Correction,
): number {
  return zeroAt + terms.ranges.profiledOf(e) * unit / scale / model.conversion!.speed!;
}

/** By node of a still network; empty for a receiver, and for an event that has no place. */
export function emittedStamps(
  { zeroAt, epochs }: Lengths,
  { named, framed: { edges, unit }, correction }: Problem,
  fit: Fit,
): string[] {
  const emitted = named.ids.map(() => ""), decimals = decimalsOf(epochs?.stamps ?? []);
  edges.forEach((whole, e) => {
    const event = named.network.from[whole];
    if (emitted[event]) return;
    const seconds = emissionTime(fit, e, zeroAt![whole], unit, correction);
    const epoch = { time: 0, stamp: epochs?.stamps[event] ?? "" };
    emitted[event] = momentAfter(epoch, seconds, epochs?.perSecond, decimals).stamp;
  });
  return emitted;
}

/** A time as a number, and as a log spells it. */
export interface Moment {
  time: number;
  stamp: string;
}

/** Without `perSecond`, the stamp is only the number. */
export function momentAfter(
  { time, stamp }: Moment,
  seconds: number,
  perSecond: number | undefined,
  decimals: number,
): Moment {
  const later = time + seconds;
  return {
    time: later,
    stamp: perSecond ? shifted(stamp, seconds, perSecond, decimals) : `${later}`,
  };
}

/** The most that any of the stamps has. */
export function decimalsOf(stamps: string[]): number {
  return stamps.reduce(
    (most, stamp) => Math.max(most, /[.,](\d+)[^.,]*$/.exec(stamp)?.[1].length ?? 0),
    0,
  );
}

/** A stamp some seconds later, spelt alike and with every digit. */
export function shifted(
  stamp: string,
  seconds: number,
  perSecond: number,
  decimals: number,
): string {
  const extended = withSeparators(stamp);
  if (extended !== stamp) return withoutSeparators(shifted(extended, seconds, perSecond, decimals));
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

/**
 * Dates with the year first or with dots; the order of the others is not certain, so they keep
 * their day.
 */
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
