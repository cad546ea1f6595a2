// A block is a change of one link with a start and an end.
import assert from "node:assert/strict";
import { tally, trial } from "../../scripts/sweep/trial.ts";
import { COMMANDS, KINDS } from "../kinds/logs.ts";
import { RING } from "../kinds/scenes.ts";
import { assertHonest, drifting, followed, ROOM, simulate, smoothed, stroll } from "./walks.ts";

const blocked = (victim, from, until, excess) => ({ range, id, t }) =>
  range + excess * (id === victim && t >= from && t < until);
const outliers = ({ found }) => found.report.outliers;

Deno.test("a block that lasts for most of a log is never learnt as the link's usual error", async () => {
  const walk = simulate({ rounds: 900, read: blocked("C", 10, 75, 1.5) });
  const whole = await smoothed(walk);
  assertHonest(whole.fixes, { rms: 0.03 });
  assert.ok(Math.abs(outliers(whole) - 650) < 10, `${outliers(whole)}`);
  assertHonest((await followed(walk)).fixes, { rms: 0.06, worst: 5 });
});

for (const command of ["track", "follow"]) {
  Deno.test(`${command}: differences at four anchors outlive a block, whichever anchor has it`, async () => {
    for (let seed = 1; seed <= 4; seed++) {
      const scene = { kind: "differences", command, geometry: "four", mishap: "block", seed };
      const found = tally((await trial(scene)).fixes), text = JSON.stringify(found);
      assert.ok(found.located > 0.95 && found.misleading < 0.01 && found.miss < 0.07, text);
    }
  });
}

Deno.test("a block's end is seen among arrivals of which some are lost", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    for (const [geometry, most] of [["outside", 0.12], ["five", 0.04]]) {
      const scene = { kind: "arrivals", command: "track", geometry, mishap: "early-block", seed };
      assert.ok(tally((await trial(scene)).fixes).miss < most, `${geometry} ${seed}`);
    }
  }
});

Deno.test("a slab that lengthens the ranges to the other floor does not bend the stairs", async () => {
  const stations = Object.fromEntries(
    Object.entries(ROOM).flatMap((
      [id, at],
    ) => [[`${id}1`, [...at, 2.6]], [`${id}2`, [...at, 5.8]]]),
  );
  const height = (t) => 1.1 + 3.2 * Math.min(1, Math.max(0, (t - 15) / 10));
  const walk = simulate({
    stations,
    rounds: 400,
    sigma: 0.03,
    tags: { T: (t) => [...stroll(t), height(t)] },
    read: ({ range, id, t }) => range + 0.5 * (id.endsWith("2") === height(t) < 3.2),
  });
  assertHonest((await smoothed(walk)).fixes, { rms: 0.06 });
});

Deno.test("a block that creeps in is found by its residuals", async () => {
  const read = ({ range, id, t }) =>
    range + (id === "B" && t < 22) * Math.min(1, Math.max(0, t - 8));
  assertHonest((await smoothed(simulate({ read }))).fixes, { rms: 0.04, worst: 6 });
});

Deno.test("live errors widen at once when the readings begin to fit worse", async () => {
  const error = drifting(0.3, 3, 1);
  const read = (reading) =>
    reading.range + error(reading) * Math.min(1, Math.max(0, reading.t - 42) / 3);
  const { fixes } = await followed(simulate({ rounds: 560, sigma: 0.02, read }));
  const after = fixes.filter(({ t, status }) => t > 42 && status === "located");
  assert.ok(after.length > 50 && after.filter(({ miss, error }) => miss > 5 * error).length < 5);
});

Deno.test("an anchor that always reads long because it is mistyped is named, and one that is blocked is not", async () => {
  const stations = { ...ROOM, E: [6, -6], F: [5, 11], G: [-2, 4], H: [14, 5] };
  for (const kind of [KINDS.distances, KINDS.differences]) {
    const scene = { anchors: { ...RING, F: [12, 24] }, rounds: 300 };
    const { warnings } = await COMMANDS.track(kind, scene, { anchors: { ...RING, F: [12, 20] } });
    assert.match(warnings, /anchor F looks mistyped/);
  }
  const block = await smoothed(simulate({ stations, sigma: 0.03, read: blocked("E", 5, 27, 3) }));
  assert.equal(block.warnings, "");
});

Deno.test("the heavy tail of lasting errors is seldom taken for a block", async () => {
  const error = drifting(0.05, 1, 2), heavy = (size) => size * (1 + Math.abs(size) / 0.1);
  const read = (reading) => reading.range + heavy(error(reading));
  const scene = { stations: { ...ROOM, E: [6, -2] }, rounds: 800, sigma: 0.01, read, seed: 2 };
  assert.ok(outliers(await smoothed(simulate(scene))) < 100);
});
