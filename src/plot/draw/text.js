// @ts-check
import { FONT_SIZE } from "./styles.js";

/** @param {number} count */
export function grouped(count) {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * A value to three digits, with its unit.
 *
 * @param {number} value
 * @param {string} unit
 */
export function measure(value, unit) {
  const rounded = Number(value.toPrecision(3));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  return `${plain ? rounded : rounded.toExponential()} ${unit}`.trim();
}

/**
 * @param {string} text
 * @param {number} most Characters.
 */
export function shortened(text, most) {
  const characters = [...text.slice(0, 2 * most + 1)];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

/**
 * A generous estimate, as an SVG file cannot know its reader's fonts.
 *
 * @param {string} text
 */
export function textWidth(text) {
  let ems = 0;
  for (const c of text) {
    ems += c >= "\u2e80" ? 1 : /[A-Zmw%@]/.test(c) ? 0.78 : /[fijlrt (),.]/.test(c) ? 0.33 : 0.57;
  }
  return ems * FONT_SIZE;
}
