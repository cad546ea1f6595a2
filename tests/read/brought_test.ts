// The files of other programs, with the columns that their own manuals give.
import assert from "node:assert/strict";
import { readLog, readRanges } from "../../src/io/read/mod.ts";
import { Random } from "../../src/network/random.ts";
import { live, whole } from "./printers.ts";
import { bytesOf, LIST_FORMS, refused, TEXT_FORMS, textOf } from "./saving.ts";

async function heard(content, options = {}) {
  const { ranges: { ids, from, to, distance, kind = "distance" }, notes } = await readRanges(
    bytesOf(content),
    options,
  );
  const rows = [...distance].map((value, k) =>
    `${ids[from[k]]} ${ids[to[k]]} ${+value.toPrecision(6)}`
  );
  return { kind, rows, notes: notes.join("\n") };
}

const { exponents: _, ...SAVED } = {
  ...TEXT_FORMS,
  ...Object.fromEntries(
    [
      "header in capitals",
      "header again",
      "index",
      "reversed columns",
      "footer",
      "JSON",
      "JSON Lines",
    ]
      .map((name) => [name, LIST_FORMS[name]]),
  ),
  "header in small letters": ([header, ...rows]) =>
    textOf([header.map((name) => name.toLowerCase()), ...rows]),
};

const at = (seconds) => `2024-03-05T10:00:0${seconds}`;
const PICKS = ["7 CI.A 0", "7 CI.B 0.25", "8 CI.A 0", "8 CI.C -0.5"];
const picksAs = (header, row, none = -1) => [
  header.split(","),
  row("CI.A", "1.50", "P", 7),
  row("CI.A", "2.60", "S", 7),
  row("CI.B", "1.75", "P", 7),
  row("CI.C", "3.00", "P", none),
  row("CI.A", "8.50", "P", 8),
  row("CI.C", "8.00", "P", 8),
];
const STRENGTHS = ["2D4B1E07 3A00C0 -93", "2D4B1E07 3A01C1 -89", "61664C33 3A00C0 -71"];
const strengthsAs = (row) =>
  STRENGTHS.map((text) => text.split(" ")).map(([tag, node, dBm]) => row(tag, node, +dBm));

const TABLES = {
  "one event": [[["gateway", "toa_ns"], ["g0", 412354793], ["g1", 412356410], ["g2", 412353906]], {
    speed: "light",
  }, [
    "event g0 0",
    "event g1 0.000001617",
    "event g2 -8.87e-7",
  ]],
  "wildlife nodes": [
    [
      ["Time", "RadioId", "TagId", "TagRSSI", "NodeId", "Validated"],
      ...strengthsAs((tag, node, dBm) => ["2024-03-05 10:00:00", 1, tag, dBm, node, 1]),
    ],
    {},
    STRENGTHS,
  ],
  "wildlife nodes, in three columns": [
    [["TagId", "TagRSSI", "NodeId"], ...strengthsAs((tag, node, dBm) => [tag, dBm, node])],
    { kind: "rssi" },
    STRENGTHS,
  ],
  "GaMMA": [
    picksAs(
      "station_id,phase_time,phase_type,phase_score,phase_amplitude,event_index,gamma_score",
      (id, time, phase, event) => [id, at(time), phase, 0.9, 0.001, event, 0.2],
    ),
    { speed: 6000 },
    PICKS,
  ],
  "GaMMA, as its early examples write": [
    picksAs(
      "id,timestamp,type,prob,amp,event_idx,prob_gamma",
      (id, time, phase, event) => [id, at(time), phase.toLowerCase(), 0.9, 0.001, event, 0.2],
    ),
    { speed: 6000 },
    PICKS,
  ],
  "GaMMA, with no event left empty": [
    picksAs(
      "station_id,phase_time,phase_type,event_index",
      (id, time, phase, event) => [id, at(time), phase, event],
      "",
    ),
    {},
    PICKS,
  ],
  "PyOcto": [
    picksAs(
      "event_idx,pick_idx,residual,station,phase,time",
      (id, time, phase, event) => [event, 3, -0.02, id, phase, 1709632800 + +time],
    ),
    {},
    PICKS,
  ],
  "PyOcto, merged with its events": [
    picksAs(
      "idx,time,x,y,z,picks,event_idx,pick_idx,residual,station,phase,time_pick",
      (
        id,
        time,
        phase,
        event,
      ) => [event, 1709632800, 1.5, 2.5, 8.5, 9, event, 3, -0.02, id, phase, 1709632800 + +time],
    ),
    { speed: 6000 },
    PICKS,
  ],
  "units under strengths": [
    [
      ["time", "tag", "anchor", "rssi"],
      ["s", "", "", "dBm"],
      ...strengthsAs((...row) => [0.5, ...row]),
    ],
    {},
    STRENGTHS,
  ],
  "units in brackets under strengths": [
    [
      ["tag", "anchor", "rssi"],
      ["-", "-", "[dBm]"],
      ...strengthsAs((...row) => row),
    ],
    {},
    STRENGTHS,
  ],
  "dashes under strengths": [
    [
      ["tag", "anchor", "rssi"],
      ["", "", "-"],
      ...strengthsAs((...row) => row),
    ],
    {},
    STRENGTHS,
  ],
  "units under arrivals": [
    [["event", "receiver", "arrival"], ["", "", "ms"], ["e", "A", 1000], ["e", "B", 1002]],
    { speed: 343 },
    ["e A 0", "e B 0.002"],
  ],
};

