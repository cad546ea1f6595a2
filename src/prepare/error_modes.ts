/** All that is uncertain of known stations, as a few errors that are independent of each other. */

import { keyOf } from "../model/variables.ts";
import { Random } from "../network/random.ts";
import type { ErrorModes, Site } from "../network/site.ts";
import type { Points } from "../network/types.ts";

/** More errors than this, each of one quantity alone, are mixed into so many with random signs. */
const MOST_OWN = 24;
/**
 * Of the variance of a place whose error has no known shape: the share that all stations have in
 * common. The errors of a survey are partly a shift of the whole, which no number of them averages.
 */
const COMMON = 0.5;
/** As a share of a variance: less than this is what rounding has left. */
const ROUNDING = 1e-3;

/** The site's modes, and further ones for what those leave of each error. All have one length. */
export function errorModesOf(anchors: Points | undefined, site?: Site): ErrorModes | undefined {
  const given = site?.modes ?? {}, axes = [..."xyz".slice(0, anchors?.dim)];
  const leftOf = (error: number | undefined, keys: string[]): number => {
    const whole = (error || 0) ** 2;
    const left = keys.reduce((rest, key) => rest - squareOf(given[key]), whole);
    return left > ROUNDING * whole ? left : 0;
  };
  const own: [key: string, size: number][] = [], common: [string, number][][] = axes.map(() => []);
  anchors?.error?.forEach((error, k) => {
    const keys = axes.map((axis) => keyOf(axis, anchors.ids[k]));
    const variance = leftOf(error, keys) / axes.length;
    for (const [axis, key] of variance > 0 ? keys.entries() : []) {
      common[axis].push([key, Math.sqrt(COMMON * variance)]);
      own.push([key, Math.sqrt((1 - COMMON) * variance)]);
    }
  });
  for (const { id, offsetError } of site?.stations ?? []) {
    const key = keyOf("offset", id), variance = leftOf(offsetError, [key]);
    if (variance > 0) own.push([key, Math.sqrt(variance)]);
  }
  const ofTags = Math.sqrt(leftOf(site?.tagOffsetError, ["tagOffset"]));
  const further = [...common, ofTags > 0 ? [["tagOffset", ofTags] as const] : [], ...mixed(own)]
    .filter((mode) => mode.length > 0);
  const first = Object.values(given)[0]?.length ?? 0, size = first + further.length;
  const modes: ErrorModes = {};
  const listOf = (key: string): number[] => modes[key] ??= Array(size).fill(0);
  for (const [key, list] of Object.entries(given)) listOf(key).splice(0, first, ...list);
  further.forEach((mode, k) => mode.forEach(([key, value]) => listOf(key)[first + k] = value));
  return size > 0 ? modes : undefined;
}

export function squareOf(list: number[] = []): number {
  return list.reduce((sum, value) => sum + value * value, 0);
}

/** Each keeps its variance, and any two are uncorrelated on average. */
function mixed(own: [string, number][]): [string, number][][] {
  if (own.length <= MOST_OWN) return own.map((entry) => [entry]);
  const random = new Random(1), share = 1 / Math.sqrt(MOST_OWN);
  return Array.from(
    { length: MOST_OWN },
    () => own.map(([key, size]) => [key, (random.normal() < 0 ? -share : share) * size]),
  );
}
