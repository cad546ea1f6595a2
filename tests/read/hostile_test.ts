import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { InputError } from "../../src/errors.ts";
import { LIMITS } from "../../src/io/read/limits.ts";
import { readPoints, readRanges } from "../../src/io/read/mod.ts";
import { Random } from "../../src/network/random.ts";
import { bytesOf, LIST_FORMS, readings, refused, textOf, workbookParts, zipOf } from "./saving.ts";

const RANGES = [["from", "to", "distance"], ["A", "B", 1.5], ["A", "é", 2.25], ["B", "é", 3]];
const TABLES = [
  RANGES,
  [["from", "to", "lower", "upper"], ["A", "B", 1.5, 2], ["A", "C", "", 4], ["B", "C", 1, ""]],
  [["id", "x_mm", "y_mm"], ["A", 1.5, 2], ["B", -3, 4], ["C", 0, 0]],
  [["id", "lat", "lon", "alt"], ["A", 46.5, 11, 3], ["B", 46.6, 11.1, 4], ["C", "", "", 5]],
  [["", "A", "B", "C"], ["A", 0, 1.5, 2], ["B", 1.5, 0, 3], ["C", 2, 3, 0]],
  [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]],
];
const PIECES = [..."\n\r\t\0 ,;\"'#-.0e9[]{}:<>", "NaN", "1e999", "null", "é", " mm", "\n\n", ",,"];

function mutated(content, random) {
  let bytes = Buffer.from(bytesOf(content));
  for (let edits = 1 + random.below(4); edits > 0; edits--) {
    const at = random.below(bytes.length + 1);
    const from = random.below(bytes.length + 1);
    const inserted = [
      Buffer.from(PIECES[random.below(PIECES.length)]),
      Buffer.of(random.below(256)),
      bytes.subarray(from, from + random.below(20)),
      Buffer.of(),
    ][random.below(4)];
    const rest = random.below(20) ? bytes.subarray(at + random.below(3) ** 2) : Buffer.of();
    bytes = Buffer.concat([bytes.subarray(0, at), inserted, rest]);
  }
  return bytes;
}

function checkRanges({ ranges: { ids, from, to, distance, lower, upper, sigma } }) {
  assert.equal(new Set(ids).size, ids.length);
  distance.forEach((d, k) => {
    assert(ids[from[k]] && ids[to[k]]);
    assert(lower && Number.isNaN(d) ? lower[k] < upper[k] : d >= 0 && d < Infinity);
    assert(!sigma || sigma[k] > 0);
  });
}

function checkPoints({ points: { ids, dim, coordinates } }) {
  assert.equal(coordinates.length, dim * new Set(ids).size);
  assert(coordinates.every((value) => Math.abs(value) !== Infinity));
}

Deno.test("fuzz: a damaged file is read soundly or refused", async () => {
  const random = new Random(Number(Deno.env.get("FUZZ_SEED") ?? 1));
  const seeds = TABLES.flatMap((rows) =>
    Object.entries(LIST_FORMS).filter(([form]) => rows[0][0] !== 0 || !form.includes("capitals"))
      .map(([, save]) => save(rows))
  );
  seeds.push(
    "2\nwater\nO 0 0 0\nH 1 0 0\n",
    "ATOM      1  N   GLY A   1       1.000   2.000   3.000\n",
  );
  const damagedWorkbook = () => {
    const parts = workbookParts({ Sheet: RANGES });
    const name = Object.keys(parts)[random.below(5)];
    return zipOf({ ...parts, [name]: mutated(parts[name], random) });
  };
  const formats = [
    undefined,
    undefined,
    undefined,
    "matrix",
    "list",
    "bare-matrix",
    "spaces",
    "json",
  ];
  let accepted = 0;
  for (let round = 0; round < 4000; round++) {
    const bytes = round % 20
      ? mutated(seeds[random.below(seeds.length)], random)
      : damagedWorkbook();
    const format = formats[random.below(formats.length)];
    const failed = (error) => {
      const sample = `${format} ${JSON.stringify(bytes.toString("latin1"))}`;
      assert(error instanceof InputError, `${error.stack}\non ${sample}`);
      assert.doesNotMatch(error.message, /\p{Cc}|undefined/u, sample);
    };
    await readRanges(bytes, { format }).then(checkRanges).then(() => accepted++, failed);
    await readPoints(bytes, { partial: true }).then(checkPoints).then(() => accepted++, failed);
  }
  assert(accepted > 500);
});

