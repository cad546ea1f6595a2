// @ts-check
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />

/** Drawings are measured in points, as the figures are; the screen shows them a little larger. */
export const PIXELS_A_POINT = 1.5;

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Text enters the page only here and in `setText`, so none is ever read as markup.
 *
 * @param {string} tag
 * @param {...(string | Node)} children
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * Leaves a text that is already there alone, and with it any selection.
 *
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
