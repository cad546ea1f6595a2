/** Weak networks may end ambiguous, but hardly ever confidently wrong or in a poor valley. */

import assert from "node:assert/strict";
import { align } from "../../src/linalg/procrustes.ts";
import { Random } from "../../src/network/random.ts";
import { chain } from "./chain.ts";
import {
  box,
  firstOf,
  gap,
  measure,
  placeOf,
  pointsOf,
  scatter,
  solve,
  toAnchors,
  withStatus,
} from "./networks.ts";

/** Networks of each family. Where the variable asks for a number, the counts are printed. */
const ASKED = Number(Deno.env.get("CENSUS_SIZE")), EACH = ASKED || 10;

const FAMILIES = {
  "one tag"(random) {
    const anchors = box(4, [20, 8], random, "A"), tags = box(1, [20, 15], random);
    const rows = toAnchors(tags, anchors, 0.1, random);
    return { truth: { ...anchors, ...tags }, rows, anchors: pointsOf(anchors) };
  },
  "level anchors"(random) {
    const anchors = box(6, [20, 15, 0.4], random, "A"), tags = box(8, [20, 15, 2], random);
    for (const id in anchors) anchors[id][2] += 3;
    const rows = toAnchors(tags, anchors, 0.05, random);
    return { truth: { ...anchors, ...tags }, rows, anchors: pointsOf(anchors) };
  },
  "blocked hall"(random, seed) {
    const truth = box(16, [30, 20], random),
      rows = measure(truth, { range: 22, sigma: 0.05, seed });
    for (const row of rows) if (random.uniform() < 0.08) row[2] += 0.5 + 2.5 * random.uniform();
    return { truth, rows, blocked: true };
  },
  "sparse"(_, seed) {
    const truth = scatter(50, 2, seed), rows = measure(truth, { range: 0.26, sigma: 0.003, seed });
    return { truth, rows, anchors: firstOf(truth, 5) };
  },
  "thin strip"(random, seed) {
    const truth = box(40, [1, 3], random);
    Object.values(truth).forEach((point, k) => point[0] += 0.6 * k);
    return { truth, rows: measure(truth, { range: 3.4, sigma: 0.03, seed }) };
  },
  "folded chain"(_, seed) {
    const truth = chain(30, seed);
    return { truth, rows: measure(truth, { range: 2.3, sigma: 0.01, seed }) };
  },
};

function misfits(rows, place) {
  const misses = rows.map(([p, q, distance]) => Math.abs(gap(place(p), place(q)) - distance));
  assert.ok(misses.length > 0 && misses.every(Number.isFinite));
  return misses;
}

function isMisleading(solution, { truth, anchors }) {
  const located = withStatus(solution, "located");
  const found = anchors || located.length === 0
    ? solution
    : align(solution, pointsOf(truth, located), false);
  return located.filter((id) => {
    const miss = gap(placeOf(found, id), truth[id]),
      error = solution.error[solution.ids.indexOf(id)];
    assert.ok(Number.isFinite(miss + error), `${id} is off by ${miss}, with an error of ${error}`);
    return miss > 5 * error;
  }).length > 0;
}

/** The best valley fits better than the truth does; the margin is for a fit under another noise law. */
function isLost(solution, { truth, rows }) {
  const unlocated = withStatus(solution, "unlocated");
  const placed = rows.filter(([p, q]) => !unlocated.includes(p) && !unlocated.includes(q));
  const squares = (place) => misfits(placed, place).reduce((sum, miss) => sum + miss ** 2, 0);
  return squares((id) => placeOf(solution, id)) > 1.5 * squares((id) => truth[id]);
}

Deno.test("few weak networks mislead or end in a poor valley, and most nodes are located", async () => {
  const misleading: string[] = [], lost: string[] = [];
  let located = 0, sought = 0;
  for (const [family, make] of Object.entries(FAMILIES)) {
    for (let seed = 1; seed <= EACH; seed++) {
      const network = make(new Random(seed), seed), { truth, rows, anchors, blocked } = network;
      const solution = await solve(rows, { anchors, dim: truth.n0.length });
      if (isMisleading(solution, network)) misleading.push(`${family} ${seed}`);
      if (!blocked && isLost(solution, network)) lost.push(`${family} ${seed}`);
      located += withStatus(solution, "located").length;
      sought += solution.status.filter((status) => status !== "anchor").length;
    }
  }
  if (ASKED) console.log({ misleading, lost, located, sought });
  assert.ok(misleading.length <= EACH / 5, `misleading: ${misleading.join(", ")}`);
  assert.ok(located >= 0.85 * sought, `${located} of ${sought} located`);
  assert.ok(lost.length <= EACH / 5, `lost: ${lost.join(", ")}`);
});

Deno.test("an exact 3D chain is solved whatever the order of its rows and its ids", async () => {
  const rows = measure(chain(60, 1), { range: 2.1 });
  for (const seed of [1, 2, 3]) {
    const random = new Random(seed), names = random.permutation(60);
    const renamed = (id) => `atom${names[id.slice(1)]}`;
    const shuffled = Array.from(random.permutation(rows.length), (k) => rows[k])
      .map(([p, q, distance]) => [renamed(p), renamed(q), distance]);
    const solution = await solve(shuffled, { dim: 3 });
    const worst = Math.max(...misfits(shuffled, (id) => placeOf(solution, id)));
    assert.ok(worst < 1e-6, `order ${seed} misses by ${worst}`);
  }
});

Deno.test("a noisy chain on which the first two routes differ is built up from another side", async () => {
  const truth = chain(90, 22), rows = measure(truth, { range: 2.1, sigma: 0.012, seed: 22 });
  assert.ok(!isLost(await solve(rows, { dim: 3 }), { truth, rows }));
});
