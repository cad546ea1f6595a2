import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { readings, refused, textOf } from "./saving.ts";

const sorted = (rows) => rows.map(([a, b, d]) => `${[a, b].sort()},${d}`).sort();

/** Which cells a form writes (undefined for none), given the blank that it uses. */
const PARTS = {
  "full": (i, j, d, blank) => i === j ? blank : d,
  "full, zero diagonal": (i, j, d) => i === j ? 0 : d,
  "upper": (i, j, d, blank) => j > i ? d : blank,
  "lower": (i, j, d, blank) => j < i ? d : blank,
  "upper, zero diagonal": (i, j, d, blank) => j > i ? d : i === j ? 0 : blank,
  "lower, zero diagonal": (i, j, d, blank) => j < i ? d : i === j ? 0 : blank,
  "ragged lower": (i, j, d) => j < i ? d : undefined,
  "ragged lower, zero diagonal": (i, j, d) => j < i ? d : i === j ? 0 : undefined,
  "ragged upper": (i, j, d) => j > i ? d : undefined,
  "ragged upper, zero diagonal": (i, j, d) => j > i ? d : i === j ? 0 : undefined,
};
const LABELS = {
  "none": (rows) => rows,
  "both": (rows, ids) => [["", ...ids], ...rows.map((row, k) => [ids[k], ...row])],
  "both and a corner": (rows, ids) => [["id", ...ids], ...rows.map((row, k) => [ids[k], ...row])],
  "both and no corner": (rows, ids) => [ids, ...rows.map((row, k) => [ids[k], ...row])],
  "top": (rows, ids) => [ids, ...rows],
  "side": (rows, ids) => rows.map((row, k) => [ids[k], ...row]),
};

for (const [part, cellAt] of Object.entries(PARTS)) {
  Deno.test(`matrices: ${part}, with every kind of label and blank`, async () => {
    const random = new Random(2);
    const wrong = [];
    for (const size of [4, 7, 110]) {
      const d = Array.from({ length: size * size }, () => 1 + (2 * random.below(500) + 1) / 16);
      const at = (i, j) => d[Math.min(i, j) * size + Math.max(i, j)];
      const nodes = [...Array(size).keys()];
      for (const [labels, label] of Object.entries(LABELS)) {
        for (const numbered of [false, true]) {
          if (numbered ? labels === "side" || labels === "top" : labels === "none") continue;
          const ids = nodes.map((k) => numbered ? `${k + 1}` : `n${k}`);
          const pairs = nodes.flatMap((i) =>
            nodes.slice(i + 1).map((j) => [ids[i], ids[j], at(i, j)])
          );
          for (const blank of size > 100 ? [""] : ["", "NaN", 0]) {
            const rows = nodes.map((i) =>
              nodes.map((j) => cellAt(i, j, at(i, j), blank)).filter((cell) => cell !== undefined)
            );
            const found = await readings(textOf(label(rows, ids))).then(
              (r) => sorted(r.rows),
              String,
            );
            if (`${found}` === `${sorted(pairs)}`) continue;
            wrong.push(`${size} ${labels} ${numbered} "${blank}": ${`${found}`.slice(0, 90)}`);
          }
        }
      }
    }
    assert.deepEqual(wrong, []);
  });
}

Deno.test("an asymmetric matrix gives both readings, and a node with none is kept", async () => {
  const { rows, ranges, notes } = await readings(
    ",A,B,C,D\nA,0,1.5,,2\nB,1.6,0,,\nC,,,,\nD,2,,,0\n",
  );
  assert.deepEqual(rows, [["A", "B", 1.5], ["A", "D", 2], ["B", "A", 1.6]]);
  assert.deepEqual([ranges.ids, notes], [["A", "B", "C", "D"], []]);
});

Deno.test("an unlabelled triangle keeps the place of an empty row", async () => {
  const { rows } = await readings(",1.5,,2.5\n,,,\n,,,3.5\n,,,\n");
  assert.deepEqual(rows, [["1", "2", 1.5], ["1", "4", 2.5], ["3", "4", 3.5]]);
});

Deno.test("tags by anchors", async () => {
  const { rows, notes } = await readings(
    "tag (mm),A,B,C,D\nT1,1500,,2500,0\nT2,NaN,3500,4500,10\n",
  );
  assert.deepEqual(sorted(rows), ["A,T1,1.5", "B,T2,3.5", "C,T1,2.5", "C,T2,4.5", "D,T2,0.01"]);
  assert.match(notes.join(), /converted mm to m.*2 rows by 4 columns/);
  const bare = await readings("1.5,2.5,3.5\n4.5,0,5.5\n", { format: "matrix" });
  assert.deepEqual(sorted(bare.rows), ["1,3,1.5", "1,4,2.5", "1,5,3.5", "2,3,4.5", "2,5,5.5"]);
  await refused(readings("1.5,2.5,3.5\n4.5,6.5,5.5\n"), /line 1.*--format matrix/);
});

Deno.test("three rows of three numbers are a matrix only with an empty diagonal", async () => {
  const expected = ["1,2,3", "1,3,4", "2,3,5"];
  assert.deepEqual(sorted((await readings("0 3 4\n3 0 5\n4 5 0\n")).rows), expected);
  assert.deepEqual(sorted((await readings("1 2 3\n1 3 4\n2 3 5\n")).rows), expected);
  assert.deepEqual(sorted((await readings("[[0,3,4],[3,0,5],[4,5,0]]")).rows), expected);
  assert.deepEqual(sorted((await readings("0,1,2\n0,3,4\n3,0,5\n4,5,0\n")).rows)[0], "0,1,3");
});

Deno.test("a doubtful or broken matrix is refused", async () => {
  const doubtful = ",30,40\n30,,50\n40,50,\n";
  await refused(readings(doubtful), /line 1: "30,40".*--format labelled-matrix/);
  assert.equal((await readings(doubtful, { format: "bare-matrix" })).rows.length, 3);
  assert.deepEqual((await readings(doubtful, { format: "labelled-matrix" })).rows, [[
    "30",
    "40",
    50,
  ]]);
  await refused(readings(",A,B\nA,1,0.5\nB,0.5,1\n"), /line 2: "A" is 1 from itself/);
  await refused(readings(",A,B\nA,0,-1\nB,-1,0\n"), /no distances, only failed readings/);
  await refused(readings(",A,B,C\nA,0,1,2,9\nB,1,0,3\nC,2,3,0\n"), /line 2: the distance 9/);
  await refused(readings(",A,B,C\nA,0,1,2\nB,1,0,3x\nC,2,3,0\n"), /line 3: the distance "3x"/);
  await refused(readings(",p,q,s\n0,1,2,3.5\n1,1,3,4.5\n2,2,3,5.5\n"), /matrix or a list/);
});

Deno.test("sums are not nodes, and a label typed in two ways is noted", async () => {
  const summed = await readings(",A,B,Total\nA,0,2.5,2.5\nB,2.5,0,2.5\nTotal,2.5,2.5,5\n");
  assert.deepEqual([summed.rows, summed.ranges.ids], [[["A", "B", 2.5]], ["A", "B"]]);
  const { notes } = await readings(",A,B,C\nA,0,1.5,2\nB,1.5,0,3\nC2,2,3,0\n");
  assert.match(notes.join(), /"C2" has only a row and "C" only a column/);
});
