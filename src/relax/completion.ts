/**
 * Coordinates in the directions that the anchors do not span: the leading eigenvectors of the Gram
 * matrix G = Y − XᵀX. The solver gives G on the blocks of a cover only, so this works on its
 * completion of largest determinant, G = BBᵀ, where B is applied one block at a time.
 */

import { backend } from "../linalg/backend.ts";
import { listAt, listCount, type Lists } from "../linalg/lists.ts";
import { addScaled, dot, norm, scale } from "../linalg/vector.ts";
import { Random } from "../network/random.ts";

/** One block's members, the `given` ones that earlier blocks had first, and G's factor on them. */
interface Link {
  members: Int32Array;
  given: number;
  factor: Float64Array;
}

const SPARE_VECTORS = 3, ROUNDS = 12;

/**
 * `directions` coordinates for each sensor, one array a direction. Pieces of the sensors' graph
 * share no block, so each gets eigenvectors of its own.
 */
export function leadingCoordinates(
  gram: (p: number, q: number) => number,
  cover: Lists,
  pieces: Lists,
  directions: number,
): Float64Array[] {
  const count = pieces.items.length;
  const links = linkBlocks(gram, cover, pieces);
  const random = new Random(1);
  const width = directions + SPARE_VECTORS;
  // Sensors are numbered by their place in `pieces`, so that each piece is one stretch.
  let basis: Float64Array[] = Array.from(
    { length: width },
    () => Float64Array.from({ length: count }, () => random.normal()),
  );
  const stretch = (vectors: Float64Array[], k: number): Float64Array[] =>
    vectors.map((vector) => vector.subarray(pieces.start[k], pieces.start[k + 1]));
  let images = basis;
  for (let round = 0; round < ROUNDS; round++) {
    basis = images;
    for (let k = 0; k < listCount(pieces); k++) orthonormalize(stretch(basis, k));
    images = basis.map((vector) => multiply(links, vector));
  }

  const coordinates = Array.from({ length: directions }, () => new Float64Array(count));
  const values = new Float64Array(directions);
  const mix = new Float64Array(width * directions);
  for (let k = 0; k < listCount(pieces); k++) {
    const own = stretch(basis, k), image = stretch(images, k);
    const small = Float64Array.from(
      { length: width * width },
      (_, at) => dot(own[at % width], image[Math.floor(at / width)]),
    );
    backend().kernels.eigen(width, small, SPARE_VECTORS, directions, values, mix, 0);
    coordinates.forEach((axis, direction) => {
      const j = directions - 1 - direction;
      const length = Math.sqrt(Math.max(0, values[j]));
      listAt(pieces, k).forEach((p, place) => {
        for (let i = 0; i < width; i++) axis[p] += length * mix[i + j * width] * own[i][place];
      });
    });
  }
  return coordinates;
}

function linkBlocks(gram: (p: number, q: number) => number, cover: Lists, pieces: Lists): Link[] {
  const place = new Int32Array(pieces.items.length);
  const met = new Uint8Array(place.length);
  const links: Link[] = [];
  pieces.items.forEach((p, k) => place[p] = k);
  for (let block = 0; block < listCount(cover); block++) {
    const members = listAt(cover, block).toSorted((p, q) => met[q] - met[p]);
    const n = members.length;
    const given = members.filter((p) => met[p]).length;
    const factor = new Float64Array(n * n);
    if (given === n) continue;
    // The solver's last digits can leave G slightly indefinite.
    for (let ridge = 1e-10; ridge < 1e6; ridge *= 10) {
      for (let j = 0; j < n; j++) {
        for (let i = j; i < n; i++) {
          factor[i + j * n] = gram(members[i], members[j]) + (i === j ? ridge : 0);
        }
      }
      if (backend().kernels.potrf(n, factor, 0, n)) break;
    }
    for (const p of members) met[p] = 1;
    links.push({ members: members.map((p) => place[p]), given, factor });
  }
  return links;
}

/** BBᵀv. Within a block, B maps the given members u and fresh noise w to L₂₁L₁₁⁻¹u + L₂₂w. */
function multiply(links: Link[], vector: Float64Array): Float64Array {
  const v = vector.slice();
  for (const { members, given, factor } of links.toReversed()) {
    const n = members.length, t = new Float64Array(n);
    for (let j = n - 1; j >= 0; j--) {
      for (let i = Math.max(j, given); i < n; i++) t[j] += factor[i + j * n] * v[members[i]];
      if (j >= given) continue;
      for (let i = j + 1; i < given; i++) t[j] -= factor[i + j * n] * t[i];
      t[j] /= factor[j + j * n];
    }
    members.forEach((p, j) => v[p] = j < given ? v[p] + t[j] : t[j]);
  }
  for (const { members, given, factor } of links) {
    const n = members.length;
    const t = Float64Array.from(members, (p) => v[p]);
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = 0; j < i; j++) sum += factor[i + j * n] * t[j];
      if (i < given) t[i] = (t[i] - sum) / factor[i + i * n];
      else v[members[i]] = sum + factor[i + i * n] * t[i];
    }
  }
  return v;
}

/** Gram-Schmidt, twice over. A vector that the earlier ones span becomes zero. */
function orthonormalize(vectors: Float64Array[]): void {
  vectors.forEach((vector, k) => {
    const before = norm(vector);
    for (let j = 0; j < 2 * k; j++) addScaled(vector, -dot(vector, vectors[j % k]), vectors[j % k]);
    const after = norm(vector);
    scale(vector, after > 1e-12 * before ? 1 / after : 0);
  });
}
