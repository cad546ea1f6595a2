import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { assertClose } from "../linalg/matrices.ts";
import {
  assertNoConfidentMiss,
  firstOf,
  measure,
  pointsOf,
  rmsd,
  scatter,
  solve,
  someOf,
  tagsInRoom,
  toAnchors,
  WALLS,
  warnings,
} from "./networks.ts";

/** A small network, a larger one, and tags that range only to anchors. */
function* networks() {
  for (
    const [count, known, range, toAnchors] of [[16, 5, 0.8, false], [400, 14, 0.16, false], [
      20,
      6,
      2,
      true,
    ]]
  ) {
    const places = scatter(count, 2, count), isAnchor = (id) => Number(id.slice(1)) < known;
    const wanted = (p, q) => !isAnchor(p) && (!toAnchors || isAnchor(q));
    const solveWith = (changed, rows, options) =>
      solve(rows, { anchors: firstOf({ ...places, ...changed }, known), ...options });
    yield { places, rows: measure(places, { range, sigma: 0.002, wanted }), solveWith };
  }
}

Deno.test("sound data draw no diagnosis", async () => {
  for (const { rows, solveWith } of networks()) {
    assert.doesNotMatch(warnings(await solveWith({}, rows)), /look|poor|3D/);
  }
});

Deno.test("a mistyped anchor is named", async () => {
  for (const { places, rows, solveWith } of networks()) {
    for (const slip of [0.05, 0.4, 9]) {
      const solution = await solveWith({ n2: [places.n2[0] + slip, places.n2[1]] }, rows);
      assert.match(warnings(solution), /anchor n2 looks mistyped/, `${rows.length} rows, ${slip}`);
      assertNoConfidentMiss(solution, places);
    }
  }
});

Deno.test("two swapped anchors are named", async () => {
  for (const { places, rows, solveWith } of networks()) {
    const solution = await solveWith({ n1: places.n3, n3: places.n1 }, rows);
    assert.match(warnings(solution), /(n1 and n3|n3 and n1) look swapped/, `${rows.length} rows`);
    assertNoConfidentMiss(solution, places);
  }
});

Deno.test("two ids swapped in some of the rows are named", async () => {
  const places = scatter(40, 2, 1), swap = (id) => ({ n20: "n30", n30: "n20" })[id] ?? id;
  const rows = measure(places, { sigma: 0.002 }).map(([p, q, d]) =>
    /[147]$/.test(p) || /[147]$/.test(q) ? [swap(p), swap(q), d] : [p, q, d]
  );
  assert.match(
    warnings(await solve(rows, { anchors: firstOf(places, 5) })),
    /(n20 and n30|n30 and n20) look swapped/,
  );
});

Deno.test("a constant offset is pointed out, and --offset removes it", async () => {
  for (const { places, rows, solveWith } of networks()) {
    const longer = rows.map(([p, q, d]) => [p, q, d + 0.02]);
    const best = rmsd(await solveWith({}, rows), places);
    assert.match(
      warnings(await solveWith({}, longer)),
      /too long by a constant offset/,
      `${rows.length} rows`,
    );
    for (const offset of ["auto", 0.02]) {
      const solution = await solveWith({}, longer, { offset });
      assertClose(solution.report.offset, 0.02, 0.002);
      assert.ok(rmsd(solution, places) < 1.3 * best);
    }
  }
});

Deno.test("anchors and distances in different units are pointed out", async () => {
  for (const { places, rows, solveWith } of networks()) {
    for (
      const [factor, words] of [[1000, /1000 times too large/], [0.01, /100 times too small/], [
        3.28084,
        /feet and metres/,
      ], [1.0936, /same unit/]]
    ) {
      const solution = await solveWith({}, rows.map(([p, q, d]) => [p, q, factor * d]));
      assert.match(warnings(solution), words, `${rows.length} rows, ${factor}`);
      assertNoConfidentMiss(solution, places);
    }
  }
});

Deno.test("a solid network solved in the plane gets a hint", async () => {
  for (const [count, range] of [[12, 2], [200, 0.4]]) {
    assert.match(
      warnings(await solve(measure(scatter(count, 3, 1), { range, sigma: 0.002 }))),
      /--dim 3/,
    );
  }
});

Deno.test("ranges that are mere noise are never called a success", async () => {
  const places = scatter(60, 2, 1), noise = scatter(2000, 1, 2);
  const rows = measure(places, { range: 0.4 }).map(([p, q], k) => [p, q, noise[`n${k}`][0]]);
  const { report } = await solve(rows, { anchors: pointsOf(places, ["n0", "n1", "n2", "n3"]) });
  assert.deepEqual([report.fit, report.nodes.located], ["poor", 0]);
});

/** The warnings that name a cause. */
const diagnoses = ({ report }) => report.warnings.filter((text) => /\blooks?\b|in 3D/.test(text));

function room(tags, count, random, read?) {
  const places = tagsInRoom(tags, random), anchors = someOf(WALLS, count);
  const rows = toAnchors(places, anchors, 0.03, random, read);
  return { places: { ...places, ...anchors }, rows, anchors: pointsOf(anchors) };
}

