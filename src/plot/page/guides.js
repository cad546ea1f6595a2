// @ts-check
/** @import { Box, Camera } from "../draw/camera.js" */
import { axesOf, roundDown } from "../draw/axes.js";
import { AXES, project } from "../draw/camera.js";
import { INK } from "../draw/styles.js";
import { measure } from "../draw/text.js";

/**
 * Axes where the camera looks along one, and else a scale bar and a compass.
 *
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {string} unit
 */
export function paintGuides(context, camera, unit) {
  context.fillStyle = context.strokeStyle = INK;
  context.lineWidth = 0.6;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.beginPath();
  context.rect(0, 0, camera.width, camera.height);
  if (isSquareOn(camera)) {
    traceAxes(context, camera, unit);
  } else {
    traceScaleBar(context, camera, unit);
    traceCompass(context, camera);
  }
  context.stroke();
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
 * @param {string} unit
 */
function traceAxes(context, camera, unit) {
  const { across, upward } = axesOf(camera, unit, 70);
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
 */
function traceCompass(context, { right, up, height }) {
  const [x, y] = [34, height - 34];
  AXES.forEach((name, axis) => {
    context.moveTo(x, y);
    context.lineTo(x + 20 * right[axis], y - 20 * up[axis]);
    context.fillText(name, x + 27 * right[axis], y - 27 * up[axis]);
  });
}
