import assert from "node:assert/strict";
import { track } from "../../mod.ts";
import { RECORDERS, SPEED } from "../../scripts/sweep/recorders.ts";
import { Watched } from "../../src/track/moved/watched.ts";
import { sfsdp } from "../commands/harness.ts";
import { figures } from "../kinds/logs.ts";
import { drifting } from "../track/walks.ts";
import * as hall from "./hall.ts";

const { assertNear, delayed, FOUR, gap, HALL, knocked, logOf, together, tour, tours, WAYS } = hall;
const STEP = [0.45, 0.4];
const plus = (place, step) => place.map((value, axis) => value + (step[axis] ?? 0));
const siteOf = async (scene) =>
  (await track(logOf(scene), { anchors: HALL, offset: "each", saveSite: true })).site;

function assertMove({ moved, warnings }, id, to, since, within = 0.15) {
  assert.deepEqual(moved.map(({ id }) => id), [id], warnings.join());
  assert.equal(warnings.filter((text) => /moved|mistyped/.test(text)).length, 1);
  assertNear(gap(to, moved[0].to), 0, within);
  assertNear(moved[0].since, since, 0.35);
}

function assertRight(fixes, most) {
  const { located, miss, boldness } = figures(fixes);
  assert.ok(located > 0.95 && miss < most && boldness < 1.5, `${located} ${miss} ${boldness}`);
}

