import assert from "node:assert/strict";
import { inFrameOf, separations } from "../../src/fit/anchoring.ts";
import { absenceIn } from "../../src/model/absence.ts";
import { Random } from "../../src/network/random.ts";
import { prepare } from "../../src/prepare/prepare.ts";
import { Run } from "../../src/run.ts";
import { Driver } from "../../src/search/driver.ts";
import { reseatPieces } from "../../src/search/moves/creases.ts";
import { liftRegions, liftWhole } from "../../src/search/moves/lift.ts";
import { flipGroups } from "../../src/search/moves/mirrors.ts";
import { MOVES } from "../../src/search/moves/mod.ts";
import { replaceNodes } from "../../src/search/moves/nodes.ts";
import { settle } from "../../src/search/settle.ts";
import { buildUp } from "../../src/start/build_up.ts";
import { chain } from "../localize/chain.ts";
import {
  firstOf,
  gap,
  measure,
  placeOf,
  pointsOf,
  rangesOf,
  scatter,
  solve,
} from "../localize/networks.ts";

const mapped = (places, change) =>
  Object.fromEntries(Object.entries(places).map(([id, point]) => [id, change(point, id)]));

async function problemOf({ truth, rows, anchors, loss }) {
  const run = new Run({ anchors, loss, dim: Object.values(truth)[0].length });
  const { framed: { ids, origin, unit }, model } = await prepare(rangesOf(rows), run);
  const layoutOf = (places) =>
    Float64Array.from(
      ids.flatMap((id) => [...origin].map((o, k) => ((places[id][k] ?? 0) - o) / unit)),
    );
  /** How far the worst node is from the truth, in median ranges. */
  const missOf = (points) => {
    const real = layoutOf(truth);
    const miss = Math.max(...separations(inFrameOf(real, points, model.network), real));
    assert.ok(Number.isFinite(miss));
    return miss;
  };
  return { run, model, layoutOf, missOf };
}

/** Both stages of the search from the `wrong` layout, with the `wanted` moves only. */
async function missAfter(setting, wanted) {
  const { run, model, layoutOf, missOf } = await problemOf(setting);
  const { fit } = settle(model, layoutOf(setting.wrong), MOVES.unfolding.filter(wanted), run);
  const driver = new Driver(fit);
  while (driver.round < 5) if (driver.play(MOVES.exploring.filter(wanted)) === 0) break;
  return missOf(fit.points);
}

/** A jittered grid of unit cells. */
function strip(length, width, seed) {
  const random = new Random(seed), jitter = () => 0.6 * (random.uniform() - 0.5);
  return Object.fromEntries(
    Array.from(
      { length: length * width },
      (_, k) => [`n${k}`, [Math.floor(k / width) + jitter(), k % width + jitter()]],
    ),
  );
}

const foldedAt = (crease) => ([x, y]) => [Math.min(x, 2 * crease - x), y];

const CASES = {
  replaceNodes(seed) {
    const truth = { A: [0, 0], B: [10, 1], C: [20, 0], D: [14, -1], tag: [8, 6] };
    const rows = measure(truth, { sigma: 0.01, seed, wanted: (p) => p === "tag" });
    const wrong = { ...truth, tag: [8, -6] };
    return { truth, rows, anchors: firstOf(truth, 4), loss: "squared", wrong };
  },
  reseatPieces(seed) {
    const truth = strip(130, 5, seed), rows = measure(truth, { range: 2.2, sigma: 0.01, seed });
    return { truth, rows, wrong: mapped(truth, foldedAt(80)) };
  },
  liftWhole(seed) {
    const truth = scatter(14, 2, seed), rows = measure(truth, { range: 0.6, sigma: 0.002, seed });
    return { truth, rows, wrong: scatter(14, 2, seed + 100) };
  },
  flipGroups(seed) {
    const hinge = { p: [0, -2], q: [2, -2.02], r: [4, -2] }, body = strip(110, 5, seed);
    const group = mapped(scatter(8, 2, seed, undefined, "g"), ([x, y]) => [4 * x, -4 - 2 * y]);
    const truth = { ...body, ...hinge, ...group };
    const rows = [
      ...measure({ ...body, ...hinge }, { range: 3.5, sigma: 0.002, seed }),
      ...measure({ ...hinge, ...group }, { sigma: 0.002, seed, wanted: (p) => p in group }),
    ];
    return { truth, rows, wrong: { ...truth, ...mapped(group, ([x, y]) => [x, -4 - y]) } };
  },
};

