import axes from "./draw/axes.js" with { type: "text" };
import bounds from "./draw/bounds.js" with { type: "text" };
import camera from "./draw/camera.js" with { type: "text" };
import ellipses from "./draw/ellipses.js" with { type: "text" };
import ground from "./draw/ground.js" with { type: "text" };
import labels from "./draw/labels.js" with { type: "text" };
import lines from "./draw/lines.js" with { type: "text" };
import moment from "./draw/moment.js" with { type: "text" };
import paths from "./draw/paths.js" with { type: "text" };
import readings from "./draw/readings.js" with { type: "text" };
import shapes from "./draw/shapes.js" with { type: "text" };
import sheet from "./draw/sheet.js" with { type: "text" };
import spelling from "./draw/spelling.js" with { type: "text" };
import styles from "./draw/styles.js" with { type: "text" };
import text from "./draw/text.js" with { type: "text" };
import thinLine from "./draw/thin_line.js" with { type: "text" };
import live from "./live/main.js" with { type: "text" };
import tables from "./live/tables.js" with { type: "text" };
import details from "./page/details.js" with { type: "text" };
import dom from "./page/dom.js" with { type: "text" };
import dots from "./page/dots.js" with { type: "text" };
import facts from "./page/facts.js" with { type: "text" };
import gestures from "./page/gestures.js" with { type: "text" };
import guides from "./page/guides.js" with { type: "text" };
import listing from "./page/listing.js" with { type: "text" };
import main from "./page/main.js" with { type: "text" };
import navigator from "./page/navigator.js" with { type: "text" };
import paint from "./page/paint.js" with { type: "text" };
import picture from "./page/picture.js" with { type: "text" };
import search from "./page/search.js" with { type: "text" };
import timeline from "./page/timeline.js" with { type: "text" };
import unpack from "./page/unpack.js" with { type: "text" };
import viewer from "./page/viewer.js" with { type: "text" };

const DRAWING = [styles, text, spelling, camera, bounds, ground, axes, shapes, sheet, readings];
const LAYERS = [lines, ellipses, labels, moment, thinLine, paths];
const MAP = [dom, unpack, dots, guides, paint, navigator, gestures, picture];
const VIEWER = [listing, facts, details, search, viewer];

/**
 * A page's modules joined into one. They share a scope there, so their top-level names must differ
 * and none may rename an import. Line ends are those a browser hashes, on any checkout.
 */
function joined(own: string[]): string {
  return [...DRAWING, ...LAYERS, ...MAP, ...VIEWER, ...own].join("\n").replaceAll("\r\n", "\n")
    .replace(/^import [^;]+;\n/gm, "");
}

export const PAGE_SCRIPT: string = joined([timeline, main]);
export const LIVE_SCRIPT: string = joined([tables, live]);
