// @ts-check
/** @import { Sheet } from "../draw/sheet.js" */
/** @import { PageScene } from "../scene.ts" */
/** @import { Place } from "./gestures.js" */
import { AXES } from "../draw/camera.js";
import { STATUSES } from "../draw/styles.js";
import { counted, grouped, measure, shortened } from "../draw/text.js";
import { element, PIXELS_A_POINT } from "./dom.js";
import { MARGIN } from "./paint.js";

/** How far from a node the pointer may be, in points. */
const POINTER_REACH = 9;

/**
 * The nearest shown node within reach, or -1.
 *
 * @param {Sheet} sheet
 * @param {Place} place
 * @param {Set<string>} shown
 */
export function nodeAt({ scene, points, visible }, { x, y }, shown) {
  const firstTag = scene.paths?.firstTag ?? Infinity;
  let nearest = -1, least = POINTER_REACH ** 2;
  for (const node of visible) {
    const square = (points[2 * node] - x) ** 2 + (points[2 * node + 1] - y) ** 2;
    if (square < least && (node >= firstTag || shown.has(STATUSES[scene.status[node]]))) {
      [nearest, least] = [node, square];
    }
  }
  return nearest;
}

/**
 * Fills a box with what is known of a node, or hides it for -1.
 *
 * @param {HTMLElement} box
 * @param {PageScene} scene
 * @param {Float64Array} coordinates From before or after refinement.
 * @param {number} node
 */
export function showDetails(box, scene, coordinates, node) {
  box.hidden = node < 0;
  if (box.hidden) return;
  const rows = factsOf(scene, coordinates, node)
    .flatMap(([name, value]) => [element("dt", name), element("dd", value)]);
  box.replaceChildren(element("strong", shortened(scene.ids[node], 200)), element("dl", ...rows));
}

/**
 * Puts the box beside a place, on the side that has more room.
 *
 * @param {HTMLElement} box
 * @param {Sheet} sheet
 * @param {Place} place
 */
export function moveBeside(box, { camera }, { x, y }) {
  const [left, top] = [(x + MARGIN.left) * PIXELS_A_POINT, (y + MARGIN.top) * PIXELS_A_POINT];
  box.style.left = `${x < camera.width / 2 ? left + 16 : left - 16 - box.offsetWidth}px`;
  box.style.top = `${y < camera.height / 2 ? top + 16 : top - 16 - box.offsetHeight}px`;
}

/**
 * @param {PageScene} scene
 * @param {Float64Array} coordinates
 * @param {number} node
 */
function factsOf(scene, coordinates, node) {
  const { dim, unit, truth, paths } = scene;
  if (paths && paths.shown[node] < 0) return [["status", "no fix at this time"]];
  const stamp = paths?.stamps[paths.shown[node]];
  const position = [...coordinates.subarray(node * dim, (node + 1) * dim)];
  const error = coordinates === scene.coordinates ? scene.error[node] : NaN;
  const miss = Math.hypot(...position.map((x, axis) => x - (truth?.[node * dim + axis] ?? NaN)));
  const outliers = scene.outliers.reduce((count, end) => count + Number(end === node), 0);
  const flagged = outliers > 0 ? ` (${counted(outliers, "outlier")})` : "";
  return [
    ...stamp ? [["time", shortened(stamp, 200)]] : [],
    ["status", STATUSES[scene.status[node]]],
    ...position.flatMap((x, k) =>
      Number.isNaN(x) ? [] : [[AXES[k], `${digits(x, error)} ${unit}`]]
    ),
    ...error > 0 ? [["predicted error", measure(error, unit)]] : [],
    ...miss >= 0 ? [["distance to truth", measure(miss, unit)]] : [],
    ["ranges", grouped(scene.degree[node]) + flagged],
  ];
}

/**
 * A coordinate, down to the second digit of its error.
 *
 * @param {number} value
 * @param {number} error
 */
function digits(value, error) {
  const known = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  return Number(value.toPrecision(Number.isFinite(known) ? Math.max(3, Math.min(known, 12)) : 10));
}
