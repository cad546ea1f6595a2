import assert from "node:assert/strict";
import { evaluate, InputError, readPath, writePlot } from "../../mod.ts";
import { readWalls } from "../../src/io/read/points/walls.ts";
import { Random } from "../../src/network/random.ts";
import { inScratch, shell } from "../commands/harness.ts";
import { bytesOf } from "../read/saving.ts";
import { assertNear, tour } from "../site/hall.ts";

const along = (path, count, step, more = () => ({})) =>
  Array.from({ length: count }, (_, k) => {
    const [x, y] = path(k * step);
    return { time: k * step, x, y, ...more(k) };
  });
const later = (rows, lag) => rows.map((row) => ({ ...row, time: row.time + lag }));
const noisy = (path, random = new Random(1)) => (t) =>
  path(t).map((value) => value + 0.03 * random.normal());

Deno.test("each located fix is compared with the truth between its two nearest rows", () => {
  const truth = along((t) => [t, 0], 11, 10).reverse();
  const fixes = along((t) => [t, (t + 1) / 100], 100, 1, () => ({ id: "T", error: 0.25 }));
  const others = [{ time: 3.5, id: "T", x: 9, y: 9, status: "ambiguous" }, {
    time: 101,
    id: "T",
    x: 0,
    y: 0,
  }];
  const score = evaluate([...fixes, ...others], truth);
  const { scored, missing, uncovered, aligned, lag, p95, within, worst } = score;
  assert.deepEqual([scored, missing, uncovered, aligned, lag, p95, within], [
    100,
    1,
    1,
    false,
    0,
    0.95,
    0.5,
  ]);
  assertNear(score.rmsd, Math.sqrt(101 * 201 / 6) / 100, 1e-12);
  assertNear(score.median, 0.505, 1e-12);
  assert.deepEqual([worst.length, worst[0]], [10, { id: "T", time: 99, stamp: "99", error: 1 }]);
  assert.equal(evaluate(along(tour, 9, 1), along(tour, 9, 1)).within, null);
});

Deno.test("a long gap in the truth covers nothing, and heights count only where both have them", () => {
  const truth = along(tour, 300, 0.1).filter(({ time }) => time < 10.05 || time > 19.95);
  const score = evaluate(along(tour, 30, 1, () => ({ z: 5 })), truth);
  assert.deepEqual([score.scored, score.uncovered, score.rmsd < 1e-9], [21, 9, true]);
  assertNear(evaluate(along(tour, 9, 1), truth.map((row) => ({ ...row, z: 2 }))).rmsd, 0, 1e-9);
  assertNear(
    evaluate(along(tour, 9, 1, () => ({ z: 5 })), truth.map((row) => ({ ...row, z: 2 }))).rmsd,
    3,
    1e-9,
  );
});

Deno.test("tags are matched by id, and a truth with none serves only one", () => {
  const two = along(tour, 20, 1, (k) => ({ id: k % 2 ? "a" : "b" })), truth = along(tour, 40, 0.5);
  assert.throws(() => evaluate(two, truth), /no id column, and the path has 2 tags/);
  assert.equal(evaluate(two, truth.map((row) => ({ ...row, id: "a" }))).uncovered, 10);
  assert.throws(() => evaluate(two, truth.map((row) => ({ ...row, id: "c" }))), /ids are the same/);
  assert.throws(() => evaluate(along(tour, 9, 1), later(truth, 1e3)), /--lag auto/);
  assert.throws(() => evaluate({ a: [0, 0] }, { a: [0, 0] }, { lag: 1 }), /lag is for paths/);
});

