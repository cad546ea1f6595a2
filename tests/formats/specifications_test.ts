import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { readPoints, readRanges } from "../../src/io/read/mod.ts";
import { parseSdpa } from "../../src/io/sdpa.ts";
import { positionsXyz } from "../../src/io/write/xyz.ts";
import { bytesOf, places, readings, refused, workbookParts, zipOf } from "../read/saving.ts";
import { decode, mutations, textOf } from "./support.ts";

const PAIR = [["7", 1, 2, 3], ["9", 4, 5, 6]];
const rowsOf = async (content) => (await places(content)).rows;

const XYZ = [
  "2\nProperties=species:S:1:id:I:1:pos:R:3\nC 7 1 2 3\nC 9 4 5 6\n",
  '2\npbc="F F F" PROPERTIES = "Pos:r:3:v:R:2:ID:i:1"\n1 2 3 0 0 7\n4 5 6 0 0 9\n',
  '2\na="Properties=pos:R:3" Properties=note:S:1:pos:R:3:id:I:1\n"a b" 1 2 3 7\nc 4 5 6 9\n',
  "2\nproperties=unknown\n7 1 2 3 0.5\n9 4 5 6 0.5\n",
];

Deno.test("XYZ follows Properties", async () => {
  for (const text of XYZ) assert.deepEqual(await rowsOf(text), PAIR, text);
  assert.deepEqual(await rowsOf("1\nProperties=mass:R:1:pos:R:2\n12 4 5\n"), [["1", 4, 5]]);
  await refused(places("1\nProperties=id:S:1:vel:R:3\nA 1 2 3\n"), /line 2: .*no pos/);
  await refused(places("1\nProperties=id:S:1:pos:R\nA 1 2 3\n"), /line 2: .*name:type:count/);
  await refused(places(XYZ[1].replace("3 0 0", "3 0")), /line 3: expected point 1/);
});

Deno.test("the XYZ that we write declares its columns and reads back", async () => {
  const text = textOf(positionsXyz({
    ids: ['"a', "b c"],
    dim: 2,
    coordinates: [1, 2, 3, 4],
    status: ["anchor", "located"],
  }));
  assert.match(text.split("\n")[1], / Properties=id:S:1:pos:R:3$/);
  assert.deepEqual(await places(text), { rows: [['"a', 1, 2], ["b c", 3, 4]], notes: [] });
});

const atom = ([serial, ...place]) =>
  `ATOM  ${serial.padStart(5)}  O   SER B   3    ${
    place.map((value) => value.toFixed(3).padStart(8)).join("")
  }\n`;
const FRAME = PAIR.map(atom).join("");

Deno.test("PDB: any record opens it, and END or ENDMDL closes a frame", async () => {
  const openings = [
    "",
    "\n",
    "AUTHOR    NOBODY\n",
    "SEQRES   1 B    1  SER\n".repeat(300),
    "END\n",
  ];
  for (const opening of openings) {
    for (const end of ["END\n", "END   \n", "ENDMDL\n"]) {
      const { rows, notes } = await places(opening + FRAME + end + FRAME + end);
      assert.deepEqual([rows, notes], [PAIR, ["input: read only its first model"]]);
      assert.deepEqual((await places(opening + FRAME + end)).notes, []);
    }
  }
  assert.deepEqual(await rowsOf("SITE 1 2\nEND 3 4\n"), [["SITE", 1, 2], ["END", 3, 4]]);
});

Deno.test("PDB: hybrid-36 serial numbers", async () => {
  const ids = async (serials) =>
    (await rowsOf(serials.map((id, k) => atom([id, k, 0, 0])).join(""))).map(([id]) => id);
  assert.deepEqual(
    await ids(["99999", "A0000", "A000M", "ZZZZZ", "a0000"]),
    ["99999", "100000", "100022", "43770015", "43770016"],
  );
  assert.deepEqual(await ids(["186a0", "a0000"]), ["186a0", "a0000"]);
});

