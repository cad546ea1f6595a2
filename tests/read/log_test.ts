import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { InputError } from "../../src/errors.ts";
import { readLive } from "../../src/io/read/live.ts";
import { readLog, readRanges } from "../../src/io/read/mod.ts";
import * as library from "../../src/library/read.ts";
import { Random } from "../../src/network/random.ts";
import { bytesOf, readings, refused, TEXT_FORMS } from "./saving.ts";

const IDS = ["0A01", "0B02", "0C03"];
const PLACES = ["0.00,0.00,0.00", "8.00,0.00,0.00", "8.00,6.00,0.00"];
const ROUNDS = [[1.5, 7.25, 8.5], [2.25, 6.5, 8.25], [2.5, 6.25, 7.5]];
const EXPECTED = ROUNDS.flatMap((round, t) => round.map((d, a) => [t, "tag", IDS[a], d]));

const wide = (header, line) => [...header ? [header] : [], ...ROUNDS.map(line), ""].join("\n");
const long = (header, row) =>
  wide(header, (round, t) => round.map((d, a) => row(t, IDS[a], d)).join("\n"));
const lec = (round) =>
  `DIST,3,${round.map((d, a) => `AN${a},${IDS[a]},${PLACES[a]},${d}`)},POS,1.00,1.00,0.10,51`;
const les = (round) =>
  `${round.map((d, a) => `${IDS[a]}[${PLACES[a]}]=${d}`).join(" ")} le_us=3 est[1.00,1.00,0.10,80]`;
const links = (round, more = {}) =>
  JSON.stringify({ ...more, links: round.map((d, a) => ({ A: IDS[a], R: `${d}` })) });

const FORMS = {
  "long": long("time,tag,anchor,range", (t, a, d) => [t, "tag", a, d]),
  "long, anchor first": long("Anchor ID;t;dist;Tag", (t, a, d) => [a, t, d, "tag"].join(";")),
  "long, beacon first": long("step,beacon,node,d", (t, a, d) => [t, a, "tag", d]),
  "long, with an id": long("time,id,anchor,range,rssi", (t, a, d) => [t, "tag", a, d, -80]),
  "no tag": long("time_ms anchor range_cm", (t, a, d) => `${1000 * t} ${a} ${100 * d}`),
  "no tag, with a signal": long("anchor,distance,rssi", (_, a, d) => [a, d, -80]),
  "no tag or time": long("anchor,distance", (_, a, d) => [a, d]),
  "no time": long("from,to,distance", (_, a, d) => ["tag", a, d]),
  "no header": long("", (_, a, d) => ["tag", a, d]),
  "JSON records": long("", (t, anchor, range) => JSON.stringify({ t, anchor, range })),
  "wide": wide(`time,tag,${IDS}`, (round, t) => [t, "tag", round]),
  "wide, under a title": wide(`A walk\nstep,${IDS}`, (round, t) => [t, round]),
  "wide, with units": wide(
    `Time (ms),${IDS.map((id) => `range_${id}_mm`)},rssi,remark`,
    (round, t) => [1000 * t, round.map((d) => 1000 * d), -80, "fine"],
  ),
  "wide, bare": wide(`${IDS}`, (round) => round),
  "lec": wide(
    "DWM1001 TWR Real Time Location System\nCopyright 2016 2019\n\0dwm> lec",
    (r) => `${lec(r)}\r\ndwm> `,
  ),
  "lec, resaved": wide("", (round) => `"${lec(round).replaceAll(",", '"; "')}"`),
  "les in colour": wide("", (round) => `\x1b[32m${les(round)}\x1b[0m`),
  "links in a list": wide("[", (round) => `${links(round)},`),
  "les": wide("dwm> les", (round) => `dwm> ${les(round)}`),
  "lec with stamps": wide("", (round, t) => `[00:00:0${t}] ${lec(round)}`),
  "links": wide("ready", (round) => links(round)),
  "links with times": wide("", (round, time) => links(round, { time, tag: "tag" })),
};

const rowsOf = ({ ids, from, to, distance, time }) =>
  Array.from(time, (t, k) => [t, ids[from[k]], ids[to[k]], distance[k]]);
const logOf = async (text, options?) => (await readLog(bytesOf(text), options)).log;

