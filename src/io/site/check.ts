/** A site may come from a damaged file or from a caller, and a wrong number would pass in silence. */

import type { Site } from "../../network/site.ts";
import { KINDS } from "../../options.ts";
import { printable } from "../cell.ts";

type Rule = [expected: string, holds: (value: unknown) => unknown];

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
/** Beyond this, squares overflow. */
const isNumber = (value: unknown): value is number =>
  typeof value === "number" && Math.abs(value) < 1e150;

const NUMBER: Rule = ["a number", isNumber];
const SIZE: Rule = ["a number from 0", (value) => isNumber(value) && value >= 0];
const POSITIVE: Rule = ["a number above 0", (value) => isNumber(value) && value > 0];
const RECORD: Rule = ["an object", isRecord];
const among = (...all: unknown[]): Rule => [`one of ${all.join(", ")}`, (one) => all.includes(one)];

const SHARED_KEYS = ["offset", "tagOffset", "scale", "level", "exponent"];
/** More would only slow every fix down. */
const MOST_MODES = 256;

/** What is wrong with it, if anything. `axes` are the names of its stations' coordinates. */
export function faultOfSite(site: unknown, axes = ["x", "y", "z"]): string | undefined {
  return faultsOf(site, axes).next().value ?? undefined;
}

/** A name that ends in ? may be left out. */
function* fields(name: string, record: unknown, rules: Record<string, Rule>): Generator<string> {
  if (!isRecord(record)) return yield `${name || "it"} is not an object`;
  for (const [entry, [expected, holds]] of Object.entries(rules)) {
    const field = entry.replace("?", ""),
      value = record[field],
      path = name + (name && ".") + field;
    if (value === undefined && field === entry) yield `${path} is missing`;
    if (value !== undefined && !holds(value)) yield `${path} is not ${expected}`;
  }
}

/** Each step may rely on those before it, since only the first fault is taken. */
function* faultsOf(given: unknown, [x, y, z]: string[]): Generator<string, void> {
  yield* fields("", given, {
    kind: among(...KINDS),
    dim: among(2, 3),
    stations: ["a list of stations", (value) => Array.isArray(value) && value.length > 0],
    "offset?": NUMBER,
    "tagOffset?": NUMBER,
    "tagOffsetError?": SIZE,
    "scale?": POSITIVE,
    "speed?": POSITIVE,
    "latitude?": NUMBER,
    "modes?": RECORD,
  });
  const { dim, stations, pathLoss, noise, lasting, modes = {} } = given as Site, ids = new Set();
  if (pathLoss !== undefined) {
    yield* fields("pathLoss", pathLoss, { level: NUMBER, exponent: POSITIVE });
  }
  if (noise !== undefined) {
    const model = among("absolute", "relative", "weighted");
    yield* fields("noise", noise, { model, sigma: POSITIVE, redundancy: SIZE });
  }
  if (lasting !== undefined) yield* fields("lasting", lasting, { size: SIZE, time: SIZE });
  for (const [k, station] of stations.entries()) {
    yield* fields(`stations[${k}]`, station, {
      id: ["a name", (value) => typeof value === "string" && /^[^\n]+$/.test(value)],
      [x]: NUMBER,
      [y]: NUMBER,
      ...dim === 3 && { [z]: NUMBER },
      "error?": SIZE,
      "offset?": NUMBER,
      "offsetError?": SIZE,
    });
    if (ids.has(station.id)) yield `the station ${printable(station.id)} is there twice`;
    ids.add(station.id);
  }
  const size = Object.values(modes)[0]?.length;
  for (const [key, list] of Object.entries(modes)) {
    const name = `modes["${printable(key)}"]`;
    if (!SHARED_KEYS.includes(key) && !/^(x|y|z|offset)\/./.test(key)) yield `${name} is unknown`;
    if (!Array.isArray(list) || !list.every(isNumber)) yield `${name} is not a list of numbers`;
    if (list.length !== size) yield `${name} is not as long as the others`;
    if (size > MOST_MODES) yield `${name} has more than ${MOST_MODES} numbers`;
  }
}
