// Tags that range only to stations are solved apart, and must get the answer of the whole.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { gap, placeOf, pointsOf, solve, someOf, tagsInRoom, toAnchors, WALLS } from "./networks.ts";

const CASES = {
  "known anchors": [{ anchors: pointsOf(WALLS) }, (length) => length],
  "a delay at each anchor": [
    { anchors: pointsOf(WALLS), offset: "each" },
    (length, id) => length + id.charCodeAt(0) % 3 / 5,
  ],
  "unknown stations": [{ anchors: pointsOf(someOf(WALLS, 3)) }, (length) => length],
};

for (const [name, [options, read]] of Object.entries(CASES)) {
  Deno.test(`${name}: solving apart gives the places and errors of one relaxation`, async () => {
    const random = new Random(1),
      tags = tagsInRoom(150, random),
      rows = toAnchors(tags, WALLS, 0.05, random, read);
    const apart = await solve(rows, options),
      whole = await solve(rows, { ...options, method: "sfsdp" });
    assert.equal(apart.report.method, "apart");
    assert.deepEqual(apart.status, whole.status);
    for (const id of Object.keys(tags)) {
      const k = whole.ids.indexOf(id);
      assert(gap(placeOf(apart, id), placeOf(whole, id)) < 0.05 * whole.error[k], id);
      assert(Math.abs(apart.error[k] / whole.error[k] - 1) < 0.02, id);
    }
  });
}

Deno.test("many tags with blocked ranges come out the same on one thread and on two", async () => {
  const random = new Random(2), blocked = (length) => length + (random.uniform() < 0.05 ? 2 : 0);
  const rows = toAnchors(tagsInRoom(70_000, random), WALLS, 0.05, random, blocked),
    anchors = pointsOf(WALLS);
  const one = await solve(rows, { anchors, threads: 1 }),
    two = await solve(rows, { anchors, threads: 2 });
  assert(one.report.nodes.located > 69_000);
  assert.deepEqual([one.coordinates, one.error], [two.coordinates, two.error]);
});
