import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { readPoints, readRanges } from "../../src/io/read/mod.ts";
import { positionsFormat } from "../../src/io/write/formats.ts";
import {
  formatPoints,
  formatPositions,
  formatRanges,
  formatResiduals,
  relaxationFormat,
} from "../../src/io/write/mod.ts";
import { Random } from "../../src/network/random.ts";
import { bytesOf, inFolder, near, needs, python, sampleSolution, textOf } from "./support.ts";

Deno.test("the extension picks the format, or is refused", () => {
  const names = ["-", "/dev/fd/63", "a.b/out", "A.CSV", "a.txt", "a.json", "a.mat", "a.xyz"];
  assert.deepEqual(
    names.map((name) => positionsFormat(name, {})),
    ["csv", "csv", "csv", "csv", "csv", "json", "mat", "xyz"],
  );
  assert.throws(() => positionsFormat("a.xlsx", {}), InputError);
  assert.throws(() => positionsFormat("a.geojson", {}), /id,lat,lon/);
  assert.throws(() => positionsFormat("a.xyz", { isGeographic: true }), /latitude/);
  assert.deepEqual(["a.dat-s", "a.MAT"].map(relaxationFormat), ["sdpa", "sedumi"]);
  assert.throws(() => relaxationFormat("a.csv"), InputError);
});

Deno.test("a format that is asked for outranks the extension", () => {
  assert.equal(positionsFormat("a.xlsx", {}, "jsonl"), "jsonl");
  assert.equal(positionsFormat("a.NDJSON.gz", {}), "jsonl");
  assert.throws(
    () => positionsFormat("-", {}, "gpx"),
    /standard output: .*use csv, json or jsonl$/,
  );
});

Deno.test("every format that a refusal offers can hold the result", () => {
  for (let traits = 0; traits < 8; traits++) {
    const holding = { isGeographic: traits & 1, isTrack: traits & 2, isGrouped: traits & 4 };
    const fits = (extension) => {
      try {
        return !!positionsFormat(`a${extension}`, holding);
      } catch {
        return false;
      }
    };
    const all = ".csv .json .jsonl .geojson .gpx .mat .xyz .dxf".split(" ");
    assert.throws(
      () => positionsFormat("a.xlsx", holding),
      ({ message }) => `${message.split("; ")[1].match(/\.\w+/g)}` === `${all.filter(fits)}`,
    );
  }
});

Deno.test("positions as CSV", async () => {
  assert.deepEqual(textOf(await formatPositions(sampleSolution(), "csv")).split("\n"), [
    "id,x,y,status,error",
    "007,0,-1e-300,anchor,",
    `"'=Zoë, ""B""",0.30000000000000004,6378137.123456789,located,0.25`,
    "tag 😀 5%,0.3333333333333333,2,ambiguous,0.5",
    "lost,,,unlocated,",
    "",
  ]);
});

Deno.test("residuals as CSV", () => {
  assert.deepEqual(textOf(formatResiduals(sampleSolution())).split("\n"), [
    "from,to,distance,fitted,residual,standardized,outlier",
    `007,"'=Zoë, ""B""",2,2.5,-0.5,-4,1`,
    "tag 😀 5%,lost,3,,,,0",
    "",
  ]);
});

Deno.test("JSON carries the version, the report and each covariance", async () => {
  const solution = sampleSolution(3);
  const { nodes, ...rest } = JSON.parse(textOf(await formatPositions(solution, "json")));
  assert.deepEqual(rest, { formatVersion: 1, dim: 3, report: solution.report });
  assert.deepEqual(nodes[1], {
    id: '=Zoë, "B"',
    x: 0.1 + 0.2,
    y: 6378137.123456789,
    z: 1e21,
    status: "located",
    error: 0.25,
    covariance: [[4, 1, 1], [1, 8, 1], [1, 1, 12]],
  });
  assert.deepEqual(Object.values(nodes[3]), ["lost", null, null, null, "unlocated", null, null]);
});

