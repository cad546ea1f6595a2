import assert from "node:assert/strict";
import { csvCell, printable } from "../../src/io/cell.ts";
import { readRanges } from "../../src/io/read/mod.ts";
import { Random } from "../../src/network/random.ts";
import { readings, refused, textOf, workbookOf } from "./saving.ts";

const HEADER = "from,to,distance\n";
/** Enough lines that what follows, on line 152, meets the fast path. */
const LONG = HEADER + "A,B,1.5\n".repeat(150);

Deno.test("the names that people use, with their units", async () => {
  for (
    const [header, expected] of [
      ["Source,Target,Range (m)", 4485],
      ["tag_id,AnchorID,dist_mm", 4.485],
      ["node 1,node 2,Distance [cm]", 44.85],
      ["i,j,d", 4485],
      ["FromNode,ToNode,range in km", 4485000],
      ["tx,rx,rangeFt", 1367.028],
      ["atom_a,atom_b,distance (Å)", 4485],
      ["from,to,distance\n,,mm", 4.485],
    ]
  ) {
    const { rows, notes } = await readings(`${header}\n${"A,B,4485\n".repeat(120)}`);
    assert.deepEqual([rows[0], rows[119]], [["A", "B", expected], ["A", "B", expected]], header);
    assert.equal(notes.length, expected === 4485 ? 0 : 1, header);
  }
});

Deno.test("units of sigmas, of cells, of rows and from the flag", async () => {
  const lengths = async (text, options?) =>
    (await readings(text, options)).rows.flatMap((r) => r.slice(2));
  assert.deepEqual(await lengths("from,to,dist_mm,sigma\nA,B,1500,20\n"), [1.5, 0.02]);
  assert.deepEqual(await lengths("from,to,dist_m,std_cm\nA,B,1.5,2\n"), [1.5, 0.02]);
  assert.deepEqual(await lengths("from,to,distance,sigma_mm\nA,B,1.5,20\n"), [1.5, 0.02]);
  assert.deepEqual(await lengths(`${HEADER}A,B,1.5 m\nA,C,250cm\n`), [1.5, 2.5]);
  assert.deepEqual(await lengths("from,to,distance,unit\nA,B,15,dm\nA,C,2,m\n"), [1.5, 2]);
  assert.deepEqual(await lengths(`${HEADER}A,B,1500\n`, { unit: "mm" }), [1.5]);
  assert.deepEqual(await lengths("from,to,dist_mm\nA,B,1500\n", { unit: "m" }), [1500]);
  await refused(readings("from,to,range (ns)\nA,B,15\n"), /line 1: .*not a length.*--speed/);
  await refused(readings(LONG, { unit: "rods" }), /--unit "rods" is not known; use one of m, mm/);
});

Deno.test("an error column is no sigma until --columns says so", async () => {
  const log = "node\tanchor\tdist\terror\n1\t9\t8.25\t0.1\n";
  const { rows, notes } = await readings(log);
  assert.deepEqual(rows, [["1", "9", 8.25]]);
  assert.match(notes.join(), /"error".*--columns sigma=4/);
  for (
    const columns of ["sigma=4", "sigma=Error", "node,anchor,dist,error", "from,to,distance,sigma"]
  ) {
    assert.deepEqual((await readings(log, { columns })).rows, [["1", "9", 8.25, 0.1]], columns);
  }
});

Deno.test("--columns settles what names cannot", async () => {
  const twice = "from,to,distance,range\nA,B,1,2\n";
  await refused(readings(twice), /line 1: "distance" and "range".*--columns distance=3/);
  assert.deepEqual((await readings(twice, { columns: "distance=range" })).rows, [["A", "B", 2]]);
  await refused(readings(twice, { columns: "distance=far" }), /no column "far"/);
  const bare = "17,2.5,A,B,-80\n19,3.5,A,C,-81\n";
  await refused(readings(bare), /line 1: cannot tell.*--columns/);
  for (const columns of ["3,4,2", "-,distance,from,to", "from=3,to=4,distance=2"]) {
    assert.deepEqual((await readings(bare, { columns })).rows, [["A", "B", 2.5], ["A", "C", 3.5]]);
  }
});

Deno.test("empty readings are skipped and counted in one warning", async () => {
  const { rows, warnings, ranges } = await readings(`${LONG}A,C,\nA,C,NaN\nB,C,N/A\nA,D,2\n`);
  assert.equal(rows.length, 151);
  assert.deepEqual(ranges.ids, ["A", "B", "C", "D"]);
  assert.deepEqual(warnings, ["skipped 3 failed readings: 3 to C"]);
});

