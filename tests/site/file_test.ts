// The site file. Those in ../formats/released are of format version 1: never write them again.
import assert from "node:assert/strict";
import { InputError, localize, readPoints, readSite, track, writeSite } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { inScratch, records, shell } from "../commands/harness.ts";
import { bytesOf } from "../read/saving.ts";
import { assertNear, gap, HALL, logOf } from "./hall.ts";

const kept = (name) => `${import.meta.dirname}/../formats/released/${name}.site.json`;
const TEXT = Deno.readTextFileSync(kept("radios"));

Deno.test("a site of format version 1 opens whole", async () => {
  const { format: _, formatVersion, ...plain } = JSON.parse(TEXT);
  assert.deepEqual([formatVersion, await readSite(kept("radios"))], [1, { site: plain }]);
  assert.ok(plain.tagOffset > 0 && plain.modes["x/A2"].length > 1);
  const written = JSON.parse(Deno.readTextFileSync(kept("lake"))),
    { site, frame, depth } = await readSite(kept("lake"));
  assert.deepEqual([site.kind, site.speed, site.lasting, site.modes, depth], [
    "arrival",
    written.speed,
    written.lasting,
    written.modes,
    true,
  ]);
  const coordinates = Float64Array.from(site.stations.flatMap(({ x, y, z }) => [x, y, z]));
  const back = frame.toGeographic({ ids: site.stations.map(({ id }) => id), dim: 3, coordinates });
  written.stations.flatMap(({ lat, lon, depth }) => [lat, lon, -depth])
    .forEach((value, at) => assertNear(back.coordinates[at], value, 1e-7));
});

Deno.test("a site is written and read back, whatever its ids and its coordinates", async () => {
  const ids = ['=a"/b', "__proto__", "x/y", "Zoë"],
    path = await Deno.makeTempFile({ suffix: ".json" });
  const stations = ids.map((id, k) => ({
    id,
    x: 9 * k,
    y: k * k,
    z: -k,
    error: 0.1,
    offset: k / 7,
  }));
  const site = {
    kind: "distance",
    dim: 3,
    scale: 1.01,
    stations,
    modes: { "x/x/y": [0.1], scale: [0.001] },
  };
  for (const depth of [false, true]) {
    await writeSite(path, site, { depth });
    const zero = { ...site, stations: stations.with(0, { ...stations[0], z: 0 }) };
    assert.deepEqual(await readSite(path), { site: zero, ...depth && { depth } });
  }
  const { frame } = await readPoints(bytesOf("id,lat,lon,alt\nA,46,11,0\n"));
  await writeSite(path, site, { frame });
  const [first, , , last] = (await readSite(path)).site.stations,
    placeOf = ({ x, y, z }) => [x, y, z];
  assertNear(
    gap(placeOf(first), placeOf(last)),
    gap(placeOf(stations[0]), placeOf(stations[3])),
    1e-5,
  );
  await Deno.remove(path);
});

Deno.test("a damaged or newer site is refused, with its fault", async () => {
  const refused = (text, pattern) => assert.rejects(readSite(bytesOf(text)), pattern);
  await refused(TEXT.slice(0, 500), /damaged: its JSON is cut short/);
  await refused("id,x,y\nA,0,0\n", /it is no site.*--anchors/);
  await refused('{"formatVersion": 1, "nodes": []}', /it is no site/);
  await refused(
    TEXT.replace('"formatVersion": 1', '"formatVersion": 2'),
    /a newer sfsdp.*version 2/,
  );
  for (
    const [old, changed, fault] of [
      ['"formatVersion": 1,', "", /formatVersion/],
      ['"distance"', '"bearing"', /kind is not one of/],
      ['"dim": 2', '"dim": 3', /stations\[0\]\.z is missing/],
      ['"A2"', '"A1"', /A1 is there twice/],
      ['"offsetError":', '"offsetError":-', /offsetError is not a number from 0/],
      ['"sigma":', '"sigma":null,"was":', /noise\.sigma is not/],
      ['"x/A2": [', '"x/A2": [0,', /is not as long as the others/],
      ['"x/A2": [', '"x/A2": ["0",', /is not a list of numbers/],
      ['"x/A2"', '"w/A2"', /is unknown/],
    ]
  ) await refused(TEXT.replace(old, changed), fault);
  await assert.rejects(
    localize([["a", "b", 1]], { site: { kind: "distance" } }),
    /site is not valid: dim is missing/,
  );
});

