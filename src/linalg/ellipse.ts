/** The 95% ellipse is this many times the standard one: the root of χ² with two degrees of freedom. */
export const TO_95 = Math.sqrt(-2 * Math.log(0.05));

/** A standard error ellipse in the plane of x and y. */
export interface Ellipse {
  /** The semi-axes. */
  major: number;
  minor: number;
  /** Of the major axis, in radians from +y towards +x, from 0 up to π. */
  bearing: number;
}

/** `covariance` has dim × dim numbers for each node. */
export function ellipseOf(covariance: Float64Array, dim: number, node: number): Ellipse {
  const at = node * dim * dim, xx = covariance[at], xy = covariance[at + 1];
  const yy = covariance[at + dim + 1], mean = (xx + yy) / 2, reach = Math.hypot((yy - xx) / 2, xy);
  return {
    major: Math.sqrt(mean + reach),
    minor: Math.sqrt(Math.max(0, mean - reach)),
    bearing: (Math.atan2(2 * xy, yy - xx) / 2 + Math.PI) % Math.PI,
  };
}
