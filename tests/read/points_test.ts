import assert from "node:assert/strict";
import { readPoints } from "../../src/io/read/mod.ts";
import { bytesOf, places, refused, textOf } from "./saving.ts";

Deno.test("names, units and extra columns of points", async () => {
  for (
    const text of [
      "id,x,y,status,error\nA,1.5,-2,located,0.1\n",
      "Northing,Easting,Station\n-2,1.5,A\n",
      "anchor_id,x_mm,y_mm\nA,1500,-2000\n",
      "name,X (cm),Y (cm),Z (cm)\nA,150,-200,\n",
      '{"A": [1.5, -2]}',
      '{"anchors": {"A": {"x": 1.5, "y": -2}}}',
      '{"dim": 2, "report": {"warnings": []}, "nodes": [{"id": "A", "x": 1.5, "y": -2, "covariance": [[1, 0], [0, 1]]}]}',
    ]
  ) {
    const { rows, notes } = await places(text);
    assert.deepEqual(rows, [["A", 1.5, -2]], text);
    assert.equal(notes.length, /mm|cm/.test(text) ? 1 : 0, text);
  }
});

Deno.test("empty coordinates are unknown where that is allowed", async () => {
  const text = "id,x,y,z\nA,1,2,3\nT3,,,1.5\n";
  const expected = [["A", 1, 2, 3], ["T3", NaN, NaN, 1.5]];
  assert.deepEqual((await places(text, { partial: true })).rows, expected);
  await refused(places(text), /line 3: "T3" lacks coordinate 1 of 3/);
  const { rows, notes } = await places("id,x,y,status\nA,1,2,anchor\nB,,,unlocated\n");
  assert.deepEqual(rows, [["A", 1, 2]]);
  assert.match(notes.join(), /skipped 1 point with no coordinates/);
});

Deno.test("points that contradict each other, or are no points, are refused", async () => {
  assert.equal((await places("id,x,y\nA,1,2\nA,1,2\n")).rows.length, 1);
  await refused(places("id,x,y\nA,1,2\nA,1,3\n"), /line 3: "A" has other coordinates on line 2/);
  await refused(places("id,x,y\nA,1,two\n"), /line 2: the coordinate "two"/);
  await refused(places("from,to,distance\n1,2,3.5\n"), /line 1: found no coordinates/);
  await refused(places("id,lat,lon\nA,146,11\n"), /line 2: the latitude "146".*swapped/);
  await refused(
    places("id,lat,lon\nA,46,\n", { partial: true }),
    /line 2: "46" is half a position/,
  );
});

Deno.test("XYZ: labels are ids unless they repeat", async () => {
  const water = "3\nwater\nO 0 0 0.1\nH 0.75 0 -0.5\nH -0.75 0 -0.5\n";
  assert.deepEqual((await places(water + water)).rows[2], ["3", -0.75, 0, -0.5]);
  const ours = await places("2\nsfsdp positions, dim=2\nA%201 1 2 0\n#B 3 4 0\n");
  assert.deepEqual(ours, { rows: [["A 1", 1, 2], ["#B", 3, 4]], notes: [] });
  await refused(places(water.replace("3", "4")), /line 6: expected point 4 of 4/);
  await refused(places(water.replace("3", "2")), /line 5: .*correct the count/);
});

Deno.test("PDB: the first model's atoms, by fixed columns", async () => {
  const { rows, notes } = await places([
    "HEADER    TEST",
    "MODEL        1",
    "ATOM      1  N   GLY A   1    -101.500-200.250   3.000  1.00  0.00           N",
    "ATOM      2  CA AGLY A   1       1.000   2.000   3.000  0.50  0.00           C",
    "ATOM      3  CA BGLY A   1       1.100   2.000   3.000  0.50  0.00           C",
    "HETATM    4  O   HOH A   2       9.000   9.000   9.000  1.00  0.00           O",
    "ENDMDL",
    "MODEL        2",
    "ATOM      1  N   GLY A   1       0.000   0.000   0.000  1.00  0.00           N",
  ].join("\n"));
  assert.deepEqual(rows, [["1", -101.5, -200.25, 3], ["2", 1, 2, 3]]);
  assert.equal(notes.length, 3);
});

