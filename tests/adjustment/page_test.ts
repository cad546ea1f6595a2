import assert from "node:assert/strict";
import { generate, localize, readPoints, readRanges, writeAdjustment } from "../../mod.ts";
import { MOST_ROWS } from "../../src/adjustment/blocks.ts";
import { frameAround } from "../../src/io/geo.ts";
import { EXAMPLE, inScratch, ROOT, sfsdp } from "../commands/harness.ts";
import { inFolder } from "../formats/support.ts";
import { KINDS, logOf } from "../kinds/logs.ts";
import { RING } from "../kinds/scenes.ts";
import { gap, pointsOf } from "../localize/networks.ts";
import { survey } from "./dense.ts";
import { reportOf, sectionOf, tableOf } from "./pages.ts";

const taped = (from, to, distance) => ({ from, to, distance, sigma: 0.01 });

Deno.test("what is rejected, unchecked or ambiguous is listed, with what to measure", async () => {
  const { rows, places, anchors } = survey(2, 4), at = [11, 27];
  const loose = ["p6", "p7"].map((to) => taped("loose", to, gap(at, places[to])));
  const all = [
    ...rows.with(9, { ...rows[9], distance: rows[9].distance + 1 }),
    ...loose,
    taped("x", "y", 1),
  ];
  const solution = await localize(all, { anchors, adjustment: true, sigma: 1 });
  const lines = (heading) => tableOf(solution, heading).map((row) => `${row["No."]} ${row.Note}`);
  const last = all.length;
  assert.deepEqual(lines("Rejected and unused readings"), [
    "10 rejected: outlier",
    `${last} unlocated`,
  ]);
  assert.deepEqual(lines("Unchecked readings"), [`${last - 2} unchecked`, `${last - 1} unchecked`]);
  assert.equal(tableOf(solution, "Readings").length, last);
  const [{ Point, Why, ...other }] = tableOf(solution, "Ambiguous points");
  assert.deepEqual([Point, Why, Object.keys(other)], [
    "loose",
    "it has too few sound ranges to located points",
    ["Other x", "Other y"],
  ]);
  assert.match(
    sectionOf(solution, "Summary"),
    new RegExp(
      `3 points cannot be relied on.*${last}: ${
        last - 2
      } used, 1 outlier.*Unknowns 12 Degrees of freedom ${last - 14}`,
    ),
  );

  const advice = sectionOf(solution, "What to measure next");
  assert.match(
    advice,
    new RegExp(`${rows[9].from} to ${rows[9].to} \\(reading 10\\) again.*Tie x, y to`),
  );
  const [, partner] = /Measure loose to (\w+), to tell its two places apart/.exec(advice);
  const again = await localize([...all, taped("loose", partner, gap(at, places[partner]))], {
    anchors,
  });
  assert.equal(again.status[again.ids.indexOf("loose")], "located");
});

Deno.test("the range that is advised lowers the largest error the most", async () => {
  const anchors = { A: [0, 0], B: [2, 0], C: [1, 1], D: [1, -1], far: [1, 25], side: [22, 18] },
    at = [1, 18];
  const rows = ["A", "B", "C", "D"].map((to) => taped("t", to, gap(at, anchors[to])));
  const solution = await localize([...rows, taped("far", "side", gap(anchors.far, anchors.side))], {
    anchors,
    adjustment: true,
    sigma: 1,
  });
  assert.match(
    sectionOf(solution, "What to measure next"),
    /Measure t to side, to lower the largest error/,
  );
});

Deno.test("long tables are cut, and say where the rest is", async () => {
  const { ranges, anchors } = generate({ sensors: 1200, sigma: 0.02 });
  const solution = await localize(ranges, { anchors, adjustment: true }),
    written = { readings: "all.csv" };
  assert.deepEqual(["Points", "Readings"].map((name) => tableOf(solution, name).length), [
    MOST_ROWS,
    MOST_ROWS,
  ]);
  assert.match(sectionOf(solution, "Points"), /cut here, before 320 more rows. -o with a .json/);
  assert.match(
    sectionOf(solution, "Readings", { written }),
    /cut here.* all.csv has every reading/,
  );
});

