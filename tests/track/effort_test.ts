// What saves work on a log, counted and never timed, and that it costs no accuracy.
import assert from "node:assert/strict";
import { follow } from "../../mod.ts";
import { watchedForLag } from "../../src/commands/live/lag.ts";
import { Fit } from "../../src/fit/fit.ts";
import { RowSolver } from "../../src/fit/row_solver.ts";
import { Multilaterator } from "../../src/locate/multilaterate.ts";
import { Likelihood } from "../../src/model/likelihood.ts";
import { noiseOf } from "../../src/model/noise.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { Random } from "../../src/network/random.ts";
import { Scratch } from "../../src/parallel/scratch.ts";
import { COMMANDS, KINDS, walk as longWalk } from "../kinds/logs.ts";
import { rangesOf } from "../localize/networks.ts";
import {
  assertHonest,
  atHeight,
  ceiling,
  drifting,
  figures,
  followed,
  gap,
  logCsv,
  pointsOf,
  ROOM,
  simulate,
  smoothed,
  spying,
  stroll,
  walkers,
  WALLS,
} from "./walks.ts";

/** With `calls`: the rows of each factor. */
const factored = (work) =>
  spying(RowSolver.prototype, "prepare", ({ equations }) => equations.count, work);

Deno.test("a long, firm log is factored eight times at most, and few of its rounds are searched", async () => {
  const walk = simulate({ stations: WALLS, rounds: 4000, staggered: true });
  const { fixes, calls } = await factored(() => smoothed(walk));
  const whole = calls.filter((rows) => rows > 24_000).length;
  assert.ok(whole <= 8, `${whole}`);
  assertHonest(fixes, { rms: 0.018 });
  const searched = await spying(Multilaterator.prototype, "search", () => 1, () => smoothed(walk));
  assert.ok(searched.calls.length < 2000, `${searched.calls.length}`);
});

Deno.test("a quick, small circling is not taken for noise, and a leap stays sharp", async () => {
  for (const [rounds, radius] of [[8, 0.3], [2, 0.15]]) {
    const angle = (t) => 20 * Math.PI * t / rounds;
    const T = (t) => [6 + radius * Math.sin(angle(t)), 4 + radius * Math.cos(angle(t))];
    assertHonest((await smoothed(simulate({ tags: { T }, rounds: 600 }))).fixes, { rms: 0.06 });
  }
  for (let seed = 1; seed <= 6; seed++) {
    const leaping = (t) => [t < 15 ? 3 : 4.2, 4];
    const { fixes } = await smoothed(simulate({ tags: { T: leaping }, seed }));
    assertHonest(fixes, { rms: 0.03, worst: 4 });
  }
});

Deno.test("a lively path is not stiffened, which would cost passes", async () => {
  const T = (t) => [6 + Math.sin(5 * t), 4 + Math.cos(5 * t)];
  const { calls } = await factored(() =>
    smoothed(simulate({ tags: { T }, rounds: 600, sigma: 0.005 }))
  );
  assert.ok(calls.length <= 24, `${calls.length}`);
});

Deno.test("a log with many blocks is stiffened at once without breaking at them", async () => {
  const stations = { A: [0, 0], B: [20, 0], C: [20, 12], D: [0, 12], E: [9, -1], F: [11, 13] };
  const tags = { T: (t) => stroll(t / 2).map((x) => 1.5 * x) }, random = new Random(1), blocks = {};
  const read = ({ range, id, t }) =>
    random.uniform() < 0.1 ? NaN : range +
      (blocks[id + Math.floor(t)] ??= random.uniform() < 0.12 ? 0.5 + 1.5 * random.uniform() : 0);
  const walk = simulate({ stations, tags, read, rounds: 12_000, sigma: 0.1, staggered: true });
  assertHonest((await smoothed(walk)).fixes, { rms: 0.03 });
});

Deno.test("most live fixes take one step, and those that move far take more", async () => {
  const { calls } = await factored(() => followed(simulate({ rounds: 400 })));
  // One factor of each window is for its errors.
  assert.ok(calls.filter((rows) => rows <= 34).length < 2.5 * 400);
  const tags = { T: (t) => [...stroll(t), 2.2 + 0.5 * Math.sin(t)] }, fixes = [];
  for (let seed = 1; seed <= 6; seed++) {
    const walk = simulate({ stations: ceiling(), tags, rounds: 200, seed });
    fixes.push(...(await followed(walk, { side: "below" })).fixes.slice(20));
  }
  assert.ok(figures(fixes).rms < 0.19, `${figures(fixes).rms}`);
});

