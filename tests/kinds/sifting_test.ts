// Rows that are no readings, or no new ones: under every command, and what must be left alone.
import assert from "node:assert/strict";
import { analyze, follow, localize, readLog, readRanges, toRecords, track } from "../../mod.ts";
import { toReadings } from "../../src/library/measurement_input.ts";
import { Random } from "../../src/network/random.ts";
import { sifted } from "../../src/prepare/sift.ts";
import { gap } from "../localize/networks.ts";
import { bytesOf } from "../read/saving.ts";
import { figures, KINDS, LAW, logOf, walk } from "./logs.ts";
import { RING, SPEED } from "./scenes.ts";

const FIELD = {
  distances: "distance",
  arrivals: "arrival",
  differences: "difference",
  strengths: "rssi",
};
const ANCHORS = Object.entries(RING), ROUNDS = 24;

const solved = (solve) => async (log, options) => {
  const solution = await solve(log, { anchors: RING, ...options });
  return { rows: toRecords(solution), warnings: solution.report.warnings };
};
const RUNS = {
  localize: solved(localize),
  track: solved(track),
  async follow(log, options) {
    const warnings = [], onWarning = (text) => warnings.push(text);
    const rows = await Array.fromAsync(follow(log, { anchors: RING, onWarning, ...options }));
    return { rows, warnings };
  },
};

/** Gives `check` the fixes and the warnings under each command, of the log that `make(isStill)` gives. */
async function underEach(make, options, check) {
  for (const [command, run] of Object.entries(RUNS)) {
    await check(await outcome(run, make(command === "localize"), options), command);
  }
}

async function outcome(run, log, options) {
  const { rows, warnings } = await run(log, options);
  const fixes = rows.filter(({ status }) => status !== "anchor").map((row) => ({
    ...row,
    miss: gap([row.x, row.y], walk(Number(row.id.split("-")[1] ?? row.time))),
  }));
  return { fixes, warnings: warnings.join("\n") };
}

const warningsOn = (records, options = {}) => sifted(toReadings(records), options).warnings.join();
const rounded = (value, step) => Number((step * Math.round(value / step)).toFixed(12));
const csv = (records) =>
  bytesOf([Object.keys(records[0]), ...records.map(Object.values)].join("\n") + "\n");

const PLACEHOLDERS = {
  distances: [9999],
  arrivals: [-1],
  differences: [-9999],
  strengths: [-200, -110, 127],
};

for (const [name, kind] of Object.entries(KINDS)) {
  const log = (isStill) => logOf(kind, { isStill, rounds: ROUNDS });
  const options = name === "strengths" ? { pathLoss: LAW } : kind.options;

  Deno.test(`${name}: every row twice counts once`, async () => {
    const twice = (isStill) => log(isStill).flatMap((row) => [row, row]);
    await underEach(twice, options, async ({ fixes, warnings }, command) => {
      const once = await outcome(RUNS[command], log(command === "localize"), options);
      assert.deepEqual(fixes, once.fixes);
      assert.match(warnings, /copies/);
      assert.doesNotMatch(once.warnings, /copies|failed|follow from|resolution/);
    });
    assert.match(analyze(twice(true)).warnings.join(), /copies/);
    assert.match(warningsOn([...log(true), ...log(true)]), /copies/);
  });

  Deno.test(`${name}: a number that stands for no reading is named, and not fitted`, async () => {
    const spoilt = (value) => (isStill) =>
      log(isStill).map((row, k) => k % 5 === 2 ? { ...row, [FIELD[name]]: value } : row);
    const [first] = PLACEHOLDERS[name];
    await underEach(spoilt(first), options, ({ fixes, warnings }, command) => {
      assert.match(warnings, new RegExp(`failed readings: took ${first} `), command);
      assert.equal(fixes.length, ROUNDS);
      assert.ok(figures(fixes).miss < 2 * kind.most, command);
    });
    for (const value of PLACEHOLDERS[name]) {
      assert.match(analyze(spoilt(value)(true)).warnings.join(), new RegExp(`took ${value} `));
    }
  });
}

Deno.test("one impossible strength is enough, and a file's are named as it writes them", async () => {
  const log = logOf(KINDS.strengths, { rounds: ROUNDS });
  const { warnings } = await RUNS.track(log.with(40, { ...log[40], rssi: -9999 }));
  assert.match(warnings.join(), /1 failed reading: took -9999/);
  const { notes } = await readLog(csv(log.with(40, { ...log[40], rssi: 127 })));
  assert.match(notes.join(), /took 127 /);
});

