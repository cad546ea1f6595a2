// Still tags as real radios see them: steady readings that are each off by far more than they scatter.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import {
  assertNoConfidentMiss,
  gap,
  placeOf,
  pointsOf,
  rmsd,
  solve,
  someOf,
  squaredMiss,
  statusOf,
  tagsInRoom,
  toAnchors,
  WALLS,
  warnings,
  withStatus,
} from "./networks.ts";

const SCATTER = 0.01, ELLIPSE = [0, 0, 5.9915, 7.8147];

const repeated = (rows, random) =>
  rows.flatMap(([p, q, length]) =>
    Array.from({ length: 12 }, () => [p, q, length + SCATTER * random.normal()])
  );

/** Of `runs` radios, whose lasting errors are 2 to 12 times their scatter. */
async function coverage(runs, { anchors, tags, read = (length) => length }) {
  const hits = [], ratios = [];
  for (let seed = 1; seed <= runs; seed++) {
    const random = new Random(seed), places = tags(random);
    const lasting = 5 * SCATTER * Math.exp(0.5 * random.normal());
    const rows = toAnchors(places, anchors, lasting, random, (length) => read(length, random));
    const solution = await solve(repeated(rows, random), { anchors: pointsOf(anchors) });
    for (const id of withStatus(solution, "located")) {
      hits.push(squaredMiss(solution, id, places[id]) < ELLIPSE[solution.dim]);
      ratios.push(
        gap(placeOf(solution, id), places[id]) / solution.error[solution.ids.indexOf(id)],
      );
    }
  }
  return {
    located: hits.length / runs / Object.keys(tags(new Random(1))).length,
    covered: hits.filter(Boolean).length / hits.length,
    median: ratios.sort((a, b) => a - b)[ratios.length >> 1],
  };
}

const one = (random) => tagsInRoom(1, random), many = (random) => tagsInRoom(20, random);
const blocked = (length, random) =>
  length - (random.uniform() < 0.15 ? 0.3 * Math.log(random.uniform()) : 0);
const RADIOS = {
  "one tag with one spare range": [300, { anchors: someOf(WALLS, 3), tags: one }],
  "a blocked link among three": [300, { anchors: someOf(WALLS, 3), tags: one, read: blocked }],
  "many tags": [25, { anchors: someOf(WALLS, 4), tags: many }],
  "many tags and blocked links": [25, { anchors: someOf(WALLS, 4), tags: many, read: blocked }],
  "an offset": [300, { anchors: someOf(WALLS, 3), tags: one, read: (length) => length + 0.04 }],
};

for (const [name, [runs, radio]] of Object.entries(RADIOS)) {
  Deno.test(`${name}: the 95% ellipse holds the truth 90% to 99% of the time`, async () => {
    const found = await coverage(runs, radio), text = JSON.stringify(found);
    assert.ok(found.covered >= 0.9 && found.covered <= 0.99, text);
    assert.ok(found.located > 0.85 && found.median > 0.25, text);
  });
}

Deno.test("a bias of a few per cent widens errors, and leaves the nodes located", async () => {
  const random = new Random(1), places = tagsInRoom(20, random), anchors = pointsOf(WALLS);
  const rows = toAnchors(places, WALLS, 0.02, random, (length) => 1.04 * length);
  const solution = await solve(rows, { anchors });
  assert.equal(solution.report.nodes.located, 20);
  assertNoConfidentMiss(solution, { ...places, ...WALLS });
  assert.match(warnings(solution), /--scale auto/);
  assert.ok(
    rmsd(await solve(rows, { anchors, scale: "auto" }), places) < rmsd(solution, places) / 4,
  );
});

Deno.test("errors that go with the place draw no advice about one anchor or each", async () => {
  for (const seed of [1, 2, 3]) {
    const random = new Random(seed), places = tagsInRoom(300, random), anchors = someOf(WALLS, 4);
    const phases = Object.fromEntries(Object.keys(anchors).map((id) => [id, 7 * random.uniform()]));
    const read = (length, id) => length + 0.06 * Math.sin(length / 5 + phases[id]);
    const rows = toAnchors(places, anchors, 0.06, random, read);
    assert.doesNotMatch(
      warnings(await solve(rows, { anchors: pointsOf(anchors) })),
      /mistyped|each/,
    );
  }
});

const NEARLY_LEVEL = { A: [0, 0, 1.4], B: [20, 0, 1.6], C: [20, 15, 1.4], D: [0, 15, 1.6] };

Deno.test("tags close to flat anchors go to the middle of their valley, and stay located", async () => {
  const tags = (random) =>
    Object.fromEntries(
      Object.entries(many(random)).map(([id, place]) => [id, [...place, 1 + random.uniform()]]),
    );
  const found = await coverage(15, { anchors: NEARLY_LEVEL, tags }), text = JSON.stringify(found);
  assert.ok(found.located > 0.97 && found.covered >= 0.9 && found.median > 0.2, text);
  const random = new Random(1), places = tags(random);
  const solution = await solve(toAnchors(places, NEARLY_LEVEL, 0.15, random), {
    anchors: pointsOf(NEARLY_LEVEL),
  });
  assert.ok(rmsd(solution, places, ["located", "ambiguous"]) < 0.5);
  assert.match(warnings(solution), /--side/);
});

Deno.test("tags under level anchors are told the flags that place them", async () => {
  const level = Object.fromEntries(Object.entries(WALLS).map(([id, at]) => [id, [...at, 0]]));
  for (const [count, anchors, drop] of [[1, 4, 15], [1, 6, 15], [20, 4, 2]]) {
    const random = new Random(count), some = someOf(level, anchors);
    const places = Object.fromEntries(
      Object.entries(tagsInRoom(count, random)).map(([id, place]) => [id, [...place, -drop]]),
    );
    const rows = toAnchors(places, some, 0.02, random);
    const flat = await solve(rows, {
      anchors: { ...pointsOf(someOf(WALLS, anchors)), wereLevel: true },
    });
    assert.match(warnings(flat), new RegExp(`about ${drop} below.*--dim 3 --side below`));
    assert.doesNotMatch(warnings(flat), /--offset|--scale|swapped|mistyped/);
    const solid = await solve(rows, { anchors: pointsOf(some), side: "below" });
    assert.equal(statusOf(solid, "t0"), "located");
    assert.ok(rmsd(solid, places) < 0.1);
  }
});
