import assert from "node:assert/strict";
import { generate, localize } from "../../mod.ts";
import { control, maxCut, partition, theta } from "../../scripts/bench/sdp_problems.ts";
import { leastEigenvalue } from "../../src/linalg/lanczos.ts";
import { helped, withThreads } from "../../src/parallel/pool.ts";
import { Cones } from "../../src/sdp/cones.ts";
import { layOut } from "../../src/sdp/layout.ts";
import { solveSdp } from "../../src/sdp/solver.ts";
import { assertClose } from "../linalg/matrices.ts";

const cycle = (n) => Array.from({ length: n }, (_, k) => [k, (k + 1) % n]);

Deno.test("max-cut's bound on a long odd cycle has its closed form, on any threads", async () => {
  const n = 401, problem = maxCut(n, cycle(n));
  assert.ok(layOut(problem).backdrop[0] >= 0);
  const one = solveSdp(problem), two = await withThreads(2, () => solveSdp(problem));
  assertClose(one.objective, n * (1 + Math.cos(Math.PI / n)) / 2, 1e-4);
  assert.ok(helped.has("multiply cone"));
  assert.deepEqual([two.y, two.dual], [one.y, one.dual]);
});

Deno.test("the partition bound on a cycle has its closed form, and its ones leave it sparse", () => {
  const n = 200, problem = partition(n, cycle(n));
  assert.ok(layOut(problem).backdrop[0] >= 0);
  assertClose(solveSdp(problem).objective, -n * (1 - Math.cos(2 * Math.PI / n)) / 2, 1e-4);
});

Deno.test("the Lovász number of a Paley graph is the root of its order, on any threads", async () => {
  const n = 73, squares = new Set(Array.from({ length: n }, (_, k) => k * k % n)), edges = [];
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < j; i++) if (squares.has(j - i)) edges.push([i, j]);
  }
  const problem = theta(n, edges);
  const one = solveSdp(problem), three = await withThreads(3, () => solveSdp(problem));
  assertClose(one.objective, Math.sqrt(n), 1e-5);
  assert.ok(helped.has("factor Schur"));
  assert.deepEqual(three.y, one.y);
});

Deno.test("terms that fill a few rows give a dual that meets every equation", () => {
  const problem = control(12), { status, dual, objective, dualObjective } = solveSdp(problem);
  assert.equal(status, "optimal");
  const products = new Float64Array(problem.cost.length + 1);
  problem.value.forEach((value, e) => {
    const [block, i, j] = [problem.block[e], problem.row[e], problem.column[e]];
    products[problem.matrix[e]] += (i === j ? 1 : 2) * value *
      dual[block][i + j * problem.blockSizes[block]];
  });
  assertClose(products.subarray(1), problem.cost, 1e-6);
  assertClose([products[0], dualObjective], [objective, objective], 1e-4);
});

Deno.test("Workers share a relaxation, and change no bit of it", async () => {
  const { ranges, anchors } = generate({
    sensors: 2000,
    layout: "corners",
    range: 0.08,
    sigma: 0.1,
  });
  const solve = (threads) => localize(ranges, { anchors, threads, method: "sfsdp", refine: false });
  helped.clear();
  const one = await solve(1), two = await solve(2);
  assert.ok(helped.get("factor Schur") > 0 && helped.has("substitute"));
  assert.deepEqual(two.coordinates, one.coordinates);
});

Deno.test("Lanczos's method finds the least eigenvalue from just below", () => {
  const found = leastEigenvalue(
    200,
    (x, y) => x.forEach((value, k) => y[k] = (k / 10 - 5) * value),
  );
  assert.ok(found <= -5 && found > -5.05, `${found}`);
});

Deno.test("a step stays inside although Lanczos's start misses the binding direction", () => {
  const n = 64, layout = layOut(maxCut(n, cycle(n)));
  // D = −4vvᵀ, where v is orthogonal to that start.
  const v = new Float64Array(n);
  v.set([Math.sin(2), -Math.sin(1)].map((x) => x / Math.hypot(Math.sin(1), Math.sin(2))));
  const m = new Float64Array(n * n).map((_, at) => Number(at % (n + 1) === 0));
  const d = m.map((_, at) => -4 * v[at % n] * v[Math.floor(at / n)]);
  const step = new Cones(layout, false).longestStep(m, d, 1, false);
  assert.ok(step <= 0.25 && step > 0.2, `${step}`);
});
