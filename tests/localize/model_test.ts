import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { assertClose } from "../linalg/matrices.ts";
import {
  assertNoConfidentMiss,
  firstOf,
  measure,
  placeOf,
  pointsOf,
  rmsd,
  scatter,
  solve,
  someOf,
  tagsInRoom,
  toAnchors,
  WALLS,
  warnings,
  withStatus,
} from "./networks.ts";

const FIVE = someOf(WALLS, 5), FOUR = someOf(WALLS, 4);

Deno.test("an offset of 15 m in a 20 m room is found, however few the tags", async () => {
  for (const count of [1, 3, 12]) {
    for (const seed of [1, 2, 3]) {
      const random = new Random(seed), tags = tagsInRoom(count, random);
      const rows = toAnchors(tags, WALLS, 0.3, random, (length) => length + 15);
      const solution = await solve(rows, { anchors: pointsOf(WALLS), offset: "auto" });
      const what = `${count} tags, seed ${seed}`;
      // Four standard errors of a mean of all the readings.
      assertClose(solution.report.offset, 15, 4 * 0.3 / Math.sqrt(rows.length), what);
      assert.equal(solution.report.nodes.located, count, what);
      assert.ok(rmsd(solution, tags) < 0.7, what);
    }
  }
});

Deno.test("an offset or a scale that the data cannot determine is named, and has no value", async () => {
  // With two ranges each, the tags can follow any offset and any scale.
  const random = new Random(1), two = someOf(WALLS, 2), anchors = pointsOf(two);
  const rows = toAnchors(tagsInRoom(4, random), two, 0.02, random);
  const [common, each, scaled] = [
    await solve(rows, { anchors, offset: "auto", sigma: 0.02 }),
    await solve(rows, { anchors, offset: "each", sigma: 0.02 }),
    await solve(rows, { anchors, scale: "auto", sigma: 0.02 }),
  ].map(({ report }) => report);
  assert.deepEqual([common.undetermined, common.offset, common.offsetError], [["offset"], 0, null]);
  assert.deepEqual(each.offsets, [..."AB"].map((id) => ({ id, value: null, error: null })));
  assert.deepEqual([scaled.undetermined, scaled.scale, scaled.scaleError], [["scale"], null, null]);
  for (const report of [common, each, scaled]) {
    assert.match(report.warnings.join("\n"), /cannot determine the (offset|scale)/);
    assert.equal(report.nodes.located, 0);
  }
});

Deno.test("one delay that cannot be determined leaves the others known", async () => {
  const random = new Random(1), rows = toAnchors(tagsInRoom(12, random), FIVE, 0.02, random);
  const { report } = await solve([...rows, ["lone", "F", 3]], {
    anchors: pointsOf(WALLS),
    offset: "each",
  });
  assert.deepEqual(report.undetermined, ["offset of F"]);
  assertClose(
    report.offsets.slice(0, 5).map(({ error }) => error ?? NaN),
    Array(5).fill(0.02),
    0.02,
  );
  assert.equal(report.nodes.located, 12);
});

Deno.test("one point and one coordinate of another are a datum in the plane", async () => {
  const places = { ...scatter(8, 2, 3), n0: [0.1, 0.2], n1: [0.9, 0.5] };
  const anchors = pointsOf({ n0: places.n0, n1: [null, 0.5] });
  const solution = await solve(measure(places, { sigma: 0.001 }), { anchors });
  assert.deepEqual([placeOf(solution, "n0"), placeOf(solution, "n1")[1]], [places.n0, 0.5]);
  assert.equal(solution.report.nodes.located, 7);
  assert.match(warnings(solution), /^[^\n]* only name a frame[^\n]*$/);
  // The datum leaves mirror images open, so only the shape is compared.
  const lengths = (found) => measure(found).map((row) => row[2]);
  const found = Object.fromEntries(Object.keys(places).map((id) => [id, placeOf(solution, id)]));
  assertClose(lengths(found), lengths(places), 0.004);
});