const CIF = `# made up\ndata_demo\n_struct.title\n;loop_\n_atom_site.id\n;\nloop_\n${
  "group_PDB id label_atom_id label_alt_id Cartn_x Cartn_y Cartn_z pdbx_PDB_model_num"
    .replace(/\S+/g, "_atom_site.$&\n")
}ATOM 7 "O5'" A 1 2 3 1
ATOM 8 "O5'" B 1 2 4 1
ATOM 9 'C 1' .
4 5 6 1
HETATM 10 O . 0 0 0 1
ATOM 11 N . 9 9 9 2
#
loop_
_other.id
1
`;

Deno.test("mmCIF gives what PDB would", async () => {
  const { rows, notes } = await places(CIF);
  assert.deepEqual([rows, notes.length], [PAIR, 3]);
  await refused(places(CIF.replace("9 9 9 2", "9")), /mmCIF atoms end with/);
  await refused(places("data_salt\nloop_\n_atom_site_fract_x\n0.5\n"), /no mmCIF loop/);
});

const HEADER = ["from", "to", "distance"];

Deno.test("XLSX: built-in date formats, unless the file redefines them", async () => {
  const parts = workbookParts({ S: [HEADER, ["A", "B", 2], ["A", "C", { date: 45000 }]] });
  const styled = (id, formats = "") =>
    readings(zipOf({
      ...parts,
      "xl/styles.xml": parts["xl/styles.xml"].replace("16", id).replace("<cellXfs", formats + "$&"),
    }));
  for (const id of [27, 36, 50, 58, 71, 81]) await refused(styled(id), /2023-03-15/);
  for (const id of [37, 49, 59, 70, 82]) assert.equal((await styled(id)).rows[1][2], 45000);
  assert.equal((await styled(50, '<numFmt numFmtId="50" formatCode="0.0"/>')).rows[1][2], 45000);
});

Deno.test("XLSX: a time keeps its seconds", async () => {
  const parts = workbookParts({ S: [["id", "x", "y"], [{ date: 45000 + 61.5 / 86400 }, 1, 2]] });
  assert.deepEqual(await rowsOf(zipOf(parts)), [["2023-03-15T00:01:01.500", 1, 2]]);
});

function movedWorkbook(cell) {
  const parts = workbookParts({ S: [HEADER, ["A", "B", 2], ["A", "C", cell]] });
  const links = (...all) =>
    `<Relationships>${
      all.map(([id, kind, to]) => `<Relationship Id="${id}" Type="x/${kind}" Target="${to}"/>`)
        .join("")
    }</Relationships>`;
  return {
    "_RELS/.rels": links(["a", "officeDocument", "/book/main.xml"]),
    "Book/_rels/Main.xml.rels": links(
      ["r0", "worksheet", "../data/my%20sheet.xml"],
      ["b", "sharedStrings", "./TEXT.xml"],
      ["c", "styles", "/looks.xml"],
    ),
    "Book/Main.xml": parts["xl/workbook.xml"],
    "Data/My Sheet.xml": parts["xl/worksheets/0.xml"],
    "Book/text.xml": parts["xl/sharedStrings.xml"],
    "Looks.xml": parts["xl/styles.xml"],
  };
}

Deno.test("XLSX: parts are found through relationships, in any case", async () => {
  assert.deepEqual((await readings(zipOf(movedWorkbook(3)))).rows, [["A", "B", 2], ["A", "C", 3]]);
  await refused(readings(zipOf(movedWorkbook({ date: 45000 }))), /2023-03-15/);
  await refused(readings(zipOf({ ...movedWorkbook(3), "Book/Main.xml": "<a/>" })), /no \.xlsx/);
});

const feature = (properties, coordinates = [9, 50], more = {}) => ({
  type: "Feature",
  properties,
  geometry: { type: "Point", coordinates },
  ...more,
});
const crsNamed = (name) => ({ type: "name", properties: { name } });
const collection = (name, coordinates) =>
  JSON.stringify({
    type: "FeatureCollection",
    crs: crsNamed(name),
    features: [feature({ Id: "P" }, coordinates)],
  });

Deno.test("GeoJSON: a lone feature, and its id in any case", async () => {
  for (
    const [properties, id] of [
      [{ ID: "P" }],
      [{ NAME: "P" }, 0],
      [{ Name: "x", Id: "P" }, "0"],
      [{ name: "P", ID: 4 }],
      [{ Name: "North gate" }, "P"],
      [null, "P"],
    ]
  ) assert.equal((await rowsOf(JSON.stringify(feature(properties, [9, 50], { id }))))[0][0], "P");
});

