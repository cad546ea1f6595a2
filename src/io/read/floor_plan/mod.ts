/** An image and its extent. It is checked here, and decoded only by whatever shows the picture. */

import { InputError } from "../../../errors.ts";
import type { GeoFrame } from "../../../network/types.ts";
import type { FloorPlan } from "../../../options.ts";
import { readAtMost } from "../bytes/chunks.ts";
import { openSource } from "../bytes/source.ts";
import { Input } from "../input.ts";
import { mebibytes } from "../limits.ts";
import { checkedJpeg, checkedPng, noImage, type Size } from "./raster.ts";
import { checkedSvg } from "./svg.ts";

/** Every picture carries the whole file. */
export const MOST_BYTES = 16 * 2 ** 20;
/** In metres: an extent in degrees that lies farther from the anchors was meant otherwise. */
const FARTHEST = 50_000;

const FORMS: [RegExp, FloorPlan["type"], (bytes: Uint8Array, input: Input) => Size][] = [
  [/^\x89PNG/, "image/png", checkedPng],
  [/^\xff\xd8/, "image/jpeg", checkedJpeg],
  [/^(\xef\xbb\xbf)?\s*</, "image/svg+xml", checkedSvg],
];

/** With a `frame`, the extent is in degrees. */
export async function readFloorPlan(
  source: string | Uint8Array,
  extent: readonly number[],
  frame?: GeoFrame,
): Promise<FloorPlan> {
  const [x0, y0, x1, y1] = extent;
  if (extent.length !== 4 || !(x0 < x1 && y0 < y1 && Number.isFinite(x1 - x0 + y1 - y0))) {
    throw new InputError(
      `the extent is ${
        extent.join(",")
      }; give X0,Y0,X1,Y1, the image's lower left corner and then its upper right`,
    );
  }
  const corners = frame ? cornersOnEarth(extent, frame) : [x0, y1, x1, y1, x0, y0];
  const input = new Input(source), { opening, chunks } = await openSource(source, input);
  const excess = `a floor plan may have ${mebibytes(MOST_BYTES)} at most; scale it down`;
  const bytes = await readAtMost(MOST_BYTES, chunks, () => input.refusal(excess));
  const form = FORMS.find(([start]) => start.test(String.fromCharCode(...opening)));
  if (!form) throw noImage(input);
  const [, type, checked] = form;
  return { type, bytes, ...checked(bytes, input), corners };
}

/** Maps put the longitude first, and our tables the latitude. Only one order lies near the anchors. */
function cornersOnEarth([x0, y0, x1, y1]: readonly number[], frame: GeoFrame): number[] {
  const local = (lat: number, lon: number): Float64Array =>
    frame.toLocal({ ids: [""], dim: 2, coordinates: Float64Array.of(lat, lon) }).coordinates;
  const [lat, lon] = frame.toGeographic({ ids: [""], dim: 2, coordinates: new Float64Array(2) })
    .coordinates;
  for (const [west, south, east, north] of [[x0, y0, x1, y1], [y0, x0, y1, x1]]) {
    if (south < -90 || north > 90 || east - west > 360) continue;
    const nearest = [Math.max(south, Math.min(lat, north)), Math.max(west, Math.min(lon, east))];
    // A frame in 3D sees the far side of the Earth through it.
    if (Math.abs(nearest[0] - lat) > 1) continue;
    if (Math.hypot(...local(nearest[0], nearest[1])) > FARTHEST) continue;
    return [...local(north, west), ...local(north, east), ...local(south, west)];
  }
  throw new InputError(
    `the extent is far from the anchors, which lie around ${lat.toFixed(4)}, ${lon.toFixed(4)}; ` +
      "give it in degrees, as WEST,SOUTH,EAST,NORTH",
  );
}
