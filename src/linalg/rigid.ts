/** Best planes and rigid motions for point sets with three coordinates a point. */

import { SOLO, type Team } from "../parallel/team.ts";
import { addProduct3, determinant3, type Dim, eigen3 } from "./small.ts";

/** x ↦ scale·rotation·x + shift. The rotation may include a reflection. */
export interface Motion {
  rotation: Float64Array;
  shift: Float64Array;
  scale: number;
}

/** The centroid, the principal axes as columns, and the mean square extent along each, falling. */
export interface Shape {
  centre: Float64Array;
  axes: Float64Array;
  spread: Float64Array;
}

const square = new Float64Array(9), values = new Float64Array(3);
const left = new Float64Array(9), right = new Float64Array(9);

export function centroid(
  points: Float64Array,
  weights?: Float64Array,
  centre: Float64Array = new Float64Array(3),
): Float64Array {
  let total = 0;
  for (let k = 0; 3 * k < points.length; k++) {
    const weight = weights ? weights[k] : 1;
    total += weight;
    for (let axis = 0; axis < 3; axis++) centre[axis] += weight * points[3 * k + axis];
  }
  for (let axis = 0; axis < 3; axis++) centre[axis] /= total;
  return centre;
}

export function shapeOf(points: Float64Array, dim: Dim, team: Team = SOLO): Shape {
  const centre = centroid(points, undefined, team.floats(3));
  const axes = team.floats(9), spread = team.floats(3);
  eigen3(crossMoment(points, centre, points, centre, undefined, team.floats(9)), dim, spread, axes);
  for (let k = 0; k < 3; k++) spread[k] = Math.max(0, 3 * spread[k] / points.length);
  return { centre, axes, spread };
}

/** The points' best plane among those whose mirror leaves alone each axis not set in `free`. */
export function mirrorPlane(points: Float64Array, dim: Dim, free: number): Shape {
  const centre = centroid(points), axes = new Float64Array(9), spread = new Float64Array(3);
  const moment = crossMoment(points, centre, points, centre);
  const wide = moment[0] + moment[4] + moment[8] + 1;
  for (let at = 0; at < 9; at++) {
    if (!(free >> at % 3 & free >> Math.floor(at / 3) & 1)) moment[at] = at % 4 === 0 ? wide : 0;
  }
  eigen3(moment, dim, spread, axes);
  return { centre, axes, spread };
}

/** How far point k lies from the shape's best plane (a line, in 2D), with its sign. */
export function heightOver(shape: Shape, dim: Dim, points: Float64Array, k: number): number {
  let height = 0;
  for (let axis = 0; axis < dim; axis++) {
    height += (points[3 * k + axis] - shape.centre[axis]) * shape.axes[3 * (dim - 1) + axis];
  }
  return height;
}

/** Mirrors point k in the shape's best plane. */
export function reflect(shape: Shape, dim: Dim, points: Float64Array, k: number): void {
  const height = heightOver(shape, dim, points, k);
  for (let axis = 0; axis < dim; axis++) {
    points[3 * k + axis] -= 2 * height * shape.axes[3 * (dim - 1) + axis];
  }
}

/** Σ weight·(target − its centre)(source − its centre)ᵀ. */
function crossMoment(
  target: Float64Array,
  targetCentre: Float64Array,
  source: Float64Array,
  sourceCentre: Float64Array,
  weights?: Float64Array,
  moment: Float64Array = new Float64Array(9),
): Float64Array {
  for (let k = 0; 3 * k < source.length; k++) {
    for (let j = 0; j < 3; j++) {
      const factor = (weights ? weights[k] : 1) * (source[3 * k + j] - sourceCentre[j]);
      for (let i = 0; i < 3; i++) {
        moment[i + 3 * j] += factor * (target[3 * k + i] - targetCentre[i]);
      }
    }
  }
  return moment;
}

/**
 * The orthogonal R with determinant `sign` that maximises R•M, which is returned. It is UVᵀ for
 * M = UΣVᵀ, with the last column of U set by the sign, so that flat point sets do no harm.
 */
