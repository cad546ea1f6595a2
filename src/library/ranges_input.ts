import { InputError } from "../errors.ts";
import { numbering } from "../linalg/lists.ts";
import type { Log, Ranges } from "../network/types.ts";
import {
  ANYTHING,
  check,
  checkList,
  distinctIds,
  FINITE,
  ID,
  indexBelow,
  isIterable,
  LIST,
  NOT_NEGATIVE,
  OBJECT,
  POSITIVE,
  refusal,
} from "./checks.ts";

type Id = string | number;
type Maybe = number | null | undefined;

interface RangeRecord {
  from: Id;
  to: Id;
  distance?: Maybe;
  sigma?: Maybe;
  lower?: Maybe;
  upper?: Maybe;
  time?: Maybe;
}

type RangeTuple = readonly [from: Id, to: Id, distance: number, sigma?: number];
type RangeColumns = { [Name in keyof RangeRecord]: ArrayLike<RangeRecord[Name]> };

/**
 * Measured distances as records, as tuples, as one array a column, or as {@link Ranges}. A reading
 * has a `distance`, or else one or both of `lower` and `upper`. Either all have a `sigma` or none.
 * If all have a number for `time`, it helps to notice nodes that move. Ids that are numbers become text.
 *
 * @example
 * ```ts
 * import type { RangesInput } from "sfsdp";
 *
 * const records: RangesInput = [{ from: "a", to: "b", distance: 5 }, { from: "b", to: "c", upper: 4 }];
 * const tuples: RangesInput = [["a", "b", 5], ["b", "c", 3]];
 * const columns: RangesInput = { from: ["a", "b"], to: ["b", "c"], distance: [5, 3] };
 * ```
 */
export type RangesInput = Ranges | RangeColumns | Iterable<RangeRecord | RangeTuple>;

const NUMBER_COLUMNS = ["distance", "sigma", "lower", "upper"] as const;

export function toRanges(input: RangesInput): Ranges & Partial<Log> {
  check("ranges", input, OBJECT);
  const columns = isIterable(input) ? columnsOf(input) : input,
    { kind = "distance" } = input as Ranges;
  if (kind !== "distance") {
    throw new InputError(
      `these readings are of the kind "${kind}", and only localize, track and analyze take those`,
    );
  }
  check("ranges.from", columns.from, LIST);
  const count = columns.from.length;
  if (count === 0) throw new InputError("ranges is empty; give at least one distance");
  for (const name of NUMBER_COLUMNS) {
    if (columns[name]) checkList(`ranges.${name}`, columns[name], count, ANYTHING);
  }
  const ends = "ids" in columns ? checkedEnds(columns as Ranges) : numberedEnds(columns);
  return { ...ends, ...lengthsOf(columns), ...sigmaOf(columns), ...timeOf(columns) };
}

function columnsOf(rows: Iterable<RangeRecord | RangeTuple>): RangeColumns {
  const records = Array.from(rows, (row, k): RangeRecord => {
    check(`ranges[${k}]`, row, OBJECT);
    if (!Array.isArray(row)) return row as RangeRecord;
    if (row.length > 4) throw refusal(`ranges[${k}]`, "[from, to, distance, sigma?]", row);
    return { from: row[0], to: row[1], distance: row[2], sigma: row[3] };
  });
  const names = ["from", "to", ...NUMBER_COLUMNS, "time"] as const;
  const columns = names.map((name) => [name, records.map((record) => record[name])]);
  return Object.fromEntries(columns);
}

type Ends = Pick<Ranges, "ids" | "from" | "to">;

function checkedEnds({ ids, from, to }: Ends): Ends {
  const names = distinctIds("ranges.ids", ids);
  checkList("ranges.from", from, from.length, indexBelow(names.length));
  checkList("ranges.to", to, from.length, indexBelow(names.length));
  return { ids: names, from: Int32Array.from(from), to: Int32Array.from(to) };
}

function numberedEnds(columns: RangeColumns): Ends {
  const count = columns.from.length;
  checkList("ranges.to", columns.to, count, ANYTHING);
  const { numberOf, keys: ids } = numbering();
  const ends = { from: new Int32Array(count), to: new Int32Array(count) };
  for (let k = 0; k < count; k++) {
    for (const end of ["from", "to"] as const) {
      check(`ranges[${k}].${end}`, columns[end][k], ID);
      ends[end][k] = numberOf(String(columns[end][k]));
    }
  }
  return { ids, ...ends };
}

function isGiven(value: Maybe): value is number {
  return value !== undefined && value !== null && !Number.isNaN(value);
}

function lengthsOf(columns: RangeColumns): Pick<Ranges, "distance" | "lower" | "upper"> {
  const count = columns.from.length;
  const distance = new Float64Array(count).fill(NaN);
  let intervals = false;
  for (let k = 0; k < count; k++) {
    const value = columns.distance?.[k], low = columns.lower?.[k], high = columns.upper?.[k];
    if (isGiven(value) || !(isGiven(low) || isGiven(high))) {
      distance[k] = checkedDistance(k, value, low, high);
    } else {
      checkInterval(k, low, high);
      intervals = true;
    }
  }
  if (!intervals) return { distance };
  const bound = (given: ArrayLike<Maybe> | undefined, open: number) =>
    distance.map((value, k) => isGiven(value) ? value : isGiven(given?.[k]) ? given[k]! : open);
  return { distance, lower: bound(columns.lower, 0), upper: bound(columns.upper, Infinity) };
}

function checkedDistance(k: number, value: Maybe, low: Maybe, high: Maybe): number {
  const [expected, holds] = NOT_NEGATIVE;
  if (!holds(value)) throw refusal(`ranges[${k}].distance`, expected, value);
  if ((isGiven(low) && low !== value) || (isGiven(high) && high !== value)) {
    throw new InputError(`ranges[${k}] has both a distance and bounds; keep one or the other`);
  }
  return value!;
}

function checkInterval(k: number, low: Maybe, high: Maybe): void {
  if (isGiven(low)) check(`ranges[${k}].lower`, low, NOT_NEGATIVE);
  if (!isGiven(high) || high === Infinity) return;
  check(`ranges[${k}].upper`, high, NOT_NEGATIVE);
  if (isGiven(low) && low > high) {
    throw new InputError(`ranges[${k}] has lower ${low} above upper ${high}; swap or mend them`);
  }
}

/** Times that are not numbers are some other field of the caller's records, and are passed over. */
function timeOf({ from, time }: RangeColumns): Partial<Log> {
  if (time?.length !== from.length || !Array.prototype.every.call(time, FINITE[1])) return {};
  return { time: Float64Array.from(time as ArrayLike<number>) };
}

function sigmaOf({ sigma }: RangeColumns): Pick<Ranges, "sigma"> {
  if (!sigma || !Array.prototype.some.call(sigma, isGiven)) return {};
  const [expected, holds] = POSITIVE;
  const bad = Array.prototype.findIndex.call(sigma, (value) => !holds(value));
  if (bad >= 0) throw refusal(`ranges[${bad}].sigma`, expected, sigma[bad]);
  return { sigma: Float64Array.from(sigma as ArrayLike<number>) };
}
