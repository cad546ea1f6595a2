/** A covariance as a few vectors m, whose products m·mᵀ add up to it. */

import { symmetricEigen } from "./portable_eigen.ts";
import { addScaled, dot, norm, scale } from "./vector.ts";

/** As a share of the largest: a smaller variance is what rounding has left. */
const NOTHING = 1e-12;

/**
 * Of the n × n covariance C that `multiply` applies, the largest first. Up to `most` they are exact.
 * Beyond, they are Nyström's CQ(QᵀCQ)^(−1/2) for a basis Q of C × random vectors, which never
 * exceeds C. `draw` gives standard normal numbers.
 */
export function leadingModes(
  n: number,
  multiply: (vector: Float64Array) => Float64Array,
  most: number,
  draw: () => number,
): Float64Array[] {
  const basis = n <= most
    ? Array.from({ length: n }, (_, k) => new Float64Array(n).fill(1, k, k + 1))
    : orthonormal(Array.from({ length: most }, () => multiply(new Float64Array(n).map(draw))));
  const images = basis.map((vector) => multiply(vector)), size = basis.length;
  const core = new Float64Array(size * size)
    .map((_, at) => dot(basis[at % size], images[Math.floor(at / size)]));
  const { values, vectors } = symmetricEigen(size, core, true), largest = Math.max(...values);
  return [...values.keys()].filter((k) => values[k] > NOTHING * largest)
    .sort((a, b) => values[b] - values[a]).map((k) => {
      const mode = new Float64Array(n), root = Math.sqrt(values[k]);
      images.forEach((image, j) => addScaled(mode, vectors[size * k + j] / root, image));
      return mode;
    });
}

/** By Gram and Schmidt, twice over. One that the others span is dropped. */
function orthonormal(vectors: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const before = norm(vector);
    for (const other of [...basis, ...basis]) addScaled(vector, -dot(vector, other), other);
    if (!(norm(vector) > NOTHING * before)) continue;
    scale(vector, 1 / norm(vector));
    basis.push(vector);
  }
  return basis;
}
