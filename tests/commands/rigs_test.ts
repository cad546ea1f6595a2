// What real rigs bring: depths, heights, taped anchors, delays and a wrong speed of sound.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { inScratch, records, shell } from "./harness.ts";

const csv = (header, rows) => [header, ...rows.map((row) => row.join(","))].join("\n") + "\n";
const listed = (header, points) => csv(header, Object.entries(points).map((row) => row.flat()));

/** From each tag to each anchor, with 1 cm of noise after `distort`. */
function ranges(tags, anchors, distort = (distance, _anchor) => distance) {
  const random = new Random(1);
  const rows = Object.entries(tags).flatMap(([tag, p]) =>
    Object.entries(anchors).filter(([id]) => id !== tag).map(([id, q]) => {
      const distance = Math.hypot(...p.map((x, axis) => x - q[axis]));
      return [tag, id, distort(distance, id) + 0.01 * random.normal()];
    })
  );
  return csv("from,to,distance", rows);
}

/** Runs a script among these files; it must succeed. */
async function run(files, script) {
  let done;
  await inScratch(async (folder) => {
    for (const [name, text] of Object.entries(files)) {
      Deno.writeTextFileSync(`${folder}/${name}`, text);
    }
    done = await shell(folder, script);
  });
  assert.equal(done.code, 0, done.err);
  assert.doesNotMatch(done.err, /NaN/);
  const rows = Object.fromEntries(records(done.out).map((row) => [row.id, row]));
  return { ...done, rows, header: done.out.split("\n")[0] };
}

function assertAt({ rows }, points, axes, limit = 0.1) {
  for (const [id, point] of Object.entries(points)) {
    const miss = Math.hypot(...axes.map((axis, k) => parseFloat(rows[id][axis]) - point[k]));
    assert(miss < limit, `${id} is off by ${miss}`);
  }
}

const PLAIN = "sfsdp localize r.csv --anchors a.csv";
const XY = ["x", "y"], XYZ = [...XY, "z"], XYD = [...XY, "depth"];
const SLOPE = { A: [0, 0, 20], B: [12, 0, 26], C: [12, 9, 26], D: [0, 9, 20] };
const LEVEL = { A: [0, 0, 5], B: [8, 0, 5], C: [8, 6, 5], D: [0, 6, 5] };
const ROOM = { A: [0, 0], B: [10, 0], C: [10, 8], D: [0, 8], E: [5, -2] };
const TAGS = Object.fromEntries(
  Array.from(
    { length: 20 },
    (_, k) => [`T${k}`, [0.5 + 2.2 * (k % 5), 0.5 + 2.3 * Math.floor(k / 5)]],
  ),
);
const dive = (tag, anchors) => ({
  "r.csv": ranges({ T: tag }, anchors),
  "a.csv": listed("id,x,y,depth", anchors),
});
const room = (distort?) => ({
  "r.csv": ranges(TAGS, ROOM, distort),
  "a.csv": listed("id,x,y", ROOM),
});

Deno.test("above is shallower, and the output serves as any input", async () => {
  const files = { ...dive([5, 4, 18], SLOPE), "t.csv": "id,x,y,z\nT,5,4,-18\n" };
  const done = await run(
    files,
    `${PLAIN} --side above -o p.csv; sfsdp evaluate p.csv --truth t.csv --json >&2
    ${PLAIN} --side above --initial p.csv --truth p.csv`,
  );
  assert.equal(done.header, "id,x,y,depth,status,error");
  assertAt(done, { ...SLOPE, T: [5, 4, 18] }, XYD);
  assert(Number(/"rmsd": (.*),/.exec(done.err)[1]) < 0.1);
  assert(Number(/RMSD ([^;]+)/.exec(done.err)[1]) < 0.01);
});

Deno.test("depths leave a run flat where they are equal, or with --dim 2", async () => {
  const level = await run(dive([3, 2, 5], LEVEL), `${PLAIN} --truth a.csv`);
  const files = {
    ...dive([3, 2, 5], LEVEL),
    "a.csv": listed("id,x,y,depth", { ...LEVEL, A: [0, 0, 9] }),
  };
  const asked = await run(files, `${PLAIN} --dim 2 -o p.csv; cat p.csv`);
  for (const done of [level, asked]) {
    assert.equal(done.header, "id,x,y,status,error");
    assertAt(done, { T: [3, 2] }, XY);
  }
});

Deno.test("flat positions are scored against a truth with depths", async () => {
  const files = { "p.csv": "id,x,y\nT,3,4\nU,0,5\n", "t.csv": "id,x,y,depth\nT,0,0,1\nU,0,0,2\n" };
  const { out } = await run(files, "sfsdp evaluate p.csv --truth t.csv --no-align --json");
  assert.equal(JSON.parse(out).median, 5);
});