for (const [name, [rows, options, expected]] of Object.entries(TABLES)) {
  Deno.test(`${name}: read alike however it is saved`, async () => {
    const failures = [];
    for (const [form, save] of Object.entries(SAVED)) {
      const found = await heard(save(rows), options).then(
        ({ rows }) => rows,
        (error) => error.message,
      );
      if (`${found}` !== `${expected}`) failures.push(`${form}: ${found}`);
    }
    assert.deepEqual(failures, []);
  });
}

Deno.test("picks of no event are counted, and -1 is an event like any other elsewhere", async () => {
  const [rows, options] = TABLES.GaMMA;
  assert.match(
    (await heard(textOf(rows), options)).notes,
    /left out 1 pick of no event \(line 5\)/,
  );
  const table = (event) => `${event},receiver,arrival\n-1,A,1\n-1,B,2\n0,A,5\n`;
  assert.deepEqual((await heard(table("event_index"))).rows, ["0 A 0"]);
  assert.equal((await heard(table("event"))).rows.length, 3);
});

Deno.test("units stand under a wide header too, and a node may be called m", async () => {
  const wide = "time,tag,A,B,C\nms,,dBm,dBm,dBm\n500,t,-50,-60,-70\n";
  const { log } = await readLog(bytesOf(wide), { kind: "rssi" });
  assert.deepEqual([log.ids, [...log.time]], [["t", "A", "B", "C"], [0.5, 0.5, 0.5]]);
  const { ranges, warnings } = await readRanges(
    bytesOf("tag,anchor,rssi\nt,k,-50\nt,m,\nt,7,-60\n"),
  );
  assert.deepEqual([ranges.ids, warnings], [["t", "k", "m", "7"], [
    "skipped 1 failed reading: 1 to m",
  ]]);
});

const RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tAnnotation\n" +
  "1\tWaveform 1\t1\t5.121\t6.35\tsong1\n2\tWaveform 1\t2\t5.077\t6.29\tsong1\n";
const OF_RAVEN = "from=Annotation,to=Channel,distance=Begin Time (s)";

