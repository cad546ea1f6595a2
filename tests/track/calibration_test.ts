// What a walk tells beside its own path: the stations, the offsets and the scale.
import assert from "node:assert/strict";
import {
  assertHonest,
  atHeight,
  ceiling,
  drifting,
  pointsOf,
  ROOM,
  simulate,
  smoothed,
  stroll,
} from "./walks.ts";

const SIX = { ...ROOM, E: [6, -1], F: [5, 10] };
const FREE = { anchors: undefined, frame: ["A", "B", "C"] };
const DELAYS = { A: 0.3, B: -0.2, C: 0.5, D: 0 };
const delayed = ({ range, id }) => range + DELAYS[id];
const isAmbiguous = ({ status }) => status === "ambiguous";

function assertSurveyed({ fixes, stations }, rms) {
  assertHonest(fixes, { rms });
  assert.ok(stations.every(({ status, miss }) => status === "located" && miss < 2 * rms));
}

Deno.test("without anchors, a walk locates the stations in the frame asked for", async () => {
  assertSurveyed(await smoothed(simulate({ staggered: true }), FREE), 0.026);
});

Deno.test("a long rest before the walk does not hide it", async () => {
  const T = (t) => stroll(Math.max(0, t - 200));
  assertSurveyed(await smoothed(simulate({ tags: { T }, rounds: 2200 }), FREE), 0.03);
});

Deno.test("without anchors in 3D", async () => {
  const stations = {
    A: [0, 0, 0],
    B: [12, 0, 0],
    C: [12, 9, 0],
    D: [0, 9, 4],
    E: [6, -1, 3],
    F: [5, 10, 0.5],
    G: [13, 4, 4],
  };
  const T = (t) => [...stroll(t), 2 + 1.5 * Math.sin(0.7 * t)];
  const options = { anchors: undefined, dim: 3, frame: ["A", "B", "C", "D"] };
  assertSurveyed(await smoothed(simulate({ stations, tags: { T }, rounds: 600 }), options), 0.05);
});

Deno.test("the heights of the stations and the tag are enough", async () => {
  const stations = ceiling(0.3), anchors = pointsOf(stations);
  anchors.coordinates = anchors.coordinates.map((value, at) => at % 3 < 2 ? NaN : value);
  const walk = simulate({ stations, tags: { T: atHeight(1) } });
  assertSurveyed(await smoothed(walk, { ...FREE, anchors, height: 1 }), 0.026);
});

Deno.test("a walk along one line, or none, locates no station and no fix", async () => {
  for (const T of [(t) => [6 + 4 * Math.sin(t / 3), 4], () => [6, 4]]) {
    const { fixes, stations, warnings } = await smoothed(
      simulate({ stations: SIX, tags: { T } }),
      FREE,
    );
    assert.ok([...fixes, ...stations].every(isAmbiguous));
    assert.match(warnings, /not along one line/);
  }
});

Deno.test("uncertain anchors widen the errors", async () => {
  const anchors = pointsOf({ A: [0.2, -0.1], B: [12.1, 0.2], C: [11.8, 9.1], D: [0, 8.8] });
  anchors.sigma = new Float64Array(4).fill(0.2);
  assertHonest((await smoothed(simulate(), { anchors })).fixes, { rms: 0.12 });
});

Deno.test("offsets and the scale are estimated", async () => {
  const estimated = async (read, options) => {
    const { fixes, found } = await smoothed(simulate({ read }), options);
    assertHonest(fixes, { rms: 0.026 });
    return found.report;
  };
  const { offset } = await estimated(({ range }) => range + 0.4, { offset: "auto" });
  assert.ok(Math.abs(offset - 0.4) < 0.01);
  const { scale } = await estimated(({ range }) => 1000 * range, { scale: "auto" });
  assert.ok(Math.abs(1000 * scale - 1) < 0.002);
  const { offsets } = await estimated(delayed, { offset: "each" });
  assert.deepEqual(
    offsets.map(({ id, value }) => Math.abs(value - DELAYS[id]) < 0.03),
    Array(4).fill(true),
  );
});

Deno.test("offsets that nobody asked about are corrected, or beside a lasting error are named", async () => {
  assertHonest((await smoothed(simulate({ read: delayed }))).fixes, { rms: 0.05 });
  const lasting = drifting(0.04, 1, 1), read = (reading) => delayed(reading) + lasting(reading);
  const { fixes, warnings } = await smoothed(simulate({ read }));
  assert.match(warnings, /--offset each/);
  assertHonest(fixes, { rms: 0.35 });
});

Deno.test("a tag at rest tells one offset, but not one for each anchor", async () => {
  const tags = { T: () => [3, 4] };
  for (const seed of [10, 11]) {
    const each = await smoothed(simulate({ tags, read: delayed, seed }), { offset: "each" });
    assert.ok(each.fixes.every(isAmbiguous));
    assert.match(each.warnings, /walk farther/);
  }
  const common = await smoothed(simulate({ tags, read: ({ range }) => range + 0.4 }), {
    offset: "auto",
  });
  assertHonest(common.fixes, { rms: 0.012 });
});
