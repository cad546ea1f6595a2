// Live tags share one tuning where they are alike, and learn their own where they are not.
import assert from "node:assert/strict";
import { Evidence } from "../../src/track/live/evidence.ts";
import { SharedTunings } from "../../src/track/live/shared_tunings.ts";
import {
  assertHonest,
  atHeight,
  ceiling,
  drifting,
  figures,
  followed,
  simulate,
  spying,
  stroll,
  walkers,
  WALLS,
} from "./walks.ts";

const numberOf = (tag) => Number(tag.slice(1));
const of = (fixes, tag) => fixes.filter(({ id }) => id === tag);

/** With `calls`: for each smoothing, its rounds and the site's fixes before it. */
const counted = (scene, options) =>
  spying(
    SharedTunings.prototype,
    "takeTurn",
    ({ fixes }, rounds) => ({ rounds, at: fixes }),
    () => followed(simulate(scene), options),
  );
const work = ({ calls }) => calls.reduce((sum, { rounds }) => sum + rounds, 0);

Deno.test("twelve like tags are smoothed little more than one, even with links that are blocked", async () => {
  const read = ({ range, tag, id, t }) => range + (id === "B" && (t + 3 * numberOf(tag)) % 14 < 1);
  const scene = { stations: WALLS, staggered: true, read };
  const [one, all] = [await counted(scene), await counted({ ...scene, tags: walkers(12) })];
  assert.ok(work(all) < 2 * work(one), `${work(all)} against ${work(one)}`);
  assertHonest(all.fixes, { rms: 1.1 * figures(one.fixes).rms, covered: 0.92 });
});

Deno.test("a tag that is noisier, quieter or livelier than the rest gets errors of its own", async () => {
  const tags = { ...walkers(4), T4: (t) => stroll(14 * t) }, noise = [1, 1, 3, 0.3, 1];
  const read = ({ range, length, tag }) => length + noise[numberOf(tag)] * (range - length);
  const { fixes } = await followed(simulate({ tags, read }));
  for (const [tag, rms] of Object.entries({ T1: 0.05, T2: 0.14, T3: 0.018, T4: 0.06 })) {
    const own = of(fixes, tag).slice(20), { error, rms: actual } = figures(own);
    assertHonest(own, { rms, covered: 0.88 });
    assert.ok(error < 1.4 * actual, tag);
  }
});

Deno.test("a tag's own delay is fitted, and passes neither for another's nor for blocked links", async () => {
  const read = ({ range, tag }) => range + 0.04 * numberOf(tag);
  for (const seed of [1, 2, 3]) {
    const { fixes } = await followed(simulate({ tags: walkers(8), read, seed }));
    assertHonest(fixes.filter(({ t }) => t > 5), { rms: 0.05, worst: 5 });
  }
});

Deno.test("a newcomer starts with the offset and the scale that the site has learnt", async () => {
  const read = ({ range, tag, t }) => tag === "T0" || t > 25 ? 1.02 * range + 0.25 : NaN;
  const { fixes, calls } = await counted({ tags: walkers(6), read, rounds: 260 });
  assert.ok(figures(fixes.filter(({ id }) => id !== "T0")).rms < 0.06);
  assert.deepEqual(calls.filter(({ at }) => at > 250), []);
});

Deno.test("a tag does not borrow while its fixes have a mirror image", async () => {
  const scene = { stations: ceiling(0.05), tags: walkers(6, atHeight(1)), seed: 2 };
  assertHonest((await followed(simulate(scene))).fixes, { rms: 0.12, located: 0.93, worst: 9 });
});

Deno.test("a borrowed lasting error leaves the side of nearly flat anchors open", async () => {
  const stations = { ...ceiling(0.05), E: [6, 4, 0] }, tags = walkers(2, atHeight(1));
  const late = [];
  for (let seed = 1; seed <= 8; seed++) {
    const drift = drifting(0.08, 3, seed);
    const read = (each) =>
      each.tag === "T1" && (each.id === "E" || each.t < 20) ? NaN : each.range + drift(each);
    const { fixes } = await followed(simulate({ stations, tags, read, sigma: 0.02, seed }));
    late.push(...of(fixes, "T1").slice(60));
  }
  assert.ok(figures(late).located < 0.25, `${figures(late).located}`);
});

