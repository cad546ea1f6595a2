import { InputError } from "../errors.ts";
import type { Log, Ranges } from "../network/types.ts";
import { KINDS } from "../options.ts";
import {
  among,
  check,
  checkList,
  FINITE,
  ID,
  indexBelow,
  isIterable,
  OBJECT,
  TEXT,
} from "./checks.ts";
import { type RangesInput, toRanges } from "./ranges_input.ts";

type Id = string | number;

/**
 * Readings that are not distances, as records of one kind. An arrival is in seconds; where a double
 * cannot hold its digits, read the table with `readRanges`. `track` needs a `time` in each.
 *
 * @example
 * ```ts
 * import type { HeardInput } from "sfsdp";
 *
 * const arrivals: HeardInput = [{ event: "shot", receiver: "a", arrival: 12.031 }];
 * const differences: HeardInput = [{ from: "tag", to: "b", reference: "a", difference: -1.2 }];
 * const strengths: HeardInput = [{ from: "tag", to: "a", rssi: -71 }];
 * ```
 */
export type HeardInput =
  | Iterable<{ event: Id; receiver: Id; arrival: number }>
  | Iterable<{ from: Id; to: Id; reference: Id; difference: number; time?: number }>
  | Iterable<{ from: Id; to: Id; rssi: number; time?: number }>;

type Fields = Record<string, never>;

/** Readings of any kind. A record that has a distance or a bound is a range, whatever else it has. */
export function toReadings(input: RangesInput | HeardInput): Ranges & Partial<Log> {
  check("ranges", input, OBJECT);
  if (!isIterable(input)) {
    const { kind = "distance" } = input as Ranges;
    return kind === "distance" ? toRanges(input) : checked(input as Ranges);
  }
  const rows = [...input as Iterable<Fields>], [first] = rows;
  const isRange = ["distance", "lower", "upper"].some((name) => first?.[name] !== undefined);
  const kind = isRange ? undefined : KINDS.find((name) => first?.[name] !== undefined);
  if (!kind) return toRanges(rows as RangesInput);
  const nodes = new Map<string, number>();
  const names = kind === "arrival"
    ? ["event", "receiver"]
    : ["from", "to", ...kind === "rssi" ? [] : ["reference"]];
  const [from, to, reference] = names.map(() => new Int32Array(rows.length));
  rows.forEach((row, k) => {
    check(`ranges[${k}]`, row, OBJECT);
    check(`ranges[${k}].${kind}`, row[kind], FINITE);
    names.forEach((name, j) => {
      check(`ranges[${k}].${name}`, row[name], ID);
      const id = String(row[name]);
      [from, to, reference][j][k] = nodes.get(id) ?? nodes.set(id, nodes.size).size - 1;
    });
  });
  const [distance, time] = [kind, "time"].map((name) =>
    Float64Array.from(rows, (row) => row[name])
  );
  return checked({ ids: [...nodes.keys()], from, to, reference, distance, kind, time });
}

function checked(
  { kind, distance, reference, epochs, ...rest }: Ranges & Partial<Log>,
): Ranges & Partial<Log> {
  check("ranges.kind", kind, among(KINDS));
  const { ids, from, to, time } = toRanges({
    ...rest,
    distance: new Float64Array(rest.from?.length),
  });
  checkList("ranges.distance", distance, from.length, FINITE);
  if (epochs) checkList("ranges.epochs.stamps", epochs.stamps, ids.length, TEXT);
  const ranges = { ids, from, to, time, kind, epochs, distance: Float64Array.from(distance) };
  if (kind !== "difference") return ranges;
  checkList("ranges.reference", reference!, from.length, indexBelow(ids.length));
  const own = from.findIndex((node, k) => reference![k] === node || reference![k] === to[k]);
  if (own >= 0) {
    throw new InputError(`ranges[${own}] has one of its ends as its reference; name a third node`);
  }
  return { ...ranges, reference: Int32Array.from(reference!) };
}
