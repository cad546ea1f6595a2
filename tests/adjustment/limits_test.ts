// Where the report holds back: too little to test, too little to mention, too much to list.
import assert from "node:assert/strict";
import { generate, localize, readRanges } from "../../mod.ts";
import { MOST_ROWS } from "../../src/adjustment/blocks.ts";
import { varianceUnder } from "../../src/fit/baselines.ts";
import { survey } from "./dense.ts";
import { sectionOf, tableOf } from "./pages.ts";

const CORNERS = { a: [0, 0], b: [3, 0], c: [0, 4] };
const toCorners = (...distances) => distances.map((distance, k) => ["t", "abc"[k], distance]);
const adviceOn = (solution) => sectionOf(solution, "What to measure next");

Deno.test("anchors so rough that they leave a tenth of a degree of freedom give no test", async () => {
  const under = async (sigma) => {
    const anchors = Object.fromEntries(
      Object.entries(CORNERS).map(([id, [x, y]]) => [id, { x, y, sigma }]),
    );
    const options = { anchors, adjustment: true, sigma: 0.01 };
    return (await localize(toCorners(5.013, 3.992, 3.004), options)).adjustment;
  };
  // The one spare range keeps its own share of the variance: 0.01² / (0.01² + 0.03²).
  const rough = await under(0.03);
  assert.deepEqual([rough.freedom.toFixed(4), rough.sigma, rough.test], [
    "0.1000",
    null,
    undefined,
  ]);
  assert.ok((await under(0.001)).test.ratio > 0);
});

Deno.test("a widening of under 1% is not mentioned, and one from nothing has no factor", async () => {
  const why = (solution) => sectionOf(solution, "Our errors and the classical ones");
  const { ranges, anchors } = generate({ sensors: 100, sigma: 0.002 });
  assert.match(why(await localize(ranges, { anchors, adjustment: true })), /no wider here/);
  const perfect = await localize(toCorners(5, 4, 3), { anchors: CORNERS, adjustment: true });
  assert.match(why(perfect), /rounding of the input.* every point greatly\./);
});

Deno.test("an end whose error shrinks keeps its correlation, and one that grows adds its own", () => {
  const baseline = { ends: [0, 1], direction: Float64Array.of(1, 0, 0) }, correlation = 0.9;
  const ofLength = (p, q) => p * p + q * q - 2 * correlation * p * q;
  const under = (p, q) => {
    const blocks = new Float64Array(12).with(0, p * p).with(6, q * q);
    return varianceUnder(baseline, { length: ofLength(2, 3), ends: [4, 9] }, blocks);
  };
  assert.ok(Math.abs(under(1, 3) - ofLength(1, 3)) < 1e-12);
  assert.ok(Math.abs(under(2, 5) - (ofLength(2, 3) + 25 - 9)) < 1e-12);
});

Deno.test("a repeated outlier is listed before any failures, and is to be measured once", async () => {
  const { rows, anchors } = survey(2, 4), { from, to, distance } = rows[9];
  const lines = [
    ...Array(MOST_ROWS).fill(`${rows[0].from},${rows[0].to},NaN`),
    ...rows.toSpliced(9, 1).map((row) => `${row.from},${row.to},${row.distance}`),
    `${from},${to},${distance + 1}`,
    `${to},${from},${distance + 1.002}`,
  ];
  const text = new TextEncoder().encode(["from,to,distance", ...lines].join("\n"));
  const { ranges } = await readRanges(text, { listing: true });
  const solution = await localize(ranges, { anchors, adjustment: true });
  assert.deepEqual(
    tableOf(solution, "Rejected and unused readings").slice(0, 3).map(({ Note }) => Note),
    ["rejected: outlier", "rejected: outlier", "failed"],
  );
  assert.equal(adviceOn(solution).match(/it is an outlier/g).length, 1);
});

Deno.test("advice names eight points of a kind, and no new range where the fit is at fault", async () => {
  const { rows, anchors } = survey(2, 4);
  const loose = Array.from({ length: 11 }, (_, k) => ({ ...rows[0], from: `s${k}` }));
  const solution = await localize([...rows, ...loose], { anchors, adjustment: true });
  assert.equal(adviceOn(solution).match(/Measure s\d+ to/g).length, 8);
  assert.match(adviceOn(solution), /Do likewise for 3 more ambiguous points/);
  for (const cause of ["misfit", "moving", "blended"]) {
    const reason = solution.reason.map((own) => own && cause);
    assert.doesNotMatch(adviceOn({ ...solution, reason }), /to hold it in place|ambiguous point/);
  }
});
