// @ts-check
/** @import { Paths } from "../scene.ts" */
/** @import { Camera } from "./camera.js" */
/** @import { Layer, Sheet } from "./sheet.js" */
import { project } from "./camera.js";
import { countUpTo, fixesOf } from "./moment.js";
import { cross, MARKERS } from "./shapes.js";
import { onePerSquare, spacingOf } from "./sheet.js";
import { STATUSES, tagColour } from "./styles.js";
import { measure } from "./text.js";
import { ThinLine } from "./thin_line.js";

/** Sides of the squares by which paths are thinned, in points. The first is too small to see. */
const GRAINS = [0.5, 1, 2, 4, 8];
const MOST_STEPS = 40_000;
const TRAIL_FIXES = 30;
const TAG_RADIUS = { least: 1.5, most: 3 }, CROSS_RADIUS = 1.6;
/** Between two crosses, in their radii. */
const CROSS_GAP = { usual: 2, amongMany: 8 }, MANY_CROSSES = 500;
const AMBIGUOUS = STATUSES.indexOf("ambiguous");

/**
 * Every tag's path, as finely as MOST_STEPS allows.
 *
 * @param {Sheet} sheet
 * @param {boolean} [hurried] Takes the coarsest grain at once.
 * @returns {Layer[]}
 */
export function pathLayers(sheet, hurried = false) {
  const { scene: { paths, dim, unit }, camera } = sheet;
  if (!paths) return [];
  const points = project(paths.coordinates, dim, camera);
  for (let level = hurried ? GRAINS.length - 1 : 0;; level++) {
    const lines = Array.from(paths.longestWait, (_, tag) => {
      const fixes = fixesOf(paths, tag);
      return thinned(paths, tag, fixes, (k) => fixes[k], points, camera, GRAINS[level]);
    });
    const steps = lines.flat().reduce((sum, line) => sum + line.steps, 0);
    if (steps > MOST_STEPS && level < GRAINS.length - 1) continue;
    const shift = measure(Math.SQRT2 * GRAINS[level] / camera.scale, unit);
    const note = level > 0 ? `Paths are thinned: detail under ${shift} is left out.` : undefined;
    const crosses = crossLayers({ ...sheet, points }, paths);
    return [...layersOf(lines).map((layer) => ({ ...layer, note })), ...crosses];
  }
}

/**
 * A cross on each fix that has an outlier, but for those that would hide each other.
 *
 * @param {Sheet} sheet With the points of the paths.
 * @param {Paths} paths
 * @returns {Layer[]}
 */
function crossLayers(sheet, { nodeOf, firstTag }) {
  const { scene: { readings: { ends, outliers } }, camera: { width, height }, points } = sheet;
  const fixes = ends.subarray(0, 2 * outliers).filter((point) => {
    const x = points[2 * point], y = points[2 * point + 1];
    return nodeOf[point] >= firstTag && x >= 0 && x < width && y >= 0 && y < height;
  });
  const gap = fixes.length > MANY_CROSSES ? CROSS_GAP.amongMany : CROSS_GAP.usual;
  const apart = onePerSquare(sheet, fixes, gap * CROSS_RADIUS);
  return apart.length === 0 ? [] : [{
    style: "outlier-fix",
    trace: (pen) =>
      apart.forEach((k) => cross(pen, points[2 * k], points[2 * k + 1], CROSS_RADIUS)),
  }];
}

/**
 * The last stretch of path behind each tag that is shown, unless it is silent.
 *
 * @param {Sheet} sheet
 * @returns {Layer[]}
 */
export function trailLayers({ scene: { paths, dim, remarks }, camera }) {
  if (!paths) return [];
  const lines = Array.from(paths.shown.subarray(paths.firstTag), (fix, tag) => {
    const fixes = fixesOf(paths, tag);
    const end = fix < 0 || remarks[paths.firstTag + tag] === "silent"
      ? 0
      : countUpTo(paths, fixes, paths.time[fix]);
    const trail = fixes.subarray(Math.max(0, end - TRAIL_FIXES), end);
    const places = [...trail].flatMap((k) => [...paths.coordinates.slice(k * dim, (k + 1) * dim)]);
    return thinned(paths, tag, trail, (k) => k, project(places, dim, camera), camera, GRAINS[0]);
  });
  return layersOf(lines).filter(({ style }) => style !== "ambiguous-band");
}

/**
 * A marker of its own colour for each tag in view. That of a silent one is hollow.
 *
 * @param {Sheet} sheet
 * @returns {Layer[]}
 */
export function tagLayers(sheet) {
  const { scene: { paths, status, remarks }, points, visible } = sheet;
  if (!paths) return [];
  const tags = visible.filter((node) => node >= paths.firstTag);
  const radius = Math.max(TAG_RADIUS.least, Math.min(TAG_RADIUS.most, spacingOf(sheet, tags) / 4));
  return Array.from(tags, (node) => {
    const marker = status[node] === AMBIGUOUS ? MARKERS.ambiguous : MARKERS.located;
    const isSilent = remarks[node] === "silent";
    return {
      style: isSilent ? "silent" : "tag",
      colour: isSilent ? undefined : tagColour(node - paths.firstTag),
      trace: (pen) => marker(pen, points[2 * node], points[2 * node + 1], radius),
    };
  });
}

/**
 * @param {ThinLine[][]} lines Each tag's located and ambiguous steps.
 * @returns {Layer[]}
 */
function layersOf(lines) {
  /** @type {(line: ThinLine, style: Layer["style"], colour?: string) => Layer[]} */
  const layer = (line, style, colour) =>
    line.steps > 0 ? [{ style, colour, trace: (pen) => line.trace(pen) }] : [];
  // Doubt goes on top, or a busy path would hide it.
  return [
    ...lines.flatMap(([located], tag) => layer(located, "path", tagColour(tag))),
    ...lines.flatMap(([, ambiguous]) => layer(ambiguous, "ambiguous-band")),
    ...lines.flatMap(([, ambiguous], tag) => layer(ambiguous, "ambiguous-path", tagColour(tag))),
  ];
}

/**
 * The located and the ambiguous steps between some fixes of a tag. A step is ambiguous if either
 * end is. None crosses a silence or an unlocated fix.
 *
 * @param {Paths} paths
 * @param {number} tag
 * @param {Int32Array} fixes
 * @param {(k: number) => number} placeOf Where in `points` the kth of the fixes is.
 * @param {Float64Array} points
 * @param {Camera} camera
 * @param {number} grain
 */
function thinned({ time, status, longestWait }, tag, fixes, placeOf, points, camera, grain) {
  const located = new ThinLine(camera, grain), ambiguous = new ThinLine(camera, grain);
  for (let k = 0; k < fixes.length; k++) {
    const isJoined = k > 0 && time[fixes[k]] - time[fixes[k - 1]] <= longestWait[tag] &&
      !Number.isNaN(points[2 * placeOf(k - 1)]);
    const before = isJoined ? k - 1 : k;
    const isDoubted = status[fixes[before]] === AMBIGUOUS || status[fixes[k]] === AMBIGUOUS;
    (isDoubted ? ambiguous : located).add(points, placeOf(before), placeOf(k));
  }
  return [located, ambiguous];
}
