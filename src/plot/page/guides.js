// @ts-check
/** @import { Box, Camera } from "../draw/camera.js" */
/** @import { Spelling } from "../scene.ts" */
import { axesOf, roundDown } from "../draw/axes.js";
import { project } from "../draw/camera.js";
import { northArrow } from "../draw/ground.js";
import { drawnAxes } from "../draw/spelling.js";
import { INK } from "../draw/styles.js";
import { measure } from "../draw/text.js";

/**
 * Axes where the camera looks along one, and else a scale bar and a compass.
 *
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Spelling} spelling
 */
export function paintGuides(context, camera, spelling) {
  context.fillStyle = context.strokeStyle = INK;
  context.lineWidth = 0.6;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.beginPath();
  context.rect(0, 0, camera.width, camera.height);
  if (isSquareOn(camera)) {
    traceAxes(context, camera, spelling);
  } else {
    traceScaleBar(context, camera, spelling.unit);
    traceCompass(context, camera, drawnAxes(spelling));
  }
  context.stroke();
  const north = northArrow(spelling, camera);
  if (!north) return;
  context.beginPath();
  north.trace(context);
  context.fill();
  context.fillText("N", ...north.letter);
}

/**
 * The twelve edges of the network's box, by which the eye judges a turned view.
 *
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Box} box
 */
export function paintBox(context, camera, { low, high }) {
  if (isSquareOn(camera)) return;
  const corners = [0, 1, 2, 3, 4, 5, 6, 7];
  const places = corners.flatMap((k) => low.map((value, i) => k >> i & 1 ? high[i] : value));
  const points = project(places, 3, camera);
  context.beginPath();
  for (const from of corners) {
    for (const to of [from | 1, from | 2, from | 4]) {
      context.moveTo(points[2 * from], points[2 * from + 1]);
      context.lineTo(points[2 * to], points[2 * to + 1]);
    }
  }
  context.strokeStyle = "#999999";
  context.lineWidth = 0.5;
  context.stroke();
}

/** @param {Camera} camera */
function isSquareOn({ right, up }) {
  return right.includes(1) && up.includes(1);
}

/**
 * Upward labels are turned, so that long map-grid numbers need no wider margin.
 *
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {Spelling} spelling
 */
function traceAxes(context, camera, spelling) {
  const { across, upward } = axesOf(camera, spelling, 70);
  for (const { at, label } of across.ticks) {
    context.moveTo(at, camera.height);
    context.lineTo(at, camera.height + 3);
    context.fillText(label, at, camera.height + 9);
  }
  context.fillText(across.title, camera.width / 2, camera.height + 21);
  context.save();
  context.rotate(-Math.PI / 2);
  for (const { at, label } of upward.ticks) {
    context.moveTo(-at, 0);
    context.lineTo(-at, -3);
    context.fillText(label, -at, -9);
  }
  context.fillText(upward.title, -camera.height / 2, -21);
  context.restore();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {string} unit
 */
function traceScaleBar(context, { scale, height }, unit) {
  const length = roundDown(120 / scale);
  context.moveTo(0, height + 7);
  context.lineTo(0, height + 11);
  context.lineTo(length * scale, height + 11);
  context.lineTo(length * scale, height + 7);
  context.fillText(measure(length, unit), length * scale / 2, height + 20);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {string[]} names
 */
function traceCompass(context, { right, up, height }, names) {
  const [x, y] = [42, height - 40];
  names.forEach((name, axis) => {
    const sign = name === "depth" ? -1 : 1, reach = sign * (name.length > 1 ? 31 : 27);
    context.moveTo(x, y);
    context.lineTo(x + 20 * sign * right[axis], y - 20 * sign * up[axis]);
    context.fillText(name, x + reach * right[axis], y - reach * up[axis]);
  });
}
