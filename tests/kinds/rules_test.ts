// Each test here fails without one rule of the shared model.
import assert from "node:assert/strict";
import { localize } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { Follower } from "../../src/track/live/follower.ts";
import { toPoints } from "../../src/library/points_input.ts";
import { sfsdp } from "../commands/harness.ts";
import { gap } from "../localize/networks.ts";
import { COMMANDS, figures, KINDS, logOf, walk } from "./logs.ts";
import { RING, SPEED } from "./scenes.ts";

const { arrivals, differences, distances, strengths } = KINDS;

Deno.test("the warning about a single outlier gives its line", async () => {
  const lines = Deno.readTextFileSync(new URL("../../examples/distances.csv", import.meta.url))
    .split("\n");
  lines[30] = lines[30].replace(/[\d.]+$/, (range) => `${Number(range) + 3}`);
  const { err } = await sfsdp(["localize", "-", "--anchors", "examples/anchors.csv"], {
    input: lines.join("\n"),
  });
  assert.match(err, /is an outlier.*; see line 31 of /);
});

Deno.test("a path does not shrink when both its anchors and its path loss are uncertain", async () => {
  const anchors = Object.entries(RING).map(([id, [x, y]]) => ({ id, x, y, sigma: 3 }));
  const { fixes } = await COMMANDS.track({ ...strengths, noise: 3 }, { rounds: 400 }, { anchors });
  const { miss, boldness } = figures(fixes);
  assert.ok(miss < strengths.most && boldness < 1.5, `${miss} ${boldness}`);
});

Deno.test("two events of a tag that begin at one time leave its path whole", async () => {
  const twice = {
    ...arrivals,
    records: (time, tag, each) => {
      const records = arrivals.records(time, tag, each);
      return time % 5
        ? records
        : [...records, ...records.map((row) => ({ ...row, event: `${row.event}b` }))];
    },
  };
  for (const command of ["track", "follow"]) {
    const { fixes } = await COMMANDS[command](twice), { located, miss } = figures(fixes);
    assert.equal(fixes.length, 132);
    assert.ok(located > 0.95 && miss < arrivals.most, `${command} ${located} ${miss}`);
  }
});

Deno.test("at a pause, a live event waits until it has more arrivals than unknowns", async () => {
  const fixes = [], quiet = () => {};
  const follower = new Follower(
    { anchors: toPoints("anchors", RING), speed: SPEED },
    { row: (row) => row.status === "anchor" || fixes.push(row), warn: quiet, note: quiet },
  );
  const hear = (time, ids) =>
    follower.take({
      kind: "arrival",
      tag: "T",
      time,
      stamp: `${time}`,
      readings: [...ids].map((station) => ({
        station,
        distance: gap([6, 4], RING[station]) / SPEED,
      })),
    });
  await hear(0, "ABC");
  await follower.flush();
  assert.equal(fixes.length, 0);
  await hear(0, "DE");
  await follower.flush();
  assert.ok(fixes.length === 1 && gap(fixes[0].place, [6, 4]) < 1e-3);
  await hear(1, "AB");
  await follower.flush(true);
  assert.equal(fixes.length, 2);
});

Deno.test("a difference's sigma is its own, and not that of one of its two ranges", async () => {
  const log = logOf(differences, { isStill: true, rounds: 400, spread: () => 1 });
  const { noise } = (await localize(log, { anchors: RING })).report;
  assert.ok(Math.abs(noise.sigma - 1) < 0.06, `${noise.sigma}`);
});

Deno.test("the ordinary gains of receivers are not taken for a mistyped anchor", async () => {
  for (let seed = 1; seed <= 6; seed++) {
    const random = new Random(seed);
    const gains = Object.fromEntries(Object.keys(RING).map((id) => [id, 4 * random.normal()]));
    const { warnings } = await COMMANDS.localize(strengths, {
      seed,
      bias: (id) => gains[id],
      spread: () => 2,
    });
    assert.doesNotMatch(warnings, /mistyped|swapped/, `seed ${seed}`);
  }
});

