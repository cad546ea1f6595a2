import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { unguard } from "../../src/io/cell.ts";
import { frameAround } from "../../src/io/geo.ts";
import { positionsFormat } from "../../src/io/write/formats.ts";
import { positionsGpx } from "../../src/io/write/gpx.ts";
import { LiveTable } from "../../src/io/write/live.ts";
import { formatPositions, formatResiduals } from "../../src/io/write/mod.ts";
import { writePlot, writePositions, writeResiduals } from "../../src/library/write.ts";
import { execute } from "../commands/harness.ts";
import { inFolder, namesIn, near, needs, sampleSolution, textOf } from "./support.ts";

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

Deno.test("a track takes the formats that can hold times", () => {
  const names = ["-", "a.txt", "a.CSV", "a.json", "a.jsonl", "a.geojson", "a.gpx"];
  assert.deepEqual(
    names.map((name) => positionsFormat(name, { isTrack: true, isGeographic: true })),
    ["csv", "csv", "csv", "json", "jsonl", "geojson", "gpx"],
  );
  assert.throws(() => positionsFormat("a.gpx", { isTrack: true }), /id,lat,lon/);
  for (const name of ["a.mat", "a.xyz"]) {
    assert.throws(() => positionsFormat(name, { isTrack: true }), /no place for a track's times/);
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
  for (const [dim, format] of [[2, "csv"], [3, "csv"], [2, "jsonl"], [3, "jsonl"]]) {
    for (const frame of [undefined, await frameOf(dim)]) {
      for (const depth of [false, true]) {
        const track = { ...sampleTrack(dim), reason: Array(6).fill("misfit") };
        const table = new LiveTable(format, { frame, depth });
        const lines = track.ids.map((id, k) => {
          table.add({
            id,
            stamp: track.stamps[k],
            place: [...track.coordinates.subarray(dim * k, dim * (k + 1))],
            status: track.status[k],
            error: track.error[k],
            covariance: Array(dim * dim).fill(1),
            reason: "misfit",
          });
          return k % 2 ? table.take() + table.take() : "";
        });
        assert.equal(
          lines.join(""),
          textOf(await formatPositions(track, format, { frame, depth })),
        );
      }
    }
  }
});

Deno.test("JSON lines are the nodes of the JSON, with every digit of their times", async () => {
  const [whole, lines] = await Promise.all(
    ["json", "jsonl"].map(async (format) =>
      textOf(await formatPositions(sampleTrack(3), format, { depth: true }))
    ),
  );
  assert.deepEqual(
    lines.trimEnd().split("\n").map((line) => JSON.parse(line)),
    JSON.parse(whole).nodes,
  );
  assert.match(
    lines,
    new RegExp(`^{"time":${NANOSECONDS},"id":.*"depth":0,.*\\[\\[1,1,-1\\]`, "m"),
  );
});

/** What gpsbabel makes of the GPX: the records of its waypoints, or with -t of its tracks. */
async function babel(track, ...flags) {
  const input = textOf(await formatPositions(track, "gpx", { frame: await frameOf(track.dim) }));
  const words = [...flags, "-i", "gpx", "-f", "-", "-o", "unicsv,utc=0", "-F", "-"];
  const { code, out, err } = await execute("gpsbabel", words, { input });
  assert.deepEqual([code, err], [0, ""]);
  return { input, rows: parse(out, { columns: true }) };
}

Deno.test(
  "GPX has the stations and the located fixes, as gpsbabel reads it",
  needs("gpsbabel"),
  async () => {
    const track = sampleTrack(3);
    track.ids[0] = '<A & "B">';
    track.stamps = ["", ...[0, 1, 2, 3, 4].map((k) => `2024-03-05T12:00:0${k}.25+02:00`)];
    const { input, rows: [station, ...others] } = await babel(track);
    assert.deepEqual([station.Name, station.Latitude, station.Altitude, others], [
      track.ids[0],
      "46.000000",
      "2.0",
      [],
    ]);
    const { rows } = await babel(track, "-t");
    assert.deepEqual(
      rows.map(({ Date, Time }) => `${Date} ${Time}`),
      [0, 2, 3].map((k) => `2024/03/05 10:00:0${k}.250`),
    );
    // A degree of latitude is 111,151 m there.
    rows.forEach((row, k) => near(Number(row.Latitude), 46 + [2, 8, 9][k] / 111_151, 1e-6));
    assert.deepEqual(input.match(/<trk>|<trkseg>/g), [
      "<trk>",
      "<trkseg>",
      "<trkseg>",
      "<trk>",
      "<trkseg>",
    ]);
  },
);

Deno.test("GPX writes the date line as a longitude of −180, which alone its schema takes", () => {
  const track = { ...sampleTrack(), coordinates: new Float64Array(12).fill(180, 1, 2) };
  assert.match(textOf(positionsGpx(track)), /<wpt lat="0\.0+" lon="-180\.0+">/);
});

Deno.test("GPX has times only where all of them are dates beyond doubt", async () => {
  const timesOf = async (first, others, perSecond = 1) => {
    const stamps = ["", first, ...Array(4).fill(others)];
    const track = {
      ...sampleTrack(),
      stamps,
      time: Float64Array.from(stamps, (stamp) => stamp / perSecond),
    };
    const text = textOf(await formatPositions(track, "gpx", { frame: await frameOf(2) }));
    return text.match(/(?<=<time>)[^<]*/)?.[0];
  };
  for (const stamp of ["1700000000.123", "1700000000123", NANOSECONDS, "14.11.2023 22:13:20.123"]) {
    assert.equal(await timesOf(stamp, stamp), "2023-11-14T22:13:20.123Z");
  }
  for (const stamp of ["12.5", "12:00:01", "5/1/24 12:00"]) {
    assert.equal(await timesOf(stamp, stamp), undefined);
  }
  assert.equal(await timesOf("1000000001", "999999999"), undefined);
  assert.equal(await timesOf("1700000000", "1700000001", 1e6), undefined);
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