/** The textbook formula on WGS84. */
function earthCentred([lat, lon, alt = 0]) {
  const [phi, lambda] = [lat, lon].map((degrees) => degrees * Math.PI / 180);
  const e2 = (2 - 1 / 298.257223563) / 298.257223563;
  const n = 6378137 / Math.sqrt(1 - e2 * Math.sin(phi) ** 2);
  const r = (n + alt) * Math.cos(phi);
  return [r * Math.cos(lambda), r * Math.sin(lambda), (n * (1 - e2) + alt) * Math.sin(phi)];
}

const apart = (a, b) => Math.hypot(...a.map((value, k) => value - b[k]));
const SITES = {
  "the Alps": [[46.067, 11.15, 200], [46.07, 11.153, 950.5], [46.065, 11.156, 210]],
  "the 180° meridian": [[-16.8, 179.998, 5], [-16.803, -179.997, 9], [-16.797, 180, 30]],
  "the North Pole": [[89.997, 0, 1], [89.997, 120, 2], [89.997, -120, 3], [90, 0, 4]],
  "the South Pole": [[-89.996, 10, 2800], [-89.999, -170, 2810], [-89.998, 95, 2790]],
  "0°, 0°": [[0, 0, 0], [0.003, -0.001, 0], [-0.003, 0.001, 10]],
};

for (const [site, withAltitude] of Object.entries(SITES)) {
  Deno.test(`latitude and longitude at ${site} keep their distances, and come back`, async () => {
    for (const dim of [2, 3]) {
      const given = withAltitude.map((point) => point.slice(0, dim));
      const header = ["id", "lat", "lon", "alt"].slice(0, dim + 1);
      const text = textOf([header, ...given.map((point, k) => [k, ...point])]);
      const { points, frame, notes } = await readPoints(bytesOf(text));
      const at = ({ coordinates }, k) => [...coordinates.subarray(k * dim, (k + 1) * dim)];
      const back = frame.toGeographic(points);
      given.forEach((a, i) => {
        assert(apart(earthCentred(at(back, i)), earthCentred(a)) < 1e-6, `${at(back, i)}`);
        given.forEach((b, j) => {
          const chord = apart(earthCentred(a), earthCentred(b));
          assert(Math.abs(apart(at(points, i), at(points, j)) - chord) < 2e-6);
        });
      });
      assert.deepEqual(notes, []);
    }
  });
}

Deno.test("the frame has x east and y north, and serves other files", async () => {
  const { frame } = await readPoints(bytesOf("id,lat,lon\nA,0,0\n"));
  const { rows } = await places(`id,lon,lat\nE,"1°00'00""E",0\nS,0,0 30 S\n`, { frame });
  assert(apart(rows[0].slice(1), [6378137 * Math.PI / 180, 0]) < 1e-6);
  assert(apart(rows[1].slice(1), [0, -55287.15]) < 0.01);
  const feature = { type: "Feature", id: "E", geometry: { type: "Point", coordinates: [1, 0] } };
  const geoJson = JSON.stringify({ type: "FeatureCollection", features: [feature] });
  assert.deepEqual((await places(geoJson, { frame })).rows, [rows[0]]);
  await refused(places("id,x,y\nA,0,0\n", { frame }), /anchors have latitude and longitude/);
});

Deno.test("a known altitude alone stays a height, and a wide area is noted", async () => {
  const { rows, notes } = await places("id,lat,lon,alt\nA,46,11,200\nB,46.01,11,\nT,,,201.5\n", {
    partial: true,
  });
  assert.deepEqual([rows[1][3], rows[2]], [NaN, ["T", NaN, NaN, 201.5]]);
  assert.deepEqual(notes, []);
  const uncertain = "id,lat,lon,alt,sigma\nA,46,11,200,0\nB,46.01,11,,0\nT,,,201.5,1\n";
  assert.match((await places(uncertain, { partial: true })).notes.join(), /off by up to 0.024 m/);
  assert.match(
    (await places("id,lat,lon\nA,45,11\nB,47,11\n")).notes.join(),
    /51 parts per million/,
  );
});
