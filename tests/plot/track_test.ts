import assert from "node:assert/strict";
import { showMoment } from "../../src/plot/draw/moment.js";
import { plot } from "../../src/plot/mod.ts";
import { resultScene } from "../../src/plot/result_scene.ts";
import { near, panelsOf, readAxis, shapesOf, textOf } from "./reading.ts";
import { AWKWARD_TEXT, madeUp } from "./solutions.ts";
import { eventful, madeUpTrack, onRing } from "./tracks.ts";

const figureOf = (options) => plot(madeUpTrack(options), "svg");

/** How many points each stroke of the first tag that has any passes through. */
const strokesOf = (svg, style) => shapesOf(panelsOf(svg)[0], style).map(({ length }) => length / 2);

Deno.test("a path passes through its fixes in every view", async () => {
  const panels = panelsOf(await figureOf({ dim: 3, rounds: 8 }));
  assert.equal(panels.length, 3);
  panels.forEach((panel, view) => {
    const [a, b] = [[0, 1], [0, 2], [1, 2]][view];
    const [across, upward] = [readAxis(panel, "across"), readAxis(panel, "upward")];
    const drawn = shapesOf(panel, "path").flat();
    for (let round = 0; round < 8; round++) {
      const place = onRing(0, round / 8);
      const [x, y] = [across.place(place[a]), upward.place(place[b])];
      const misses = drawn.map((_, k) => k % 2 ? 1 : Math.hypot(drawn[k] - x, drawn[k + 1] - y));
      near(Math.min(...misses), 0, 0.1);
    }
  });
});

Deno.test("tags have a colour and one label each, and no ranges", async () => {
  const svg = await figureOf();
  const colours = (text) =>
    [...text.matchAll(/"path" fill="none" stroke="(.*?)"/g)].map((m) => m[1]);
  const [panel, legend] = svg.split('class="legend"');
  assert.equal(new Set(colours(panel)).size, 2);
  assert.deepEqual(colours(legend), colours(panel));
  assert.match(textOf(legend), /^cart drone anchor \(4\)/);
  assert.equal(panel.match(/class="id"/g).length, 6);
  assert.doesNotMatch(svg, /class="(range|outlier|located|ambiguous-band)"/);
  const crowd = await figureOf({ tags: [..."abcdefghi"] });
  assert.match(textOf(crowd), /The 9 tags share 8 colours/);
});

// Each stroke after a break begins with a dot, so it has one point more than it has fixes.
Deno.test("a path breaks at a silence or an unlocated fix, not between bursts", async () => {
  assert.deepEqual(strokesOf(await figureOf({ statusOf: eventful }), "path"), [26, 51]);
  const lost = await figureOf({ statusOf: (_, share) => share === 0.5 ? "unlocated" : "located" });
  assert.deepEqual(strokesOf(lost, "path"), [51, 50]);
  assert.match(textOf(lost), /2 unlocated positions \(cart, drone\)/);
  const timeOf = (round) => Math.floor(round / 4) + round % 4 / 1000;
  assert.deepEqual(strokesOf(await figureOf({ timeOf }), "path"), [101]);
});

Deno.test("the steps to and from an ambiguous fix are marked", async () => {
  const svg = await figureOf({ statusOf: eventful });
  assert.deepEqual(strokesOf(svg, "ambiguous-path"), [27]);
  assert.deepEqual(strokesOf(svg, "ambiguous-band"), [27]);
  assert.match(textOf(svg), /ambiguous stretch/);
});

Deno.test("thinning 200,000 fixes keeps a single stray one, and says what it loses", async () => {
  const placeOf = (tag, share) => share === 0.500005 ? [20, 29, 0] : onRing(tag, 500 * share);
  const svg = await figureOf({ tags: ["cart"], rounds: 200_000, noise: 0.1, placeOf });
  assert.ok(svg.length < 1_200_000, `${svg.length} bytes`);
  assert.match(textOf(svg), /Paths are thinned: detail under 0\.\d+ is left out/);
  const [panel] = panelsOf(svg);
  const top = shapesOf(panel, "path").flat().reduce((y, v, k) => k % 2 ? Math.min(y, v) : y, 1e3);
  near(top, readAxis(panel, "upward").place(29), 4);
});

Deno.test("a tag stands at its latest fix, until it has been silent too long", () => {
  const track = madeUpTrack({ statusOf: eventful });
  const scene = resultScene(track, {});
  const stampsAt = (time) => {
    showMoment(scene, scene.paths, time);
    return Array.from(scene.paths.shown.slice(4), (fix) => track.stamps[fix]);
  };
  assert.deepEqual(stampsAt(-1), [undefined, undefined]);
  assert.deepEqual(stampsAt(2.75), ["2.40", "2.70"]);
  assert.deepEqual(stampsAt(3), [undefined, "3.00"]);
  assert.deepEqual([...scene.error.slice(4)], [NaN, 0.1]);
  assert.deepEqual([...scene.coordinates.slice(10)], onRing(1, 0.3).slice(0, 2));
});

Deno.test("odd tracks still give a figure, with ids as text", async () => {
  const odd = [{ tags: [] }, { rounds: 1 }, { statusOf: () => "unlocated" }];
  for (const options of [...odd, { tags: AWKWARD_TEXT.slice(0, 8) }]) {
    const svg = await figureOf(options);
    assert.equal(shapesOf(panelsOf(svg)[0], "anchor").length, 4);
    assert.doesNotMatch(svg, /NaN|undefined|<(b|img|script)\b/);
  }
});

Deno.test("a truth, which has no times, is refused for a track", async () => {
  await assert.rejects(plot(madeUpTrack(), "svg", { truth: madeUp().truth }), /leave it out/);
});
