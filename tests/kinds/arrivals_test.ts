import assert from "node:assert/strict";
import { evaluate, localize, readPoints, readRanges } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import {
  assertNoConfidentMiss,
  box,
  gap,
  placeOf,
  pointsOf,
  rmsd,
  someOf,
  statusOf,
  tagsInRoom,
  warnings,
  withStatus,
} from "../localize/networks.ts";
import { arrivals, covered, csv, noiseOf, RING, SPEED } from "./scenes.ts";

const KNOWN = { anchors: RING, speed: SPEED };
const events = (count, seed = 1) => tagsInRoom(count, new Random(seed));
const emitted = (solution, id) => solution.emitted[solution.ids.indexOf(id)];

Deno.test("exact arrivals give the place and the time of each event, in 2D and 3D", async () => {
  for (const sides of [[20, 15], [20, 15, 10]]) {
    const random = new Random(2),
      anchors = box(7, sides, random, "r"),
      places = box(20, sides, random, "e");
    const solution = await localize(arrivals(places, anchors), { anchors, speed: SPEED });
    assert.equal(solution.report.nodes.located, 20);
    assert(rmsd(solution, places) < 1e-7);
    assert(Math.abs(emitted(solution, "e3") - 30) < 1e-9);
    assert.equal(emitted(solution, "r0"), "");
  }
});

Deno.test("wrong arrivals, early or late, are found, and the 95% ellipse holds", async () => {
  const places = events(600), noise = noiseOf(0.05), random = new Random(5);
  let wrong = 0;
  const late = () =>
    random.uniform() < 0.08 ? (wrong++ % 2 ? 1 : -1) * (1 + 5 * random.uniform()) : noise();
  const solution = await localize(arrivals(places, RING, late), KNOWN),
    share = covered(solution, places);
  assert(solution.report.nodes.located > 570);
  assert(Math.abs(solution.report.outliers / wrong - 1) < 0.1);
  assert(share > 0.9 && share < 0.99, `${share}`);
});

Deno.test("an event with two solutions, or with a direction alone, is ambiguous", async () => {
  const three = someOf(RING, 3), places = { inside: [14, 5], behind: [24, -4] };
  const twice = await localize(arrivals(places, three), {
    anchors: three,
    speed: SPEED,
    sigma: 0.01,
  });
  assert.deepEqual([statusOf(twice, "inside"), statusOf(twice, "behind")], [
    "located",
    "ambiguous",
  ]);
  const far = await localize(
    arrivals({ ...events(20), far: [2000, 900] }, RING, noiseOf(0.05)),
    KNOWN,
  );
  assert.deepEqual(withStatus(far, "ambiguous"), ["far"]);
  assert.match(warnings(far), /a direction, and no usable range/);
});

Deno.test("level receivers leave a mirror image, which --side settles", async () => {
  const anchors = Object.fromEntries(
    Object.entries(RING).map(([id, place]) => [id, [...place, 0]]),
  );
  const places = Object.fromEntries(
    Object.entries(events(15)).map(([id, place]) => [id, [...place, -6]]),
  );
  const rows = arrivals(places, anchors, noiseOf(0.01));
  assert.equal((await localize(rows, { anchors, speed: SPEED })).report.nodes.located, 0);
  const below = await localize(rows, { anchors, speed: SPEED, side: "below" });
  assert.equal(below.report.nodes.located, 15);
  assertNoConfidentMiss(below, { ...places, ...anchors });
});

Deno.test("the speed is estimated, and a wrong one is named", async () => {
  const places = events(40), rows = arrivals(places, RING, noiseOf(0.02));
  const { report } = await localize(rows, { anchors: RING, speed: "auto" });
  assert(Math.abs(report.speed - SPEED) < 4 * report.speedError && report.speedError < 0.5);
  for (const speed of [320, 1480]) {
    const solution = await localize(rows, { anchors: RING, speed });
    assert.match(warnings(solution), /a speed of about 34\d.*--speed auto/);
    assertNoConfidentMiss(solution, { ...places, ...RING });
  }
  assert.equal(warnings(await localize(rows, KNOWN)), "");
});

