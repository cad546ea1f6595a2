// @ts-check
/** @import { Box, Camera } from "../draw/camera.js" */
/** @import { Crowd, Layer, Sheet } from "../draw/sheet.js" */
import { project } from "../draw/camera.js";
import { ellipseLayer, magnificationAt, magnificationText } from "../draw/ellipses.js";
import { backdropMatrix } from "../draw/ground.js";
import { labelsOf } from "../draw/labels.js";
import { ghostLayer, outlierLayer, rangeLayer, truthLayer } from "../draw/lines.js";
import { pathLayers, tagLayers, trailLayers } from "../draw/paths.js";
import { pointOf, readingsAt } from "../draw/readings.js";
import { circle, MARKERS } from "../draw/shapes.js";
import { crowdsOf } from "../draw/sheet.js";
import { BACKDROP_OPACITY, FONT, FONT_SIZE, INK, styleOf, STYLES } from "../draw/styles.js";
import { byId, PIXELS_A_POINT } from "./dom.js";
import { paintDots } from "./dots.js";
import { paintBox, paintGuides } from "./guides.js";

/** Around the panel, in points. */
export const MARGIN = { left: 32, right: 14, top: 4, bottom: 30 };
/** In points. A browser cannot place a larger image. */
const LARGEST_BACKDROP = 1e6;
const RING_RADIUS = 7;

/** @typedef {(style: string) => boolean} IsShown Also asked of "magnified" and "backdrop". */

/**
 * Draws the nodes, and the styles of line that are asked for. Returns notes for the reader.
 *
 * @param {Sheet} sheet
 * @param {Box} box
 * @param {IsShown} isShown
 */
export function paintMap(sheet, box, isShown) {
  const { scene, camera } = sheet;
  const magnification = isShown("magnified") ? magnificationAt(scene, camera.scale) : 1;
  const ellipses = isShown("ellipse") && ellipseLayer(sheet, magnification);
  const layers = [
    ...trailLayers(sheet),
    isShown("range") && rangeLayer(sheet),
    ellipses,
    isShown("truth") && truthLayer(sheet),
    isShown("alternative") && ghostLayer(sheet, sheet.visible),
    isShown("outlier") && outlierLayer(sheet),
  ].filter((layer) => !!layer);
  const crowds = crowdsOf(sheet).filter(({ style }) => isShown(style));

  const context = cleared("map"),
    labels = labelsOf(sheet, (text) => context.measureText(text).width);
  const dense = crowds.filter((crowd) => crowd.dense);
  if (dense.length > 0) paintDots(context, sheet, dense);
  insidePanel(context, camera, () => {
    paintBox(context, camera, box);
    for (const layer of layers) paintLayer(context, layer);
    for (const crowd of crowds) if (!crowd.dense) paintShapes(context, sheet, crowd);
    for (const layer of tagLayers(sheet)) paintLayer(context, layer);
    paintLabels(context, sheet, labels);
  });
  paintGuides(context, camera, scene);
  const firstTag = scene.paths?.firstTag ?? Infinity;
  const unnamed = scene.paths && sheet.visible.filter((node) => node >= firstTag).length >
      labels.filter(({ node }) => node >= firstTag).length;
  return [
    ellipses && magnification && `Ellipses: ${magnificationText(magnification)}.`,
    isShown("ellipse") && !magnification && "Predicted errors are too small to draw.",
    unnamed && "Zoom in for more ids.",
    ...layers.map((layer) => layer.note),
  ].filter((note) => typeof note === "string");
}

/**
 * A station with a remark gets a ring too: a dashed one if it is not heard.
 *
 * @param {CanvasRenderingContext2D} context
 * @param {Sheet} sheet
 * @param {ReturnType<typeof labelsOf>} labels
 */
