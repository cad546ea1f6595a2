/**
 * What one round says of each station's distance from the tag, were the tag placed by the others.
 * A fit's own residuals would not do: its path bends towards a station that has moved.
 */

import type { Fit } from "../../fit/fit.ts";
import { addOuterPacked, invertPacked, multiplyPacked, separation } from "../../linalg/small.ts";
import { freeAxes } from "../../network/network.ts";

/** Of a station in one round. */
export interface Sighting {
  round: Round;
  /** Its distance from the tag, and the standard deviation of that in those of a typical reading. */
  length: number;
  spread: number;
  /** By how much a typical one of the other readings misses, once this station is left out. */
  rest: number;
}

/** A fix, by its node in the fit that it came from. */
export interface Round {
  node: number;
  time: number;
  stamp: string;
  x: number;
  y: number;
  z: number;
}

export type MissOf = (fit: Fit, e: number) => number;

/** Without the fit's offsets and scale, and with them. Both have the link's lasting error. */
export const AS_READ: MissOf = ({ model, length }, e) => model.network.distance[e] - length[e];
export const CORRECTED: MissOf = ({ likelihood, length, terms }, e) =>
  likelihood.residual(e, length[e]) + terms.ranges.lastingOf(e);

/** In variances: a reading that misses by so much has half its weight in placing the tag. */
const HALF_WEIGHT = 9;
const MOST_REWEIGHINGS = 4;
/** With less redundancy, weights would side with the wrong reading as often as not. */
const LEAST_TO_OUTVOTE = 3;
/**
 * A row has a reading's direction and its miss, its residual once the tag is placed anew, its weight,
 * its variance over the typical one, its share in its group, that group, and its station.
 */
const [MISS, RESIDUAL, WEIGHT, SHAPE, SHARE, GROUP, STATION, WIDTH] = [3, 4, 5, 6, 7, 8, 9, 10];

/** Holds one round at a time. */
export class RoundCheck {
  #rows = new Float64Array(0);
  #end = 0;
  #hasGroups = false;
  readonly #inverse = new Float64Array(6);
  readonly #work = new Float64Array(4);

