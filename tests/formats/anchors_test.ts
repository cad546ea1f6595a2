import assert from "node:assert/strict";
import { localize, readPoints, writePoints } from "../../mod.ts";
import { decodeMat } from "../../src/io/mat/decode.ts";
import { formatPositions } from "../../src/io/write/mod.ts";
import { toPoints } from "../../src/library/points_input.ts";
import { plot } from "../../src/plot/mod.ts";
import { madeUp } from "../plot/solutions.ts";
import { bytesOf, inFolder, textOf } from "./support.ts";

/** An uncertain anchor at the surface, and a node 18 under it. */
const DIVE = {
  ids: ["A", "T"],
  dim: 3,
  coordinates: Float64Array.of(1, 2, 0, 5, 4, -18),
  status: ["anchor", "located"],
  error: Float64Array.of(3, 6),
  covariance: Float64Array.of(3, 0, 0, 0, 3, 0, 0, 0, 3, 11, 1, 2, 1, 12, -3, 2, -3, 13),
  report: {},
};
const written = (format, frame?) => formatPositions(DIVE, format, { frame, depth: true });

Deno.test("depths are written where the format can name them", async () => {
  assert.equal(
    textOf(await written("csv")),
    "id,x,y,depth,status,error\nA,1,2,0,anchor,3\nT,5,4,18,located,6\n",
  );
  const [anchor, tag] = JSON.parse(textOf(await written("json"))).nodes;
  assert.deepEqual([anchor.error, anchor.covariance], [3, [[3, 0, 0], [0, 3, 0], [0, 0, 3]]]);
  assert.deepEqual([tag.depth, tag.z], [18, undefined]);
  assert.deepEqual(tag.covariance, [[11, 1, -2], [1, 12, 3], [-2, 3, 13]]);
  const { values } = decodeMat(bytesOf(await written("mat")), "dive", ["xMatrix"]);
  assert.deepEqual([...values.get("xMatrix").values], [1, 2, 0, 5, 4, 18]);
  assert.match(textOf(await written("xyz")), /^T 5 4 -18$/m);
});

Deno.test("positions with depths are read back", async () => {
  const { frame } = await readPoints(bytesOf(["id,lat,lon,depth\nA,46,11,1\nB,46,11,2\n"]));
  for (
    const [format, given] of [["csv"], ["json"], ["xyz"], ["csv", frame], ["json", frame], [
      "geojson",
      frame,
    ]]
  ) {
    const { points } = await readPoints(bytesOf(await written(format, given)), { frame: given });
    assert(DIVE.coordinates.every((x, k) => Math.abs(x - points.coordinates[k]) < 1e-6), format);
    assert.equal(points.sigma, undefined);
  }
  assert.match(textOf(await written("csv", frame)), /^id,lat,lon,depth,/);
});

Deno.test(
  "the library takes a sigma in every form of points, and writes it",
  inFolder(async (folder) => {
    for (
      const points of [
        [{ id: "a", x: 1, y: 2, sigma: 0.5 }, { id: "b", x: 3, y: 4, sigma: null }],
        { a: { x: 1, y: 2, sigma: 0.5 }, b: [3, 4] },
        { ids: ["a", "b"], dim: 2, coordinates: [1, 2, 3, 4], sigma: [0.5, 0] },
      ]
    ) {
      await writePoints(`${folder}/a.csv`, points);
      assert.equal(Deno.readTextFileSync(`${folder}/a.csv`), "id,x,y,sigma\na,1,2,0.5\nb,3,4,0\n");
    }
  }),
);

Deno.test("the library refuses a wrong sigma, scale or height", async () => {
  assert.throws(
    () => toPoints("anchors", { a: { x: 1, y: 2, sigma: -1 } }),
    /anchors\["a"\]\.sigma/,
  );
  const points = { ids: ["a"], dim: 2, coordinates: [1, 2] };
  assert.throws(() => toPoints("anchors", { ...points, sigma: ["1"] }), /anchors\.sigma\[0\]/);
  assert.throws(() => toPoints("anchors", { ...points, sigma: [1, 1] }), /sigma\.length must be 1/);
  await assert.rejects(localize([["a", "b", 1]], { scale: 0 }), /options\.scale must be/);
  await assert.rejects(localize([["a", "b", 1]], { height: "1" }), /options\.height must be/);
});

Deno.test("an uncertain anchor gets an ellipse, also where no other node has one", async () => {
  const { solution } = madeUp();
  solution.error.fill(NaN).set([2]);
  solution.covariance.fill(NaN).set([2, 0, 0, 2]);
  const figure = await plot(solution, "svg");
  assert.match(figure, /class="ellipse"/);
  assert.doesNotMatch(figure, /NaN/);
  assert.match(await plot(solution, "html"), /Node positions/);
});