Deno.test("an arrival of 0 has failed on a running clock, and not where it is the first", async () => {
  const log = logOf(KINDS.arrivals, { isStill: true, rounds: ROUNDS });
  const late = log.map((row, k) => ({ ...row, arrival: k % 5 ? 500 + row.arrival : 0 }));
  const { ranges } = await readRanges(csv(late));
  assert.match(warningsOn(ranges), /39 failed readings: took 0 /);
  const relative = [...Map.groupBy(log, ({ event }) => event).values()].flatMap((rows) => {
    const first = Math.min(...rows.map(({ arrival }) => arrival));
    return rows.map((row) => ({ ...row, arrival: row.arrival - first }));
  });
  assert.equal(warningsOn(relative), "");
});

Deno.test("differences of 0 have failed where they are many, and not on a grid or a midline", () => {
  const log = logOf(KINDS.differences, { isStill: true, rounds: ROUNDS });
  assert.match(warningsOn(log.map((row, k) => k % 5 ? row : { ...row, difference: 0 })), /took 0 /);
  const corners = [[0, 0], [10, 0], [10, 10], [0, 10]];
  const exact = (places) =>
    places.flatMap((at, from) =>
      [1, 2, 3].map((to) => ({
        from: `p${from}`,
        to,
        reference: 0,
        difference: gap(at, corners[to]) - gap(at, corners[0]),
      }))
    );
  const grid = Array.from({ length: 81 }, (_, k) => [1 + k % 9, 1 + Math.floor(k / 9)]);
  assert.equal(warningsOn(exact(grid)), "");
  assert.equal(warningsOn(exact(Array.from({ length: 60 }, (_, k) => [5, 0.1 + k / 13]))), "");
});

Deno.test("a still tag's whole dBm, a true floor and equal distances are readings", () => {
  const random = new Random(1), levels = [-52, -60, -67, -91];
  const still = Array.from({ length: 200 }, (_, k) => ({
    time: k >> 2,
    from: "T",
    to: k % 4,
    rssi: levels[k % 4] + (k % 4 < 3 ? Math.round(2 * random.normal()) : 0),
  }));
  assert.equal(warningsOn(still), "");
  const floored = logOf(KINDS.strengths).map((row) => ({
    ...row,
    rssi: Math.max(-85, Math.round(row.rssi)),
  }));
  assert.ok(floored.filter(({ rssi }) => rssi === -85).length > floored.length / 4);
  assert.equal(warningsOn(floored), "");
  // A chain whose every third node is tied by a long rod, and clusters that only such rods join.
  const chain = Array.from({ length: 30 }, (_, k) => [k, k + 1, 1 + random.normal() / 100]);
  const rods = (length) => [0, 3, 6, 9].map((k) => [k, k + 3, length]);
  assert.equal(warningsOn([...chain, ...rods(3)]), "");
  assert.match(warningsOn([...chain, ...rods(5)]), /took 5 /);
  const apart = (length) => [...chain, ...[0, 1, 2].map((k) => [k, "far", length])];
  assert.equal(warningsOn(apart(50)), "");
  assert.match(warningsOn(apart(99.99)), /took 99.99 /);
});

Deno.test("equal readings under a slow clock are repeats, unless the whole log is doubled", async () => {
  const random = new Random(2);
  const log = Array.from({ length: 400 }, (_, k) => ({
    time: Math.floor(k / 20),
    from: "T",
    to: ANCHORS[k % 4][0],
    rssi: Math.round(-80 - k % 4 + random.normal()),
  }));
  assert.equal(warningsOn(log), "");
  assert.match(warningsOn(log.flatMap((row) => [row, row])), /^400 readings are copies/);
  assert.doesNotMatch((await RUNS.follow(log, { pathLoss: LAW })).warnings.join(), /copies/);
});

Deno.test("copies in a file are no clock that goes back, and no further rounds", async () => {
  const ranges = logOf(KINDS.distances, { rounds: ROUNDS });
  const untimed = ranges.map(({ time: _, ...row }) => row);
  for (const log of [ranges, untimed, logOf(KINDS.arrivals, { rounds: ROUNDS })]) {
    const once = await readLog(csv(log));
    for (const twice of [[...log, ...log], log.flatMap((row) => [row, row])]) {
      const file = await readLog(csv(twice));
      assert.deepEqual(file.log, once.log);
      assert.match(file.notes.join("\n"), /^input: 192 readings are copies[^\n]*$/);
    }
  }
});

const allPairs = ANCHORS.flatMap((_, a) => [...Array(a).keys()].map((b) => [a, b]));
const cycle = ANCHORS.map((_, a) => [(a + 1) % ANCHORS.length, a]);

