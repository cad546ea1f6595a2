import assert from "node:assert/strict";
import * as library from "../../mod.ts";
import { readLive } from "../../src/io/read/live.ts";
import { readLog, readRanges } from "../../src/io/read/mod.ts";
import { TagEvents } from "../../src/io/read/readings/events.ts";
import { lineOf } from "../../src/library/follow.ts";
import { toLog, toReadings } from "../../src/library/measurement_input.ts";

const bytes = (text) => new TextEncoder().encode(text);
const near = (value) => +value.toPrecision(6);
const ranges = (text, options?) => readRanges([text].flat().map(bytes), options);
const logOf = (text, options?) => readLog([text].flat().map(bytes), options);
const rowsOf = ({ ids, from, to, distance, time = undefined }) =>
  Array.from(
    distance,
    (value, k) => [ids[from[k]], ids[to[k]], ...time ? [time[k]] : [], near(value)].join(" "),
  );
const table = (header, count, row) =>
  [header, ...Array.from({ length: count }, (_, k) => row(k)).flat(), ""].join("\n");

async function liveOf(text, options = {}, size = 11) {
  const all = bytes(text), lines = [], warnings = [];
  async function* chunks() {
    for (let at = 0; at < all.length;) yield all.subarray(at, at += size);
  }
  await readLive(chunks(), options, {
    take: (taken) => void lines.push(...taken),
    warn: (text) => warnings.push(text),
    note() {},
  });
  return { lines, warnings };
}

Deno.test("a sigma is in the unit of its readings, unless it names its own", async () => {
  const speed = { speed: 343 };
  const cases = [
    ["event,receiver,arrival,sigma\ne,A,1,0.002", 0.002],
    ["event,sd,mic,arrival_ms\ne,2,A,1", 0.002],
    ["event,receiver,arrival_ms,sigma_us\ne,A,1,2", 2e-6],
    ["event,receiver,arrival_ms,toa std (s)\ne,A,1,2", 2],
    ["event;receiver;arrival;uncertainty\ne;A;1,25;0,5", 0.5],
    ["event,receiver,arrival_ms,err\ne,A,1,2", 0.002, { columns: "sigma=err" }],
    ["e,A,1,2", 2, { kind: "arrival", columns: "from=1,to=2,distance=3,sigma=4" }],
    ["call,who,when,sigma\ne,A,1,2", 2, { kind: "arrival" }],
    ["sd,gateway,toa_ns\n2,A,1", 2e-9],
    ["tag,anchor,reference,difference_cm,sigma\nt,A,B,-5,2", 0.02],
    ["tag,anchor,reference,difference,sigma_mm\nt,A,B,-5,2", 0.002],
    ["tag,anchor,reference,tdoa_ns,stdev\nt,A,B,-5,2", 2e-9, speed],
    ["anchor,rssi,sd\nA,-60,2.5", 2.5],
    ["tag,anchor,rssi,sigma_db\nt,A,-60,2.5", 2.5],
    ["tag,anchor,range,range_std,rssi,rssi_std\nt,A,4,0.1,-60,3", 3, { kind: "rssi" }],
    ["from,to,tof_us,sigma\na,b,20,2", 2e-6, speed],
    ["from,to,time,sigma\na,b,20,2", 2, speed],
  ];
  for (const [text, sigma, options] of cases) {
    const file = await ranges(text, options);
    assert.deepEqual(Array.from(file.ranges.sigma ?? [], near), [sigma], text);
    assert(file.ranges.ids.every((id) => !/^2/.test(id)), text);
    const { lines } = await liveOf(`${text}\n`, options, 1000);
    assert.equal(near(lines[0].readings[0].sigma), sigma, text);
  }
});

