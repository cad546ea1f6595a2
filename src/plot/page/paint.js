// @ts-check
/** @import { Box, Camera } from "../draw/camera.js" */
/** @import { Crowd, Layer, Sheet } from "../draw/sheet.js" */
import { ellipseLayer, magnificationAt, magnificationText } from "../draw/ellipses.js";
import { labelsOf } from "../draw/labels.js";
import { outlierLayer, rangeLayer, truthLayer } from "../draw/lines.js";
import { pathLayers, tagLayers, trailLayers } from "../draw/paths.js";
import { MARKERS } from "../draw/shapes.js";
import { crowdsOf } from "../draw/sheet.js";
import { FONT, FONT_SIZE, INK, styleOf, STYLES } from "../draw/styles.js";
import { PIXELS_A_POINT } from "./dom.js";
import { paintDots } from "./dots.js";
import { paintBox, paintGuides } from "./guides.js";

/** Around the panel, in points. */
export const MARGIN = { left: 32, right: 14, top: 4, bottom: 30 };

/**
 * Draws the nodes, and the styles of line that are asked for. Returns notes for the reader.
 *
 * @param {HTMLCanvasElement} canvas
 * @param {Sheet} sheet
 * @param {Box} box
 * @param {Set<string>} shown Style names.
 */
export function paintMap(canvas, sheet, box, shown) {
  const { scene, camera } = sheet;
  const magnification = magnificationAt(scene, camera.scale);
  const ellipses = shown.has("ellipse") && ellipseLayer(sheet, magnification);
  const layers = [
    ...trailLayers(sheet),
    shown.has("range") && rangeLayer(sheet),
    ellipses,
    shown.has("truth") && truthLayer(sheet),
    shown.has("outlier") && outlierLayer(sheet),
  ].filter((layer) => !!layer);
  const crowds = crowdsOf(sheet).filter(({ style }) => shown.has(style));

  const context = cleared(canvas);
  const dense = crowds.filter((crowd) => crowd.dense);
  if (dense.length > 0) paintDots(context, sheet, dense);
  insidePanel(context, camera, () => {
    paintBox(context, camera, box);
    for (const layer of layers) paintLayer(context, layer);
    for (const crowd of crowds) if (!crowd.dense) paintShapes(context, sheet, crowd);
    for (const layer of tagLayers(sheet)) paintLayer(context, layer);
    context.fillStyle = INK;
    for (const { text, x, y } of labelsOf(sheet)) context.fillText(text, x, y);
  });
  paintGuides(context, camera, scene.unit);
  return [
    ellipses && magnification && `Ellipses: ${magnificationText(magnification)}.`,
    shown.has("ellipse") && !magnification && "Predicted errors are too small to draw.",
    ...layers.map((layer) => layer.note),
  ].filter((note) => typeof note === "string");
}

/**
 * A track's whole paths, on a canvas of their own, so that the time can change without redrawing
 * them. Returns notes for the reader.
 *
 * @param {HTMLCanvasElement} canvas
 * @param {Sheet} sheet
 * @param {Set<string>} shown Style names.
 * @param {boolean} hurried
 */
export function paintPaths(canvas, sheet, shown, hurried) {
  const layers = pathLayers(sheet, hurried)
    .filter(({ style }) => shown.has(style === "path" ? "path" : "ambiguous-band"));
  const context = cleared(canvas);
  insidePanel(context, sheet.camera, () => layers.forEach((layer) => paintLayer(context, layer)));
  return layers[0]?.note ? [layers[0].note] : [];
}

/**
 * Rings the nodes and picks out their ranges, on a canvas of its own, so that hovering does not
 * redraw the map.
 *
 * @param {HTMLCanvasElement} canvas
 * @param {Sheet} sheet
 * @param {number[]} nodes
 */
export function paintHighlights(canvas, { scene, camera, points }, nodes) {
  const context = cleared(canvas);
  /** @type {(node: number) => [number, number]} */
  const at = (node) => [points[2 * node], points[2 * node + 1]];
  insidePanel(context, camera, () => {
    for (const node of nodes) {
      for (const pairs of [scene.ranges, scene.outliers]) {
        context.beginPath();
        for (let k = pairs.indexOf(node); k >= 0; k = pairs.indexOf(node, k + 1)) {
          context.moveTo(...at(node));
          context.lineTo(...at(pairs[k ^ 1]));
        }
        context.strokeStyle = pairs === scene.ranges ? INK : STYLES.outlier.stroke ?? INK;
        context.lineWidth = pairs === scene.ranges ? 0.5 : 1.5;
        context.stroke();
      }
      context.beginPath();
      context.arc(...at(node), 7, 0, 2 * Math.PI);
      context.strokeStyle = INK;
      context.stroke();
    }
  });
}

/**
 * A blank context in points, with its origin at the panel's corner.
 *
 * @param {HTMLCanvasElement} canvas
 */
function cleared(canvas) {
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
