// @ts-check

/**
 * @typedef {object} Style
 * @property {string} label Its name in a legend.
 * @property {string} [fill]
 * @property {string} [stroke]
 * @property {number} [width]
 * @property {number[]} [dash]
 * @property {boolean} [round] At corners and ends.
 *
 * @typedef {"tag" | "silent" | "path" | "ambiguous-path" | "ambiguous-band" | "outlier-fix"} TrackStyleName
 * @typedef {keyof typeof STYLES} StyleName
 */

export const STATUSES = /** @type {const} */ (["anchor", "located", "ambiguous", "unlocated"]);

/**
 * Okabe and Ito's colours, which colour-blind readers can tell apart. Shape or dash repeats each
 * distinction, for print in grey.
 *
 * @type {Record<"anchor" | "located" | "ambiguous" | "alternative" | "ellipse" | "truth" | "outlier" | "range" | TrackStyleName, Style>}
 */
export const STYLES = {
  anchor: { label: "anchor", fill: "#000000", stroke: "#ffffff", width: 0.3 },
  located: { label: "located", fill: "#0072b2" },
  ambiguous: { label: "ambiguous", fill: "#e69f00", stroke: "#8a5f00", width: 0.35 },
  alternative: { label: "other place", stroke: "#b87a00", width: 0.6 },
  path: { label: "path", stroke: "#4d4d4d", width: 0.8, round: true },
  "ambiguous-band": { label: "ambiguous stretch", stroke: "#f5ec7a", width: 5, round: true },
  "ambiguous-path": { label: "", stroke: "#4d4d4d", width: 0.8, dash: [1, 2], round: true },
  tag: { label: "tag's last fix", fill: "#999999", stroke: "#222222", width: 0.6 },
  silent: { label: "silent tag", fill: "#ffffff", stroke: "#888888", width: 0.6, dash: [1.2, 1] },
  "outlier-fix": { label: "fix with an outlier", stroke: "#000000", width: 0.7 },
  ellipse: { label: "95% error ellipse", stroke: "#4d4d4d", width: 0.4 },
  truth: { label: "line to true position", stroke: "#009e73", width: 0.6 },
  outlier: { label: "outlier range", stroke: "#d55e00", width: 0.8, dash: [3, 1.5] },
  range: { label: "range", stroke: "#c8c8c8", width: 0.4 },
};

/** Okabe and Ito's, then two of Tol's. The colours of located and ambiguous stations come last. */
export const TAG_COLOURS = [
  "#d55e00",
  "#009e73",
  "#56b4e9",
  "#cc79a7",
  "#332288",
  "#882255",
  "#e69f00",
  "#0072b2",
];

/** @param {number} tag */
export function tagColour(tag) {
  return TAG_COLOURS[tag % TAG_COLOURS.length];
}

/**
 * A style in another colour, which goes to its fill if it has one.
 *
 * @param {StyleName} name
 * @param {string} [colour]
 * @returns {Style}
 */
export function styleOf(name, colour) {
  const style = STYLES[name];
  return colour ? { ...style, [style.fill ? "fill" : "stroke"]: colour } : style;
}

/** Dots in a dense crowd are pale, so that the lines over them show. */
export const DOT_OPACITY = 0.55;
/** A floor plan is pale for the same reason. */
export const BACKDROP_OPACITY = 0.5;
export const INK = "#222222";
export const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";
export const FONT_SIZE = 8;