Deno.test("a lag of any size is found, also for a short truth and in another frame", () => {
  const wander = (t) => tour(t).map((value, axis) => value + 3 * Math.sin(t / (23 + 8 * axis)));
  const path = along(noisy(wander), 1500, 0.2), truth = along(wander, 5100, 1 / 17);
  for (const lag of [0.8, -0.137, 1.7e9]) {
    assertNear(evaluate(path, later(truth, lag), { lag: "auto" }).lag, lag, 0.003);
  }
  assertNear(evaluate(path, later(truth.slice(2000, 2500), 40), { lag: "auto" }).lag, 40, 0.005);
  const turned = later(truth, 2).map((row) => ({ ...row, x: row.y + 7, y: -row.x }));
  const surveyed = evaluate([{ id: "A", x: 0, y: 0 }, ...path], turned, { lag: "auto" });
  assert.ok(surveyed.aligned && surveyed.rmsd < 0.045 && surveyed.scaled <= surveyed.rmsd);
  assertNear(surveyed.lag, 2, 0.003);
});

Deno.test("of laps the shortest lag is taken, and a tag that stands still has none", () => {
  const lap = (t) => [5 * Math.cos(t), 5 * Math.sin(t)];
  assertNear(
    evaluate(along(noisy(lap), 300, 0.2), later(along(lap, 1200, 0.05), 0.5), { lag: "auto" }).lag,
    0.5,
    0.003,
  );
  const still = noisy(() => [1, 1]);
  assert.equal(
    evaluate(along(still, 3000, 0.2), along((t) => [1 + 0.003 * Math.sin(t * t), 1], 1200, 0.5), {
      lag: "auto",
    }).lag,
    0,
  );
});

Deno.test("the plot draws each miss at its time, and says what it leaves out", async () => {
  const fixes = along(
    (t) => [t, t === 30 ? 50 : t < 50 ? 0.1 : 0.2],
    100,
    1,
    () => ({ id: "<T>", error: 0.1 }),
  );
  const score = evaluate(
    fixes.filter(({ time }) => time < 70 || time > 79),
    along((t) => [t, 0], 11, 10),
  );
  const path = await Deno.makeTempFile({ suffix: ".svg" });
  await writePlot(path, score, { unit: "m" });
  const svg = await Deno.readTextFile(path),
    runs = /class="miss"[^>]* d="([^"]+)/.exec(svg)[1].split("M").slice(1);
  await Deno.remove(path);
  const heights = runs.flatMap((run) => [...run.matchAll(/,([\d.]+)/g)].map(([, y]) => 190 - y));
  assert.deepEqual([runs.length, heights.length, heights[30]], [2, 90, 190]);
  assertNear(heights[60] / heights[0], 2, 0.02);
  assert.match(svg, /Drawn at the top: 1 of up to 50 m/);
  assert.ok(svg.includes("&#60;T&#62;") && svg.includes("twice the stated error"));
});

Deno.test("the command scores a track in any of its forms, from a pipe too", () =>
  inScratch(async (folder) => {
    const run = async (script) => {
      const { code, out, err } = await shell(folder, `cd examples/walk; ${script}`);
      assert.equal(code, 0, err);
      return JSON.parse(out);
    };
    const { rmsd, scored, within } = await run(
      `sfsdp track log.csv --anchors anchors.csv -o path.json
      sfsdp track log.csv --anchors anchors.csv | tee path.csv | sfsdp evaluate --truth truth.csv --json`,
    );
    assert.ok(rmsd < 0.08 && scored > 150 && within > 0.9);
    assert.equal(
      (await run("sfsdp evaluate path.json --truth <(cut -d, -f1,3,4 truth.csv) --json")).rmsd,
      rmsd,
    );
    const inMilliseconds = (name, header) =>
      `<(awk -F, -v OFS=, 'NR == 1 { $1 = "${header}" } NR > 1 && $1 != "" { $1 *= 1000 } 1' ${name})`;
    for (const path of ["path.csv", inMilliseconds("path.csv", "time")]) {
      assertNear(
        (await run(
          `sfsdp evaluate ${path} --truth ${inMilliseconds("truth.csv", "time_ms")} --json`,
        )).rmsd,
        rmsd,
        1e-6,
      );
    }
    const stations = await run(
      `sfsdp track log.csv --frame A,B,C > own.csv
      sfsdp evaluate own.csv --truth <(sed '1s/$/,time/; 2,$s/$/,7/' anchors.csv) --json`,
    );
    assert.deepEqual([stations.scored, stations.lag], [5, undefined]);
    const refused = await shell(
      folder,
      "sfsdp evaluate examples/truth.csv --truth examples/truth.csv --lag 1",
    );
    assert.deepEqual([refused.code, /for paths/.test(refused.err)], [2, true]);
  }));

