import type { Path } from "../network/types.ts";
import { check, checkList, DIM, FINITE, isIterable, OBJECT, type Rule } from "./checks.ts";

export interface PathRecord {
  /** A station has none. */
  time?: number | null;
  id?: string | number;
  x: number | null;
  y: number | null;
  z?: number | null;
  status?: string;
  error?: number | null;
}

/**
 * Places at times: a {@link Path}, a track, or records such as those of `follow` and `toRecords`.
 *
 * @example
 * ```ts
 * import type { PathInput } from "sfsdp";
 *
 * const truth: PathInput = [{ time: 0, x: 0, y: 0 }, { time: 10, x: 10, y: 0 }];
 * ```
 */
export type PathInput = Path | readonly PathRecord[];

const NUMBER: Rule = [
  "a finite number, or null",
  (value) => value === null || value === undefined || Number.isNaN(value) || FINITE[1](value),
];

/** Undefined if it has no times. */
export function toPath(name: string, input: unknown): Path | undefined {
  check(name, input, OBJECT);
  if (!isIterable(input)) {
    return "time" in (input as Path) && "dim" in (input as Path)
      ? checked(name, input as Path)
      : undefined;
  }
  const records = input as PathRecord[];
  if (!Array.isArray(records) || !records.some((record) => typeof record?.time === "number")) {
    return undefined;
  }
  records.forEach((record, k) => {
    check(`${name}[${k}]`, record, OBJECT);
    for (const field of ["time", "x", "y", "z", "error"] as const) {
      check(`${name}[${k}].${field}`, record[field], NUMBER);
    }
  });
  const dim = records.some(({ z }) => typeof z === "number") ? 3 : 2;
  const numbers = (values: (number | null | undefined)[]): Float64Array =>
    Float64Array.from(values, (value) => value ?? NaN);
  return {
    ids: records.map(({ id = "" }) => String(id)),
    dim,
    coordinates: numbers(records.flatMap(({ x, y, z }) => [x, y, z].slice(0, dim))),
    time: numbers(records.map(({ time }) => time)),
    error: numbers(records.map(({ error }) => error)),
    status: records.map(({ status = "located" }) => status),
  };
}

function checked(name: string, path: Path): Path {
  const count = path.ids?.length;
  check(`${name}.dim`, path.dim, DIM);
  checkList(`${name}.time`, path.time, count, NUMBER);
  checkList(`${name}.coordinates`, path.coordinates, count * path.dim, NUMBER);
  return path;
}
