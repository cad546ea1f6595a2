/**
 * What a sample of cells knows from a set of anchors that keeps changing. It is the classical error
 * in closed form, since a search tries millions; `Predictor` has the last word.
 */

import { areInALine, LEAST_ANCHORS, linksFrom, type Place, type Setting } from "./links.ts";

/** The links of one anchor: their cells, and for each its direction along the floor and its weight. */
export interface Reach {
  cells: Int32Array;
  rows: Float64Array;
  /** Its place, in sizes of the floor. */
  x: number;
  y: number;
}

/** What a cell costs, by its squared error, or by how many anchors it lacks if it has none. */
export interface Price {
  covered(square: number): number;
  lacking(anchors: number): number;
}

/** A cell has the sums over its links of 1, x, y, x², xy, y² of the anchor, and w, wu, wv, wu², wuv, wv². */
const WIDTH = 12;

export class Coverage {
  readonly count: number;
  readonly #sums: Float64Array;
  readonly #costs: Float64Array;

  /** `variance` is that of a reading of some length. With `hasClock` each round has an unknown time. */
  constructor(
    private readonly cells: Float64Array,
    private readonly setting: Setting,
    private readonly readings: { variance(length: number): number; hasClock: boolean },
    private readonly price: Price,
  ) {
    this.count = cells.length / 2;
    this.#sums = new Float64Array(WIDTH * this.count);
    this.#costs = new Float64Array(this.count).fill(price.lacking(LEAST_ANCHORS));
  }

  reachOf(place: Place): Reach {
    const { cells, setting, setting: { floor: { low, size } } } = this,
      lengthTo = linksFrom(place, setting);
    const heard: number[] = [], rows: number[] = [];
    for (let cell = 0; cell < this.count; cell++) {
      const x = cells[2 * cell], y = cells[2 * cell + 1], length = lengthTo(x, y);
      if (!(length > 0)) continue;
      heard.push(cell);
      rows.push(
        (x - place[0]) / length,
        (y - place[1]) / length,
        1 / this.readings.variance(length),
      );
    }
    const [x, y] = low.map((start, axis) => (place[axis] - start) / size);
    return { cells: Int32Array.from(heard), rows: Float64Array.from(rows), x, y };
  }

  /** Adds an anchor, or with a `sign` of −1 takes it away. */
  change({ cells, rows, x, y }: Reach, sign: 1 | -1): void {
    const sums = this.#sums;
    cells.forEach((cell, k) => {
      const u = rows[3 * k], v = rows[3 * k + 1], w = rows[3 * k + 2], at = WIDTH * cell;
      const parts = [
        1,
        x,
        y,
        x * x,
        x * y,
        y * y,
        w,
        w * u,
        w * v,
        w * u * u,
        w * u * v,
        w * v * v,
      ];
      for (let j = 0; j < WIDTH; j++) sums[at + j] += sign * parts[j];
      if (sums[at] === 0) sums.fill(0, at, at + WIDTH);
      this.#costs[cell] = this.#costOf(this.#squareWith(cell, 0, 0, 0, 0, 0, 0));
    });
  }

  get cost(): number {
    return this.#costs.reduce((sum, cost) => sum + cost, 0);
  }

  /** By how much the cost would fall with one more anchor. */
  gainOf({ cells, rows, x, y }: Reach): number {
    let gain = 0;
    for (let k = 0; k < cells.length; k++) {
      const square = this.#squareWith(
        cells[k],
        1,
        x,
        y,
        rows[3 * k],
        rows[3 * k + 1],
        rows[3 * k + 2],
      );
      gain += this.#costs[cells[k]] - this.#costOf(square);
    }
    return gain;
  }

  /** The share of the cells whose error is no more than this. */
  shareWithin(error: number): number {
    let within = 0;
    for (let cell = 0; cell < this.count; cell++) {
      const square = this.#squareWith(cell, 0, 0, 0, 0, 0, 0);
      within += Number(square > 0 && square <= error * error);
    }
    return within / this.count;
  }

  #costOf(square: number): number {
    return square > 0 ? this.price.covered(square) : this.price.lacking(-square);
  }

  /** With `more` anchors, 0 or 1. Minus the anchors that it lacks, where it has no error. */
  #squareWith(
    cell: number,
    more: number,
    x: number,
    y: number,
    u: number,
    v: number,
    w: number,
  ): number {
    const s = this.#sums, at = WIDTH * cell, n = s[at] + more;
    if (n < LEAST_ANCHORS) return n - LEAST_ANCHORS;
    if (
      areInALine(
        n,
        s[at + 1] + x,
        s[at + 2] + y,
        s[at + 3] + x * x,
        s[at + 4] + x * y,
        s[at + 5] + y * y,
      )
    ) {
      return -1;
    }
    const perWeight = this.readings.hasClock ? 1 / (s[at + 6] + w) : 0;
    const wu = s[at + 7] + w * u, wv = s[at + 8] + w * v;
    const a = s[at + 9] + w * u * u - perWeight * wu * wu,
      b = s[at + 10] + w * u * v - perWeight * wu * wv;
    const c = s[at + 11] + w * v * v - perWeight * wv * wv, determinant = a * c - b * b;
    return determinant > 0 ? (a + c) / determinant : -1;
  }
}