Deno.test("a tag that lacks a sigma does not borrow a tuning that weighs by them", async () => {
  const walk = simulate({ tags: walkers(2), rounds: 30, stated: true });
  // T0 is heard once before the log has any sigma, and comes back when T1 has a tuning.
  walk.rows = walk.rows.filter(([t, tag]) => tag === "T1" || t === 0 || t > 1)
    .map((row) => row[1] === "T0" && row[0] === 0 ? row.slice(0, 4) : row);
  assertHonest((await followed(walk)).fixes, { rms: 0.06, located: 0.9 });
});

Deno.test("two tags under one id stay in doubt beside a tag whose tuning would suit them", async () => {
  const darting = (k) => (t) => stroll(t + 9 * (Math.round(10 * t) % 2) + k);
  const tags = {
    T0: (t) => [6 + 3 * Math.sin(47 * t * t), 4.5 + 3 * Math.sin(31 * t * t)],
    T1: darting(0),
  };
  const { fixes } = await followed(simulate({ tags }));
  assert.equal(figures(of(fixes, "T1").slice(60)).located, 0);
});

Deno.test("a borrower whose noise trebles late soon has a tuning of its own", async () => {
  const read = ({ range, length, tag, t }) =>
    length + (range - length) * (tag === "T1" && t > 78 ? 3 : 1);
  const { fixes } = await followed(simulate({ tags: walkers(2), read, rounds: 840 }));
  assertHonest(of(fixes, "T1").slice(810), { rms: 0.2, located: 0.8 });
  const smoothings = (await counted({ tags: walkers(2), read, rounds: 840 })).calls;
  assert.ok(
    smoothings.some(({ at }) => at > 2 * 780 && at < 2 * 797),
    JSON.stringify(smoothings.slice(-2)),
  );
});

Deno.test("a borrower that may have crossed the line of two stations is ambiguous", async () => {
  const stations = { A: [0, 0], B: [12, 0], C: [6, 9] };
  // Once C is silent, it passes over the line in one round.
  const T1 = (t) => [6, 14.25 - 5 * t], tags = { T0: (t) => [2 + 5 * t, 4], T1 };
  const read = ({ range, tag, id, t }) => tag === "T1" && id === "C" && t > 2 ? NaN : range;
  for (const seed of [1, 2, 3]) {
    const { fixes } = await followed(
      simulate({ stations, tags, read, rounds: 36, sigma: 0.003, seed }),
    );
    assert.equal(figures(of(fixes, "T1").slice(31)).located, 0);
  }
});

Deno.test("tags that each need a smoothing of their own take turns", async () => {
  const { calls } = await counted({ tags: walkers(6), rounds: 130 }, { offset: "auto" });
  const long = calls.filter(({ rounds }) => rounds > 60);
  assert.ok(long.length >= 6);
  assert.ok(long.slice(1).every(({ at }, k) => at - long[k].at >= 15), JSON.stringify(long));
});

Deno.test("a tag that fits worse just after a long smoothing does not wait for the next turn", async () => {
  const read = ({ range, length, t }) => length + (range - length) * (t > 22.2 ? 4 : 1);
  const { calls } = await counted({ read, rounds: 250 });
  assert.ok(calls.some(({ rounds }) => rounds === 219));
  assert.ok(calls.some(({ rounds }) => rounds > 222 && rounds < 240));
});