Deno.test("--side leaves a run with equal depths flat, unless --dim 3 is given", async () => {
  const flat = await run(dive([3, 2, 5], LEVEL), `${PLAIN} --side below`);
  assert.equal(flat.header, "id,x,y,status,error");
  assertAt(flat, { T: [3, 2] }, XY);
  const deep = await run(dive([3, 2, 9], LEVEL), `${PLAIN} --side below --dim 3`);
  assertAt(deep, { T: [3, 2, 9] }, XYD);
});

Deno.test("a file that is given twice is remarked on once", async () => {
  const files = {
    ...room(),
    "a.csv": listed("id,x_km,y_km", { A: [0, 0], B: [0.01, 0], D: [0, 0.008] }),
  };
  const { err } = await run(files, `${PLAIN} --truth a.csv`);
  assert.equal(err.match(/converted km/g).length, 1);
});

Deno.test("--height is a z, a depth or an altitude, as the anchors have it", async () => {
  const files = dive([3, 2, 8], LEVEL);
  const deep = await run(files, `${PLAIN} --height 8`);
  assertAt(deep, { T: [3, 2, 8] }, XYD);
  assert.equal(deep.rows.T.depth, "8");
  const high = await run({ ...files, "a.csv": listed("id,x,y,z", LEVEL) }, `${PLAIN} --height 8`);
  assertAt(high, { T: [3, 2, 8] }, XYZ);
  // On the equator a degree is 110,574 m northward and 111,319 m eastward.
  const onEarth = Object.entries(LEVEL).map((
    [id, [x, y, z]],
  ) => [id, y / 110574, x / 111319, 300 + z]);
  const aloft = await run(
    { ...files, "a.csv": csv("id,lat,lon,alt", onEarth) },
    `${PLAIN} --height 308`,
  );
  assertAt(aloft, { T: [308] }, ["alt"], 1e-4);
  assertAt(aloft, { T: [2 / 110574, 3 / 111319] }, ["lat", "lon"], 1e-6);
});

Deno.test("--height lifts flat anchors too, and takes a 3D truth", async () => {
  const files = { ...room(), "t.csv": "id,x,y,z\nT0,0.5,0.5,1.5\n" };
  const done = await run(files, `${PLAIN} --height 1.5 --truth t.csv`);
  assertAt(done, { B: [10, 0, 1.5], T0: [0.5, 0.5, 1.5] }, XYZ);
  assert(Number(/RMSD ([^;]+)/.exec(done.err)[1]) < 0.1);
});

Deno.test("heights alone work with --frame", async () => {
  const masts = {
    A: [0, 0, 2.5],
    B: [7, 0, 1.2],
    C: [7, 5, 2.8],
    D: [0.3, 4.6, 1.9],
    E: [3, -1, 2],
  };
  const heights = csv("id,z", Object.entries(masts).map(([id, point]) => [id, point[2]]));
  const files = { "r.csv": ranges(masts, masts), "a.csv": heights };
  assertAt(await run(files, `${PLAIN} --frame A,B,C`), masts, XYZ);
});

Deno.test("an anchor with a sigma moves, and gets an error", async () => {
  const taped = csv(
    "id,x,y,sigma",
    Object.entries({ ...ROOM, E: [5.3, -2.2, 0.5] }).map((row) => row.flat()),
  );
  const done = await run({ ...room(), "a.csv": taped }, `${PLAIN} --plot map.svg`);
  assertAt(done, { E: ROOM.E }, XY, 0.05);
  const { A, E } = done.rows;
  assert.deepEqual([A.x, A.error, E.status], ["0", "", "anchor"]);
  assert(E.error > 0 && E.error < 0.1, E.error);
});

function assertEstimate({ err }, name, truth) {
  const [, value, error] = new RegExp(`^${name} (\\S+) ± (\\S+)$`, "m").exec(err) ?? [];
  assert(error < 0.05 && Math.abs(value - truth) < 5 * error, `${name} is ${truth}, but: ${err}`);
}

Deno.test("offsets and a scale are estimated and told, except under --quiet", async () => {
  const delayed = room((distance) => distance + 15);
  assertEstimate(await run(delayed, `${PLAIN} --offset auto`), "offset", 15);
  assert.doesNotMatch((await run(delayed, `${PLAIN} --offset auto -q`)).err, /±/);
  const delays = { A: 0.3, B: -0.2, C: 0.5, D: 0, E: 0.1 };
  const each = await run(room((distance, id) => distance + delays[id]), `${PLAIN} --offset each`);
  for (const [id, delay] of Object.entries(delays)) assertEstimate(each, `offset of ${id}`, delay);
  assertEstimate(
    await run(room((distance) => distance / 1.03), `${PLAIN} --scale auto`),
    "scale",
    1.03,
  );
});

Deno.test("the offset comes off a reading before the scale applies", async () => {
  const done = await run(room((distance) => 2 * distance + 3), `${PLAIN} --offset 3 --scale 0.5`);
  assertAt(done, TAGS, XY);
});

Deno.test("a scale must be positive", async () => {
  const { err } = await run(room(), `${PLAIN} --scale 0 || test $? = 2`);
  assert.match(err, /a number above 0, or "auto"/);
});