Deno.test("a sigma that is empty or 0 gets the median, and a negative one is refused", async () => {
  const text = (last) =>
    table("event,receiver,arrival,sigma", 500, (k) => `e${k >> 2},r${k % 4},${k}.5,${k % 2 + 1}`) +
    `f,r0,900,0\nf,r1,900,${last}\n`;
  const file = await ranges(text(""));
  assert.deepEqual([...file.ranges.sigma.slice(-4)], [1, 2, 2, 2]);
  assert.match(file.notes.join(), /gave the median, 2, to 2 readings/);
  await assert.rejects(ranges(text(-1)), /line 503: the sigma "-1" is negative/);
});

const TWO_TAGS = "event,tag,receiver,arrival\n1,a,A,5.5\n1,b,A,7\n1,a,B,5.25\n2,a,A,6\n1,b,B,7.5\n";
const TWO_PATHS = ["a A 5.5 0", "b A 7 0", "a B 5.5 -0.25", "a A 6 0", "b B 7 0.5"];

Deno.test("a log of arrivals is by tag, and counts from each event's first arrival", async () => {
  const { log } = await logOf(TWO_TAGS);
  assert.deepEqual(rowsOf(log), TWO_PATHS);
  assert.deepEqual([log.kind, log.ids], ["arrival", ["a", "A", "b", "B"]]);
  assert.deepEqual(log.stamps, ["5.5", "7", "5.5", "6", "7"]);
  assert.deepEqual(log.epochs, { stamps: [], perSecond: 1 });
  const fine =
    (await logOf("ping,mic,toa_ns\n1,A,1766000000999999999\n1,B,1766000001000000002")).log;
  assert.deepEqual(rowsOf(fine), ["tag A 1766000001 0", "tag B 1766000001 3e-9"]);
  assert.deepEqual([fine.stamps[1], fine.epochs.perSecond], ["1766000000999999999", 1e9]);
});

Deno.test("logs of arrivals may be wide, unnamed or in several files", async () => {
  const expected = ["a A 5 0", "a B 5 1", "b A 7 0"], kind = { kind: "arrival" };
  const cases = [
    ["event,tag,A,B\n1,a,5,6\n1,b,7,\n", { speed: 343 }],
    ["tag,event,A,B\na,1,5,6\nb,1,7,\n", { speed: 343 }],
    ["tag,A1,B1,C1\na,5,6,\nb,7,,\n", kind],
    ["1,a,A,5\n1,a,B,6\n1,b,A,7\n", kind],
    ["tag,gateway,seq,toa\na,A,1,5\na,B,1,6\nb,A,1,7\n"],
    ["event,bird,mic,toa\n1,a,A,5\n1,a,B,6\n1,b,A,7\n", { columns: "from=bird" }],
    [["event,tag,gw,toa\n1,a,A,5\n", "tag,event,gw,toa\na,1,B,6\nb,1,A,7\n"]],
  ];
  for (const [text, options] of cases) {
    const rows = rowsOf((await logOf(text, options)).log).map((row) =>
      row.replace(/([AB])1/, "$1")
    );
    assert.deepEqual(rows, expected, `${text}`);
  }
});

Deno.test("the fast path reads tagged arrivals as the general reader does", async () => {
  const text = table(
    "event,tag,receiver,arrival,sigma",
    4000,
    (k) =>
      `${k >> 3},t${k % 2},r${(k >> 1) % 4},${1766000000 + (k >> 3)}.${k % 8}01,0.00${1 + k % 3}`,
  );
  for (const read of [ranges, logOf]) {
    assert.deepEqual(await read(text), await read(text, { missing: [-1] }));
  }
});

Deno.test("two events of a tag never have one time", async () => {
  const text = table("event,receiver,arrival", 20, (k) => [`${k},A,1`, `${k},B,1.5`]);
  const expected = Array.from({ length: 40 }, (_, k) => 1 + (k >> 1) * Number.EPSILON);
  const { log, notes } = await logOf(text);
  assert.deepEqual([...log.time], expected);
  assert.match(notes.join(), /two events of "tag" both begin at "1"/);
  assert.deepEqual((await liveOf(text)).lines.map(({ time }) => time), expected);
});

