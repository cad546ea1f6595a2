import assert from "node:assert/strict";
import { generate, localize, track } from "../../mod.ts";
import { frameAround } from "../../src/io/geo.ts";
import { formatPositions } from "../../src/io/write/mod.ts";
import { Random } from "../../src/network/random.ts";
import { hasOtherPlace, noAlternatives, offerPlace } from "../../src/search/alternatives.ts";
import { textOf } from "../formats/support.ts";
import { gap, placeOf, pointsOf, tagsInRoom, toAnchors } from "../localize/networks.ts";
import { survey } from "./dense.ts";

const otherOf = (solution, id) => placeOf({ ...solution, coordinates: solution.alternative }, id);
const nodesOf = async (solution, style, format = "json") =>
  JSON.parse(textOf(await formatPositions(solution, format, style)));

/** The survey, with a point that has too few ranges by one. */
function withLoosePoint(dim, fixed) {
  const { rows, places, anchors } = survey(dim, fixed), at = [11, 27, 4].slice(0, dim);
  const own = ["p6", "p7", "p8"].slice(0, dim).map((to) => ({
    from: "loose",
    to,
    distance: gap(at, places[to]),
    sigma: 0.01,
  }));
  return { rows: [...rows, ...own], own, anchors, places };
}

Deno.test("a loose point's other place meets its ranges too, in every frame", async () => {
  const datum = ({ p0, p1 }) => ({ anchors: { p0, p1: [null, p1[1]] } });
  const cases = [
    [2, 4],
    [3, 4],
    [2, 0],
    [3, 0],
    [2, 0, () => ({ frame: ["p2", "p0", "p5"] })],
    [2, 0, datum],
    [2, 0, (places) => ({ ...datum(places), side: "below" })],
    [2, 4, () => ({ offset: "auto" })],
  ];
  for (const [dim, fixed, more] of cases) {
    const { rows, own, anchors, places } = withLoosePoint(dim, fixed);
    const solution = await localize(rows, { dim, anchors, ...more?.(places) }),
      other = otherOf(solution, "loose");
    assert.deepEqual(solution.reason, solution.ids.map((id) => id === "loose" ? "loose" : null));
    assert.equal(solution.alternative.filter(Number.isFinite).length, dim);
    assert.ok(gap(other, placeOf(solution, "loose")) > 1);
    for (const { to, distance } of own) {
      assert.ok(Math.abs(gap(other, placeOf(solution, to)) - distance) < 0.05);
    }
  }
});

Deno.test("a point that can swing has a reason, and no one other place", async () => {
  const { rows, anchors } = survey(2, 4, 1, 1e-9);
  const tail = [["p5", "tail"], ["tail", "end"], ["end", "p6"]]
    .map(([from, to]) => ({ from, to, distance: 15, sigma: 1e-9 }));
  const { nodes } = await nodesOf(await localize([...rows, ...tail], { anchors }));
  assert.deepEqual(
    nodes.filter((node) => "reason" in node).map(({ id, alternative }) => [id, alternative]),
    [["tail", undefined], ["end", undefined]],
  );
});

Deno.test("tags and fixes beside a line of anchors have their mirror images", async () => {
  const random = new Random(1), line = { A: [0, 0], B: [10, 0], C: [20, 0] };
  const still = toAnchors(tagsInRoom(400, random), line, 0.01, random);
  const walk = Array.from(
    { length: 60 },
    (_, time) =>
      toAnchors({ T: [3 + 0.2 * time, 6 + Math.sin(time / 9)] }, line, 0.02, random)
        .map(([from, to, distance]) => ({ time, from, to, distance })),
  ).flat();
  for (
    const solution of [
      await localize(still, { anchors: line }),
      await track(walk, { anchors: line }),
    ]
  ) {
    const doubted = (await nodesOf(solution)).nodes.filter(({ status }) => status === "ambiguous");
    assert.ok(doubted.length >= 60);
    for (const { x, y, reason, alternative } of doubted) {
      assert.match(reason, /^(alternative|loose)$/);
      assert.ok(gap([alternative.x, alternative.y], [x, -y]) < 0.3);
    }
  }
});

Deno.test("in a sparse network, each other place that is given fits its ranges to located nodes", async () => {
  const { ranges, anchors } = generate({
    sensors: 400,
    range: 0.085,
    sigma: 0.001,
    noise: "absolute",
  });
  const solution = await localize(ranges, { anchors }), { from, to, distance } = solution.residuals;
  const { ids, status, alternative } = solution, misses = [];
  from.forEach((_, e) => {
    for (const [node, other] of [[from[e], to[e]], [to[e], from[e]]]) {
      if (Number.isNaN(alternative[2 * node]) || status[other] === "ambiguous") continue;
      misses.push(
        Math.abs(gap(otherOf(solution, ids[node]), placeOf(solution, ids[other])) - distance[e]),
      );
    }
  });
  assert.ok(
    misses.length > 10 && Math.max(...misses) < 0.01,
    `${misses.length}, ${Math.max(...misses)}`,
  );
});

Deno.test("a place is no longer the other one once the node has moved there", () => {
  const kept = noAlternatives(1), place = Float64Array.of(0, 4, 0);
  offerPlace(kept, 0, 8, place);
  assert.deepEqual([-4.2, 4].map((y) => hasOtherPlace(kept, Float64Array.of(0, y, 0), 0)), [
    true,
    false,
  ]);
  offerPlace(kept, 0, 8.1);
  assert.equal(hasOtherPlace(kept, Float64Array.of(0, -4, 0), 0), false);
});

Deno.test("the other place is in the axes of the output", async () => {
  const { rows, anchors } = withLoosePoint(3, 4), solution = await localize(rows, { anchors });
  const [x, y, z] = otherOf(solution, "loose");
  assert.deepEqual((await nodesOf(solution, { depth: true })).nodes.at(-1).alternative, {
    x,
    y,
    depth: -z,
  });
  const frame = await frameAround(pointsOf({ middle: [46, 11, 0] }));
  const [lat, lon, alt] = frame.toGeographic(pointsOf({ other: [x, y, z] })).coordinates;
  const { features } = await nodesOf(solution, { frame }, "geojson");
  assert.deepEqual(features.at(-1).properties.alternative, { lat, lon, alt });
});
