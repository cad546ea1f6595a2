// Logs that can be tracked, whole and live, against the true path.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import {
  assertHonest,
  atHeight,
  ceiling,
  climb,
  figures,
  followed,
  gap,
  HALL,
  ROOM,
  simulate,
  smoothed,
  stroll,
} from "./walks.ts";

const CORRIDOR = Object.fromEntries(
  Array.from({ length: 30 }, (_, k) => [`S${k}`, [5 * k, k % 2 * 3]]),
);
const crowd = (count) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, k) => [`T${k}`, (t) => stroll(t * (0.3 + k / 5) + 7 * k)]),
  );
const without = (isLost) => (reading) => isLost(reading) ? NaN : reading.range;
const isBlocked = ({ id, t }) =>
  (id === "A" && t > 5 && t < 10) || (id === "C" && t > 15 && t < 22);

/** The log, the most RMS miss of the whole track and of the live one, and any options. */
const LOGS = {
  "a walk": [{}, 0.024, 0.042],
  "ranges that each have their own time": [{ staggered: true }, 0.024, 0.047],
  "fine ranges at their own times": [{ staggered: true, sigma: 0.002 }, 0.0022, 0.007],
  "exact ranges": [{ sigma: 0 }, 1e-8, 1e-8],
  "exact ranges of a tag at rest": [{ sigma: 0, tags: { T: () => [3, 4] } }, 1e-8, 1e-8],
  "3D": [{ stations: HALL, tags: { T: climb } }, 0.033, 0.065],
  "a known height": [{ stations: ceiling(), tags: { T: atHeight(1) } }, 0.025, 0.045, {
    height: 1,
  }],
  "flat anchors and a side": [{ stations: ceiling(), tags: { T: atHeight(1) } }, 0.035, 0.07, {
    side: "below",
  }],
  "a tag just below flat anchors": [
    { stations: ceiling(), tags: { T: atHeight(2.5) } },
    0.06,
    0.2,
    { side: "below" },
  ],
  "two anchors and a side": [{ stations: { A: ROOM.A, B: ROOM.B } }, 0.033, 0.07, {
    side: "above",
  }],
  "blocked spells": [{ read: (reading) => reading.range + 0.9 * isBlocked(reading) }, 0.026, 0.045],
  "anchors that drop out": [
    { read: without(({ id, t }) => id < "C" && t > 10 && t < 20) },
    0.028,
    0.053,
  ],
  "lost readings": [
    { staggered: true, read: without(({ random }) => random.uniform() < 0.2) },
    0.03,
    0.055,
  ],
  "long silences": [
    { rounds: 900, staggered: true, read: without(({ t }) => t % 30 > 10) },
    0.025,
    0.047,
  ],
  "a tag at rest": [{ tags: { T: () => [3, 4] } }, 0.009, 0.04],
  "a tag that is switched off and moved": [
    {
      rounds: 600,
      tags: { T: (t) => t < 30 ? [3, 4] : [9, 2] },
      read: without(({ t }) => t > 20 && t < 40),
    },
    0.016,
    0.042,
  ],
  "a jump between two rounds": [{ tags: { T: (t) => stroll(t < 15 ? t : t + 9) } }, 0.025, 0.042],
  "a jump within a round": [
    { staggered: true, tags: { T: (t) => stroll(t < 15.04 ? t : t + 9) } },
    0.025,
    0.047,
  ],
  "a sigma for each range": [
    {
      stated: true,
      sigma: ({ random }) => random.uniform() < 0.5 ? 0.02 : 0.3,
    },
    0.016,
    0.046,
  ],
  "proportional noise": [{ sigma: ({ length }) => 0.01 * length }, 0.034, 0.06],
  "a given offset and scale": [{ read: ({ range }) => 1000 * range + 400 }, 0.024, 0.042, {
    offset: 400,
    scale: 0.001,
  }],
};

for (const [name, [log, whole, live, options]] of Object.entries(LOGS)) {
  Deno.test(`${name}: fixes are near the truth, with honest errors`, async () => {
    const walk = simulate(log), found = await smoothed(walk, options);
    assertHonest(found.fixes, { rms: whole });
    const { fixes } = await followed(walk, options);
    assertHonest(fixes, { rms: live });
    assert.ok(Math.abs(fixes.length - found.fixes.length) <= 3);
  });
}

Deno.test("about 95% of the ellipses hold the truth", async () => {
  const { fixes } = await smoothed(simulate({ tags: crowd(6), staggered: true }));
  assert.equal(fixes.length, 6 * 300);
  assertHonest(fixes, { rms: 0.023, covered: 0.93, located: 1 });
  const { error, rms } = figures(fixes);
  assert.ok(error < 1.3 * rms);
});