Deno.test("a reset of the clock moves whole events, in every file", async () => {
  // Each event's last arrival comes after the next one's first.
  const row = (k, to, late) => `${k},${to},${k % 20 + late}`, header = "event,receiver,arrival";
  const { log, warnings } = await logOf([
    table(
      header,
      40,
      (k) => [row(k, "A", 0), ...k ? [row(k - 1, "C", 0.5)] : [], row(k, "B", 0.25)],
    ),
    table(header, 15, (k) => row(k + 25, "D", 0.75)),
  ]);
  assert.match(warnings.join(), /line 61: the clock goes back to "0"/);
  const events = Map.groupBy(log.time.keys(), (k) => log.time[k]), times = [...events.keys()];
  assert.deepEqual(times.map(Math.round), [...Array(40).keys()]);
  for (const own of events.values()) {
    assert.deepEqual(
      own.map((k) => log.distance[k]),
      own.map((k) => "ABCD".indexOf(log.ids[log.to[k]]) / 4),
    );
  }
});

Deno.test("a counter that wraps starts new events, and a table sorted by receiver does not", async () => {
  const header = "event,receiver,arrival";
  const wrapped = await logOf(table(header, 40, (k) => [`${k % 16},A,${k}`, `${k % 16},B,${k}.5`]));
  assert.match(wrapped.notes.join(), /uses the event number "0" again/);
  const sorted = await logOf(
    table(header, 80, (k) => k < 40 ? `${k},A,${k}` : `${k - 40},B,${k - 40}.5`),
  );
  assert.deepEqual(rowsOf(wrapped.log).sort(), rowsOf(sorted.log).sort());
  assert.deepEqual([new Set(sorted.log.time).size, sorted.notes], [40, []]);
});

Deno.test("localize keeps apart the events of tags that share a number", async () => {
  const [header, first, ...rest] = TWO_TAGS.split("\n");
  for (const text of [TWO_TAGS, [`${header}\n${first}`, [header, ...rest].join("\n")]]) {
    const file = await ranges(text);
    assert.deepEqual(rowsOf(file.ranges), [
      "a/1 A 0",
      "b/1 A 0",
      "a/1 B -0.25",
      "2 A 0",
      "b/1 B 0.5",
    ]);
    assert.deepEqual(file.ranges.epochs.stamps, ["5.5", "", "7", "", "6"]);
    assert.match(file.notes.join(), /named as "a\/1"/);
  }
});

Deno.test("arrivals with no event column are one event, unless a receiver repeats", async () => {
  const cases = [
    ["receiver,arrival\nA,5\nB,7"],
    ["gateway,toa_ns\nA,5000000000\nB,7000000000"],
    ["gateway,toa,snr\nA,5,3\nB,7,4"],
    ["A,5\nB,7", { kind: "arrival" }],
    [["receiver,arrival\nA,5", "receiver,arrival\nB,7"]],
  ];
  for (const [text, options] of cases) {
    assert.deepEqual(
      rowsOf((await ranges(text, options)).ranges),
      ["event A 0", "event B 2"],
      `${text}`,
    );
    assert.deepEqual(
      rowsOf((await logOf(text, options)).log),
      ["tag A 5 0", "tag B 5 2"],
      `${text}`,
    );
  }
  for (const read of [ranges, logOf]) {
    await assert.rejects(
      read("receiver,arrival\nA,5\nB,7\nA,9"),
      /line 4: .*"A".*an event column is needed/,
    );
  }
  await assert.rejects(ranges("x,y,toa\n1,2,5\n3,4,6"), /cannot tell/);
});

