const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const YEAR_FIRST = /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)(?:[T _]+(?<rest>.+))?$/;
const DAY_FIRST = /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?:,? +(?<rest>.+))?$/;
const EITHER_FIRST = /^(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)(?:,? +(.+))?$/;
const MONTH_NAMED = [
  /^(?<day>\d\d?)[- ](?<month>[a-z]{3})[a-z]*[- ](?<year>\d{4})(?:,? +(?<rest>.+))?$/i,
  /^(?<month>[a-z]{3})[a-z]* (?<day>\d\d?),? (?<year>\d{4})(?:,? +(?<rest>.+))?$/i,
];
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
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
  /** The first date read day first and month first; NaN once a date has ruled that order out. */
  #starts?: number[];
  #origin = NaN;

  /** `perSecond` is for stamps that are plain numbers. */
  constructor(private readonly perSecond = 1) {}

  /** NaN for what is no time, or not of the same kind as the first. */
  read(stamp: string): number {
    if (NUMBER.test(stamp)) return this.ofNumber(Number(stamp.replace(",", ".")));
    for (const form of [YEAR_FIRST, DAY_FIRST, ...MONTH_NAMED]) {
      const date = form.exec(stamp)?.groups;
      if (date) return this.#accept("date", secondsOfDate(date));
    }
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

function secondsOfDate({ year, month, day, rest }: Record<string, string>): number {
  const index = /\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.toLowerCase());
  const date = new Date(Date.UTC(Number(year), index, Number(day)));
  if (date.getUTCMonth() !== index) return NaN;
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
