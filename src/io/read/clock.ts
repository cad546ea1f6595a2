const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const YEAR_FIRST = /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)(?:[T _]+(?<rest>.+))?$/;
const DAY_FIRST = /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?:,? +(?<rest>.+))?$/;
const TIME_OF_DAY =
  /^(\d\d?):([0-5]\d)(?::([0-5]\d|60)(?:[.,:](\d+))?)? ?(?:([ap])m)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;
/** How a spreadsheet shows a time with fractions of a second. */
const TIME_OF_HOUR = /^([0-5]?\d):([0-5]\d[.,]\d+)$/;
const [MINUTE, HOUR, DAY] = [60, 3600, 86400];

export const TIME_FORMS = "a number, 2024-05-01T12:00:00.5 or 12:00:00.5";

/** Turns a log's stamps, in the order of the file, into numbers: seconds, if the unit is known. */
export class Clock {
  #kind?: string;
  #last = NaN;

  /** `perSecond` is for stamps that are plain numbers. */
  constructor(private readonly perSecond = 1) {}

  /** NaN for what is no time, or not of the same kind as the first. */
  read(stamp: string): number {
    if (NUMBER.test(stamp)) return this.ofNumber(Number(stamp.replace(",", ".")));
    const date = (YEAR_FIRST.exec(stamp) ?? DAY_FIRST.exec(stamp))?.groups;
    if (date) return this.#accept("date", secondsOfDate(date));
    const [, minutes, seconds] = TIME_OF_HOUR.exec(stamp) ?? [];
    if (minutes === undefined) return this.#accept("day", this.#nearest(secondsOfDay(stamp), DAY));
    const time = MINUTE * Number(minutes) + Number(seconds.replace(",", "."));
    return this.#accept("hour", this.#nearest(time, HOUR));
  }

  ofNumber(value: number): number {
    return this.#accept("number", value / this.perSecond);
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

function secondsOfDate({ year, month, day, rest }: Record<string, string>): number {
  const date = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day)));
  if (date.getUTCMonth() !== Number(month) - 1) return NaN;
  return date.getTime() / 1000 + (rest ? secondsOfDay(rest) : 0);
}

function secondsOfDay(text: string): number {
  const found = TIME_OF_DAY.exec(text);
  if (!found) return NaN;
  const [, hour, minute, second = 0, fraction = 0, half, sign, zoneHour = 0, zoneMinute = 0] =
    found;
  const hours = half ? Number(hour) % 12 + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const zone = (sign === "-" ? -1 : 1) * (HOUR * Number(zoneHour) + MINUTE * Number(zoneMinute));
  return HOUR * hours + MINUTE * Number(minute) - zone + Number(`${second}.${fraction}`);
}
