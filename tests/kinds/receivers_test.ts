// Errors that belong to a receiver: a gain, a shadow, a constant and a clock that drifts.
import assert from "node:assert/strict";
import { localize } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { gap, tagsInRoom, withStatus } from "../localize/networks.ts";
import { COMMANDS, figures, KINDS, LAW, walk } from "./logs.ts";
import { arrivals, noiseOf, RING, SPEED } from "./scenes.ts";

const FLAT = { A: [0, 0], B: [12, 0], C: [12, 8], D: [0, 8], E: [6, 4] };
const indoors = (time) => [6 + 4.5 * Math.sin(time / 6), 4 + 3 * Math.sin(time / 4.3 + 1)];

/** Strengths with 4 dB of noise, whose receivers have gains and shadows of so many decibels. */
function phones(seed, { gain = 3, shadow = 3 } = {}) {
  const random = new Random(seed + 50), { records } = KINDS.strengths;
  const errors = Object.fromEntries(
    Object.keys(RING).map((id) => {
      const own = gain * random.normal();
      const waves = Array.from({ length: 8 }, () => [0.3 * random.normal(), 7 * random.uniform()]);
      const wave = (time) =>
        waves.reduce((sum, [pace, phase]) => sum + Math.cos(pace * time + phase), 0);
      return [id, (time) => own + shadow * wave(time) / 2];
    }),
  );
  return {
    noise: 4,
    records: (time, tag, round) =>
      records(time, tag, round.map((one) => ({ ...one, miss: one.miss + errors[one.to](time) }))),
  };
}

async function inFlats(command, seeds, sizes, tags = { T: indoors }) {
  const fixes = [];
  for (const seed of seeds) {
    const scene = { seed, tags, anchors: FLAT, rounds: 240 };
    fixes.push(...(await COMMANDS[command](phones(seed, sizes), scene, { anchors: FLAT })).fixes);
  }
  return fixes;
}

Deno.test("a phone among receivers with gains and shadows has an honest path", async () => {
  const fixes = await inFlats("track", [1, 2, 3, 4, 5]), found = figures(fixes);
  assert.ok(found.located > 0.9 && found.miss < 2.4 && found.boldness < 1.8, JSON.stringify(found));
  const live = figures(await inFlats("follow", [1, 2, 3]));
  assert.ok(live.located > 0.8 && live.miss < 3.6 && live.boldness < 1.6, JSON.stringify(live));
});

Deno.test("gains widen the errors of tags that stand still, and a track has removed them", async () => {
  const scene = { bias: (id) => 1.5 * RATES[id] }, rough = { ...KINDS.strengths, noise: 1 };
  const still = await COMMANDS.localize(rough, scene);
  assert.match(still.warnings, /a gain of its own; --offset each/);
  assert.ok(figures(still.fixes).boldness < 1.2, JSON.stringify(figures(still.fixes)));
  assert.doesNotMatch((await COMMANDS.track(rough, scene, { pathLoss: LAW })).warnings, /gain/);
});

Deno.test("a path does not collapse onto a receiver that it passes", async () => {
  const beside = { T: (time) => [6.6 + 0.3 * Math.sin(time / 9), 4.3] };
  const fixes = await inFlats("track", [1, 2, 3, 4], {}, beside);
  assert.ok(fixes.every(({ error }) => !(error < 0.15)));
  assert.ok(figures(fixes).boldness < 2, JSON.stringify(figures(fixes)));
});

Deno.test("tags that send with different powers each get their own level", async () => {
  const tags = { T: walk, U: (time) => walk(time + 20) }, bias = (_, tag) => 8 * (tag === "U");
  const found = figures((await COMMANDS.track(KINDS.strengths, { tags, bias })).fixes);
  assert.ok(found.located > 0.95 && found.miss < 0.4, JSON.stringify(found));
});

Deno.test("a beacon that is heard on three channels in a burst gets one fix for it", async () => {
  const { records } = KINDS.strengths;
  const bursts = {
    noise: 3,
    records: (time, tag, round) => [
      ...records(time, tag, round),
      ...time % 2
        ? []
        : records(time + 0.002, tag, round.map((one) => ({ ...one, miss: -one.miss }))),
    ],
  };
  for (const command of ["track", "follow"]) {
    const times = new Set((await COMMANDS[command](bursts)).fixes.map(({ time }) => time));
    assert.ok(
      command === "follow" ? times.size <= 150 : times.size === 120,
      `${command} ${times.size}`,
    );
  }
});

Deno.test("a live tag whose first round is very strong is not put outside its receivers", async () => {
  const { records } = KINDS.strengths, fixes = [];
  const loudStart = {
    noise: 4,
    records: (time, tag, round) =>
      records(time, tag, round.map((one) => ({ ...one, miss: one.miss + 12 * (time === 0) }))),
  };
  for (const seed of [1, 2]) {
    fixes.push(...(await COMMANDS.follow(loudStart, { seed })).fixes.slice(20));
  }
  const found = figures(fixes);
  assert.ok(found.located > 0.85 && found.miss < 3.5, JSON.stringify(found));
});