for (const [name, way] of Object.entries(WAYS)) {
  const most = name === "track" ? 0.025 : 0.045;

  Deno.test(`${name}: a knocked anchor is named once, with its time and place, and the fixes stay right`, async () => {
    const run = await way(logOf({ tags: tours(2), extra: knocked("B", STEP) }), { anchors: HALL });
    assertMove(run, "B", plus(HALL.B, STEP), 10);
    assert.match(
      run.warnings[0],
      /^anchor B has moved by 0\.\d+, near \(10\.\d\d, -?0\.\d\d\), since (9\.|10)/,
    );
    assertRight(run.fixes, most);
  });

  Deno.test(`${name}: so is one of four, one that is carried far, and one among wild ranges`, async () => {
    const four = await way(logOf({ stations: FOUR, tags: tours(3), extra: knocked("C", STEP) }), {
      anchors: FOUR,
    });
    assertMove(four, "C", plus(HALL.C, STEP), 10);
    const far = await way(logOf({ extra: knocked("E", [-6, 1]) }), { anchors: HALL });
    assertMove(far, "E", [3, 15.5], 10, 0.3);
    assertRight(far.fixes, 1.3 * most);
    const spikes = ({ random }) => random.uniform() < 0.1 ? 1 + 5 * random.uniform() : 0;
    const wild = logOf({ tags: tours(2), extra: together(knocked("B", STEP), spikes) });
    assertMove(await way(wild, { anchors: HALL }), "B", plus(HALL.B, STEP), 10);
  });

  Deno.test(`${name}: each of several moves is named`, async () => {
    const back = (reading) => reading.t < 20 ? knocked("B", STEP, 8)(reading) : 0;
    const log = logOf({
      tags: tours(3),
      rounds: 400,
      extra: together(back, knocked("E", [-0.7, -0.3], 30)),
    });
    const { moved, fixes } = await way(log, { anchors: HALL });
    assert.deepEqual(moved.map(({ id, since }) => [id, Math.round(since)]), [["B", 8], ["B", 20], [
      "E",
      30,
    ]]);
    assertNear(gap(moved[1].to, HALL.B), 0, 0.15);
    assertRight(fixes, most);
  });

  Deno.test(`${name}: an anchor that a site has seen elsewhere has moved, from the first reading`, async () => {
    const site = await siteOf({ extra: delayed });
    const run = await way(
      logOf({ tags: tours(3), extra: together(delayed, knocked("B", STEP, 0)) }),
      { site },
    );
    assertMove(run, "B", plus(HALL.B, STEP), 0);
    assertRight(run.fixes, 1.3 * most);
  });

  Deno.test(`${name}: a move is seen under a site whose frame is far less sure than its shape`, async () => {
    const { stations, ...rest } = await siteOf({}),
      modes = Object.fromEntries(Object.keys(HALL).map((id) => [`x/${id}`, [2]]));
    const site = {
      ...rest,
      modes,
      stations: stations.map(({ id, x, y }) => ({ id, x, y, error: 2 })),
    };
    assertMove(
      await way(logOf({ tags: tours(2), extra: knocked("B", STEP) }), { site }),
      "B",
      plus(HALL.B, STEP),
      10,
    );
  });

  Deno.test(`${name}: an anchor under the ceiling is not put under the floor`, async () => {
    const stations = Object.fromEntries(Object.entries(HALL).map(([id, at]) => [id, [...at, 3.2]]));
    const log = logOf({
      stations,
      tags: tours(3, (t) => [...tour(t), 1]),
      extra: knocked("B", STEP),
    });
    assertMove(
      await way(log, { anchors: stations, height: 1 }),
      "B",
      plus(stations.B, STEP),
      10,
      0.4,
    );
  });

  Deno.test(`${name}: arrivals and differences show a move too`, async () => {
    const ranges = logOf({ tags: tours(3), extra: knocked("B", STEP) });
    const rounds = [...Map.groupBy(ranges, ({ time, from }) => `${time} ${from}`).values()];
    for (const [records, speed] of [[RECORDERS.arrivals, SPEED], [RECORDERS.differences]]) {
      const heard = (round) => round.map(({ to, distance }) => ({ to, length: distance, miss: 0 }));
      const log = rounds.flatMap((round) => records(round[0].time, round[0].from, heard(round)));
      const run = await way(Object.assign(log, { at: ranges.at }), { anchors: HALL, speed });
      assertMove(run, "B", plus(HALL.B, STEP), 10);
    }
  });

  Deno.test(`${name}: one that is pushed towards a tag that hardly moves is named, as no block shortens`, async () => {
    const pacing = { T: (t) => [15 + 2 * Math.sin(t), 10 - 1.5 * Math.sin(t) + Math.cos(0.7 * t)] };
    const run = await way(logOf({ tags: pacing, extra: knocked("A", [0.7, 0.5]) }), {
      anchors: HALL,
    });
    assertMove(run, "A", [0.7, 0.5], 10, 0.4);
  });

  Deno.test(`${name}: blocks, delays, drifts and lasting errors are no moves`, async () => {
    const after = (which, excess) => (reading) =>
      reading.id === which && reading.t > 8 ? excess(reading) : 0;
    const bearing = ({ place, anchor }) => Math.atan2(place[1] - anchor[1], place[0] - anchor[0]);
    const troubles = {
      block: after("B", () => 0.6),
      rough: after("B", ({ random }) => -0.6 * Math.log(random.uniform())),
      shelves: after("B", (reading) => Math.sin(5 * bearing(reading)) > 0 ? 0.6 : 0),
      "growing block": after("A", ({ t }) => 0.3 + 0.05 * t),
      "block of a corner": after("C", () => 0.6),
      delays: (reading) => 2 * delayed(reading),
      drift: (reading) => 0.06 * reading.t * delayed(reading),
      lasting: drifting(0.2, 4, 1),
    };
    for (const [trouble, extra] of Object.entries(troubles)) {
      for (const [stations, tags] of [[HALL, tours(1)], [FOUR, tours(3)]]) {
        const { warnings } = await way(logOf({ stations, tags, extra, rounds: 250 }), {
          anchors: stations,
        });
        assert.doesNotMatch(warnings.join(), /the fixes allow/, trouble);
      }
    }
  });
}

Deno.test("a crowd shows a move through a share of its rounds", async () => {
  const log = logOf({ tags: tours(40), rounds: 40, extra: knocked("B", STEP, 2) });
  assertMove(await WAYS.follow(log, { anchors: HALL }), "B", plus(HALL.B, STEP), 2);
});

Deno.test("a saved log shows a move through delays that nobody has calibrated", async () => {
  const extra = together(delayed, knocked("B", [1.2, 0.5], 45));
  const run = await WAYS.track(logOf({ rounds: 600, extra }), { anchors: HALL, offset: "each" });
  assertMove(run, "B", plus(HALL.B, [1.2, 0.5]), 45, 0.5);
  assert.deepEqual(run.found.report.offsets.map(({ id }) => id).sort(), [..."ABCDEF"]);
});

