import assert from "node:assert/strict";
import { assertClose } from "../linalg/matrices.ts";
import {
  firstOf,
  gap,
  measure,
  placeOf,
  pointsOf,
  scatter,
  solve,
  statusOf,
  warnings,
  withStatus,
} from "./networks.ts";

const CONTROL = { A: [0, 0], B: [20, 0], C: [21, 15], D: [-1, 14] }, anchors = pointsOf(CONTROL);
const SITE = { ...CONTROL, p: [5, 4], q: [14, 5], r: [15, 11], s: [6, 10] };
const ONE_TAG = { ...CONTROL, p: SITE.p };

/** Every pair but those of two control points, to 1 cm. The second row is from p to B. */
const taped = (seed, site = SITE) =>
  measure(site, { sigma: 0.01, seed, wanted: (id) => !(id in CONTROL) });
const misread = ([p, q, length], excess) => [p, q, length + excess];
const quoted = (row) => Number(row[2].toPrecision(6));

function assertSamePlaces(solution, expected, tolerance) {
  for (const id of expected.ids) {
    assertClose(placeOf(solution, id), placeOf(expected, id), tolerance, id);
  }
}

Deno.test("a tape that was misread and taken again is left out, and named", async () => {
  for (const options of [{ anchors }, { anchors, sigma: 0.01, noise: "absolute" }]) {
    for (const [seed, excess] of [0.15, -0.15, 1, -1, 9, -9].entries()) {
      const rows = taped(seed), wrong = misread(rows[1], excess);
      const solution = await solve([...rows.with(1, wrong), rows[1]], options);
      assertSamePlaces(solution, await solve(rows, options), 1e-6);
      assert.deepEqual(withStatus(solution, "located"), ["p", "q", "r", "s"]);
      assert.deepEqual(solution.report.warnings, [
        `the readings between B and p disagree: ${quoted(rows[1])} is used, and ` +
        `${quoted(wrong)} is left out; correct or delete it`,
      ]);
    }
  }
});

Deno.test("the network outvotes two wrong readings that agree", async () => {
  const rows = taped(1), wrong = [misread(rows[1], 1), misread(rows[1], 1.004)];
  const solution = await solve([...wrong, ...rows], { anchors });
  assertSamePlaces(solution, await solve(rows, { anchors }), 1e-6);
  assert.match(warnings(solution), /B and p disagree.*\(2 ranges\) is left out/);
});

Deno.test("a large mesh chooses among readings too", async () => {
  const truth = scatter(500, 2, 1), rows = measure(truth, { range: 0.13, sigma: 0.0005 });
  const options = { anchors: firstOf(truth, 20) };
  const wrong = [500, 1500, 2500].map((k) => misread(rows[k], -0.08 * rows[k][2]));
  const solution = await solve([...rows, ...wrong], options);
  assertSamePlaces(solution, await solve(rows, options), 5e-5);
  assert.equal(warnings(solution).match(/disagree/g)?.length, 3);
});

Deno.test("many pairs that disagree share one warning", async () => {
  const rows = taped(1), wrong = [0, 3, 6, 9, 12, 15].map((k) => misread(rows[k], 3));
  const solution = await solve([...rows, ...wrong], { anchors });
  assertSamePlaces(solution, await solve(rows, { anchors }), 1e-6);
  assert.equal(solution.report.warnings.length, 1);
  assert.match(warnings(solution), /the readings of 6 pairs disagree/);
});

Deno.test("a wild reading in a series is named", async () => {
  const rows = Array.from({ length: 10 }, (_, seed) => taped(seed)).flat();
  const wrong = misread(rows[1], 9), solution = await solve([...rows, wrong], { anchors });
  assertSamePlaces(solution, await solve(rows, { anchors }), 1e-3);
  assert.match(warnings(solution), new RegExp(`B and p disagree.*${quoted(wrong)} is left out`));
});

Deno.test("readings between which nothing decides doubt their node, and no other", async () => {
  // The ranges from t to A and B suit it on either side of their line, and each reading suits one.
  const [t, mirrored] = [[9, 3], [9, -3]], to = (id, from = t) => ["t", id, gap(from, SITE[id])];
  const rows = [...taped(1), to("A"), to("B"), to("C")];
  assert.equal(statusOf(await solve(rows, { anchors }), "t"), "located");
  const solution = await solve([...rows, to("C", mirrored)], { anchors });
  assert.deepEqual(withStatus(solution, "ambiguous"), ["t"]);
  assert.match(warnings(solution), /C and t disagree, and nothing else shows which is right/);
});

Deno.test("two redundant ranges are mostly enough to show a gap of thirty sigmas", async () => {
  let named = 0;
  for (let seed = 0; seed < 40; seed++) {
    const rows = taped(seed, ONE_TAG);
    const solution = await solve([misread(rows[1], 0.3), ...rows], { anchors });
    named += Number(/disagree/.test(warnings(solution)));
  }
  assert.ok(named >= 33, `${named} of 40`);
});

Deno.test("sound repeats are averaged, and hardly ever said to disagree", async () => {
  let alarms = 0;
  for (let seed = 0; seed < 150; seed++) {
    const site = seed % 2 ? SITE : ONE_TAG,
      [first, second] = [taped(seed, site), taped(-seed - 1, site)];
    const solution = await solve([...first, ...second], { anchors });
    if (/disagree/.test(warnings(solution))) alarms++;
    else assertClose(solution.residuals.distance[1], (first[1][2] + second[1][2]) / 2, 1e-9);
  }

  assert.ok(alarms <= 2, `${alarms} false alarms`);
});
