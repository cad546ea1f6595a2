// What a later feature adds to the model from outside: a bias, and a joint prior.
import assert from "node:assert/strict";
import { covariancesOf } from "../../src/fit/covariance.ts";
import { Fit } from "../../src/fit/fit.ts";
import { marginalize } from "../../src/fit/marginalize.ts";
import { localize } from "../../src/localize.ts";
import { blurred, combined, restricted } from "../../src/model/gaussian_prior.ts";
import { tunedModel } from "../../src/model/model.ts";
import { noiseOf } from "../../src/model/noise.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { Random } from "../../src/network/random.ts";
import { problemOf } from "../../src/prepare/prepare.ts";
import { Run } from "../../src/run.ts";
import { layOut } from "../../src/track/layout.ts";
import { smooth } from "../../src/track/smooth.ts";
import { assertClose, denseInverse, randomArray, times } from "../linalg/matrices.ts";
import {
  gap,
  placeOf,
  pointsOf,
  rangesOf,
  tagsInRoom,
  toAnchors,
  WALLS,
} from "../localize/networks.ts";
import { assertHonest, drifting, followed, logOf, simulate, smoothed } from "../track/walks.ts";

const SIGMA = 0.05, TILT = 0.4, LOADS = { A: 1, B: -0.5, E: 2 };

/** A toy: one unknown, of which some anchors' ranges carry a share each. */
function tilt({ from, to }, names) {
  const weight = Float64Array.from(
    to,
    (node, e) => LOADS[names.node(node)] ?? LOADS[names.node(from[e])] ?? 0,
  );
  return {
    block: { name: "tilt", size: 1, role: "fit" },
    width: 1,
    index: new Int32Array(to.length),
    weight,
    describe: ({ tell, perBias }) => ({
      tilt: tell("tilt", 0, "tilt", (value) => [value * perBias, perBias]),
    }),
  };
}

const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const normalOf = (rows) =>
  rows[0].flatMap((_, i) =>
    rows[0].map((_, j) => rows.reduce((sum, row) => sum + row[i] * row[j], 0))
  );
const direction = (p, q) => p.map((value, axis) => (value - q[axis]) / gap(p, q));

/**
 * The covariance of [x, y] of each place, and then of the tilt, if each has one range to every
 * anchor.
 */
function denseCovariance(places) {
  const n = 2 * places.length + 1;
  const rows = places.flatMap((place, k) =>
    Object.entries(WALLS).map(([id, at]) => {
      const row = Array(n).fill(0).with(n - 1, LOADS[id] ?? 0);
      row.splice(2 * k, 2, ...direction(place, at));
      return row.map((slope) => slope / SIGMA);
    })
  );
  const inverse = denseInverse(normalOf(rows), n);
  return (i, j = i) => inverse.at(i < 0 ? -1 : i + n * j);
}

for (const count of [8, 120]) {
  Deno.test(`localize fits a toy bias among ${count} tags, with the covariance of a dense solve`, async () => {
    const random = new Random(1), tags = tagsInRoom(count, random);
    const rows = toAnchors(
      tags,
      WALLS,
      SIGMA,
      random,
      (length, id) => length + TILT * (LOADS[id] ?? 0),
    );
    const options = { anchors: pointsOf(WALLS), sigma: SIGMA, noise: "absolute", loss: "squared" };
    const solution = await localize(rangesOf(rows), { ...options, biases: [tilt] });
    const ids = Object.keys(tags), dense = denseCovariance(ids.map((id) => placeOf(solution, id)));
    const { value, error } = solution.report.tilt;
    assertClose(error / Math.sqrt(dense(-1)), 1, 1e-5);
    assertClose(value, TILT, 3 * error);
    ids.forEach((id, k) => {
      const at = 4 * solution.ids.indexOf(id),
        expected = [[0, 0], [1, 0], [0, 1], [1, 1]].map(([i, j]) => dense(2 * k + i, 2 * k + j));
      assertClose(solution.covariance.slice(at, at + 4), expected, 1e-5 * expected[0], id);
    });
  });
}

const tilted = (seed) =>
  simulate({
    stations: WALLS,
    rounds: 150,
    seed,
    read: ({ range, id }) => range + TILT * (LOADS[id] ?? 0),
  });
const estimators = {
  track: async (walk, options) => {
    const { fixes, found } = await smoothed(walk, options);
    return { fixes, told: found.report.tilt };
  },
  "track --follow": async (walk, options) => {
    const { fixes, follower } = await followed(walk, options);
    return { fixes: fixes.slice(20), told: follower.estimates()[0][1].tilt };
  },
};

