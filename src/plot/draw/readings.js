// @ts-check
/** @import { Readings } from "../readings.ts" */
/** @import { Scene } from "../scene.ts" */

/**
 * The readings of a point, its outliers first, each with the point at its other end.
 *
 * @param {Readings} readings
 * @param {number} point
 */
export function readingsAt({ ends }, point) {
  const found = [];
  for (let at = ends.indexOf(point); at >= 0; at = ends.indexOf(point, at + 1)) {
    found.push({ k: at >> 1, other: ends[at ^ 1] });
  }
  return found;
}

/**
 * The two nodes of each outlier, worst first. Of a track, only those of the fixes that are shown,
 * and none to a station that is itself marked.
 *
 * @param {Scene} scene
 */
export function outlierEnds({ readings: { ends, outliers }, paths, remarks }) {
  const own = ends.subarray(0, 2 * outliers);
  if (!paths) return own;
  /** @type {(point: number) => boolean} */
  const isShown = (point) =>
    paths.shown[paths.nodeOf[point]] === point && !remarks[paths.nodeOf[point]];
  return own.filter((point, at) => isShown(point) && isShown(own[at ^ 1]))
    .map((point) => paths.nodeOf[point]);
}

/**
 * The two nodes of each other reading. A track has its paths in their place.
 *
 * @param {Scene} scene
 */
export function soundEnds({ readings: { ends, outliers }, paths }) {
  return ends.subarray(paths ? ends.length : 2 * outliers);
}

/**
 * The points that a scene's readings join, and the one that a node stands for: -1 if none.
 *
 * @param {Scene} scene
 * @param {number} node
 */
export function pointOf(scene, node) {
  return { points: scene.paths ?? scene, point: scene.paths?.shown[node] ?? node };
}
