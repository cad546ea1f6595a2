import { withSeparators } from "../../../network/basic_time.ts";

const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const YEAR_FIRST = /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)(?:[Tt _]+(?<rest>.+))?$/;
const DAY_FIRST = /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?:,? +(?<rest>.+))?$/;
const EITHER_FIRST = /^(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)(?:,? +(.+))?$/;
const MONTH_AFTER_DAY =
  /^(?<day>\d\d?)[- ](?<month>[a-z]{3})[a-z]*[- ](?<year>\d{4})(?:,? +(?<rest>.+))?$/i;
const MONTH_BEFORE_DAY =
  /^(?<month>[a-z]{3})[a-z]* (?<day>\d\d?),? (?<year>\d{4})(?:,? +(?<rest>.+))?$/i;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const TIME_OF_DAY = /^(\d\d?):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+))?)? ?(?:([ap])m)? ?(.*)$/i;
/** JavaScript's dates name the zone again, in brackets. */
const ZONE =
  /^(?:Z|(?:UTC|GMT)?(?:([+-])([01]\d|2[0-3]|(?<=[CT].)\d)(?::?([0-5]\d))?:?)?)(?: \(\D+\))?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
/** How a spreadsheet shows a time with fractions of a second. */
const TIME_OF_HOUR = /^([0-5]?\d):([0-5]\d[.,]\d+)$/;
const [MINUTE, HOUR, DAY] = [60, 3600, 86400];

export const FRACTION_AFTER_COLON = /(\d:\d\d:\d\d):(\d+)/;
/** Alone, or after a date. */
export const HAS_CLOCK = /\d:\d\d|\d{8}T\d{4}/i;
/** No video has this many frames a second. */
const MOST_FRAMES = 60;

export const TIME_FORMS = "a number, 2024-05-01T12:00:00.5 or 12:00:00.5";

/** Turns a log's stamps, in the order of the file, into numbers: seconds, if the unit is known. */
export class Clock {
  #kind?: string;
  #last = NaN;
  /** The first date read day first and month first; NaN once a date has ruled that order out. */
  #starts?: number[];
  #origin = NaN;
  readonly #fractions = { widest: 0, isPadded: false, passesFrames: false, second: "" };

  /** `perSecond` is for stamps that are plain numbers. */
  constructor(private readonly perSecond = 1) {}

  /** Shows it a stamp such as 23:59:50:25, whose last part only its neighbours can explain. */
  see(stamp: string): void {
    const [, second, digits] = FRACTION_AFTER_COLON.exec(stamp) ?? [], seen = this.#fractions;
    if (!digits) return;
    seen.widest = Math.max(seen.widest, digits.length);
    seen.isPadded ||= digits.length > 1 && digits[0] === "0";
    seen.passesFrames ||= Number(digits) >= MOST_FRAMES && second === seen.second;
    seen.second = second;
  }

  /** With a decimal point for that colon; empty where the neighbours leave doubt. */
  #withPoint(stamp: string): string {
    const digits = FRACTION_AFTER_COLON.exec(stamp)?.[2];
    if (digits === undefined) return stamp;
    if (this.#fractions.widest < digits.length) this.see(stamp);
    const { widest, isPadded, passesFrames } = this.#fractions;
    const isClear = (widest > 2 || passesFrames) && (digits.length === widest || !isPadded);
    return isClear || Number(digits) === 0
      ? stamp.replace(FRACTION_AFTER_COLON, `$1.${digits.padStart(widest, "0")}`)
      : "";
  }

  /** NaN for what is no time, or not of the same kind as the first. */
  read(written: string): number {
    const stamp = this.#withPoint(written);
    if (NUMBER.test(stamp)) return this.ofNumber(Number(stamp.replace(",", ".")));
    const date = plainDateOf(stamp);
    if (date) return this.#accept("date", secondsOfDate(date));
    const unordered = EITHER_FIRST.exec(stamp);
    if (unordered) return this.#accept("date", this.#inEitherOrder(unordered));
    const [, minutes, seconds] = TIME_OF_HOUR.exec(stamp) ?? [];
    if (minutes === undefined) return this.#accept("day", this.#nearest(secondsOfDay(stamp), DAY));
    const time = MINUTE * Number(minutes) + Number(seconds.replace(",", "."));
    return this.#accept("hour", this.#nearest(time, HOUR));
  }