for (const [command, run] of Object.entries(estimators)) {
  Deno.test(`${command} fits a toy bias, with an error that a dense solve and the scatter bear out`, async () => {
    const misses = [],
      options = { biases: [tilt], sigma: SIGMA, noise: "absolute", offset: 0, scale: 1 };
    for (let seed = 1; seed <= 8; seed++) {
      const walk = tilted(seed), { fixes, told } = await run(walk, options);
      assertHonest(fixes, { rms: 0.05 });
      // The motion prior ties the rounds together, so it lies between free places and known ones.
      const places = Array.from({ length: 150 }, (_, k) => walk.at("T", k / 10));
      const free = Math.sqrt(
        1 / places.reduce((sum, place) => sum + 1 / denseCovariance([place])(-1), 0),
      );
      const known = SIGMA / Math.sqrt(150 * dot(Object.values(LOADS), Object.values(LOADS)));
      assert.ok(
        told.error > Math.max(known, 0.9 * free) && told.error < 1.02 * free,
        `${told.error / free}`,
      );
      misses.push((told.value - TILT) / told.error);
    }
    const rms = Math.sqrt(dot(misses, misses) / misses.length);
    assert.ok(rms > 0.4 && rms < 1.7, `${misses}`);
  });
}

/** Three tags that range to the walls and to each other, fitted to convergence. */
function threeTags(priors, without) {
  const random = new Random(5), tags = tagsInRoom(3, random), [a, b, c] = Object.keys(tags);
  const between = [[a, c], [b, c]].map((
    [p, q],
  ) => [p, q, gap(tags[p], tags[q]) + SIGMA * random.normal()]);
  const rows = [...toAnchors(tags, WALLS, SIGMA, random), ...between].filter((row) =>
    !row.includes(without)
  );
  const { ids, network } = buildNetwork(rangesOf(rows), 2, pointsOf(WALLS));
  const start = Float64Array.from(ids.flatMap((id) => [...tags[id] ?? WALLS[id], 0]));
  const model = { network, names: { node: (k) => ids[k], edge: String }, priors: priors?.(tags) };
  const fit = new Fit(model, noiseOf("absolute", "squared", SIGMA), start);
  fit.descend({ iterations: 50, tolerance: 1e-16 });
  const { blocks } = covariancesOf(fit, Int32Array.from(ids.keys()), { errors: "exact" });
  const placeOf = (id) => [...fit.points.subarray(3 * ids.indexOf(id), 3 * ids.indexOf(id) + 2)];
  const blockOf = (id) => [0, 1, 3].map((k) => blocks[6 * ids.indexOf(id) + k]);
  return { fit, ids, rows, tags, placeOf, blockOf };
}

/** A dense triangle, with residuals that are not 0. */
function randomPrior(keys, values, random) {
  const rows = keys.map((_, k) =>
    Float64Array.from([
      ...keys.map((_, j) => j < k ? 0 : 20 * random.normal() + 40 * (j === k)),
      random.normal(),
    ])
  );
  return { keys, values: Float64Array.from(values), considered: [], rows };
}

Deno.test("a joint prior on two nodes gives the places and the covariances of a dense solve", () => {
  let prior;
  const { rows, tags, placeOf, blockOf } = threeTags((tags) => {
    const two = Object.keys(tags).slice(0, 2), keys = two.flatMap((id) => [`x/${id}`, `y/${id}`]);
    return [
      prior = randomPrior(keys, two.flatMap((id) => tags[id]).map((x) => x + 0.1), new Random(2)),
    ];
  });
  const ids = Object.keys(tags);
  let x = ids.flatMap((id) => tags[id]), inverse;
  for (let step = 0; step < 30; step++) {
    const at = (id) => WALLS[id] ?? x.slice(2 * ids.indexOf(id), 2 * ids.indexOf(id) + 2);
    const equations = rows.map(([p, q, range]) => {
      const slopes = ids.flatMap((id) =>
        direction(at(p), at(q)).map((u) => u * ((id === p) - (id === q)) / SIGMA)
      );
      return [slopes, (range - gap(at(p), at(q))) / SIGMA];
    });
    for (const row of prior.rows) {
      const slopes = [...row.slice(0, 4), 0, 0];
      equations.push([
        slopes,
        row[4] - dot(slopes.slice(0, 4), x.map((value, k) => value - prior.values[k])),
      ]);
    }
    inverse = denseInverse(normalOf(equations.map(([slopes]) => slopes)), 6);
    const gradient = x.map((_, k) =>
      equations.reduce((sum, [slopes, miss]) => sum + slopes[k] * miss, 0)
    );
    x = x.map((value, k) => value + times(inverse, gradient)[k]);
  }
  assertClose(ids.flatMap(placeOf), x, 1e-7);
  assert.ok(gap(placeOf(ids[0]), threeTags().placeOf(ids[0])) > 0.02, "the prior has no effect");
  ids.forEach((id, k) =>
    assertClose(blockOf(id), [0, 1, 7].map((at) => inverse[14 * k + at]), 1e-9, id)
  );
});

