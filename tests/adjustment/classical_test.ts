import assert from "node:assert/strict";
import { generate, localize } from "../../mod.ts";
import { chiSquareQuantile } from "../../src/linalg/chi_square.ts";
import { Random } from "../../src/network/random.ts";
import { needs, python } from "../formats/support.ts";
import { arrivals, RING, SPEED } from "../kinds/scenes.ts";
import { gap, placeOf, tagsInRoom, toAnchors, WALLS } from "../localize/networks.ts";
import { adjust, survey } from "./dense.ts";
import { sectionOf, tableOf } from "./pages.ts";

const close = (found, expected, within, what = "") =>
  assert.ok(Math.abs(found - expected) <= within, `${what}: ${found} is not ${expected}`);
const SIDES = [["p8", "p6"], ["p7", "p5"], ["p8", "p7"], ["p0", "p6"]];
const ASKED = { adjustment: true, derive: SIDES, loss: "squared" };

/** The direction in which a point's variance is largest, by trying them all. */
function axesOf(variance) {
  const all = Array.from({ length: 18_000 }, (_, k) => {
    const x = Math.sin(k * Math.PI / 18_000), y = Math.cos(k * Math.PI / 18_000);
    return Math.sqrt(x * x * variance(0, 0) + 2 * x * y * variance(0, 1) + y * y * variance(1, 1));
  });
  const major = Math.max(...all);
  return { major, minor: Math.min(...all), bearing: all.indexOf(major) / 100 };
}

for (const [dim, fixed] of [[2, 3], [2, 0], [3, 4], [3, 0]]) {
  Deno.test(`in ${dim}D with ${fixed} anchors, the adjustment is the dense one`, async () => {
    const { rows, anchors } = survey(dim, fixed, 3);
    const solution = await localize(rows, { ...ASKED, dim, anchors }),
      dense = adjust(solution, rows);
    const { readings, adjustment, report: { derived, errorFactor, nodes } } = solution;
    assert.deepEqual([nodes.located, adjustment.freedom], [9 - fixed, dense.freedom]);
    close(adjustment.sigma, dense.sigma, 1e-6);
    rows.forEach(({ sigma }, k) => {
      const [residual, redundancy] = [dense.residuals[k], dense.redundancy[k]];
      close(readings.redundancy[k], redundancy, 1e-6, "redundancy");
      close(readings.residual[k], residual, 1e-9, "residual");
      close(
        readings.standardized[k],
        residual / (dense.sigma * sigma * Math.sqrt(redundancy)),
        1e-4,
      );
    });
    SIDES.forEach(([from, to], k) => {
      const classical = dense.sigma * dense.ofSide(from, to);
      close(derived[k].distance, gap(placeOf(solution, from), placeOf(solution, to)), 1e-12);
      close(adjustment.derivedErrors[k], classical, 1e-7, "classical side");
      close(derived[k].error, errorFactor * classical, 1e-7, "side");
    });

    const points = tableOf(solution, "Points"), ellipses = tableOf(solution, "Error ellipses");
    assert.equal(ellipses.length, 9 - fixed);
    for (const row of ellipses) {
      const variance = (i, j) => dense.sigma ** 2 * dense.ofPoint(row.Point, i, j);
      const { major, minor, bearing } = axesOf(variance),
        own = points.find(({ Point }) => Point === row.Point);
      const across = (...axes) => Math.sqrt(axes.reduce((sum, i) => sum + variance(i, i), 0));
      const expected = {
        "Major": errorFactor * major,
        "Minor": errorFactor * minor,
        "Classical major": major,
        "Classical minor": minor,
        "sd y": errorFactor * across(1),
        "Classical error": across(...[0, 1, 2].slice(0, dim)),
        ...dim === 3 &&
          {
            "Horizontal error": errorFactor * across(0, 1),
            "Vertical error": errorFactor * across(2),
          },
      };
      for (const [name, value] of Object.entries(expected)) {
        close(row[name] ?? own[name], value, 1e-5, name);
      }
      close(Math.sin((row.Bearing - bearing) * Math.PI / 180), 0, 2e-3, "bearing");
    }
    assert.deepEqual(adjustment.widenings.map(({ cause }) => cause), ["student"]);
  });
}

