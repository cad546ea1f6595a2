// @ts-check
/** @import { Paths, Scene } from "../scene.ts" */
import { STATUSES } from "./styles.js";

/**
 * Makes a node of a track's scene stand for one of the track's points, or for none with -1.
 *
 * @param {Scene} scene
 * @param {Paths} paths
 * @param {number} node
 * @param {number} point
 */
export function placeNode(scene, paths, node, point) {
  const { dim } = scene;
  const sizes = { coordinates: dim, alternative: dim, covariance: dim * dim, error: 1 };
  for (const name of /** @type {const} */ (["coordinates", "alternative", "covariance", "error"])) {
    const size = sizes[name], from = paths[name], to = scene[name];
    for (let k = 0; from && to && k < size; k++) {
      to[node * size + k] = point < 0 ? NaN : from[point * size + k];
    }
  }
  scene.status[node] = point < 0 ? STATUSES.indexOf("unlocated") : paths.status[point];
  paths.shown[node] = point;
}

/**
 * Puts each tag at its latest fix up to a time. One that is silent then has no place.
 *
 * @param {Scene} scene
 * @param {Paths} paths
 * @param {number} time
 */
export function showMoment(scene, paths, time) {
  paths.longestWait.forEach((wait, tag) => {
    const fixes = fixesOf(paths, tag);
    const fix = fixes[countUpTo(paths, fixes, time) - 1] ?? -1;
    const isFresh = fix >= 0 && time - paths.time[fix] <= wait;
    placeNode(scene, paths, paths.firstTag + tag, isFresh ? fix : -1);
  });
}

/**
 * @param {Paths} paths
 * @param {number} tag
 */
export function fixesOf({ starts, fixes }, tag) {
  return fixes.subarray(starts[tag], starts[tag + 1]);
}

/**
 * How many of a tag's fixes are no later than a time.
 *
 * @param {Paths} paths
 * @param {Int32Array} fixes
 * @param {number} time
 */
export function countUpTo(paths, fixes, time) {
  let low = 0, high = fixes.length;
  while (low < high) {
    const half = (low + high) >> 1;
    if (paths.time[fixes[half]] <= time) low = half + 1;
    else high = half;
  }
  return low;
}

/**
 * One fix for each time that has any, in order of time.
 *
 * @param {Paths} paths
 */
export function momentsOf({ fixes, time }) {
  return fixes.toSorted((a, b) => time[a] - time[b])
    .filter((fix, k, sorted) => k === 0 || time[fix] > time[sorted[k - 1]]);
}
