import assert from "node:assert/strict";
import geographiclib from "geographiclib-geodesic";
import { localize, track } from "../../mod.ts";
import { frameAround } from "../../src/io/geo.ts";
import { Random } from "../../src/network/random.ts";
import { northArrow } from "../../src/plot/draw/ground.js";
import { labelsOf } from "../../src/plot/draw/labels.js";
import { sheetOf } from "../../src/plot/draw/sheet.js";
import { outlierEnds } from "../../src/plot/draw/readings.js";
import { errorText, placeOf, readingText } from "../../src/plot/draw/spelling.js";
import { shortIds } from "../../src/plot/draw/text.js";
import { plot } from "../../src/plot/mod.ts";
import { pack } from "../../src/plot/pack.ts";
import { unpacked } from "../../src/plot/page/unpack.js";
import { resultScene } from "../../src/plot/result_scene.ts";
import { near, panelsOf, readAxis, shapesOf, textOf } from "./reading.ts";
import { madeUp } from "./solutions.ts";
import { madeUpTrack, onRing } from "./tracks.ts";

const frameAt = (...place) =>
  frameAround({ ids: ["a"], dim: place.length, coordinates: Float64Array.from(place) });

Deno.test("a place has the digits that its error earns, and a given one keeps its own", () => {
  const { solution } = madeUp({ ambiguous: 0.1 });
  solution.error.fill(0.025, 3, 9);
  solution.error[4] = 140;
  solution.error[5] = 1e-15;
  solution.coordinates.set([512000.12345, -0.00001, 12.3456789, 1 / 3], 4);
  solution.coordinates.set([11277.6, 0.4, 1 / 3, 2], 8);
  solution.coordinates.set([1 / 3, 2], 18);
  solution.coordinates.set([2 / 3, 7], 2);
  const scene = { ...resultScene(solution, {}), usualError: 0.25 };
  assert.deepEqual([1, 2, 3, 4, 5, 9].map((node) => placeOf(scene, scene, node).join(" ")), [
    "0.667 7",
    "512000.12345 -0.00001",
    "12.346 0.333",
    "11278 0",
    "0.333333333333 2",
    "0.33 2.00",
  ]);
  assert.deepEqual([0.03, 1234, 3.14e-14, 0, NaN].map((own) => errorText(own, "m")), [
    "0.030 m",
    "1200 m",
    "3.1e-14 m",
    "0 m",
    "",
  ]);
});

Deno.test("ids stay distinct when they are shortened, wherever they differ", () => {
  const random = new Random(2), stem = "warehouse-7-forklift-🛰-00:1A:2B:3C:4D:5E";
  assert.deepEqual(shortIds([`${stem}1`, `${stem}2`, "A"], 9), ["ware…:5E1", "ware…:5E2", "A"]);
  for (let trial = 0; trial < 200; trial++) {
    const ids = Array.from(
      { length: 8 },
      () => [...stem].with(random.below(40), `${random.below(3)}`).join(""),
    );
    const short = shortIds(ids, 6 + trial % 20);
    assert.equal(new Set(short).size, new Set(ids).size);
    assert.ok(short.every((id) => id.isWellFormed()));
  }
});

Deno.test("packing keeps every number, and makes whole ones small", () => {
  const edges = [0, 127, 128, 32_767, 32_768, 2 ** 31 - 1, 2 ** 31, 0.5, Infinity];
  const arrays = edges.flatMap((edge) =>
    [Float64Array, Float32Array, Int32Array, Uint8Array].map((Type) =>
      Type.of(edge, 0 - edge, NaN, 1)
    )
  );
  for (const values of arrays) {
    assert.deepEqual(
      unpacked(JSON.parse(JSON.stringify(pack({ inner: { values } })))).inner.values,
      values,
    );
  }
  assert.equal(pack(new Float64Array(300).fill(1000)).base64.length, 800);
});

