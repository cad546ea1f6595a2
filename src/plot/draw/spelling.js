// @ts-check
/** @import { Readings } from "../readings.ts" */
/** @import { Points, Scene, Spelling, Stage } from "../scene.ts" */
import { STATUSES } from "./styles.js";

/** In metres. */
export const EARTH_RADIUS = 6_371_000;
const A_DEGREE = EARTH_RADIUS * Math.PI / 180;
/** No coordinate gets more digits; the rest are those of rounding. */
const MOST_DIGITS = 12;

/**
 * What a picture's axes are called. With a depth, the third counts downward.
 *
 * @param {Spelling} spelling
 */
export function drawnAxes({ axes, origin }) {
  return origin ? ["east", "north", ...axes.slice(2)] : axes;
}

/** @param {Spelling} spelling */
export function originNote({ origin }) {
  const place = origin?.map((degrees) => degrees.toFixed(7));
  return place && `East and north count from lat ${place[0]}, lon ${place[1]}.`;
}

/**
 * A point's coordinates as the CSV has them, down to the second digit of its error. Without an
 * error it gets fewer than a typical point, and what someone typed keeps its own.
 *
 * @param {Scene} scene
 * @param {Points} points
 * @param {number} point
 * @param {Stage} stage
 * @returns {string[]} Empty where it has no place.
 */
export function placeOf(scene, points, point, stage = "coordinates") {
  const { dim, axes, origin, usualError, isLevel } = scene;
  const drawn = points[stage]?.subarray(dim * point, dim * (point + 1)) ?? [NaN];
  if (Number.isNaN(drawn[0])) return [];
  const own = points.error[point], isAnchor = STATUSES[points.status[point]] === "anchor";
  const standIn = isAnchor ? usualError / 10 : usualError;
  return Array.from(drawn, (length, axis) => {
    const degrees = axis < 2 ? points.degrees?.[stage]?.[2 * point + axis] : undefined;
    const isHeld = axis === 2 && (isLevel || (own > 0 && points.covariance[9 * point + 8] === 0));
    const exact = degrees ?? (axes[axis] === "depth" ? 0 - length : length);
    // A fit holds an altitude only to some micrometres.
    const value = isHeld && origin ? Number(exact.toFixed(4)) : exact;
    const isTyped = Number(value.toPrecision(MOST_DIGITS - 1)) === Number(value.toPrecision(15));
    const isGiven = isTyped && (isHeld || (isAnchor && !(own > 0)));
    const error = isGiven ? 0 : own || standIn;
    return toSuit(value, degrees === undefined ? error : error / A_DEGREE);
  });
}

/**
 * @param {number} value
 * @param {number} error
 */
function toSuit(value, error) {
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(error)));
  if (decimals < MOST_DIGITS && Math.abs(value) * 10 ** decimals < 10 ** MOST_DIGITS) {
    return fixed(value, decimals);
  }
  return `${Number(Number(value.toFixed(Math.min(decimals, 100))).toPrecision(MOST_DIGITS))}`;
}

/**
 * @param {number} value
 * @param {number} decimals
 */
function fixed(value, decimals) {
  return Number.isNaN(value) ? "" : value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
}

/**
 * @param {Spelling} spelling
 * @param {number} axis
 */
export function unitAlong({ origin, unit }, axis) {
  return origin && axis < 2 ? "°" : unit && ` ${unit}`;
}

/**
 * An error or a miss, to two digits; empty where there is none.
 *
 * @param {number} length
 * @param {string} unit
 */
export function errorText(length, unit) {
  const rounded = Number(length.toPrecision(2));
  return length >= 0 ? `${toSuit(rounded, rounded)} ${unit}`.trim() : "";
}

/**
 * @param {Readings} readings
 * @param {number} k
 */
export function readingText({ value, notation: { decimals, unit } }, k) {
  const text = fixed(value[k] / 10 ** decimals, decimals);
  return text && `${text} ${unit}`.trim();
}

/**
 * @param {{ decimals: number, residualUnit: string }} notation
 * @param {number} steps Of its last decimal.
 */
export function residualText({ decimals, residualUnit }, steps) {
  const text = fixed(steps / 10 ** decimals, decimals);
  return text && `${Number(text) > 0 ? "+" : ""}${text} ${residualUnit}`.trim();
}
