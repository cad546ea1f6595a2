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
 * Ids that lose their middles, since serial numbers differ at an end. Where two would then read
 * alike, both keep more.
 *
 * @param {string[]} ids
 * @param {number} most Characters.
 * @returns {string[]}
 */
export function shortIds(ids, most) {
  const short = ids.map((id) => {
    const characters = id.length > most ? [...id] : [], tail = most >> 1;
    if (characters.length <= most) return id;
    return `${characters.slice(0, most - tail - 1).join("")}…${characters.slice(-tail).join("")}`;
  });
  /** @type {Map<string, number[]>} */
  const byText = new Map();
  short.forEach((text, k) => byText.get(text)?.push(k) ?? byText.set(text, [k]));
  for (const alike of byText.values()) {
    if (alike.every((k) => ids[k] === ids[alike[0]])) continue;
    shortIds(alike.map((k) => ids[k]), most + 8).forEach((text, at) => short[alike[at]] = text);
  }
  return short;
}

/** @param {string} text */
export function capitalized(text) {
  return text[0].toUpperCase() + text.slice(1);
}

/**
 * A generous estimate, as an SVG file cannot know its reader's fonts.
 *
 * @param {string} text
 */
export function textWidth(text) {
  let ems = 0;
  for (const c of text) {
    ems += c >= "\u2e80" || c === "…"
      ? 1
      : /[A-Zmw%@]/.test(c)
      ? 0.78
      : /[fijlrt (),.]/.test(c)
      ? 0.33
      : 0.57;
  }
  return ems * FONT_SIZE;
}
