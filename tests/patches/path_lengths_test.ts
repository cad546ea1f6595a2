import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { pathLengths } from "../../src/patches/path_lengths.ts";

Deno.test("path lengths are Floyd and Warshall's, in connected graphs and others", () => {
  for (let seed = 1; seed <= 40; seed++) {
    const random = new Random(seed), n = 2 + random.below(25), far = 1000;
    const expected = new Float64Array(n * n).map((_, at) => at % (n + 1) ? far : 0);
    const edges = { from: [], to: [], distance: [] };
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (random.uniform() > 0.2) continue;
        edges.from.push(p);
        edges.to.push(q);
        edges.distance.push(expected[p + n * q] = expected[q + n * p] = 1 + random.below(9));
      }
    }
    for (let k = 0; k < n; k++) {
      expected.forEach((length, at) =>
        expected[at] = Math.min(length, expected[at % n + n * k] + expected[k + at - at % n])
      );
    }
    assert.deepEqual(pathLengths(n, edges, far), expected);
  }
});
