/** Readings in their own kind's words and units. */

import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { median } from "../linalg/vector.ts";
import type { ReadingModel, Residuals } from "../result.ts";

/** In the singular. */
export interface Words {
  reading: string;
  station: string;
  /** Anything that has a place. */
  node: string;
  /** All that stand still in a track, as a heading. */
  stations: string;
  /** What a point's time is. */
  time: string;
  /** What a reading's value is. */
  value: string;
  /** What the readings of a blocked link are. */
  blocked: string;
}

export interface Notation {
  /** Of a reading and of a residual; empty where unknown. */
  unit: string;
  residualUnit: string;
  /** From the readings' own unit to each of those. */
  factor: number;
  residualFactor: number;
  decimals: number;
}

/** The outliers come first, from the worst. Numbers are whole, so that a page can pack them small. */
export interface Readings {
  /** The two points of each. */
  ends: Int32Array;
  outliers: number;
  /** How many there are in all. Beyond MOST_READINGS, only the outliers are here. */
  total: number;
  notation: Notation;
  /** In steps of the last decimal. Arrivals count from the first of their event. */
  value: Float64Array;
  residual: Float64Array;
  /** In tenths; null where none has one, and for differences, of which only the parts have. */
  standardized: Float64Array | null;
  /** Of differences: the point that each is against; -1 for a reference's own entry. */
  reference: Int32Array | null;
  /** Of a track: the time of each outlier. */
  stamps: string[] | null;
}

/** More would outweigh everything else on a page. */
export const MOST_READINGS = 1_000_000;
/** As a share of a typical reading: smaller residuals are those of rounding. */
const ROUNDING = 1e-6;
/** So many readings show what is typical. */
const SAMPLE = 5000;
const TIME_UNITS: [symbol: string, perSecond: number][] = [
  ["s", 1],
  ["ms", 1e3],
  ["µs", 1e6],
  ["ns", 1e9],
];

export function wordsOf({ kind, speed }: Pick<ReadingModel, "kind" | "speed">): Words {
  const isTravel = (kind ?? "distance") === "distance" && speed !== undefined;
  const reading = isTravel ? "travel time" : kindOf({ kind }).words.readings.slice(0, -1);
  if (kind === "arrival") {
    const places = { station: "receiver", stations: "Receivers", node: "point", time: "emitted" };
    return { ...places, reading, value: "after first", blocked: "late" };
  }
  const places = { station: "anchor", stations: "Stations", node: "node", time: "time" };
  return { ...places, reading, value: reading, blocked: kind === "rssi" ? "too weak" : "too long" };
}

/** Measured less fitted: in decibels, in seconds, or as a length where no speed is known. */
export function residualAsRead(
  distance: number,
  fitted: number,
  { kind, speed, pathLoss }: ReadingModel,
): number {
  if (kind === "rssi") return -10 * (pathLoss?.exponent ?? NaN) * Math.log10(distance / fitted);
  return (distance - fitted) / (speed ?? 1);
}

/** Each reading and its residual, in the readings' own unit. */
export interface AsRead {
  value: Float64Array;
  residual: Float64Array;
}

export function residualsAsRead(
  { distance, fitted }: Residuals,
  model: ReadingModel,
): Float64Array {
  const residual = new Float64Array(distance.length);
  for (let k = 0; k < residual.length; k++) {
    residual[k] = residualAsRead(distance[k], fitted[k], model);
  }
  return residual;
}

export function valuesOf(
  { from, distance, reading = distance }: Omit<Residuals, "fitted">,
  { kind, speed }: ReadingModel,
): Float64Array {
  if (kind === "arrival") {
    const first = new Map<number, number>();
    reading.forEach((time, k) => time >= first.get(from[k])! || first.set(from[k], time));
    return reading.map((time, k) => time - first.get(from[k])!);
  }
  const hasIntervals = (kind ?? "distance") === "distance" && reading.includes(NaN);
  return hasIntervals
    ? reading.map((own, k) => own >= 0 ? own : distance[k] / (speed ?? 1))
    : reading;
}