for (const format of ["csv", "json", "xyz"]) {
  Deno.test(`our ${format} output reads back to the last bit`, async () => {
    for (const dim of [2, 3]) {
      const solution = sampleSolution(dim);
      const bytes = bytesOf(await formatPositions(solution, format));
      const { points } = await readPoints(bytes, { partial: true });
      assert.equal(points.dim, dim);
      assert.deepEqual(points.ids.slice(0, 3), solution.ids.slice(0, 3));
      assert.deepEqual(
        points.coordinates.slice(0, 3 * dim),
        solution.coordinates.slice(0, 3 * dim),
      );
    }
  });
}

Deno.test("random points and ranges read back to the last bit", async () => {
  const random = new Random(5);
  const numbers = (length) =>
    Float64Array.from({ length }, () => Math.exp(8 * random.normal()) / 3);
  const ids = Array.from({ length: 100 }, (_, k) => `${"=+-@#n"[k % 6]}x${k}`);
  const points = { ids, dim: 3, coordinates: numbers(300) };
  assert.deepEqual((await readPoints(bytesOf(formatPoints(points)))).points, points);

  const from = Int32Array.from({ length: 99 }, (_, k) => k);
  const pairs = { ids, from, to: from.map((k) => k + 1) };
  const lower = numbers(99);
  const upper = lower.map((bound, k) => k % 2 ? 2 * bound : Infinity);
  for (const values of [{ distance: numbers(99), sigma: numbers(99) }, { lower, upper }]) {
    const { ranges } = await readRanges(bytesOf(formatRanges({ ...pairs, ...values })));
    for (const [name, column] of Object.entries({ ...pairs, ...values })) {
      assert.deepEqual(ranges[name], column, name);
    }
  }
});

Deno.test("geographic output has lat,lon in CSV and lon,lat in GeoJSON", async () => {
  const anchors = "id,lat,lon,alt\na,46.1,11.2,200\nb,46.101,11.2,210\nc,46.1,11.201,220\n";
  const { points, frame } = await readPoints(bytesOf([anchors]));
  const solution = sampleSolution(3);
  solution.coordinates.set(points.coordinates);
  const rows = textOf(await formatPositions(solution, "csv", { frame })).split("\n");
  assert.equal(rows[0], "id,lat,lon,alt,status,error");
  assert.equal(rows[4], "lost,,,,unlocated,");
  [46.1, 11.2, 200].forEach((value, k) => near(Number(rows[1].split(",")[k + 1]), value, 1e-9));
  const { type, features } = JSON.parse(
    textOf(await formatPositions(solution, "geojson", { frame })),
  );
  assert.equal(type, "FeatureCollection");
  [11.2, 46.101, 210].forEach((value, k) => near(features[1].geometry.coordinates[k], value, 1e-9));
  assert.equal(features[1].properties.status, "located");
  assert.equal(features[3].geometry, null);
});

Deno.test(
  "SciPy opens positions written as .mat",
  needs("scipy"),
  inFolder(async (folder) => {
    const solution = sampleSolution();
    Deno.writeFileSync(`${folder}/a.mat`, bytesOf(await formatPositions(solution, "mat")));
    const found = python(
      folder,
      `
m = loadmat("a.mat")
print(json.dumps({
  "x": m["xMatrix"][:, :3].tolist(), "lost": bool(np.isnan(m["xMatrix"][:, 3]).all()),
  "error": m["positionError"][0, 1], "covariance": m["covariance"][:, :, 2].tolist(),
  **{name: [cell.item() for cell in m[name][0]] for name in ("ids", "status", "axisNames")}}))`,
    );
    assert.deepEqual(found, {
      x: [[0, 0.1 + 0.2, 1 / 3], [-1e-300, 6378137.123456789, 2]],
      lost: true,
      error: 0.25,
      covariance: [[8, 2], [2, 14]],
      ids: solution.ids,
      status: solution.status,
      axisNames: ["x", "y"],
    });
  }),
);
