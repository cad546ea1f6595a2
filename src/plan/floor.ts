/** The floor to be covered: its cells, its walls, and who can see whom. */

import { InputError } from "../errors.ts";
import type { Allowance } from "../memory.ts";

export type Corner = readonly [x: number, y: number];
export type Wall = readonly [x1: number, y1: number, x2: number, y2: number];

/** As a share of the floor's size: an anchor this near to a wall is on it, whatever the rounding. */
const ON_A_WALL = 1e-4;
/** The default step gives this many cells at least, and at most some six times as many. */
const LEAST_CELLS = 1500;
/** Measured, with the table and a picture. */
const BYTES_A_CELL = 120;

/** The largest of 1, 2 and 5 times a power of ten that does not exceed the value. */
export function roundStep(value: number): number {
  const [digits, exponent] = value.toExponential(9).split("e");
  return Number(`${[5, 2, 1].find((digit) => digit <= Number(digits))}e${exponent}`);
}

function noInside(): InputError {
  return new InputError("the area has no inside; give X0,Y0,X1,Y1, or three corners or more");
}

export class Floor {
  /** The outline's sides, and then the inner walls. */
  readonly walls: Wall[];
  readonly low: Corner;
  readonly high: Corner;
  readonly size: number;
  readonly tolerance: number;

  constructor(readonly outline: readonly Corner[], readonly inner: readonly Wall[]) {
    if (outline.length < 3) throw noInside();
    const sides = outline.map((own, k): Wall => [...own, ...outline[(k + 1) % outline.length]]);
    this.walls = [...sides, ...inner];
    const extreme = (pick: typeof Math.min): Corner =>
      outline.reduce(([a, b], [x, y]) => [pick(a, x), pick(b, y)]);
    const low = this.low = extreme(Math.min), high = this.high = extreme(Math.max);
    this.size = Math.max(high[0] - low[0], high[1] - low[1]);
    this.tolerance = ON_A_WALL * this.size;
    const crossing = sides.findIndex((side) => sides.some((other) => this.#cut(side, other)));
    if (crossing >= 0) {
      throw new InputError(
        `the outline crosses itself after corner ${
          crossing + 1
        }; list its corners in their order round it`,
      );
    }
    if (!(this.area > this.tolerance * this.size && this.area < Infinity)) throw noInside();
  }

  get area(): number {
    const [x, y] = this.low, sides = this.walls.slice(0, this.outline.length);
    return Math.abs(
      sides.reduce((sum, [a, b, c, d]) => sum + (a - x) * (d - y) - (c - x) * (b - y), 0),
    ) / 2;
  }

  get usualStep(): number {
    return roundStep(Math.sqrt(this.area / LEAST_CELLS));
  }

  /** The centres of the cells inside, two numbers each, row by row from the lower left corner. */
  cells(step: number, memory?: Allowance): Float64Array {
    const { low, high } = this, rows = Math.ceil((high[1] - low[1]) / step), centres: number[] = [];
    const most = this.area / step / step + rows;
    memory?.check(
      `a plan of ${Number(most.toPrecision(2))} cells`,
      BYTES_A_CELL * most,
      "give a larger --step",
    );
    const centre = (axis: number, k: number): number =>
      Number((low[axis] + (k + 0.5) * step).toPrecision(14));
    for (let row = 0; row < rows; row++) {
      const y = centre(1, row), ends = this.#crossingsAt(y);
      for (let k = 0; k < ends.length; k += 2) {
        let column = Math.max(0, Math.floor((ends[k] - low[0]) / step - 0.5));
        for (let x; (x = centre(0, column)) < ends[k + 1]; column++) {
          if (x > ends[k]) centres.push(x, y);
        }
      }
    }
    return Float64Array.from(centres);
  }

  /** Whether a place is inside the outline or on it. */
  holds(x: number, y: number): boolean {
    return this.#crossingsAt(y).filter((at) => at < x).length % 2 === 1 ||
      this.walls.slice(0, this.outline.length).some((side) => this.touches(side, x, y));
  }

  touches([x1, y1, x2, y2]: Wall, x: number, y: number): boolean {
    const dx = x2 - x1, dy = y2 - y1, along = ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy);
    const share = Math.max(0, Math.min(1, along || 0));
    return Math.hypot(x - x1 - share * dx, y - y1 - share * dy) <= this.tolerance;
  }

  /** Tells whether a link from the anchor at (x, y) to a place crosses no wall. */
  sightFrom(x: number, y: number, reach: number): (toX: number, toY: number) => boolean {
    const isNear = ([x1, y1, x2, y2]: Wall): boolean =>
      Math.min(x1, x2) <= x + reach && Math.max(x1, x2) >= x - reach &&
      Math.min(y1, y2) <= y + reach && Math.max(y1, y2) >= y - reach;
    const ends = Float64Array.from(
      this.walls.filter((wall) => isNear(wall) && !this.touches(wall, x, y))
        .flatMap(([x1, y1, x2, y2]) => [x1 - x, y1 - y, x2 - x, y2 - y]),
    );
    return (toX, toY) => {
      const u = toX - x, v = toY - y;
      for (let k = 0; k < ends.length; k += 4) {
        const a = ends[k], b = ends[k + 1], c = ends[k + 2], d = ends[k + 3];
        // An end on the link counts for one side only, so that no link slips through a joint.
        if (u * b > v * a === u * d > v * c) continue;
        const anchorSide = a * d - b * c, placeSide = (a - u) * (d - v) - (b - v) * (c - u);
        if (anchorSide * placeSide < 0) return false;
      }
      return true;
    };
  }

  /** Of the outline with the line at that y, from left to right. */
  #crossingsAt(y: number): number[] {
    return this.walls.slice(0, this.outline.length).filter(([, y1, , y2]) => y1 > y !== y2 > y)
      .map(([x1, y1, x2, y2]) => x1 + (x2 - x1) * (y - y1) / (y2 - y1)).sort((a, b) => a - b);
  }

  /** Whether each has the other's ends plainly on its two sides. */
  #cut(first: Wall, second: Wall): boolean {
    const parts = ([x1, y1, x2, y2]: Wall, [a, b, c, d]: Wall): boolean => {
      const least = this.tolerance * Math.hypot(x2 - x1, y2 - y1);
      const side = (x: number, y: number): number => (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1);
      return Math.min(side(a, b), side(c, d)) < -least && Math.max(side(a, b), side(c, d)) > least;
    };
    return parts(first, second) && parts(second, first);
  }
}
