// What convinces the watch, on made-up sightings of a station at the origin from a circle round it.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { convincingMove } from "../../src/track/moved/convince.ts";
import { placeBy } from "../../src/track/moved/relocate.ts";
import { Watched } from "../../src/track/moved/watched.ts";
import { assertNear, gap } from "./hall.ts";

const NOISE = 0.005, ORIGIN = [0, 0, 0];

/** So many sound sightings, and then `count` of the station at `to`, from bearings within `±swing`. */
function sightingsOf(scene) {
  const { sound = 40, count = 150, to = [0, 0.05, 0], swing = 1.5, rest = NOISE } = scene;
  const { bearingAt = (k) => swing * Math.sin(2.4 * k), extra = () => 0 } = scene;
  const random = new Random(3);
  return Array.from({ length: sound + count }, (_, k) => {
    const bearing = bearingAt(k - sound), at = [Math.cos(bearing), Math.sin(bearing), 0];
    const length = gap(at, k < sound ? ORIGIN : to) + NOISE * random.normal() + extra(bearing);
    return { round: { time: k, x: at[0], y: at[1], z: 0 }, length, spread: 1, rest };
  });
}

function verdict(scene = {}) {
  const { others = 4, theirs = 4 * NOISE, slack = 0, expected = 0, mayStep = false } = scene;
  const sightings = sightingsOf(scene), sigma = scene.sigma ?? NOISE;
  const other = { sightings: sightings.map((each) => ({ ...each, rest: theirs })) };
  const setting = { sigma, axes: 3, mayStep, expected: () => expected };
  return convincingMove({ sightings, place: ORIGIN, slack }, Array(others).fill(other), setting);
}

function sightingsNeeded(scene) {
  for (let count = 12; count < 150; count++) if (verdict({ ...scene, count })) return count;
  return Infinity;
}

Deno.test("a plain move convinces, with its place and its first sighting", () => {
  const { place, first, wasRight } = verdict();
  assertNear(gap(place, [0, 0.05, 0]), 0, 0.002);
  assertNear(first, 40, 1);
  assert.ok(wasRight);
});

Deno.test("each lone doubt is enough to name no move", () => {
  const doubts = {
    "hardly above the noise": { to: [0, 0.012, 0], sigma: NOISE / 3, count: 400 },
    "rougher than the rest": { rest: NOISE / 3 },
    "smoother than the rest": { rest: 2.5 * NOISE },
    "the rest fit better without another": { theirs: 0.7 * NOISE },
    "within the anchor's sigma": { slack: 0.06 },
    "within the site's errors": { expected: 0.02 },
  };
  for (const [doubt, scene] of Object.entries(doubts)) {
    assert.equal(verdict(scene), undefined, doubt);
  }
});

Deno.test("ranges that all get shorter show a move, but not where a clock may be set or from one spot", () => {
  const pushed = { to: [0.05, 0, 0], swing: 0.3 };
  assert.ok(verdict(pushed));
  assert.equal(verdict({ ...pushed, mayStep: true }), undefined);
  assert.equal(verdict({ ...pushed, sound: 0 }), undefined, "it may be a delay");
  assert.equal(verdict({ ...pushed, swing: 0.06 }), undefined);
});

Deno.test("it takes more sightings among many stations, of longer ranges, and of errors that are alike", () => {
  const scene = { to: [0, 0.025, 0] }, usual = sightingsNeeded(scene);
  assert.ok(usual < 30 && sightingsNeeded({ ...scene, others: 400 }) > usual);
  const [shorter, longer] = [1, -1].map((side) =>
    sightingsNeeded({ to: [0.06 * side, 0, 0], sound: 0 })
  );
  assert.ok(longer > 1.5 * shorter, `${shorter} ${longer}`);
  const bumpy = { to: [0, 0.05, 0], rest: 2.5 * NOISE };
  const [rough, smooth] = [997, 5].map((waves) =>
    sightingsNeeded({ ...bumpy, extra: (bearing) => 3.5 * NOISE * Math.sin(waves * bearing) })
  );
  assert.ok(smooth > 3 * rough, `${rough} ${smooth}`);
});

Deno.test("one steady pass cannot tell a move from an excess that grows", () => {
  const scene = { to: [0, 0.1, 0], sound: 0 };
  assert.ok(verdict({ ...scene, swing: 0.5 }));
  assert.equal(verdict({ ...scene, bearingAt: (k) => k / 150 - 0.5 }), undefined);
});

Deno.test("a height that level tags cannot tell stays as it was", () => {
  const sightings = sightingsOf({ sound: 0, swing: 3 }),
    { place } = placeBy(sightings, [0, 0, 1e-3], 7);
  assertNear(gap(place, [0, 0.05, 0]), 0, 0.005);
});

Deno.test("outliers do not make a station troubled, and a lasting miss does", () => {
  const looksAt = (missOf) => {
    const station = new Watched("A", ORIGIN, 0), [sighting] = sightingsOf({});
    return Array.from({ length: 500 }, (_, k) => station.add(sighting, missOf(k), 1)).includes(
      true,
    );
  };
  assert.deepEqual([looksAt((k) => k % 5 ? 0.7 : 30), looksAt(() => 2)], [false, true]);
});

Deno.test("the sightings of a trouble outlast a quiet time, whose own are let go", () => {
  const station = new Watched("A", ORIGIN, 0);
  sightingsOf({ sound: 0, count: 2000 }).forEach((each, k) =>
    station.add(each, k >= 500 && k < 600 ? 5 : 0, 1)
  );
  const times = station.sightings.map(({ round }) => round.time);
  assert.equal(times.filter((time) => time >= 500 && time < 600).length, 100);
  assert.ok(times.length < 250);
});