Deno.test("GeoJSON: a crs is converted or refused by name", async () => {
  const mercator = [Math.PI / 18, Math.asinh(1)].map((value) => 6378137 * value);
  // The meridian from the equator to 45° is 4,984,944.378 m long.
  const arc = 0.9996 * 4984944.378;
  for (
    const [text, expected] of [
      [collection("urn:ogc:def:crs:OGC:1.3:CRS84", [9, 50]), [50, 9]],
      [collection("EPSG:4258", [9, 50]), [50, 9]],
      [collection("urn:ogc:def:crs:EPSG::3857", mercator), [45, 10]],
      [collection("http://www.opengis.net/def/crs/EPSG/0/25832", [5e5, arc]), [45, 9]],
      [collection("urn:ogc:def:crs:EPSG:6.6:32701", [5e5, 1e7 - arc]), [-45, -177]],
      [JSON.stringify(feature({}, [5e5, arc], { crs: crsNamed("EPSG:32633") })), [45, 15]],
    ]
  ) {
    const { points, frame } = await readPoints(bytesOf(text));
    const { coordinates } = frame.toGeographic(points);
    assert(expected.every((angle, k) => Math.abs(angle - coordinates[k]) < 1e-7), text);
  }
  await refused(places(collection("EPSG:27700", [10, 20])), /crs "EPSG:27700"/);
});

const ENTRIES = "1 1 1 1 1\n2 2 1 1 3\n";

Deno.test("SDPA: any text follows the header's numbers, and sections are refused", () => {
  const plain = `2\n2\n2 -1\n1 5\n${ENTRIES}`;
  for (
    const header of [
      "2 -- variables\n2 (1 dense, 1 diagonal)\n2 -1 2x2 and 1x1\n1 5 ... costs\n",
      "2vars\n2: 2 blocks\n2 -1;\n1 5;\n",
      "* integer data\n2 1st count\n2 inf\n(2, -1) 2 blocks\n1 5 - c\n",
    ]
  ) assert.deepEqual(parseSdpa(header + ENTRIES, "a"), parseSdpa(plain, "a"), header);
  assert.throws(() => parseSdpa(plain.replace("2 -1", "2 -1 4"), "a"), /line 3: .*not 3/);
  for (const name of ["*INTEGER", "*INTEGER*", "* integer", "*RANK1"]) {
    assert.throws(() => parseSdpa(`${plain}${name}\n*1\n`, "a"), /line 7: the \*\w+ section/);
  }
});

Deno.test("fuzz: garbled molecules, features and workbooks are read soundly or refused", async () => {
  const encode = (text) => new TextEncoder().encode(text);
  const alphabet = bytesOf("019-.e \n:=\"';_#/%AZ{[,");
  const failed = (bytes) => (error) => {
    assert(error instanceof InputError, `${error.stack}\non ${decode(bytes)}`);
    assert.doesNotMatch(error.message, /\p{Cc}|undefined/u);
  };
  const seeds = [
    ...XYZ,
    `AUTHOR\n${FRAME}${atom(["A0000", 0, 0, 0])}END\n${FRAME}`,
    CIF,
    collection("EPSG:32632", [500100, 5000000]),
    collection("EPSG:3857", [500100, 5000000]),
    JSON.stringify(feature({ ID: "P", Name: "Q" })),
  ];
  let accepted = 0;
  for (const seed of seeds) {
    for (const bytes of mutations(encode(seed), alphabet, 300)) {
      await readPoints(bytes).then(({ points: { ids, dim, coordinates } }) => {
        assert.equal(coordinates.length, dim * new Set(ids).size);
        assert(coordinates.every(Number.isFinite), decode(bytes));
        accepted++;
      }, failed(bytes));
    }
  }
  assert(accepted > 200);
  const parts = movedWorkbook(3);
  for (const name of Object.keys(parts)) {
    for (const bytes of mutations(encode(parts[name]), alphabet, 40)) {
      await readRanges(zipOf({ ...parts, [name]: bytes })).catch(failed(bytes));
    }
  }
});
