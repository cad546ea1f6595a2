import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { generate } from "../../src/study/generate.ts";
import { Random } from "../../src/network/random.ts";

const rowsOf = ({ ids, dim, coordinates }) =>
  ids.map((_, k) => [...coordinates.subarray(k * dim, (k + 1) * dim)]);
const between = (a, b) => Math.hypot(...a.map((x, axis) => x - b[axis]));

function errorsOf({ ranges: { from, to, distance }, truth }) {
  const points = rowsOf(truth);
  return [...distance].map((measured, k) => ({
    measured,
    exact: between(points[from[k]], points[to[k]]),
  }));
}

Deno.test("generate measures the pairs that a search of all pairs finds", () => {
  const random = new Random(1);
  for (let seed = 0; seed < 40; seed++) {
    const sensors = 1 + random.below(150), range = 1.5 * random.uniform() ** 2;
    const layout = ["random", "corners", "grid", "none"][random.below(4)];
    const problem = generate({ sensors, dim: 2 + seed % 2, range, layout, seed });
    const points = rowsOf(problem.truth), expected = [];
    for (let p = 0; p < sensors; p++) {
      for (let q = p + 1; q < points.length; q++) {
        if (between(points[p], points[q]) <= range) expected.push([p, q]);
      }
    }
    assert.deepEqual([...problem.ranges.from].map((p, k) => [p, problem.ranges.to[k]]), expected);
    assert(errorsOf(problem).every(({ measured, exact }) => Math.abs(measured - exact) < 1e-15));
  }
});

Deno.test("generate keeps pairs that lie at exactly the range, far from the origin", () => {
  const ids = Array.from({ length: 100 }, (_, k) => `p${k}`);
  const coordinates = Float64Array.from(ids.flatMap((_, k) => [6e6 + k % 10, Math.floor(k / 10)]));
  const { ranges } = generate({ points: { ids, dim: 2, coordinates }, range: 1 });
  assert.equal(ranges.from.length, 2 * 9 * 10);
});

Deno.test("generate puts anchors where each layout says", () => {
  const anchors = (layout, more = {}) => rowsOf(generate({ sensors: 5, layout, ...more }).anchors);
  assert.deepEqual(anchors("corners"), [[0, 0], [1, 0], [0, 1], [1, 1]]);
  assert.equal(new Set(anchors("corners", { dim: 3 }).map(String)).size, 8);
  assert.deepEqual(anchors("grid").slice(0, 4), [[0, 0], [0.5, 0], [1, 0], [0, 0.5]]);
  assert.equal(anchors("grid", { dim: 3, anchors: 64 }).length, 64);
  assert.deepEqual(anchors("inner-grid", { anchors: 4 })[1], [0.875, 0.125]);
  assert.deepEqual(anchors("axes"), [[0, 0], [0.5, 0], [0, 0.5]]);
  assert.deepEqual(anchors("centre"), [[0.5, 0.5], [0.6, 0.5], [0.5, 0.6]]);
  assert.deepEqual(anchors("none"), []);
  assert.equal(anchors("random", { anchors: 7 }).length, 7);
  assert.throws(() => anchors("grid", { anchors: 10 }), /--anchors 9/);
  assert.throws(() => anchors("corners", { anchors: 5 }), InputError);
});

Deno.test("generate's noise has the law and the size asked for", () => {
  const spread = (noise, sigma, error) => {
    const errors = errorsOf(generate({ sensors: 600, noise, sigma })).map(error);
    return Math.hypot(...errors) / Math.sqrt(errors.length) / sigma;
  };
  assert(Math.abs(spread("relative", 0.1, (e) => e.measured / e.exact - 1) - 1) < 0.03);
  assert(Math.abs(spread("absolute", 1e-3, (e) => e.measured - e.exact) - 1) < 0.03);
  const factors = errorsOf(generate({ sensors: 100, sigma: 2 })).map((e) => e.measured / e.exact);
  assert(Math.abs(Math.min(...factors) - 0.1) < 1e-12);
});

Deno.test("a seed repeats, and gives the same places at every noise level", () => {
  const make = (seed, sigma) => generate({ sensors: 30, seed, sigma });
  assert.deepEqual(make(3, 0.1), make(3, 0.1));
  assert.deepEqual(make(3, 0.1).truth, make(3, 0).truth);
  assert.notDeepEqual(make(3, 0.1).truth, make(4, 0.1).truth);
});

Deno.test("given points keep their names and places, and added anchors take no name of theirs", () => {
  const ids = ["a1", "b", "c", "d"];
  const points = { ids, dim: 2, coordinates: Float64Array.of(10, 5, 30, 6, 20, 9, 12, 7) };
  const { truth, anchors } = generate({ points, range: 50, anchors: 2 });
  truth.ids.forEach((id, k) => assert.deepEqual(rowsOf(truth)[k], rowsOf(points)[ids.indexOf(id)]));
  assert.deepEqual(anchors.ids, truth.ids.slice(2));
  const boxed = generate({ points, range: 50, layout: "corners" });
  assert.deepEqual(rowsOf(boxed.anchors), [[10, 5], [30, 5], [10, 9], [30, 9]]);
  assert.equal(new Set(boxed.truth.ids).size, 8);
  assert.throws(() => generate({ points }), /--range/);
  assert.throws(() => generate({ points, range: 1, anchors: 4 }), /no sensor/);
});
