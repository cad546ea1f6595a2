import { Buffer } from "node:buffer";
import type { FloorPlan } from "../options.ts";

/** Where a floor plan lies. The image itself is written once, outside any scene. */
export type Backdrop = Pick<FloorPlan, "width" | "height" | "corners">;

/** Its longer side, in its own units on a page. A browser lays out no fractions of a pixel. */
const SIDE = 4096;

export function backdropOf(plan?: FloorPlan): Backdrop | null {
  if (!plan) return null;
  const side = (own: number) => Math.ceil(SIDE * own / Math.max(plan.width, plan.height));
  return { width: side(plan.width), height: side(plan.height), corners: plan.corners };
}

/** As the source of an image, an SVG runs no script and fetches nothing. */
export function dataUrl({ type, bytes }: FloorPlan): string {
  return `data:${type};base64,${Buffer.from(bytes).toString("base64")}`;
}
