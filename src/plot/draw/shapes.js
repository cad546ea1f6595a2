// @ts-check

/**
 * What a canvas's Path2D and d3's SVG path have in common.
 *
 * @typedef {object} Pen
 * @property {(x: number, y: number) => void} moveTo
 * @property {(x: number, y: number) => void} lineTo
 * @property {(x: number, y: number, radius: number, start: number, end: number) => void} arc
 * @property {(...points: [number, number, number, number, number, number]) => void} bezierCurveTo
 * @property {() => void} closePath
 *
 * @typedef {(pen: Pen, x: number, y: number, radius: number) => void} Marker
 */

/** @type {Marker} */
export function circle(pen, x, y, radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

/**
 * @param {number} corners
 * @param {number} reach From the centre to a corner, in radii.
 * @returns {Marker}
 */
function polygon(corners, reach) {
  return (pen, x, y, radius) => {
    pen.moveTo(x, y - reach * radius);
    for (let k = 1; k < corners; k++) {
      const angle = 2 * Math.PI * k / corners;
      pen.lineTo(x + reach * radius * Math.sin(angle), y - reach * radius * Math.cos(angle));
    }
    pen.closePath();
  };
}

export const MARKERS = { anchor: polygon(3, 1.9), located: circle, ambiguous: polygon(4, 1.45) };

/** @type {Marker} */
export function cross(pen, x, y, radius) {
  for (const side of [-radius, radius]) {
    pen.moveTo(x - radius, y + side);
    pen.lineTo(x + radius, y - side);
  }
}

/** The handle length with which a cubic curve follows a quarter of the unit circle. */
const HANDLE = 4 / 3 * (Math.SQRT2 - 1);

/**
 * The ellipse pᵀ C⁻¹ p = 1 about a point: the unit circle under C's Cholesky factor.
 *
 * @param {Pen} pen
 * @param {number} x
 * @param {number} y
 * @param {number[]} matrix C's entries xx, xy and yy.
 */
export function ellipse(pen, x, y, [xx, xy, yy]) {
  const a = Math.sqrt(Math.max(xx, 0));
  const b = a > 0 ? xy / a : 0;
  const c = Math.sqrt(Math.max(yy - b * b, 0));
  /** @type {(u: number, v: number) => [number, number]} */
  const at = (u, v) => [x + a * u, y + b * u + c * v];
  pen.moveTo(...at(1, 0));
  for (const [u, v] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
    const leave = at(u - HANDLE * v, v + HANDLE * u);
    pen.bezierCurveTo(...leave, ...at(HANDLE * u - v, HANDLE * v + u), ...at(-v, u));
  }
  pen.closePath();
}
