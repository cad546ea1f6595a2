// @ts-check
/** @import { Camera } from "./camera.js" */
/** @import { Pen } from "./shapes.js" */
/** @import { Layer, Sheet } from "./sheet.js" */
import { project } from "./camera.js";
import { circle } from "./shapes.js";
import { spacingOf } from "./sheet.js";

// Lines may ink only so much of a panel, or they would hide the nodes: page length to unit area.
const RANGE_INK = 0.5;
const OUTLIER_INK = 0.04;
const TRUTH_INK = 0.3;
const MOST_LINES = 12_000;

/**
 * All the ranges in view, or none: a sample would misstate how well the nodes are tied.
 *
 * @param {Sheet} sheet
 * @returns {Layer | null}
 */
export function rangeLayer(sheet) {
  const { lines, total } = linesInView(sheet, sheet.scene.ranges, RANGE_INK);
  if (total === 0) return null;
  if (lines.length < total) {
    return {
      style: "range",
      trace() {},
      note: "Too many ranges to draw: point at a node for its own.",
    };
  }
  return { style: "range", trace: (pen) => traceLines(pen, lines) };
}

/**
 * @param {Sheet} sheet
 * @returns {Layer | null}
 */
export function outlierLayer(sheet) {
  const { lines, total } = linesInView(sheet, sheet.scene.outliers, OUTLIER_INK);
  if (total === 0) return null;

  return {
    style: "outlier",
    trace: (pen) => traceLines(pen, lines),
    note: lines.length < total ? "Only the worst outliers are drawn." : undefined,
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
 * The first lines that fit the allowance of ink, cut to the panel, and the number in view.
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
  let total = 0;
  for (let k = 0; k < pairs.length; k += 2) {
    const x = points[2 * pairs[k]], y = points[2 * pairs[k] + 1];
    const dx = targets[2 * pairs[k + 1]] - x, dy = targets[2 * pairs[k + 1] + 1] - y;
    const line = clipped(camera, x, y, dx, dy);
    if (!line) continue;
    total++;
    if (allowance < 0 || lines.length === MOST_LINES) continue;
    allowance -= Math.max(Math.hypot(line[2] - line[0], line[3] - line[1]), 4);
    lines.push(line);
  }
  return { lines, total };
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
