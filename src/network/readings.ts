/** Readings as they were taken, before any kind has made lengths of them. */

import { numbering } from "../linalg/lists.ts";
import { GOLDEN } from "./random.ts";
import type { KindName, Log, Ranges } from "./types.ts";

export interface Taken extends Ranges, Partial<Pick<Log, "time" | "stamps" | "events">> {
  /** Of a listing, once it is sifted: the rows that have not failed, and those that are no copies. */
  survivors?: { sound: Int32Array; original: Int32Array };
}

const COLUMNS = [
  "from",
  "to",
  "reference",
  "distance",
  "sigma",
  "lower",
  "upper",
  "time",
  "row",
] as const;

/** The readings in `kept`, which ascends, with their origins. Every node stays. */
export function pickReadings<R extends Taken>(readings: R, kept: Int32Array): R {
  const picked: Taken = { ...readings }, { origins } = readings;
  for (const name of COLUMNS) {
    const column = readings[name]?.slice(0, kept.length);
    if (!column) continue;
    kept.forEach((k, at) => column[at] = readings[name]![k]);
    Object.assign(picked, { [name]: column });
  }
  for (const name of ["stamps", "events"] as const) {
    if (readings[name]) picked[name] = Array.from(kept, (k) => readings[name]![k]);
  }
  if (origins) {
    const ends = origins.ends.map((end) => countBelow(kept, end));
    picked.origins = { ...origins, ends, line: kept.map((k) => origins.line[k]) };
  }
  return picked as R;
}

/** One reading with the ids of its nodes. */
export interface Named {
  from: string;
  to: string;
  reference?: string;
  value: number;
}

export function tableOf(kind: KindName | undefined, rows: Named[]): Ranges {
  const { numberOf: nodeOf, keys: ids } = numbering();
  return {
    kind,
    from: new Int32Array(rows.map(({ from }) => nodeOf(from))),
    to: new Int32Array(rows.map(({ to }) => nodeOf(to))),
    reference: rows[0].reference === undefined
      ? undefined
      : new Int32Array(rows.map(({ reference }) => nodeOf(reference!))),
    ids,
    distance: new Float64Array(rows.map(({ value }) => value)),
  };
}

export function countBelow(kept: Int32Array, end: number): number {
  return kept.findLastIndex((k) => k < end) + 1;
}

/** One number for a reading's ends, and its reference if it has one. */
export function linkOf({ ids: { length }, from, to, reference }: Ranges, k: number): number {
  return (from[k] * length + to[k]) * (reference ? length : 1) + (reference?.[k] ?? 0);
}

/** Readings enough to show their last digit. */
const DIGIT_SAMPLE = 500;
/** As a share of a digit: what conversions of unit may have added. */
const SLACK = 1e-4;

/**
 * The largest power of ten, up to 1, of which all values are whole multiples; 0 if they have all
 * their digits. If they came from doubles as large as `size`, they have only the bits of those.
 */
export function lastDigit(values: ArrayLike<number>, size = 0): number {
  const count = Math.min(values.length, DIGIT_SAMPLE), sample: number[] = [];
  for (let k = 0; k < count; k++) {
    // Even steps could meet only the first arrival of each event, which is 0.
    const at = count < values.length ? Math.floor(k * GOLDEN % 1 * values.length) : k;
    sample.push(Math.abs(values[at]) || 0);
  }
  const most = Math.max(...sample), lastBit = Number.EPSILON * 2 ** Math.floor(Math.log2(size));
  const bit = sample.every((value) => value % lastBit === 0) ? lastBit : 0;
  const finest = bit ? 10 * bit : 1e-10 * most;
  const top = most > 0 ? Math.min(0, Math.floor(Math.log10(most) + SLACK)) : 0;
  for (let power = top, digit; (digit = 10 ** power) > finest; power--) {
    const slack = SLACK * digit + 2 * bit;
    if (sample.every((value) => Math.abs(value - digit * Math.round(value / digit)) < slack)) {
      return digit;
    }
  }
  return bit;
}
