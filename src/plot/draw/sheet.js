// @ts-check
/** @import { Scene } from "../scene.ts" */
/** @import { Camera } from "./camera.js" */
/** @import { Pen } from "./shapes.js" */
/** @import { StyleName } from "./styles.js" */
import { project } from "./camera.js";
import { STATUSES } from "./styles.js";

/**
 * A scene as one camera sees it.
 *
 * @typedef {object} Sheet
 * @property {Scene} scene
 * @property {Camera} camera
 * @property {Float64Array} points Two page coordinates a node.
 * @property {Int32Array} visible The nodes inside the panel.
 *
 * @typedef {object} Layer
 * @property {StyleName} style
 * @property {(pen: Pen) => void} trace
 * @property {string} [colour] A tag's, in place of the style's own.
 * @property {string} [note] What the reader must know of it, such as what was left out.
 *
 * @typedef {object} Crowd The visible nodes of one status, but for the tags of a track.
 * @property {"anchor" | "located" | "ambiguous"} style
 * @property {Int32Array} nodes
 * @property {number} radius
 * @property {boolean} dense Too many for shapes: drawn as plain dots.
 */

const MOST_SHAPES = 3000;
const CROWDING_CELL = 24;

/**
 * @param {Scene} scene
 * @param {Float64Array} coordinates The scene's, from before or after refinement.
 * @param {Camera} camera
 * @returns {Sheet}
 */
export function sheetOf(scene, coordinates, camera) {
  const points = project(coordinates, scene.dim, camera);
  const inside = new Int32Array(scene.ids.length);
  let count = 0;
  for (let node = 0; node < inside.length; node++) {
    const x = points[2 * node], y = points[2 * node + 1];
    if (x >= 0 && x < camera.width && y >= 0 && y < camera.height) inside[count++] = node;
  }
  return { scene, camera, points, visible: inside.subarray(0, count) };
}

/**
 * One node from each occupied square of a grid: the first, unless a later one ranks higher.
 *
 * @param {Sheet} sheet
 * @param {Int32Array} nodes Visible ones.
 * @param {number} side
 * @param {Float64Array} [rank]
 */
export function onePerSquare({ camera, points }, nodes, side, rank) {
  const columns = Math.ceil(camera.width / side);
  const squares = new Int32Array(columns * Math.ceil(camera.height / side)).fill(-1);
  for (let k = 0; k < nodes.length; k++) {
    const node = nodes[k];
    const at = Math.floor(points[2 * node + 1] / side) * columns +
      Math.floor(points[2 * node] / side);
    if (squares[at] < 0 || (rank && rank[node] > rank[squares[at]])) squares[at] = node;
  }
  return squares.filter((node) => node >= 0);
}

/**
 * The mean page distance between neighbours, over the area that the nodes cover. It is at most
 * CROWDING_CELL.
 *
 * @param {Sheet} sheet
 * @param {Int32Array} nodes
 */
export function spacingOf(sheet, nodes) {
  const occupied = onePerSquare(sheet, nodes, CROWDING_CELL).length;
  return CROWDING_CELL * Math.sqrt(occupied / nodes.length);
}

/**
 * In drawing order. Each status is sized by its own crowding, so that a few ambiguous nodes stand
 * out among a great many located ones.
 *
 * @param {Sheet} sheet
 * @returns {Crowd[]}
 */
export function crowdsOf(sheet) {
  const styles = /** @type {const} */ (["located", "anchor", "ambiguous"]);
  return styles.flatMap((style) => {
    const nodes = withStatus(sheet, STATUSES.indexOf(style));
    if (nodes.length === 0) return [];
    const radius = Math.max(0.35, 0.11 * spacingOf(sheet, nodes));
    return [{ style, nodes, radius, dense: nodes.length > MOST_SHAPES }];
  });
}

/**
 * A loop, because `filter` would take most of a frame's time.
 *
 * @param {Sheet} sheet
 * @param {number} status
 */
export function withStatus({ scene, visible }, status) {
  const nodes = new Int32Array(visible.length);
  const firstTag = scene.paths?.firstTag ?? scene.ids.length;
  let count = 0;
  for (let k = 0; k < visible.length && visible[k] < firstTag; k++) {
    if (scene.status[visible[k]] === status) nodes[count++] = visible[k];
  }
  return nodes.subarray(0, count);
}