Deno.test("a live log gives arrivals and strengths as a saved one does", async () => {
  const cases = [
    [TWO_TAGS, {}, "arrival", 5],
    ["event,tag,A,B\n1,a,5,6\n2,a,,7\n3,a,8,\n", { speed: 343 }, "arrival", 3],
    ["time,tag,anchor,rssi\n1,t,A,-60\n1,t,B,0\n2,t,B,-1\n", {}, "rssi", 2],
    ["A,B,C,D\n-60,,-70,-71\n,-61,-62,\n", { kind: "rssi" }, "rssi", 2],
    ["time,tag,anchor,distance\n1,t,A,6\n", {}, "distance", 1],
  ];
  for (const [text, options, kind, count] of cases) {
    const { lines } = await liveOf(text, options), { log } = await logOf(text, options);
    const rows = lines.flatMap(({ tag, time, readings }) =>
      readings.map(({ station, distance }) => [tag, station, time, distance].join(" "))
    );
    assert.deepEqual([rows, lines.length], [rowsOf(log), count], text);
    for (const line of lines) {
      assert.deepEqual(
        [line.kind, line.perSecond, line.isRound],
        [kind, kind === "arrival" ? 1 : undefined, text.includes("A,B")],
      );
    }
  }
});

Deno.test("a live log forgets old events and silent tags, and goes on past endless ids", async () => {
  const events = new TagEvents(true), instant = (whole) => ({ stamp: "", whole, fraction: 0 });
  for (let k = 0; k < 20_000; k++) {
    events.epochOf("busy", `${k}`, "A", instant(k));
    events.epochOf(`t${k}`, "1", "A", instant(k));
  }
  const kept = [["busy", "19995"], ["busy", "19900"], ["t19000", "1"], ["t5", "1"]];
  assert.deepEqual(kept.map(([tag, event]) => events.has(tag, event, "A")), [
    true,
    false,
    true,
    false,
  ]);
  const text = table(
    "event,tag,receiver,arrival",
    55_000,
    (k) => [`1,t${k},A,${k}`, `1,t${k},B,${k}.5`],
  );
  const { lines } = await liveOf(text, {}, 10_001);
  assert.equal(lines.length, 110_000);
  assert(
    lines.every(({ tag, time, readings: [{ station, distance }] }, k) =>
      tag === `t${k >> 1}` && time === k >> 1 && station === "AB"[k % 2] && distance === k % 2 / 2
    ),
  );
});

