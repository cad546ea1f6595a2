// Least squares on rows, as a band and by fronts, against a dense inverse.
import assert from "node:assert/strict";
import { BandFactor } from "../../src/fit/band_factor.ts";
import { RowSolver } from "../../src/fit/row_solver.ts";
import { sequence } from "../../src/linalg/lists.ts";
import { Random } from "../../src/network/random.ts";
import { helped, withThreads } from "../../src/parallel/pool.ts";
import { Scratch } from "../../src/parallel/scratch.ts";
import { SOLO, Team } from "../../src/parallel/team.ts";
import { assertClose, denseInverse, times } from "./matrices.ts";

/** Chains of points in 3D. Each row has some near coordinates, in any order, and any of a border. */
function system({ nodes, border, chains = 1, seed = 1, team = SOLO }) {
  const random = new Random(seed), points = 3 * nodes, size = points + border, rows = [];
  const solver = new RowSolver(sequence(size), size, nodes, 4, team), length = points / chains;
  for (let k = 0; k < 3 * points; k++) {
    const own = k % points, reach = Math.min(own % length, random.below(9));
    const near = [...new Set([own - random.below(reach + 1), own, own - reach])];
    const far = border > 0 ? [points + k % border] : [];
    const row = [...far, ...near].map((at) => [at, random.normal()]);
    for (const [at, slope] of row) solver.equations.put(at, slope);
    solver.equations.endRow(random.normal());
    rows.push(row);
  }
  return { solver, rows, size };
}

/** By elimination with no pivoting. */
function logDeterminantOf(given, n) {
  const a = given.slice();
  let sum = 0;
  for (let j = 0; j < n; j++) {
    sum += Math.log(a[j + j * n]);
    for (let i = j + 1; i < n; i++) {
      for (let k = n - 1; k >= j; k--) a[i + k * n] -= a[i + j * n] / a[j + j * n] * a[j + k * n];
    }
  }
  return sum;
}

for (const [border, isBand] of [[0, true], [3, true], [90, false]]) {
  Deno.test(`rows with a border of ${border} have the solution and the inverse of a dense matrix`, () => {
    for (let seed = 1; seed <= 4; seed++) {
      const { solver, rows, size: n } = system({ nodes: 30, border, seed });
      assert.equal(!!BandFactor.of(solver.equations, solver.order, 30), isBand);
      solver.prepare(1e-3);
      const normal = new Float64Array(n * n);
      solver.ridge.forEach((ridge, at) => normal[at + at * n] = ridge);
      for (const row of rows) {
        for (const [i, a] of row) for (const [j, b] of row) normal[i + j * n] += a * b;
      }
      const z = denseInverse(normal, n), gradient = solver.equations.gradient.slice();
      assertClose(solver.solve(gradient.slice()), times(z, gradient), 1e-8, "step");
      assertClose(solver.logDeterminant(), logDeterminantOf(normal, n), 1e-8, "determinant");

      const inverse = solver.inverse();
      const leverage = rows.map((row) =>
        row.flatMap(([i, a]) => row.map(([j, b]) => a * b * z[i + j * n])).reduce((p, q) => p + q)
      );
      assertClose(inverse.leverage, leverage, 1e-9, "leverage");
      assertClose(solver.rank(inverse), leverage.reduce((p, q) => p + q), 1e-8, "rank");
      assertClose(inverse.variance, gradient.map((_, at) => z[at + at * n]), 1e-8, "variance");
      const blocks = Array.from(
        { length: 30 },
        (_, node) =>
          [0, n, 2 * n, n + 1, 2 * n + 1, 2 * n + 2].map((at) => z[3 * node * (n + 1) + at]),
      );
      assertClose(inverse.blocks, blocks.flat(), 1e-8, "blocks");
    }
  });
}

Deno.test("Workers share the fronts of many paths, and change no bit", async () => {
  const inverted = (team) => {
    const { solver } = system({ nodes: 2400, chains: 40, border: 70, team });
    const invert = () => (solver.prepare(1e-9), solver.inverse());
    // Nobody waits for a Worker to start.
    for (let k = 0; team !== SOLO && k < 300 && !helped.get("invert rows"); k++) invert();
    return Object.values(invert()).map((values) => [...values]);
  };
  assert.deepEqual(await withThreads(2, () => inverted(new Team(2))), inverted(SOLO));
  assert.ok(helped.get("invert rows") > 0);
});

Deno.test("a scratch gives cleared arrays that do not overlap, and the same ones after a reset", () => {
  const scratch = new Scratch(), random = new Random(1);
  const take = (lengths) => lengths.map((length) => scratch.floats(length));
  for (let turn = 0; turn < 200; turn++) {
    scratch.reset();
    const lengths = Array.from({ length: 200 }, () => random.below(turn % 50 ? 200 : 900));
    const arrays = take(lengths);
    assert.deepEqual(arrays.map(({ length }) => length), lengths);
    arrays.forEach((array, k) => (assert.ok(!array.some(Boolean)), array.fill(k + 1)));
    assert.ok(arrays.every((array, k) => array.every((value) => value === k + 1)));
  }
  const [first, second] = [0, 1].map(() => (scratch.reset(), take([5, 0, 70, 5])));
  assert.ok(first.every((array, k) => array === second[k]));
});