Deno.test("each receiver's clock is estimated, however far off, and is named unasked", async () => {
  const places = events(60), ids = Object.keys(RING);
  for (const size of [0.2, 5000]) {
    const noise = noiseOf(0.02), clock = (id) => size * Math.sin(3 * ids.indexOf(id));
    const rows = arrivals(places, RING, (id) => clock(id) + noise());
    const solution = await localize(rows, { ...KNOWN, offset: "each" });
    assert(solution.report.nodes.located === 60 && rmsd(solution, places) < 0.04, `${size}`);
    for (const { id, value, error } of solution.report.offsets) {
      assert(Math.abs(value - clock(id)) < 4 * error);
    }
    assert(Math.abs(emitted(solution, "t5") - 50) < 2e-4);
    if (size < 1) assert.match(warnings(await localize(rows, KNOWN)), /--offset each/);
  }
});

Deno.test("receivers survey themselves, with three anchors or none; two leave a mirror image", async () => {
  const places = box(80, [26, 20], new Random(4), "e"),
    rows = arrivals(places, RING, noiseOf(0.01));
  const free = await localize(rows, { speed: SPEED });
  assert(evaluate(free, pointsOf(RING), { align: true }).rmsd < 0.02);
  const held = await localize(rows, { speed: SPEED, anchors: someOf(RING, 3) });
  assert(gap(placeOf(held, "G"), RING.G) < 0.03);
  assertNoConfidentMiss(held, { ...places, ...RING });
  assert.equal(
    (await localize(rows, { speed: SPEED, anchors: someOf(RING, 2) })).report.nodes.located,
    0,
  );
});

Deno.test("each cause of an unlocated event, and a missing speed, is named", async () => {
  const rows = [
    ...arrivals(events(5), RING),
    ...arrivals({ lone: [1, 1] }, someOf(RING, 1)),
    ...arrivals({ pair: [1, 1] }, someOf(RING, 2)),
  ];
  const solution = await localize(rows, KNOWN);
  assert.deepEqual(withStatus(solution, "unlocated"), ["lone", "pair"]);
  assert.match(warnings(solution), /one receiver and no other.*lone[^]*too few receivers.*pair/);
  await assert.rejects(localize(rows, { anchors: RING }), /--speed/);
  await assert.rejects(localize(rows.slice(-2), KNOWN), /too few receivers/);
});

Deno.test("many events come out the same on any number of threads", async () => {
  const rows = arrivals(events(3000), RING, noiseOf(0.05));
  const [one, two] = [
    await localize(rows, { ...KNOWN, threads: 1 }),
    await localize(rows, { ...KNOWN, threads: 2 }),
  ];
  assert.deepEqual([one.coordinates, one.error, one.emitted], [
    two.coordinates,
    two.error,
    two.emitted,
  ]);
});

Deno.test("an altitude is held on the round Earth, 150 km out, for arrivals and for ranges", async () => {
  const text =
    "id,lat,lon,alt\nA,47,8,400\nB,47.9,8.2,700\nC,47.3,9.4,500\nD,46.4,8.9,1500\nE,47.5,7.1,300\n";
  const { points: truth, frame } = await readPoints(
    new TextEncoder().encode(`${text}plane,48.2,9.8,9000\n`),
  );
  const { points: anchors } = await readPoints(new TextEncoder().encode(`${text}plane,,,9000\n`), {
    frame,
  });
  const { plane, ...stations } = Object.fromEntries(
    truth.ids.map((id) => [id, placeOf(truth, id)]),
  );
  const ranges = Object.entries(stations).map(([to, at]) => ["plane", to, gap(plane, at)]);
  const { ranges: heard } = await readRanges(csv(arrivals({ plane }, stations)));
  for (
    const solution of [
      await localize(ranges, { anchors }),
      await localize(heard, { anchors, speed: SPEED }),
    ]
  ) {
    assert(gap(placeOf(solution, "plane"), plane) < 0.05);
    assert(Math.abs(placeOf(frame.toGeographic(solution), "plane")[2] - 9000) < 0.005);
  }
});

Deno.test("events at one spot cannot tell the clocks, and are never located wrongly", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const places = Object.fromEntries(Object.keys(events(40)).map((id) => [id, [6, 9]]));
    const solution = await localize(arrivals(places, RING, noiseOf(0.05, seed)), {
      ...KNOWN,
      offset: "each",
    });
    assertNoConfidentMiss(solution, { ...places, ...RING });
  }
});
