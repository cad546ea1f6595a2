import axes from "./draw/axes.js" with { type: "text" };
import camera from "./draw/camera.js" with { type: "text" };
import ellipses from "./draw/ellipses.js" with { type: "text" };
import labels from "./draw/labels.js" with { type: "text" };
import lines from "./draw/lines.js" with { type: "text" };
import moment from "./draw/moment.js" with { type: "text" };
import paths from "./draw/paths.js" with { type: "text" };
import shapes from "./draw/shapes.js" with { type: "text" };
import sheet from "./draw/sheet.js" with { type: "text" };
import styles from "./draw/styles.js" with { type: "text" };
import text from "./draw/text.js" with { type: "text" };
import thinLine from "./draw/thin_line.js" with { type: "text" };
import live from "./live/main.js" with { type: "text" };
import details from "./page/details.js" with { type: "text" };
import dom from "./page/dom.js" with { type: "text" };
import dots from "./page/dots.js" with { type: "text" };
import gestures from "./page/gestures.js" with { type: "text" };
import guides from "./page/guides.js" with { type: "text" };
import main from "./page/main.js" with { type: "text" };
import navigator from "./page/navigator.js" with { type: "text" };
import paint from "./page/paint.js" with { type: "text" };
import search from "./page/search.js" with { type: "text" };
import timeline from "./page/timeline.js" with { type: "text" };

const SHARED = [styles, text, camera, axes, shapes, sheet, lines, ellipses, labels];
const TRACKS = [moment, thinLine, paths];
const MAP = [dom, dots, guides, paint, navigator, gestures];

/**
 * A page's modules joined into one. They share a scope there, so their top-level names must differ
 * and none may rename an import. Line ends are those a browser hashes, on any checkout.
 */
function joined(own: string[]): string {
  return [...SHARED, ...TRACKS, ...MAP, ...own].join("\n").replaceAll("\r\n", "\n")
    .replace(/^import [^;]+;\n/gm, "");
}

export const PAGE_SCRIPT: string = joined([timeline, details, search, main]);
export const LIVE_SCRIPT: string = joined([live]);