Deno.test("intervals may be open at either end", async () => {
  const { ranges, warnings } = await readings(
    "from,to,lower,upper\nA,B,1,2\nA,C,,5\nB,C,3,\nA,D,4,4\nB,D,,\n",
  );
  assert.deepEqual([...ranges.lower], [1, 0, 3, 4]);
  assert.deepEqual([...ranges.upper], [2, 5, Infinity, 4]);
  assert.deepEqual([...ranges.distance], [NaN, NaN, NaN, 4]);
  assert.match(warnings.join(), /skipped 1 failed reading/);
  const mixed = (await readings("from,to,distance,lower,upper\nA,B,3,,\nA,C,,1,2\n")).ranges;
  assert.deepEqual([...mixed.distance, ...mixed.lower, ...mixed.upper], [3, NaN, 3, 1, 3, 2]);
  await refused(readings("from,to,lower,upper\nA,B,3,2\n"), /line 2: the lower bound 3 is above/);
});

Deno.test("a bad line is refused with its number, its value and a remedy", async () => {
  for (
    const [line, message] of [
      ["A,B,1.5x", 'the distance "1.5x" is not a number; correct it'],
      ["A,B,0x10", 'the distance "0x10" is not a number'],
      ["A,B,1.2.3", 'the distance "1.2.3" does not fit'],
      ["A,B,1e999", 'the distance "1e999" is too large'],
      ["A,B,1,5", '"A,B,1,5" has 4 cells, not 3; put quotes'],
      ['A,B,"1,5"', 'the distance "1,5" does not fit'],
      ['A,B,"1,500"', '"1,500" may be a decimal or thousands; use --format'],
      [",B,2", '",B,2" has no "from" id'],
      ["A;B;2", '"A;B;2" is not a row of the table'],
      ['"A,B,2', "the quotes in .* do not pair up"],
      ["A\0,B,2", 'the id "A\\\\u0000" holds a zero byte'],
      [`${"x".repeat(201)},B,2`, "the id .* is longer than the limit of 200 bytes"],
    ]
  ) await refused(readings(`${LONG}${line}\nA,C,2\n`), new RegExp(`^input, line 152: ${message}`));
});

Deno.test("the wrong file is refused", async () => {
  await refused(readRanges("no/such.csv"), /^no\/such.csv: there is no such file/);
  await refused(readRanges("."), /it is a folder/);
  await refused(readings(""), /holds no data/);
  await refused(readings(HEADER), /holds no distances/);
  await refused(readings("# from,to,distance\n"), /holds no data/);
  await refused(readings("id,x,y\nA,0,1\nB,2,3\n"), /line 1: .*heads coordinates/);
  await refused(readings(`A,B,1.5\n${HEADER}A,C,2\n`), /line 1: .*above the header/);
  await refused(readings(Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0)), /save it as .xlsx/);
  await refused(readings('[\n{"from":"A",\n"to" "B"}]'), /line 3: the JSON is not valid/);
  await refused(
    readings("from,to,distance,sigma\nA,B,1,-1\n"),
    /line 2: the sigma "-1" is negative/,
  );
});

Deno.test("1,234 is read only where the file or a flag tells how", async () => {
  const last = async (text, format?) => (await readings(text, { format })).rows.at(-1)[2];
  const tabs = "from\tto\tdistance\nA\tB\t1,234\n";
  await refused(readings(tabs), /line 2: "1,234" may be.*--format decimal-comma/);
  assert.equal(await last(tabs, "decimal-comma"), 1.234);
  assert.equal(await last(tabs, "tsv,decimal-point"), 1234);
  assert.equal(await last("from;to;distance\nA;C;1.234,5\nA;B;1.234\n"), 1234);
  assert.equal(await last(`from;to;distance\n${"A;B;7\n".repeat(150)}A;B;2,5\nA;B;1,234\n`), 1.234);
  assert.match((await readings(tabs.replaceAll("\t", ";"))).notes.join(), /"1,234" as a decimal/);
});

