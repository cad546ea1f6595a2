/** Which anchors the cells hear, and how well. */

import type { RunOptions } from "../options.ts";
import type { Floor } from "./floor.ts";

/** An anchor's three coordinates. In 2D its z is 0, as is the cells' height. */
export type Place = readonly number[];

export interface Setting {
  floor: Floor;
  reach: number;
  height: number;
  /** As the estimator would get them. */
  options: RunOptions;
}

/** With fewer, a tag at a known height has a mirror image or no place at all. */
export const LEAST_ANCHORS = 3;
/** Anchors whose spread across their line is less than this share of that along it are in a line. */
const IN_A_LINE = 0.01;

/** Tells the length of the link from an anchor to a cell; NaN if there is none. */
export function linksFrom(
  [x, y, z]: Place,
  { floor, reach, height }: Setting,
): (toX: number, toY: number) => number {
  const sees = floor.sightFrom(x, y, reach);
  return (toX, toY) => {
    const length = Math.sqrt((toX - x) ** 2 + (toY - y) ** 2 + (height - z) ** 2);
    return length <= reach && sees(toX, toY) ? length : NaN;
  };
}

/** By the sums, over n anchors, of x, y, x², xy and y². */
export function areInALine(
  n: number,
  x: number,
  y: number,
  xx: number,
  xy: number,
  yy: number,
): boolean {
  const a = n * xx - x * x, b = n * xy - x * y, c = n * yy - y * y;
  return a * c - b * b <= (IN_A_LINE * (a + c)) ** 2;
}
