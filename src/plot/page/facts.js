// @ts-check
/** @import { Scene, Stage } from "../scene.ts" */
/** @import { Rows } from "./listing.js" */
import { pointOf, readingsAt } from "../draw/readings.js";
import { errorText, placeOf, readingText, residualText, unitAlong } from "../draw/spelling.js";
import { STATUSES } from "../draw/styles.js";
import { capitalized, counted, grouped, shortened, shortIds } from "../draw/text.js";

/**
 * What is known of a node, as names and values.
 *
 * @param {Scene} scene
 * @param {number} node
 * @param {Stage} stage
 * @returns {string[][]}
 */
export function factsOf(scene, node, stage) {
  const { points, point } = pointOf(scene, node), { dim, unit, axes, words, paths } = scene;
  if (point < 0) return [["status", "no fix at this time"]];
  const status = STATUSES[points.status[point]], remark = scene.remarks[node];
  const { word, text } = scene.reasons[points.reason[point]];
  const stamp = paths?.stamps[point] ?? scene.emitted?.[node] ?? "";
  /** @type {(places: Float64Array | null) => number[]} */
  const at = (places) => axes.map((_, axis) => places?.[point * dim + axis] ?? NaN);
  /** @type {(places: Float64Array | null) => string} */
  const gapTo = (places) => {
    const here = at(points[stage]);
    return errorText(Math.hypot(...at(places).map((value, axis) => value - here[axis])), unit);
  };
  const place = placeOf(scene, points, point, stage);
  const other = placeOf(scene, points, point, "alternative").join(", ");
  const error = (stage === "coordinates" && points.error[point]) || NaN;
  return [
    [words.time, shortened(stamp, 200)],
    ["status", remark ? `${status}, ${remark}` : status],
    ["reason", word && `${word}: ${text}`],
    ...place.map((value, axis) => [axes[axis], value + unitAlong(scene, axis)]),
    ["error", errorText(error, unit)],
    ["other place", other && `${other} (${gapTo(points.alternative)} away)`],
    scene.offsets.find(({ id }) => id === scene.ids[node])?.fact ?? [],
    ["distance to truth", gapTo(scene.truth)],
    countOf(scene, point),
  ].filter(([, value]) => value);
}

/**
 * Of a point's readings, as a fact.
 *
 * @param {Scene} scene
 * @param {number} point
 */
function countOf({ readings, words }, point) {
  const all = readingsAt(readings, point);
  const own = all.filter(({ k }) => !isReferenceOf(readings, k, point));
  const outliers = all.filter(({ k }) => k < readings.outliers).length;
  if (readings.ends.length < 2 * readings.total) return ["outliers", grouped(outliers)];
  const share = outliers > 0 ? ` (${counted(outliers, "outlier")})` : "";
  return [`${words.reading}s`, grouped(own.length) + share];
}

/**
 * Whether entry k stands for the reference of a point's differences, and so is no reading of its own.
 *
 * @param {Scene["readings"]} readings
 * @param {number} k
 * @param {number} point
 */
function isReferenceOf({ reference, ends }, k, point) {
  return reference?.[k] === -1 && ends[2 * k] === point;
}

/**
 * A node's readings, each a link to its other end.
 *
 * @param {Scene} scene
 * @param {number} node
 * @param {(point: number) => void} visit
 * @returns {Rows}
 */
export function readingRows(scene, node, visit) {
  const { point } = pointOf(scene, node), { readings } = scene;
  const own = readingsAt(readings, point)
    .filter(({ k }) => k < readings.outliers || !isReferenceOf(readings, k, point));
  const names = namesOf(scene, own.map(({ other }) => other));
  return {
    count: own.length,
    headings: ["With", ...readingHeadings(scene)],
    rowAt(row) {
      const { k, other } = own[row], isOutlier = k < scene.readings.outliers;
      const name = names[row] + referenceText(scene, k) + timeText(scene, other, k);
      return {
        cells: [isOutlier ? `${name}, outlier` : name, ...readingCells(scene, k)],
        go: () => visit(other),
        isMarked: isOutlier,
      };
    },
  };
}