Deno.test("workbooks: the sheet is chosen by its header, and a date is no distance", async () => {
  const distances = [["from", "to", "distance"], [1, 2, 0.1]];
  const { rows, notes } = await readings(workbookOf({ Notes: [["Read me"]], Sheet2: distances }));
  assert.deepEqual([rows, notes], [[["1", "2", 0.1]], []]);
  assert.match(
    (await readings(workbookOf({ A: distances, B: distances }))).notes[0],
    /"A", not "B"/,
  );
  const dated = workbookOf({ A: [...distances, [1, 3, { date: 45413 }]] });
  await refused(readings(dated), /row 3: the distance "2024-05-01/);
});

Deno.test("JSON keeps 64-bit ids apart and takes Python's NaN", async () => {
  const line = (to, d) => `{"source": 9007199254740992, "target": ${to}, "distance": ${d}}\n`;
  const { rows } = await readings(line("9007199254740993", "1.2345678901234567") + line(1, "NaN"));
  assert.deepEqual(rows, [["9007199254740992", "9007199254740993", 1.2345678901234567]]);
});

Deno.test("ids are text, and a hash sign starts one only where the file shows that", async () => {
  const twins = await readings(`${HEADER}007,7,1\n`);
  assert.deepEqual(twins.ranges.ids, ["007", "7"]);
  assert.match(twins.notes.join(), /"007" and "7" are two nodes/);
  assert.deepEqual((await readings(`${HEADER}#1,#2,1\n#2,A,2\nA,#1,3\n`)).ranges.ids, [
    "#1",
    "#2",
    "A",
  ]);
  const commented = await readings(`${LONG}#A,C,2\n`);
  assert.deepEqual(commented.ranges.ids, ["A", "B"]);
  assert.match(commented.notes.join(), /line 152.*comments/);
});

Deno.test("any id survives csvCell and the reader, and none runs as a formula", async () => {
  const random = new Random(3);
  const letters = [..."=+-@'\"#%/,;| \t\n1aé\\<😀"];
  const word = () =>
    Array.from({ length: 1 + random.below(6) }, () => letters[random.below(letters.length)]);
  const ids = [...new Set(Array.from({ length: 3000 }, () => word().join("").trim() || "x"))];
  const rows = ids.map((id, k) => [id, ids[random.below(k + 1)], k]);
  const text = HEADER + textOf(rows.map(([a, b, d]) => [csvCell(a), csvCell(b), d]));
  assert.deepEqual((await readings(text)).rows, rows);
  for (const id of ids) assert(!/^"?[=+\-@]/.test(csvCell(id)) || Number.isFinite(Number(id)), id);
  assert.deepEqual(["-1", "+2.5", "=A1"].map(csvCell), ["-1", "+2.5", "'=A1"]);
  assert.equal(printable("a\x1b[2J\u202eé"), "a\\u001b[2J\\u202eé");
});

Deno.test("a large file gives the numbers that Number gives, across chunk boundaries", async () => {
  const random = new Random(4);
  const id = () => "node-number-".slice(0, 3 * random.below(5)) + random.below(5000);
  const number = () => {
    const value = random.uniform() * 10 ** (random.below(30) - 15);
    return random.below(2) ? `${value}` : value.toPrecision(1 + random.below(21));
  };
  const rows = Array.from({ length: 60_000 }, () => [id(), id(), number()]);
  const text = HEADER + textOf(rows, ",", "\r\n");
  const found = await readings(text);
  assert.deepEqual(found.rows, rows.map(([a, b, d]) => [a, b, Number(d)]));
  assert.deepEqual(found.ranges.ids, [...new Set(rows.flatMap((row) => row.slice(0, 2)))]);
  await refused(readings(`${text}A,B,x\r\n`), /line 60002:/);
});

Deno.test("a title or a comment that mentions distances is no header", async () => {
  for (
    const text of [
      "# distance between nodes\n1 2 3.5\n2 3 4.5\n",
      "# distances from sensors to anchors\n1 2 3.5\n2 3 4.5\n",
      "Distance survey results\nfrom to distance\n1 2 3.5\n2 3 4.5\n",
      "Distance survey results\n1,2,3.5\n2,3,4.5\n",
      "Distance,survey,results\nfrom,to,distance\n1,2,3.5\n2,3,4.5 # checked\nTotal,,8\n",
    ]
  ) assert.deepEqual((await readings(text)).rows, [["1", "2", 3.5], ["2", "3", 4.5]], text);
});

Deno.test("tabs: ids may hold spaces, and columns may be lined up", async () => {
  const spaced = await readings("from\tto\tdistance\nTag 1\tAnchor 2\t1.5\nTag 3\tAnchor 2\t2\n");
  assert.deepEqual(spaced.rows[0], ["Tag 1", "Anchor 2", 1.5]);
  const aligned = await readings("from\t\tto\tdistance\nA\t\tB\t1.5\nLongname\tB\t2.5\n");
  assert.deepEqual(aligned.rows[1], ["Longname", "B", 2.5]);
});

Deno.test("columns are not guessed by position where that could mislead", async () => {
  await refused(readings("1,2,5,0.1\n2,3,4,0.1\n3,4,3,0.1\n"), /line 1: .*an index or ids/);
  await refused(readings("A,B,x\nB,C,2\nC,A,2\n"), /line 1: the distance "x"/);
  await refused(readings("from,to,rssi\nA,B,50\n"), /no strength below 0/);
  await refused(readings("from,to,snr\nA,B,50\n"), /line 1: .*"snr" is not a length/);
  await refused(readings("anchor,afstand,rssi\nA,1.5,-80\n"), /line 1: cannot tell/);
  await refused(readings("A,B,1,5\nB,C,2,25\n"), /line 1: cannot tell/);
});