Deno.test("a refusal asks for nothing that was given, and its remedy works", async () => {
  const unknown = "Who,Level,Where\n2D4B1E07,-93,N1\n2D4B1E07,-80,N2\nAB4B1E07,-70,N1\n";
  const travel = "from,to,range (ns)\nA,B,15\n", named = "a,b,c,tof_us\nA,B,x,15\n";
  const cases = [
    [RAVEN, { speed: 343, columns: OF_RAVEN }, { kind: "arrival" }, "arrival"],
    [RAVEN, { speed: 343, columns: OF_RAVEN }, { kind: "distance" }, "distance"],
    [RAVEN, { columns: OF_RAVEN }, { kind: "arrival", speed: 343 }, "arrival"],
    [RAVEN, { columns: OF_RAVEN, kind: "distance" }, { speed: 343 }, "distance"],
    [RAVEN, { speed: 343, kind: "arrival" }, { columns: OF_RAVEN }, "arrival"],
    [unknown, { kind: "rssi" }, { columns: "from=Who,to=Where,distance=Level" }, "rssi"],
    ["a,b,level (dBm)\nt,A,-50\n", { columns: "1,2,3" }, { kind: "rssi" }, "rssi"],
    [travel, {}, { kind: "distance", speed: "light" }, "distance"],
    [
      "e,ear,when,q\ne1,A,2024-03-05T10:00:01.5,x\ne1,B,2024-03-05T10:00:01.6,y\n",
      { speed: 343, kind: "arrival" },
      { columns: "1,2,3" },
      "arrival",
    ],
    ["e,ear,when\ne1,A,2024-03-05T10:00:01.5\ne1,B,2024-03-05T10:00:01.6\n", { speed: 343 }, {
      kind: "arrival",
    }, "arrival"],
  ];
  for (const [text, given, remedy, kind] of cases) {
    const { message } = await heard(text, given).then(
      (found) => assert.fail(`${found.rows}`),
      (error) => error,
    );
    for (const flag of Object.keys(given)) assert.ok(!message.includes(`--${flag}`), message);
    for (const [flag, value] of Object.entries(remedy)) {
      assert.ok(message.includes(flag === "kind" ? `--kind ${value}` : `--${flag}`), message);
    }
    assert.doesNotMatch(message, /\\u0009|--pattern/);
    assert.equal((await heard(text, { ...given, ...remedy })).kind, kind);
  }
  await refused(heard(RAVEN), /"Selection \| View \| Channel/);
  assert.deepEqual((await heard(travel, { speed: "light" })).rows, ["A B 1.5e-8"]);
  assert.deepEqual((await heard(named, { speed: 343, columns: "1,2,4" })).rows, ["A B 0.000015"]);
  assert.deepEqual((await heard("a,b,tof_ps\nA,B,15\n", { speed: "light" })).rows, ["A B 1.5e-11"]);
});

/** As a terminal, an editor or a spreadsheet leaves a device's lines. */
function savings(lines, delimiter) {
  const text = lines.join("\n") + "\n";
  return [
    text,
    text.replaceAll("\n", "\r\n\r\n"),
    `\ufeffRun 3, hall B\n\n${text}`,
    text.toUpperCase(),
    ...["\t", ";", ",", "|"].map((other) =>
      text.replaceAll(delimiter, other).replaceAll("\n", `\n${other}${other}\n`)
    ),
    text.replaceAll(delimiter, ";").replace(/(?<=\d)\.(?=\d)/g, ","),
    text.replace(/.+/g, (line) => `"${line.replaceAll(delimiter, '","')}"`),
  ];
}

async function assertRead(texts, expected, options?) {
  for (const text of texts) {
    for (const read of [whole, live]) {
      const { rows } = await read(text, options);
      assert.deepEqual(rows.map(([time, , ...rest]) => [time, ...rest].join(" ")), expected, text);
    }
  }
}

const hex = (...lengths) => lengths.map((mm) => (mm >>> 0).toString(16).padStart(8, "0")).join(" ");

Deno.test("mc lines with a code in place of the time have rounds for times", () =>
  assertRead(
    savings([
      `mc 03 ${hex(1000, 2000, 0, 0)} 0064 00 0 a0:0`,
      `mc 03 ${hex(1100, 2100, 0, 0)} 0065 01 0 a0:0`,
    ], " "),
    ["0 tag0 0 1", "0 tag0 1 2", "1 tag0 0 1.1", "1 tag0 1 2.1"],
  ));

Deno.test("mc lines may have eight slots, a further word, and an alarm for a mask", async () => {
  const expected = ["1 tag2 0 1", "1 tag2 6 7", "1.5 tag2 6 7.5"];
  const lines = (masks, stale) => [
    `mc ${masks[0]} ${hex(1000, -1, -1, -1, -1, -1, 7000, -1)} 0064 00 000003e8 t2:0 22be`,
    `mc ${masks[1]} ${hex(stale, -1, -1, -1, -1, -1, 7500, -1)} 0065 01 000005dc t2:0 22b0`,
  ];
  await assertRead([
    ...savings(lines(["41", "40"], 1000), " "),
    ...savings(lines(["00", "01"], -1), " "),
  ], expected);
  const { warnings } = await readLog(
    bytesOf(
      lines(["00", "00"], 1).join("\n").replaceAll(hex(7000), hex(-1)).replaceAll(
        hex(7500),
        hex(-1),
      ),
    ),
  );
  assert.match(warnings[0], /skipped 6 failed/);
});

Deno.test("an mc time may lack its zeros, but not among times that have them", async () => {
  const line = (time) => `mc 01 ${hex(1000, 0, 0, 0)} 0064 00 ${time} a0:0\n`;
  await assertRead([
    line("3e8") + line("7d0"),
    line("000003e8") + line("00007d") + line("000007d0"),
  ], ["1 tag0 0 1", "2 tag0 0 1"]);
});

Deno.test("Nooploop's anchor frame has a round for each of its tags", () => {
  const fields = ["role", "id", "pos_3d0", "dis_arr0", "dis_arr1", "dis_arr2"];
  const header = [
    "%time,field.role,field.id",
    ...[0, 1].flatMap((k) => fields.map((name) => `field.nodes${k}.${name}`)),
  ];
  const lines = [
    header.join(),
    "1000000000,1,0,2,4,7.5,1.5,2.5,0.0,2,5,2.0,3.5,4.5,0.0",
    "2000000000,1,0,2,5,2.1,3.6,0.0,0.0",
    "3000000000,1,0,2,5,2.1,3.7,0.0,0.0,,,,,,",
    "4000000000,1,0,2,4,7.5,1.6,2.6,0.0,2,5,2.0,3.8",
    "5000000000,1,0,2,4,7.5,1.7,0.0,0.0,2,5,2.0,0.0,4.7,0.0,2,6,1.0,0.0,0.0,9.5",
  ];
  return assertRead(savings(lines, ","), [
    "1 tag4 0 1.5",
    "1 tag4 1 2.5",
    "1 tag5 0 3.5",
    "1 tag5 1 4.5",
    "2 tag5 0 3.6",
    "3 tag5 0 3.7",
    "5 tag4 0 1.7",
    "5 tag5 1 4.7",
    "5 tag6 2 9.5",
  ]);
});

const report = (distance, rssi) =>
  JSON.stringify({
    mac: "0123456789ab",
    id: "irk:ab",
    name: "Phone",
    "rssi@1m": -65,
    rssi,
    rxAdj: 0,
    rssiVar: 7.4,
    distance,
    var: 0.2,
    int: 900,
  });
const ESPRESENSE = [
  "espresense/rooms/study/status online",
  ...["max_distance 10.00", "absorption 3.50", "skip_ms 5000"].map((text) =>
    `espresense/rooms/study/${text}`
  ),
  'espresense/rooms/study/telemetry {"ip":"192.0.2.7","uptime":50,"rssi":-41}',
  `espresense/devices/irk:ab/study ${report(1.5, -70.5)}`,
  `espresense/rooms/study ${report(1.5, -70.5)}`,
  "espresense/devices/irk:ab/study/batt 87",
  `espresense/devices/irk:ab/hall2 ${report(4.5, -82)}`,
  `espresense/devices/irk:ab/study ${report(1.25, -69)}`,
];

Deno.test("ESPresense's messages are read unaided, with or without a time before them", async () => {
  const text = ESPRESENSE.join("\n") + "\n",
    rest = ["irk:ab study 1.5", "irk:ab hall2 4.5", "irk:ab study 1.25"];
  const at = (...times) => rest.map((row, k) => `${times[k]} ${row}`);
  await assertRead([
    text,
    `\ufeffHall B, day 2\n\n${text.replaceAll("\n", "\r\n\r\n")}`,
    ...["\t{", ";{", " | {"].map((gap) => text.replaceAll(" {", gap)),
    text.replace(/ (\{.*)/g, (_, json) => `,"${json.replaceAll('"', '""')}"`),
    text.replace(/.+/g, (line) => `"${line.replaceAll('"', '""')}"`),
    text.replace(/.+/g, "INFO $&"),
    text.replace(/espresense|devices|rooms|"\w+":/g, (word) => word.toUpperCase()),
    text.replace(/.*rooms.study {.*\n/, "").replaceAll("devices/irk:ab/", "rooms/"),
  ], at(0, 0, 1));
  const stamped = (stampOf) => ESPRESENSE.map((line, k) => `${stampOf(k)} ${line}\n`).join("");
  await assertRead([
    stamped((k) => `${k}.000000000`),
    stamped((k) => `1970-01-01T01:00:0${k}+0100`),
    stamped((k) => `[00:00:0${k}]`),
  ], at(5, 8, 9));
  await assertRead([text], ["0 irk:ab study -70.5", "0 irk:ab hall2 -82", "1 irk:ab study -69"], {
    kind: "rssi",
  });
});

Deno.test("a topic stands in for the end that a message does not name", async () => {
  const cases = [
    ['site/ranges {"tag":"t","anchor":"A","distance":3}', {}, "t A 3"],
    ['ranges {"from":"t","to":"A","range_mm":3000}', {}, "t A 3"],
    ['uwb/t7 {"anchor":"A","range":3}', {}, "uwb/t7 A 3"],
    ['uwb/t7/A {"distance":3}', {}, "uwb/t7 A 3"],
    ['room_presence/den {"id":"t","name":"Keys","distance":3}', {}, "t den 3"],
    ['ble/gw1 {"tag":"t","rssi":-60}', {}, "t gw1 -60"],
    ['lora/up {"event":4,"gateway":"g","toa_ns":1709632800123456789}', {}, "4 g 0"],
    ['12:00:01 {"tag":"t","anchor":"A","distance":3}', {}, "t A 3"],
    ['gw/A/scan {"who":"t","far":3}', { columns: "from=who,to=topic2,distance=far" }, "t A 3"],
    ['uwb/t7 {"links":[{"A":"0A01","R":"1.4"}]}', {}, "uwb/t7 0A01 1.4"],
  ];
  for (const [line, options, row] of cases) {
    assert.deepEqual((await heard(`${line}\n`, options)).rows, [row], line);
  }
  assert.match(
    (await heard(cases[3][0])).notes,
    /took the end of each topic, as in "A", for the anchor/,
  );
});

Deno.test("other messages are passed over, damaged ones are counted, and a title is no message", async () => {
  const good = 'uwb/t {"anchor":"A","distance":3,"rssi":-70}\n';
  const { rows, notes } = await heard(
    `${good}tele/plug {"id":"p","rssi":-40}\n${good.slice(0, 20)}\n${good}`,
  );
  assert.deepEqual(rows, ["uwb/t A 3", "uwb/t A 3"]);
  assert.match(notes, /skipped 1 line cut short or garbled \(line 3\)/);
  assert.doesNotMatch(notes, /neither a distance/);
  assert.deepEqual((await heard('setup {"range":30}\nfrom,to,distance\na,b,3\n')).rows, ["a b 3"]);
  const remarked = 'from,to,distance,more\na,b,3,"{""range"":30}"\na,c,4,"{""range"":30}"\n';
  assert.deepEqual((await heard(remarked)).rows, ["a b 3", "a c 4"]);
});

Deno.test("a message's own time counts before the broker's, and a comment is no message", async () => {
  const line = (time) => `12:00:00 site {"t":${time},"tag":"c","anchor":"A","distance":3}\n`;
  const comment = '#site {"t":9,"tag":"c","anchor":"B","distance":4}\n';
  const { log } = await readLog(bytesOf(line(1) + comment + line(2)));
  assert.deepEqual([[...log.time], log.ids], [[1, 2], ["c", "A"]]);
});

Deno.test("fuzz: damaged messages, picks and frames are read soundly or refused", async () => {
  const random = new Random(33), pick = (list) => list[random.below(list.length)];
  const samples = [
    ...Object.values(TABLES).map(([rows, options]) => [textOf(rows), options]),
    [ESPRESENSE.join("\n"), {}],
    ['1.5 a/b/c {"distance":3}\n2.5 a/b/d {"distance":4,"__proto__":1}\n', {}],
    [`mc 41 ${hex(1, 2, 3, 4, 5, 6, 7, 8)} 0064 00 0 t2:0 22be\n`.repeat(2), {}],
    ["%time,field.nodes0.id,field.nodes0.dis_arr0,field.nodes0.dis_arr1\n1,4,1.5,2.5,5,1,2\n", {}],
    ["t=1 A -60\nt=2 B -70\n", { pattern: "t={time} {anchor} {rssi}" }],
    ["e1 A 1.5\ne1 B 1.6\n", { pattern: "{event} {anchor} {arrival}" }],
  ];
  for (let trial = 0; trial < 1500; trial++) {
    let [text, options] = pick(samples);
    for (let cuts = 1 + random.below(3); cuts > 0; cuts--) {
      const at = random.below(text.length);
      text = text.slice(0, at) + pick([...'\n,; "{}/-.0', "null", "1e999", ""]) +
        text.slice(at + random.below(4));
    }
    const read = pick([readRanges, readLog]);
    await read(bytesOf(text), options).then((file) => {
      const { ids, from, to, distance } = file.ranges ?? file.log;
      distance.forEach((value, k) =>
        assert.ok(ids[from[k]] && ids[to[k]] && Number.isFinite(value), text)
      );
    }, (error) => assert.equal(error.name, "InputError", `${text}\n${error.stack}`));
  }
});
