// @ts-check
/** @import { Camera } from "./camera.js" */
/** @import { Pen } from "./shapes.js" */
/** @import { Layer, Sheet } from "./sheet.js" */
import { project } from "./camera.js";
import { outlierEnds, soundEnds } from "./readings.js";
import { circle, MARKERS } from "./shapes.js";
import { spacingOf } from "./sheet.js";

// Lines may ink only so much of a panel, or they would hide the nodes: page length to unit area.
const RANGE_INK = 0.5;
const OUTLIER_INK = 0.04;
const TRUTH_INK = 0.3;
const MOST_LINES = 12_000;
const MOST_GHOSTS = 200, GHOST_RADIUS = 2.6;

/**
 * All the ranges in view, or none: a sample would misstate how well the nodes are tied.
 *
 * @param {Sheet} sheet
 * @returns {Layer | null}
 */
export function rangeLayer(sheet) {
  const { lines, isCut } = linesInView(sheet, soundEnds(sheet.scene), RANGE_INK);
  if (lines.length === 0) return null;
  if (isCut) {
    return {
      style: "range",
      trace() {},
      note: `Too many ${sheet.scene.words.reading}s to draw: point at a node for its own.`,
    };
  }
  return { style: "range", trace: (pen) => traceLines(pen, lines) };
}

/**
 * @param {Sheet} sheet
 * @returns {Layer | null}
 */
export function outlierLayer(sheet) {
  const { lines, isCut } = linesInView(sheet, outlierEnds(sheet.scene), OUTLIER_INK);
  if (lines.length === 0) return null;
  return {
    style: "outlier",
    trace: (pen) => traceLines(pen, lines),
    note: isCut ? "Only the worst outliers are drawn." : undefined,
  };
}

/**
 * A line from each node to a ring at its true position. In a crowd, only the longest.
 *
 * @param {Sheet} sheet
 * @returns {Layer | null}
 */
export function truthLayer(sheet) {
  const { scene, camera, points, visible } = sheet;
  if (!scene.truth) return null;
  const truth = project(scene.truth, scene.dim, camera);
  const lengths = new Float64Array(scene.ids.length);
  for (const k of visible) {
    lengths[k] = Math.hypot(truth[2 * k] - points[2 * k], truth[2 * k + 1] - points[2 * k + 1]);
  }
  const spacing = spacingOf(sheet, visible);
  const shortest = visible.length <= 200 ? 0 : 1;
  const wanted = visible.filter((k) => lengths[k] >= shortest);
  wanted.sort((a, b) => lengths[b] - lengths[a]);
  const pairs = new Int32Array(2 * wanted.length).map((_, k) => wanted[k >> 1]);
  const { lines } = linesInView(sheet, pairs, TRUTH_INK, truth);
  const complete = lines.length >= visible.filter((k) => lengths[k] > 0).length;
  const ringed = spacing > 5 ? wanted.subarray(0, lines.length) : [];
  return {
    style: "truth",
    trace(pen) {
      traceLines(pen, lines);
      for (const k of ringed) circle(pen, truth[2 * k], truth[2 * k + 1], spacing ** 2 / 160);
    },
    note: complete ? undefined : "The shorter lines to true positions are left out.",
  };
}

/**
 * A line from each ambiguous node to a hollow mark at its other place.
 *
 * @param {Sheet} sheet
 * @param {ArrayLike<number>} nodes
 * @returns {Layer | null}
 */
export function ghostLayer({ scene: { alternative, dim }, camera, points }, nodes) {
  if (!alternative) return null;
  const all = Array.prototype.filter.call(nodes, (node) => !Number.isNaN(alternative[dim * node]));
  if (all.length === 0) return null;
  return {
    style: "alternative",
    trace(pen) {
      for (const node of all.slice(0, MOST_GHOSTS)) {
        const [x, y] = project(alternative.subarray(dim * node, dim * (node + 1)), dim, camera);
        const [x0, y0] = points.subarray(2 * node), line = clipped(camera, x0, y0, x - x0, y - y0);
        if (line) traceLines(pen, [line]);
        MARKERS.ambiguous(pen, x, y, GHOST_RADIUS);
      }
    },
    note: all.length > MOST_GHOSTS ? `Only ${MOST_GHOSTS} other places are drawn.` : undefined,
  };
}

/**
 * The first lines that fit the allowance of ink, cut to the panel, and whether more are in view.
 *
 * @param {Sheet} sheet
 * @param {Int32Array} pairs Two nodes a line.
 * @param {number} ink
 * @param {Float64Array} targets Where a line's second node lies.
 */
function linesInView({ camera, points }, pairs, ink, targets = points) {
  const { width, height } = camera;
  const lines = [];
  let allowance = ink * Math.max(width, 300) * Math.max(height, 300);
  for (let k = 0; k < pairs.length; k += 2) {
    const x = points[2 * pairs[k]], y = points[2 * pairs[k] + 1];
    const dx = targets[2 * pairs[k + 1]] - x, dy = targets[2 * pairs[k + 1] + 1] - y;
    const line = clipped(camera, x, y, dx, dy);
    if (!line) continue;
    if (allowance < 0 || lines.length === MOST_LINES) return { lines, isCut: true };
    allowance -= Math.max(Math.hypot(line[2] - line[0], line[3] - line[1]), 4);
    lines.push(line);
  }
  return { lines, isCut: false };
}

/**
 * The ends of a line's part inside the panel; null where it has none, or an end is unknown.
 *
 * @param {Camera} camera
 * @param {number} x
 * @param {number} y
 * @param {number} dx
 * @param {number} dy
 */
export function clipped({ width, height }, x, y, dx, dy) {
  // Liang and Barsky's clipping: the part of 0 ≤ t ≤ 1 that lies between both pairs of edges.
  const left = -x / dx, right = (width - x) / dx, top = -y / dy, bottom = (height - y) / dy;
  const enter = Math.max(0, Math.min(left, right), Math.min(top, bottom));
  const leave = Math.min(1, Math.max(left, right), Math.max(top, bottom));
  return enter <= leave ? [x + enter * dx, y + enter * dy, x + leave * dx, y + leave * dy] : null;
}

/**
 * @param {Pen} pen
 * @param {number[][]} lines
 */
function traceLines(pen, lines) {
  for (const [x0, y0, x1, y1] of lines) {
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
  }
}
