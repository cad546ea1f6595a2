// @ts-check
/** @import { Scene } from "../scene.ts" */
/** @import { Layer, Sheet } from "./sheet.js" */
import { roundDown } from "./axes.js";
import { ellipse } from "./shapes.js";
import { onePerSquare, spacingOf } from "./sheet.js";
import { grouped } from "./text.js";

/** The 95% point of χ² with two degrees of freedom. */
const CHI_SQUARED = -2 * Math.log(0.05);
/** Errors that need more are those of rounding. */
const MOST_MAGNIFICATION = 1e7;
/** On the page. A larger ellipse passes outside any panel. */
const LARGEST_RADIUS = 1e4;

/**
 * A round factor that makes the larger ellipses easy to see, and never shrinks them. Null where
 * there are none to draw.
 *
 * @param {Scene} scene
 * @param {number} scale
 */
export function magnificationAt(scene, scale) {
  const radius = scene.ids.length <= 60 ? 18 : scene.ids.length <= 300 ? 13 : 9;
  const wanted = radius / typicalRadius(scene, scale);
  return wanted <= MOST_MAGNIFICATION ? roundDown(Math.max(1, wanted)) : null;
}

/** @param {number} magnification */
export function magnificationText(magnification) {
  return magnification === 1 ? "true size" : `magnified ×${grouped(magnification)}`;
}

/**
 * Each node's 95% confidence ellipse in the plane of view. In a crowd, the largest in each square.
 *
 * @param {Sheet} sheet
 * @param {number | null} magnification
 * @returns {Layer | null}
 */
export function ellipseLayer(sheet, magnification) {
  if (magnification === null) return null;
  const { scene, camera, points } = sheet;
  const scale = camera.scale * magnification;
  const all = sheet.visible.filter((node) => {
    const error = scene.remarks[node] === "silent" ? NaN : scene.error[node];
    return error > 0 && error * scale < LARGEST_RADIUS;
  });
  if (all.length === 0) return null;
  const radius = typicalRadius(scene, scale);
  const crowded = all.length > 100 && spacingOf(sheet, all) < Math.max(radius, 10);
  const nodes = crowded ? onePerSquare(sheet, all, Math.max(3 * radius, 28), scene.error) : all;
  const factor = CHI_SQUARED * (scale * scene.typicalError) ** 2;
  return {
    style: "ellipse",
    trace(pen) {
      for (const node of nodes) {
        const shape = covarianceInView(sheet, node).map((entry) => entry * factor);
        if (shape.every(Number.isFinite)) {
          ellipse(pen, points[2 * node], points[2 * node + 1], shape);
        }
      }
    },
    note: crowded ? "Only the largest ellipse in each neighbourhood is drawn." : undefined,
  };
}

/**
 * @param {Scene} scene
 * @param {number} scale
 */
function typicalRadius({ typicalError, dim }, scale) {
  return Math.sqrt(CHI_SQUARED / dim) * typicalError * scale;
}

/**
 * Entries xx, xy and yy on the page, whose y runs downward.
 *
 * @param {Sheet} sheet
 * @param {number} node
 */
function covarianceInView({ scene: { dim, covariance }, camera: { right, up } }, node) {
  let xx = 0, xy = 0, yy = 0;
  for (let i = 0; i < dim; i++) {
    for (let j = 0; j < dim; j++) {
      const entry = covariance[(node * dim + i) * dim + j];
      xx += right[i] * entry * right[j];
      xy -= right[i] * entry * up[j];
      yy += up[i] * entry * up[j];
    }
  }
  return [xx, xy, yy];
}
