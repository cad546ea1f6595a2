// The nodes of one network share its noise estimate and its biases, so only networks count as trials.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import {
  pointsOf,
  solve,
  someOf,
  squaredMiss,
  statusOf,
  tagsInRoom,
  toAnchors,
  WALLS,
} from "./networks.ts";

/** Even if a network's nodes were all in or all out, 92% and 98% would be two deviations from 95%. */
const NETWORKS = 220;
/** Uncertain anchors take longer to fit, and give twice as many ellipses a network. */
const SLOW_NETWORKS = 120;
const SIGMA = 0.05;
/** The 95% point of χ² in two dimensions, and of a Gaussian. */
const ELLIPSE = 5.9915, INTERVAL = 1.96;

function assertCoverage(hits, what) {
  const share = hits.filter(Boolean).length / hits.length;
  if (Deno.env.has("CENSUS_SIZE")) console.log(what, share);
  assert.ok(share >= 0.92 && share <= 0.98, `${what}: ${share} of ${hits.length}`);
}

/** `draw` gives a network's tags, rows and options, and perhaps its estimates' misses in errors. */
async function assertEllipsesHold(draw, networks = NETWORKS) {
  const hits = [], estimates = [];
  let all = 0;
  for (let seed = 1; seed <= networks; seed++) {
    const { places, rows, options, misses } = draw(new Random(seed));
    const solution = await solve(rows, options);
    for (const [id, place] of Object.entries(places)) {
      all++;
      if (statusOf(solution, id) === "ambiguous") continue;
      hits.push(squaredMiss(solution, id, place) < ELLIPSE);
    }
    estimates.push(...misses?.(solution.report) ?? []);
  }
  assert.ok(hits.length > 0.95 * all, `only ${hits.length} of ${all} are located`);
  assertCoverage(hits, "ellipses");
  if (estimates.length === 0) return;
  assertCoverage(estimates.map((miss) => Math.abs(miss) < INTERVAL), "estimates");
}

Deno.test("95% ellipses hold the truth with a common offset", () =>
  assertEllipsesHold((random) => {
    const places = tagsInRoom(5, random), anchors = someOf(WALLS, 5), offset = random.uniform();
    return {
      places,
      rows: toAnchors(places, anchors, SIGMA, random, (length) => length + offset),
      options: { anchors: pointsOf(anchors), offset: "auto" },
      misses: (report) => [(report.offset - offset) / report.offsetError],
    };
  }));

Deno.test("95% ellipses hold the truth with an offset for each anchor", () =>
  assertEllipsesHold((random) => {
    const places = tagsInRoom(8, random), anchors = someOf(WALLS, 5);
    const delays = Object.fromEntries(Object.keys(anchors).map((id) => [id, random.uniform()]));
    return {
      places,
      rows: toAnchors(places, anchors, SIGMA, random, (length, id) => length + delays[id]),
      options: { anchors: pointsOf(anchors), offset: "each" },
      misses: ({ offsets }) => offsets.map(({ id, value, error }) => (value - delays[id]) / error),
    };
  }));

Deno.test("95% ellipses hold the truth with an unknown scale", () =>
  assertEllipsesHold((random) => {
    const places = tagsInRoom(5, random), anchors = someOf(WALLS, 5);
    const scale = 0.95 + 0.1 * random.uniform();
    return {
      places,
      rows: toAnchors(places, anchors, SIGMA, random, (length) => length / scale),
      options: { anchors: pointsOf(anchors), scale: "auto" },
      misses: (report) => [(report.scale - scale) / report.scaleError],
    };
  }));

Deno.test("95% ellipses hold the truth with uncertain anchors", () =>
  assertEllipsesHold((random) => {
    const tags = tagsInRoom(5, random), anchors = someOf(WALLS, 5), taped = pointsOf(anchors);
    taped.sigma = Float64Array.of(0.1, 0.1, 0.2, 0.05, 0.1);
    taped.coordinates = taped.coordinates.map((x, k) => x + taped.sigma[k >> 1] * random.normal());
    return {
      places: { ...tags, ...anchors },
      rows: toAnchors(tags, anchors, SIGMA, random),
      options: { anchors: taped },
    };
  }, SLOW_NETWORKS));

Deno.test("95% ellipses hold the truth for one tag and four anchors", () =>
  assertEllipsesHold((random) => {
    const places = tagsInRoom(1, random), anchors = someOf(WALLS, 4);
    return {
      places,
      rows: toAnchors(places, anchors, SIGMA, random),
      options: { anchors: pointsOf(anchors) },
    };
  }, 3 * NETWORKS));
