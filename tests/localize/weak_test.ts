/** Weak networks of one kind at a time: sparse, under a ceiling, or in a thin strip. */

import assert from "node:assert/strict";
import { align } from "../../src/linalg/procrustes.ts";
import { Random } from "../../src/network/random.ts";
import {
  assertNoConfidentMiss,
  box,
  firstOf,
  gap,
  measure,
  placeOf,
  pointsOf,
  scatter,
  solve,
  toAnchors,
  withStatus,
} from "./networks.ts";

const seeds = (count) => Array.from({ length: count }, (_, k) => k + 1);

function underCeiling(random, count, blocked, tagCount = 20) {
  const anchors = box(count, [20, 15, 1], random, "A"), tags = box(tagCount, [20, 15, 1.3], random);
  for (const id in anchors) anchors[id][2] += 2.3;
  const read = (length) => length + (random.uniform() < blocked ? 0.5 + 2.5 * random.uniform() : 0);
  return { anchors, tags, rows: toAnchors(tags, anchors, 0.05, random, read) };
}

Deno.test("a sparse network with proportional noise gets that law, and no outliers", async () => {
  const laws = [];
  for (const seed of seeds(5)) {
    const truth = scatter(150, 2, seed);
    const rows = measure(truth, { range: 0.15, relative: 0.03, seed });
    const { report } = await solve(rows, { anchors: firstOf(truth, 8) });
    laws.push(`${report.noise.model} ${report.loss}`);
  }
  assert.deepEqual(laws, Array(5).fill("relative squared"));
});

Deno.test("another choice of blocked ranges is weighed as a rival", async () => {
  // In each of these, one tag fits about as well with a blocked range taken for a sound one.
  for (const seed of [25, 57, 59]) {
    const { anchors, tags, rows } = underCeiling(new Random(seed), 8, 0.1);
    const solution = await solve(rows, { anchors: pointsOf(anchors) });
    assertNoConfidentMiss(solution, { ...anchors, ...tags });
  }
});

Deno.test("among many tags too, a blocked range that alone sets a height is looked for", async () => {
  let located = 0, misled = 0;
  for (const seed of seeds(15)) {
    const { anchors, tags, rows } = underCeiling(new Random(seed), 10, 0.1, 400);
    const solution = await solve(rows, { anchors: pointsOf(anchors) });
    for (const id of withStatus(solution, "located")) {
      located++;
      if (gap(placeOf(solution, id), tags[id]) > 6 * solution.error[solution.ids.indexOf(id)]) {
        misled++;
      }
    }
  }
  assert.ok(located > 5000 && misled < 0.002 * located, `${misled} of ${located}`);
});

Deno.test("a tag that could be on either side of the anchors is printed among the others", async () => {
  let above = 0;
  for (const seed of seeds(10)) {
    const { anchors, tags, rows } = underCeiling(new Random(seed), 6, 0);
    const solution = await solve(rows, { anchors: pointsOf(anchors) });
    above += Object.keys(tags).filter((id) => placeOf(solution, id)[2] > 3.3).length;
  }
  assert.ok(above <= 3, `${above} of 200 tags are above the ceiling`);
});

Deno.test("in a thin strip with no anchor, a body is located, with errors in its own frame", async () => {
  const ratios = [];
  let located = 0;
  for (const seed of seeds(12)) {
    const truth = box(120, [16, 1], new Random(seed));
    const solution = await solve(measure(truth, { range: 1, relative: 0.05, seed }), { dim: 2 });
    const body = withStatus(solution, "located");
    assert.ok(body.length === 0 || body.length > 2, `seed ${seed}: ${body} are no body`);
    located += body.length;
    const laid = body.length > 0 && align(solution, pointsOf(truth, body), false);
    for (const id of body) {
      ratios.push(gap(placeOf(laid, id), truth[id]) / solution.error[solution.ids.indexOf(id)]);
    }
  }
  assert.ok(located > 660, `${located} located`);
  // Where one bending mode sets all errors, the median is that of a half-normal: 0.67.
  const median = ratios.sort((a, b) => a - b)[ratios.length >> 1];
  assert.ok(median > 0.57 && median < 0.9, `actual over stated error: ${median}`);
});