/**
 * All outliers, from the worst. `visit` gets the end that is no anchor or station.
 *
 * @param {Scene} scene
 * @param {(point: number) => void} visit
 * @returns {Rows}
 */
export function outlierRows(scene, visit) {
  const { readings: { ends, outliers }, paths } = scene;
  /** @type {(point: number) => boolean} */
  const stands = (point) =>
    paths ? !paths.stamps[point] : STATUSES[scene.status[point]] === "anchor";
  /** @type {string[] | undefined} */
  let names;
  return {
    count: outliers,
    headings: ["Between", ...readingHeadings(scene)],
    rowAt(k) {
      names ??= namesOf(scene, ends.subarray(0, 2 * outliers));
      const point = ends[2 * k + Number(stands(ends[2 * k]))];
      const name = `${names[2 * k]} and ${names[2 * k + 1]}${referenceText(scene, k)}`;
      return {
        cells: [name + timeText(scene, point, k), ...readingCells(scene, k)],
        go: () => visit(point),
      };
    },
  };
}

/**
 * The points of one status, each with its reason. A tag's stretch of such fixes is one row.
 *
 * @param {Scene} scene
 * @param {number} status
 * @param {(point: number) => void} visit
 * @returns {Rows}
 */
export function statusRows(scene, status, visit) {
  const { paths } = scene, points = paths ?? scene;
  /** @type {{ point: number, count: number }[]} */
  const stretches = [];
  const order = paths
    ? [...paths.shown.subarray(0, paths.firstTag), ...paths.fixes]
    : points.status.keys();
  let before = -1;
  for (const point of order) {
    const goesOn = paths && points.status[before] === status &&
      paths.nodeOf[before] === paths.nodeOf[point] &&
      points.reason[before] === points.reason[point];
    before = point;
    if (points.status[point] !== status) continue;
    if (goesOn) stretches[stretches.length - 1].count++;
    else stretches.push({ point, count: 1 });
  }
  const names = namesOf(scene, stretches.map(({ point }) => point));
  return {
    count: stretches.length,
    rowAt(k) {
      const { point, count } = stretches[k], { text } = scene.reasons[points.reason[point]];
      const name = names[k] + timeText(scene, point) +
        (count > 1 ? `, ${grouped(count)} fixes` : "");
      return { cells: [name, text], go: () => visit(point) };
    },
  };
}

/**
 * @param {Scene} scene
 * @param {ArrayLike<number>} points
 */
function namesOf({ ids, paths }, points) {
  return shortIds(Array.from(points, (point) => ids[paths?.nodeOf[point] ?? point]), 24);
}

/**
 * Of a fix. Outlier k has a time of its own.
 *
 * @param {Scene} scene
 * @param {number} point
 */
function timeText({ paths, readings }, point, k = -1) {
  const stamp = paths?.stamps[point];
  return stamp ? ` at ${shortened(readings.stamps?.[k] ?? stamp, 40)}` : "";
}

/**
 * @param {Scene} scene
 * @param {number} k
 */
function referenceText(scene, k) {
  const point = scene.readings.reference?.[k];
  return point === undefined ? "" : point < 0 ? ", as reference" : ` − ${namesOf(scene, [point])}`;
}

/** @param {Scene} scene */
function readingHeadings({ words, readings }) {
  return [capitalized(words.value), "Residual", ...readings.standardized ? ["In σ"] : []];
}

/**
 * @param {Scene} scene
 * @param {number} k
 */
function readingCells({ readings }, k) {
  const { notation, residual, standardized } = readings;
  const inSigmas = standardized && residualText({ decimals: 1, residualUnit: "" }, standardized[k]);
  return [
    readingText(readings, k),
    residualText(notation, residual[k]),
    ...inSigmas === null ? [] : [inSigmas],
  ];
}
