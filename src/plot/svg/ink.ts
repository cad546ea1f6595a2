import { pathRound } from "d3-path";
import { type Markup, markup } from "../../markup.ts";
import type { FloorPlan } from "../../options.ts";
import { backdropOf, dataUrl } from "../backdrop.ts";
import type { Camera } from "../draw/camera.js";
import { backdropMatrix } from "../draw/ground.js";
import { circle, cross, ellipse, MARKERS, type Pen } from "../draw/shapes.js";
import { type Crowd, type Layer, onePerSquare, type Sheet } from "../draw/sheet.js";
import { BACKDROP_OPACITY, DOT_OPACITY, type StyleName, styleOf, STYLES } from "../draw/styles.js";

/** One path a layer, named by its class, so that a drawing program can restyle it at a stroke. */
export function layerPath({ style, colour, trace }: Layer): Markup {
  const { fill = "none", stroke, width, dash, round } = styleOf(style, colour);
  const pen = pathRound(2);
  trace(pen);
  const outline = stroke && markup` stroke="${stroke}" stroke-width="${width}"`;
  const dashes = dash && markup` stroke-dasharray="${dash.join(" ")}"`;
  const ends = round && markup` stroke-linecap="round" stroke-linejoin="round"`;
  return markup`<path class="${style}" fill="${fill}"${outline}${dashes}${ends} \
d="${pen.toString()}"/>`;
}

export function crowdPath(sheet: Sheet, crowd: Crowd): Markup {
  if (crowd.dense) return dotsPath(sheet, crowd);
  const { style, nodes, radius } = crowd;
  const { points } = sheet;
  const trace = (pen: Pen) =>
    nodes.forEach((k) => MARKERS[style](pen, points[2 * k], points[2 * k + 1], radius));
  return layerPath({ style, trace });
}

/** A dot is a round cap on a line of no length. Dropping hidden ones bounds the file's size. */
function dotsPath(sheet: Sheet, { style, nodes, radius }: Crowd): Markup {
  const { points } = sheet;
  const dots = Array.from(
    onePerSquare(sheet, nodes, 2 * radius),
    (k) => `M${points[2 * k].toFixed(1)},${points[2 * k + 1].toFixed(1)}h0`,
  );
  return markup`<path class="${style}" fill="none" stroke="${STYLES[style].fill}" \
stroke-width="${2 * radius}" stroke-opacity="${DOT_OPACITY}" stroke-linecap="round" \
d="${dots.join("")}"/>`;
}

/** A floor plan, in a panel that looks down on it. */
export function floorImage(plan: FloorPlan | undefined, camera: Camera): Markup | undefined {
  const backdrop = backdropOf(plan), matrix = backdrop && backdropMatrix(backdrop, camera, 0);
  if (!matrix) return undefined;
  return markup`<image class="floor-plan" width="${backdrop.width}" height="${backdrop.height}" \
preserveAspectRatio="none" opacity="${BACKDROP_OPACITY}" \
transform="matrix(${matrix.map((entry) => Number(entry.toPrecision(7))).join(" ")})" \
xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="${dataUrl(plan!)}"/>`;
}

/** Keeps a label readable over lines and images. */
export const HALO =
  markup` stroke="#ffffff" stroke-width="2" stroke-linejoin="round" paint-order="stroke"`;

/** A legend's sample of a style, 16 wide and 10 high. */
export function swatch(style: StyleName, colour?: string): Markup {
  const sample = layerPath({ style, colour, trace: (pen) => traceSwatch(pen, style) });
  return style === "ambiguous-band" ? markup`${sample}${swatch("ambiguous-path")}` : sample;
}

function traceSwatch(pen: Pen, style: StyleName): void {
  if (style === "anchor" || style === "located" || style === "ambiguous") {
    return MARKERS[style](pen, 8, 5.3, 2.6);
  }
  if (style === "alternative") return MARKERS.ambiguous(pen, 8, 5.3, 2.6);
  if (style === "tag" || style === "silent") return circle(pen, 8, 5.3, 3);
  if (style === "outlier-fix") return cross(pen, 8, 5.3, 2);
  if (style === "ellipse") return ellipse(pen, 8, 5, [42, -8, 12]);
  const inset = style.startsWith("ambiguous-") ? 3 : 1;
  pen.moveTo(inset, 5);
  pen.lineTo(style === "truth" ? 12 : 16 - inset, 5);
  if (style === "truth") circle(pen, 12, 5, 2.6);
}
