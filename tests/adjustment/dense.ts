// A textbook adjustment with dense matrices, linearized at the places that a solution has.
import { Random } from "../../src/network/random.ts";
import { denseInverse, times } from "../linalg/matrices.ts";
import { box, gap, placeOf, someOf } from "../localize/networks.ts";

const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);

/** Nine points with all but a few pairs taped, each with its own sigma, as records. */
export function survey(dim, anchors, seed = 1, sigma = 0.01) {
  const random = new Random(seed), places = box(9, [30, 20, 12].slice(0, dim), random, "p");
  const ids = Object.keys(places), rows = [];
  ids.forEach((from, j) =>
    ids.slice(0, j).forEach((to, k) => {
      if (j < anchors || (j >= 6 && k === j - 2)) return;
      const own = sigma * (0.5 + random.uniform());
      rows.push({
        from,
        to,
        distance: gap(places[from], places[to]) + own * random.normal(),
        sigma: own,
      });
    })
  );
  return { places, rows, anchors: anchors > 0 ? someOf(places, anchors) : undefined };
}

/** The rigid motions of all points, orthonormal: the datum of a free network. */
function motions(points, dim) {
  const all = [];
  for (let i = 0; i < dim; i++) {
    all.push(points.flatMap((p) => p.map((_, axis) => Number(axis === i))));
    for (let j = 0; j < i; j++) {
      all.push(
        points.flatMap((p) => p.map((_, axis) => axis === i ? p[j] : axis === j ? -p[i] : 0)),
      );
    }
  }
  return all.reduce((basis, motion) => {
    for (const other of basis) {
      const along = dot(motion, other);
      motion = motion.map((value, k) => value - along * other[k]);
    }
    return [...basis, motion.map((value) => value / Math.hypot(...motion))];
  }, []);
}

/** Cofactors are for a sigma of 1. With `offset`, that is one more unknown. */
export function adjust(solution, rows, { offset } = {}) {
  const { dim, ids, status } = solution, free = ids.filter((_, k) => status[k] !== "anchor");
  const n = dim * free.length + (offset === undefined ? 0 : 1);
  const slopes = (from, to, isReading) => {
    const [p, q] = [from, to].map((id) => placeOf(solution, id)), row = new Array(n).fill(0);
    for (const [id, sign] of [[from, 1], [to, -1]]) {
      const at = dim * free.indexOf(id);
      if (at >= 0) {
        p.forEach((value, axis) => row[at + axis] = sign * (value - q[axis]) / gap(p, q));
      }
    }
    if (offset !== undefined && isReading) row[n - 1] = 1;
    return row;
  };
  const design = rows.map(({ from, to, sigma = 1 }) =>
    slopes(from, to, true).map((value) => value / sigma)
  );
  const datum = free.length === ids.length
    ? motions(free.map((id) => placeOf(solution, id)), dim)
    : [];
  const outer = (vectors, at) =>
    vectors.reduce((sum, v) => sum + v[at % n] * v[Math.floor(at / n)], 0);
  const normal = new Float64Array(n * n).map((_, at) => outer(design, at) + outer(datum, at));
  const cofactors = denseInverse(normal, n).map((value, at) => value - outer(datum, at));
  const along = (row) => dot(row, times(cofactors, row));
  const residuals = rows.map(({ from, to, distance }) =>
    distance - (offset ?? 0) - gap(placeOf(solution, from), placeOf(solution, to))
  );
  const freedom = rows.length - n + datum.length;
  const squares = residuals.reduce((sum, v, k) => sum + (v / (rows[k].sigma ?? 1)) ** 2, 0);
  return {
    freedom,
    residuals,
    sigma: Math.sqrt(squares / freedom),
    redundancy: design.map((row) => 1 - along(row)),
    ofSide: (from, to) => Math.sqrt(along(slopes(from, to))),
    ofPoint(id, i, j) {
      const at = dim * free.indexOf(id);
      return cofactors[at + i + n * (at + j)];
    },
  };
}