function mesh(count, known, dim, seed, noise) {
  const places = scatter(count, dim, seed);
  const rows = measure(places, { seed, ...noise, wanted: (p) => Number(p.slice(1)) >= known });
  return { rows, dim, anchors: known ? firstOf(places, known) : undefined };
}

Deno.test("under 1% of small clean networks draw a diagnosis", async () => {
  const shapes = [
    (seed) => room(1, 4, new Random(seed)),
    (seed) => room(1, 6, new Random(seed)),
    (seed) => room(6, 4, new Random(seed)),
    (seed) => mesh(10, 4, 2, seed, { relative: 0.02 }),
    (seed) => mesh(8, 0, 2, seed, { sigma: 0.005 }),
    (seed) => mesh(9, 5, 3, seed, { sigma: 0.005 }),
  ];
  const alarms = [], each = 50;
  for (const [k, shape] of shapes.entries()) {
    for (let seed = 1; seed <= each; seed++) {
      const { rows, anchors, dim } = shape(seed);
      const [found] = diagnoses(await solve(rows, { anchors, dim }));
      if (found) alarms.push(`shape ${k}, seed ${seed}: ${found}`);
    }
  }
  if (Deno.env.has("CENSUS_SIZE")) console.log({ alarms });
  assert.ok(alarms.length < 0.01 * each * shapes.length, alarms.join("\n"));
});

const SEEDS = [1, 2, 3, 4, 5];

Deno.test("swapped anchors in a room are named, and no other anchor", async () => {
  for (const [seed, [p, q]] of ["AB", "AC", "BE", "CD", "DE"].entries()) {
    const { places, rows } = room(8, 5, new Random(seed + 1));
    const anchors = pointsOf({ ...someOf(WALLS, 5), [p]: WALLS[q], [q]: WALLS[p] });
    const solution = await solve(rows, { anchors }), text = diagnoses(solution).join("\n");
    assert.match(text, /swapped/, `${p} and ${q}: ${warnings(solution)}`);
    assert.deepEqual(text.match(/\b[A-E]\b/g).sort(), [p, q], text);
    assertNoConfidentMiss(solution, places);
  }
});

/** One diagnosis, which names the `remedy`; with the options that it stands for, no warning. */
async function assertRemedied({ places, rows, anchors }, remedy, options, what) {
  const solution = await solve(rows, { anchors });
  const named = diagnoses(solution).map((text) => text.includes(remedy));
  assert.deepEqual(named, [true], `${what}: ${warnings(solution)}`);
  assertNoConfidentMiss(solution, places);
  assert.equal(warnings(await solve(rows, { anchors, ...options })), "", what);
}

Deno.test("a delay for each anchor names --offset each", async () => {
  const delays = { A: 0.4, B: -0.3, C: 0.6, D: 0, E: 0.25, F: -0.5 };
  for (const seed of SEEDS) {
    const network = room(15, 6, new Random(seed), (length, id) => length + delays[id]);
    await assertRemedied(network, "--offset each", { offset: "each" }, `seed ${seed}`);
  }
});

Deno.test("a scale error of 3% names --scale auto", async () => {
  for (const seed of SEEDS) {
    const factor = seed % 2 ? 1.03 : 0.97;
    const network = room(10, 5, new Random(seed), (length) => factor * length);
    await assertRemedied(network, "--scale auto", { scale: "auto" }, `seed ${seed}`);
  }
});

Deno.test("one wild reading among four is named, and nothing else is blamed", async () => {
  for (const [k, wild] of [..."ABCD"].entries()) {
    for (const excess of [6, 60]) {
      const read = (length, id) => length + (id === wild ? excess : 0);
      const { places, rows, anchors } = room(1, 4, new Random(k + 1), read);
      const solution = await solve(rows, { anchors });
      const what = `${wild} is ${excess} too long: ${warnings(solution)}`;
      assert.deepEqual(diagnoses(solution), [], what);
      assertNoConfidentMiss(solution, places);
      // With two spare ranges, a few metres could still be noise, which the error must then cover.
      if (excess < 10) continue;
      assert.match(warnings(solution), new RegExp(`between ${wild} and t0 is an outlier`), what);
    }
  }
});

Deno.test("ranges that cannot be met get a plain warning, and no invented factor", async () => {
  const anchors = pointsOf(someOf(WALLS, 4));
  const impossible = [[1, 2, 1.5], [2, 3, 1, 2.5], [3, 40, 4, 45], [60, 5, 31, 2], [9, 80, 70, 3]];
  for (const lengths of impossible) {
    const solution = await solve(lengths.map((length, k) => ["tag", "ABCD"[k], length]), {
      anchors,
    });
    const what = `${lengths}: ${warnings(solution)}`;
    assert.doesNotMatch(warnings(solution), /unit|--scale/, what);
    assert.match(warnings(solution), /poor/, what);
    assert.equal(solution.report.nodes.located, 0, what);
  }
});
