import type { Dim } from "../network/types.ts";

/** The shifts along each axis, then the turn about z and, in 3D, those about x and y. */
export function modeCount(dim: Dim): number {
  return dim === 2 ? 3 : 6;
}

/**
 * Sets `target` to the work that the force (x, y, z) at the point `arm[at..]` does in each mode.
 */
export function modeWork(
  target: Float64Array,
  dim: Dim,
  arm: Float64Array,
  at: number,
  x: number,
  y: number,
  z: number,
): void {
  target[0] = x;
  target[1] = y;
  target[dim] = arm[at] * y - arm[at + 1] * x;
  if (dim === 2) return;
  target[2] = z;
  target[4] = arm[at + 1] * z - arm[at + 2] * y;
  target[5] = arm[at + 2] * x - arm[at] * z;
}

/** How the point `arm[at..]` moves along one axis in each mode. */
export function modeMotion(
  target: Float64Array,
  dim: Dim,
  arm: Float64Array,
  at: number,
  axis: number,
): void {
  modeWork(target, dim, arm, at, axis === 0 ? 1 : 0, axis === 1 ? 1 : 0, axis === 2 ? 1 : 0);
}