Deno.test("an estimated offset takes its share of the redundancy, and widens the sides", async () => {
  const { rows: plain, anchors } = survey(2, 4),
    rows = plain.map((row) => ({ ...row, distance: row.distance + 0.3 }));
  const solution = await localize(rows, { ...ASKED, anchors, offset: "auto" });
  const dense = adjust(solution, rows, solution.report);
  assert.equal(solution.adjustment.freedom, dense.freedom);
  rows.forEach((_, k) => {
    close(solution.readings.redundancy[k], dense.redundancy[k], 1e-5);
    close(solution.readings.residual[k], dense.residuals[k], 1e-8);
  });
  SIDES.forEach((side, k) =>
    close(solution.adjustment.derivedErrors[k], dense.sigma * dense.ofSide(...side), 1e-6)
  );
});

Deno.test("classical errors take repeats as independent, and leave out what is rejected", async () => {
  const [first, again] = [1, 2].map((seed) => {
    const random = new Random(seed), { rows, places } = survey(2, 4);
    return rows.map(({ from, to }) => ({
      from,
      to,
      distance: gap(places[from], places[to]) + 0.01 * random.normal(),
    }));
  });
  const rows = [...first, ...again.filter((_, k) => k % 3 > 0)], { anchors } = survey(2, 4);
  const wild = rows.with(12, { ...rows[12], distance: rows[12].distance + 2 });
  const solution = await localize(wild, { anchors, adjustment: true, noise: "absolute" });
  assert.deepEqual(solution.readings.fate, rows.map((_, k) => k === 12 ? "outlier" : "used"));
  const dense = adjust(solution, rows.toSpliced(12, 1)), { adjustment, ids } = solution;
  assert.equal(adjustment.freedom, dense.freedom);
  // The dense one is at our positions, which are not quite those of equal weights.
  close(adjustment.sigma / dense.sigma, 0.98, 0.02);
  for (const id of ["p5", "p8"]) {
    close(
      adjustment.covariance[4 * ids.indexOf(id)] / adjustment.sigma ** 2 / dense.ofPoint(id, 0, 0),
      1,
      0.01,
    );
  }
  close(
    solution.readings.redundancy.reduce((sum, own) => sum + (own || 0), 0),
    dense.freedom,
    0.02,
  );
  assert.match(
    sectionOf(solution, "Our errors and the classical ones"),
    /Repeated readings of a pair share/,
  );
});

Deno.test("what widens a single node's error widens its sides, and is named", async () => {
  const random = new Random(4), tags = tagsInRoom(40, random), { A, B, C } = WALLS;
  const read = (length) => length + (random.uniform() < 0.08 ? 1 + random.uniform() : 0);
  const rows = [
    ...toAnchors(tags, WALLS, 0.05, random, read),
    ...toAnchors({ few: [8, 6] }, { A, B, C }, 0.02, random),
  ];
  const solution = await localize(rows, {
    anchors: WALLS,
    adjustment: true,
    derive: [["few", "E"]],
  });
  const node = solution.ids.indexOf("few"), [xx, xy, , yy] = solution.covariance.subarray(4 * node);
  const [{ distance, error }] = solution.report.derived;
  const [x, y] = placeOf(solution, "few").map((value, axis) => (value - WALLS.E[axis]) / distance);
  close(error, Math.sqrt(x * x * xx + 2 * x * y * xy + y * y * yy), 1e-9);
  const blocked = solution.adjustment.widenings.find(({ cause }) => cause === "blocked");
  assert.deepEqual(blocked.nodes, [node]);
  assert.match(
    sectionOf(solution, "Our errors and the classical ones"),
    /blocked one.* error of few by/,
  );
});

Deno.test("a side to an anchor has the error of its free end, near flat anchors and for events too", async () => {
  const random = new Random(2), line = { A: [0, 0], B: [10, 0], C: [20, 0], D: [30, 0] };
  const tags = { ...tagsInRoom(8, random), t0: [14, 0.3] };
  const heard = arrivals(tagsInRoom(30, random), RING, () => 0.05 * random.normal());
  const runs = [
    [toAnchors(tags, line, 0.05, random), { anchors: { ...line, far: [14, 40] }, side: "above" }],
    [heard, { anchors: { ...RING, far: [14, 40] }, speed: SPEED }],
    [heard, { anchors: { ...RING, far: [14, 40] }, speed: "auto" }],
  ];
  for (const [rows, options] of runs) {
    const solution = await localize(rows, { ...options, derive: [["t0", "far"]] });
    const [{ distance, error }] = solution.report.derived;
    const [xx, xy, , yy] = solution.covariance.subarray(4 * solution.ids.indexOf("t0"));
    const [x, y] = placeOf(solution, "t0").map((value, axis) =>
      (value - [14, 40][axis]) / distance
    );
    close(error / Math.sqrt(x * x * xx + 2 * x * y * xy + y * y * yy), 1, 1e-3);
  }
});

