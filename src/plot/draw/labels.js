// @ts-check
/** @import { Sheet } from "./sheet.js" */
import { withStatus } from "./sheet.js";
import { FONT_SIZE, STATUSES } from "./styles.js";
import { shortIds, textWidth } from "./text.js";

/** @typedef {{ x: number, y: number, width: number, height: number }} Rectangle */

/** More ids than these would hide the map; zooming in brings the others. */
const MOST = { plain: 60, ambiguous: 200, all: 1000 };
/** In characters. */
const ID_LENGTH = { usual: 16, amongMany: 9 }, MANY_TAGS = 20;
/** From a node to the corner of its label, and from one that has a ring. */
const CLEARANCE = 3, RING_CLEARANCE = 6;

/**
 * The id of each node that has a free corner. Those with a remark choose first, and then the
 * ambiguous ones; in a crowd of still nodes, no others do. A label's `x` and `y` start its baseline.
 *
 * @param {Sheet} sheet
 * @param {(text: string) => number} widthOf
 */
export function labelsOf(sheet, widthOf = textWidth) {
  const { scene: { ids, remarks, paths }, camera, points, visible } = sheet;
  const firstTag = paths?.firstTag ?? ids.length;
  const tags = paths ? visible.filter((node) => node >= firstTag) : [];
  const standing = visible.subarray(0, visible.length - tags.length);
  const nodes = [
    ...new Set([
      ...Object.keys(remarks).map(Number).filter((node) => visible.includes(node)),
      ...withStatus(sheet, STATUSES.indexOf("ambiguous")).subarray(0, MOST.ambiguous),
      ...standing.length > MOST.plain ? [] : standing,
      ...tags,
    ]),
  ].slice(0, MOST.all);
  const taken = nodes.map((node) => ({
    x: points[2 * node] - CLEARANCE + 0.1,
    y: points[2 * node + 1] - CLEARANCE + 0.1,
    width: 2 * CLEARANCE - 0.2,
    height: 2 * CLEARANCE - 0.2,
  }));
  const most = tags.length > MANY_TAGS ? ID_LENGTH.amongMany : ID_LENGTH.usual;
  // A tag keeps its label as others come into view.
  const all = paths && shortIds(ids, most);
  const names = all
    ? nodes.map((node) => all[node])
    : shortIds(nodes.map((node) => ids[node]), most);
  return nodes.flatMap((node, k) => {
    const remark = remarks[node], text = remark ? `${names[k]}: ${remark}` : names[k];
    const isRinged = !!remark && node < firstTag, gap = isRinged ? RING_CLEARANCE : CLEARANCE;
    const corners = cornersAround(points[2 * node], points[2 * node + 1], widthOf(text), gap)
      .filter(({ x, width }) => x > 0 && x + width < camera.width)
      .filter(({ y, height }) => y > 0 && y + height < camera.height);
    // A station's trouble is told even over other things.
    const place = corners.find((corner) => !taken.some((other) => overlap(corner, other))) ??
      (isRinged ? corners[0] : undefined);
    if (!place) return [];
    taken.push(place);
    return [{ node, isRinged, text, x: place.x, y: place.y + 0.85 * FONT_SIZE }];
  });
}

/**
 * @param {number} x
 * @param {number} y
 * @param {number} width
 * @param {number} gap
 * @returns {Rectangle[]}
 */
function cornersAround(x, y, width, gap) {
  return [x + gap, x - gap - width].flatMap((x) =>
    [y - gap - FONT_SIZE, y + gap].map((y) => ({ x, y, width, height: FONT_SIZE }))
  );
}

/**
 * @param {Rectangle} a
 * @param {Rectangle} b
 */
function overlap(a, b) {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}
