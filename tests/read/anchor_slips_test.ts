import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { readPoints, readRanges } from "../../src/io/read/mod.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { lookalikes } from "../../src/network/lookalikes.ts";
import { Random } from "../../src/network/random.ts";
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

Deno.test("ids are alike by case, spaces and leading zeros, and by nothing else", () => {
  const alike = ["A1|a1", "A01|A1", "A 1|A1", "007|7", "7|7.0", "0A01|A01", "R01C02|r1c2", "É|é"];
  for (const pair of [...alike, "A1|A1\u200b", "a  b|a b"].map((text) => text.split("|"))) {
    assert.deepEqual(lookalikes(pair), [pair]);
  }
  for (const text of ["A10|A1", "101|11", "1.05|1.5", "1 11|11 1", "0A01|00A1", "0|O", "A0|A"]) {
    assert.deepEqual(lookalikes(text.split("|")), [], text);
  }
  assert.deepEqual(lookalikes(["a", "A", ...Array.from({ length: 5000 }, (_, k) => `${k}`)]), []);
});

Deno.test("every pair of lookalikes, and of anchors at one place, is named", async () => {
  const text = "from,to,distance\nT,A1,1\nt,a2,2\nT,A03,3\nT,B,3\nT,b,3\n";
  const { ranges, notes } = await readRanges(bytesOf(text));
  assert.match(notes.join(), /"T" and "t", "B" and "b" are two nodes each/);
  const warningsWith = async (rows) =>
    buildNetwork(ranges, 2, (await read(`id,x,y\n${rows}`)).points).warnings;
  const [alike, together] = await warningsWith("A1,0,0\nA2,4,0\nA3,-0,0\nB,4,0\n");
  assert.match(alike, /"T" and "t", "B" and "b", "a2" and "A2", "A03" and "A3";/);
  assert.match(together, /one place: "A1" and "A3", "A2" and "B";/);
  assert.doesNotMatch((await warningsWith("A1,1,\nB,1,\n")).join(), /one place/);
  await refused(warningsWith("A2,0,0\n"), /no anchor .* "a2" and "A2"/);
});

Deno.test("fuzz: an anchor never loses a written coordinate in silence", async () => {
  const random = new Random(Number(Deno.env.get("FUZZ_SEED") ?? 1));
  const pick = (items) => items[random.below(items.length)];
  const odd = ["", "#N/A", "NA", "null", "-", "?", "inf", "#REF!", "1e999"];
  let checked = 0;
  for (let round = 0; round < 400; round++) {
    const header = pick(["id,x,y", "id,x,y,z", "id,lat,lon"]).split(",");
    const rows = Array.from({ length: random.below(6) }, (_, k) => [
      `P${k}`,
      ...header.slice(1).map(() => random.below(6) ? `${random.below(9)}.5` : pick(odd)),
    ]);
    const delimiter = pick(",;\t");
    const text = [header, ...rows].map((row) => row.join(delimiter)).join("\n");
    const file = await read(text, { mayBeEmpty: true })
      .catch((error) => assert(error instanceof InputError, text));
    if (!file) continue;
    checked++;
    assert.deepEqual(file.points.ids, rows.map(([id]) => id), text);
    for (const [id, ...cells] of rows) {
      const isWarned = (file.warnings ?? []).some((warning) => warning.includes(`"${id}"`));
      assert.equal(isWarned, cells.some((cell) => cell !== "" && odd.includes(cell)), text);
    }
  }
  assert(checked > 200);
});

Deno.test("a last dot and wide letters make lookalikes too", () => {
  assert.deepEqual(lookalikes(["SW", "SW.", "ＳＷ"]), [["SW", "SW."], ["SW", "ＳＷ"]]);
});
