/** Where a station is, by its sightings, and since when. */

import { addOuterPacked, invertPacked, multiplyPacked } from "../../linalg/small.ts";
import { median, PER_DEVIATION } from "../../linalg/vector.ts";
import type { Sighting } from "./sightings.ts";

export interface Relocation {
  place: number[];
  /** The first sighting that is of this place. */
  first: number;
  /** Of a typical reading about the place, robustly. */
  scatter: number;
  /** The error of the place along the ground, if the sightings were independent and of scatter 1. */
  dilution: number;
}

const STEPS = 12, CUTS = 3;
/** In scatters, squared: the width of Cauchy's loss, and the most that one sighting costs. */
const WIDTH = 9;
/**
 * In typical misses: the prior on the move. It holds a height that level tags cannot tell, and with
 * the start at the old place it chooses the nearer of two mirror images.
 */
const LIKELY_MOVE = 2;
export const LEAST_SIGHTINGS = 12;

export function missOf({ round: { x, y, z }, length }: Sighting, place: number[]): number {
  return length - Math.sqrt((x - place[0]) ** 2 + (y - place[1]) ** 2 + (z - place[2]) ** 2);
}

function scatterOf(sightings: Sighting[], miss: (sighting: Sighting) => number): number {
  return PER_DEVIATION * median(sightings.map((each) => Math.abs(miss(each)) / each.spread));
}

/** Finds the place and the first of its sightings in turn. `axes` has a bit for each coordinate. */
export function relocate(
  sightings: Sighting[],
  first: number,
  old: number[],
  axes: number,
): Relocation | undefined {
  for (let turn = 1; sightings.length - first >= LEAST_SIGHTINGS; turn++) {
    const found = placeBy(sightings.slice(first), old, axes), { place, scatter } = found;
    const cost = (each: Sighting, at: number[]): number =>
      Math.min(WIDTH, (missOf(each, at) / (scatter * each.spread)) ** 2);
    const cut = bestSuffix(sightings, (each) => cost(each, old) - cost(each, place));
    if (cut === first || turn === CUTS) return { ...found, first };
    first = cut;
  }
}

/** Where the run to the end begins whose `gain` adds up to most. */
export function bestSuffix(sightings: Sighting[], gain: (sighting: Sighting) => number): number {
  let first = sightings.length, most = 0;
  for (let k = first - 1, sum = 0; k >= 0; k--) {
    if ((sum += gain(sightings[k])) > most) [first, most] = [k, sum];
  }
  return first;
}

/** By reweighted Gauss-Newton steps, under a loss that narrows with the misses. */
export function placeBy(
  sightings: Sighting[],
  old: number[],
  axes: number,
): Omit<Relocation, "first"> {
  const place = [...old], normal = new Float64Array(6), step = new Float64Array(3);
  const scatterNow = (): number => scatterOf(sightings, (each) => missOf(each, place)) || 1e-12;
  let scatter = scatterNow();
  const likely = LIKELY_MOVE * scatter;
  for (let turn = 0; turn < STEPS; turn++) {
    const stiffness = (scatter / likely) ** 2;
    const pull = place.map((value, axis) => stiffness * (old[axis] - value));
    normal.fill(0);
    for (const each of sightings) {
      const miss = missOf(each, place), size = each.length - miss || 1;
      const weight = 1 / (each.spread ** 2 + (miss / scatter) ** 2 / WIDTH);
      const x = (place[0] - each.round.x) / size, y = (place[1] - each.round.y) / size;
      const z = (place[2] - each.round.z) / size;
      addOuterPacked(normal, 0, weight, x, y, z);
      pull[0] += weight * miss * x, pull[1] += weight * miss * y, pull[2] += weight * miss * z;
    }
    invertPacked(normal, 0, axes, stiffness);
    multiplyPacked(step, 0, normal, 0, pull[0], pull[1], pull[2]);
    step.forEach((change, axis) => place[axis] += change);
    scatter = scatterNow();
    if (Math.hypot(...step) < 0.01 * scatter) break;
  }
  return { place, scatter, dilution: Math.sqrt(normal[0] + normal[3]) };
}
