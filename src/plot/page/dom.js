// @ts-check
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
/** @import { PageScene } from "../scene.ts" */

/** Drawings are measured in points, as the figures are; the screen shows them a little larger. */
export const PIXELS_A_POINT = 1.5;

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * The only way text enters the page, so none is ever read as markup.
 *
 * @param {string} tag
 * @param {...(string | Node)} children
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @returns {PageScene} */
export function readScene() {
  return unpacked(JSON.parse(byId("scene").textContent ?? ""));
}

/**
 * Turns the packed arrays of a scene into typed ones, in place.
 *
 * @param {PageScene} scene
 */
export function unpacked(scene) {
  for (const part of [scene, scene.paths]) unpack(Object(part));
  return scene;
}

/** @param {Record<string, { type?: string, base64: string } | null>} packed */
function unpack(packed) {
  /** @type {Record<string, new (buffer: ArrayBuffer) => unknown>} */
  const types = { Uint8Array, Int32Array, Float32Array, Float64Array };
  for (const [name, value] of Object.entries(packed)) {
    if (value?.type) {
      Object.assign(packed, { [name]: new types[value.type](bytesOf(value.base64)) });
    }
  }
}

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes.buffer;
}