Deno.test("every kind, intervals, exact data and no redundancy give a report with no stray word", async () => {
  const { ranges } = await readRanges(`${ROOT}/examples/molecule/bounds.csv`);
  const exact = generate({ sensors: 12 }),
    { points } = await readPoints(`${ROOT}/examples/anchors.csv`);
  const rough = Object.fromEntries(
    Object.entries(RING).map(([id, [x, y]]) => [id, { x, y, sigma: 0.02 }]),
  );
  const runs = [
    ...Object.values(KINDS).map((
      kind,
    ) => [logOf(kind, { rounds: 20, isStill: true }), { anchors: RING, ...kind.options }]),
    [logOf(KINDS.distances, { rounds: 5, isStill: true }), {
      anchors: rough,
      offset: "each",
      sigma: 0.05,
    }],
    [ranges, { dim: 3 }],
    [exact.ranges, { anchors: exact.anchors }],
    [[["a", "b", 3], ["b", "c", 4], ["a", "c", 5]], {}],
    [[["SW", "NE", 46.6]], { anchors: points }],
    [[["a", "b", 0]], {}],
    [[["t", "a", 5], ["t", "b", 4], ["t", "c", 3]], {
      anchors: { a: [0, 0], b: [3, 0], c: [0, 4] },
    }],
  ];
  for (const [rows, options] of runs) {
    const solution = await localize(rows, { ...options, adjustment: true });
    for (const name of ["a.txt", "a.html"]) {
      const text = reportOf(solution, name);
      assert.match(text, /Degrees of freedom/);
      assert.doesNotMatch(text, /NaN|undefined|null|Infinity|\[object/);
    }
  }
});

Deno.test("latitudes have five more decimals, and errors are along east and north", async () => {
  const { rows, anchors } = survey(2, 4), frame = await frameAround(pointsOf({ middle: [46, 11] }));
  const [row] = tableOf(await localize(rows, { anchors, adjustment: true }), "Points", { frame });
  assert.match(`${row.lat} ${row["sd north"]}`, /^46\.000\d{6} 0\.\d{5}$/);
});

Deno.test(
  "in plain text, an id neither starts a line nor steers a terminal",
  inFolder(async (folder) => {
    const id = "a\nSummary\x1b[2J", path = `${folder}/a.txt`;
    const rows = [[id, "b", 3], ["b", "c", 4], [id, "c", 5], [id, "d", 1]];
    await assert.rejects(writeAdjustment(path, await localize(rows)), /adjustment: true/);
    await writeAdjustment(path, await localize(rows, { adjustment: true, derive: [[id, "b"]] }), {
      title: id,
    });
    const text = Deno.readTextFileSync(path);
    assert.deepEqual([text.match(/^Summary/gm).length, text.includes("\x1b")], [1, false]);
  }),
);

Deno.test("--adjustment goes by its name, --report stays JSON, and --derive takes pairs and files", () =>
  inScratch(async (folder) => {
    const run = (...more) => sfsdp(["localize", ...EXAMPLE, ...more], { cwd: folder });
    const read = (name) => Deno.readTextFileSync(`${folder}/${name}`);
    Deno.writeTextFileSync(`${folder}/sides.csv`, "note;to;from\nwall;dock2;dock1\n");
    Deno.writeTextFileSync(`${folder}/bare.txt`, "SW dock3\n");
    const derive = ['"SW", SE', "sides.csv", "bare.txt"].flatMap((value) => ["--derive", value]);
    const { err } = await run("--adjustment", "a.html", "--report", "r.html", ...derive);
    assert.match(read("a.html"), /^<!doctype html>[^]*<svg[^]*Derived distances/);
    assert.deepEqual(JSON.parse(read("r.html")).derived.map(({ from, to }) => from + to), [
      "SWSE",
      "dock1dock2",
      "SWdock3",
    ]);
    assert.match(
      err,
      /^distance from SW to SE: 40 ± 0\ndistance from dock1 to dock2: 9\.4\d+ ± 0\.0\d+\n/,
    );
    assert.match((await run("-q", ...derive)).err, /^(distance from.*\n){3}$/);
    assert.equal((await run("-q", "--report", "r.json", ...derive)).err, "");
    for (
      const [message, ...flags] of [
        [/end the name in .html or .txt/, "--adjustment", "a.pdf"],
        [/leave out it or --no-refine/, "--adjustment", "a.txt", "--no-refine"],
        [/neither a file nor two ids/, "--derive", "sidse.csv"],
        [/both an input and an output/, "--derive", "sides.csv", "--readings", "sides.csv"],
      ]
    ) {
      const { code, err } = await run(...flags);
      assert.deepEqual([code, message.test(err)], [2, true], err);
    }
  }));