Deno.test("live strengths of a slow tag are steadier than the mean of four rounds", async () => {
  const kind = { ...KINDS.strengths, noise: 3 }, live = [], alone = [];
  for (const seed of [1, 2, 3, 4]) {
    const scene = { seed, tags: { T: (time) => walk(time / 3) }, rounds: 200 };
    live.push(...(await COMMANDS.follow(kind, scene, { pathLoss: LAW })).fixes);
    alone.push(...(await COMMANDS.localize(kind, scene, { pathLoss: LAW })).fixes);
  }
  const found = figures(live), ofFour = figures(alone).miss / Math.sqrt(4);
  assert.ok(found.located > 0.9 && found.miss < ofFour, JSON.stringify({ ...found, ofFour }));
});

Deno.test("no fix of strengths is located with an error as large as the site", async () => {
  const fixes = await inFlats("follow", [4, 5, 6], {}, { T: (time) => [30 + time / 20, 20] });
  assert.ok(
    fixes.every(({ error }) => !(error > 16)),
    `${Math.max(...fixes.map(({ error }) => error || 0))}`,
  );
});

const EVENTS = tagsInRoom(80, new Random(4));
const OPTIONS = { anchors: RING, speed: SPEED };
const misleading = ({ ids, coordinates, error, status }) =>
  ids.filter((id, k) =>
    status[k] === "located" &&
    gap([...coordinates.subarray(2 * k, 2 * k + 2)], EVENTS[id]) > 5 * error[k]
  );

/** `late(receiver, time)` is in metres. */
function heard(late) {
  const noise = noiseOf(0.05);
  return arrivals(EVENTS, RING, noise).map((row) => (
    { ...row, arrival: row.arrival + late(row.receiver, row.arrival) / SPEED }
  ));
}

const RATES = { A: 1, B: -2, C: 0.5, D: 5, E: -1, F: 2, G: -2.5, H: 0 };

Deno.test("clocks that drift are named, with or without --offset each, and mislead nobody", async () => {
  const rows = heard((id, time) => RATES[id] * (time - 400) / 1000);
  for (const options of [OPTIONS, { ...OPTIONS, offset: "each" }]) {
    const found = await localize(rows.toReversed(), options);
    assert.match(
      found.report.warnings.join(),
      /clocks look to drift apart, that of D the most; synchronise/,
    );
    assert.deepEqual(misleading(found), []);
  }
  const { records } = KINDS.differences;
  const drifting = {
    noise: 0.05,
    records: (time, tag, round) =>
      records(
        time,
        tag,
        round.map((one) => ({ ...one, miss: one.miss + RATES[one.to] * (time - 30) / 80 })),
      ),
  };
  assert.match((await COMMANDS.track(drifting)).warnings, /drift apart/);
});

Deno.test("steady clocks are not said to drift", async () => {
  for (const late of [(id) => RATES[id], () => 0]) {
    assert.doesNotMatch((await localize(heard(late), OPTIONS)).report.warnings.join(), /drift/);
  }
});

Deno.test("times that tell nothing get no advice on the speed", async () => {
  const random = new Random(2),
    found = await localize(heard(() => 300 * random.uniform()), OPTIONS);
  assert.deepEqual(withStatus(found, "located"), []);
  assert.doesNotMatch(found.report.warnings.join(), /a speed of/);
});

Deno.test("receivers that survey themselves have their constant errors in their own", async () => {
  const { A, B, C } = RING, events = tagsInRoom(300, new Random(5)), ratios = [[], []];
  for (let seed = 1; seed <= 4; seed++) {
    for (const [k, size] of [0, 0.05].entries()) {
      const noise = noiseOf(0.05, seed), draw = noiseOf(size, seed + 9);
      const own = Object.fromEntries(Object.keys(RING).map((id) => [id, draw()]));
      const rows = arrivals(events, RING, (id) => own[id] + noise());
      const { ids, coordinates, error } = await localize(rows, {
        anchors: { A, B, C },
        speed: SPEED,
      });
      for (const id of "DEFGH") {
        const at = ids.indexOf(id);
        ratios[k].push(
          (gap([...coordinates.subarray(2 * at, 2 * at + 2)], RING[id]) / error[at]) ** 2,
        );
      }
    }
  }
  const [clean, biased] = ratios.map((all) => Math.sqrt(all.reduce((a, b) => a + b) / all.length));
  assert.ok(clean > 0.4 && biased < 1.6, `${clean} ${biased}`);
});

for (const name of ["distances", "arrivals"]) {
  Deno.test(`${name}: a walk that shows an offset in each station and nothing else is corrected unasked`, async () => {
    const kind = KINDS[name], bias = (id) => 2 * RATES[id];
    for (const rounds of name === "distances" ? [160, 4000] : [160]) {
      const { fixes, report, warnings } = await COMMANDS.track(kind, { bias, rounds });
      const { miss, boldness } = figures(fixes),
        of = (id) => report.offsets.find((one) => one.id === id).value;
      assert.ok(miss < 0.04 && boldness > 0.5 && boldness < 1.5, `${miss} ${boldness}`);
      assert.ok(Math.abs(of("D") - of("G") - 0.75) < 0.03 && warnings === "", warnings);
    }
    assert.ok(figures((await COMMANDS.follow(kind, { bias })).fixes.slice(60)).miss < 0.07);
    assert.equal((await COMMANDS.track(kind, { bias }, { offset: 0 })).report.offsets, undefined);
  });
}

Deno.test("a tag that stands still does not show that its stations' errors are constant", async () => {
  const scene = { bias: (id) => 2 * RATES[id], tags: { T: () => [8, 6] } };
  const { report } = await COMMANDS.track(KINDS.distances, scene);
  assert.ok(report.offsets === undefined && report.lasting.size > 0.05);
});