  ofNumber(value: number): number {
    return this.#accept("number", value / this.perSecond);
  }

  /** Only the time since the first date matters, and a log takes a day rather than a month. */
  #inEitherOrder([, a, b, digits, rest]: string[]): number {
    const year = digits.padStart(4, "20");
    const times = [[a, b], [b, a]].map(([day, month]) => secondsOfDate({ year, month, day, rest }));
    if (times.every(Number.isNaN)) return NaN;
    if (!this.#starts) [this.#starts, this.#origin] = [times, times.find(Number.isFinite)!];
    const spans = times.map((time, order) => time - this.#starts![order]);
    this.#starts = this.#starts.map((start, order) => Number.isNaN(spans[order]) ? NaN : start);
    const [shortest] = spans.filter(Number.isFinite).sort((p, q) => Math.abs(p) - Math.abs(q));
    return this.#origin + shortest;
  }

  /** A clock starts again at midnight, and rows may be out of order on either side of it. */
  #nearest(time: number, period: number): number {
    return time + period * (Math.round((this.#last - time) / period) || 0);
  }

  #accept(kind: string, time: number): number {
    if (!Number.isFinite(time) || (this.#kind ??= kind) !== kind) return NaN;
    return this.#last = time;
  }
}

/** From 2001 to 2096: no count of seconds since a start is that large. */
const UNIX = { least: 1e9, most: 4e9, ticks: [1, 1e3, 1e6, 1e9] };

/**
 * In seconds, of a stamp that leaves no doubt of its day. `value` is that of a number, after any
 * unit that its header gave.
 */
export function unixTimeOf(stamp: string, value = Number(stamp)): number {
  if (!NUMBER.test(stamp)) {
    const date = plainDateOf(stamp);
    return date ? secondsOfDate(date) : NaN;
  }
  return UNIX.ticks.map((ticks) => value / ticks)
    .find((seconds) => seconds >= UNIX.least && seconds < UNIX.most) ?? NaN;
}

/** The parts of a date in which day and month cannot be mistaken. */
function plainDateOf(stamp: string): Record<string, string> | undefined {
  const groupsIn = (text: string) =>
    (YEAR_FIRST.exec(text) ?? DAY_FIRST.exec(text) ?? MONTH_AFTER_DAY.exec(text) ??
      MONTH_BEFORE_DAY.exec(text))?.groups;
  return groupsIn(stamp) ?? groupsIn(withSeparators(stamp).replace(WEEKDAY, ""));
}

function secondsOfDate({ year, month, day, rest }: Record<string, string>): number {
  const index = /\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.toLowerCase());
  const date = new Date(Date.UTC(Number(year), index, Number(day)));
  if (date.getUTCMonth() !== index) return NaN;
  return date.getTime() / 1000 + (rest ? secondsOfDay(rest, true) : 0);
}

/** With no date, half of the day or zone, it may be a stopwatch's, whose hours run on. */
function secondsOfDay(text: string, isDated = false): number {
  const [, hour, minute, second = 0, fraction = 0, half, rest] = TIME_OF_DAY.exec(text) ?? [];
  const [zone, sign, zoneHour = 0, zoneMinute = 0] = ZONE.exec(rest) ?? [];
  if (zone === undefined || (half && Number(hour) > 12)) return NaN;
  const hours = half ? Number(hour) % 12 + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const ahead = (sign === "-" ? -1 : 1) * (HOUR * Number(zoneHour) + MINUTE * Number(zoneMinute));
  const whole = HOUR * hours + MINUTE * Number(minute), seconds = Number(`${second}.${fraction}`);
  // ISO 8601 has 24:00 for the end of a day.
  return (isDated || zone) && hours >= 24 && whole + seconds > DAY ? NaN : whole - ahead + seconds;
}
