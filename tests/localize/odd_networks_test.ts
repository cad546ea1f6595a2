import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { Random } from "../../src/network/random.ts";
import { METHODS, OBJECTIVES } from "../../src/options.ts";
import { measure, pointsOf, scatter, solve } from "./networks.ts";

/** Sparse, flat, coincident, contradictory or partly known, under any options. */
function oddCall(seed) {
  const random = new Random(seed);
  const pick = (choices) => choices[random.below(choices.length)];
  const dim = pick([2, 3]);
  const squash = pick([
    (x) => x,
    (x) => x,
    (x, axis) => axis ? 0 : x,
    (x) => Math.round(2 * x),
    (x, axis) => axis === dim - 1 ? 1 : x,
  ]);
  const places = Object.fromEntries(
    Object.entries(scatter(pick([2, 3, 4, 6, 12, 30]), dim, seed)).map((
      [id, point],
    ) => [id, point.map(squash)]),
  );
  const chance = pick([0.15, 0.4, 1]);
  const extra = pick([
    () => [],
    () => [],
    () => [{ sigma: 10 ** (-4 * random.uniform()) }],
    (d) => [{ lower: pick([0, 0.9 * d, d]), upper: pick([d, 1.1 * d, Infinity]) }],
  ]);
  const rows = measure(places, {
    seed,
    sigma: pick([0, 0.01, 0.3]),
    wanted: (p) => p === "n1" || random.uniform() < chance,
  })
    .map(([p, q, d]) => [p, q, random.uniform() < 0.03 ? pick([0, 1e4]) : d, ...extra(d)]);
  const known = Object.entries(places).slice(0, pick([0, 0, 1, 2, 3, 5]))
    .map((
      [id, point],
    ) => [id, point.map((x, axis) => axis > 0 && random.uniform() < 0.1 ? null : x)]);
  const anchors = known.length > 0 ? pointsOf(Object.fromEntries(known)) : undefined;
  const unusual = pick([
    {},
    {},
    { refine: false },
    { offset: "auto" },
    { loss: "robust" },
    { errors: "estimate" },
    { noise: "relative", sigma: 0.01 },
    { objective: pick(OBJECTIVES) },
    anchors && { side: "below" },
  ]);
  return [rows, { dim, anchors, method: pick(["auto", ...METHODS]), ...unusual }];
}

Deno.test("any odd little network gets finite positions, or is refused as input", async () => {
  let answered = 0;
  for (let seed = 0; seed < 250; seed++) {
    const solution = await solve(...oddCall(seed)).catch((error) => {
      assert.ok(error instanceof InputError, `seed ${seed}: ${error.stack}`);
    });
    solution?.status.forEach((status, k) => {
      const point = solution.coordinates.subarray(k * solution.dim, (k + 1) * solution.dim);
      assert.equal(point.every(Number.isFinite), status !== "unlocated", `seed ${seed}`);
      assert.ok(Number.isNaN(solution.error[k]) || status === "located", `seed ${seed}`);
    });
    if (solution) answered++;
  }
  assert.ok(answered > 225);
});