/** Each pair is read `lag` after the last. With `isOwn` each has noise of its own. */
function differences(pairs, { lag = 0, isOwn = false } = {}) {
  return (isStill) => {
    const random = new Random(3);
    return Array.from({ length: 2 * ROUNDS }, (_, round) => {
      const time = round / 2, lengths = ANCHORS.map(([, at]) => gap(at, walk(time)));
      const read = lengths.map((length) => length + (isOwn ? 0 : 0.05 * random.normal()));
      return pairs.map(([a, b], k) => ({
        ...isStill ? { from: `T-${time}` } : { from: "T", time: time + k * lag },
        to: ANCHORS[a][0],
        reference: ANCHORS[b][0],
        difference: rounded(read[a] - read[b] + (isOwn ? 0.07 * random.normal() : 0), 0.01),
      }));
    }).flat();
  };
}

Deno.test("differences that follow from others count once", async () => {
  const logs = [differences(allPairs), differences(cycle), differences(allPairs, { lag: 1e-3 })];
  for (const make of logs) {
    await underEach(make, {}, ({ fixes, warnings }, command) => {
      const { miss, boldness } = figures(fixes);
      assert.match(warnings, /follow from one another/);
      assert.ok(fixes.length < 2 * ROUNDS + 6, `${command}: ${fixes.length} fixes`);
      assert.ok(miss < 0.06 && boldness > 0.5 && boldness < 1.25, `${command}: ${boldness}`);
    });
  }
  assert.match(warningsOn(differences(allPairs.toReversed())(true)), /follow from/);
});

Deno.test("a radio that times each pair by itself keeps all of them", async () => {
  assert.equal(warningsOn(differences(allPairs, { isOwn: true })(true)), "");
  await underEach(
    differences(cycle, { isOwn: true, lag: 1e-3 }),
    {},
    ({ warnings }) => assert.doesNotMatch(warnings, /follow from/),
  );
});

/** Sound, with each time rounded to `step`, on a clock that began `since` ago. */
function timesOf(name, step, since = 0) {
  const field = FIELD[name], isClock = name === "arrivals";
  return (isStill) =>
    logOf({ ...KINDS[name], noise: 0.001 }, { isStill, rounds: ROUNDS }).map((row) => ({
      ...row,
      [field]: since + rounded(isClock ? row[field] : row[field] / SPEED, step),
    }));
}

Deno.test("times in whole seconds are refused, and coarse ones are warned of", async () => {
  for (const name of ["arrivals", "distances", "differences"]) {
    for (const [command, run] of Object.entries(RUNS)) {
      const [whole, coarse] = [1, 0.01].map((step) => timesOf(name, step)(command === "localize"));
      await assert.rejects(run(whole, { speed: SPEED }), /whole seconds.*more decimals/);
      const { fixes, warnings } = await outcome(run, coarse, { speed: SPEED });
      assert.match(warnings, /steps of 0.01 s.*travels 3.43/);
      assert.ok(figures(fixes).boldness < 2, `${name} under ${command}`);
    }
  }
  const stamped = (stamp) => ANCHORS.map(([receiver]) => ({ event: 1, receiver, arrival: stamp }));
  const read = async (stamp) => (await readRanges(csv(stamped(`2024-03-05 ${stamp}`)))).ranges;
  const options = { anchors: RING, speed: SPEED };
  await assert.rejects(localize(await read("10:00:05"), options), /whole seconds/);
  assert.match(analyze(await read("10:00:05"), options).warnings.join(), /whole seconds/);
  await localize(await read("10:00:05.1234"), options);
});

Deno.test("a round number of events does not hide the digits of their times", async () => {
  const rows = logOf(KINDS.arrivals, { isStill: true, rounds: 500 })
    .map(({ event, receiver, arrival }) => ({ event, receiver, arrival: arrival.toFixed(6) }));
  const { report } = await localize((await readRanges(csv(rows))).ranges, {
    anchors: RING,
    speed: SPEED,
  });
  assert.equal(report.nodes.located, 500);
});

