// What stands before a device's line, clocks that go back, and the times of workbooks.
import assert from "node:assert/strict";
import { Clock } from "../../src/io/read/cells/clock.ts";
import { Random } from "../../src/network/random.ts";
import { live, PRINTERS, whole } from "./printers.ts";
import { refused, workbookParts, zipOf } from "./saving.ts";

const LINE = PRINTERS.lec[3]([1, 2, 3, 4]), JSON_LINE = PRINTERS.links[3]([1, 2, 3, 4]);
const HEADER = "time,tag,anchor,range";

Deno.test("a time of any kind, and a tag's id, may stand before a device's line", async () => {
  for (
    const [write, stamp, tag = "tag"] of [
      [(s) => `2024/05/01 12:00:0${s}.5,${LINE}`, "2024/05/01 12:00:02.5"],
      [(s) => `01.05.2024 12:00:0${s}: ${LINE}`, "01.05.2024 12:00:02"],
      [(s) => `5/1/24 1:00:0${s} PM ${LINE}`, "5/1/24 1:00:02 PM"],
      [(s) => `[1 May 2024 12:00:0${s}] ${LINE}`, "1 May 2024 12:00:02"],
      [(s) => `2024-05-01 12:00:0${s},250 INFO ${LINE}`, "2024-05-01 12:00:02,250"],
      [(s) => `20240501T12000${s}Z ${LINE}`, "20240501T120002Z"],
      [(s) => `2024-05-01 12:00:0${s} GMT ${LINE}`, "2024-05-01 12:00:02 GMT"],
      [(s) => `${s} uwb/tag1 ${LINE}`, "2", "uwb/tag1"],
      [(s) => `${s} ${LINE}`, "2"],
      [(s) => `${s},5;${LINE}`, "2,5"],
      [(s) => `${s},INFO,${LINE}`, "2"],
      [(s) => `${s}.5,left,${LINE}`, "2.5", "left"],
      [(s) => `12:00:0${s},7,${LINE}`, "12:00:02", "7"],
      [(s) => `left\t${s}\t${LINE}`, "2", "left"],
      [(s) => `"${s}","my cart","${LINE}",ok`, "2", "my cart"],
      [(s) => `${s},"${JSON_LINE.replaceAll('"', '""')}"`, "2"],
    ]
  ) {
    const text = [0, 1, 2].map(write).join("\n"), { rows } = await whole(text);
    assert.deepEqual([rows.length, rows[11][0] - rows[0][0], ...rows[11].slice(1, 3)], [
      12,
      2,
      stamp,
      tag,
    ], text);
    assert.deepEqual((await live(text)).rows, rows, text);
  }
  assert.match(`${(await whole(`1 INFO ${LINE}\n2 INFO ${LINE}`)).notes}`, /passed over "INFO"/);
});

Deno.test("a first line that lost part of its stamp is dropped", async () => {
  const { rows, notes } = await whole(`01.5 ${LINE}\n12:00:02 ${LINE}\n12:00:03 ${LINE}`);
  assert.deepEqual([rows.length, rows[0][1], /1 line cut/.test(`${notes}`)], [8, "12:00:02", true]);
});

/** Rows whose range is the number of their round, from 1. */
const rowsAt = (times, tag = "T") =>
  times.flatMap((time, k) => [..."ABCD"].map((id) => `${time},${tag},${id},${k + 1}`));
const ticks = (count, time) => Array.from({ length: count }, (_, k) => time(k));
async function inOrder(lines) {
  const { rows, warnings } = await whole([HEADER, ...lines].join("\n"));
  const rounds = rows.toSorted((a, b) => a[0] - b[0]).map((row) => row[4]);
  return { isKept: rounds.every((round, k) => k === 0 || round >= rounds[k - 1]), warnings, rows };
}

Deno.test("a clock that steps back, restarts or wraps keeps its rounds in order", async () => {
  for (
    const [time, line] of [[(k) => k - 9 * (k >= 30), 122], [(k) => k % 25, 102], [
      (k) => (k + 20) % 32,
      50,
    ]]
  ) {
    const { isKept, warnings } = await inOrder(rowsAt(ticks(60, time)));
    assert.ok(isKept, `${time}`);
    assert.match(warnings[0], new RegExp(`line ${line}: the clock goes back`));
  }
});

Deno.test("tags that share a clock stay in step across a reset", async () => {
  const times = ticks(40, (k) => k % 20), [left, right] = [rowsAt(times, "L"), rowsAt(times, "R")];
  const { rows, warnings } = await inOrder(
    left.flatMap((row, k) => k >= 76 && k < 80 ? [row] : [row, right[k]]),
  );
  assert.deepEqual([rows.at(-1)[0], rows.at(-2)[0], warnings.length], [39, 39, 1]);
});

