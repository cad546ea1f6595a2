/** Barely rigid networks that are too large to lift whole. */

import assert from "node:assert/strict";
import { localize } from "../../src/localize.ts";
import { absenceIn } from "../../src/model/absence.ts";
import { Random } from "../../src/network/random.ts";
import { prepare } from "../../src/prepare/prepare.ts";
import { Run } from "../../src/run.ts";
import { MOVES } from "../../src/search/moves/mod.ts";
import { liftNeighbourhoods } from "../../src/search/moves/neighbourhoods.ts";
import { flipOverPlanes } from "../../src/search/moves/planes.ts";
import { generate } from "../../src/study/generate.ts";
import {
  gap,
  measure,
  placeOf,
  pointsOf,
  solve,
  statusOf,
  warnings,
} from "../localize/networks.ts";
import { spying } from "../track/walks.ts";

/** Six neighbours a node, and an anchor for every ten. */
const barelyRigid = (sensors, seed) =>
  generate({ sensors, range: 1.38 / Math.sqrt(sensors), sigma: 0.02, seed });

/** The located nodes that are over ten errors off, with the `wanted` local moves only. */
async function misleading(seed, wanted = (_move) => true) {
  const { ranges, anchors, truth } = barelyRigid(800, seed), { local } = MOVES;
  MOVES.local = local.filter(wanted);
  try {
    const solution = await localize(ranges, { anchors }), { ids, status, error, report } = solution;
    const isOff = (id, k) => gap(placeOf(solution, id), placeOf(truth, id)) > 10 * error[k];
    return { report, wrong: ids.filter((id, k) => status[k] === "located" && isOff(id, k)) };
  } finally {
    MOVES.local = local;
  }
}

for (const [move, seed] of [[liftNeighbourhoods, 5], [flipOverPlanes, 11]]) {
  Deno.test(`${move.name} finds a place that no other move does`, async () => {
    assert.deepEqual((await misleading(seed)).wrong, []);
    assert.ok((await misleading(seed, (other) => other !== move)).wrong.length > 1);
  });
}

Deno.test("ranges that are hardly checked locate nothing, and one relaxation is enough", async () => {
  const { wrong, report } = await misleading(13);
  assert.deepEqual(wrong, []);
  assert.ok(report.nodes.located > 450);
  assert.deepEqual(report.attempts, ["sfsdp (min-degree 7)"]);
});

/** A jittered grid of unit cells, four wide. */
function strip(length, random) {
  const jitter = () => 0.6 * (random.uniform() - 0.5);
  return Object.fromEntries(
    Array.from(
      { length: 4 * length },
      (_, k) => [`n${k}`, [(k >> 2) + jitter(), k % 4 + jitter()]],
    ),
  );
}

Deno.test("a hardly checked range to a distant anchor still holds the whole map", async () => {
  // The strip bends so easily that it would meet nearly any range from the side of its far end.
  const truth = { ...strip(130, new Random(1)), far: [129, 6] };
  const rows = measure(truth, { range: 2.2, sigma: 0.01 });
  const { report } = await solve([...rows, ["far", "n519", gap(truth.far, truth.n519)]], {
    anchors: pointsOf(truth, ["n0", "n3", "far"]),
  });
  assert.equal(report.nodes.located, 518);
});

Deno.test("absent pairs accuse a misplaced node of a large network, if that is sparse", async () => {
  const { ranges, anchors, truth } = barelyRigid(4000, 1);
  const { framed: { ids, origin, unit }, model } = await prepare(ranges, new Run({ anchors }));
  const points = Float64Array.from(
    ids.flatMap((id) => [...placeOf(truth, id), 0].map((x, k) => (x - origin[k]) / unit)),
  );
  const absence = absenceIn(model.network)!, { start, items } = model.network.graph;
  const neighbours = (node) => [...items.subarray(start[node], start[node + 1])];
  const node = ids.findIndex((_, k) => model.network.free[k] && neighbours(k).length > 5);
  const stranger = neighbours(node).flatMap(neighbours)
    .find((other) => other !== node && !neighbours(node).includes(other));
  assert.equal(absence.costAt(points, node), 0);
  points.copyWithin(3 * node, 3 * stranger, 3 * stranger + 3);
  assert.ok(absence.costAt(points, node) >= absence.price);

  const dense = generate({ sensors: 4000, range: 0.04 });
  const prepared = await prepare(dense.ranges, new Run({ anchors: dense.anchors }));
  assert.equal(absenceIn(prepared.model.network), null);
});

Deno.test("a band of misfit across a strip doubts only as far as the next anchors", async () => {
  const random = new Random(1), truth = strip(120, random);
  const crosses = (p, q) => truth[p][0] < 60.5 !== truth[q][0] < 60.5;
  const rows = measure(truth, { range: 2.2, sigma: 0.01 })
    .map(([p, q, length]) => [p, q, length + (crosses(p, q) ? 0.3 * random.normal() : 0)]);
  const withAnchors = (wanted) =>
    solve(rows, { anchors: pointsOf(truth, Object.keys(truth).filter(wanted)), loss: "squared" });

  const held = await withAnchors((_, k) => k % 13 === 0);
  assert.match(warnings(held), /the fit is poor around/);
  for (const [id, [x]] of Object.entries(truth)) {
    const away = Math.abs(x - 60.5), status = statusOf(held, id);
    if (away < 5) assert.notEqual(status, "located", id);
    if (away > 20) assert.notEqual(status, "ambiguous", id);
  }
  const { report } = await withAnchors((_, k) => k < 40 && k % 13 === 0);
  assert.equal(report.nodes.located, 0);
});

/** The relaxations that diagnosis adds, if the ranges around so many nodes are stretched. */
async function addedRelaxations(hubs) {
  const { ranges, anchors } = barelyRigid(1200, 1), { from, to, distance } = ranges;
  const degree = (node) => from.filter((p, e) => p === node || to[e] === node).length;
  const random = new Random(1), busy = [...new Set(from)].filter((node) => degree(node) > 11);
  for (const hub of busy.slice(0, hubs)) {
    const near = new Set([hub]);
    from.forEach((p, e) => (p === hub || to[e] === hub) && near.size < 6 && near.add(p).add(to[e]));
    from.forEach((p, e) =>
      near.has(p) && near.has(to[e]) && (distance[e] *= 1 + 0.3 * Math.abs(random.normal()))
    );
  }
  const { calls, report } = await spying(
    Run.prototype,
    "enter",
    (_, stage) => stage,
    () => localize(ranges, { anchors, loss: "squared" }),
  );
  assert.match(report.warnings.join(), /fit is poor around/);
  return calls.filter((stage) => stage === "relax").length - report.attempts.length;
}

Deno.test("a misfit around a few nodes asks for no new relaxation, and one around many does", async () => {
  assert.equal(await addedRelaxations(1), 0);
  assert.ok(await addedRelaxations(8) > 0);
});