Deno.test("a round that is smoothed is not drawn towards where a path starts", async () => {
  const place = (t) => [2 + t, 4], stations = { ...WALLS, E: [5, -1], F: [7, 10] };
  for (let seed = 1; seed <= 60; seed++) {
    const walk = simulate({
      stations,
      tags: { T: place },
      rounds: 5,
      sigma: 0.1,
      staggered: true,
      seed,
    });
    assert.ok((await followed(walk)).fixes.every(({ miss }) => miss < 0.6), `seed ${seed}`);
  }
});

/** With memory that is used once, so that nothing can be written over. */
async function withoutReuse(work) {
  const { reset } = Scratch.prototype;
  Scratch.prototype.reset = () => {};
  try {
    return await work();
  } finally {
    Scratch.prototype.reset = reset;
  }
}

Deno.test("nothing that a tag keeps lies in the memory that the next fix uses again", async () => {
  const tags = { T: longWalk, U: (t) => longWalk(t + 20) };
  const blocked = ({ range, id, t }) => range + (id === "B" && t > 3 && t < 4);
  const drifted = () => {
    const drift = drifting(0.08, 3, 1);
    return simulate({ tags: walkers(3), rounds: 60, sigma: 0.02, read: (r) => r.range + drift(r) });
  };
  const below = { stations: ceiling(), tags: walkers(3, atHeight(2.6)), rounds: 60, read: blocked };
  for (
    const run of [
      ...Object.values(KINDS).map((kind) => () => COMMANDS.follow(kind, { tags, rounds: 40 })),
      () => followed(simulate(below), { side: "below" }),
      () => followed(drifted()),
      () => followed(drifted(), { offset: "each" }),
    ]
  ) assert.deepEqual((await run()).fixes, (await withoutReuse(run)).fixes);
});

Deno.test("the fixes of many tags are the same however their log is cut", async () => {
  const { rows } = simulate({ tags: walkers(5), rounds: 80, staggered: true });
  const bytes = new TextEncoder().encode(logCsv(rows));
  const cut = (size) =>
    Array.from(
      { length: Math.ceil(bytes.length / size) },
      (_, k) => bytes.slice(k * size, (k + 1) * size),
    );
  const [whole, pieces] = [1e6, 333].map((size) => follow(cut(size), { anchors: ROOM }));
  assert.deepEqual(await Array.fromAsync(pieces), await Array.fromAsync(whole));
});

Deno.test("of the tags that have gone, only the latest are remembered", async () => {
  const walk = simulate({ rounds: 4500, read: ({ range }) => range + 0.3 });
  walk.rows = walk.rows.map(([t, , ...rest]) => [t, `T${t < 20 ? 0 : Math.floor(t * 5)}`, ...rest]);
  const { follower, fixes } = await followed({
    ...walk,
    at: (id, t) => walk.at(id in ROOM ? id : "T", t),
  });
  const kept = follower.estimates().length;
  assert.ok(kept > 500 && kept <= 1000, `${kept}`);
  assert.ok(figures(fixes.slice(-500)).rms < 0.07);

  const slow = simulate({ rounds: 6000, read: ({ range }) => range + 0.3 });
  slow.rows = slow.rows.map((
    [t, , ...rest],
  ) => [t, `T${t < 20 ? 0 : Math.floor(t * 1.25)}`, ...rest]);
  const later = await followed({ ...slow, at: (id, t) => slow.at(id in ROOM ? id : "T", t) });
  const some = later.follower.estimates().length;
  assert.ok(some > 400 && some < 550, `${some} of 726`);
});

/** How often a lag is told of. Each step is [seconds waited, seconds worked, seconds of log]. */
async function lagsIn(steps) {
  let wall = 0, log = NaN, told = 0;
  async function* source() {
    for (const step of steps) yield (wall += step[0], step);
  }
  const clocks = { wall: () => wall, log: () => log };
  for await (
    const [, work, span] of watchedForLag(source(), clocks, (isBehind) => told += Number(isBehind))
  ) {
    wall += work;
    log = (log || 0) + span;
  }
  return told;
}

