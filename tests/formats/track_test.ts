import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { unguard } from "../../src/io/cell.ts";
import { frameAround } from "../../src/io/geo.ts";
import {
  formatPositions,
  formatResiduals,
  trackFormat,
  trackRows,
} from "../../src/io/write/mod.ts";
import { writePlot, writePositions, writeResiduals } from "../../src/library/write.ts";
import { inFolder, namesIn, near, sampleSolution, textOf } from "./support.ts";

const TAG = '=Zoë, "B"';
const NANOSECONDS = "1700000000123456789";

/** A station, three fixes of one tag with an ambiguous one in the middle, and two of another. */
function sampleTrack(dim = 2) {
  const places = [[0, 0, 2], [1, 2, 3], [4, 5, 6], [7, 8, 0], [9, 9, 9], [NaN, NaN, NaN]];
  const coordinates = Float64Array.from(places.flatMap((place) => place.slice(0, dim)));
  const { residuals, report } = sampleSolution();
  return {
    ids: ["A", TAG, TAG, TAG, "cart", "cart"],
    dim,
    coordinates,
    unrefined: coordinates,
    status: ["anchor", "located", "ambiguous", "located", "located", "unlocated"],
    error: Float64Array.of(NaN, 0.25, 0.5, 0.25, 1, NaN),
    covariance: new Float64Array(6 * dim * dim).fill(1),
    time: Float64Array.of(NaN, 0, 1, 2, 0, 1),
    stamps: ["", "-0.50", '=1,"2"\n', NANOSECONDS, "2026-03-01 12:00:00", "007"],
    residuals: { ...residuals, stamps: ["-0.50", "0,5"] },
    report,
  };
}

const frameOf = (dim) =>
  frameAround({ ids: ["A"], dim, coordinates: Float64Array.of(46, 11, 0).slice(0, dim) });

Deno.test("a track takes the formats that can hold times", async () => {
  const names = ["-", "a.txt", "a.CSV", "a.json", "a.geojson"];
  assert.deepEqual(
    names.map((name) => trackFormat(name, true)),
    ["csv", "csv", "csv", "json", "geojson"],
  );
  assert.throws(() => trackFormat("a.geojson", false), /id,lat,lon/);
  assert.throws(() => trackFormat("a.gpx", true), /not known; use .csv, .json or .geojson$/);
  for (const format of ["mat", "xyz"]) {
    const refusal = { name: "InputError", message: /no place for a track's times/ };
    assert.throws(() => trackFormat(`a.${format}`, false), refusal);
    await assert.rejects(formatPositions(sampleTrack(), format), refusal);
  }
});

Deno.test("a track as CSV keeps each time as written, and guards formulas", async () => {
  const track = sampleTrack();
  const [header, ...rows] = parse(textOf(await formatPositions(track, "csv")));
  assert.deepEqual(header, ["time", "id", "x", "y", "status", "error"]);
  assert.deepEqual(rows[0], ["", "A", "0", "0", "anchor", ""]);
  assert.deepEqual(rows[2], [`'=1,"2"\n`, `'${TAG}`, "4", "5", "ambiguous", "0.5"]);
  assert.deepEqual(rows[5], ["007", "cart", "", "", "unlocated", ""]);
  assert.deepEqual(rows.map(([time]) => unguard(time)), track.stamps);
});

Deno.test("rows written as they come are those of the whole file", async () => {
  for (const dim of [2, 3]) {
    for (const frame of [undefined, await frameOf(dim)]) {
      for (const depth of [false, true]) {
        const { covariance: _, time: __, ...fixes } = sampleTrack(dim);
        const { header, rows } = trackRows(fixes, { frame, depth });
        const whole = await formatPositions(sampleTrack(dim), "csv", { frame, depth });
        assert.equal(header + rows, textOf(whole));
      }
    }
  }
  const { header, rows } = trackRows(sampleTrack(3), { depth: true });
  assert.equal(header, "time,id,x,y,depth,status,error\n");
  assert.ok(rows.startsWith(",A,0,0,-2,anchor,\n"));
});

Deno.test("a track's residuals begin with the time of the reading", () => {
  assert.deepEqual(parse(textOf(formatResiduals(sampleTrack()))), [
    ["time", "from", "to", "distance", "fitted", "residual", "standardized", "outlier"],
    ["-0.50", "A", `'${TAG}`, "2", "2.5", "-0.5", "-4", "1"],
    ["0,5", `'${TAG}`, `'${TAG}`, "3", "", "", "", "0"],
  ]);
});

Deno.test("a time in JSON is a number with all its digits, or the log's text", async () => {
  const track = sampleTrack(3);
  const text = textOf(await formatPositions(track, "json", { depth: true }));
  const { nodes } = JSON.parse(text);
  assert.deepEqual(
    nodes.map(({ time }) => time),
    [null, -0.5, track.stamps[2], Number(NANOSECONDS), "2026-03-01 12:00:00", "007"],
  );
  assert.ok(text.includes(`"time":${NANOSECONDS},`));
  assert.deepEqual([nodes[1].id, nodes[1].x, nodes[1].depth], [TAG, 1, -3]);
});

Deno.test("GeoJSON has a point for each fix and a line through the located ones", async () => {
  for (const dim of [2, 3]) {
    const content = await formatPositions(sampleTrack(dim), "geojson", {
      frame: await frameOf(dim),
    });
    const { features } = JSON.parse(textOf(content));
    assert.deepEqual(
      features.map(({ geometry }) => geometry?.type),
      [...Array(5).fill("Point"), undefined, "LineString"],
    );
    assert.deepEqual(features.flatMap(({ id }) => id ?? []), ["A", TAG]);
    assert.deepEqual(features.slice(0, 2).map(({ properties }) => properties.time), [null, -0.5]);
    const { geometry, properties } = features[6];
    assert.deepEqual(geometry.coordinates, [1, 3].map((k) => features[k].geometry.coordinates));
    assert.deepEqual(properties, { id: TAG, start: -0.5, end: Number(NANOSECONDS) });
    [11, 46, 3].slice(0, dim).forEach((value, k) => near(geometry.coordinates[0][k], value));
  }
});

Deno.test("no piece of a long track's file grows with the track", async () => {
  const length = 2000;
  const track = {
    ...sampleTrack(),
    ids: Array(length).fill("tag"),
    coordinates: new Float64Array(2 * length),
    status: Array(length).fill("located"),
    time: new Float64Array(length),
    stamps: Array(length).fill("0"),
  };
  for (const format of ["csv", "json", "geojson"]) {
    const pieces = [...await formatPositions(track, format, { frame: await frameOf(2) })];
    assert.ok(pieces.every((piece) => piece.length < length), format);
  }
});

Deno.test(
  "the library writes tracks",
  inFolder(async (folder) => {
    const track = sampleTrack();
    await writePositions(`${folder}/path.csv`, track);
    await writeResiduals(`${folder}/fit.csv`, track);
    await writePlot(`${folder}/path.svg`, track);
    await assert.rejects(writePositions(`${folder}/path.mat`, track), /path.mat: .* times/);
    assert.deepEqual(namesIn(folder), ["fit.csv", "path.csv", "path.svg"]);
    assert.match(Deno.readTextFileSync(`${folder}/path.csv`), /^time,id,/);
    assert.match(Deno.readTextFileSync(`${folder}/fit.csv`), /^time,from,/);
  }),
);
