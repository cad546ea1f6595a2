// The blocks that the readings alone show, before any path is smoothed.
import assert from "node:assert/strict";
import { problemOf } from "../../src/prepare/prepare.ts";
import { Run } from "../../src/run.ts";
import { layOut } from "../../src/track/layout.ts";
import { threadedFit } from "../../src/track/smooth.ts";
import { spellsAtSteps } from "../../src/track/spells/steps.ts";
import { startOf } from "../../src/track/survey.ts";
import { atHeight, ceiling, logOf, pointsOf, simulate, stroll, WALLS } from "./walks.ts";

/** Each as its station, its number of readings and its excess to a tenth. */
function spellsIn(scene, more) {
  const { rows, stations } = simulate(scene), log = logOf(rows);
  const options = { anchors: pointsOf(stations), ...more };
  const problem = problemOf(layOut(log, options), log, new Run(options)),
    { ids, unit } = problem.framed;
  const fit = threadedFit(problem.model, startOf(problem, null));
  return spellsAtSteps(fit).map(({ edges, excess }) => [
    ids[fit.network.to[edges[0]]],
    edges.length,
    Math.round(10 * unit * excess) / 10,
  ]);
}

const shifted = (victim, from, until, excess) => ({ range, id, t }) =>
  range + excess * (id === victim && t >= from && t < until);

Deno.test("a block is found from its first reading to its last, also at an end of the log", () => {
  assert.deepEqual(spellsIn({ sigma: 0.01, read: shifted("B", 5, 12, 1) }), [["B", 70, 1]]);
  assert.deepEqual(spellsIn({ sigma: 0.01, read: shifted("C", 0, 9, 2) }), [["C", 90, 2]]);
});

Deno.test("spikes, a tag that jumps and a sudden turn are no blocks", () => {
  const spikes = ({ range, random }) => range + 2 * (random.uniform() < 0.005);
  assert.deepEqual(spellsIn({ read: spikes }), []);
  const jump = (t) => t < 15 ? stroll(t) : stroll(t + 3);
  const { D: _, ...stations } = ceiling();
  const jumping = { stations, sigma: 0.01, tags: { T: (t) => [...jump(t), 0] } };
  assert.deepEqual(spellsIn(jumping, { side: "below" }), []);
  const turning = { T: (t) => [6, 2 + Math.abs(t % 6 - 3), 0] };
  const along = { A: [-20, 3, 4], B: [6, -9, 4], C: [32, 3, 4] };
  assert.deepEqual(
    spellsIn({ stations: along, tags: turning, sigma: 0.001 }, { side: "below" }),
    [],
  );
});

Deno.test("short readings do not make the rest of their link a block", () => {
  assert.deepEqual(spellsIn({ read: shifted("B", 0, 4, -2) }), []);
  // No round is redundant here, so only their brevity tells.
  const { D: _, ...stations } = ceiling();
  const scene = {
    stations,
    tags: { T: atHeight(0) },
    sigma: 0.02,
    read: shifted("B", 15, 15.8, -1),
  };
  assert.deepEqual(spellsIn(scene, { side: "below" }), []);
});

Deno.test("a block must stand apart from the heavy tail of a radio's own steps", () => {
  const errors = new Map();
  const read = ({ range, id, random }) => {
    const step = 0.01 * random.normal() * Math.exp(0.7 * random.normal());
    errors.set(id, 0.95 * (errors.get(id) ?? 0) + Math.max(-0.07, Math.min(0.07, step)));
    return range + errors.get(id);
  };
  assert.deepEqual(spellsIn({ rounds: 1000, sigma: 0.001, read }), []);
});

Deno.test("a block whose end was missed does not last to the end of the log", () => {
  // It creeps out, and so has one step only.
  const read = ({ range, id, t }) =>
    range + (id === "B" && t >= 5) * Math.max(0, Math.min(1, 7 - t));
  assert.deepEqual(spellsIn({ stations: WALLS, sigma: 0.08, read }), []);
});