Deno.test("rows that are merely out of order are no reset", async () => {
  const rows = rowsAt(ticks(60, (k) => k)), isEven = (row) => parseInt(row) % 2 === 0;
  for (
    const lines of [
      rows.toReversed(),
      Array.from(new Random(1).permutation(rows.length), (k) => rows[k]),
      rows.toSorted((a, b) => a.split(",")[2].localeCompare(b.split(",")[2])),
      [...rows.filter(isEven), HEADER, ...rows.filter((row) => !isEven(row))],
      [...rows.slice(120), ...rows.slice(0, 120)],
      [...rows.slice(0, 40), ...rows.slice(60, 160), ...rows.slice(40, 60), ...rows.slice(160)],
    ]
  ) {
    const { isKept, warnings } = await inOrder(lines);
    assert.deepEqual([isKept, warnings], [true, []], `${lines.slice(0, 9)}`);
  }
});

Deno.test("a fraction after a colon is read as its neighbours show, or refused", async () => {
  const read = async (...parts) =>
    (await whole([HEADER, ...parts.map((part) => `00:00:0${part},T,A,1`)].join("\n"))).rows.map((
      [time],
    ) => time);
  assert.deepEqual(await read("1:25", "1:125", "2:5"), [1.025, 1.125, 2.005]);
  assert.deepEqual(await read("1:025", "1:250"), [1.025, 1.25]);
  assert.deepEqual(await read("1:25", "1:75", "2:05"), [1.25, 1.75, 2.05]);
  await refused(read("1:05", "1:25", "2:10"), /line 2: the time "00:00:01:05".*frames/);
  await refused(read("1:025", "1:25"), /line 3/);
});

Deno.test("a workbook's times follow its date system and its formats", async () => {
  const stamps = async (days, format, properties = "") => {
    const parts = workbookParts({
      log: [HEADER.split(","), ...days.map((date) => [{ date }, "T", "A", 1.5])],
    });
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
      "<sheets>",
      `${properties}<sheets>`,
    );
    parts["xl/styles.xml"] = parts["xl/styles.xml"].replace('"16"', '"170"')
      .replace(
        "<cellXfs>",
        `<numFmts><numFmt numFmtId="170" formatCode="${format}"/></numFmts><cellXfs>`,
      );
    const { rows } = await whole(zipOf(parts));
    return [rows[0][1], Math.round(rows[1][0] - rows[0][0])];
  };
  assert.deepEqual(await stamps([43951.5, 43952], "d.m.yy h:mm", '<workbookPr date1904="1"/>'), [
    "2024-05-01T12:00",
    43200,
  ]);
  assert.deepEqual(
    await stamps([45413.5 + 0.5 / 86400, 45414], "yyyy-mm-dd hh:mm:ss.000").then(([first]) =>
      first
    ),
    "2024-05-01T12:00:00.500",
  );
  assert.deepEqual(await stamps([86399 / 86400, 1 / 86400], "h:mm:ss"), ["23:59:59", 2]);
});

Deno.test("times are read as ISO 8601, RFC 3339 and HTTP write them, and no impossible one is", () => {
  const TEN = Date.UTC(2024, 2, 5, 10) / 1000, read = (stamp) => new Clock().read(stamp);
  const ten = [
    "20240305T100000Z",
    "20240305t1100+0100",
    "2024-03-05t10:00:00z",
    "2024-03-05 10:00:00 GMT",
    "2024-03-05 12:00 UTC+2",
    "2024-03-05T04:30:00-05:30",
    "2024-03-05T11:00+01",
    "2024-03-04T24:00:00-10:00",
    "2024-03-05 10:00 AM",
    "Tue, 05 Mar 2024 10:00:00 GMT",
    "Tue Mar 05 2024 11:00:00 GMT+0100 (Central European Standard Time)",
  ];
  assert.deepEqual(ten.filter((stamp) => read(stamp) !== TEN), []);
  const impossible = [
    "2024-03-05T25:00:00",
    "2024-03-05T24:00:01",
    "20240305T250000Z",
    "20241305T100000Z",
    "25:00:00Z",
    "2024-03-05T10:00:00+99:99",
    "2024-03-05T10:00:00+01:60",
    "2024-03-05T10:00:00+24:00",
    "10:00:00+1",
    "13:00:00 AM",
    "2024-03-05 13:00 PM",
    "10:00:00 soon",
  ];
  assert.deepEqual(impossible.filter((stamp) => !Number.isNaN(read(stamp))), []);
  assert.deepEqual(["25:00:00", "12:30 AM", "12:30 PM"].map(read), [90_000, 1800, 45_000]);
});

Deno.test("an arrival in the basic form keeps every digit", async () => {
  const { rows } = await whole(
    "event,receiver,arrival\n1,A,20240305T100000.000000001Z\n1,B,20240305T100000.000000004Z\n",
  );
  assert.ok(Math.abs(rows[1][4] - 3e-9) < 1e-20);
});