Deno.test("paths are read with dates and degrees, and another program's status is passed over", async () => {
  const text =
    "Timestamp;Tag;lat;lon;status\n2025-03-01T10:00:00Z;a;46;11;fix\n2025-03-01T10:00:02,5Z;a;46,001;11;fix\n";
  const { path, frame } = await readPath(bytesOf(text));
  assert.deepEqual([path.ids, path.time[1] - path.time[0], path.status, !!frame], [
    ["a", "a"],
    2.5,
    undefined,
    true,
  ]);
  assertNear(path.coordinates[3] - path.coordinates[1], 111.15, 0.01);
  await assert.rejects(readPath(bytesOf("time,x,y\n1,0,0\nsoon,1,1\n")), /line 3: the time "soon"/);
  await assert.rejects(readPath(bytesOf("id,x,y\na,0,0\n")), /no path/);
});

Deno.test("damaged paths and walls are read or refused, and never crash", async () => {
  const random = new Random(1), junk = [",", "\n", '"', "-", "e9", "NaN", "\0", " ", "x", ";"];
  const cases = [
    [
      async (bytes) => evaluate((await readPath(bytes)).path, along(tour, 9, 1), { lag: "auto" }),
      "time,id,x,y,status,error\n,A,0,0,anchor,\n1,T,2,3,located,0.1\n2,T,3,4,located,0.1\n",
    ],
    [readWalls, "x1,y1,x2,y2\n0,0,4,5\n1,2,3,4.5\n"],
  ];
  for (const [read, text] of cases) {
    let refused = 0;
    for (let trial = 0; trial < 300; trial++) {
      const at = random.below(text.length),
        damaged = text.slice(0, at) + junk[random.below(junk.length)] +
          text.slice(at + random.below(3));
      await read(bytesOf(damaged)).catch((
        error,
      ) => (refused++, assert.ok(error instanceof InputError, `${damaged} ${error.stack}`)));
    }
    assert.ok(refused > 20 && refused < 290, `${refused}`);
  }
});

Deno.test("a track's GeoJSON is scored as its CSV is, and a survey's brings its errors", () =>
  inScratch(async (folder) => {
    const { code, out, err } = await shell(
      folder,
      `cd examples/hall
      degrees() { awk -F, -v OFS=, -v x=$2 'NR == 1 { $x = "lon"; $(x + 1) = "lat" }
        NR > 1 { $x = sprintf("%.9f", $x / 111320); $(x + 1) = sprintf("%.9f", $(x + 1) / 110574) } 1' $1; }
      degrees mounted.csv 2 > anchors.csv; degrees truth.csv 3 > reference.csv
      for form in csv geojson; do
        sfsdp track day.csv --anchors anchors.csv --offset each -o path.$form
        sfsdp evaluate path.$form --truth reference.csv --lag 0.8 --json > score.$form
        sfsdp localize radios.csv --anchors <(sed '3d;5d;6d' anchors.csv) -o survey.$form
        sfsdp track walk.csv --anchors survey.$form --digits 3 | tail -n 1
      done`,
    );
    assert.equal(code, 0, err);
    const [first, second] = ["csv", "geojson"].map((form) =>
      JSON.parse(Deno.readTextFileSync(`${folder}/examples/hall/score.${form}`))
    );
    assert.deepEqual([second.scored, second.within], [first.scored, first.within]);
    assertNear(second.rmsd, first.rmsd, 1e-6);
    const errors = out.trim().split("\n").map((row) => row.split(",").at(-1));
    assert.ok(errors[0] > 0.1 && errors[0] === errors[1], out);
  }));
