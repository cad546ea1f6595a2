/** An altitude is a height over the round Earth, so its z falls away from the frame's centre. */

/** WGS84, in metres. */
const EQUATOR = 6_378_137, POLE = 6_356_752.314245;

/** Of a frame whose origin is on the ellipsoid. A point p is `origin + unit·p` metres from there. */
export interface Ground {
  /** Of the latitude. */
  sin: number;
  cos: number;
  origin: ArrayLike<number>;
  unit: number;
}

export function groundAt(latitude: number, origin: ArrayLike<number>, unit: number): Ground {
  const angle = latitude * Math.PI / 180;
  return { sin: Math.sin(angle), cos: Math.cos(angle), origin, unit };
}

/**
 * The z at (x, y) of the altitude that has z = `level` at the frame's centre. The surface is taken for
 * an ellipsoid with longer axes, which is right to a millimetre for 10 km of altitude at 300 km.
 */
export function zOnGround(
  { sin, cos, origin, unit }: Ground,
  level: number,
  x: number,
  y: number,
): number {
  const altitude = origin[2] + unit * level,
    east = origin[0] + unit * x,
    north = origin[1] + unit * y;
  const reach = (lift: number): number =>
    Math.sqrt(((EQUATOR + lift) * cos) ** 2 + ((POLE + lift) * sin) ** 2);
  const lift = 2 * altitude + reach(0) - reach(altitude), a = EQUATOR + lift, b = POLE + lift;
  // From the Earth's centre, in the frame's meridian and in those axes: the point at z = 0, and up.
  const out = (EQUATOR ** 2 * cos / reach(0) - north * sin) / a, outward = cos / a;
  const up = (POLE ** 2 * sin / reach(0) + north * cos) / b, upward = sin / b;
  const square = outward ** 2 + upward ** 2, half = out * outward + up * upward;
  const rest = out * out + up * up + (east / a) ** 2 - 1;
  return (-rest / (half + Math.sqrt(Math.max(0, half * half - square * rest))) - origin[2]) / unit;
}
