import { type Box, type Camera, middle, spanAlong, type View } from "../draw/camera.js";

/** In points. A figure is at most 7 inches wide: two columns of a journal. */
const PAGE = { width: 504, height: 600 };
const TALLEST_PANEL = 400;
/** Room for a heading, and for an axis title. */
const LEAST = { width: 110, height: 64 };
/** Between the outermost nodes and a panel's frame. */
const PADDING = 16;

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
 * Sets the views out row by row at one scale, in whichever number of columns draws them largest.
 */
export function arrange(box: Box, views: View[], columns: number[], margins: Margins): Layout {
  return columns.map((count) => grid(box, views, count, margins))
    .reduce((best, layout) => layout.scale > best.scale ? layout : best);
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
    largestScale(across, PAGE.width - across.length * gapX, LEAST.width),
    largestScale(upward, PAGE.height - upward.length * gapY, LEAST.height),
    largestScale([Math.max(...upward)], TALLEST_PANEL, LEAST.height),
  );
  const side = (span: number, least: number) => Math.max(span * scale + 2 * PADDING, least);
  const widths = across.map((span) => side(span, LEAST.width));
  const heights = upward.map((span) => side(span, LEAST.height));
  return {
    panels: cells.map(({ view, i, j }) => ({
      camera: {
        ...view,
        centre: middle(box),
        scale,
        width: side(spanAlong(box, view.right), LEAST.width),
        height: side(spanAlong(box, view.up), LEAST.height),
      },
      x: sum(widths.slice(0, i)) + i * gapX + margins.left,
      y: sum(heights.slice(0, j)) + j * gapY + margins.top,
    })),
    scale,
    width: sum(widths) + widths.length * gapX,
    height: sum(heights) + heights.length * gapY,
  };
}

/** The scale at which panels over these spans fill the room, when the thin ones are widened. */
function largestScale(spans: number[], room: number, least: number): number {
  const falling = spans.toSorted((a, b) => b - a);
  return Math.min(...falling.map((_, k) => {
    const fixed = 2 * PADDING * (k + 1) + least * (falling.length - k - 1);
    return (room - fixed) / sum(falling.slice(0, k + 1));
  }));
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
