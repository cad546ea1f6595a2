import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { readRanges } from "../../src/io/read/mod.ts";
import { Random } from "../../src/network/random.ts";
import { bytesOf, readings } from "./saving.ts";

const FIRST = "from,to,distance\nA,B,1.5\n";
const SECONDS = [
  "distance,to,from\n2.25,C,A\n",
  "source,target,range_mm\nA,C,2250\n",
  "\ufeffExport\nfrom;to;distance\r\nA;C;2,25\r\n",
  "from,to,distance,rssi\n,,cm,\nA,C,225,-80\n",
  "# from to distance_mm\nA C 2250\n",
  "tag,C,E\nA,2.25,\n",
  ",C,E\nA,2.25,\n",
];

Deno.test("joined files are each read by their own header", async () => {
  for (const second of SECONDS) {
    for (const repeats of [1, 500]) {
      const text = FIRST + "A,B,1.5\n".repeat(repeats - 1) + second + FIRST + "a,b,dist\n";
      const { rows } = await readings(text);
      assert.equal(rows.length, repeats + 2, second);
      assert.deepEqual(rows.slice(-3), [["A", "B", 1.5], ["A", "C", 2.25], ["A", "B", 1.5]]);
    }
  }
});

Deno.test("a sigma or a unit in one header only is noted", async () => {
  const second = "from,to,distance_cm,sigma\nA,C,225,50\n";
  for (const source of [bytesOf(FIRST + second), [FIRST, second].map(bytesOf)]) {
    const { ranges, notes } = await readRanges(source);
    assert.deepEqual([...ranges.distance, ...ranges.sigma!], [1.5, 2.25, 0.5, 0.5]);
    assert.match(notes.join(), /only some headers state a unit.*median sigma/);
  }
});

Deno.test("remarks and failed readings start no new table", async () => {
  const text = "time,place,operator\n12:00,lab,Bo\n" + FIRST +
    "range,anchor,NA\n# tag anchor range\nA,C,2.25\ndistance from tag to anchor\n";
  assert.deepEqual((await readings(text)).rows, [["A", "B", 1.5], ["A", "C", 2.25]]);
});

Deno.test("tables of any form are joined in either order", async () => {
  const tables = [
    FIRST,
    ",A,B,C\nA,0,3,4\nB,3,0,5\nC,4,5,0\n",
    ",D,C,B\nD,0,3,4\nC,3,0,6\nB,4,6,0\n",
    "tag,A,B,C\nT,3,4,5\n",
    "time,tag,1,2,3\n0,T,3,4,5\n",
    "time,tag,3,2,1\n0,U,3,4,5\n",
    "A1,A2,A3\n3.1,4.2,5.3\n",
    "A3,A2,A1\n3.1,4.2,5.3\n",
  ];
  for (const first of tables) {
    for (const second of tables.filter((table) => table !== first)) {
      const apart = await readRanges([first, second].map(bytesOf));
      const joined = await readRanges(bytesOf(first + second));
      const [ours, theirs] = [joined, apart].map(({ ranges }) => ({ ...ranges, origins: null }));
      assert.deepEqual(ours, theirs, first + second);
    }
  }
  const tags = "tag,1,2,3\nT,3,4,5\ntag,3,2,1\nU,3,4,5\n";
  assert.deepEqual((await readings(tags)).rows.slice(2, 4), [["T", "3", 5], ["U", "3", 3]]);
});

Deno.test("records may change their keys, and keep those that are aside", async () => {
  const records = [
    { from: "A", to: "B", distance_m: 1.5, rssi: -80 },
    { from: "A", to: "B", error: "timeout" },
    { from: "A", to: "B", distance_m: 1.75 },
    { source: "A", target: "C", range_mm: 2250 },
    { source: "B", target: "C", range_cm: 300 },
  ];
  const { rows } = await readings(records.map((record) => JSON.stringify(record)).join("\n"));
  assert.deepEqual(rows, [["A", "B", 1.5], ["A", "B", 1.75], ["A", "C", 2.25], ["B", "C", 3]]);
});

Deno.test("numbers above a header are not passed over in silence", async () => {
  const { notes } = await readings("id,A,B,C,D\nA,0,3,4,2\nB,3,0,5,1\n" + FIRST);
  assert.match(notes.join(), /skipped 2 lines with numbers above the header/);
});

