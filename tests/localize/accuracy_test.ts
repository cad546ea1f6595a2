import assert from "node:assert/strict";
import { generate, localize } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { assertClose } from "../linalg/matrices.ts";
import { firstOf, gap, measure, placeOf, pointsOf, rmsd, scatter, solve } from "./networks.ts";

const SHAPES = {
  square: [2, 500, 0.13, () => true],
  "C": [2, 900, 0.08, ([x, y]) => x < 0.25 || Math.abs(y - 0.5) > 0.25],
  ring: [2, 800, 0.07, ([x, y]) => Math.abs(Math.hypot(x - 0.5, y - 0.5) - 0.42) < 0.08],
  frame: [2, 1000, 0.075, ([x, y]) => Math.min(x % 0.42, y % 0.42) < 0.16],
  elbow: [3, 600, 0.14, ([x, y, z]) => z < 0.3 && Math.min(x, y) < 0.3],
};

for (const [name, [dim, count, range, inside]] of Object.entries(SHAPES)) {
  Deno.test(`a ${name} comes out as well as from a start at the truth`, async () => {
    const places = scatter(count, dim, 1, inside);
    const rows = measure(places, { range, relative: 0.05 });
    for (const options of [{ dim }, { anchors: firstOf(places, 12), method: "patches" }]) {
      const found = await solve(rows, options);
      const best = await solve(rows, { ...options, initial: pointsOf(places) });
      assert.ok(rmsd(found, places) < 1.2 * rmsd(best, places));
      assert.ok(found.report.nodes.located > 0.95 * count);
      assert.equal(found.report.noise.model, "relative");
      assertClose(found.report.noise.sigma, 0.05, 0.003);
    }
  });
}

Deno.test("every method recovers exact distances to rounding", async () => {
  for (const dim of [2, 3]) {
    const places = scatter(110, dim, 2), rows = measure(places, { range: dim === 2 ? 0.28 : 0.5 });
    for (const method of ["auto", "sfsdp", "fsdp", "esdp", "nsdp", "patches"]) {
      const solution = await solve(rows, { method, anchors: firstOf(places, 10) });
      assert.ok(rmsd(solution, places) < 1e-11, `${method} in ${dim}D`);
      assert.equal(solution.report.noise.model, "exact");
      assert.equal(solution.report.method, method === "auto" ? "patches" : method);
    }
  }
});

Deno.test("one to dim anchors hold their places, and the shape is right", async () => {
  for (const [dim, count] of [[2, 1], [2, 2], [3, 1], [3, 2], [3, 3]]) {
    for (const method of ["sfsdp", "patches"]) {
      const places = scatter(50, dim, 3), rows = measure(places, { range: 0.25 * dim });
      const solution = await solve(rows, { method, anchors: firstOf(places, count) });
      assert.deepEqual(placeOf(solution, "n0"), places.n0);
      for (const id of solution.ids) {
        assertClose(
          gap(placeOf(solution, id), placeOf(solution, "n9")),
          gap(places[id], places.n9),
          1e-9,
        );
      }
      assert.equal(solution.report.nodes.located, 0);
    }
  }
});

Deno.test("refinement unfolds a start with one side mirrored", async () => {
  const places = scatter(300, 2, 4), rows = measure(places, { range: 0.17 });
  const folded = Object.fromEntries(
    Object.entries(places).map(([id, [x, y]]) => [id, [Math.min(x, 1.4 - x), y]]),
  );
  const solution = await solve(rows, { initial: pointsOf(folded) });
  assert.ok(rmsd(solution, places) < 1e-10 && solution.report.nodes.located > 295);
});

Deno.test("blocked ranges are found unaided, and clean data are left to least squares", async () => {
  for (const [count, range, share] of [[30, 0.6, 0.08], [400, 0.16, 0.15], [400, 0.2, 0.3]]) {
    const places = scatter(count, 2, 5);
    const anchors = firstOf(places, count / 5);
    const random = new Random(5);
    const clean = measure(places, { range, sigma: 0.002 });
    const blocked = clean.map(() => random.uniform() < share);
    const rows = clean.map((
      [p, q, d],
      k,
    ) => [p, q, d + blocked[k] * range * (0.3 + 0.7 * random.uniform())]);
    const found = await solve(rows, { anchors });
    const best = await solve(clean.filter((_, k) => !blocked[k]), { anchors });
    assert.deepEqual([best.report.loss, best.report.outliers, found.report.loss], [
      "squared",
      0,
      "robust",
    ]);
    assert.ok(rmsd(found, places) < 1.15 * rmsd(best, places), `${share} blocked`);
    assert.ok(
      blocked.filter((wrong, k) => wrong !== Boolean(found.residuals.outlier[k])).length <=
        0.01 * rows.length,
    );
  }
});

Deno.test("one spike of a thousand times the range moves nothing", async () => {
  const places = scatter(150, 2, 6);
  const rows = measure(places, { range: 0.25, sigma: 0.002 });
  const anchors = firstOf(places, 8);
  const spiked = await solve(rows.with(500, [...rows[500].slice(0, 2), 250]), { anchors });
  assertClose(
    spiked.coordinates,
    (await solve(rows.toSpliced(500, 1), { anchors })).coordinates,
    5e-4,
  );
  assert.equal(spiked.residuals.outlier[500], 1);
});

Deno.test("one wild reading does not drag a repeated pair", async () => {
  const places = scatter(8, 2, 7);
  const rows = measure(places);
  const [p, q, d] = rows.at(-1);
  const options = { anchors: firstOf(places, 3), loss: "squared" };
  for (const repeats of [[[q, p, 40]], [[q, p, d], [p, q, 40]], [[q, p, 1e-3]]]) {
    assert.ok(rmsd(await solve([...repeats, ...rows], options), places) < 1e-10);
  }
});

Deno.test("thousands of tags around a few anchors need only a handful of patches", async () => {
  const places = scatter(2500, 2, 8);
  const rows = measure(places, { sigma: 0.002, wanted: (p, q) => q.length === 2 && p.length > 2 });
  const solution = await solve(rows, { anchors: firstOf(places, 10), method: "patches" });
  assert.ok(rmsd(solution, places) < 0.002 && solution.report.nodes.located === 2490);
  assert.ok(solution.report.sdp.blocks < 30);
});

Deno.test("one wild range among tens of thousands does not make outliers of sound ones", async () => {
  const { ranges, anchors } = generate({ sensors: 2000, range: 0.08, sigma: 0.1 });
  const longest = ranges.distance.indexOf(ranges.distance.reduce((a, b) => Math.max(a, b)));
  ranges.distance[longest] *= 3;
  const { report, residuals } = await localize(ranges, { anchors });
  assert.equal(residuals.outlier[longest], 1);
  assert(report.outliers <= 2, `${report.outliers} outliers`);
});
