// Logs that must not end in a confident wrong path.
import assert from "node:assert/strict";
import { GEOMETRIES, KINDS } from "../../scripts/sweep/scenes.ts";
import { COMMANDS, tally, trial } from "../../scripts/sweep/trial.ts";
import { figures, followed, ROOM, simulate, smoothed, stroll } from "./walks.ts";

Deno.test("a slice of the sweep: under one located fix in a hundred is five errors off", async () => {
  const mishaps = ["spikes", "block", "biases", "wander", "clocks"];
  const geometries = Object.keys(GEOMETRIES), fixes = [];
  let seed = 0;
  for (const kind of Object.keys(KINDS)) {
    for (const command of Object.keys(COMMANDS)) {
      for (let turn = 0; turn < 2; turn++, seed++) {
        const [mishap, geometry] = [
          mishaps[seed % 5],
          geometries[(seed + Math.floor(seed / 5)) % 5],
        ];
        fixes.push(...(await trial({ kind, command, geometry, mishap, seed })).fixes);
      }
    }
  }
  const found = tally(fixes);
  assert.ok(found.located > 0.85 && found.misleading < 0.01, JSON.stringify(found));
});

Deno.test("a tag's first live fix at three anchors is located, and never far outside its error", async () => {
  const tags = Object.fromEntries(
    Array.from({ length: 120 }, (_, k) => [`T${k}`, (t) => stroll(t + 3 * k)]),
  );
  const stations = { A: ROOM.A, B: ROOM.B, E: [6, 12] };
  const found = figures((await followed(simulate({ stations, tags, rounds: 1 }))).fixes);
  assert.ok(found.located > 0.95 && found.worst < 3, JSON.stringify(found));
});

Deno.test("a new tag's first errors are narrower once other tags have shown no lasting error", async () => {
  const tags = Object.fromEntries([..."TUVWXYZ"].map((id, k) => [id, (t) => stroll(t + 3 * k)]));
  const errorOfZ = async (others) => {
    const walk = simulate({ tags, rounds: 30 });
    walk.rows = walk.rows.filter(([t, tag]) => tag === "Z" ? t >= 2 : others);
    return (await followed(walk)).fixes.filter(({ id }) => id === "Z")[3].error;
  };
  assert.ok(await errorOfZ(true) < 0.6 * await errorOfZ(false));
});

Deno.test("two tags under one id are named, teach no scale, and spare the other tags", async () => {
  const tags = { T: stroll, U: (t) => stroll(t + 9), V: (t) => stroll(t + 4) };
  const walk = simulate({ tags });
  walk.rows = walk.rows.filter(([t, tag]) =>
    tag === "V" || (tag === "T") === (Math.round(10 * t) % 3 > 0)
  )
    .map(([t, tag, ...rest]) => [t, tag === "U" ? "T" : tag, ...rest]);
  const whole = await smoothed(walk);
  const turns = simulate({
    tags: { T: (t) => stroll(t + 9 * (Math.round(10 * t) % 2)) },
    staggered: true,
  });
  const { report } = (await smoothed(turns)).found;
  assert.deepEqual([report.scale, report.offset], [1, 0]);
  for (const { fixes, warnings } of [whole, await followed(walk)]) {
    const late = (tag) => figures(fixes.filter(({ id, t }) => id === tag && t > 4)).located;
    assert.match(warnings, /as if two tags had the same id; give each its own/);
    assert.ok(late("T") === 0 && late("V") > 0.95, `${late("T")} ${late("V")}`);
  }
});

Deno.test("spikes on every link, or an echo on one, are not taken for a second tag", async () => {
  const spikes = ({ range, random }) => range + (random.uniform() < 0.25) * 4 * random.uniform();
  const echo = ({ range, id, random }) => range + 3 * (id === "B" && random.uniform() < 0.4);
  for (const read of [spikes, echo]) {
    assert.doesNotMatch((await smoothed(simulate({ read }))).warnings, /same id/);
  }
});

Deno.test("a tag that hears one anchor for a while in mid-log is not located meanwhile", async () => {
  const isAway = (t) => t > 10 && t < 22;
  const walk = simulate({ read: ({ range, id, t }) => isAway(t) && id !== "A" ? NaN : range });
  const { fixes, warnings } = await smoothed(walk);
  assert.equal(figures(fixes.filter(({ t }) => t > 11 && t < 21)).located, 0);
  assert.equal(figures(fixes.filter(({ t }) => !isAway(t))).located, 1);
  assert.match(warnings, /too few stations were heard/);
});

Deno.test("silences of minutes cost no fix its status", async () => {
  const read = ({ range, t }) => t % 130 < 10 ? 1.03 * range : NaN;
  const found = figures((await smoothed(simulate({ rounds: 4000, read }))).fixes);
  assert.ok(found.located > 0.99 && found.worst < 4.5, JSON.stringify(found));
});

const DECIDED = {
  "an error that grows slowly is no block": ["distances track four drift 2", "boldness", 1.5],
  "live errors allow for a lasting error whose size is barely known": [
    "distances follow four clocks 1",
    "boldness",
    1.35,
  ],
  "ordinary gains are not taken for a mistyped anchor": [
    "strengths track four clocks 12",
    "miss",
    3,
  ],
  "live errors grow with a misfit that grows": ["distances follow eight drift 3", "boldness", 1.5],
  "a live bias may be well beyond its past": ["distances follow four drift 16", "boldness", 2.3],
  "the exponent does not shrink a path": ["strengths track five clocks 2", "miss", 0.8],
  "a way that only shadows favour is not taken": ["strengths track four wander 2", "miss", 1.8],
};

for (const [name, [words, figure, most]] of Object.entries(DECIDED)) {
  Deno.test(name, async () => {
    const [kind, command, geometry, mishap, seed] = words.split(" ");
    const found = tally(
      (await trial({ kind, command, geometry, mishap, seed: Number(seed) })).fixes,
    );
    assert.ok(found.located > 0.9 && found[figure] < most, JSON.stringify(found));
  });
}