export function nearestOrthogonal(
  m: Float64Array,
  dim: Dim,
  sign: number,
  r: Float64Array,
): number {
  r.fill(0);
  if (dim === 2) {
    const cos = m[0] + sign * m[4];
    const sin = m[1] - sign * m[3];
    const length = Math.sqrt(cos ** 2 + sin ** 2);
    r[0] = length > 0 ? cos / length : 1;
    r[1] = length > 0 ? sin / length : 0;
    r[3] = -sign * r[1];
    r[4] = sign * r[0];
    r[8] = 1;
    return length;
  }
  for (let j = 0; j < 3; j++) {
    for (let i = 0; i < 3; i++) square[i + 3 * j] = dot3(m, 3 * i, m, 3 * j);
  }
  eigen3(square, 3, values, right);
  left.fill(0);
  addProduct3(left, 0, 1, m, 0, right, 0, false);
  orthonormalize(left, 0, 0);
  orthonormalize(left, 3, 1e-12 * Math.sqrt(values[0]));
  const handedness = sign * Math.sign(determinant3(right, 3));
  for (let i = 0; i < 3; i++) {
    const p = (i + 1) % 3, q = (i + 2) % 3;
    left[6 + i] = handedness * (left[p] * left[3 + q] - left[q] * left[3 + p]);
  }
  addProduct3(r, 0, 1, left, 0, right, 0, true);
  return dot3(r, 0, m, 0) + dot3(r, 3, m, 3) + dot3(r, 6, m, 6);
}

function dot3(a: Float64Array, p: number, b: Float64Array, q: number): number {
  return a[p] * b[q] + a[p + 1] * b[q + 1] + a[p + 2] * b[q + 2];
}

/** Makes the column at `at` a unit vector square to the first; one that vanishes tries the axes. */
function orthonormalize(u: Float64Array, at: number, least: number): void {
  for (let axis = 0; axis < 3; axis++) {
    const along = at > 0 ? dot3(u, 0, u, at) : 0;
    for (let i = 0; i < 3; i++) u[at + i] -= along * u[i];
    const length = Math.sqrt(dot3(u, at, u, at));
    if (length > least) {
      for (let i = 0; i < 3; i++) u[at + i] /= length;
      return;
    }
    for (let i = 0; i < 3; i++) u[at + i] = i === axis ? 1 : 0;
    least = 0.5;
  }
}

export interface MotionOptions {
  weights?: Float64Array;
  /** 1 for a rotation, −1 for a reflection. Default: whichever fits better. */
  sign?: number;
  scaled?: boolean;
}

/** The motion that takes `source` nearest to `target` in least squares (Procrustes). */
export function bestMotion(
  source: Float64Array,
  target: Float64Array,
  dim: Dim,
  { weights, sign, scaled }: MotionOptions = {},
): Motion {
  const from = centroid(source, weights), to = centroid(target, weights);
  const moment = crossMoment(target, to, source, from, weights);
  const rotation = new Float64Array(9);
  const match = nearestOrthogonal(
    moment,
    dim,
    sign ?? (determinant3(moment, dim) < 0 ? -1 : 1),
    rotation,
  );
  const own = scaled ? crossMoment(source, from, source, from, weights) : null;
  const scale = own && match > 0 ? match / (own[0] + own[4] + own[8]) : 1;
  const turned = moved({ rotation, shift: new Float64Array(3), scale }, from);
  return { rotation, shift: to.map((value, axis) => value - turned[axis]), scale };
}

export function moved({ rotation: r, shift, scale }: Motion, points: Float64Array): Float64Array {
  const result = new Float64Array(points.length);
  for (let at = 0; at < points.length; at += 3) {
    for (let i = 0; i < 3; i++) {
      result[at + i] = shift[i] +
        scale * (r[i] * points[at] + r[i + 3] * points[at + 1] + r[i + 6] * points[at + 2]);
    }
  }
  return result;
}

/** The same points with another number of coordinates each; a new one is 0. */
export function restride(points: Float64Array, from: number, to: number): Float64Array {
  const count = points.length / from, result = new Float64Array(count * to);
  for (let k = 0; k < count; k++) {
    for (let axis = 0; axis < from && axis < to; axis++) {
      result[k * to + axis] = points[k * from + axis];
    }
  }
  return result;
}
