import assert from "node:assert/strict";
import { InputError, readRanges } from "../../mod.ts";
import { readTape } from "../../src/io/read/cells/tape.ts";
import { Random } from "../../src/network/random.ts";
import { assertClose } from "../linalg/matrices.ts";

async function read(text) {
  const path = Deno.makeTempFileSync({ suffix: ".csv" });
  try {
    Deno.writeTextFileSync(path, text);
    const { ranges: { ids, from, to, distance }, notes } = await readRanges(path);
    const pairs = [...distance].map((
      value,
      e,
    ) => [[ids[from[e]], ids[to[e]]].sort().join("-"), value]);
    return { lengths: Object.fromEntries(pairs), notes: notes.join("\n") };
  } finally {
    Deno.removeSync(path);
  }
}

Deno.test("a tape's spellings give their inches", () => {
  const spellings = {
    150: [`12' 6"`, `12'6"`, `12'-6"`, "12 ft 6 in", "12′ 6″", "12’ 6”", `12'6''`, `12' 6`, `150"`],
    150.5: [`12' 6 1/2"`, `12'-6-1/2"`, `12' 6½"`, `12ft 6.5in`, `12' 6,5"`],
    144: [`12'`, "12 feet"],
    144.6875: [`12' 11/16"`],
    0.75: [`3/4"`, `¾"`],
  };
  for (const [inches, cells] of Object.entries(spellings)) {
    for (const cell of cells) assertClose(12 * readTape(cell), Number(inches), 1e-12, cell);
  }
  for (
    const cell of [`12'345`, `12'005`, `12' 13"`, `3/4`, `6 1/0"`, `61/2"`, `'`, `in`, `1,250'`]
  ) {
    assert.equal(readTape(cell), undefined, cell);
  }
});

Deno.test("feet and inches become metres, in a list and in a matrix", async () => {
  const files = [
    `from,to,distance\nA,B,12' 6"\nA,C,"10' 0 1/2"""\nB,C,5'\n`,
    `A;B;12' 6"\nA;C;10' ½"\nB;C;60"\n`,
    `,A,B,C\nA,0,12' 6",10' 1/2"\nB,,0,5'\nC,,,0\n`,
  ];
  for (const text of files) {
    const { lengths } = await read(text);
    assertClose(
      [lengths["A-B"], lengths["A-C"], lengths["B-C"]],
      [3.81, 3.0607, 1.524],
      1e-12,
      text,
    );
  }
});

const SQUARE = [[0, 3, 4, 5], [3, 0, 5, 4], [4, 5, 0, 3], [5, 4, 3, 0]];

Deno.test("a word in any cell of a matrix is passed over, and named", async () => {
  const forms = [
    (rows) => [",A,B,C,D", ...rows.map((row, k) => ["ABCD"[k], ...row])].join("\n"),
    (rows) => ["id,1,2,X,4", ...rows.map((row, k) => ["12X4"[k], ...row])].join("\n"),
    (rows) => ["A,B,C,D", ...rows].join("\n"),
    (rows) => rows.join("\n"),
  ];
  for (const form of forms) {
    const clean = await read(form(SQUARE));
    assert.equal(Object.keys(clean.lengths).length, 6);
    for (const word of ["n.a.", "blocked", "#DIV/0!", "#N/A"]) {
      // A word in the corner of a table of whole numbers heads its ids.
      for (let at = word[0] === "#" ? 0 : 1; at < 16; at++) {
        const text = form(
          SQUARE.map((row, i) => row.map((value, j) => 4 * i + j === at ? word : value)),
        );
        const { lengths, notes } = await read(text);
        assert.deepEqual(lengths, clean.lengths, text);
        assert.ok(notes.includes(word), text);
      }
    }
  }
});

Deno.test("points are in doubt where the times have a decimal comma", async () => {
  const log = (time) => `time;from;to;range_mm\n${time};A;B;12.480\n${time};A;C;9.115\n`;
  await assert.rejects(read(log("0,25")), /2: .*thousands/);
  assertClose((await read(log("0.25"))).lengths["A-B"], 0.01248, 1e-15);
});

Deno.test("a distance too large to square is refused at its line", async () => {
  const rows = Array.from(
    { length: 3000 },
    (_, k) => `n${k},n${k + 1},${k === 2500 ? 1e300 : 1.5}`,
  );
  await assert.rejects(read(rows.join("\n")), /2501: .*too large/);
});

Deno.test("fuzz: cells of marks and words give finite lengths or a refusal", async () => {
  const random = new Random(1), pick = (list) => list[random.below(list.length)];
  const pieces = [..."0123456789'\"/ -.½′", "ft", "in", "#REF!", "n.a.", "e300"];
  const cell = () => Array.from({ length: 1 + random.below(6) }, () => pick(pieces)).join("");
  let accepted = 0;
  for (let round = 0; round < 300; round++) {
    const rows = SQUARE.map((row) => row.map((value) => random.below(8) ? value : cell()));
    const text = round % 2 ? rows.join("\n") : `from,to,distance\nA,B,1' 2"\nA,C,${cell()}\n`;
    const found = await read(text).catch((error) => assert.ok(error instanceof InputError, error));
    if (!found) continue;
    accepted++;
    assert.ok(Object.values(found.lengths).every(Number.isFinite), text);
  }
  assert.ok(accepted > 30);
});