Deno.test("a known column that goes unused gets one note", async () => {
  const arrivals = (name) => `event,receiver,arrival,${name}\ne,A,1,2`, rssi = { kind: "rssi" };
  const cases = [
    [arrivals("tag"), /"tag" only tells events apart/],
    [arrivals("time"), /"time"; an event's time comes from its arrivals/],
    [arrivals("upper"), /"upper"; only distances/, { kind: "arrival" }],
    [arrivals("variance"), /"variance"; .*--columns sigma=4/],
    [arrivals("reference"), /"reference"; only a difference/],
    [arrivals("rssi"), /"rssi"; .*--kind rssi would use it/],
    [arrivals("sigma_m"), /"sigma_m"; .*must be a time/],
    [arrivals("rssi_std"), /"rssi_std"; .*--columns sigma=4/],
    ["time,A,B,C,sd\n1,-60,-61,-62,2", /"sd"; only a table with a row for each/, rssi],
    ["tag,anchor,range,rssi\nt,A,4,-60", /"rssi"; .*--kind rssi would use it/],
    ["tag,anchor,range,toa\nt,A,4,9", /"toa"; .*--kind arrival would use it/],
    ["tag,anchor,range,rssi\nt,A,4,-60", /"range"; .*--kind distance would use it/, rssi],
    ["gateway,toa,blink\nA,1,7", /took "blink" for the event/],
    [arrivals("snr")],
    [arrivals("comment")],
  ];
  for (const [text, note, options] of cases) {
    const file = await ranges(text, options);
    assert.equal(file.notes.length, note ? 1 : 0, `${text}: ${file.notes}`);
    if (note) assert.match(file.notes[0], note);
    assert(!file.ranges.sigma, text);
  }
});

const RECORDS = TWO_TAGS.trim().split("\n").slice(1).map((line) => {
  const [event, tag, receiver, arrival] = line.split(",");
  return { event: +event, tag, receiver, arrival: +arrival, sigma: 0.5 };
});

Deno.test("the library's arrivals are read as a table's are", async () => {
  assert.deepEqual(rowsOf(toLog(RECORDS)), TWO_PATHS);
  assert.deepEqual(toLog(RECORDS.map((row) => ({ ...row, tag: undefined }))).ids, [
    "tag",
    "A",
    "B",
  ]);
  const file = await ranges(TWO_TAGS), { log: { origins: _, ...log } } = await logOf(TWO_TAGS);
  assert.deepEqual(toReadings(RECORDS).ids, file.ranges.ids);
  assert.deepEqual({ ...toLog(log), events: log.events }, log);
  assert.throws(() => toLog(file.ranges), /read them with readLog/);
});

Deno.test("the library's log of arrivals has a node for each event, and track finds its tags", async () => {
  const { log } = await library.readLog(bytes(TWO_TAGS)), file = await ranges(TWO_TAGS);
  assert.deepEqual(rowsOf({ ...log, time: undefined }), rowsOf(file.ranges));
  assert.deepEqual(log.epochs.stamps, file.ranges.epochs.stamps);
  const { stamps, perSecond } = log.epochs;
  assert.deepEqual(toReadings({ ...log, epochs: { stamps, perSecond } }), toReadings(file.ranges));
  assert.deepEqual(rowsOf(toReadings(log)), rowsOf(file.ranges));
  const { origins: _, events: __, ...byTag } = (await logOf(TWO_TAGS)).log;
  assert.deepEqual(toLog(log), byTag);
  assert.throws(() => toLog({ ...log, epochs: { ...log.epochs, seconds: [] } }), /epochs.seconds/);

  const rows = Array.from({ length: 30 }, (_, k) => `${k % 12},t,A,${k}\n${k % 12},t,B,${k}.5`);
  const wrapped = await library.readLog(bytes(["event,tag,receiver,arrival", ...rows].join("\n")));
  assert.deepEqual(wrapped.log.ids.filter((id) => /^0/.test(id)), ["0", "0 (2)", "0 (3)"]);
  assert.deepEqual([...new Set(toLog(wrapped.log).time)], rows.map((_, k) => k));
});

Deno.test("a receiver keeps its id where tags' events have that number too", async () => {
  const text = "event,tag,receiver,arrival\n1,a,1,5\n1,a,2,5.5\n1,b,1,6\n1,b,2,6.5\n2,a,2,7\n";
  const { log } = await library.readLog(bytes(text));
  assert.deepEqual(rowsOf(toLog(log)), rowsOf((await logOf(text)).log));
});

Deno.test("the library keeps the sigmas of every kind", () => {
  const ends = { from: "t", to: "A", sigma: 0.5 };
  for (
    const row of [RECORDS[0], { ...ends, rssi: -60 }, { ...ends, reference: "B", difference: 1 }]
  ) {
    assert.deepEqual(toReadings(toReadings([row])).sigma, Float64Array.of(0.5));
    assert.throws(() => toReadings([row, { ...row, sigma: -1 }]), /ranges\[1\].sigma must be/);
  }
});

Deno.test("follow's records give the lines that a live table does", async () => {
  const events = new TagEvents(true);
  const text = TWO_TAGS.replaceAll("\n", ",0.5\n").replace("0.5", "sigma");
  const plain = (lines) => JSON.parse(JSON.stringify(lines));
  assert.deepEqual(
    plain(RECORDS.map((row) => lineOf(row, events))),
    plain((await liveOf(text)).lines),
  );
  assert.deepEqual(
    plain([lineOf({ time: 1, to: "A", rssi: -60, sigma: 2 }, events)]),
    plain((await liveOf("time,anchor,rssi,sigma\n1,A,-60,2\n")).lines),
  );
  for (const failed of [{ time: 1, to: "A", rssi: NaN }, { ...RECORDS[0], arrival: NaN }]) {
    assert.deepEqual(lineOf(failed, events).readings, []);
  }
  assert.throws(() => lineOf({ time: 1, to: "A" }, events), /a finite time, a `to` and a distance/);
  assert.throws(() => lineOf({ receiver: "A", arrival: 1 }, events), /needs an `event`/);
});
