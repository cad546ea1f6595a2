// @ts-check
/** @import { Camera } from "./camera.js" */
/** @import { Spelling } from "../scene.ts" */
import { drawnAxes } from "./spelling.js";
import { textWidth } from "./text.js";

/** @typedef {{ title: string, ticks: { at: number, label: string }[] }} Axis */

const LEAST_TICK_GAP = 26;

/**
 * The largest of 1, 2 and 5 times a power of ten that does not exceed the value.
 *
 * @param {number} value
 */
export function roundDown(value) {
  const [digits, exponent] = value.toExponential(9).split("e");
  return Number(`${[5, 2, 1].find((digit) => digit <= Number(digits))}e${exponent}`);
}

/**
 * The two axes of a camera that looks along the third. They share one step, which is wide enough
 * for the labels.
 *
 * @param {Camera} camera
 * @param {Spelling} spelling
 * @param {number} gap The page length wanted between ticks.
 * @returns {{ across: Axis, upward: Axis }}
 */
export function axesOf({ centre, right, up, scale, width, height }, spelling, gap) {
  const [a, b] = [right.indexOf(1), up.indexOf(1)];
  const names = drawnAxes(spelling), { unit } = spelling, isDownward = names[b] === "depth";
  let step = roundDown(1.6 * gap / scale);
  for (;; step = roundDown(2.6 * step)) {
    const across = axisOf(names[a], unit, centre[a], width, scale, step);
    const widest = Math.max(...across.ticks.map(({ label }) => textWidth(label) + 8));
    if (step * scale < Math.max(widest, LEAST_TICK_GAP)) continue;
    const upward = axisOf(names[b], unit, isDownward ? -centre[b] : centre[b], height, scale, step);
    for (const tick of isDownward ? [] : upward.ticks) tick.at = height - tick.at;
    return { across, upward };
  }
}

/**
 * Very small and very large steps move their power of ten into the title.
 *
 * @param {string} name
 * @param {string} unit
 * @param {number} centre
 * @param {number} length
 * @param {number} scale
 * @param {number} step
 * @returns {Axis}
 */
export function axisOf(name, unit, centre, length, scale, step) {
  const power = Number(step.toExponential().split("e")[1]);
  const exponent = power < -4 || power > 5 ? 3 * Math.ceil(power / 3) : 0;
  const first = Math.ceil((centre - length / 2 / scale) / step);
  const ticks = [];
  for (let k = 0; k <= length / scale / step; k++) {
    const value = (first + k) * step;
    const at = length / 2 + (value - centre) * scale;
    const label = (value / 10 ** exponent).toFixed(Math.max(0, exponent - power));
    if (at <= length) ticks.push({ at, label: label.replace("-", "−") });
  }
  const factor = exponent ? `10${superscript(exponent)} ` : "";
  return { title: `${name} (${factor}${unit || "input units"})`, ticks };
}

/** @param {number} integer */
function superscript(integer) {
  return String(integer).replace(/./g, (c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)]);
}
