import assert from "node:assert/strict";
import { BlockMatrix } from "../../src/linalg/block_matrix.ts";
import { factorCost } from "../../src/linalg/fronts.ts";
import { eliminationTree } from "../../src/linalg/elimination.ts";
import { graphFromPairs, sequence } from "../../src/linalg/lists.ts";
import { minimumDegree, pairsAsCliques } from "../../src/linalg/minimum_degree.ts";
import { nestedDissection } from "../../src/linalg/nested_dissection.ts";
import { Random } from "../../src/network/random.ts";
import { assertClose, denseInverse, randomArray, randomPairs, times } from "./matrices.ts";

Deno.test("the sparse factor solves and inverts as a dense elimination does", () => {
  const random = new Random(1);
  for (let round = 0; round < 24; round++) {
    const count = 1 + random.below(45), width = 1 + round % 3, n = count * width, area = width ** 2;
    const { from, to } = randomPairs(count, 0.3 * random.uniform(), random);
    const matrix = new BlockMatrix(count, from, to, width), dense = new Float64Array(n * n);
    const put = (p, q, t, value) => {
      const i = p * width + t % width, j = q * width + Math.floor(t / width);
      dense[i + j * n] = dense[j + i * n] = value;
    };
    matrix.offDiagonal.set(randomArray(from.length * area, random));
    matrix.offDiagonal.forEach((value, at) => {
      const e = Math.floor(at / area);
      put(from[e], to[e], at % area, value);
    });
    matrix.diagonal.forEach((_, at) => {
      const p = Math.floor(at / area), t = at % area;
      put(p, p, t, matrix.diagonal[at] = t % (width + 1) === 0 ? 20 : 0.5);
    });
    assert.ok(matrix.factor());

    const inverse = denseInverse(dense, n);
    const b = randomArray(n, random);
    const expected = times(inverse, b);
    matrix.solve(b);
    assertClose(b, expected, 1e-11);
    matrix.inverseDiagonal().forEach((value, at) => {
      const first = Math.floor(at / area) * width;
      assertClose(
        value,
        inverse[first + at % width + (first + Math.floor(at % area / width)) * n],
        1e-12,
      );
    });
  }
});

Deno.test("fronts that are cut into strips solve their equations", () => {
  const random = new Random(2);
  for (const width of [1, 2, 3, 6]) {
    const count = 900 / width, { from, to } = randomPairs(count, 8 / count, random);
    const matrix = new BlockMatrix(count, from, to, width), area = width ** 2;
    matrix.offDiagonal.set(randomArray(from.length * area, random));
    matrix.diagonal.forEach((_, at) => matrix.diagonal[at] = at % area % (width + 1) ? 0 : 40);
    const x = randomArray(count * width, random), b = x.map((value) => 40 * value);
    matrix.offDiagonal.forEach((value, at) => {
      const e = Math.floor(at / area);
      const i = from[e] * width + at % width, j = to[e] * width + Math.floor(at % area / width);
      b[i] += value * x[j];
      b[j] += value * x[i];
    });
    assert.ok(matrix.factor());
    matrix.solve(b);
    assertClose(b, x, 1e-11);
  }
});

Deno.test("an indefinite sparse matrix is reported", () => {
  const matrix = new BlockMatrix(2, Int32Array.of(0), Int32Array.of(1), 1);
  matrix.diagonal.fill(1);
  matrix.offDiagonal.fill(2);
  assert.equal(matrix.factor(), false);
});

Deno.test("both orderings are permutations that beat the banded order on a grid", () => {
  const side = 48, count = side * side, from = [], to = [], points = new Float64Array(3 * count);
  for (let node = 0; node < count; node++) {
    points.set([node % side, Math.floor(node / side)], 3 * node);
    for (const other of [node % side > 0 ? node - 1 : -1, node - side].filter((k) => k >= 0)) {
      from.push(node);
      to.push(other);
    }
  }
  const ends = [new Int32Array(from), new Int32Array(to)], graph = graphFromPairs(count, ...ends);
  const flops = (order) => factorCost(eliminationTree(graph, order, 0), 1).flops;
  for (
    const order of [minimumDegree(count, pairsAsCliques(...ends)), nestedDissection(graph, points)]
  ) {
    assert.deepEqual(order.toSorted(), sequence(count));
    assert.ok(flops(order) < 0.4 * flops(sequence(count)));
  }
});

Deno.test("hubs that hold 200,000 leaves are eliminated last", () => {
  const count = 200_002, leaves = sequence(2 * (count - 2)).map((k) => 2 + (k >> 1));
  const order = minimumDegree(count, pairsAsCliques(leaves.map((_, k) => k % 2), leaves));
  assert.deepEqual([...order.subarray(-2)], [0, 1]);
  assert.deepEqual(order.toSorted(), sequence(count));
});
