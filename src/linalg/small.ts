/** 3 × 3 matrices, column-major, with no allocation. In 2D the third row and column are idle. */

export type Dim = 2 | 3;

/**
 * Jacobi's method on the leading dim × dim part of symmetric `a`, which it destroys. The values
 * fall, and `vectors` holds their columns.
 */
export function eigen3(
  a: Float64Array,
  dim: Dim,
  values: Float64Array,
  vectors: Float64Array,
): void {
  for (let k = 0; k < 9; k++) vectors[k] = k % 4 === 0 ? 1 : 0;
  if (dim === 2) rotateAway(a, vectors, 0, 1, 2);
  for (let sweep = 0; dim === 3 && sweep < 12; sweep++) {
    if (a[1] ** 2 + a[2] ** 2 + a[5] ** 2 <= 1e-30 * (a[0] ** 2 + a[4] ** 2 + a[8] ** 2)) break;
    rotateAway(a, vectors, 0, 1, 2);
    rotateAway(a, vectors, 0, 2, 1);
    rotateAway(a, vectors, 1, 2, 0);
  }
  for (let k = 0; k < 3; k++) values[k] = k < dim ? a[4 * k] : 0;
  for (let k = 1; k < dim; k++) {
    for (let j = k; j > 0 && values[j] > values[j - 1]; j--) {
      swap(values, j, j - 1);
      for (let i = 0; i < 3; i++) swap(vectors, 3 * j + i, 3 * j - 3 + i);
    }
  }
}

function swap(array: Float64Array, p: number, q: number): void {
  const kept = array[p];
  array[p] = array[q];
  array[q] = kept;
}

/** Zeroes a(p, q); r is the third index. */
function rotateAway(a: Float64Array, vectors: Float64Array, p: number, q: number, r: number): void {
  const off = a[p + 3 * q];
  if (off === 0) return;
  const theta = (a[4 * q] - a[4 * p]) / (2 * off);
  const tan = (theta < 0 ? -1 : 1) / (Math.abs(theta) + Math.sqrt(theta * theta + 1));
  const cos = 1 / Math.sqrt(tan * tan + 1), sin = tan * cos;
  const rp = a[r + 3 * p], rq = a[r + 3 * q];
  a[4 * p] -= tan * off;
  a[4 * q] += tan * off;
  a[p + 3 * q] = a[q + 3 * p] = 0;
  a[r + 3 * p] = a[p + 3 * r] = cos * rp - sin * rq;
  a[r + 3 * q] = a[q + 3 * r] = sin * rp + cos * rq;
  for (let i = 0; i < 3; i++) {
    const vp = vectors[i + 3 * p], vq = vectors[i + 3 * q];
    vectors[i + 3 * p] = cos * vp - sin * vq;
    vectors[i + 3 * q] = sin * vp + cos * vq;
  }
}

/** Of the leading dim × dim part. */
export function determinant3(a: Float64Array, dim: Dim): number {
  const minor = a[0] * a[4] - a[1] * a[3];
  return dim === 2
    ? minor
    : a[8] * minor - a[5] * (a[0] * a[7] - a[1] * a[6]) + a[2] * (a[3] * a[7] - a[4] * a[6]);
}

/** target (at `at`) += factor·A·B, or factor·A·Bᵀ. */
export function addProduct3(
  target: Float64Array,
  at: number,
  factor: number,
  a: Float64Array,
  aAt: number,
  b: Float64Array,
  bAt: number,
  transposeB: boolean,
): void {
  const down = transposeB ? 3 : 1, across = transposeB ? 1 : 3;
  for (let j = 0; j < 3; j++) {
    const q = bAt + j * across;
    for (let i = 0; i < 3; i++) {
      target[at + i + 3 * j] += factor *
        (a[aAt + i] * b[q] + a[aAt + i + 3] * b[q + down] + a[aAt + i + 6] * b[q + 2 * down]);
    }
  }
}

/**
 * Inverts in place a symmetric matrix packed as xx, xy, xz, yy, yz, zz, on the axes whose bit is
 * set in `free`; the other rows become zero. `ridge` is added to the diagonal first.
 */
export function invertPacked(m: Float64Array, at: number, free: number, ridge: number): void {
  const x = free & 1, y = (free >> 1) & 1, z = (free >> 2) & 1;
  const xx = x ? m[at] + ridge : 1, yy = y ? m[at + 3] + ridge : 1, zz = z ? m[at + 5] + ridge : 1;
  const xy = x * y * m[at + 1], xz = x * z * m[at + 2], yz = y * z * m[at + 4];
  // By LDLᵀ: cofactors would lose a nearly singular matrix's small eigenvalues to rounding.
  const first = 1 / xx, a = xy * first, b = xz * first, second = 1 / (yy - a * xy);
  const rest = yz - b * xy, c = rest * second, third = 1 / (zz - b * xz - c * rest), g = a * c - b;
  m[at] = x * (first + a * a * second + g * g * third);
  m[at + 1] = -a * second - g * c * third;
  m[at + 2] = g * third;
  m[at + 3] = y * (second + c * c * third);
  m[at + 4] = -c * third;
  m[at + 5] = z * third;
}

/** Of a packed symmetric matrix with `ridge` on its diagonal, on the axes set in `free`. */
export function determinantPacked(m: Float64Array, free: number, ridge: number): number {
  const x = free & 1, y = (free >> 1) & 1, z = (free >> 2) & 1;
  const xx = x ? m[0] + ridge : 1, yy = y ? m[3] + ridge : 1, zz = z ? m[5] + ridge : 1;
  const xy = x * y * m[1], xz = x * z * m[2], yz = y * z * m[4];
  const second = yy - xy * xy / xx;
  return xx * second * (zz - xz * xz / xx - (yz - xz * xy / xx) ** 2 / second);
}

/** Where entry (i, j) of a symmetric matrix stands in the packed form, at `i + 3 * j`. */
export const PACKED = Int32Array.of(0, 1, 2, 1, 3, 4, 2, 4, 5);

/** Adds weight·v·vᵀ to a packed symmetric matrix. */
export function addOuterPacked(
  m: Float64Array,
  at: number,
  weight: number,
  x: number,
  y: number,
  z: number,
): void {
  m[at] += weight * x * x;
  m[at + 1] += weight * x * y;
  m[at + 2] += weight * x * z;
  m[at + 3] += weight * y * y;
  m[at + 4] += weight * y * z;
  m[at + 5] += weight * z * z;
}

/** target (at `to`) = M·(x, y, z), for packed symmetric M. */
export function multiplyPacked(
  target: Float64Array,
  to: number,
  m: Float64Array,
  at: number,
  x: number,
  y: number,
  z: number,
): void {
  target[to] = m[at] * x + m[at + 1] * y + m[at + 2] * z;
  target[to + 1] = m[at + 1] * x + m[at + 3] * y + m[at + 4] * z;
  target[to + 2] = m[at + 2] * x + m[at + 4] * y + m[at + 5] * z;
}

/** Between point p of `a` and point q of `b`, with three coordinates a point. */
export function separation(a: Float64Array, p: number, b: Float64Array, q: number): number {
  const x = a[3 * p] - b[3 * q], y = a[3 * p + 1] - b[3 * q + 1], z = a[3 * p + 2] - b[3 * q + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

export function copyPoint(target: Float64Array, p: number, source: Float64Array, q: number): void {
  target[3 * p] = source[3 * q];
  target[3 * p + 1] = source[3 * q + 1];
  target[3 * p + 2] = source[3 * q + 2];
}