Deno.test("fuzz: the fast path and the general reader agree on any line", async () => {
  const random = new Random(Number(Deno.env.get("FUZZ_SEED") ?? 2));
  for (let round = 0; round < 1200; round++) {
    const [delimiter, format] = [[",", "csv"], [" ", "spaces"], ["\t", "tsv"]][round % 3];
    const line = mutated(["A", '"B"', "x", "12.5e-1"].join(delimiter), random);
    const outcome = (before) => {
      const rows = [
        ["from", "to", "remark", "distance"],
        ...Array(before).fill(["A", "B", "x", 1.5]),
      ];
      const bytes = Buffer.concat([bytesOf(textOf(rows, delimiter)), line]);
      return readings(bytes, { format }).then((found) => found.rows.slice(before), (e) => e.name);
    };
    assert.deepEqual(
      await outcome(101),
      await outcome(70),
      JSON.stringify(line.toString("latin1")),
    );
  }
});

Deno.test("an endless line and decompression bombs are refused", async () => {
  await refused(readings(Buffer.alloc(LIMITS.lineBytes + 9, "x")), /line 1: .*limit of 16 MiB/);
  const member = gzipSync("A,B,1\n".repeat(2 ** 20));
  await refused(readings(Buffer.concat(Array(2000).fill(member))), /unpacks to over 200 times/);
  const parts = workbookParts({ Sheet: RANGES });
  parts["xl/sharedStrings.xml"] = `<sst>${"<si/>".repeat(2 ** 22)}</sst>`;
  await refused(readings(zipOf(parts)), /unpacks to over 200 times/);
  await refused(readings(zipOf(parts, 1000)), /workbook is damaged/);
});

Deno.test("a packed file that was cut short is refused, not read in part", async () => {
  await refused(readings(gzipSync(textOf(RANGES)).subarray(0, -6)), /gzip data is damaged or cut/);
  await refused(readings(zipOf(workbookParts({ A: RANGES })).subarray(0, -30)), /damaged or cut/);
});

Deno.test("the limits on nodes and ranges hold on the fast path too", async () => {
  const stated = { ...LIMITS };
  const chain = textOf([RANGES[0], ...Array.from({ length: 40_000 }, (_, k) => [k, k + 1, 1])]);
  try {
    Object.assign(LIMITS, { nodes: 500 });
    await refused(readings(chain), /line 501: there are more nodes than the limit of 500/);
    Object.assign(LIMITS, stated, { ranges: 35_000 });
    await refused(readings(chain), /line 35002: there are more ranges than the limit of 35000/);
  } finally {
    Object.assign(LIMITS, stated);
  }
});

Deno.test("files are closed, whether read or refused", async () => {
  const path = Deno.makeTempFileSync();
  const open = Deno.openSync;
  const files = [];
  Deno.openSync = (...args) => files[files.push(open(...args)) - 1];
  try {
    for (const content of [textOf(RANGES), "%PDF-".repeat(200), `A,B,-1\n`.repeat(1e5)]) {
      Deno.writeFileSync(path, bytesOf(content));
      await readRanges(path).catch((error) => assert(error instanceof InputError));
    }
  } finally {
    Deno.openSync = open;
    Deno.removeSync(path);
  }
  assert.equal(files.length, 3);
  for (const file of files) assert.throws(() => file.statSync(), { name: "BadResource" });
});
