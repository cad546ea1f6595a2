// released/ holds what version 0.1.0 wrote from the examples. Never write those files again.
// The warehouse's anchors were put at 46° N, 11° E; problem.mat is `generate` on the survey's truth.
import assert from "node:assert/strict";
import { readMat, readPoints } from "../../mod.ts";
import { decodeMat } from "../../src/io/mat/decode.ts";

const released = (name) => `${import.meta.dirname}/released/${name}`;
const example = (name) => `${import.meta.dirname}/../../examples/${name}`;

/** A plain CSV's ids and coordinates, without the reader under test. */
function table(path, dim) {
  const rows = Deno.readTextFileSync(path).trim().split(/\r?\n/).slice(1).map((row) =>
    row.split(",")
  );
  const coordinates = Float64Array.from(rows.flatMap((row) => row.slice(1, 1 + dim)), Number);
  return { ids: rows.map(([id]) => id), dim, coordinates };
}

for (const [name, dim, count] of [["survey", 2, 10], ["radios", 3, 12]]) {
  Deno.test(`released ${dim}D positions open whole`, async () => {
    const expected = table(released(`${name}.csv`), dim);
    assert.equal(expected.ids.length, count);
    for (const format of ["csv", "json", "xyz"]) {
      const { points: { error: _, ...points }, notes } = await readPoints(
        released(`${name}.${format}`),
      );
      assert.deepEqual({ points, notes }, { points: expected, notes: [] }, format);
    }
    const { names, values } = decodeMat(Deno.readFileSync(released(`${name}.mat`)), name, [
      "xMatrix",
    ]);
    assert.deepEqual(names, [
      "xMatrix",
      "ids",
      "status",
      "positionError",
      "covariance",
      "axisNames",
    ]);
    assert.deepEqual(values.get("xMatrix").values, expected.coordinates);
  });
}

Deno.test("released latitudes and longitudes open whole", async () => {
  const expected = table(released("warehouse.csv"), 2);
  assert.equal(expected.ids.length, 20);
  for (const format of ["csv", "geojson"]) {
    const { points, frame, notes } = await readPoints(released(`warehouse.${format}`));
    assert.deepEqual([points.ids, points.dim, points.sigma, notes], [
      expected.ids,
      2,
      undefined,
      [],
    ]);
    const { coordinates } = frame.toGeographic(points);
    assert(expected.coordinates.every((angle, k) => Math.abs(angle - coordinates[k]) < 1e-11));
  }
});

Deno.test("a released Matlab problem opens whole", async () => {
  const { ranges, anchors, truth } = await readMat(released("problem.mat"));
  const { coordinates } = table(example("survey/truth.csv"), 2);
  assert.deepEqual(truth.coordinates.toSorted(), coordinates.toSorted());
  // Every pair of the 10 points but those among the 4 anchors.
  assert.deepEqual([anchors.ids.length, ranges.distance.length], [4, 45 - 6]);
  ranges.distance.forEach((distance, k) => {
    const [a, b] = [ranges.from[k], ranges.to[k]].map((node) =>
      2 * truth.ids.indexOf(ranges.ids[node])
    );
    const gap = (axis) => truth.coordinates[a + axis] - truth.coordinates[b + axis];
    assert(Math.abs(distance - Math.hypot(gap(0), gap(1))) < 1e-6);
  });
});
