/**
 * Whether sightings show a move. A real link errs alike wherever the tag has hardly gone on, so the
 * evidence is counted by cells of the floor, and less where neighbouring cells agree.
 */

import { median, rootMeanSquare, sum } from "../../linalg/vector.ts";
import { groupBy } from "../../runtime/builtins.ts";
import { missOf, type Relocation } from "./relocate.ts";
import type { Sighting } from "./sightings.ts";

/** In median ranges: the side of a cell. */
const CELL = 0.03;

export interface Weighed {
  /** In the RMS over the cells: the misses that the move explains, and those that it leaves. */
  explained: number;
  left: number;
  /** What an excess would leave instead that is constant, or changes steadily with the time. */
  leftByBlock: number;
  /** The share of the cells from which the move makes readings plainly short, as no obstacle does. */
  shortened: number;
  /** The cells that count as independent, beyond the unknowns of the place. */
  draws: number;
  /** Of the place, along the ground. */
  error: number;
}

export function cellOf({ round: { x, y, z } }: Sighting): number {
  return Math.floor(x / CELL) + 4096 * (Math.floor(y / CELL) + 4096 * Math.floor(z / CELL));
}

export function weigh(
  sightings: Sighting[],
  old: number[],
  { place, scatter, dilution }: Relocation,
  unknowns: number,
): Weighed {
  const cells = [...groupBy(sightings, cellOf).values()];
  const weights = cells.map((own) => 1 / own[0].spread);
  const [before, after] = [old, place].map((at) =>
    cells.map((own) => middleOf(own.map((each) => missOf(each, at))))
  );
  const times = cells.map((own) => middleOf(own.map(({ round }) => round.time)));
  // Outliers count as little as they did in finding the place.
  const most = 3 * scatter;
  const scaled = (misses: number[]): Float64Array =>
    Float64Array.from(misses, (miss, k) => weights[k] * miss);
  const capped = (misses: number[]): Float64Array =>
    scaled(misses).map((miss) => Math.max(-most, Math.min(most, miss)));
  const residuals = capped(after), alike = Math.max(0, likenessOf(residuals, cells));
  const independent = cells.length * (1 - alike) / (1 + alike), left = rootMeanSquare(residuals);
  const draws = Math.max(0, independent - unknowns);
  const changes = scaled(before.map((miss, k) => miss - after[k]));
  return {
    explained: rootMeanSquare(changes),
    left,
    leftByBlock: Math.min(...[0, slopeOf(times, before)].map((slope) => {
      const rest = before.map((miss, k) => miss - slope * (times[k] - times[0]));
      const excess = middleOf(rest);
      return rootMeanSquare(capped(rest.map((miss) => miss - excess)));
    })),
    shortened: changes.filter((change) => change < -most).length / cells.length,
    draws,
    error: left * dilution * Math.sqrt(sightings.length / draws),
  };
}

/** By least squares. */
function slopeOf(times: number[], values: number[]): number {
  const mean = sum(times) / times.length, since = times.map((time) => time - mean);
  return sum(since.map((time, k) => time * values[k])) / sum(since.map((time) => time * time)) || 0;
}

function middleOf(values: number[]): number {
  return values.length === 2 ? sum(values) / 2 : median(values);
}

/** The correlation of each cell's value with that of the nearest other. */
function likenessOf(values: Float64Array, cells: Sighting[][]): number {
  let product = 0, square = 0;
  cells.forEach(([{ round: own }], k) => {
    let nearest = k, least = Infinity;
    for (let j = 0; j < cells.length; j++) {
      const { x, y, z } = cells[j][0].round,
        gap = (x - own.x) ** 2 + (y - own.y) ** 2 + (z - own.z) ** 2;
      if (gap < least && j !== k) [nearest, least] = [j, gap];
    }
    product += values[k] * values[nearest];
    square += (values[k] ** 2 + values[nearest] ** 2) / 2;
  });
  return product / square || 0;
}