Deno.test("the order of the rows does not matter", async () => {
  const walk = simulate({ tags: crowd(2), staggered: true, rounds: 100 });
  const rows = Array.from(new Random(5).permutation(walk.rows.length), (k) => walk.rows[k]);
  const [sorted, shuffled] = [await smoothed(walk), await smoothed({ ...walk, rows })];
  assert.ok(shuffled.fixes.every(({ t }, k) => t === sorted.fixes[k].t));
  for (const { id, t, place } of sorted.fixes) {
    assert.ok(gap(place, shuffled.fixes.find((fix) => fix.id === id && fix.t === t).place) < 2e-3);
  }
});

Deno.test("a tag that hears no anchor is placed by the other tags", async () => {
  const read = without(({ tag, id }) => tag === "T3" && id in ROOM);
  const { fixes } = await smoothed(simulate({ tags: crowd(4), peers: true, read }));
  assertHonest(fixes.filter(({ id }) => id === "T3"), { rms: 0.04 });
});

Deno.test("a corridor of 30 anchors, of which the tag hears four", async () => {
  const T = (t) => [3 + 1.5 * t, 1.5 + Math.sin(t / 2)];
  const read = without(({ id, t }) => Math.abs(CORRIDOR[id][0] - T(t)[0]) >= 10);
  const walk = simulate({ stations: CORRIDOR, tags: { T }, rounds: 900, read });
  assertHonest((await smoothed(walk)).fixes, { rms: 0.023 });
  assertHonest((await followed(walk)).fixes.slice(5), { rms: 0.05 });
});

Deno.test("a brisk walk between long rests keeps honest errors, and the rests their calm", async () => {
  const T = (t) => stroll(1.7 * Math.min(4, Math.max(0, t - 200)));
  const walk = simulate({ tags: { T }, rounds: 3000, staggered: true });
  const isWalking = ({ t }) => t > 199.5 && t < 204.5, { fixes } = await smoothed(walk);
  assertHonest(fixes.filter(isWalking), { rms: 0.04, covered: 0.8, worst: 3 });
  assertHonest(fixes.filter((fix) => !isWalking(fix)), { rms: 0.013 });
  assertHonest((await followed(walk)).fixes.filter(isWalking), {
    rms: 0.09,
    covered: 0.6,
    worst: 6,
  });
});

Deno.test("a hop of a few standard deviations is not smoothed away", async () => {
  const { fixes } = await smoothed(simulate({ tags: { T: (t) => [t < 15 ? 3 : 3.4, 4] } }));
  assertHonest(fixes, { rms: 0.03, worst: 3 });
});

Deno.test("whole seconds at 10 Hz still give a fix for each round", async () => {
  const walk = simulate(), rows = walk.rows.map(([t, ...rest]) => [Math.floor(t), ...rest]);
  for (const [run, most] of [[smoothed, 0.07], [followed, 0.12]]) {
    const { fixes } = await run({ ...walk, rows });
    assert.deepEqual(
      fixes.map(({ t }) => t),
      Array.from({ length: 300 }, (_, k) => Math.floor(k / 10)),
    );
    assert.ok(fixes.every(({ place }, k) => gap(place, stroll(k / 10)) < most));
  }
});

Deno.test("a line that comes twice makes no round of its own", async () => {
  const walk = simulate({ rounds: 60 });
  const rows = walk.rows.flatMap((row, k) => k % 20 === 1 ? [row, row] : [row]);
  for (const run of [smoothed, followed]) {
    assert.equal((await run({ ...walk, rows })).fixes.length, 60);
  }
});

Deno.test("logs of one, two and three rounds", async () => {
  for (const rounds of [1, 2, 3]) {
    for (const run of [smoothed, followed]) {
      const { fixes } = await run(simulate({ rounds }));
      assert.equal(fixes.length, rounds);
      assert.ok(
        fixes.every(({ miss, error, status }) =>
          status === "located" && miss < Math.min(0.12, 3 * error)
        ),
      );
    }
  }
});

Deno.test("errors that last from round to round widen the fixes' errors", async () => {
  const drift = { A: 0, B: 0, C: 0, D: 0 };
  const read = ({ range, id, random }) =>
    range + (drift[id] = 0.9 * drift[id] + 0.025 * random.normal());
  const { rms, error } = figures(
    (await smoothed(simulate({ rounds: 600, sigma: 0.01, read }))).fixes,
  );
  assert.ok(error > 0.6 * rms, `${error} for ${rms}`);
});

Deno.test("a round does not reach across a silence for the stations that it lacks", async () => {
  const read = without(({ id, t }) => t === 5 ? id > "B" : t === 9 ? id < "C" : t > 5 && t < 9);
  for (const run of [smoothed, followed]) {
    const { fixes } = await run(simulate({ rounds: 120, read }));
    assert.deepEqual(fixes.slice(49, 53).map(({ t }) => t), [4.9, 5, 9, 9.1]);
  }
});
