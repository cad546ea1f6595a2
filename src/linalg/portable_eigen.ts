/** Symmetric eigenproblems without LAPACK: Householder reduction, then shifted QR steps. */

interface Eigensystem {
  /** In no particular order. */
  values: Float64Array;
  /** One column for each value; empty unless asked for. */
  vectors: Float64Array;
}

/** Reads the lower triangle of `a` (n × n) and destroys it. */
export function symmetricEigen(n: number, a: Float64Array, withVectors: boolean): Eigensystem {
  const vectors = new Float64Array(withVectors ? n * n : 0);
  for (let k = 0; k < vectors.length; k += n + 1) vectors[k] = 1;
  const below = tridiagonalize(n, a, vectors);
  const values = Float64Array.from({ length: n }, (_, k) => a[k * (n + 1)]);
  const coupled = (k: number): boolean =>
    Math.abs(below[k]) > Number.EPSILON * (Math.abs(values[k]) + Math.abs(values[k + 1]));
  for (let last = n - 1, steps = 0; last > 0 && steps < 60 * n;) {
    let first = last;
    while (first > 0 && coupled(first - 1)) first--;
    if (first === last) last--;
    else {
      chaseBulge(values, below, first, last, vectors);
      steps++;
    }
  }
  return { values, vectors };
}

/** Leaves the diagonal in `a`, returns the subdiagonal, and applies the reflections to `q`. */
function tridiagonalize(n: number, a: Float64Array, q: Float64Array): Float64Array {
  const below = new Float64Array(n), v = new Float64Array(n), w = new Float64Array(n);
  for (let k = 0; k + 1 < n; k++) {
    let square = 0;
    for (let i = k + 1; i < n; i++) square += (v[i] = a[i + k * n]) ** 2;
    if (square === 0) continue;
    below[k] = v[k + 1] > 0 ? -Math.sqrt(square) : Math.sqrt(square);
    const beta = 1 / (square - below[k] * v[k + 1]); // The reflection is I − beta·v·vᵀ.
    v[k + 1] -= below[k];

    w.fill(0);
    for (let j = k + 1; j < n; j++) {
      let sum = a[j + j * n] * v[j];
      for (let i = j + 1; i < n; i++) {
        sum += a[i + j * n] * v[i];
        w[i] += a[i + j * n] * v[j];
      }
      w[j] += sum;
    }
    let along = 0;
    for (let i = k + 1; i < n; i++) along += v[i] * w[i];
    for (let i = k + 1; i < n; i++) w[i] = beta * (w[i] - 0.5 * beta * along * v[i]);
    for (let j = k + 1; j < n; j++) {
      for (let i = j; i < n; i++) a[i + j * n] -= v[i] * w[j] + w[i] * v[j];
    }

    for (let i = 0; i * n < q.length; i++) {
      let sum = 0;
      for (let j = k + 1; j < n; j++) sum += q[i + j * n] * v[j];
      for (let j = k + 1; j < n; j++) q[i + j * n] -= beta * sum * v[j];
    }
  }
  return below;
}

/** One implicit QR step with Wilkinson's shift on rows `first` to `last`. */
function chaseBulge(
  diagonal: Float64Array,
  below: Float64Array,
  first: number,
  last: number,
  q: Float64Array,
): void {
  const n = diagonal.length;
  const half = (diagonal[last - 1] - diagonal[last]) / 2;
  const corner = below[last - 1];
  const shift = diagonal[last] -
    corner * (corner / (half + (half < 0 ? -1 : 1) * Math.hypot(half, corner)));
  let x = diagonal[first] - shift, bulge = below[first];
  for (let k = first; k < last; k++) {
    const radius = Math.hypot(x, bulge);
    const cos = radius ? x / radius : 1, sin = radius ? bulge / radius : 0;
    if (k > first) below[k - 1] = radius;
    const upper = diagonal[k], lower = diagonal[k + 1], off = below[k];
    diagonal[k] = cos * cos * upper + 2 * cos * sin * off + sin * sin * lower;
    diagonal[k + 1] = upper + lower - diagonal[k];
    x = below[k] = cos * sin * (lower - upper) + (cos * cos - sin * sin) * off;
    if (k + 1 < last) {
      bulge = sin * below[k + 1];
      below[k + 1] *= cos;
    }
    for (let i = k * n; q.length > 0 && i < (k + 1) * n; i++) {
      const left = q[i];
      q[i] = cos * left + sin * q[i + n];
      q[i + n] = cos * q[i + n] - sin * left;
    }
  }
}
