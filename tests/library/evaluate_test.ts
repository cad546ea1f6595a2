import assert from "node:assert/strict";
import { evaluate, generate } from "../../mod.ts";

const near = (a, b) => assert(Math.abs(a - b) < 1e-12, `${a} is not ${b}`);
const SQUARE = { a: [1, 1], b: [-1, 1], c: [-1, -1], d: [1, -1] };

Deno.test("with anchors, sensors are scored by id as they lie", () => {
  const truth = { ...SQUARE, e: [0, 0], lost: [5, 5] };
  const positions = { e: [3, 4], ...SQUARE, d: [1, 0], lost: [null, null], extra: [9, 9] };
  const score = evaluate(positions, truth, { anchors: ["a", "b", "c"] });
  near(score.rmsd, Math.sqrt((25 + 1) / 2));
  assert.deepEqual([score.scored, score.missing, score.aligned, score.median], [2, 1, false, 3]);
  assert.deepEqual(score.worst, [{ id: "e", error: 5 }, { id: "d", error: 1 }]);
});

Deno.test("without anchors, a turn, a mirror and a shift cost nothing, and a scale only unscaled", () => {
  const moved = Object.entries(SQUARE)
    .map(([id, [x, y]]) => [id, [3 * (0.6 * x + 0.8 * y) + 7, 3 * (0.8 * x - 0.6 * y)]]);
  const score = evaluate(moved, SQUARE);
  near(score.rmsd, 2 * Math.SQRT2);
  near(score.scaled, 0);
  assert(evaluate(moved, SQUARE, { align: false }).rmsd > 7);
});

Deno.test("the ten worst nodes are listed, worst first", () => {
  const { truth } = generate({ sensors: 30, layout: "none" });
  const off = { ...truth, coordinates: truth.coordinates.map((x, k) => k % 2 ? x : x + k) };
  const expected = truth.ids.slice(-10).reverse();
  assert.deepEqual(evaluate(off, truth, { align: false }).worst.map(({ id }) => id), expected);
});

Deno.test("a truth that cannot score the positions is refused", () => {
  assert.throws(() => evaluate(SQUARE, { x: [0, 0] }), /ids are the same/);
  assert.throws(() => evaluate(SQUARE, { a: [0, 0, 0] }), /2D but the truth is 3D/);
});
