import assert from "node:assert/strict";
import { readPoints } from "../../src/io/read/mod.ts";
import { bytesOf, places, refused } from "./saving.ts";

const read = (text, options?) => readPoints(bytesOf(text), { partial: true, ...options });
const rowsOf = async (text, options?) => (await places(text, { partial: true, ...options })).rows;
const feature = (id, more) => ({
  type: "Feature",
  geometry: { type: "Point", coordinates: [11, 46] },
  properties: { id, ...more },
});

Deno.test("a sigma column is read in every form and unit", async () => {
  for (
    const text of [
      "id,x,y,sigma\nA,1,2,0.05\nB,3,4,\nC,5,6,0\n",
      "Sigma;id;x;y\n0,05;A;1;2\nNA;B;3;4\n0;C;5;6\n",
      "sigma,x,y\n0.05,1,2\n,3,4\n0,5,6\n",
      "id,x_mm,y_mm,sigma\nA,1,2,50\nB,3,4,\nC,5,6,0\n",
      "id,x,y,sigma (cm)\nA,1,2,5\nB,3,4,\nC,5,6,0\n",
      "id,x,y,sigma\n,m,m,cm\nA,1,2,5\nB,3,4,\nC,5,6,0\n",
      "id,lat,lon,alt_ft,sigma\nA,46,11,9,0.05\nB,46,11.001,9,\nC,46.001,11,9,0\n",
      "id,lat,lon,sigma_mm\nA,46,11,50\nB,46,11.001,\nC,46.001,11,0\n",
      "id,z,sigma\nA,1,0.05\nB,3,\nC,5,0\n",
      '{"A": {"x": 1, "y": 2, "sigma": 0.05}, "B": {"x": 3, "y": 4}, "C": [5, 6]}',
      JSON.stringify({
        type: "FeatureCollection",
        features: [feature("A", { sigma: 0.05 }), feature("B", {}), feature("C", { sigma: null })],
      }),
    ]
  ) assert.deepEqual((await read(text)).points.sigma, Float64Array.of(0.05, 0, 0), text);
  assert(!("sigma" in (await read("id,x,y,sigma\nA,1,2,0\nB,3,4,\n")).points));
});

Deno.test("a sigma that is none is refused, where sigmas count", async () => {
  const file = (cell) => `id,x,y,sigma\nA,1,2,0.1\nB,3,4,${cell}\n`;
  await refused(read(file("-0.1")), /line 3: the sigma "-0.1" is negative/);
  await refused(read(file("tape")), /line 3: the sigma "tape" is not a number/);
  await refused(read(file("Inf")), /line 3: the sigma "Inf" is infinite/);
  await refused(read(`${file("")}A,1,2,0.2\n`), /line 4: "A" has another sigma on line 2/);
  assert.deepEqual(await rowsOf(file("tape"), { sigma: false }), [["A", 1, 2], ["B", 3, 4]]);
});

Deno.test("depths that differ are a z that points down", async () => {
  const text = "id,x,y,Depth (cm)\nA,1,2,0\nB,3,4,250\n";
  assert.deepEqual(await rowsOf(text), [["A", 1, 2, 0], ["B", 3, 4, -2.5]]);
  assert.equal((await read(text)).depth, true);
  const { points, frame } = await read("id,lat,lon,depth\nA,46,11,20\nB,46,11.001,26\n");
  assert.deepEqual([...frame.toGeographic(points).coordinates], [46, 11, -20, 46, 11.001, -26]);
});

Deno.test("a depth that is level, unwanted, a word or beside a z is passed over", async () => {
  const flat = { ids: ["A", "B"], dim: 2, coordinates: Float64Array.of(1, 2, 3, 4) };
  const file = (a, b) => `id,x,y,depth\nA,1,2,${a}\nB,3,4,${b}\n`;
  for (
    const [text, options] of [
      [file(5, 5)],
      [file(5, "")],
      [file("", ""), { depth: true }],
      [file("shallow", "deep")],
      [file(5, "deep"), { depth: false }],
    ]
  ) {
    const { points: { wereLevel: _, ...points }, ...rest } = await read(text, options);
    assert.deepEqual({ points, ...rest }, { points: flat, notes: [] }, text);
  }
  assert.deepEqual(await rowsOf(file(5, 5), { depth: true }), [["A", 1, 2, -5], ["B", 3, 4, -5]]);
  await refused(read(file(5, "deep")), /line 3: the depth "deep" is not a number/);
  const both = await read("id,x,y,depth,z\nA,1,2,7,3\nB,3,4,8,5\n");
  assert.deepEqual([[...both.points.coordinates], both.depth], [[1, 2, 3, 3, 4, 5], undefined]);
});

Deno.test("heights alone leave x and y unknown", async () => {
  for (
    const text of [
      "id,z\nA,2.5\nB,2.5\n",
      "Masts\nHeight (cm);Name;Remark\n250;A;on the roof\n250;B;\n",
      "id height\nA 2.5\nB 2.5\n",
      "id,depth\nA,-2.5\nB,-2.5\n",
      '[{"id": "A", "z": 2.5}, {"id": "B", "z": 2.5}]',
      '{"id": ["A", "B"], "z": [2.5, 2.5]}',
    ]
  ) assert.deepEqual(await rowsOf(text), [["A", NaN, NaN, 2.5], ["B", NaN, NaN, 2.5]], text);
});

Deno.test("other files are not taken for heights alone", async () => {
  await refused(read("id,breite,länge,höhe\nA,46.1,11.2,200\n"), /found no coordinates/);
  await refused(read("id,x,z\nA,1.5,2\n"), /found no coordinates/);
  for (
    const text of [
      "station,height\nhall,12\n\nid,x,y\nA,1,2\n",
      '{"name": "hall", "height": 12, "anchors": [{"id": "A", "x": 1, "y": 2}]}',
    ]
  ) assert.deepEqual(await rowsOf(text), [["A", 1, 2]], text);
  assert.deepEqual(await rowsOf("Anchor height\nA 1 2 3\nB 4 5 6\n"), [["A", 1, 2, 3], [
    "B",
    4,
    5,
    6,
  ]]);
});

Deno.test("a point with no id is quoted as the file has it", async () => {
  await refused(read("id,x,y\nA,1,2\n,3,4\n"), /line 3: the point "3, 4" has no id/);
});
