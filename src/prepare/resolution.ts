/** The last digit of the readings, as they were written, is a floor under their noise. */

import { InputError } from "../errors.ts";
import { kindOf } from "../kinds/mod.ts";
import { spreadOfAnchors } from "../kinds/speed.ts";
import { median, quantile } from "../linalg/vector.ts";
import { NEPERS } from "../model/noise.ts";
import { lastDigit, type Taken } from "../network/readings.ts";
import type { Conversion, Resolution } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";

/** As a share of the median range: coarser lengths were chosen, not rounded, or show in the misfit. */
const COARSEST_ROUNDING = 0.02;
/** As a share of the site: a tick of the clock that is worth a warning. */
const COARSE = 0.1;
/** Of the readings: the rest may be outliers. */
const BULK = 0.9;

const TICKS = new Map([[1, "seconds"], [1e-3, "milliseconds"], [1e-6, "microseconds"]]);

/** In a live log `conversion` has that of the earlier readings, and the finer one holds. */
export function resolutionOf(readings: Taken, conversion: Conversion): Resolution {
  const { speed, pathLoss, resolution } = conversion;
  const perDigit = pathLoss ? NEPERS / pathLoss.exponent : speed ?? 1;
  const step = Math.min(perDigit * digitOf(readings), resolution?.step ?? Infinity);
  return { step, of: pathLoss ? "share" : speed ? "time" : "length" };
}

function digitOf(readings: Taken): number {
  const { distance, time, epochs } = readings;
  if (!kindOf(readings).hasEvents) return lastDigit(distance);
  const size = Math.abs(median(time ?? distance));
  if (distance.some((since) => since !== 0)) return lastDigit(distance, size);
  // Arrivals count from their event's first. Where all are equal, only that shows the clock's digits.
  const stamps = time ? readings.stamps : epochs?.stamps;
  if (!epochs || !stamps) return lastDigit(time ?? distance, size);
  const fractions = stamps.map((stamp) => Number(`0.${/[.,](\d+)[^.,]*$/.exec(stamp)?.[1] ?? 0}`));
  return lastDigit(fractions) / epochs.perSecond;
}

/** The standard deviation of the rounding. `perReading` turns a length into median ranges. */
export function roundingOf(resolution: Resolution | undefined, perReading: number): number {
  const { step = 0, of } = resolution ?? {}, size = of === "share" ? step : perReading * step;
  return (of === "length" ? Math.min(COARSEST_ROUNDING, size) : size) / Math.sqrt(12);
}

/** Returns any warning, and refuses times that can tell nothing. */
export function checkTimes(readings: Taken, options: LocalizeOptions): string[] {
  const found = coarseTimes(readings, options);
  if (found?.isHopeless) throw new InputError(found.warning);
  return found ? [found.warning] : [];
}

/** It is hopeless if the clock ticks less than once while a signal crosses the site. */
export function coarseTimes(
  readings: Taken,
  options: LocalizeOptions,
): { warning: string; isHopeless: boolean } | undefined {
  if (options.speed === undefined) return undefined;
  const kind = kindOf(readings),
    conversion = kind.conversionOf(readings, options),
    { speed } = conversion;
  const { step } = resolutionOf(readings, conversion),
    isKnown = options.speed !== "auto" && options.scale === undefined;
  const spread = isKnown ? spreadOfAnchors(readings, options) : 0;
  if (step <= COARSE * spread) return undefined;
  const lengths = kind.whenStill(kind.toLengths(readings, conversion)).distance;
  const least = kind.ownUnknowns > 0 ? lengths.reduce((a, b) => Math.min(a, b)) : 0;
  const site = Math.max(spread, quantile(lengths, BULK) - least);
  if (step <= COARSE * site) return undefined;
  const tick = Number((step / speed!).toPrecision(1));
  const written = TICKS.has(tick) ? `whole ${TICKS.get(tick)}` : `steps of ${tick} s`;
  const way = isKnown ? `, in which the signal travels ${Number(step.toPrecision(3))}` : "";
  const isHopeless = 1.001 * step >= site;
  const effect = isHopeless ? "is too coarse to tell any position" : "limits the accuracy";
  const warning =
    `the times are in ${written}${way}: that resolution ${effect}; export them with more decimals`;
  return { warning, isHopeless };
}