Deno.test("a source that stays at one spot tells which receiver is at odds, and no place for it", async () => {
  for (const id of "ACF") {
    const scene = { rounds: 30, tags: { T: () => [6, 4] }, bias: (to) => 40 * (to === id) };
    const { warnings } = await COMMANDS.localize(arrivals, scene);
    assert.match(warnings, new RegExp(`anchor ${id} disagrees with the others`));
    assert.doesNotMatch(warnings, /mistyped|swapped|speed/);
  }
});

/** The kind, with only the readings of each round that pass. */
const thinned = (kind, keeps) => ({
  ...kind,
  records: (time, tag, each) => kind.records(time, tag, each.filter((_, k) => keeps(time, k, tag))),
});
/** In metres. */
const CLOCKS = { A: 0, B: 4, C: -6, D: 3, E: 8, F: -3, G: 5, H: -7 };
const clocksOf = (factor) => (id) => factor * CLOCKS[id] / arrivals.noise;
const EACH = { offset: "each" };

function assertSound({ fixes }, least, what) {
  const { located, miss, boldness } = figures(fixes);
  assert.ok(
    located >= least && miss < 0.3 && boldness < 1.6,
    `${what}: ${located} ${miss} ${boldness}`,
  );
}

Deno.test("a short walk finds clocks that are metres off", async () => {
  for (const kind of [arrivals, differences]) {
    assertSound(await COMMANDS.track(kind, { rounds: 19, bias: clocksOf(1) }, EACH), 1, "track");
    assertSound(
      await COMMANDS.follow(kind, { rounds: 60, bias: clocksOf(1) }, EACH),
      0.85,
      "follow",
    );
  }
});

Deno.test("clocks that differ by more than the time between events do not reorder them", async () => {
  const lossy = thinned(arrivals, (time, k) => time === 0 || (2 * time + k) % 6 > 0);
  for (const command of ["track", "follow"]) {
    const found = await COMMANDS[command](lossy, { rounds: 60, bias: clocksOf(250) }, EACH);
    assert.equal(found.fixes.length, 60);
    assertSound(found, 0.85, command);
  }
});

Deno.test("a live receiver that the first event lacks still gets its rough clock", async () => {
  const joined = thinned(arrivals, (time, k) => time > 0 ? (2 * time + k) % 6 > 0 : k < 2);
  assertSound(
    await COMMANDS.follow(joined, { rounds: 60, bias: clocksOf(1e5) }, EACH),
    0.85,
    "follow",
  );
});

Deno.test("a live tag whose first rounds leave offsets open does not fail", async () => {
  const few = thinned(
    arrivals,
    (time, k, tag) => tag === "T" || (time > 0 ? k >= 3 && k < 7 : k >= 4),
  );
  const tags = { T: walk, U: (time) => walk(time + 9) };
  assert.equal((await COMMANDS.follow(few, { rounds: 3, tags }, EACH)).fixes.length, 6);
});

Deno.test("sources in a small area do not make a late receiver a mistyped one", async () => {
  const tags = { T: (time) => [6 + 0.4 * Math.sin(time), 4 + 0.4 * Math.cos(time)] };
  for (const id of "ACF") {
    const { warnings } = await COMMANDS.localize(arrivals, {
      rounds: 60,
      tags,
      bias: (to) => 10 * (to === id),
    });
    assert.doesNotMatch(warnings, /mistyped/);
  }
});

Deno.test("an anchor that is mistyped far enough to drag all tags away is named", async () => {
  const anchors = { ...RING, F: [12, 160] };
  const { warnings } = await COMMANDS.localize({ ...strengths, noise: 3 }, {}, { anchors });
  assert.match(warnings, /anchor F looks mistyped/);
});

