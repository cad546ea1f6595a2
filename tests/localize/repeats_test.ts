import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { assertClose } from "../linalg/matrices.ts";
import {
  gap,
  placeOf,
  pointsOf,
  rmsd,
  solve,
  someOf,
  tagsInRoom,
  toAnchors,
  WALLS,
} from "./networks.ts";

const TAG = [7, 6], FOUR = someOf(WALLS, 4);

/** Between east and west, x is a mean of their readings; the others are exact, and far to the side. */
const CROSS = { E: [100, 0], W: [-100, 0], N: [0, 100], S: [0, -100] };

async function eastward(east, west) {
  const sides = [["t", "N", 100, ...west[0].slice(1)], ["t", "S", 100, ...west[0].slice(1)]];
  const rows = [
    ...east.map(([x, ...rest]) => ["t", "E", 100 - x, ...rest]),
    ...west.map(([x, ...rest]) => ["t", "W", 100 + x, ...rest]),
    ...sides,
  ];
  const solution = await solve(rows, { anchors: pointsOf(CROSS) });
  return { x: placeOf(solution, "t")[0], east: 100 - solution.residuals.distance[0] };
}

Deno.test("readings of a pair count by their sigmas", async () => {
  const readings = [[0.01, { sigma: 0.01 }], [0.06, { sigma: 0.05 }], [-0.02, { sigma: 0.02 }]];
  for (const some of [readings, readings.slice(0, 2)]) {
    const total = (term) => some.reduce((sum, [x, { sigma }]) => sum + term(x) / sigma ** 2, 0);
    const { east } = await eastward(some, [[0, { sigma: 0.02 }]]);
    assertClose(east, total((x) => x) / total(() => 1), 1e-9);
  }
});

Deno.test("a pair that is read often counts for more than a pair read once", async () => {
  const random = new Random(1), tags = tagsInRoom(10, random);
  const rowsTo = (anchors) => toAnchors(tags, anchors, 0.05, random);
  const often = Array.from({ length: 100 }, () => rowsTo(FOUR)).flat();
  const solution = await solve([...often, ...rowsTo({ E: WALLS.E, F: WALLS.F })], {
    anchors: pointsOf(WALLS),
  });
  // With equal weights, the single readings would leave about 0.025.
  assert.ok(rmsd(solution, tags) < 0.01);
});

/** Each pair is read `times`, with an error of size `shared` in common. Returns RMS errors. */
async function readOften(times, shared) {
  const random = new Random(3), tags = tagsInRoom(12, random);
  const rows = toAnchors(tags, WALLS, shared, random).flatMap(([p, q, length]) =>
    Array.from({ length: times }, () => [p, q, length + 0.05 * random.normal()])
  );
  const solution = await solve(rows, { anchors: pointsOf(WALLS) });
  const rms = (size) => Math.hypot(...Object.keys(tags).map(size)) / Math.sqrt(12);
  return {
    predicted: rms((id) => solution.error[solution.ids.indexOf(id)]),
    actual: rms((id) => gap(placeOf(solution, id), tags[id])),
  };
}

Deno.test("independent readings narrow the errors as the root of their number", async () => {
  const { predicted, actual } = await readOften(16, 0);
  // Six ranges from all around leave 2/√6 of a range's error.
  assertClose(predicted / (2 / Math.sqrt(6) * 0.05 / Math.sqrt(16)), 1, 0.4);
  assertClose(actual / predicted, 1, 0.4);
});

Deno.test("1,000 readings through one wall are not 1,000 independent ones", async () => {
  const [once, often] = [await readOften(1, 0.05), await readOften(1000, 0.05)];
  // Half of the variance averages out.
  assertClose(often.predicted / once.predicted, Math.SQRT1_2, 0.2);
  assertClose(often.actual / often.predicted, 1, 0.4);
});

Deno.test("of two readings that disagree, the one that fits is kept, in either order", async () => {
  for (const extra of [[], [{ sigma: 0.02 }]]) {
    // A blocked path reads long; a short reading shows that the fit chooses, and no fixed rule.
    for (const excess of [1, 5, -4]) {
      for (const first of [true, false]) {
        const sound = toAnchors({ t: TAG }, FOUR, 0.02, new Random(1));
        const wrong = ["t", "A", sound[0][2] + excess];
        const rows = (first ? [wrong, ...sound] : [...sound, wrong]).map((
          row,
        ) => [...row, ...extra]);
        const solution = await solve(rows, { anchors: pointsOf(FOUR) });
        const what = `off by ${excess}, ${extra.length ? "with" : "without"} sigmas`;
        assertClose(solution.residuals.distance[0], sound[0][2], 1e-9, what);
        assertClose(placeOf(solution, "t"), TAG, 0.06, what);
      }
    }
  }
});

Deno.test("a precise reading is kept over a rough one that disagrees", async () => {
  const rows = toAnchors({ t: TAG }, FOUR, 0.02, new Random(1)).map((
    row,
  ) => [...row, { sigma: 0.02 }]);
  for (const excess of [2, -2]) {
    const rough = ["t", "A", rows[0][2] + excess, { sigma: 0.3 }];
    const { residuals } = await solve([rough, ...rows], { anchors: pointsOf(FOUR) });
    assertClose(residuals.distance[0], rows[0][2], 0.01);
  }
});
