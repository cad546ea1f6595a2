import { type Box, type Camera, middle, spanAlong, type View } from "../draw/camera.js";

/** In points. A figure is at most 7 inches wide: two columns of a journal. */
const PAGE = { width: 504, height: 600 };
const TALLEST_PANEL = 400;
const THINNEST_PANEL = 64;
/** Between the outermost nodes and a panel's frame. */
const PADDING = 14;

export interface Margins {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export interface Layout {
  /** Each panel's camera, and the top left corner of its frame. */
  panels: { camera: Camera; x: number; y: number }[];
  scale: number;
  width: number;
  height: number;
}

/**
 * Sets the views out row by row, all at one scale. Of the numbers of columns, a later one is taken
 * only where it draws the network a good deal larger.
 */
export function arrange(box: Box, views: View[], columns: number[], margins: Margins): Layout {
  return columns.map((count) => grid(box, views, count, margins))
    .reduce((best, layout) => layout.scale > 1.7 * best.scale ? layout : best);
}

function grid(box: Box, views: View[], columns: number, margins: Margins): Layout {
  const across = new Array<number>(columns).fill(0);
  const upward = new Array<number>(Math.ceil(views.length / columns)).fill(0);
  const cells = views.map((view, k) => ({ view, i: k % columns, j: Math.floor(k / columns) }));
  for (const { view, i, j } of cells) {
    across[i] = Math.max(across[i], spanAlong(box, view.right));
    upward[j] = Math.max(upward[j], spanAlong(box, view.up));
  }
  const [gapX, gapY] = [margins.left + margins.right, margins.top + margins.bottom];
  const scale = Math.min(
    largestScale(across, PAGE.width - across.length * gapX),
    largestScale(upward, PAGE.height - upward.length * gapY),
    largestScale([Math.max(...upward)], TALLEST_PANEL),
  );
  const [widths, heights] = [across, upward].map((spans) => spans.map((s) => side(s, scale)));
  return {
    panels: cells.map(({ view, i, j }) => ({
      camera: { ...view, centre: middle(box), scale, width: widths[i], height: heights[j] },
      x: sum(widths.slice(0, i)) + i * gapX + margins.left,
      y: sum(heights.slice(0, j)) + j * gapY + margins.top,
    })),
    scale,
    width: sum(widths) + widths.length * gapX,
    height: sum(heights) + heights.length * gapY,
  };
}

function side(span: number, scale: number): number {
  return Math.max(span * scale + 2 * PADDING, THINNEST_PANEL);
}

/** The scale at which panels over these spans fill the room, when the thin ones are widened. */
function largestScale(spans: number[], room: number): number {
  const falling = spans.toSorted((a, b) => b - a);
  return Math.min(...falling.map((_, k) => {
    const fixed = 2 * PADDING * (k + 1) + THINNEST_PANEL * (falling.length - k - 1);
    return (room - fixed) / sum(falling.slice(0, k + 1));
  }));
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
