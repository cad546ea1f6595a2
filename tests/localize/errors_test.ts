import assert from "node:assert/strict";
import { assertClose, denseInverse } from "../linalg/matrices.ts";
import {
  firstOf,
  gap,
  measure,
  placeOf,
  pointsOf,
  scatter,
  solve,
  squaredMiss,
} from "./networks.ts";

Deno.test("95% ellipses hold the truth 92% to 98% of the time", async () => {
  for (
    const [dim, limit, noise] of [[2, 5.991, { sigma: 0.004 }], [2, 5.991, { relative: 0.02 }], [
      3,
      7.815,
      { sigma: 0.004 },
    ]]
  ) {
    let inside = 0, all = 0;
    for (let seed = 0; seed < 30; seed++) {
      const places = scatter(100, dim, seed);
      const rows = measure(places, { range: dim === 2 ? 0.25 : 0.45, seed, ...noise });
      const solution = await solve(rows, { anchors: firstOf(places, 15) });
      solution.ids.forEach((id, k) => {
        if (solution.status[k] !== "located") return;
        inside += squaredMiss(solution, id, places[id]) < limit;
        all++;
      });
    }
    assert.ok(all > 2400 && inside / all > 0.92 && inside / all < 0.98, `${inside} of ${all}`);
  }
});

/** JᵀWJ over every coordinate of a plane network, by the textbook. */
function normalMatrix(solution, rows) {
  const n = 2 * solution.ids.length, normal = new Float64Array(n * n);
  let squares = 0;
  for (const [p, q, distance, { sigma }] of rows) {
    const [a, b] = [p, q].map((id) => placeOf(solution, id));
    const length = gap(a, b);
    const row = new Float64Array(n);
    for (const axis of [0, 1]) {
      row[2 * solution.ids.indexOf(p) + axis] = (a[axis] - b[axis]) / length / sigma;
      row[2 * solution.ids.indexOf(q) + axis] = (b[axis] - a[axis]) / length / sigma;
    }
    normal.forEach((_, at) => normal[at] += row[at % n] * row[Math.floor(at / n)]);
    squares += ((distance - length) / sigma) ** 2;
  }
  return { normal, n, squares };
}

const places = scatter(10, 2, 1);
const weighted = measure(places, { sigma: 0.002 }).map((
  row,
  k,
) => [...row, { sigma: 0.002 + 0.0003 * (k % 4) }]);
const errorsFrom = (inverse, n, factor) =>
  Array.from(
    { length: n / 2 },
    (_, k) => Math.sqrt(factor * (inverse[2 * k * (n + 1)] + inverse[(2 * k + 1) * (n + 1)])),
  );

/** The square of Student's 95% radius in the plane over the Gaussian's. */
const widening = (spare) => spare * (0.05 ** (-2 / spare) - 1) / 5.9915;

Deno.test("the report gives the spare ranges, and Student's factor for them", async () => {
  const around = scatter(260, 2, 5);
  for (const spare of [2, 3, 8, 40, 199, 250]) {
    const anchors = firstOf(around, spare + 2);
    const wanted = (p, q) => p === "tag" && anchors.ids.includes(q);
    const rows = measure({ ...around, tag: [0.5, 0.5] }, { sigma: 0.002, wanted });
    const { report } = await solve(rows, { anchors });
    assert.equal(report.spareRanges, spare);
    assertClose(report.errorFactor / Math.sqrt(widening(spare)), 1, 2e-4, `${spare} spare`);
    assert.equal((await solve(rows, { anchors, sigma: 0.002 })).report.errorFactor, 1);
  }
});

Deno.test("errors are those of a dense adjustment, scaled by the variance and error factors unless sigmas are absolute", async () => {
  const anchors = firstOf(places, 3), solution = await solve(weighted, { anchors });
  const { normal, n, squares } = normalMatrix(solution, weighted);
  for (let k = 0; k < n; k++) if (solution.status[k >> 1] === "anchor") normal[k * (n + 1)] = 1e30;
  const inverse = denseInverse(normal, n);
  const known = ({ error, status }) => error.map((value, k) => status[k] === "anchor" ? 0 : value);
  const { spareRanges, errorFactor } = solution.report, spare = weighted.length - 14;
  assert.equal(spareRanges, spare);
  assertClose(errorFactor ** 2, widening(spare), 1e-4);
  assertClose(known(solution), errorsFrom(inverse, n, errorFactor ** 2 * squares / spare), 1e-9);
  assertClose(
    known(await solve(weighted, { anchors, noise: "absolute" })),
    errorsFrom(inverse, n, 1),
    1e-9,
  );
});

