import assert from "node:assert/strict";
import { gather, readRanges, screen } from "../../src/io/read/mod.ts";
import { bytesOf, readings, refused } from "./saving.ts";

const list = (rows, header = "from,to,distance") => `${header}\n${rows.replaceAll(" ", "\n")}\n`;
const OTHERS = "T,B,5.1 T,C,6.2 T,D,4.3";
const warningOf = async (text, options?) =>
  (await readRanges(bytesOf(text), options)).warnings.join();

Deno.test("every kind of failure is counted by anchor in one warning, on both paths", async () => {
  for (const filler of [1, 150]) {
    const good = "T,A,3600 T,B,5400 ".repeat(filler);
    const bad = "T,A, T,B,-1 T,B,65535 T,B,0 T,A,32767 T,B,4294967295 T,B,0xFFFF T,C,NaN";
    const { ranges, warnings } = await readRanges(bytesOf(list(good + bad, "tag,anchor,dist_mm")));
    assert.deepEqual(warnings, [
      "skipped 8 failed readings: 5 to B, 2 to A, 1 to C; took -1, 65535, 32767, 4294967295, others to mean no reading",
    ]);
    assert.deepEqual([...new Set(ranges.distance)], [3.6, 5.4]);
    assert.deepEqual(ranges.ids, ["T", "A", "B", "C"]);
  }
  const many = Array.from({ length: 10 }, (_, k) => `T,A${k},-1`).join(" ");
  assert.match(await warningOf(list(`${many} ${OTHERS}`)), /1 to A7, 2 to others; took -1 /);
  await refused(readings(list("T,A,-1 T,B,")), /only failed readings/);
});

Deno.test("--missing names readings as the file writes them", async () => {
  const text = list("T,A,3600 T,A,9999 T,B,0 T,B,20", "tag,anchor,range_mm");
  assert.equal(await warningOf(text), "");
  assert.match(await warningOf(text, { missing: [0, 9999] }), /2 failed readings/);
  assert.match(
    await warningOf(",A,B,C\nA,0,99,2\nB,99,0,-1\nC,2,-1,0\n", { missing: [99] }),
    /2 f/,
  );
});

Deno.test("an error code is a distance among like distances", async () => {
  const fails = async (rows) => await warningOf(list(rows)) !== "";
  assert(!await fails("T,A,65400 T,A,65535 T,B,30000"));
  assert(await fails("T,A,55000 T,A,65535 T,B,70000"));
  assert(!await fails("T,A,65535 T,B,50000 T,C,30000"));
  assert(await fails("T,A,65535 T,B,40000 T,C,30000"));
  assert(await fails("T,A,65535 T,A,65535 T,A,65535 T,B,70000"));
  assert(await fails(`T,A,65.535 ${OTHERS}`));
});

Deno.test("a zero stays unless the other readings contradict it", async () => {
  const fails = async (rows) => await warningOf(list(rows)) !== "";
  assert(!await fails(`T,A,0 T,A,0.03 ${OTHERS}`));
  assert(await fails(`T,A,0 A,T,0.6 ${OTHERS}`));
  assert(!await fails(`T,U,0 T,U,0 T,U,0 ${OTHERS} U,B,5.2 U,C,6 U,D,4.3`));
  assert(await fails(`T,U,0 ${OTHERS} U,B,2 U,C,9 U,D,4.3`));
  assert(await fails(`T,A,0 U,A,0 ${OTHERS} U,B,2 U,C,9 U,D,4.3`));
  assert(!await fails(`T,A,0 T,T,0 ${OTHERS}`));
  assert(await fails(`T,A,0 T,A,0 T,A,0 ${OTHERS}`));
});

Deno.test("the anchors' places can contradict a zero, or bear it out", async () => {
  const anchors = { ids: ["A", "B", "C"], dim: 2, coordinates: Float64Array.of(0, 0, 8, 0, 0, 6) };
  const warnings = async (rows) => screen(await gather([bytesOf(list(rows))], {}, false), anchors);
  assert.deepEqual(await warnings("T,A,0 T,A,0 T,A,0 T,B,8.1 T,C,5.9"), []);
  assert.deepEqual(await warnings("T,A,0 T,B,2 T,C,8.5"), [
    "skipped 1 failed reading: 1 to A; took 0 to mean no reading",
  ]);
});

Deno.test("a table of averages is read, and a spread of 0 gets the median", async () => {
  const { rows, notes } = await readings(list("A,B,7,0.02 A,C,8,0 B,C,5,0.02", "from,to,avg,std"));
  assert.deepEqual(rows[1], ["A", "C", 8, 0.02]);
  assert.match(notes.join(), /"avg" for the distance.*gave the median/);
  assert.deepEqual((await readings(list("A,B,7,0", "from,to,mean,sd"))).rows, [["A", "B", 7]]);
});