async function live(content, options = {}, size = 7) {
  const bytes = bytesOf(content), warnings = [], lines = [];
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const take = (some) => void lines.push(...some), warn = (text) => warnings.push(text);
  await readLive(chunks(), options, { take, warn, note() {} });
  // Damage to a header can leave a table of strengths.
  const rows = lines.filter(({ kind }) => kind === "distance").flatMap(({ time, tag, readings }) =>
    readings.map(({ station, distance }) => [time, tag, station, distance])
  );
  return { lines, rows, warnings };
}

for (const [name, text] of Object.entries(FORMS)) {
  Deno.test(`a log is read whole and live: ${name}`, async () => {
    assert.deepEqual(rowsOf(await logOf(text)), EXPECTED);
    const { rows, warnings } = await live(text);
    assert.deepEqual([rows, warnings], [EXPECTED, []]);
  });
}

Deno.test("logs are read however the table was saved", async () => {
  const tables = [
    [["time", "anchor", "range"], ...EXPECTED.map(([t, , a, d]) => [t, a, d])],
    [["time", ...IDS], ...ROUNDS.map((round, t) => [t, ...round])],
  ];
  const wrong = [];
  for (const [form, save] of Object.entries(TEXT_FORMS)) {
    for (const table of tables) {
      const found = await logOf(save(table)).then(rowsOf, String);
      if (`${found}` !== `${EXPECTED}`) wrong.push(`${form} ${table[0]}: ${found}`);
    }
  }
  assert.deepEqual(wrong, []);
});

Deno.test("times in every spelling keep their stamps, on the fast path too", async () => {
  for (
    const [first, second, gap] of [
      ["0.50", "1.25e1", 12],
      ["-1", "2", 3],
      ["2024-05-01T23:59:59.5Z", "2024-05-02T02:00:01+02:00", 1.5],
      ["2024-05-01 12:00:00", "2024-05-01 11:59:00", -60],
      ["31.05.2024 12:00", "01.06.2024 12:00", 86400],
      ["23:59:59.75", "0:00:01", 1.25],
      ["00:00:01", "23:59:59", -2],
      ["11:59:59 AM", "12:00:01 PM", 2],
      ["59:59.5", "00:00.5", 1],
    ]
  ) {
    const rows = `${first},T,A,1.5\n`.repeat(150) + `${second},T,A,2\n,T,B,3\n`;
    const { time, stamps } = await logOf(`time,tag,anchor,range\n${rows}`);
    assert.deepEqual([time[150] - time[0], ...stamps.slice(149)], [gap, first, second, second]);
  }
});

Deno.test("a bad time stops a log, but not a list of ranges", async () => {
  for (const stamp of ["noon", "12:00:00", "2024-02-31"]) {
    const text = `time,tag,anchor,range\n${"1,T,A,1.5\n".repeat(150)}${stamp},T,A,2\n`;
    await refused(logOf(text), new RegExp(`line 152: the time "${stamp}" cannot be read`));
    assert.equal((await readings(text)).ranges.time, undefined);
  }
  await refused(logOf(",A,B\nA,0,1\nB,1,0\n"), /matrix, which has no times/);
});

Deno.test("a failed reading still counts towards its round", async () => {
  const text = "tag,anchor,range\nT,A,1\nU,A,1\nT,B,2\nT,A,-1\nT,C,3\nU,B,2\n";
  assert.deepEqual((await logOf(text)).stamps, ["0", "0", "0", "1", "0"]);
  assert.deepEqual((await live(text)).rows.map(([time]) => time), [0, 0, 0, 1, 0]);
});

Deno.test("a row of units may stand under a wide header", async () => {
  for (const units of ["s,,,,", "s,,m,m,m"]) {
    assert.deepEqual(rowsOf(await logOf(FORMS.wide.replace("\n", `\n${units}\n`))), EXPECTED);
  }
});

Deno.test("the library gives level anchors in 2D, and checks its options", async () => {
  assert.equal((await library.readLog(bytesOf(FORMS.lec))).anchors.dim, 2);
  const raised = bytesOf(FORMS.lec.replaceAll("6.00,0.00", "6.00,2.00"));
  assert.equal((await library.readRanges(raised)).anchors.dim, 3);
  await refused(library.readRanges(raised, { missing: "0" }), /missing.*a list of numbers/);
});