Deno.test("a node that is marginalized leaves the others their places and covariances", () => {
  const whole = threeTags(), [a, b, c] = Object.keys(whole.tags), { variables } = whole.fit.terms;
  const prior = marginalize(whole.fit, { unknown: (at) => whole.ids[variables.nodeAt(at)] === c });
  assert.deepEqual(prior.keys.toSorted(), [`x/${a}`, `x/${b}`, `y/${a}`, `y/${b}`]);
  const rest = threeTags(() => [prior], c);
  for (const id of [a, b]) {
    assertClose(rest.placeOf(id), whole.placeOf(id), 1e-7);
    assertClose(rest.blockOf(id), whole.blockOf(id), 1e-9);
  }
});

/** Its mean and covariance. */
function moments({ keys, values, rows }) {
  const n = keys.length, slopes = rows.map((row) => [...row.slice(0, n)]);
  const covariance = denseInverse(normalOf(slopes), n);
  const gradient = keys.map((_, j) => rows.reduce((sum, row) => sum + row[j] * row.at(-1), 0));
  return {
    mean: [...times(covariance, gradient)].map((shift, j) => values[j] + shift),
    covariance: [...covariance],
  };
}

Deno.test("priors are restricted, blurred and combined as their means and covariances are", () => {
  for (const n of [3, 40]) {
    const random = new Random(n), keys = Array.from({ length: n }, (_, k) => `a/${k}`);
    const tame = (prior) => (prior.rows.forEach((row, k) => row[k] = 200), prior);
    const [p, q] = [0, 1].map(() => tame(randomPrior(keys, randomArray(n, random), random)));
    const [first, second] = [p, q].map(moments);

    const odd = moments(restricted(p, (_, k) => k % 2 === 1)), isOdd = (_, k) => k % 2 === 1;
    assertClose(odd.mean, first.mean.filter(isOdd), 1e-10);
    assertClose(
      odd.covariance,
      first.covariance.filter((_, at) => at % n % 2 && Math.floor(at / n) % 2),
      1e-13,
    );

    const wider = moments(blurred(p, (key) => key !== "a/0", 0.01));
    assertClose(wider.mean, first.mean, 1e-10);
    assertClose(
      wider.covariance,
      first.covariance.map((value, at) => value + 1e-4 * (at % n > 0 && at >= n)),
      1e-13,
    );

    const both = moments(combined([p, q], keys)),
      [a, b] = [first, second].map(({ covariance }) => denseInverse(covariance, n));
    const covariance = denseInverse(a.map((value, at) => value + b[at]), n);
    const pulled = times(a, first.mean).map((value, k) => value + times(b, second.mean)[k]);
    assertClose(both.covariance, covariance, 1e-13);
    assertClose(both.mean, times(covariance, pulled), 1e-9);
  }
});

Deno.test("the edgewise equations refuse a row that ties two coordinates", () => {
  const { equations } = threeTags().fit.steps;
  for (const at of [0, 1]) equations.put(at, 1);
  assert.throws(() => equations.endRow(0), /tie nodes/);
});

Deno.test("smoothing learns much, and leaves its model as it was", async () => {
  const drift = drifting(0.1, 2, 1),
    walk = simulate({ sigma: 0.02, read: (each) => each.range + drift(each) });
  const run = new Run({ anchors: pointsOf(walk.stations) }), log = logOf(walk.rows);
  const { model } = problemOf(layOut(log, run.options), log, run);
  const data = () => structuredClone({ ...model, names: undefined }), before = data();
  const learnt = tunedModel((await smooth(model, model.network.known, run)).fit);
  assert.ok(learnt.lasting.size > 0 && learnt.motion.processNoise[10] < 1);
  assert.deepEqual(data(), before);
});