function paintLabels(context, { scene: { remarks }, points }, labels) {
  for (const { node, isRinged, text, x, y } of labels) {
    const colour = isRinged ? "#b34700" : remarks[node] === "silent" ? "#777777" : INK;
    Object.assign(context, {
      strokeStyle: colour,
      fillStyle: colour,
      lineWidth: 1.2,
      lineJoin: "round",
    });
    context.setLineDash(/silent|unheard/.test(remarks[node]) ? [2, 2] : []);
    context.beginPath();
    if (isRinged) circle(context, points[2 * node], points[2 * node + 1], RING_RADIUS + 1);
    context.stroke();
    context.setLineDash([]);
    Object.assign(context, { strokeStyle: "#ffffff", lineWidth: 2 });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

/**
 * Moves the image of the floor plan under the map, at the height of the box's floor.
 *
 * @param {Sheet} sheet
 * @param {Box} box
 * @param {IsShown} isShown
 */
export function placeBackdrop({ scene: { backdrop }, camera }, box, isShown) {
  if (!backdrop) return;
  const matrix = backdropMatrix(backdrop, camera, box.low[2]), image = byId("floor-plan");
  image.hidden = !isShown("backdrop") || !matrix ||
    Math.hypot(...matrix.slice(0, 4)) * Math.max(backdrop.width, backdrop.height) >
      LARGEST_BACKDROP;
  image.style.transform = `matrix(${matrix?.map((entry) => entry * PIXELS_A_POINT)})`;
  const { top, right, bottom, left } = MARGIN;
  Object.assign(byId("floor").style, {
    inset: [top, right, bottom, left].map((side) => `${side * PIXELS_A_POINT}px`).join(" "),
    opacity: BACKDROP_OPACITY,
  });
}

/**
 * A track's whole paths, on a canvas of their own, so that the time can change without redrawing
 * them. Returns notes for the reader.
 *
 * @param {Sheet} sheet
 * @param {IsShown} isShown
 * @param {boolean} hurried
 */
export function paintPaths(sheet, isShown, hurried) {
  const layers = pathLayers(sheet, hurried)
    .filter(({ style }) => isShown(style === "ambiguous-path" ? "ambiguous-band" : style));
  const context = cleared("paths");
  insidePanel(context, sheet.camera, () => layers.forEach((layer) => paintLayer(context, layer)));
  return layers[0]?.note ? [layers[0].note] : [];
}

/**
 * Rings the nodes and picks out their readings and other places, on a canvas of its own, so that
 * hovering does not redraw the map. A station of a track has lines only to the tags as they stand.
 *
 * @param {Sheet} sheet
 * @param {number[]} nodes
 */
export function paintHighlights(sheet, nodes) {
  const { scene, scene: { dim, paths, readings }, camera, points } = sheet,
    context = cleared("highlight");
  /** @type {(node: number) => [number, number]} */
  const at = (node) => [points[2 * node], points[2 * node + 1]];
  insidePanel(context, camera, () => {
    for (const node of nodes) {
      for (const { k, other } of readingsAt(readings, pointOf(scene, node).point)) {
        const end = paths?.nodeOf[other] ?? other, isOutlier = k < readings.outliers;
        if (pointOf(scene, end).point !== other) continue;
        context.beginPath();
        context.moveTo(...at(node));
        context.lineTo(...at(end));
        context.strokeStyle = isOutlier ? STYLES.outlier.stroke ?? INK : INK;
        context.lineWidth = isOutlier ? 1.5 : 0.5;
        context.stroke();
      }
      Object.assign(context, { strokeStyle: INK, lineWidth: 1.5 });
      context.beginPath();
      circle(context, ...at(node), RING_RADIUS);
      context.stroke();
      const ghost = ghostLayer(sheet, [node]);
      if (!ghost || !scene.alternative) continue;
      paintLayer(context, ghost);
      const [x, y] = project(scene.alternative.subarray(dim * node, dim * (node + 1)), dim, camera);
      context.setLineDash([2, 2]);
      context.beginPath();
      circle(context, x, y, RING_RADIUS);
      context.lineWidth = 1.5;
      context.stroke();
      context.setLineDash([]);
    }
  });
}

/**
 * A blank context in points, with its origin at the panel's corner.
 *
 * @param {string} id Of a canvas.
 */
function cleared(id) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const zoom = devicePixelRatio * PIXELS_A_POINT;
  context.reset();
  context.setTransform(zoom, 0, 0, zoom, MARGIN.left * zoom, MARGIN.top * zoom);
  context.font = `${FONT_SIZE}px ${FONT}`;
  return context;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Camera} camera
 * @param {() => void} paint
 */
function insidePanel(context, { width, height }, paint) {
  context.save();
  context.beginPath();
  context.rect(0, 0, width, height);
  context.clip();
  paint();
  context.restore();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Sheet} sheet
 * @param {Crowd} crowd
 */
function paintShapes(context, { points }, { style, nodes, radius }) {
  for (const k of nodes) {
    const [x, y] = [points[2 * k], points[2 * k + 1]];
    // A canvas fills many small paths faster than one large one.
    paintLayer(context, { style, trace: (pen) => MARKERS[style](pen, x, y, radius) });
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layer} layer
 */
function paintLayer(context, { style, colour, trace }) {
  const { fill, stroke, width = 1, dash = [], round } = styleOf(style, colour);
  context.beginPath();
  trace(context);
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (stroke) {
    context.strokeStyle = stroke;
    context.lineWidth = width;
    context.lineCap = round ? "round" : "butt";
    context.lineJoin = round ? "round" : "miter";
    context.setLineDash(dash);
    context.stroke();
  }
}
