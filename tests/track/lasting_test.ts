// Logs as real radios give them: links that stay off for seconds, an offset, a scale, blocked spells.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { assertClose } from "../linalg/matrices.ts";
import {
  assertHonest,
  atHeight,
  ceiling,
  climb,
  drifting,
  figures,
  HALL,
  simulate,
  smoothed,
} from "./walks.ts";

const SEEDS = [1, 2, 3, 4, 5, 6];
/** A run is one draw of its constant errors, and mostly covers all of its fixes or few. */
const MANY_SEEDS = Array.from({ length: 16 }, (_, k) => k + 1);

/** The fixes of several logs, each with its own errors. `more` adds to a reading. */
async function pooled(log, more = () => 0, options = {}, seeds = SEEDS) {
  const fixes = [];
  for (const seed of seeds) {
    const drift = drifting(0.08, 3, seed), random = new Random(seed + 50), constants = {};
    const read = (reading) =>
      reading.range + drift(reading) + more(reading) +
      (constants[reading.id] ??= 0.05 * random.normal());
    const walk = simulate({ sigma: 0.02, rounds: 400, seed, read, ...log });
    fixes.push(...(await smoothed(walk, options)).fixes);
  }
  return figures(fixes);
}

const isBlocked = ({ id, t }) =>
  (id === "A" && t > 5 && t < 10) || (id === "C" && t > 25 && t < 30);
const RADIOS = {
  "lasting errors": [{}],
  "an offset and a scale": [{}, ({ length }) => 0.15 + 0.02 * length],
  "blocked spells": [{}, (reading) => 1.2 * isBlocked(reading)],
};

for (const [name, [log, more]] of Object.entries(RADIOS)) {
  Deno.test(`${name}: the 95% ellipse holds the truth 90% to 99% of the time`, async () => {
    const found = await pooled(log, more, {}, MANY_SEEDS), text = JSON.stringify(found);
    assert.ok(found.covered >= 0.9 && found.covered <= 0.99 && found.located > 0.95, text);
  });
}

Deno.test("lasting errors in 3D give errors within a factor of two of the misses", async () => {
  const { covered, error, rms } = await pooled({ stations: HALL, tags: { T: climb } });
  assert.ok(covered >= 0.9 && error < 2 * rms, `${[covered, error, rms]}`);
});

Deno.test("the size and the time of lasting errors are learnt", async () => {
  const drift = drifting(0.1, 2, 1);
  const walk = simulate({ sigma: 0.03, rounds: 2500, read: (each) => each.range + drift(each) });
  const { lasting } = (await smoothed(walk)).found.report;
  assertClose(lasting.size, 0.1, 0.025);
  assertClose(lasting.time, 2, 0.8);
});

Deno.test("clean logs have no lasting error and no bias", async () => {
  for (const seed of SEEDS) {
    const { lasting, offset, scale } = (await smoothed(simulate({ seed }))).found.report;
    assert.deepEqual([lasting.size, offset, scale], [0, 0, 1]);
  }
});

Deno.test("a modest scale is corrected unasked, with no warning, unless it is held", async () => {
  const walk = simulate({ read: ({ range }) => 1.07 * range });
  const { fixes, warnings, found } = await smoothed(walk);
  assertHonest(fixes, { rms: 0.04 });
  assertClose(found.report.scale, 1 / 1.07, 0.012);
  assert.equal(warnings, "");
  const held = await smoothed(walk, { offset: 0, scale: 1 });
  assert.deepEqual([held.found.report.offset, held.found.report.scale], [0, 1]);
  assert.match(held.warnings, /--scale auto/);
  assertHonest(held.fixes, { rms: 0.4 });
});

Deno.test("a wrong unit is not corrected, and leaves no fix located", async () => {
  const { fixes, warnings } = await smoothed(simulate({ read: ({ range }) => range / 0.3048 }));
  assert.match(warnings, /feet and metres/);
  assert.equal(figures(fixes).located, 0);
});

Deno.test("short readings do not pin a tag to the plane of flat anchors", async () => {
  const log = { stations: ceiling(), tags: { T: atHeight(2.3) } };
  const found = await pooled(log, () => -0.1, { side: "below" });
  assert.ok(found.covered >= 0.9 && found.rms < 0.55, JSON.stringify(found));
});

Deno.test("lasting errors do not choose the side of nearly flat anchors", async () => {
  const found = await pooled(
    { stations: ceiling(0.05), tags: { T: atHeight(1) } },
    undefined,
    {},
    MANY_SEEDS,
  );
  assert.ok(!(found.worst > 4), JSON.stringify(found));
});
