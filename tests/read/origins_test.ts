import assert from "node:assert/strict";
import * as library from "../../mod.ts";
import { readLog, readRanges } from "../../src/io/read/mod.ts";
import { inScratch } from "../commands/harness.ts";

const bytes = (text) => new TextEncoder().encode(text);
const linesOf = async (text, options?) => [
  ...(await readRanges(bytes(text), options)).ranges.origins.line,
];

Deno.test("every form gives each reading its line", async () => {
  const cases = [
    ["from,to,distance\na,b,1\n# remark\na,c,-1\n\nb,c,2\n", [2, 6]],
    [",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n", [2, 2, 3]],
    ["time,tag,P,Q\n1,t,3.5,4.5\n2,t,,5.5\n", [2, 2, 3]],
    ["x,y,distance\n0,0,5.5\n9,0,4.5\n0,7,6.5\n", [2, 3, 4]],
    ["tag,anchor,rssi\nt,A,0\nt,B,-60\n", [3]],
    ['{"from":"a","to":"b","distance":1}\n{"from":"a","to":"c","distance":2}\n', [1, 2]],
    ["hello\nfrom: 1A\t Range: 2.5 m\t RX power: -60 dBm\n", [2]],
  ];
  for (const [text, lines] of cases) assert.deepEqual(await linesOf(text), lines, text);
});

Deno.test("the fast paths count lines as the general reader does", async () => {
  for (const header of ["from,to,distance", "event,receiver,arrival"]) {
    const rows = Array.from(
      { length: 9000 },
      (_, k) => k % 700 === 5 ? "# remark" : `n${k >> 2},m${k % 4},${k % 900 ? k + 0.5 : ""}`,
    );
    const expected = rows.flatMap((row, k) => row.endsWith(".5") ? [k + 2] : []);
    assert.deepEqual(await linesOf([header, ...rows].join("\r\n")), expected);
  }
});

Deno.test("origins last through merging and the zeros that are dropped after it", () =>
  inScratch(async (cwd) => {
    const files = ["a".repeat(120), "b", "c"].map((name) => `${cwd}/${name}.csv`);
    ["1,t,A,5\n2,t,A,0\n3,t,A,5\n", "4,t,A,0\n", "5,t,A,-1\n6,t,A,5\n"].forEach((rows, k) =>
      Deno.writeTextFileSync(files[k], `time,tag,anchor,distance\n${rows}`)
    );
    const { log } = await readLog(files);
    assert.deepEqual(log.origins, { files, ends: [2, 2, 3], line: Int32Array.of(2, 4, 3) });
  }));

Deno.test("the library's readers give no origins", async () => {
  const text = bytes("time,tag,anchor,distance\n1,t,A,5\n");
  assert(!("origins" in (await library.readRanges(text)).ranges));
  assert(!("origins" in (await library.readLog(text)).log));
});