Deno.test("no noise is less than the rounding of times or strengths, stated or not", async () => {
  const noiseOf = async (log, options) =>
    (await localize(log, { anchors: RING, ...options })).report.noise.sigma;
  const least = SPEED * 1e-3 / Math.sqrt(12), options = { speed: SPEED, sigma: least / 1.2 };
  for (const since of [0, 1.7e9]) {
    assert.ok(await noiseOf(timesOf("arrivals", 1e-3, since)(true), options) > 0.999 * least);
  }
  for (const name of ["distances", "differences"]) {
    assert.ok(await noiseOf(timesOf(name, 1e-3)(true), options) > 0.999 * least);
  }
  // Rounding has made these fit the middle of a square exactly.
  const anchors = { A: [0, 0], B: [20, 0], C: [20, 20], D: [0, 20] };
  const same = (fields) => Object.keys(anchors).map((to) => ({ from: "T", to, ...fields }));
  const errorOf = async (log, options) => (await localize(log, { anchors, ...options })).error[0];
  const arrivals = same({}).map(({ to }) => ({ event: "e", receiver: to, arrival: 7.123 }));
  assert.ok(await errorOf(arrivals, { speed: SPEED }) > 0.9 * least);
  const pathLoss = [-80 + 20 * Math.log10(gap([10, 10], [0, 0])), 2];
  assert.ok(await errorOf(same({ rssi: -80 }), { pathLoss }) > 0.4);
});

Deno.test("nanoseconds on a Unix clock keep their worth, saved and live", async () => {
  const log = logOf({ ...KINDS.arrivals, noise: 0.001 }, { rounds: 12 }).map((row) => {
    const time = Number(row.event.split("-")[1]),
      flight = (row.arrival - time) * SPEED / 0.299792458;
    const toa_ns = 1_700_000_000_000_000_000n + BigInt(Math.round(1e9 * time + flight));
    return { event: row.event, tag: row.tag, receiver: row.receiver, toa_ns };
  });
  const saved = await RUNS.track((await readLog(csv(log))).log, { speed: "light" });
  const live = await RUNS.follow([csv(log)], { speed: "light" });
  for (const { rows } of [saved, live]) assert.ok(rows.at(-1).error < 1);
});

Deno.test("detections are no travel times, and travel times go on", async () => {
  const table = (timeOf) =>
    logOf(KINDS.distances, { rounds: ROUNDS }).map(({ time, from, to, distance }) => ({
      time: timeOf(time, distance / SPEED),
      receiver: to,
      tag: from,
    }));
  const run = async (timeOf, options) => {
    const { ranges } = await readRanges(csv(table(timeOf)), { speed: SPEED });
    return await localize(ranges, { anchors: RING, speed: SPEED, ...options });
  };
  const [running, unix] = [0, 1.7e9].map((since) => (time, flight) => since + 9 * time + flight);
  for (const options of [{}, { speed: "auto" }, { anchors: undefined }, { offset: "auto" }]) {
    for (const timeOf of [running, unix]) await assert.rejects(run(timeOf, options), /detections/);
  }
  await assert.rejects(run((_, flight) => 1000 + flight), /detections/);
  await assert.rejects(run(() => "2024-03-05 10:00:05.25"), /detections/);
  await assert.rejects(RUNS.follow([csv(table(unix))], { speed: SPEED }), /detections/);
  const exported =
    "Date and Time (UTC),Receiver,Transmitter,SNR\n2024-03-05 10:00:05.25,R1,fish,9\n";
  await assert.rejects(readRanges(bytesOf(exported), { speed: 1480 }), /detections/);
  await run((_, flight) => flight);
  await run((_, flight) => 1000 + flight, { offset: 1000 * SPEED });
});

Deno.test("of seismic picks only P counts, in records and in tables", async () => {
  const picks = (isStill, column = "phase") =>
    logOf(KINDS.arrivals, { isStill, rounds: 8 }).flatMap((row, k) => [
      { ...row, [column]: ["P", "Pg", "Pn"][k % 3] },
      { ...row, arrival: row.arrival + 0.02 + k % 7 / 300, [column]: ["S", "Sg"][k % 2] },
    ]);
  await underEach(picks, { speed: SPEED }, async ({ fixes, warnings }, command) => {
    const plain = logOf(KINDS.arrivals, { isStill: command === "localize", rounds: 8 });
    assert.deepEqual(fixes, (await outcome(RUNS[command], plain, { speed: SPEED })).fixes);
    assert.match(warnings, /used the P picks.*phase/);
  });
  const all = picks(true), shear = all.filter(({ phase }) => phase[0] === "S");
  const sorted = [...shear, ...all.filter(({ phase }) => phase[0] === "P")];
  for (const rows of [all, picks(true, "type"), sorted, shear]) {
    const { ranges, notes } = await readRanges(csv(rows));
    assert.equal(ranges.from.length, 64);
    assert.equal(/P picks/.test(notes.join()), rows !== shear);
  }
  const { warnings } = await RUNS.follow([csv(picks(false))], { speed: SPEED });
  assert.match(warnings.join(), /P picks/);
  const lone = all.slice(0, 16).map(({ event: _, ...row }) => row);
  assert.equal((await readRanges(csv(lone))).ranges.ids[0], "event");
});
