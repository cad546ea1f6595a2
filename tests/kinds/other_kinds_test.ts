import assert from "node:assert/strict";
import { analyze, follow, localize, track } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { box, gap, rmsd, tagsInRoom, toAnchors } from "../localize/networks.ts";
import { covered, csv, differences, noiseOf, RING, SPEED, strengths } from "./scenes.ts";

const LAW = [-55, 2.8];
const walk = (time) => [10 + 7 * Math.sin(time / 4), 7 + 5 * Math.sin(time / 3 + 1)];
const times = (count) => Array.from({ length: count }, (_, k) => k / 5);
const logOf = (count, read) =>
  times(count).flatMap((time) => read(walk(time), time).map((row) => ({ time, ...row })));
const rms = (values) =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

/** For each located fix, its miss and its error. */
function missesOf({ time, coordinates, status, error }) {
  return [...time.keys()].filter((k) => time[k] >= 0 && status[k] === "located")
    .map((k) => [gap([...coordinates.subarray(2 * k, 2 * k + 2)], walk(time[k])), error[k]]);
}

Deno.test("differences that share a reference share its error", async () => {
  const tags = tagsInRoom(500, new Random(1)),
    rowsWith = (noise) =>
      Object.entries(tags).flatMap(([id, place]) => differences(id, place, RING, noise));
  assert(rmsd(await localize(rowsWith(), { anchors: RING }), tags) < 1e-7);
  const solution = await localize(rowsWith(noiseOf(0.05)), { anchors: RING }),
    share = covered(solution, tags);
  assert(Math.abs(solution.report.noise.sigma / 0.05 - 1) < 0.05);
  assert(share > 0.92 && share < 0.98, `${share}`);
});

Deno.test("a chain of differences in seconds, read again and again, gives the place", async () => {
  const ids = Object.keys(RING), tags = { tag: [6, 9] }, noise = noiseOf(0.05);
  const rows = times(20).flatMap(() =>
    ids.slice(1).map((to, k) => (
      {
        from: "tag",
        to,
        reference: ids[k],
        difference: (gap(tags.tag, RING[to]) - gap(tags.tag, RING[ids[k]]) + noise()) / SPEED,
      }
    ))
  );
  const solution = await localize(rows, { anchors: RING, speed: SPEED });
  assert(solution.report.nodes.located === 1 && rmsd(solution, tags) < 0.03);
});

Deno.test("differences are tracked, saved and live, with honest errors", async () => {
  const noise = noiseOf(0.1), log = logOf(200, (place) => differences("tag", place, RING, noise));
  const saved = missesOf(await track(log, { anchors: RING }));
  const lives = [];
  for (const source of [log, [csv(log)]]) {
    const fixes = (await Array.fromAsync(follow(source, { anchors: RING }))).filter(({ status }) =>
      status === "located"
    );
    lives.push(fixes.map(({ time, x, y, error }) => [gap([x, y], walk(time)), error]));
  }
  for (const [misses, most] of [[saved, 0.045], ...lives.map((live) => [live, 0.085])]) {
    const boldness = rms(misses.map(([miss, error]) => miss / error));
    assert(
      misses.length > 190 && rms(misses.map(([miss]) => miss)) < most,
      `${rms(misses.map(([miss]) => miss))}`,
    );
    assert(boldness > 0.5 && boldness < 1.4, `${boldness}`);
  }
});

Deno.test("errors that last in each pair of a chain are learnt, and no false scale with them", async () => {
  const ids = Object.keys(RING), noise = noiseOf(1), lasting = ids.map(() => 0.15 * noise());
  const log = logOf(250, (place) =>
    ids.map((to, k) => {
      const reference = ids.at(k - 1), error = lasting[k] = 0.97 * lasting[k] + 0.036 * noise();
      return {
        from: "tag",
        to,
        reference,
        difference: gap(place, RING[to]) - gap(place, RING[reference]) + error + 0.04 * noise(),
      };
    }));
  const found = await track(log, { anchors: RING });
  assert(found.report.lasting.size > 0.05 && Math.abs(found.report.scale - 1) < 0.03);
  assert(rms(missesOf(found).map(([miss, error]) => miss / error)) < 1.4);
});

Deno.test("exact strengths give the places and the law, among tags or among all nodes", async () => {
  const tags = tagsInRoom(12, new Random(2)),
    mesh = box(25, [20, 15], new Random(3)),
    all = Object.entries({ ...RING, ...mesh });
  const among = all.flatMap(([id, place], k) =>
    strengths(
      { [id]: place },
      Object.fromEntries(all.slice(0, k).filter(([, at]) => gap(place, at) < 11)),
      LAW,
    )
  );
  for (const [rows, places] of [[strengths(tags, RING, LAW), tags], [among, mesh]]) {
    for (const pathLoss of [undefined, LAW]) {
      const solution = await localize(rows, { anchors: RING, pathLoss }),
        { level, exponent } = solution.report.pathLoss;
      assert(rmsd(solution, places) < 1e-4);
      assert(Math.abs(level - LAW[0]) < 1e-3 && Math.abs(exponent - LAW[1]) < 1e-4);
    }
  }
});

Deno.test("strengths are fitted in decibels, and the 95% ellipse holds", async () => {
  const tags = tagsInRoom(400, new Random(4)), rows = strengths(tags, RING, LAW, noiseOf(2));
  for (const sigma of [undefined, 2]) {
    const solution = await localize(rows, { anchors: RING, sigma }),
      share = covered(solution, tags);
    assert(solution.report.nodes.located > 360 && Math.abs(solution.report.noise.sigma - 2) < 0.1);
    assert(share > 0.9 && share < 0.99, `${share}`);
  }
});

Deno.test("strengths are tracked, and smoothing beats each round alone", async () => {
  const noise = noiseOf(3),
    log = logOf(300, (place) => strengths({ tag: place }, RING, LAW, noise));
  const found = await track(log, { anchors: RING }), misses = missesOf(found);
  assert(misses.length > 280 && rms(misses.map(([miss]) => miss)) < 0.8);
  assert(Math.abs(found.report.pathLoss.exponent - LAW[1]) < 0.2);
});

Deno.test("with a speed, a plain list holds travel times", async () => {
  const random = new Random(6), tags = tagsInRoom(10, random);
  const rows = toAnchors(tags, RING, 0.01, random).map(([p, q, length]) => [p, q, length / SPEED]);
  for (const speed of [SPEED, "auto"]) {
    const solution = await localize(rows, { anchors: RING, speed });
    assert(rmsd(solution, tags) < 0.02 && Math.abs(solution.report.speed - SPEED) < 0.5);
  }
});

Deno.test("what does not suit a kind is refused", async () => {
  const rows = strengths({ tag: [3, 4] }, RING, LAW);
  await assert.rejects(localize(rows), /--path-loss/);
  await assert.rejects(localize(rows, { anchors: RING, speed: 3 }), /--speed does not apply/);
  await assert.rejects(localize(rows, { pathLoss: [-50, -2] }), /an exponent from 0.1/);
  await assert.rejects(
    localize([{ from: "a", to: "b", reference: "b", difference: 1 }]),
    /third node/,
  );
  await assert.rejects(
    localize(rows, { anchors: RING, offset: 3 }),
    /with a number does not apply/,
  );
  assert.throws(() => analyze(rows, { speed: 3 }), /--speed does not apply/);
});