Deno.test("a side has no error unless both ends are sure, and no length unless both are placed", async () => {
  const { rows, anchors } = survey(2, 4);
  const more = [["loose", "p0", 15], ["loose", "p1", 14], ["x", "y", 1]]
    .map(([from, to, distance]) => ({ from, to, distance, sigma: 0.01 }));
  const derive = [["p0", "p1"], ["p0", "rough"], ["p5", "loose"], ["p5", "x"]];
  const rough = { x: 1, y: 2, sigma: 0.25 };
  const { report } = await localize([...rows, ...more], { anchors: { ...anchors, rough }, derive });
  assert.deepEqual(report.derived.map(({ error }) => error), [0, 0.25, null, null]);
  assert.deepEqual(report.derived.map(({ distance }) => distance > 0), [true, true, true, false]);
  await assert.rejects(
    localize(rows, { derive: [["p1", "nobody"]] }),
    /names nobody, which is no id/,
  );
  await assert.rejects(localize(rows, { derive: [["p1", "p1"]] }), /at both ends/);
  await assert.rejects(localize(rows, { derive: ["p1", "p2"] }), /list of pairs/);
});

Deno.test("where errors are estimated, sides are still computed, and redundancy is close and says so", async () => {
  const { ranges, anchors } = generate({
    sensors: 600,
    sigma: 0.01,
    noise: "absolute",
    range: 0.14,
  });
  const rows = [...ranges.from].map((
    from,
    k,
  ) => [ranges.ids[from], ranges.ids[ranges.to[k]], ranges.distance[k]]);
  rows.push(["tail", "s1", 0.1]);
  const [exact, rough] = await Promise.all(
    ["exact", "estimate"].map((errors) =>
      localize(rows, { anchors, errors, readings: true, derive: [["s1", "s2"], ["s3", "s400"]] })
    ),
  );
  exact.report.derived.forEach(({ error }, k) =>
    close(rough.report.derived[k].error / error, 1, 0.01)
  );
  const misses = exact.readings.redundancy.map((own, k) =>
    Math.abs(own - rough.readings.redundancy[k])
  ).sort();
  assert.ok(misses[Math.floor(0.99 * misses.length)] < 0.05);
  assert.deepEqual([rough.readings.redundancy.at(-1), rough.readings.standardized.at(-1)], [
    0,
    NaN,
  ]);
  assert.deepEqual(
    [exact, rough].map(({ report }) => /are estimates/.test(report.warnings.join())),
    [false, true],
  );
});

Deno.test("the variance is tested against a stated sigma, and only then", async () => {
  const { rows, anchors } = survey(2, 4), bare = rows.map(({ sigma: _, ...row }) => row);
  const said = async (rows, sigma) => {
    const solution = await localize(rows, {
      anchors,
      adjustment: true,
      noise: "absolute",
      loss: "squared",
      sigma,
    });
    return { ...solution.adjustment, text: sectionOf(solution, "Test of the variance"), solution };
  };
  const fair = await said(rows, 1), dense = adjust(fair.solution, rows);
  close(fair.test.ratio, dense.sigma, 1e-6);
  close(fair.covariance[4 * fair.solution.ids.indexOf("p6")], dense.ofPoint("p6", 0, 0), 1e-10);
  assert.match(fair.text, /Passed.*rest on the stated noise/);
  assert.deepEqual(fair.widenings, []);
  const bold = await said(rows, 0.1);
  close(bold.test.ratio, 10 * dense.sigma, 1e-5);
  assert.match(bold.text, /Failed: the readings are worse.*rest on the residuals/);
  assert.match((await said(rows, 5)).text, /Failed: the readings agree better/);
  const unstated = await said(bare);
  assert.equal(unstated.test, undefined);
  assert.match(unstated.text, /no noise was stated/);
});

Deno.test("the quantiles of χ² are SciPy's", needs("scipy"), () => {
  const cases = [0.5, 1, 2, 3.7, 14, 200, 1e6].flatMap((
    freedom,
  ) => [[0.025, freedom], [0.975, freedom]]);
  const code = `from scipy.stats import chi2\nprint(json.dumps([chi2.ppf(*c) for c in ${
    JSON.stringify(cases)
  }]))`;
  python(".", code).forEach((value, k) =>
    close(chiSquareQuantile(...cases[k]) / value, 1, 1e-4, cases[k])
  );
});