Deno.test("a lag is told once, and neither a saved log nor a short rush is one", async () => {
  const lasting = (seconds, step) => Array(10 * seconds).fill(step);
  const paced = [0.05, 0.05, 0.1], slower = [0, 0.1, 0.07], faster = [0, 0.1, 2];
  assert.equal(await lagsIn(lasting(20, paced)), 0);
  assert.equal(await lagsIn(lasting(20, slower)), 1);
  assert.equal(await lagsIn([[9, 0.1, 2], ...lasting(20, faster)]), 0);
  assert.equal(
    await lagsIn([...lasting(3, paced), ...lasting(2, slower), ...lasting(3, paced)]),
    0,
  );
  // As where the log counts in milliseconds.
  assert.equal(await lagsIn([...lasting(3, paced), ...lasting(9, faster)]), 1);
});

Deno.test("a search near the last place is enough only among many, well-spread stations", () => {
  const isEnough = (stations, sigma) => {
    const rows = Object.entries(stations).map(([id, at]) => ["T", id, gap(at, [5, 4])]);
    const { ids, network } = buildNetwork(rangesOf(rows), 2, pointsOf(stations));
    const likelihood = new Likelihood(network, noiseOf("absolute", "squared", sigma));
    const multilaterator = new Multilaterator(likelihood, network.known);
    multilaterator.take(ids.indexOf("T"));
    return multilaterator.searchNear(Float64Array.of(5.1, 4, 0), 0, 6);
  };
  const { D: _, ...three } = ROOM, corridor = { A: [0, 0], B: [12, 1], C: [24, 0], D: [36, 1] };
  assert.deepEqual(
    [isEnough(ROOM, 0.05), isEnough(three, 0.05), isEnough(corridor, 0.01), isEnough(ROOM, 2)],
    [true, false, false, false],
  );
});

Deno.test("the leverages of a pass never come from a damped factor", async () => {
  const walk = simulate({ stations: ceiling(), tags: { T: atHeight(2.5) }, rounds: 100 });
  const dampings = async (method, note) =>
    (await spying(RowSolver.prototype, method, note, () => smoothed(walk, { side: "below" })))
      .calls;
  assert.ok(Math.max(...await dampings("step", (_, damping) => damping)) > 1e-7);
  assert.ok(Math.max(...await dampings("inverse", ({ damping }) => damping)) <= 1e-9);
});

Deno.test("two tags under one id are named, in whatever turns they report", async () => {
  const T = (t) => stroll(t + 9 * (Math.floor(10 * t + 1e-6) % 3 === 0));
  for (const staggered of [true, false]) {
    const { warnings, fixes } = await smoothed(simulate({ tags: { T }, rounds: 600, staggered }));
    assert.match(warnings, /same id/);
    // The path is not stiffened, so it passes by both tags.
    const astray = fixes.filter(({ miss }) => miss > 0.5).length;
    if (!staggered) assert.ok(astray < 30, `${astray}`);
  }
});

Deno.test("a live fix of strengths takes more steps, since its noise is no small part of a range", async () => {
  const { calls } = await spying(
    Fit.prototype,
    "descend",
    ({ network }, { iterations }) => network.scratch && iterations,
    () => COMMANDS.follow({ ...KINDS.strengths, noise: 4 }, { rounds: 100 }),
  );
  const [first, more] = [1, 2].map((steps) => calls.filter((each) => each === steps).length);
  assert.ok(more > 0.6 * first, `${more} of ${first}`);
});

Deno.test("a live fix that moves far beyond its noise takes more steps, though the anchors are far", async () => {
  const stations = { A: [-100, 0], B: [-100, 10], C: [-110, 10], D: [-110, 0] };
  const { calls } = await spying(
    Fit.prototype,
    "descend",
    ({ network }, { iterations }) => network.scratch && iterations,
    () => followed(simulate({ stations, sigma: 0.01 })),
  );
  assert.ok(calls.filter((steps) => steps === 2).length > 30);
});

Deno.test("a lag ends when the run has to wait again", async () => {
  let wall = 0;
  async function* source() {
    for (const wait of [0, 1, 1, 0, 0, 0, 0, 0, 1, 1]) yield (wall += wait, wait);
  }
  const told = [], clocks = { wall: () => wall, log: () => 0 };
  for await (const wait of watchedForLag(source(), clocks, (is) => told.push(is))) wall += 1 - wait;
  assert.deepEqual(told, [true, false]);
});