Deno.test("--columns and --format settle a log's form", async () => {
  const bare = long("", (t, a, d) => [t, a, d]);
  for (const columns of ["time,to,distance", "time=1,to=2,distance=3,from="]) {
    assert.deepEqual(rowsOf(await logOf(bare, { columns })), EXPECTED);
    assert.deepEqual((await live(bare, { columns })).rows, EXPECTED);
  }
  const late = "booting\n".repeat(3000) + FORMS.lec;
  assert.deepEqual(rowsOf(await logOf(late, { format: "lec" })), EXPECTED);
  const { rows } = await readings("p,q,u\n10,20,30\n11,21,31\n", { format: "wide" });
  assert.deepEqual(rows.at(-1), ["2", "u", 31]);
});

Deno.test("a device's log gives the anchors, unless they were never set", async () => {
  const { anchors, notes } = await readLog(bytesOf(`${les(ROUNDS[0]).slice(0, 12)}\n${FORMS.les}`));
  assert.deepEqual([anchors.ids, [...anchors.coordinates]], [IDS, [0, 0, 0, 8, 0, 0, 8, 6, 0]]);
  assert.match(notes.join(), /skipped 1 line cut short/);
  assert.equal((await readLog(bytesOf(FORMS.lec.replace(/[68]\.00/g, "0.00")))).anchors, undefined);
});

Deno.test("several files each keep their own form and unit", async () => {
  const both = (...texts) => readLog(texts.map(bytesOf));
  const timed = await both(FORMS["wide, with units"], FORMS.long);
  assert.deepEqual(rowsOf(timed.log), [...EXPECTED, ...EXPECTED]);
  const counted = await both(FORMS.lec, FORMS["no tag or time"]);
  assert.deepEqual([counted.log.stamps.at(-1), counted.anchors.ids], ["5", IDS]);
  await refused(both(FORMS.lec, FORMS.long), /only some of the logs have times/);
  const { ranges } = await readRanges(
    ["from,to,distance,sigma\nA,B,1,0.5\n", "from,to,lower,upper\nC,A,2,3\n"].map(bytesOf),
  );
  assert.deepEqual([...ranges.to, ...ranges.sigma, ...ranges.upper], [1, 0, 0.5, 0.5, 1, 3]);
});

Deno.test("as ranges, a log with no tag has a node for each time that can be solved", async () => {
  const nodes = async (text) => {
    const { ranges } = await readings(text);
    return [...new Set(ranges.from)].map((node) => ranges.ids[node]).join();
  };
  const times = long("time,anchor,distance", (t, a, d) => [t + 7, a, d]);
  assert.equal(await nodes(times), "7,8,9");
  assert.match((await readings(times)).notes.join(), /sfsdp track/);
  assert.equal(await nodes(times.replaceAll("0A01", "7")), "tag@7,tag@8,tag@9");
  assert.equal(await nodes(long("time,anchor,distance", (_, a, d) => [d, a, d])), "tag");
  assert.equal(await nodes(wide(`step,${IDS}`, (round, t) => [t + 7, round])), "7,8,9");
  assert.equal(await nodes(wide(`time,${IDS}`, (round, t) => [t + 0.5, round])), "0.5,1.5,2.5");
  assert.equal(await nodes("time,A,B,C\n1,2.5,,\n2,,3.5,\n3,,,4.5\n"), "tag");
  assert.equal(await nodes(wide("step,1,2,3", (round, t) => [t, round])), "tag@0,tag@1,tag@2");
  assert.equal(await nodes("sample,A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n"), "A,B");
  assert.equal(await nodes("A1,A2,A3,A4\n10,20,30,40\n11,21,31,41\n"), "1,2");
  assert.equal(await nodes(FORMS["wide, bare"]), "1,2,3");
  assert.equal(await nodes(FORMS.wide), "tag");
  for (const header of ["index,anchor,distance", ",anchor,d", "node,t,d"]) {
    assert.equal(await nodes(`${header}\n5,7,1\n6,7,2\n`), "5,6", header);
  }
  assert.equal(await nodes(",anchor,distance\n0,A,1\n1,B,2\n"), "tag");
  assert.equal(await nodes("s,t,d\nT,A,1\nU,A,2\n"), "T,U");
  assert.equal(await nodes("t,anchor,d\nT,A,1\nU,A,2\n"), "T,U");
  assert.equal(await nodes('{"links":[{"source":"T","target":"A","distance":1}]}'), "T");
});

