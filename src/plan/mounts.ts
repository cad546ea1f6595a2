/** The places on the walls where an anchor may go. */

import { type Corner, type Floor, roundStep } from "./floor.ts";

/** In the floor's tolerances: an anchor on an inner wall stands this far out, on one side of it. */
const CLEARANCE = 5;

/** About so many, or up to 2.5 times that, at round distances along each wall. */
export function mountsOn(floor: Floor, wanted: number): Corner[] {
  const { walls, outline, inner, tolerance } = floor, out = roundStep(CLEARANCE * tolerance);
  const sidesOf = (k: number): number[] => k < outline.length ? [0] : [out, -out];
  const lengths = walls.map(([x1, y1, x2, y2]) => Math.hypot(x2 - x1, y2 - y1));
  const total = lengths.reduce((sum, length, k) => sum + sidesOf(k).length * length, 0);
  const spacing = roundStep(total / wanted);
  const decimals = Math.max(0, -Math.floor(Math.log10(tolerance))),
    places = new Map<string, Corner>();
  // Of many short walls, only some get a place.
  let passed = 0;
  walls.forEach(([x1, y1, x2, y2], k) => {
    const length = lengths[k], [dx, dy] = [(x2 - x1) / length, (y2 - y1) / length];
    if (!(length > 0) || (walls.length > wanted && (passed += length) < spacing)) return;
    passed = 0;
    const first = k < outline.length ? 0 : Math.min(spacing, length) / 2;
    for (let along = first; along < length - tolerance; along += spacing) {
      for (const side of sidesOf(k)) {
        const [x, y] = [x1 + along * dx - side * dy, y1 + along * dy + side * dx]
          .map((value) => Number(value.toFixed(decimals)) + 0);
        // One in an inner wall would be heard on both sides.
        if (inner.some((wall) => floor.touches(wall, x, y)) || !floor.holds(x, y)) continue;
        places.set(`${x},${y}`, [x, y]);
      }
    }
  });
  return [...places.values()];
}
