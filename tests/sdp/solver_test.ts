import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { portableKernels } from "../../src/linalg/portable.ts";
import { Random } from "../../src/network/random.ts";
import { SdpBuilder } from "../../src/sdp/builder.ts";
import { solveSdp } from "../../src/sdp/solver.ts";
import { assertClose } from "../linalg/matrices.ts";

function problemOf(cost, blockSizes, entries) {
  const builder = new SdpBuilder();
  for (const entry of entries) builder.add(...entry);
  return builder.finish(new Float64Array(cost), blockSizes);
}

const upTo = (n) => [...Array(n).keys()];

Deno.test("the least t with tI ⪰ A is the largest eigenvalue of the second-difference matrix", () => {
  const n = 12;
  const entries = upTo(n).flatMap((
    k,
  ) => [[1, 0, k, k, 1], [0, 0, k, k, 2], [0, 0, k, Math.max(0, k - 1), k ? -1 : 0]]);
  const { status, objective } = solveSdp(problemOf([1], [n], entries));
  assert.equal(status, "optimal");
  assertClose(objective, 2 + 2 * Math.cos(Math.PI / (n + 1)), 1e-6);
});

Deno.test("the Lovász number of the 5-cycle is √5", () => {
  const entries = upTo(5).flatMap((k) => [
    [1, 0, k, k, 1],
    [2 + k, 0, k, (k + 1) % 5, 1],
    ...upTo(k + 1).map((j) => [0, 0, j, k, 1]),
  ]);
  assertClose(solveSdp(problemOf([1, 0, 0, 0, 0, 0], [5], entries)).objective, Math.sqrt(5), 1e-6);
});

Deno.test("a linear program ends at its vertex", () => {
  // Minimise x + y with x + 2y ≥ 4, 3x + y ≥ 7 and x ≥ 0.
  const rows = [[4, 1, 2], [7, 3, 1], [0, 1, 0]];
  const entries = rows.flatMap((row, k) => row.map((value, matrix) => [matrix, 0, k, k, value]));
  assertClose(solveSdp(problemOf([1, 1], [-3], entries)).y, [2, 1], 1e-6);
});

Deno.test("infeasibility is found on either side", () => {
  const clash = [[1, 0, 0, 0, 1], [1, 0, 1, 1, -1], [0, 0, 0, 0, 1], [0, 0, 1, 1, 1]];
  assert.equal(solveSdp(problemOf([1], [2], clash)).status, "primal-infeasible");
  assert.equal(
    solveSdp(problemOf([-1], [2], [[1, 0, 0, 0, 1], [0, 0, 1, 1, -1]])).status,
    "dual-infeasible",
  );
});

Deno.test("a problem with no interior still gives its one feasible point", () => {
  // [1 y; y 1] ⪰ 0 and y ≥ 1.
  const entries = [[0, 0, 0, 0, -1], [0, 0, 1, 1, -1], [1, 0, 0, 1, 1], [1, 1, 0, 0, 1], [
    0,
    1,
    0,
    0,
    1,
  ]];
  const { status, y } = solveSdp(problemOf([1], [2, -1], entries));
  assert.match(status, /optimal/);
  assertClose(y, [1], 1e-5);
});

Deno.test("limits and bad entries are reported as such", () => {
  const problem = problemOf([1], [2], [[1, 0, 0, 0, 1], [1, 0, 1, 1, 1], [0, 0, 0, 1, 1]]);
  assert.equal(solveSdp(problem, { maxIterations: 1 }).status, "iteration-limit");
  assert.throws(() => solveSdp(problem, { maxMemory: 10 }), /needs about/);
  assert.throws(() => solveSdp(problemOf([1], [2], [[1, 0, 0, 2, 1]])), InputError);
});

/** Feasible on both sides by construction: y = 0 gives S = I, and Z = I gives the costs. */
function randomProblem(kind, random) {
  const variables = 3 + random.below(10), sizes = [2 + random.below(6), 1, 8, -4, 3];
  const cost = new Array(variables).fill(0), entries = [];
  sizes.forEach((size, block) => {
    const n = Math.abs(size);
    for (const k of upTo(n)) entries.push([0, block, k, k, -1]);
    for (const v of upTo(variables).filter(() => block === 2 || random.uniform() < 0.5)) {
      const a = upTo(n).map((k) => k === v % n || random.uniform() < 0.3 ? random.normal() : 0);
      for (const [i, j] of upTo(n).flatMap((j) => upTo(j + 1).map((i) => [i, j]))) {
        const single = j === n - 1 - v % 3 && i === Math.floor(v / 3) ? 1 : 0;
        const value = size < 0 && i !== j ? 0 : {
          single,
          rankOne: (-1) ** v * a[i] * a[j],
          dense: random.normal(),
          sparse: a[i] * random.normal(),
        }[kind];
        entries.push([v + 1, block, i, j, value]);
        if (i === j) cost[v] += value;
      }
    }
  });
  return problemOf(cost, sizes, entries);
}

function leastEigenvalue(matrix, size) {
  if (size < 0) return Math.min(...matrix);
  const value = new Float64Array(1);
  portableKernels.eigen(size, matrix.slice(), 0, 1, value, null, 0);
  return value[0];
}

for (const kind of ["single", "rankOne", "sparse", "dense"]) {
  Deno.test(`solutions meet the optimality conditions, with ${kind} terms`, () => {
    for (let seed = 0; seed < 10; seed++) {
      const problem = randomProblem(kind, new Random(seed));
      const { status, y, dual } = solveSdp(problem);
      assert.equal(status, "optimal");
      const slack = dual.map((block) => new Float64Array(block.length));
      const products = new Float64Array(y.length);
      problem.value.forEach((value, e) => {
        const { matrix, block, row, column, blockSizes } = problem;
        const n = Math.max(0, blockSizes[block[e]]);
        for (const at of new Set([row[e] + n * column[e], column[e] + n * row[e]])) {
          slack[block[e]][at] += value * (matrix[e] ? y[matrix[e] - 1] : -1);
          if (matrix[e]) products[matrix[e] - 1] += value * dual[block[e]][at];
        }
      });
      assertClose(products, problem.cost, 1e-5);
      problem.blockSizes.forEach((size, b) => {
        assert.ok(
          leastEigenvalue(slack[b], size) > -1e-6 && leastEigenvalue(dual[b], size) > -1e-9,
        );
        assertClose(slack[b].reduce((sum, value, at) => sum + value * dual[b][at], 0), 0, 1e-5);
      });
    }
  });
}