Deno.test("a log in which no round has enough receivers gives a path that is ambiguous", async () => {
  for (const kind of [arrivals, differences]) {
    for (const options of [{}, EACH]) {
      const { fixes } = await COMMANDS.track(
        thinned(kind, (_, k) => k < 2),
        { rounds: 20 },
        options,
      );
      assert.deepEqual(fixes.map(({ status }) => status), Array(20).fill("ambiguous"));
    }
  }
});

Deno.test("a stated offset cancels in differences, however large", async () => {
  for (const [command, run] of Object.entries(COMMANDS)) {
    assertSound(await run(differences, { rounds: 40 }, { offset: 20 }), 1, command);
  }
});

Deno.test("live readings that lack a sigma get a typical one", async () => {
  const gappy = {
    ...differences,
    records: (time, ...rest) =>
      differences.records(time, ...rest).map((row, k) =>
        time % 2 === 1 && k === 0 ? { ...row, sigma: undefined } : row
      ),
  };
  const spread = (id) => "ABCD".includes(id) ? 0.2 : 4;
  const [whole, partial] = [
    await COMMANDS.follow(differences, { spread }),
    await COMMANDS.follow(gappy, { spread }),
  ];
  assert.ok(figures(partial.fixes).miss < 1.5 * figures(whole.fixes).miss);
});

Deno.test("a walk tells the gains of receivers under heavy noise, and a still tag keeps their doubt", async () => {
  const rough = { ...strengths, noise: 3 }, bias = (id) => CLOCKS[id] / 5;
  const walking = figures((await COMMANDS.track(rough, { bias }, EACH)).fixes);
  assert.ok(walking.located > 0.9 && walking.boldness < 1.6, JSON.stringify(walking));
  const { fixes } = await COMMANDS.track(rough, { bias, tags: { T: () => [8, 6] } }, EACH);
  assert.ok(fixes.every(({ miss, error }) => error > 2 && miss < 2 * error));
});

Deno.test("a live tag keeps the offset of an anchor that it hears seldom", async () => {
  const seldom = thinned(distances, (time, k) => (k < 4) === (time % 10 < 5));
  const { fixes } = await COMMANDS.follow(seldom, { rounds: 300, bias: clocksOf(0.05) }, EACH);
  const { miss, boldness } = figures(fixes.slice(200));
  assert.ok(miss < 0.1 && boldness < 1.5, `${miss} ${boldness}`);
});

Deno.test("tags that have only just begun teach the others no offsets", async () => {
  const brief = thinned(
    distances,
    (time, k, tag) => tag === "T" || (time < 1 && (k + tag.charCodeAt(0)) % 8 < 4),
  );
  const others = Object.fromEntries(
    [..."UVWXYZ"].map((id, k) => [id, (time) => walk(time + 9 * k)]),
  );
  for (let seed = 1; seed <= 3; seed++) {
    const scene = {
      seed,
      tags: { ...others, T: walk },
      start: { T: 2 },
      rounds: 60,
      bias: clocksOf(0.02),
    };
    const { fixes } = await COMMANDS.follow(brief, scene, EACH);
    assertSound({ fixes: fixes.filter(({ tag }) => tag === "T") }, 0.8, `seed ${seed}`);
  }
});

Deno.test("a gain that no receiver has does not hide a mistyped anchor among shadows", async () => {
  const shadow = ([x, y], k) => 5 * Math.sin(x / 3 + 2 * k) * Math.cos(y / 3 + k);
  const shaded = {
    noise: 4,
    records: (time, tag, each) =>
      strengths.records(
        time,
        tag,
        each.map((one, k) => ({
          ...one,
          miss: one.miss + shadow(walk(time), k) + CLOCKS[one.to] / 2,
        })),
      ),
  };
  for (const seed of [2, 3]) {
    const { warnings } = await COMMANDS.localize(shaded, { seed, rounds: 100 }, {
      anchors: { ...RING, F: [102, 16] },
    });
    assert.match(warnings, /anchor F looks mistyped/);
  }
});