Deno.test("evidence tells a livelier tag by its bends, and counts a block's excess as misfit", async () => {
  const verdicts = async (scene) => {
    const { calls } = await spying(
      Evidence.prototype,
      "add",
      (evidence, _, own) => [evidence, own],
      () => followed(simulate({ rounds: 300, ...scene })),
    );
    const [evidence, own] = calls.at(-1);
    return [own, { ...own, processNoise: own.leastProcessNoise }].map((each) =>
      evidence.allows(each)
    );
  };
  assert.deepEqual(await verdicts({}), [true, true]);
  assert.deepEqual(await verdicts({ tags: { T: (t) => stroll(14 * t) } }), [true, false]);
  const read = ({ range, id, t }) => range + (id === "B" && t > 10);
  assert.deepEqual(await verdicts({ read }), [false, false]);
});

const NONE = { keys: [], values: [] };
const tuning = (tag, rounds, more) => ({
  ...{ tag, rounds, variance: 1, processNoise: 1, leastProcessNoise: 1, hasSigmas: false },
  ...{ model: {}, estimate: NONE, ...more },
});
const asking = (serial, rounds, more) => ({
  ...{ serial, rounds, hasSigmas: false, evidence: new Evidence(), values: NONE, ...more },
});
function holding(...tunings) {
  const shared = new SharedTunings();
  for (const each of tunings) shared.offer(each);
  return shared;
}

Deno.test("a tuning serves tags of up to twice its rounds, and a short one fewer", () => {
  const serves = (own, rounds) => !!holding(tuning(0, own)).lend(asking(1, rounds));
  assert.equal(holding(tuning(0, 9)).lend(asking(1, 9, { hasSigmas: true })), undefined);
  assert.deepEqual([serves(100, 200), serves(100, 201)], [true, false]);
  assert.deepEqual([serves(20, 25), serves(20, 28)], [true, false]);
});

Deno.test("a newcomer, which has no tuning to wait with, need not wait for its turn", () => {
  const shared = new SharedTunings();
  shared.takeTurn(400);
  assert.deepEqual([shared.hasTurn(1), shared.hasTurn(100)], [true, false]);
});

Deno.test("an old tuning is renewed by a tag that can, and still serves newcomers", () => {
  const shared = holding(tuning(0, 400));
  assert.ok(shared.lend(asking(1, 400)));
  shared.fixes += 5000;
  assert.deepEqual([!!shared.lend(asking(1, 400)), !!shared.lend(asking(2, 1))], [false, true]);
});

Deno.test("a tag keeps its own tuning only if another has borrowed it", () => {
  const shared = holding(tuning(0, 100));
  assert.equal(shared.lend(asking(0, 140)), undefined);
  shared.lend(asking(1, 100));
  assert.equal(shared.lend(asking(0, 140)).tag, 0);
});

Deno.test("a few sorts of tag each keep a tuning, and like ones share a place", () => {
  const sorts = [1, 4, 16, 64].map((variance, k) => tuning(k, 100 + k, { variance }));
  const lent = (shared, wanted) =>
    shared.lend(asking(99, 90, { evidence: { allows: ({ variance }) => variance === wanted } }))
      ?.tag;
  const alike = holding(...sorts, tuning(7, 110, { variance: 64 }));
  assert.deepEqual([1, 4, 16, 64].map((variance) => lent(alike, variance)), [0, 1, 2, 7]);
  const fifth = holding(...sorts, tuning(8, 110, { variance: 256 }));
  assert.deepEqual([1, 4, 256].map((variance) => lent(fifth, variance)), [undefined, 1, 8]);
});

Deno.test("a tag never borrows its way out of a lasting error, or of an offset that it needs", () => {
  const plain = holding(tuning(0, 100)), offset = (value) => ({ keys: ["o"], values: [value] });
  const gets = (own, values) => !!plain.lend(asking(1, 80, { tuning: tuning(1, 60, own), values }));
  assert.equal(gets({ model: { lasting: { size: 1, time: 9 } } }, NONE), false);
  assert.equal(gets({ estimate: offset(0) }, offset(2)), false);
  assert.equal(gets({ estimate: offset(2) }, offset(0.1)), true);
});
