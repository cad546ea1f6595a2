// @ts-check
/** @import { Sheet } from "./sheet.js" */
import { FONT_SIZE } from "./styles.js";
import { shortened, textWidth } from "./text.js";

/** @typedef {{ x: number, y: number, width: number, height: number }} Rectangle */

const MOST_LABELS = 60;
/** From a node to the corner of its label. */
const CLEARANCE = 3;

/**
 * Where few nodes are in view, the id of each that has a free corner. A label's `x` and `y` start
 * its baseline.
 *
 * @param {Sheet} sheet
 */
export function labelsOf({ scene, camera, points, visible }) {
  if (visible.length > MOST_LABELS) return [];
  const taken = Array.from(visible, (node) => ({
    x: points[2 * node] - CLEARANCE + 0.1,
    y: points[2 * node + 1] - CLEARANCE + 0.1,
    width: 2 * CLEARANCE - 0.2,
    height: 2 * CLEARANCE - 0.2,
  }));
  return [...visible].flatMap((node) => {
    const text = shortened(scene.ids[node], 16);
    const place = cornersAround(points[2 * node], points[2 * node + 1], textWidth(text))
      .filter(({ x, width }) => x > 0 && x + width < camera.width)
      .filter(({ y, height }) => y > 0 && y + height < camera.height)
      .find((corner) => !taken.some((other) => overlap(corner, other)));
    if (!place) return [];
    taken.push(place);
    return [{ text, x: place.x, y: place.y + 0.85 * FONT_SIZE }];
  });
}

/**
 * @param {number} x
 * @param {number} y
 * @param {number} width
 * @returns {Rectangle[]}
 */
function cornersAround(x, y, width) {
  return [x + CLEARANCE, x - CLEARANCE - width].flatMap((x) =>
    [y - CLEARANCE - FONT_SIZE, y + CLEARANCE].map((y) => ({ x, y, width, height: FONT_SIZE }))
  );
}

/**
 * @param {Rectangle} a
 * @param {Rectangle} b
 */
function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}