Deno.test("any damage to a site gives a refusal or a result, and never a crash", async () => {
  const random = new Random(1), tokens = TEXT.split(/(?=[{}[\],:])|(?<=[{}[\],:])/);
  const junk = ["null", "[]", "{}", '""', "-1", "1e999", "1e200", "0", "true", ""],
    hall = JSON.parse(TEXT);
  const round = hall.stations.map((
    { id, x, y, offset },
  ) => ["T", id, gap([5, 5], [x, y]) + offset + hall.tagOffset]);
  let solved = 0;
  for (let trial = 0; trial < 400; trial++) {
    const at = random.below(trial % 2 ? 250 : tokens.length),
      text = tokens.with(at, junk[random.below(junk.length)]).join("");
    try {
      const { site } = await readSite(bytesOf(text)), { report } = await localize(round, { site });
      assert.doesNotMatch(report.warnings.join(), /NaN|undefined/);
      solved++;
    } catch (error) {
      assert.ok(error instanceof InputError, `${error.stack}\n${text.slice(0, 900)}`);
    }
  }
  assert.ok(solved > 10 && solved < 300, `${solved}`);
});

Deno.test("a station's line may be deleted, and fields may be added", async () => {
  const { site } = await track(logOf({ rounds: 100 }), {
    anchors: HALL,
    offset: "each",
    saveSite: true,
  });
  const edited = { ...site, stations: site.stations.slice(1), remark: "A is gone" };
  assert.match(
    (await track(logOf({ rounds: 10 }), { site: edited })).report.warnings[0],
    /lacks A/,
  );
});

Deno.test("the command line keeps a site's degrees and depths, and refuses what cannot work", () =>
  inScratch(async (folder) => {
    const run = (script) => shell(`${folder}`, `cd examples/hall; ${script}`);
    const anchors = records(Deno.readTextFileSync(`${folder}/examples/hall/mounted.csv`));
    const rows = anchors.map(({ id, x, y }) => `${id},${46 + y / 111151},${11 + x / 77463},2\n`);
    Deno.writeTextFileSync(`${folder}/examples/hall/geo.csv`, `id,lat,lon,depth\n${rows.join("")}`);
    const { out, err } = await run(
      `sfsdp track walk.csv --anchors geo.csv --height 2 --offset each --save-site geo.json -q > /dev/null
      sfsdp track day.csv --site geo.json --height 2 --report report.json`,
    );
    assert.match(
      out,
      /^time,id,lat,lon,depth,status,error\n,A1,46\.0000004\d*,11\.0000311\d*,2,anchor/,
    );
    assert.match(err, /A2 has moved by 0\.\d+, near \(46\.00000\d\d, 11\.00018\d\d, [12]\.\d\d\)/);
    assertNear(
      JSON.parse(Deno.readTextFileSync(`${folder}/examples/hall/report.json`)).moved[0].to[0],
      46,
      1e-4,
    );
    for (
      const [call, pattern] of [
        ["track day.csv --site site.json --anchors geo.csv", /has lat,lon, and the site has x,y/],
        ["track day.csv --site site.json --save-site site.json", /site\.json/],
        ["track day.csv --site site.json --follow --save-site new.json", /for a survey/],
        ["localize radios.csv --by from --save-site new.json", /--by solves many/],
        ["localize radios.csv --no-refine --save-site new.json", /--no-refine/],
        ["plan --area outline.csv --site geo.json --height 2", /a plan needs x,y/],
      ]
    ) {
      const refused = await run(`sfsdp ${call}`);
      assert.deepEqual([refused.code, refused.out], [2, ""], call);
      assert.match(refused.err, pattern);
    }
  }));
