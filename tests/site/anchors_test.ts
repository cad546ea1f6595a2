// The columns offset and error of an anchors file.
import assert from "node:assert/strict";
import { localize, readPoints, track } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { inScratch, records, shell } from "../commands/harness.ts";
import { COMMANDS, figures, KINDS, logOf as logOfKind } from "../kinds/logs.ts";
import { RING, SPEED } from "../kinds/scenes.ts";
import { bytesOf } from "../read/saving.ts";
import { assertNear, HALL, logOf, WAYS } from "./hall.ts";

const OWN = Object.fromEntries(Object.keys(RING).map((id, k) => [id, 8 * Math.sin(2 * k + 1)]));
const withOffsets = ({ noise }) =>
  Object.entries(RING).map(([id, [x, y]]) => ({ id, x, y, offset: noise * OWN[id] }));

for (const [name, kind] of Object.entries(KINDS)) {
  Deno.test(`${name}: known offsets give the places that no offsets would`, async () => {
    const scene = { rounds: 10 }, none = withOffsets({ noise: 0 });
    for (const [command, run] of Object.entries(COMMANDS)) {
      const known = await run(kind, { ...scene, bias: (id) => OWN[id] }, {
        anchors: withOffsets(kind),
      });
      const { fixes } = await run(kind, scene, { anchors: none });
      known.fixes.forEach(({ x }, k) => assertNear(x, fixes[k].x, kind.noise / 10, command));
    }
  });
}

Deno.test("offsets are true lengths beside a speed that is estimated", async () => {
  const scene = { bias: (id) => OWN[id], isStill: true }, { arrivals } = KINDS;
  const log = logOfKind(arrivals, scene), first = log[0].receiver;
  const { report } = await localize(log, { anchors: RING, speed: "auto", offset: "each" });
  for (const { id, value } of report.offsets) {
    assertNear(value, 0.05 * (OWN[id] - OWN[first]), 0.04, id);
  }
  const known = await localize(log, { anchors: withOffsets(arrivals), speed: "auto" });
  assertNear(known.report.speed, SPEED, 1.5);
  assertNear(known.report.noise.sigma, 0.05, 0.005);
});

Deno.test("--offset each says that it passes over the anchors' own", async () => {
  const options = { anchors: withOffsets(KINDS.distances), offset: "each" };
  for (const run of Object.values(COMMANDS)) {
    assert.match(
      (await run(KINDS.distances, { rounds: 4 }, options)).warnings,
      /those of the anchors are not used/,
    );
  }
});

Deno.test("an earlier result's errors widen the fixes, whether they are a shift or each its own", async () => {
  const random = new Random(2), log = logOf({ rounds: 80 });
  for (const [shift, own] of [[0.14, 0.01], [0, 0.14]]) {
    const anchors = Object.entries(HALL).map(([id, place]) => {
      const [x, y] = place.map((value) => value + shift + own * random.normal());
      return { id, x, y, error: 0.2 };
    });
    for (const way of Object.values(WAYS)) {
      const { fixes, warnings, found } = await way(log, { anchors }), { boldness } = figures(fixes);
      assert.ok(boldness > 0.2 && boldness < 1.4, `${shift} ${boldness}`);
      assert.doesNotMatch(warnings.join(), /mistyped|moved/);
      if (found) {
        assert.deepEqual([found.status[0], found.coordinates[0]], ["anchor", anchors[0].x]);
      }
    }
  }
});

Deno.test("an anchor is not blamed for a miss within the error that it came with", async () => {
  const log = logOf({ rounds: 120 }),
    still = log.map(({ from, time, ...rest }) => ({ ...rest, from: from + time }));
  const anchorsWith = (error) => ({ ...HALL, B: { x: 10.4, y: 0, error } });
  for (const [solve, readings] of [[track, log], [localize, still]]) {
    const warningsWith = async (error) =>
      (await solve(readings, { anchors: anchorsWith(error) })).report.warnings.join();
    assert.match(await warningsWith(0.01), /B looks mistyped/);
    assert.equal(await warningsWith(0.6), "");
    // An error that all have in common excuses none of them.
    const stations = Object.entries({ ...HALL, B: [10.4, 0] }).map(([id, [x, y]]) => ({
      id,
      x,
      y,
      error: 0.2,
    }));
    const modes = Object.fromEntries(stations.map(({ id }) => [`x/${id}`, [0.2]]));
    const { report } = await solve(readings, {
      site: { kind: "distance", dim: 2, stations, modes },
    });
    assert.match(report.warnings.join(), /B (looks mistyped|has moved)/);
  }
});

Deno.test("the columns are read with their units, and remarks under their names are not", async () => {
  const read = async (text) => (await readPoints(bytesOf(text))).points;
  const { offset, error } = await read("id,x,y,Offset (mm),error\nA,0,0,150,\nB,4,0,,0.02\n");
  assert.deepEqual([[...offset], [...error]], [[0.15, NaN], [NaN, 0.02]]);
  assert.deepEqual([...(await read("id,x,y,offset_dB\nA,0,0,-2.5\n")).offset], [-2.5]);
  assert.deepEqual([...(await read("id,lat,lon,offset\nA,46,11,0.3\n")).offset], [0.3]);
  assert.deepEqual([...(await read("id,z,offset\nA,3,0.3\nB,2,0.5\n")).offset], [0.3, 0.5]);
  const remarks = await read("id,x,y,offset,error\nA,0,0,left,-0.3\nB,4,0,right,0.1\n");
  assert.deepEqual([remarks.offset, remarks.error], [undefined, undefined]);
  await assert.rejects(read("id,x,y,offset\nA,0,0,0.1\nB,4,0,some\n"), /line 3/);
  await assert.rejects(read("id,x,y,offset\nA,0,0,0.1\nA,0,0,0.2\n"), /another offset/);
});

Deno.test("our own CSV and JSON serve as anchors, without their ambiguous nodes", () =>
  inScratch(async (folder) => {
    const { out, err, code } = await shell(
      folder,
      `cd examples/hall
      (cat radios.csv; echo A1,Z,5) > all.csv
      for form in csv json; do
        sfsdp localize all.csv --frame A1,A3,A6 -o survey.$form 2> /dev/null
        sfsdp track walk.csv --anchors survey.$form --digits 4 > path.$form
      done
      cmp path.csv path.json && cat path.csv`,
    );
    assert.equal(code, 0, err);
    assert.match(err, /skipped 1 station whose place is ambiguous/);
    const survey = records(Deno.readTextFileSync(`${folder}/examples/hall/survey.csv`)),
      rows = records(out);
    assert.deepEqual(rows.slice(0, 7).map(({ status }) => status), [
      ...Array(6).fill("anchor"),
      "located",
    ]);
    assert.ok(rows[50].error > 0.7 * survey[1].error, `${rows[50].error} ${survey[1].error}`);
  }));