const ONE_TABLES = [
  "x,y,distance\n0,0,5\n8,0,5\n8,6,5\n",
  "id;Range (cm);X;Y\nA;500;0;0\nB;500;8,0;0\nC;500;8;6\n",
  "x,y,distance\n0,0,5\n#N/A,1,2\n8,0,5\n8,6,5\n",
  "name,x,y,distance\n,0,0,5\n,8,0,5\n,8,6,5\n",
  "x_mm y_mm distance_mm\n0 0 5000\n8000 0 5000\n8000 6000 5000\n",
  "x,y,distance\n0,0,5\nNA,1,2\n8,0,5\ndistance,y,x\n5,6,8\n",
  "x,y,distance\ncm,cm,cm\n0,0,500\n800,0,500\n800,600,500\n",
];
const GLOBE = "lat,lon,distance\n46,11,70\n46.001,11,70\n46,11.001,70\n";

Deno.test("one table gives the anchors and their ranges to one point", async () => {
  for (const text of ONE_TABLES) {
    const { ranges: { ids, from, to, distance }, anchors } = await readRanges(bytesOf(text));
    assert.deepEqual([...anchors!.coordinates], [0, 0, 8, 0, 8, 6], text);
    assert.deepEqual([...to].map((node) => ids[node]), anchors!.ids);
    assert.deepEqual([...from].map((node) => ids[node]), ["tag", "tag", "tag"]);
    assert.deepEqual([...distance], [5, 5, 5]);
  }
  const marked = bytesOf("x\ty\tdistance\n0\t0\t5\n8,000\t0\t5\n");
  assert.equal((await readRanges(marked, { format: "decimal-comma" })).anchors!.coordinates[2], 8);
  const solid = await readRanges(bytesOf("x,y,z,distance\n0,0,1,5\n8,0,2,5\n"));
  assert.deepEqual([...solid.anchors!.coordinates], [0, 0, 1, 8, 0, 2]);
  const { anchors, frame } = await readRanges(bytesOf(GLOBE));
  assert(frame && Math.abs(anchors!.coordinates[3] - anchors!.coordinates[1] - 111.15) < 0.01);
});

Deno.test("x and y stay ids where they make a network, unless --format says otherwise", async () => {
  const text = "x,y,distance\n1,2,3\n1,3,4\n2,3,5\n";
  assert.deepEqual((await readings(text)).rows[0], ["1", "2", 3]);
  assert.deepEqual((await readings(text, { format: "one-table" })).rows[0], ["tag", "anchor1", 3]);
  assert.deepEqual((await readings(ONE_TABLES[0], { format: "list" })).rows[1], ["8", "0", 5]);
  assert.deepEqual((await readings("x,y,distance\nA,B,3\n")).rows, [["A", "B", 3]]);
  const moving = await readRanges(bytesOf("anchor,distance,x,y\nA,3,0,0\nA,4,1,0\n"));
  assert.equal(moving.anchors, undefined);
});

Deno.test("fuzz: damaged joined tables are read soundly or refused", async () => {
  const random = new Random(1);
  const lines = '{"from":1,"to":2,"d":3}\n{"i":1,"j":3,"range_mm":4}\n';
  const tables = [FIRST, ...SECONDS, ...ONE_TABLES, GLOBE, lines, "time,tag,1,2,3\n0,T,3,4,5\n"];
  const pieces = [...'\n,; "#-.0', "NaN", "1e999", ""];
  const pick = (list) => list[random.below(list.length)];
  for (let trial = 0; trial < 600; trial++) {
    let text = Array.from({ length: 1 + random.below(3) }, () => pick(tables)).join("");
    const at = random.below(text.length);
    text = text.slice(0, at) + pick(pieces) + text.slice(at + random.below(3));
    try {
      const { ranges: { ids, from, to, distance, kind }, anchors } = await readRanges(
        bytesOf(text),
      );
      const isSound = (value) => Number.isFinite(value) && (kind === "rssi") === (value < 0);
      distance.forEach((value, k) => assert(ids[from[k]] && ids[to[k]] && isSound(value)));
      if (anchors) assert.equal(anchors.coordinates.length, anchors.dim * anchors.ids.length);
    } catch (error) {
      assert(error instanceof InputError, `${JSON.stringify(text)}: ${error}`);
    }
  }
});
