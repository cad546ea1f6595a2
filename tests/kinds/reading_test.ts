import assert from "node:assert/strict";
import { InputError, readRanges } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { shifted } from "../../src/report/stamps.ts";
import { inScratch, records, sfsdp } from "../commands/harness.ts";

const bytes = (text) => new TextEncoder().encode(text);
async function rowsOf(text, options) {
  const { ids, from, to, reference, distance, kind } =
    (await readRanges(bytes(text), options)).ranges;
  const row = (node, k) =>
    [ids[node], ids[to[k]], ...reference ? [ids[reference[k]]] : [], +distance[k].toPrecision(6)]
      .join(" ");
  return [kind, ...Array.from(from, row)];
}

Deno.test("arrivals keep every digit, however they are spelt", async () => {
  const tables = [
    "event,receiver,arrival\ne,A,1766000000.999999999\ne,B,1766000001.000000002\n",
    "mic;shot;toa\nA;e;1766000000,999999999\nB;e;1766000001,000000002\n",
    "ping,station,arrival_time (ns)\ne,A,1766000000999999999\ne,B,1766000001000000002\n",
    "source,sensor,toa\ne,A,2025-12-17T23:59:59.999999999Z\ne,B,2025-12-18T00:00:00.000000002Z\n",
    "event,anchor,toa,snr\ne,A,23:59:59.999999999,3\ne,B,00:00:00.000000002,4\n",
  ];
  for (const text of tables) {
    assert.deepEqual(await rowsOf(text), ["arrival", "e A 0", "e B 3e-9"], text);
  }
});

Deno.test("the time of an event is spelt as its arrivals are", () => {
  const cases = [
    ["1766000001.000000002", 1, 9, "1766000000.750000002"],
    ["1766000001000000002", 1e9, 0, "1766000000750000002"],
    ["0,1", 1, 3, "-0,150"],
    ["2026-01-01T00:00:00.1Z", 1, 2, "2025-12-31T23:59:59.85Z"],
    ["01.03.2024 00:00:00,100", 1, 3, "29.02.2024 23:59:59,850"],
    ["20260101T000000.1Z", 1, 2, "20251231T235959.85Z"],
    ["2026-01-01t00:00:00.1 GMT", 1, 2, "2025-12-31t23:59:59.85 GMT"],
    ["12:00:00.000 PM", 1, 3, "11:59:59.750 AM"],
  ];
  for (const [stamp, perSecond, decimals, earlier] of cases) {
    assert.equal(shifted(stamp, -0.25, perSecond, decimals), earlier);
  }
});

Deno.test("--kind reads wide tables, matrices and lists with no header", async () => {
  const cases = [
    ["event,A,B,C\ne,5,,7\n", { kind: "arrival" }, ["arrival", "e A 0", "e C 2"]],
    ["shot,1,2,3\ne,5,6,\nf,1,,\n", { speed: 343 }, ["arrival", "e 1 0", "e 2 1", "f 1 0"]],
    ["e,A,5\ne,B,6\n", { kind: "arrival" }, ["arrival", "e A 0", "e B 1"]],
    [",a,b,c\na,,-60,-70\nb,-61,,\n", { kind: "rssi" }, ["rssi", "a b -60", "a c -70", "b a -61"]],
    ["x,y,w,z\nq,t,A,-60\n", { kind: "rssi", columns: "from=y,to=w,distance=z" }, [
      "rssi",
      "t A -60",
    ]],
    ["tag,anchor,rssi\nt,A,-60\nt,B,0\nt,C,-99\n", { missing: [-99] }, ["rssi", "t A -60"]],
    ["tag,anchor,reference,tdoa (mm)\nt,A,B,-1000\n", {}, ["difference", "t A B -1"]],
    ["from,to,tof_ns\na,b,20\n", { speed: "light" }, [undefined, "a b 2e-8"]],
  ];
  for (const [text, options, expected] of cases) {
    assert.deepEqual(await rowsOf(text, options), expected, text);
  }
});

Deno.test("a column that was taken for the distance still is", async () => {
  assert.deepEqual(await rowsOf("tag,anchor,rssi,range\nt,A,-60,4\n"), [undefined, "t A 4"]);
  assert.deepEqual(await rowsOf("source,sensor,toa\nt,A,400\n", { unit: "cm" }), [
    undefined,
    "t A 4",
  ]);
});

Deno.test("distances that look like dBm or clock times get a message that names --kind", async () => {
  for (
    const text of [
      "a,b,-60\na,c,-71\n",
      ",a,b,c\na,0,-60,-70\nb,-60,0,-65\nc,-70,-65,0\n",
      "e,A,12:00:01.5\ne,B,12:00:01.6\n",
    ]
  ) {
    await assert.rejects(readRanges(bytes(text)), /--kind/, text);
  }
  const { notes } = await readRanges(
    bytes("from,to,distance\ne,A,1766000000.1\ne,B,1766000000.2\ne,C,1766000000.4\n"),
  );
  assert.match(notes.join(), /--kind arrival/);
});

Deno.test("damaged tables are read or refused, and never give a reading that is no number", async () => {
  const random = new Random(1), alphabet = bytes(',;\n"-.:eT09 ');
  const tables = [
    "event,receiver,arrival\ne,A,1.5\ne,B,1.75\nf,A,3\n",
    "event,A,B,C\ne,12:00:00.1,12:00:00.2,\n",
    "time,tag,anchor,reference,difference\n1,t,A,B,-2\n2,t,B,C,1\n",
  ];
  for (let run = 0; run < 900; run++) {
    const text = bytes(tables[run % 3]);
    for (let k = 0; k < 3; k++) {
      text[random.below(text.length)] = alphabet[random.below(alphabet.length)];
    }
    const file = await readRanges(text, { kind: run % 3 < 2 ? "arrival" : "difference" })
      .catch((error) =>
        assert(error instanceof InputError, `${error.stack}: ${new TextDecoder().decode(text)}`)
      );
    assert(!file || file.ranges.distance.every(Number.isFinite));
  }
});

Deno.test("the example, a file for each receiver, gives its calls with the times of the truth", () =>
  inScratch(async (cwd) => {
    const [header, ...lines] = Deno.readTextFileSync(`${cwd}/examples/birds/arrivals.csv`).trim()
      .split("\n");
    const files = [...Map.groupBy(lines, (line) => line.split(",")[1])].map(([name, own]) => {
      Deno.writeTextFileSync(`${cwd}/${name}.csv`, [header, ...own].join("\n"));
      return `${name}.csv`;
    });
    const { out } = await sfsdp([
      "localize",
      ...files,
      "--anchors",
      "examples/birds/microphones.csv",
      "--speed",
      "343",
    ], { cwd });
    assert(out.startsWith("id,x,y,status,error,emitted\n"));
    const found = new Map(records(out).map((row) => [row.id, row]));
    for (
      const { id, x, y, emitted } of records(
        Deno.readTextFileSync(`${cwd}/examples/birds/truth.csv`),
      )
    ) {
      const row = found.get(id);
      assert(Math.hypot(row.x - x, row.y - y) < 4 * row.error, id);
      assert(Math.abs(Date.parse(row.emitted) - Date.parse(emitted)) <= 3, id);
    }
  }));
