import assert from "node:assert/strict";
import { readPoints } from "../../src/io/read/mod.ts";
import { bytesOf, refused } from "./saving.ts";

const read = (text, options?) => readPoints(bytesOf(text), { partial: true, ...options });

Deno.test("a word for no value is an unknown coordinate, with a warning", async () => {
  for (const cell of ["#N/A", "NA", "null", "-", "?", "NaN", "Inf"]) {
    for (const delimiter of ",;\t ") {
      const text = `id,x,y\nA,0,0\nB,4,${cell}\nC,0,3\n`.replaceAll(",", delimiter);
      const { points, warnings } = await read(text);
      assert.deepEqual([...points.coordinates], [0, 0, 4, NaN, 0, 3]);
      assert.equal(warnings.length, 1);
      assert(warnings[0].includes(`line 3: "B" has "${cell}" for y`), warnings[0]);
    }
  }
  assert.equal((await read("id,x,y,z\nA,0,0,1\nB,,,2\n")).warnings, undefined);
});

Deno.test("angles, depths and sigmas with no value are named, and many are counted", async () => {
  const globe = await read("id,lat,lon\nA,46,11\nB,#N/A,11.001\n");
  assert.deepEqual([...globe.points.coordinates.slice(2)], [NaN, NaN]);
  assert.match(globe.warnings[0], /"B" has "#N\/A" for lat,/);
  assert.match((await read("id,x,y,depth\nA,0,0,1\nB,1,1,?\nC,2,0,3\n")).warnings[0], /for depth/);
  assert.match((await read("id,x,y,sigma\nA,0,0,1\nB,1,1,NA\n")).warnings[0], /sigma, .* exact/);
  const rows = Array.from({ length: 9 }, (_, k) => `P${k},NA,NA\n`).join("");
  const { warnings } = await read(`id,x,y\nA,0,0\n${rows}`);
  assert.equal(warnings.length, 7);
  assert.match(warnings[6], /3 more points/);
});

Deno.test("a header alone is no anchors, in the dimension that it shows", async () => {
  const headers = { "id,x,y": 2, "id,x,y,z": 3, "id;lat;lon": 2, "id,lat,lon,alt": 3, "id,z": 3 };
  for (const [header, dim] of Object.entries(headers)) {
    for (const ending of ["", "\n", "\r\n\r\n"]) {
      const { points, frame } = await read(header + ending, { mayBeEmpty: true });
      assert.deepEqual(points, { ids: [], dim, coordinates: new Float64Array(0) });
      assert.equal(frame, undefined);
    }
  }
  await refused(read("id,x,y\n"), /holds no points/);
  for (const text of ["", "from,to,distance\n", "id,x,y\nA\nB\n"]) {
    await refused(read(text, { mayBeEmpty: true }), /input/);
  }
});
