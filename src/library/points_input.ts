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
type Fields = { x?: Coordinate; y?: Coordinate; z?: Coordinate; sigma?: number | null };
type Place = ArrayLike<Coordinate> | Fields;
type PointRecord = Fields & { id: string | number };

/**
 * Named points as records, as an object or `Map` from id to coordinates, or as {@link Points}.
 * `null` or `NaN` is an unknown coordinate. An anchor's `sigma` is the standard deviation of each
 * of its coordinates; without one it is exact.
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
  const sigmas = entries.map(([, place]) => (place as Fields).sigma);
  sigmas.forEach((sigma, k) => sigma === undefined || check(`${label(k)}.sigma`, sigma, SIGMA));
  return withSigma({ ids, dim, coordinates }, sigmas);
}

/** Points that are all exact have no `sigma`. */
function withSigma(points: Points, sigmas: ArrayLike<Fields["sigma"]>): Points {
  const sigma = Float64Array.from(sigmas, (value) => value || 0);
  return sigma.some(Boolean) ? { ...points, sigma } : points;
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

function checked(
  name: string,
  { ids, dim, coordinates, sigma, latitude }: Points,
  rule: Rule,
): Points {
  check(`${name}.dim`, dim, DIM);
  const names = distinctIds(`${name}.ids`, ids);
  checkList(`${name}.coordinates`, coordinates, names.length * dim, rule);
  if (sigma !== undefined) checkList(`${name}.sigma`, sigma, names.length, SIGMA);
  const values = Float64Array.from(coordinates, (value) => value ?? NaN);
  if (latitude !== undefined) check(`${name}.latitude`, latitude, FINITE);
  return withSigma({
    ids: names,
    dim,
    coordinates: values,
    ...latitude !== undefined && { latitude },
  }, sigma ?? []);
}