  /**
   * Calls `take` for each station of the fix without which its round can still be checked. `missOf`
   * gives a reading's miss at the fix, and `sigma` is the typical one.
   */
  check(
    fit: Fit,
    node: number,
    { missOf, sigma }: { missOf: MissOf; sigma: number },
    take: (station: number, length: number, spread: number, rest: number) => void,
  ): void {
    const { points, network: { free } } = fit;
    const redundancy = this.#gather(fit, node, missOf) - freeAxes(free[node]), rows = this.#rows;
    const width = redundancy < LEAST_TO_OUTVOTE ? Infinity : HALF_WEIGHT * sigma * sigma;
    if (redundancy < 2) return;
    for (let turn = 0, isRough = true; isRough && turn < MOST_REWEIGHINGS; turn++) {
      for (let at = 0; at < this.#end; at += WIDTH) {
        rows[at + WEIGHT] = 1 / (rows[at + SHAPE] + rows[at + RESIDUAL] ** 2 / width);
      }
      if (this.#hasGroups) this.#centre();
      isRough = this.#place(free[node]) > width;
    }
    this.#leaveOutEach((station, miss, spread, squares) => {
      const rest = Math.sqrt(Math.max(0, squares) / (redundancy - 1));
      take(station, separation(points, node, points, station) + miss, spread, rest);
    });
  }

  /** The RMS miss of a station in this round that the errors of the site would cause. */
  expectedMiss(fit: Fit, node: number, station: number): number {
    const { site, ranges } = fit.terms, slopes = new Float64Array(site?.block.size ?? 0);
    const distance = separation(fit.points, node, fit.points, station);
    let square = 0;
    for (let k = 0; k < slopes.length; k++) {
      const missOf: MissOf = (_, e) => (site!.slopesOf(ranges, e, 1, slopes), slopes[k]);
      this.check(fit, node, { missOf, sigma: Infinity }, (own, length, spread) => {
        if (own === station) square += ((length - distance) / spread) ** 2;
      });
    }
    return Math.sqrt(square);
  }

  /** The readings from the fix to stations. Returns their number, less that of their groups. */
  #gather(fit: Fit, node: number, missOf: MissOf): number {
    const { points, likelihood, length, network: { graph, paths }, terms: { ranges } } = fit;
    const first = graph.start[node], last = graph.start[node + 1], groups = ranges.profiled?.index;
    if ((last - first) * WIDTH > this.#rows.length) {
      this.#rows = new Float64Array(2 * (last - first) * WIDTH);
    }
    const rows = this.#rows, typical = likelihood.variance(0, 1);
    let at = 0, count = 0;
    for (let next = first; next < last; next++) {
      const station = graph.items[next], e = graph.edge[next];
      if (paths!.tag[station] >= 0) continue;
      for (let axis = 0; axis < 3; axis++) {
        rows[at + axis] = (points[3 * node + axis] - points[3 * station + axis]) / length[e] || 0;
      }
      rows[at + RESIDUAL] = CORRECTED(fit, e);
      rows[at + MISS] = missOf(fit, e);
      rows[at + SHAPE] = likelihood.variance(e, length[e]) / typical;
      rows[at + SHARE] = 0;
      rows[at + GROUP] = groups ? groups[e] : -1;
      rows[at + STATION] = station;
      let earlier = groups ? 0 : -1;
      while (groups && rows[earlier + GROUP] !== groups[e]) earlier += WIDTH;
      count += Number(earlier < at);
      at += WIDTH;
    }
    this.#end = at;
    this.#hasGroups = !!groups;
    return count;
  }

  /** Readings that share an emission time tell only how they differ from their weighted mean. */
  #centre(): void {
    const rows = this.#rows, end = this.#end, mean = this.#work;
    for (let at = 0; at < end; at += WIDTH) rows[at + SHARE] = 0;
    for (let first = 0; first < end; first += WIDTH) {
      if (rows[first + SHARE] > 0) continue;
      const group = rows[first + GROUP];
      let total = 0;
      mean.fill(0);
      for (let at = first; at < end; at += WIDTH) {
        const weight = rows[at + GROUP] === group ? rows[at + WEIGHT] : 0;
        total += weight;
        for (let k = 0; k <= MISS; k++) mean[k] += weight * rows[at + k];
      }
      for (let at = first; at < end; at += WIDTH) {
        if (rows[at + GROUP] !== group) continue;
        rows[at + SHARE] = rows[at + WEIGHT] / total;
        for (let k = 0; k <= MISS; k++) rows[at + k] -= mean[k] / total;
      }
    }
  }

  /** One step of the tag. Returns the largest squared residual, as of a typical reading. */
  #place(free: number): number {
    const rows = this.#rows, end = this.#end, inverse = this.#inverse.fill(0), step = this.#work;
    let total = 0, x = 0, y = 0, z = 0, largest = 0;
    for (let at = 0; at < end; at += WIDTH) {
      const weight = rows[at + WEIGHT], pull = weight * rows[at + MISS];
      addOuterPacked(inverse, 0, weight, rows[at], rows[at + 1], rows[at + 2]);
      total += weight;
      x += pull * rows[at], y += pull * rows[at + 1], z += pull * rows[at + 2];
    }
    invertPacked(inverse, 0, free, 1e-9 * total);
    multiplyPacked(step, 0, inverse, 0, x, y, z);
    for (let at = 0; at < end; at += WIDTH) {
      const residual = rows[at + RESIDUAL] = rows[at + MISS] -
        (rows[at] * step[0] + rows[at + 1] * step[1] + rows[at + 2] * step[2]);
      largest = Math.max(largest, residual * residual / rows[at + SHAPE]);
    }
    return largest;
  }

  /**
   * With the weights W and the projection R on what no place of the tag explains, the miss of the
   * station whose readings are c is cᵀWRm/cᵀWRc. `squares` are those that the others leave.
   */
  #leaveOutEach(
    take: (station: number, miss: number, spread: number, squares: number) => void,
  ): void {
    const rows = this.#rows, end = this.#end, image = this.#work;
    let squares = 0;
    for (let at = 0; at < end; at += WIDTH) squares += rows[at + WEIGHT] * rows[at + RESIDUAL] ** 2;
    for (let first = 0; first < end; first += WIDTH) {
      const station = rows[first + STATION];
      if (station < 0) continue;
      let pull = 0, stiffness = 0, own = 0, stated = 0, x = 0, y = 0, z = 0;
      for (let at = first; at < end; at += WIDTH) {
        if (rows[at + STATION] !== station) continue;
        const weight = rows[at + WEIGHT];
        pull += weight * rows[at + RESIDUAL];
        stiffness += weight * (1 - rows[at + SHARE]);
        own += weight;
        stated += 1 / rows[at + SHAPE];
        x += weight * rows[at], y += weight * rows[at + 1], z += weight * rows[at + 2];
        rows[at + STATION] = -1;
      }
      multiplyPacked(image, 0, this.#inverse, 0, x, y, z);
      stiffness -= x * image[0] + y * image[1] + z * image[2];
      // The station's own weight drops out of its miss, and so must out of that one's variance.
      const spread = Math.sqrt(1 / stiffness - 1 / own + 1 / stated);
      if (!(stiffness > 0 && spread < Infinity)) continue;
      take(station, pull / stiffness, spread, squares - pull * pull / stiffness);
    }
  }
}
