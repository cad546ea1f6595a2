import { InputError } from "../errors.ts";
import { faultOfSite } from "../io/site/check.ts";
import type { Site } from "../network/site.ts";
import type { Dim, Points } from "../network/types.ts";
import {
  check,
  checkList,
  DIM,
  distinctIds,
  FINITE,
  isIterable,
  LIST,
  NOT_NEGATIVE,
  OBJECT,
  refusal,
  type Rule,
} from "./checks.ts";

type Coordinate = number | null | undefined;
type Fields = { [Name in "x" | "y" | "z" | keyof typeof COLUMNS]?: number | null };
type Place = ArrayLike<Coordinate> | Fields;
type PointRecord = Fields & { id: string | number };

/**
 * Named points as records, as an object or `Map` from id to coordinates, or as {@link Points}.
 * `null` or `NaN` is an unknown coordinate. An anchor's `sigma` is the standard deviation of each
 * of its coordinates; without one it is exact. It may have a known `offset`, and the `error` that an
 * earlier run gave it.
 *
 * @example
 * ```ts
 * import type { PointsInput } from "sfsdp";
 *
 * const records: PointsInput = [{ id: "a", x: 0, y: 0 }, { id: "b", x: 4, y: 0, sigma: 0.1 }];
 * const object: PointsInput = { a: [0, 0, 3], tag: [null, null, 1.5] };
 * ```
 */
export type PointsInput =
  | Points
  | Iterable<PointRecord | readonly [id: string | number, place: Place]>
  | Record<string, Place>;

const isAbsent = (value: unknown) => value === null || value === undefined || Number.isNaN(value);

const COORDINATE: Rule = [
  "a finite number, or null where it is unknown",
  (value) => isAbsent(value) || FINITE[1](value),
];
const SIGMA: Rule = [NOT_NEGATIVE[0], (value) => isAbsent(value) || NOT_NEGATIVE[1](value)];

/** What an anchor may have beside its place. */
const COLUMNS = {
  sigma: SIGMA,
  offset: ["a finite number, or null", COORDINATE[1]] as Rule,
  error: SIGMA,
};
const COLUMN_NAMES = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

/** `name` is what the caller knows the argument as. With `rule`, every coordinate must meet it. */
export function toPoints(name: string, input: PointsInput, rule: Rule = COORDINATE): Points {
  check(name, input, OBJECT);
  if ("dim" in input && typeof input.dim === "number") return checked(name, input as Points, rule);
  const rows = isIterable(input) ? [...input] : Object.entries(input);
  const entries = rows.map((row, k) => {
    check(`${name}[${k}]`, row, OBJECT);
    return (Array.isArray(row) ? row : [(row as PointRecord).id, row]) as [unknown, Place];
  });
  const ids = distinctIds(`${name}.id`, entries.map(([id]) => id));
  const label = (k: number) => `${name}[${JSON.stringify(ids[k])}]`;
  const places = entries.map(([, place], k) => coordinatesOf(label(k), place));
  const dim = (places[0]?.length ?? 2) as Dim;
  const coordinates = new Float64Array(ids.length * dim);
  places.forEach((place, k) => {
    checkList(label(k), place, dim, rule);
    for (let axis = 0; axis < dim; axis++) coordinates[k * dim + axis] = place[axis] ?? NaN;
  });
  return withColumns({ ids, dim, coordinates }, (column) =>
    entries.map(([, place], k) => {
      const value = (place as Fields)[column];
      if (value !== undefined) check(`${label(k)}.${column}`, value, COLUMNS[column]);
      return value;
    }));
}

/** A column that says nothing of any point is left out. */
function withColumns(
  points: Points,
  valuesOf: (column: keyof typeof COLUMNS) => ArrayLike<Coordinate>,
): Points {
  for (const column of COLUMN_NAMES) {
    const none = column === "sigma" ? 0 : NaN;
    const values = Float64Array.from(valuesOf(column), (value) => isAbsent(value) ? none : value!);
    if (values.some(column === "offset" ? Number.isFinite : Boolean)) points[column] = values;
  }
  return points;
}

export function checkedSite(site: Site | undefined): Site | undefined {
  const fault = site && faultOfSite(site);
  if (fault) throw new InputError(`the site is not valid: ${fault}`);
  return site;
}

/** An empty set of points has no dimension, so it counts as none. */
export function toOptionalPoints(name: string, input?: PointsInput): Points | undefined {
  const points = input === undefined ? undefined : toPoints(name, input);
  return points?.ids.length ? points : undefined;
}

function coordinatesOf(label: string, place: Place): ArrayLike<Coordinate> {
  const expected = "[x, y], [x, y, z] or an object with x and y";
  if (LIST[1](place)) {
    const list = place as ArrayLike<Coordinate>;
    if (list.length === 2 || list.length === 3) return list;
  } else if (OBJECT[1](place)) {
    const { x, y, z } = place as PointRecord;
    if (z !== undefined) return [x, y, z];
    if (x !== undefined && y !== undefined) return [x, y];
  }
  throw refusal(label, expected, place);
}

function checked(name: string, points: Points, rule: Rule): Points {
  const { dim, coordinates, latitude } = points;
  check(`${name}.dim`, dim, DIM);
  const ids = distinctIds(`${name}.ids`, points.ids);
  checkList(`${name}.coordinates`, coordinates, ids.length * dim, rule);
  const values = Float64Array.from(coordinates, (value) => value ?? NaN);
  if (latitude !== undefined) check(`${name}.latitude`, latitude, FINITE);
  const place = { ids, dim, coordinates: values, ...latitude !== undefined && { latitude } };
  return withColumns(place, (column) => {
    const own = points[column];
    if (own !== undefined) checkList(`${name}.${column}`, own, ids.length, COLUMNS[column]);
    return own ?? [];
  });
}