for (const move of [replaceNodes, reseatPieces, liftWhole, flipGroups]) {
  Deno.test(`${move.name} mends what no other move does`, async () => {
    const setting = CASES[move.name](move === reseatPieces ? 9 : 1);
    assert.ok(await missAfter(setting, () => true) < 0.3);
    assert.ok(await missAfter(setting, (other) => other !== move) > 0.6);
  });
}

Deno.test("a group is flipped back even if it has torn a node of its hinge from the body", async () => {
  for (const seed of [4, 5, 10, 11]) {
    assert.ok(await missAfter(CASES.flipGroups(seed), () => true) < 0.3, `seed ${seed}`);
  }
});

Deno.test("known coordinates that a mirror image meets as well leave nodes ambiguous", async () => {
  const truth = scatter(20, 2, 1), rows = measure(truth, { range: 0.8, sigma: 0.001 });
  const eastings = mapped({ n1: truth.n1, n2: truth.n2, n3: truth.n3 }, ([x]) => [x, null]);
  const { report } = await solve(rows, { anchors: pointsOf({ n0: truth.n0, ...eastings }) });
  assert.equal(report.nodes.ambiguous, 19);
});

Deno.test("absent pairs charge a fold, unless near pairs often go unmeasured", async () => {
  const truth = scatter(150, 2, 1), rows = measure(truth, { range: 0.25 });
  const { model, layoutOf } = await problemOf({ truth, rows });
  const absence = absenceIn(model.network)!;
  assert.ok(
    absence.cost(layoutOf(mapped(truth, foldedAt(0.5)))) > absence.cost(layoutOf(truth)) + 100,
  );
  const random = new Random(1);
  const patchy = await problemOf({ truth, rows: rows.filter(() => random.uniform() < 0.6) });
  assert.equal(absenceIn(patchy.model.network), null);
});

Deno.test("buildUp solves an exact sparse 3D chain", async () => {
  const truth = chain(60, 1);
  const { model, run, missOf } = await problemOf({ truth, rows: measure(truth, { range: 2.1 }) });
  assert.ok(missOf(settle(model, buildUp(model.network), [], run).fit.points) < 1e-4);
});

Deno.test("a large buildUp is given up where noise has led it astray, and not for outliers", async () => {
  const truth = scatter(3500, 2, 1),
    built = async (rows) => buildUp((await problemOf({ truth, rows })).model.network);
  assert.ok(await built(measure(truth, { range: 0.028, relative: 0.01 })) === null);
  const rows = measure(truth, { range: 0.05, sigma: 1e-4 });
  assert.ok(await built(rows.map(([p, q, length], k) => [p, q, length * (k % 20 ? 1 : 1.5)])));
});

Deno.test("a long exact chain is built up at once", async () => {
  const rows = measure(chain(400, 1), { range: 2.5 }), solution = await solve(rows, { dim: 3 });
  assert.deepEqual(solution.report.attempts, ["build-up"]);
  for (const [p, q, length] of rows) {
    assert.ok(Math.abs(gap(placeOf(solution, p), placeOf(solution, q)) - length) < 1e-6);
  }
});

Deno.test("liftRegions opens a crumpled spot that descent leaves", async () => {
  const truth = strip(30, 340, 1), rows = measure(truth, { range: 2.2, sigma: 0.01, seed: 1 });
  const wrong = mapped(truth, ([x, y]) => [Math.hypot(x - 15, y - 15) < 3 ? 30 - x : x, y]);
  assert.ok(await missAfter({ truth, rows, wrong }, (move) => move === liftRegions) < 0.3);
  assert.ok(await missAfter({ truth, rows, wrong }, () => false) > 0.6);
});
