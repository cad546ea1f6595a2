// @ts-check
/** @import { Backdrop } from "../backdrop.ts" */
/** @import { Box, Camera } from "./camera.js" */
/** @import { Pen } from "./shapes.js" */
/** @import { Spelling } from "../scene.ts" */
import { grownTowards, project } from "./camera.js";
import { EARTH_RADIUS } from "./spelling.js";

/** From the panel's top right corner to the middle of the north arrow, and from there to its tip. */
const ARROW = { inset: 24, reach: 9 };
/** A view whose upward direction is this nearly that of z sees the floor as a line. */
const EDGE_ON = 0.999;

/**
 * The matrix a, b, c, d, e, f that takes a floor plan's own units to the panel. Null from the side.
 *
 * @param {Backdrop} backdrop
 * @param {Camera} camera
 * @param {number} z The height at which it lies.
 */
export function backdropMatrix({ corners, width, height }, camera, z) {
  const places = [0, 2, 4].flatMap((at) => [corners[at], corners[at + 1], z]);
  const [e, f, x1, y1, x2, y2] = project(places, 3, camera);
  const matrix = [(x1 - e) / width, (y1 - f) / width, (x2 - e) / height, (y2 - f) / height, e, f];
  return Math.abs(camera.up[2]) < EDGE_ON && matrix.every(Number.isFinite) ? matrix : null;
}

/**
 * A box with as much of a floor plan as lies near it.
 *
 * @param {Box} box
 * @param {Backdrop | null} backdrop
 */
export function withBackdrop(box, backdrop) {
  return backdrop && isUnder(box, backdrop) ? grownTowards(box, backdropBox(backdrop, box)) : box;
}

/**
 * @param {Box} box
 * @param {Backdrop | null} backdrop
 */
export function backdropNote(box, backdrop) {
  if (!backdrop || isUnder(box, backdrop)) return undefined;
  return "The floor plan lies outside this map: check its extent.";
}

/**
 * @param {Box} box
 * @param {Backdrop} backdrop
 */
function isUnder(box, backdrop) {
  const { low, high } = backdropBox(backdrop, box);
  return [0, 1].every((axis) => low[axis] <= box.high[axis] && box.low[axis] <= high[axis]);
}

/**
 * @param {Backdrop} backdrop
 * @param {Box} box Gives the heights.
 * @returns {Box}
 */
function backdropBox({ corners }, box) {
  const along = [0, 1].map((axis) => [corners[axis], corners[2 + axis], corners[4 + axis]]);
  return {
    low: [...along.map((values) => Math.min(...values)), box.low[2]],
    high: [...along.map((values) => Math.max(...values)), box.high[2]],
  };
}

/**
 * For a map on the Earth that is seen from above: an arrow to the north of the view's middle, and
 * the place of its letter. Meridians meet R / tan(latitude) north of the origin.
 *
 * @param {Spelling} spelling
 * @param {Camera} camera
 */
export function northArrow({ origin }, { centre, up, width }) {
  if (!origin || up[1] !== 1) return null;
  const slope = Math.tan(origin[0] * Math.PI / 180);
  const bearing = Math.atan2(-centre[0] * slope, EARTH_RADIUS - centre[1] * slope);
  const [sin, cos] = [Math.sin(bearing), Math.cos(bearing)], { inset, reach } = ARROW;
  /** @type {(across: number, along: number) => [number, number]} */
  const at = (across, along) => [
    width - inset + reach * (across * cos + along * sin),
    inset + reach * (across * sin - along * cos),
  ];
  return {
    letter: at(0, 1.7),
    /** @param {Pen} pen */
    trace(pen) {
      pen.moveTo(...at(0, 1));
      for (const [across, along] of [[0.45, -1], [0, -0.55], [-0.45, -1]]) {
        pen.lineTo(...at(across, along));
      }
      pen.closePath();
    },
  };
}
