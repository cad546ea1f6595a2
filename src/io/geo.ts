import type { Points } from "../network/types.ts";

/** Local metres (x east, y north, z up) around a place on WGS84. */
export interface GeoFrame {
  /** To latitude and longitude in degrees and, in 3D, altitude. NaN stays NaN. */
  toGeographic(local: Points): Points;
  toLocal(geographic: Points): Points;
}
