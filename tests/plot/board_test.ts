// The live map's judgement, on a clock that the tests set.
import assert from "node:assert/strict";
import { Board } from "../../src/plot/live/board.ts";
import { unpacked } from "../../src/plot/page/unpack.js";

const IDS = ["A", "B", "C", "D"];
const ANCHORS = { ids: IDS, dim: 2, coordinates: Float64Array.of(0, 0, 20, 0, 20, 10, 0, 10) };
const MODEL = { kind: "distance", noise: { model: "absolute", sigma: 0.05 }, offset: 0 };
const BLOCKED = { distance: 12, isOutlier: true, strain: 0.2, sigmas: 40 };

class Run {
  now = 0;
  said = [];
  rounds = new Map();
  board = new Board({ anchors: ANCHORS }, {
    began: (text) =>
      this.said.push(text.replace(/ \(since \d\d:\d\d:\d\d, or (.*) in the log\)$/, " from $1")),
    ended: (text) => this.said.push(text.replace(/ \(at .*/, "")),
  }, () => this.now);

  /** `readings` has what differs from a sound one, by station; null leaves it out. */
  fix(id, { readings = {}, place = [5, 5], status = "located", isNewRound = true } = {}) {
    const round = (this.rounds.get(id) ?? -1) + Number(isNewRound),
      sound = {
        reading: 10,
        distance: 10.02,
        fitted: 10,
        isOutlier: false,
        strain: 0,
        sigmas: 0.4,
      };
    this.rounds.set(id, round);
    this.board.add({
      ...{
        id,
        time: this.now,
        stamp: this.now.toFixed(1),
        place,
        status,
        error: 0.04,
        covariance: [1, 0, 0, 1],
        reason: status === "ambiguous" ? "alternative" : null,
      },
      account: {
        round,
        model: MODEL,
        readings: IDS.filter((own) => readings[own] !== null).map((station) => ({
          station,
          ...sound,
          ...readings[station],
        })),
      },
    });
  }

  /** Calls `tick` ten times a second, with the number of the tenth. */
  pass(seconds, tick = () => {}) {
    for (let k = Math.round(10 * this.now), end = k + 10 * seconds; k < end; k++) {
      tick(k);
      this.now = (k + 1) / 10;
      this.board.check();
    }
    return this;
  }

  get state() {
    return JSON.parse(this.board.state());
  }

  get states() {
    return this.state.vitals.map(({ state }) => state).join(" ");
  }
}

const steady = (seconds = 5, run = new Run()) => run.pass(seconds, () => run.fix("cart"));

Deno.test("a silent anchor is told of once, with when it began, and again when it ends", () => {
  const run = steady();
  run.pass(30, () => run.fix("cart", { readings: { B: null } }));
  assert.equal(run.states, "good silent good good located");
  assert.deepEqual(run.state.scene.remarks, { 1: "silent" });
  // The first silence does not make the second pass for its usual wait.
  steady(1, run).pass(3, () => run.fix("cart", { readings: { B: null } }));
  assert.deepEqual(run.said, [
    "anchor B is silent from 4.9",
    "anchor B is heard again",
    "anchor B is silent from 35.9",
  ]);
});

Deno.test("a feed that stops is one trouble, and nothing is good meanwhile", () => {
  const run = new Run(),
    tick = (k) => k % 5 === 0 ? run.fix("cart", { readings: { A: null } }) : run.fix("van");
  assert.deepEqual([run.state.headline, run.states], [
    "Waiting for readings",
    "idle idle idle idle",
  ]);
  run.pass(5, tick).pass(12);
  assert.deepEqual([run.state.headline, run.state.isLive], ["No readings for 12 s", false]);
  assert.equal(run.states, "silent silent silent silent silent silent");
  run.pass(3, tick);
  assert.deepEqual(run.said, ["no readings are coming from 4.9", "readings are coming again"]);
  run.board.sourceAway("the port was unplugged");
  assert.deepEqual(
    [run.state.headline, run.state.troubles[0].text],
    Array(2).fill("the port was unplugged"),
  );
});

Deno.test("a run that is behind its source says so until it has caught up", () => {
  const run = steady();
  run.board.lagging("it is behind");
  assert.equal(steady(1, run).state.troubles[0].text, "it is behind");
  run.board.lagging(false);
  assert.deepEqual(steady(1, run).said, ["it is behind from 4.9", "the run has caught up"]);
});

Deno.test("a tag is silent by its own pace", () => {
  const paces = {
    slow: (run, k) => k % 100 === 0 && run.fix("slow"),
    "line by line": (run, k) => k % 100 < 4 && run.fix("slow", { isNewRound: k % 100 === 0 }),
    "in bursts": (run, k) => k % 100 < 15 && run.fix("slow", { isNewRound: k % 100 === 0 }),
  };
  for (const [name, pace] of Object.entries(paces)) {
    for (const hasCompany of [true, false]) {
      const run = new Run(),
        company = () => hasCompany && run.fix("cart", { readings: { D: null } });
      run.pass(
        200,
        (
          k,
        ) => (pace(run, k),
          company(),
          assert.doesNotMatch(run.states, /silent/, `${name} at ${k}`)),
      );
      assert.deepEqual(run.said, [], name);
      assert.match(run.pass(25, company).states, /silent silent/, name);
    }
  }
  const run = steady();
  run.pass(5, () => (run.fix("cart"), run.fix("van"))).pass(3, () => run.fix("van"));
  assert.deepEqual([run.said, run.states], [
    ["tag cart is silent from 9.9"],
    "good good good good silent located",
  ]);
});

Deno.test("an anchor that only a slow tag hears is not silent once a fast one has left", () => {
  const run = new Run(), slow = (k) => k % 100 === 0 && run.fix("slow");
  run.pass(60, (k) => (run.fix("cart"), slow(k))).pass(1, (k) => k === 600 && slow(k));
  assert.doesNotMatch(run.pass(8).said.join(), /anchor|readings/);
});

Deno.test("an anchor that is polled now and then is not silent, and one that never is heard is named", () => {
  const run = new Run();
  run.pass(60, (k) => run.fix("cart", { readings: { A: null, B: k % 40 ? null : {} } }));
  assert.deepEqual(run.said.filter((text) => !/anchor B/.test(text)), [
    "anchor A has not been heard from 0.0",
  ]);
  assert.ok(run.said.length <= 3, `${run.said}`);
});

Deno.test("in a large site, an anchor is silent only while a tag should hear it", () => {
  const run = new Run();
  for (let k = 0; k < 20; k++) run.board.place(`far${k}`, [100 + k, 0]);
  const at = (place, reach) => () =>
    run.fix("cart", { place, readings: { B: null, C: { fitted: reach, distance: reach } } });
  steady(5, run).pass(20, at([5, 5], 16));
  assert.deepEqual([run.said, run.states.slice(0, 24)], [[], "good idle good good idle"]);
  assert.deepEqual(run.pass(1, at([18, 2], 16)).said, []);
  run.pass(2, at([18, 2], 16)).pass(10, at([5, 5], 16));
  assert.deepEqual([run.said, run.states.slice(0, 11)], [
    ["anchor B is silent from 4.9"],
    "good silent",
  ]);
});

Deno.test("an anchor is good only while located fixes bear it out", () => {
  const stateUnder = (A, status) => {
    const run = steady();
    run.pass(4, () => run.fix("cart", { readings: { A }, status }));
    return [run.state.vitals[0].state, run.said[0]];
  };
  assert.deepEqual(stateUnder(BLOCKED), [
    "blocked",
    "anchor A is blocked: its ranges are too long from 5.4",
  ]);
  for (
    const off of [{ ...BLOCKED, distance: 8 }, { ...BLOCKED, strain: 15 }, { strain: 0.3 }, {
      strain: 0.1,
      sigmas: 17,
    }]
  ) {
    assert.equal(stateUnder(off)[0], "off");
  }
  assert.deepEqual(stateUnder({ strain: 0.1 }), ["good", undefined]);
  assert.deepEqual(stateUnder({ strain: 0.02, sigmas: 17 }), ["unsure", undefined]);
  assert.deepEqual(stateUnder({}, "ambiguous"), [
    "unsure",
    "tag cart is ambiguous: another path fits about as well from 5.0",
  ]);
});

Deno.test("a brief misfit is no trouble, and one that comes and goes is a single one", () => {
  const run = new Run(),
    blockedWhen = (isBlocked) => (k) =>
      run.fix("cart", { readings: { A: isBlocked(k) ? BLOCKED : {} } });
  assert.equal(run.pass(0.3, blockedWhen(() => true)).state.vitals[0].state, "unsure");
  steady(5, run).pass(10, blockedWhen((k) => k < 59));
  assert.deepEqual(run.said, []);
  run.pass(60, blockedWhen((k) => k % 60 < 30));
  steady(10, run).pass(60, blockedWhen((k) => k % 100 < 10 || k % 4 === 0));
  assert.deepEqual(
    steady(10, run).said.map((text) => text.split(":")[0]),
    Array(2).fill(["anchor A is blocked", "anchor A fits again"]).flat(),
  );
});

Deno.test("an anchor that a few of many tags find blocked is not in trouble", () => {
  const run = new Run();
  run.pass(5, () => {
    for (let tag = 0; tag < 30; tag++) {
      run.fix(`T${tag}`, { readings: { A: tag > 22 ? BLOCKED : {} } });
    }
  });
  assert.deepEqual([run.said, run.state.vitals[0].state], [[], "good"]);
});

Deno.test("a moved anchor is drawn at its new place, and stays a trouble", () => {
  const run = steady();
  run.board.place("B", [21.5, 0]);
  run.board.moved({ id: "B", by: 1.5, stamp: "3.2" });
  const { scene, troubles } = steady(20, run).state;
  assert.deepEqual([unpacked(scene).coordinates[2], scene.remarks[1], troubles[0].text], [
    21.5,
    "moved",
    "anchor B has moved by 1.5",
  ]);
});

Deno.test("the frame follows a tag that has left the site, and no far fix or silent tag", () => {
  const run = steady(), right = () => run.state.box.high[0];
  run.fix("cart", { place: [9000, 5] });
  run.fix("stray", { place: [9000, 5] });
  assert.equal(right(), 20);
  run.pass(
    1,
    () => (run.fix("cart", { place: [50, 5] }),
      run.fix("lost", { place: [900, 5], status: "ambiguous" })),
  );
  assert.equal(right(), 50);
  assert.equal((run.pass(30), right()), 50);
  assert.equal((run.pass(3, () => run.fix("van")), right()), 20);
});

Deno.test("the map keeps shorter trails as tags grow many, and forgets the oldest of too many", () => {
  const run = new Run();
  const fixesAfter = (first, end, rounds) => {
    for (let tag = first; tag < end; tag++) {
      for (let round = 0; round < rounds; round++) (run.now += 0.001, run.fix(`T${tag}`));
    }
    return unpacked(run.state.scene).paths.fixes.length;
  };
  assert.deepEqual([fixesAfter(0, 40, 160), fixesAfter(40, 300, 30)], [6000, 6000]);
  fixesAfter(300, 1001, 1);
  const { scene, troubles } = run.state;
  assert.deepEqual([scene.ids.length, scene.ids[4], troubles.some(({ id }) => id === "T0")], [
    1004,
    "T1",
    false,
  ]);
});

Deno.test("an anchor gets a few seconds to be first heard, and a silent tag stays so over an outage", () => {
  const run = new Run();
  run.pass(
    4,
    () => (run.fix("cart", { readings: { A: null } }), run.fix("van", { readings: { A: null } })),
  );
  steady(4, steady(4, run).pass(4));
  assert.deepEqual(run.said.map((text) => text.split(" from")[0]), [
    "tag van is silent",
    "no readings are coming",
    "readings are coming again",
  ]);
});

Deno.test("the digits of readings do not follow each round's residuals", () => {
  const run = steady(),
    decimals = () => run.state.scene.readings.notation.decimals,
    usual = decimals();
  run.fix("cart", { readings: Object.fromEntries(IDS.map((id) => [id, { distance: 10.001 }])) });
  assert.equal(decimals(), usual);
});

Deno.test("the end of a silence is told even where an older trouble remains", () => {
  const run = steady();
  run.board.moved({ id: "B", by: 1.5, stamp: "3.2" });
  run.pass(4, () => run.fix("cart", { readings: { B: null } }));
  assert.deepEqual(steady(1, run).said, ["anchor B is silent from 4.9", "anchor B is heard again"]);
  assert.equal(run.state.troubles[0].text, "anchor B has moved by 1.5");
});
