// @ts-check
/** @import { Sheet } from "./sheet.js" */
import { withStatus } from "./sheet.js";
import { FONT_SIZE, STATUSES } from "./styles.js";
import { shortened, textWidth } from "./text.js";

/** @typedef {{ x: number, y: number, width: number, height: number }} Rectangle */

const MOST_LABELS = 60;
/** More ids than this would hide the map; zooming in brings the others. */
const MOST_AMBIGUOUS = 200;
/** From a node to the corner of its label. */
const CLEARANCE = 3;

/**
 * The id of each node that has a free corner; in a crowd, of the ambiguous ones alone. Those choose
 * first. A label's `x` and `y` start its baseline.
 *
 * @param {Sheet} sheet
 */
export function labelsOf(sheet) {
  const { scene, camera, points, visible } = sheet;
  const doubtful = withStatus(sheet, STATUSES.indexOf("ambiguous")).subarray(0, MOST_AMBIGUOUS);
  const nodes = [...new Set([...doubtful, ...visible.length > MOST_LABELS ? [] : visible])];
  const taken = nodes.map((node) => ({
    x: points[2 * node] - CLEARANCE + 0.1,
    y: points[2 * node + 1] - CLEARANCE + 0.1,
    width: 2 * CLEARANCE - 0.2,
    height: 2 * CLEARANCE - 0.2,
  }));
  return nodes.flatMap((node) => {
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