Deno.test("26% proportional noise gives located nodes with wide errors", async () => {
  for (const seed of [1, 2, 3]) {
    const random = new Random(seed), tags = tagsInRoom(20, random);
    const read = (length) => length * Math.exp(0.26 * random.normal());
    const solution = await solve(toAnchors(tags, WALLS, 0, random, read), {
      anchors: pointsOf(WALLS),
    });
    const { noise, nodes, fit } = solution.report, what = `seed ${seed}: ${warnings(solution)}`;
    assert.deepEqual([noise.model, fit], ["relative", "good"], what);
    assertClose(noise.sigma, 0.26, 0.07, what);
    assert.ok(nodes.located >= 14, what);
    const errors = withStatus(solution, "located").map((id) =>
      solution.error[solution.ids.indexOf(id)]
    );
    assertClose(
      Math.hypot(...errors) / Math.sqrt(errors.length) / rmsd(solution, tags),
      1,
      0.45,
      what,
    );
    assertNoConfidentMiss(solution, { ...tags, ...WALLS });
  }
});

const LAWS = { absolute: { sigma: 0.005 }, relative: { relative: 0.05 } };

function mesh(law, seed, options = {}) {
  const places = scatter(30, 2, seed);
  const rows = measure(places, { range: 0.6, seed, ...LAWS[law] });
  return solve(rows, { anchors: firstOf(places, 5), ...options });
}

Deno.test("clean data gets no outliers, and its own law", async () => {
  for (const [law, { sigma, relative }] of Object.entries(LAWS)) {
    for (let seed = 1; seed <= 5; seed++) {
      const { noise, loss, outliers } = (await mesh(law, seed)).report, what = `seed ${seed}`;
      assert.deepEqual([noise.model, loss, outliers], [law, "squared", 0], what);
      assertClose(noise.sigma / (sigma ?? relative), 1, 0.2, what);
    }
  }
});

Deno.test("a stated law is believed, even where the other fits better", async () => {
  for (const [law, stated] of [["absolute", "relative"], ["relative", "absolute"]]) {
    assert.equal((await mesh(law, 1, { noise: stated })).report.noise.model, stated);
  }
  const { noise } = (await mesh("relative", 1, { noise: "relative", sigma: 0.08 })).report;
  assert.deepEqual(noise, { model: "relative", sigma: 0.08 });
});

Deno.test("a blunder among five nodes in 3D is no good fit", async () => {
  const places = { a: [0, 0, 0], b: [4, 0, 0], c: [1, 4, 0], d: [1, 1, 4], e: [4, 3, 3] };
  const rows = measure(places, { sigma: 0.01 }), options = { dim: 3, sigma: 0.01 };
  const sound = (await solve(rows, options)).report;
  assert.deepEqual([sound.fit, sound.spareRanges], ["good", 1]);
  for (const [k, [p, q, length]] of rows.entries()) {
    const { report } = await solve(rows.with(k, [p, q, length + 1]), options);
    assert.equal(report.fit, "poor", `${p} to ${q}`);
    const wild = (await solve(rows.with(k, [p, q, 4 * length]), { dim: 3 })).report;
    assert.equal(wild.fit, "poor", `${p} to ${q}, with no sigma stated`);
  }
});

Deno.test("the relaxation's status is skipped where none ran", async () => {
  const places = scatter(300, 2, 1), rows = measure(places, { range: 0.2, sigma: 0.001 });
  const anchors = firstOf(places, 10);
  const { sdp } = (await solve(rows, { anchors, initial: pointsOf(places) })).report;
  assert.deepEqual([sdp.status, sdp.iterations, sdp.blocks], ["skipped", 0, 0]);
  const sketched = (await solve(rows, { anchors })).report;
  assert.deepEqual([sketched.method, sketched.sdp.blocks], ["patches", 0]);
  assert.equal(sketched.sdp.status, "skipped");
  const relaxed = (await mesh("absolute", 1, { method: "sfsdp" })).report.sdp;
  assert.ok(relaxed.status.endsWith("optimal") && relaxed.iterations > 0, relaxed.status);
});

Deno.test("no less noise is assumed than the rounding of the input", async () => {
  // Rounded to a decimetre, these four are all 12.5, and so meet exactly at the room's middle.
  const rows = toAnchors({ t: [10.03, 7.52] }, FOUR, 0, new Random(1))
    .map(([p, q, length]) => [p, q, Number(length.toFixed(1))]);
  const solution = await solve(rows, { anchors: pointsOf(FOUR) });
  assertClose(solution.residuals.fitted, solution.residuals.distance, 0.001);
  // Four ranges across each other place a tag about as well as one range is known.
  const error = solution.error[solution.ids.indexOf("t")];
  assertClose(error, 0.1 / Math.sqrt(12), 0.005);
  assertNoConfidentMiss(solution, { t: [10.03, 7.52], ...FOUR });
});