Deno.test("live: a line is given as soon as it ends", async () => {
  for (const text of [FORMS.long, FORMS.wide, FORMS.links, FORMS.wide.replaceAll("\n", "\r")]) {
    const lines = text.match(/[^\r\n]+[\r\n]/g), counts = [];
    const chunks = async function* () {
      for (const line of lines) {
        counts.push(0);
        yield bytesOf(line);
      }
    };
    const take = (some) => void counts.push(counts.pop() + some.length);
    await readLive(chunks(), {}, { take, warn: assert.fail, note() {} });
    assert.deepEqual(counts, lines.map((_, k) => Math.min(k, 1)));
  }
});

Deno.test("live: a port opened in the middle of a line loses that line alone", async () => {
  for (const write of [lec, les, links]) {
    const whole = write(ROUNDS[0]);
    for (let cut = 1; cut < whole.length; cut++) {
      const { rows, warnings } = await live(`${whole.slice(cut)}\n${wide("", (r) => write(r))}`);
      const cause = whole.slice(cut);
      assert.deepEqual(rows.slice(-9).map(([, ...r]) => r), EXPECTED.map(([, ...r]) => r), cause);
      assert(rows.every(([, , id]) => IDS.includes(id)) && warnings.length <= 1, cause);
      if (cut < 20) assert(warnings.length === 1, cause);
    }
  }
});

Deno.test("live: broken lines and failed readings are skipped, with few warnings", async () => {
  const header = "time,tag,anchor,range\n";
  const broken = `A,1.5\n4,T,A,x\nnoon,T,A,1\n4,T,A,1,2\n${"x".repeat(17e6)}\n${"?\n".repeat(20)}`;
  const failed = "5,T,A,0\n6,T,A,65535\n7,T,B,\n8,T,A,99\n9,T,A,0.01\n10,T,A,0";
  const text = `${header}3,T,A,1.5\n${broken}${header}${failed}`;
  const { rows, warnings } = await live(text, { missing: [99] }, 65536);
  assert.deepEqual(rows, [[3, "T", "A", 1.5], [9, "T", "A", 0.01], [10, "T", "A", 0]]);
  assert.match(warnings[0], /^skipped line 3: it has 2 cells, not 4/);
  assert.match(warnings.join(), /line 5: the time "noon".*line 7: the line is longer/);
  assert.deepEqual(warnings.slice(5), [
    "skipped 25 lines in all",
    "skipped 4 failed readings: 3 to A, 1 to B; took 0, 65535 to mean no reading",
  ]);
  await refused(live(""), /holds no data/);
  await refused(live("1.5,2.5,3.5,4.5\n".repeat(300)), /line 1: .*--columns/);
});

Deno.test("fuzz: a damaged log is read soundly or refused", async () => {
  const random = new Random(Number(Deno.env.get("FUZZ_SEED") ?? 1));
  const texts = Object.values(FORMS);
  const pieces = [
    ...'\n\r\0 ,;"#-.09[]{}:=',
    "",
    "",
    "1e999",
    "null",
    "é",
    "65535",
    "time",
    "\n\n",
  ];
  const failed = (text) => (error) => {
    assert(error instanceof InputError, `${error.stack}\non ${JSON.stringify(text)}`);
    assert.doesNotMatch(error.message, /\p{Cc}|undefined/u, text);
  };
  const isSound = ([t, a, b, d]) => Number.isFinite(t) && a && b && d >= 0 && d < Infinity;
  let accepted = 0;
  for (let round = 0; round < 2000; round++) {
    let text = texts[random.below(texts.length)];
    for (let edits = 1 + random.below(4); edits > 0; edits--) {
      const at = random.below(text.length), piece = pieces[random.below(pieces.length)];
      text = text.slice(0, at) + piece + text.slice(at + random.below(4) ** 2);
    }
    await logOf(text).then((log) => {
      assert(rowsOf(log).every(isSound) && log.stamps.length === log.from.length, text);
      accepted++;
    }, failed(text));
    await readRanges(Buffer.from(text)).then(({ ranges: { ids, from, to, distance } }) => {
      assert(distance.every((d, k) => isSound([0, ids[from[k]], ids[to[k]], d])), text);
    }, failed(text));
    await live(text, {}, 50).then(({ rows }) => assert(rows.every(isSound), text), failed(text));
  }
  assert(accepted > 500);
});
