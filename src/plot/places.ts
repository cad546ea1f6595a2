/** From the solver's frame to the one that is drawn. */

import type { Dim, GeoFrame } from "../network/types.ts";
import { EARTH_RADIUS } from "./draw/spelling.js";
import type { Spelling } from "./scene.ts";

/** How the user wants places written. */
export interface PlaceOptions {
  /** The unit of the coordinates, such as "m". */
  unit?: string;
  /** With it, places are latitudes, longitudes and altitudes. */
  frame?: GeoFrame;
  /** Whether −z is written as a depth. */
  depth?: boolean;
}

export function spellingOf(dim: Dim, { unit, frame, depth }: PlaceOptions): Spelling {
  const axes = frame ? ["lat", "lon", depth ? "depth" : "alt"] : ["x", "y", depth ? "depth" : "z"];
  const origin = frame?.toGeographic({ ids: [""], dim: 2, coordinates: new Float64Array(2) });
  return {
    axes: axes.slice(0, dim),
    unit: unit ?? (frame ? "m" : ""),
    origin: origin ? [...origin.coordinates] : null,
  };
}

/**
 * On the Earth the altitude is drawn for z, which falls away with the ground. `degrees` has each
 * point's latitude and longitude.
 */
export function drawnPlaces(
  coordinates: Float64Array,
  dim: Dim,
  frame?: GeoFrame,
): { drawn: Float64Array; degrees?: Float64Array } {
  if (!frame) return { drawn: coordinates };
  const geographic = frame.toGeographic({ ids: [], dim, coordinates }).coordinates;
  return {
    drawn: coordinates.map((value, k) => k % dim === 2 ? geographic[k] : value),
    degrees: geographic.filter((_, k) => k % dim < 2),
  };
}

/** 3 × 3 covariances of x, y and the altitude, whose slope is the upward direction. */
export function ofAltitudes(covariance: Float64Array, coordinates: Float64Array): Float64Array {
  const turned = covariance.slice();
  for (let at = 0; at < turned.length; at += 9) {
    const [x, y, z] = coordinates.subarray(at / 3), length = Math.hypot(x, y, EARTH_RADIUS + z);
    const up = [x / length, y / length, (EARTH_RADIUS + z) / length];
    const along = (row: ArrayLike<number>): number =>
      up.reduce((sum, part, k) => sum + part * row[k], 0);
    const column = [0, 3, 6].map((row) => along(covariance.subarray(at + row)));
    turned[at + 2] = turned[at + 6] = column[0];
    turned[at + 5] = turned[at + 7] = column[1];
    turned[at + 8] = along(column);
  }
  return turned;
}