Deno.test("far from the origin, a figure has altitudes, and north is where the meridian runs", async () => {
  for (const [origin, place] of [[[46.9, 5.6], [39.5473, -7.6858]], [[-35, 150], [-31, 157]]]) {
    const frame = await frameAt(...origin, 0), { solution } = madeUp({ dim: 3 });
    const local = (
      lat,
      lon,
      alt,
    ) => [
      ...frame.toLocal({ ids: [""], dim: 3, coordinates: Float64Array.of(lat, lon, alt) })
        .coordinates,
    ];
    const here = local(...place, 11_278),
      along = local(place[0] + 1e-4, place[1], 11_278).map((value, k) => value - here[k]);
    solution.coordinates.set(here, 15);
    // An error that is all along the ground.
    solution.covariance.set(along.flatMap((a) => along.map((b) => a * b)), 45);
    solution.error[5] = 20;
    const scene = resultScene(solution, { frame });
    assert.deepEqual(placeOf(scene, scene, 5), [
      ...place.map((degrees) => degrees.toFixed(5)),
      "11278",
    ]);
    assert.ok(scene.covariance[53] < 1e-4 * scene.covariance[49]);
    const { letter: [x, y] } = northArrow(scene, { centre: here, up: [0, 1, 0], width: 24 });
    near(Math.atan2(x, 24 - y), Math.atan2(along[0], along[1]), 0.02);
    assert.ok(Math.abs(Math.atan2(along[0], along[1])) > 0.05);
    const figure = await plot(solution, "svg", { frame });
    assert.match(textOf(figure), /east \(.*north \(.* N .*alt \(/);
    assert.ok(
      textOf(figure).includes(
        `count from lat ${origin[0].toFixed(7)}, lon ${origin[1].toFixed(7)}`,
      ),
    );
  }
  const { lat2 } = geographiclib.Geodesic.WGS84.Direct(60, 10, 0, 50), { solution } = madeUp();
  solution.coordinates.set([0, 50]);
  const flat = resultScene(solution, { frame: await frameAt(60, 10) });
  near(Number(placeOf(flat, flat, 0)[0]), lat2, 1e-7);
});

Deno.test("a depth grows down the page", async () => {
  const { solution } = madeUp({ dim: 3, origin: [0, 0, -40] });
  const [, front] = panelsOf(await plot(solution, "svg", { depth: true })),
    upward = readAxis(front, "upward");
  assert.ok(/depth \(/.test(front) && upward.scale > 0);
  near(shapesOf(front, "located")[0][1], upward.place(-solution.coordinates[11]), 0.1);
});

Deno.test("a run at one height is drawn as a plan, which names the height", async () => {
  const level = madeUpTrack({ dim: 3, placeOf: (tag, share) => onRing(tag, share).with(2, 1.875) });
  const figure = await plot(level, "svg", { unit: "m" });
  assert.equal(panelsOf(figure).length, 1);
  assert.match(textOf(figure), /true size.*All but the anchors are at z 1.875 m/);

  const frame = await frameAt(47, 8, 0),
    anchors = { a: [0, 0, 403], b: [3e5, 0, 405], c: [0, 3e5, 401], d: [3e5, 3e5, 409] };
  const points = {
    ids: Object.keys(anchors),
    dim: 3,
    coordinates: Float64Array.from(Object.values(anchors).flat()),
    latitude: 47,
  };
  const log = [0, 1, 2, 3].flatMap((time) =>
    Object.entries(anchors).map(([to, [x, y, z]]) => ({
      time,
      from: "t",
      to,
      distance: Math.hypot(3e4 + 6e4 * time - x, 1e5 - y, 400 - z),
    }))
  );
  assert.match(
    textOf(await plot(await track(log, { anchors: points, height: 400 }), "svg", { frame })),
    /at alt 400 m/,
  );
});

Deno.test("a figure joins an ambiguous node to its other place, and crosses a fix with an outlier", async () => {
  const { solution } = madeUp({ ambiguous: 0.1 });
  solution.alternative = solution.coordinates.map((_, k) => [130, -20][k - 18] ?? NaN);
  const [panel] = panelsOf(await plot(solution, "svg")), [line] = shapesOf(panel, "alternative");
  near(line[2], readAxis(panel, "across").place(130), 0.1);
  near(line[3], readAxis(panel, "upward").place(-20), 0.1);

  const walked = madeUpTrack();
  walked.residuals.outlier[0] = 1;
  [walked.residuals.from[0], walked.residuals.to[0]] = [4 + 25, 0];
  const [path] = panelsOf(await plot(walked, "svg")), [[x0, , x1]] = shapesOf(path, "outlier-fix");
  near((x0 + x1) / 2, readAxis(path, "across").place(onRing(0, 0.25)[0]), 0.1);
});

Deno.test("among 60 tags nearly all have their ids, and none covers another tag", () => {
  const tags = Array.from({ length: 60 }, (_, k) => `forklift-of-the-north-hall-${k}`);
  const scene = resultScene(
    madeUpTrack({
      tags,
      rounds: 2,
      placeOf: (tag) => [2 + tag % 10 * 4, 2 + 5 * Math.floor(tag / 10)],
    }),
    {},
  );
  const camera = {
    right: [1, 0, 0],
    up: [0, 1, 0],
    centre: [20, 15, 0],
    scale: 14,
    width: 640,
    height: 480,
  };
  const labels = labelsOf(sheetOf(scene, scene.coordinates, camera));
  assert.ok(labels.length >= 60, `${labels.length}`);
  assert.equal(new Set(labels.map(({ text }) => text)).size, labels.length);
  assert.ok(labelsOf(sheetOf(scene, scene.coordinates, { ...camera, scale: 3 })).length < 30);
});

Deno.test("residuals have each reading as it was read", async () => {
  const anchors = { a: [0, 0], b: [8, 0], c: [0, 6] };
  const rows = [["n", "a", 5.21], ["n", "b", 5.2], ["n", "n", 1], ["a", "n", 5.19], [
    "n",
    "c",
    5.2,
  ]];
  const { residuals, report } = await localize(rows, { anchors, offset: 0.2 });
  assert.equal(report.kind, "distance");
  residuals.reading.forEach((
    reading,
    k,
  ) => (near(reading, 5.2, 1e-12), near(residuals.distance[k], 5, 1e-9)));
  assert.equal(residuals.reading.length, 3);
});

Deno.test("an ambiguous place has a digit fewer than a located one", () => {
  const { solution } = madeUp({ ambiguous: 0.1 });
  solution.error.fill(0.025, 3, 9);
  const scene = resultScene(solution, {});
  assert.deepEqual([8, 9].map((node) => placeOf(scene, scene, node)[0].split(".")[1].length), [
    3,
    2,
  ]);
});

Deno.test("an exact reading has no tail of zeros, an interval has a value, and weak is negative", () => {
  const { solution } = madeUp(), { residuals } = solution;
  residuals.fitted.fill(5 - 1e-15);
  residuals.distance.fill(5);
  residuals.reading = residuals.distance.with(1, NaN);
  assert.equal(readingText(resultScene(solution, {}).readings, 0), "5.00");
  solution.report.noise = { model: "exact", sigma: 0 };
  const { readings } = resultScene(solution, { unit: "m" });
  assert.deepEqual([0, 1].map((k) => readingText(readings, k)), Array(2).fill("5.0000000 m"));

  Object.assign(solution.report, { kind: "rssi", pathLoss: { level: -50, exponent: 2 } });
  [residuals.distance[0], residuals.standardized[0]] = [50, 4];
  const { residual, standardized } = resultScene(solution, {}).readings;
  assert.deepEqual([residual[0], standardized[0]], [-200, -40]);
});

Deno.test("a tag's outlier gets a line, unless its station is marked", () => {
  const walked = madeUpTrack({ tags: ["cart"] }), { from, to, outlier } = walked.residuals;
  [from[0], to[0], outlier[0]] = [103, 2, 1];
  const scene = resultScene(walked, {});
  assert.deepEqual([...outlierEnds(scene)], [4, 2]);
  assert.equal(outlierEnds({ ...scene, remarks: { 2: "blocked" } }).length, 0);
});
