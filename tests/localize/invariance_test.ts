import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { assertClose } from "../linalg/matrices.ts";
import { firstOf, measure, placeOf, scatter, solve } from "./networks.ts";

const CHANGES = {
  "moving to map-grid coordinates": { move: ([x, y]) => [x + 512345, y + 6123456] },
  "turning and mirroring": { move: ([x, y]) => [0.6 * x + 0.8 * y, 0.8 * x - 0.6 * y] },
  "scaling to the size of atoms": { factor: 1e-10 },
  "scaling up": { factor: 3e7 },
  "renaming and shuffling": { name: (id) => [...id].reverse().join(""), shuffled: true },
};

for (const [title, change] of Object.entries(CHANGES)) {
  const { factor = 1, move = (point) => point.map((x) => factor * x), name = (id) => id } = change;
  Deno.test(`${title} changes the answer in the same way`, async () => {
    for (const [seed, method] of [[1, "auto"], [2, "sfsdp"], [3, "patches"]]) {
      const places = scatter(60, 2, seed);
      const rows = measure(places, { range: 0.35, relative: 0.03, seed });
      const changed = Object.fromEntries(
        Object.entries(places).map(([id, point]) => [name(id), move(point)]),
      );
      const order = change.shuffled
        ? [...new Random(seed).permutation(rows.length)]
        : [...rows.keys()];
      const others = order.map((k) => [name(rows[k][1]), name(rows[k][0]), factor * rows[k][2]]);
      const first = await solve(rows, { method, anchors: firstOf(places, 5) });
      const second = await solve(others, { method, anchors: firstOf(changed, 5) });
      first.ids.forEach((id, k) => {
        const other = second.ids.indexOf(name(id));
        assertClose(placeOf(second, name(id)), move(placeOf(first, id)), 1e-6 * factor);
        assert.equal(second.status[other], first.status[k]);
        assertClose(second.error[other] || 0, factor * first.error[k] || 0, 1e-6 * factor);
      });
    }
  });
}