Deno.test("a saved log calls an anchor that was never right mistyped, and allows for it", async () => {
  const run = await WAYS.track(logOf({ tags: tours(2), extra: knocked("B", STEP, 0) }), {
    anchors: HALL,
  });
  assert.match(
    run.warnings.join(),
    /^anchor B looks mistyped.*near \(10\.4\d, -?0\.0\d\).*the fixes allow for it$/,
  );
  assert.deepEqual(run.moved, []);
  assertRight(run.fixes, 0.025);
});

Deno.test("an anchor is not called mistyped where the first bearings could not have told", async () => {
  // The tag waits where both places are equally far.
  const tags = {
    T: (t) => t < 10 ? [10.3, 6] : plus(tour(t - 10), plus([10.3, 6], tour(0).map((v) => -v))),
  };
  const run = await WAYS.track(logOf({ tags, rounds: 500, extra: knocked("B", [0.6, 0], 5) }), {
    anchors: HALL,
  });
  assert.deepEqual(run.moved.map(({ id }) => id), ["B"]);
});

Deno.test("a track has one row for an anchor that moved, and its site the new place", async () => {
  const site = await siteOf({ extra: delayed });
  const log = logOf({ tags: tours(2), extra: together(delayed, knocked("B", STEP)) });
  const { ids, coordinates, residuals, report, site: saved } = await track(log, {
    site,
    saveSite: true,
  });
  assert.deepEqual([ids.slice(0, 7).join(""), report.nodes.anchor, coordinates[2]], [
    "ABCDEFT0",
    6,
    10,
  ]);
  assert.deepEqual(Array.from(residuals.to, (row) => ids[row]), log.map(({ to }) => to));
  assert.equal(report.outliers, 0);
  const [before, after] = [site, saved].map(({ stations }) =>
    stations.find(({ id }) => id === "B")
  );
  assertNear(gap([after.x, after.y], plus(HALL.B, STEP)), 0, 3 * after.error);
  assert.deepEqual([after.offset, after.offsetError, saved.stations.length], [
    before.offset,
    before.offsetError,
    6,
  ]);
  assert.ok(after.error < 0.02 && saved.modes["x/B"] && saved.modes["offset/B"]);
  const next = logOf({
    tags: tours(2),
    rounds: 100,
    extra: together(delayed, knocked("B", STEP, 0)),
  });
  assert.deepEqual((await track(next, { site: saved })).report.warnings, []);
});

Deno.test("a fast radio on a slow tag keeps the bearings that tell the move", async () => {
  const slow = { T: (t) => tour(t / 25) };
  const run = await WAYS.track(
    logOf({ tags: slow, rounds: 4000, extra: knocked("B", [0.3, -0.5], 20) }),
    { anchors: HALL },
  );
  assert.deepEqual(run.moved.map(({ id }) => id), ["B"]);
  assertNear(run.moved[0].since, 20, 1);
});

Deno.test("a station's sightings take bounded memory, troubled or not", () => {
  for (const miss of [0, 1]) {
    const station = new Watched("A", [0, 0, 0], 0);
    for (let k = 0; k < 5000; k++) {
      const round = { time: k, x: k, y: 0, z: 0 };
      station.add({ round, length: k + miss, spread: 1, rest: 0.01 }, miss, 0.01);
      assert.ok(station.sightings.length < 512);
    }
    assert.equal(station.sightings[0].round.time, 0);
  }
});

Deno.test("--strict exits with 3 for a move, saved and live", async () => {
  for (const flags of [[], ["--follow"]]) {
    const codeFor = async (log) =>
      (await sfsdp([
        "track",
        `examples/hall/${log}`,
        "--site",
        "examples/hall/site.json",
        "--strict",
        ...flags,
      ])).code;
    assert.deepEqual([await codeFor("walk.csv"), await codeFor("day.csv")], [0, 3]);
  }
});
