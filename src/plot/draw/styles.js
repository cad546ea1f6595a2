// @ts-check

/**
 * @typedef {object} Style
 * @property {string} label Its name in a legend.
 * @property {string} [fill]
 * @property {string} [stroke]
 * @property {number} [width]
 * @property {number[]} [dash]
 *
 * @typedef {keyof typeof STYLES} StyleName
 */

export const STATUSES = /** @type {const} */ (["anchor", "located", "ambiguous", "unlocated"]);

/**
 * Okabe and Ito's colours, which colour-blind readers can tell apart. Shape or dash repeats each
 * distinction, for print in grey.
 *
 * @type {Record<"anchor" | "located" | "ambiguous" | "ellipse" | "truth" | "outlier" | "range", Style>}
 */
export const STYLES = {
  anchor: { label: "anchor", fill: "#000000", stroke: "#ffffff", width: 0.3 },
  located: { label: "located", fill: "#0072b2" },
  ambiguous: { label: "ambiguous", fill: "#e69f00", stroke: "#8a5f00", width: 0.35 },
  ellipse: { label: "95% error ellipse", stroke: "#4d4d4d", width: 0.4 },
  truth: { label: "line to true position", stroke: "#009e73", width: 0.6 },
  outlier: { label: "outlier range", stroke: "#d55e00", width: 0.8, dash: [3, 1.5] },
  range: { label: "range", stroke: "#c8c8c8", width: 0.4 },
};

/** Dots in a dense crowd are pale, so that the lines over them show. */
export const DOT_OPACITY = 0.55;
export const INK = "#222222";
export const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";
export const FONT_SIZE = 8;