/** A typical residual gets two digits. `unit` is that of lengths. */
export function notationOf(
  { value, residual }: AsRead,
  model: ReadingModel,
  unit: string,
): Notation {
  const typical = (all: Float64Array): number => {
    const stride = Math.ceil(all.length / SAMPLE);
    const some = Float64Array.from(
      { length: all.length / stride },
      (_, k) => Math.abs(all[k * stride]),
    );
    return median(some.filter((size) => size > 0)) || 0;
  };
  if (model.kind === "rssi") {
    return { unit: "dBm", residualUnit: "dB", factor: 1, residualFactor: 1, decimals: 1 };
  }
  const size = typical(value), isTime = model.speed !== undefined;
  const [symbol, factor] = isTime ? timeUnitOf(size) : [unit, 1];
  // Intervals have a noise, and hardly any residuals.
  const noise = model.noise?.model === "absolute" ? model.noise.sigma! / 2 / (model.speed ?? 1) : 0;
  // With no speed, times and their residuals have no unit in common.
  const miss =
    Math.max(model.speed === null ? 0 : Math.max(typical(residual), noise), ROUNDING * size) || 1;
  const decimals = Math.max(0, Math.min(100, 1 - Math.floor(Math.log10(miss * factor))));
  const [residualUnit, residualFactor] = model.speed === null ? [unit, 1] : [symbol, factor];
  return { unit: symbol, residualUnit, factor, residualFactor, decimals };
}

export function timeUnitOf(seconds: number): [symbol: string, perSecond: number] {
  return TIME_UNITS.find(([, perSecond]) => seconds * perSecond >= 1) ?? TIME_UNITS.at(-1)!;
}

/** `ids` are those of the points. */
export function readingsOf(
  residuals: Omit<Residuals, "fitted"> & { stamps?: string[] },
  { value, residual: ofEdges }: AsRead,
  notation: Notation,
  ids: string[],
): Readings {
  const { from, to, outlier, standardized, reference, stamps } = residuals;
  const points = reference && new Map(ids.map((id, point) => [id, point]));
  const against = points && Int32Array.from(reference, (id) => points.get(id) ?? -1);
  const residual = against ? ofDifferences(ofEdges, residuals, against) : ofEdges;
  const misfit = (k: number) => Math.abs(residual[k]) || 0;
  const worst = indicesWhere(from.length, (k) => outlier[k]).sort((a, b) => misfit(b) - misfit(a));
  const order = new Int32Array(from.length > MOST_READINGS ? worst.length : from.length);
  order.set(worst);
  for (let k = 0, at = worst.length; at < order.length; k++) if (!outlier[k]) order[at++] = k;
  const counts = (values: Float64Array, perUnit: number): Float64Array => {
    const own = new Float64Array(order.length);
    for (let at = 0; at < own.length; at++) own[at] = Math.round(values[order[at]] * perUnit);
    return own;
  };
  const ends = new Int32Array(2 * order.length);
  order.forEach((k, at) => (ends[2 * at] = from[k], ends[2 * at + 1] = to[k]));
  // A strength that is too weak stands for a length that is too long.
  const perSigma = notation.residualUnit === "dB" ? -10 : 10;
  const steps = 10 ** notation.decimals, { factor, residualFactor } = notation;
  return {
    ends,
    outliers: worst.length,
    total: from.length,
    notation,
    value: counts(value, factor * steps),
    residual: counts(residual, residualFactor * steps),
    standardized: !against && standardized.some(Number.isFinite)
      ? counts(standardized, perSigma)
      : null,
    reference: against ? order.map((k) => against[k]) : null,
    stamps: stamps ? Array.from(worst, (k) => stamps[k]) : null,
  };
}

/** A difference misses by as much as its station does, less what its reference does. */
function ofDifferences(
  residual: Float64Array,
  { from, to }: Pick<Residuals, "from" | "to">,
  against: Int32Array,
): Float64Array {
  const ofReferences = new Map<string, number>();
  against.forEach((point, k) => point < 0 && ofReferences.set(`${from[k]} ${to[k]}`, residual[k]));
  return residual.map((own, k) => own - (ofReferences.get(`${from[k]} ${against[k]}`) ?? 0));
}