Deno.test("without anchors, errors come from the pseudo-inverse, in any frame", async () => {
  for (const frame of [undefined, ["n0", "n1", "n2"], ["n7", "n3", "n5"]]) {
    const solution = await solve(weighted, { frame });
    const { normal, n, squares } = normalMatrix(solution, weighted);
    // N⁺ = (N + GGᵀ)⁻¹ N (N + GGᵀ)⁻¹, where G spans the null space.
    const x = solution.coordinates;
    const modes = [
      x.map((_, k) => k % 2),
      x.map((_, k) => 1 - k % 2),
      x.map((_, k) => k % 2 ? x[k - 1] : -x[k + 1]),
    ];
    const lifted = denseInverse(
      normal.map((value, at) =>
        modes.reduce((sum, g) => sum + 1e5 * g[at % n] * g[Math.floor(at / n)], value)
      ),
      n,
    );
    const product = (a, b) =>
      a.map((_, at) =>
        x.reduce((sum, _, k) => sum + a[at % n + k * n] * b[k + Math.floor(at / n) * n], 0)
      );
    const { errorFactor } = solution.report, spare = weighted.length - 17;
    assertClose(errorFactor ** 2, widening(spare), 1e-4);
    assertClose(
      solution.error,
      errorsFrom(product(product(lifted, normal), lifted), n, errorFactor ** 2 * squares / spare),
      1e-9,
    );
  }
});

Deno.test("standardized residuals have unit variance, and unchecked ranges have none", async () => {
  const places = { ...scatter(120, 2, 2), lone: [2, 2] };
  const rows = [...measure(places, { range: 0.2, sigma: 0.002 }), ["lone", "n1", 2]];
  const { standardized } =
    (await solve(rows, { anchors: firstOf(places, 10), sigma: 0.002 })).residuals;
  const checked = standardized.filter(Number.isFinite);
  assert.ok(checked.length > 0.95 * rows.length, `${checked.length} of ${rows.length}`);
  assertClose(checked.reduce((sum, z) => sum + z * z, 0) / checked.length, 1, 0.12);
  assert.ok(Number.isNaN(standardized.at(-1)));
});

Deno.test("estimated errors are near the exact ones, and the report tells them apart", async () => {
  const places = scatter(1200, 2, 3), rows = measure(places, { range: 0.1, relative: 0.05 });
  for (const anchors of [firstOf(places, 40), undefined]) {
    const [exact, estimate] = [
      await solve(rows, { anchors, errors: "exact" }),
      await solve(rows, { anchors, errors: "estimate" }),
    ];
    const ratios = estimate.error.map((error, k) => error / exact.error[k]).filter(Number.isFinite)
      .sort();
    assert.ok(ratios.length > 1140, `${ratios.length} have both errors`);
    assert.ok(ratios[12] > 0.65 && ratios.at(-12) < 1.5, `${ratios[12]} to ${ratios.at(-12)}`);
    assert.deepEqual([exact.report.errors, estimate.report.errors], ["exact", "estimate"]);
  }
});

Deno.test("with no spare range, errors are empty unless the noise is stated", async () => {
  const rows = measure({ a: [0, 0], b: [3, 0], c: [0, 4] });
  assert.ok((await solve(rows)).error.every(Number.isNaN));
  assert.ok(
    (await solve(rows, { sigma: 0.01 })).error.every((error) => error > 0.003 && error < 0.02),
  );
});

Deno.test("a stated sigma that the residuals refute is not believed", async () => {
  const rows = measure(places, { sigma: 0.01 });
  const { report } = await solve(rows, {
    anchors: pointsOf(places, ["n0", "n1", "n2"]),
    sigma: 1e-4,
  });
  assert.equal(report.fit, "poor");
  assertClose(report.noise.sigma, 0.01, 0.004);
});
