// @ts-check

/**
 * A parallel projection onto a panel whose origin is its top left corner.
 *
 * @typedef {object} Camera
 * @property {number[]} centre The point in the middle of the panel; always three coordinates.
 * @property {number[]} right Unit vector.
 * @property {number[]} up Unit vector.
 * @property {number} scale Page lengths to one unit of distance.
 * @property {number} width
 * @property {number} height
 *
 * @typedef {Pick<Camera, "right" | "up">} View
 * @typedef {{ low: number[], high: number[] }} Box
 */

/** @type {Record<"top" | "front" | "side", View>} */
export const VIEWS = {
  top: { right: [1, 0, 0], up: [0, 1, 0] },
  front: { right: [1, 0, 0], up: [0, 0, 1] },
  side: { right: [0, 1, 0], up: [0, 0, 1] },
};

/**
 * The box around every known coordinate. It has a size even for one point, or none.
 *
 * @param {(Float64Array | null | undefined)[]} pointSets
 * @param {number} dim
 * @returns {Box}
 */
export function boxAround(pointSets, dim) {
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (const coordinates of pointSets) {
    coordinates?.forEach((value, k) => {
      if (!Number.isFinite(value)) return;
      low[k % dim] = Math.min(low[k % dim], value);
      high[k % dim] = Math.max(high[k % dim], value);
    });
  }
  for (const axis of [0, 1, 2]) if (low[axis] > high[axis]) low[axis] = high[axis] = 0;
  const slack = high.some((value, axis) => value > low[axis]) ? 0 : 1;
  return { low: low.map((value) => value - slack), high: high.map((value) => value + slack) };
}

/**
 * A box grown to take in what is only context, but by no more than its own longest side.
 *
 * @param {Box} box
 * @param {Box} context
 * @returns {Box}
 */
export function grownTowards({ low, high }, context) {
  const reach = Math.max(...high.map((value, axis) => value - low[axis]));
  return {
    low: low.map((value, axis) => Math.max(value - reach, Math.min(value, context.low[axis]))),
    high: high.map((value, axis) => Math.min(value + reach, Math.max(value, context.high[axis]))),
  };
}

/** @param {Box} box */
export function middle({ low, high }) {
  return low.map((value, axis) => (value + high[axis]) / 2);
}

/**
 * The length of the box's shadow on a direction.
 *
 * @param {Box} box
 * @param {number[]} direction
 */
export function spanAlong({ low, high }, direction) {
  return direction.reduce((sum, part, axis) => sum + Math.abs(part) * (high[axis] - low[axis]), 0);
}

/**
 * Two page coordinates a point, NaN where it is unknown.
 *
 * @param {ArrayLike<number>} coordinates
 * @param {number} dim
 * @param {Camera} camera
 */
export function project(coordinates, dim, { centre, right, up, scale, width, height }) {
  const points = new Float64Array(2 * coordinates.length / dim);
  for (let k = 0; 2 * k < points.length; k++) {
    const x = coordinates[k * dim] - centre[0];
    const y = coordinates[k * dim + 1] - centre[1];
    const z = dim === 3 ? coordinates[k * dim + 2] - centre[2] : 0;
    points[2 * k] = width / 2 + scale * (x * right[0] + y * right[1] + z * right[2]);
    points[2 * k + 1] = height / 2 - scale * (x * up[0] + y * up[1] + z * up[2]);
  }
  return points;
}
