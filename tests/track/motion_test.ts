// The motion term and the row solver against the model, written out here and differenced.
import assert from "node:assert/strict";
import { covariancesOf } from "../../src/fit/covariance.ts";
import { Fit } from "../../src/fit/fit.ts";
import { noiseOf } from "../../src/model/noise.ts";
import { Random } from "../../src/network/random.ts";
import { Run } from "../../src/run.ts";
import { problemOf } from "../../src/prepare/prepare.ts";
import { layOut } from "../../src/track/layout.ts";
import { assertClose, denseInverse } from "../linalg/matrices.ts";
import { climb, gap, HALL, logOf, pointsOf, ROOM, simulate, stroll } from "./walks.ts";

const SIGMA = 0.01, STEP = 1e-6;

/** Two tags that range to each other at uneven times: too many unknowns for one dense front. */
function caseOf(stations, path, options = {}) {
  const walk = simulate({
    stations,
    tags: { T: path, U: (t) => path(t + 5) },
    rounds: 44,
    peers: true,
    read: ({ range, t }) => Math.round(10 * t) % 7 === 3 ? NaN : range,
  });
  const run = new Run({ anchors: pointsOf(stations), ...options });
  const log = logOf(walk.rows), layout = layOut(log, run.options), { dated } = layout;
  const { model, framed } = problemOf(layout, log, run);
  const { count, free, known } = model.network, random = new Random(3);
  const state = known.slice(), unknowns = [];
  for (let node = 0; node < count; node++) {
    model.motion.processNoise[node] = 1e-4 * (1 + random.uniform());
    for (const axis of [0, 1, 2].filter((axis) => free[node] >> axis & 1)) {
      const truth = walk.at(framed.ids[node], walk.rows[dated[node]][0])[axis];
      state[3 * node + axis] = (truth - framed.origin[axis]) / framed.unit + 1e-4 * random.normal();
      unknowns.push(3 * node + axis);
    }
  }
  return {
    model,
    state,
    unknowns,
    fit: new Fit(model, noiseOf("absolute", "squared", SIGMA), state),
  };
}

/** Each range's misfit and each change of velocity, in standard deviations. */
function misfits(
  { network: { from, to, distance, paths: { tag, time } }, motion: { processNoise } },
  state,
) {
  const at = (node) => [...state.subarray(3 * node, 3 * node + 3)];
  const rows = [...from].map((p, e) => (gap(at(p), at(to[e])) - distance[e]) / SIGMA);
  const velocity = (node, axis) =>
    (at(node + 1)[axis] - at(node)[axis]) / (time[node + 1] - time[node]);
  tag.forEach((own, node) => {
    if (own < 0 || tag[node - 1] !== own || tag[node + 1] !== own) return;
    const spread = Math.sqrt(processNoise[node] * (time[node + 1] - time[node - 1]) / 2);
    rows.push(
      ...[0, 1, 2].map((axis) => (velocity(node, axis) - velocity(node - 1, axis)) / spread),
    );
  });
  return rows;
}

const nudged = (state, at) => [STEP, -STEP].map((step) => state.with(at, state[at] + step));

function jacobian({ model, state, unknowns }) {
  return unknowns.map((at) => {
    const [up, down] = nudged(state, at).map((moved) => misfits(model, moved));
    return up.map((value, k) => (value - down[k]) / (2 * STEP));
  });
}

const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);

const CASES = {
  "2D": [ROOM, stroll],
  "3D": [HALL, climb],
  "a known height": [HALL, (t) => [...stroll(t), 1], { height: 1 }],
};

for (const [name, args] of Object.entries(CASES)) {
  Deno.test(`${name}: a path's sum, gradient and covariances are those of the dense model`, () => {
    const given = caseOf(...args), { fit, model, state, unknowns } = given;
    const rows = misfits(model, state), columns = jacobian(given), n = unknowns.length;
    assertClose(fit.linearize() / dot(rows, rows), 1, 1e-6, "the sum");
    const gradient = columns.map((column) => -dot(column, rows));
    const found = unknowns.map((at) => fit.steps.equations.gradient[at]);
    assertClose(found, gradient, 1e-5 * Math.hypot(...gradient), "the gradient");

    const inverse = denseInverse(columns.flatMap((a) => columns.map((b) => dot(a, b))), n);
    const { blocks } = covariancesOf(fit, Int32Array.of(0, 1, 2, 3), { errors: "exact" });
    const packing = [[0, 1, 2], [1, 3, 4], [2, 4, 5]];
    unknowns.forEach((p, i) =>
      unknowns.forEach((q, j) => {
        const node = Math.floor(p / 3), size = Math.sqrt(inverse[i + n * i] * inverse[j + n * j]);
        if (node !== Math.floor(q / 3)) return;
        assertClose(
          blocks[6 * node + packing[p % 3][q % 3]],
          inverse[i + n * j],
          1e-4 * size,
          `${p}`,
        );
      })
    );
  });
}

Deno.test("across a jump, reweighting follows the gradient of the cost", () => {
  const { fit, state, unknowns } = caseOf(ROOM, (t) => [stroll(t)[0] + (t > 2 ? 0.6 : 0), 4]);
  fit.linearize();
  assert.ok(fit.terms.motion.grip.some((grip) => grip > 0.05 && grip < 0.8));
  const found = unknowns.map((at) => fit.steps.equations.gradient[at]);
  const expected = unknowns.map((at) => {
    const [up, down] = nudged(state, at).map((moved) => {
      fit.state.set(moved);
      fit.measure();
      return fit.cost();
    });
    return (down - up) / (4 * STEP);
  });
  assertClose(found, expected, 1e-6 * Math.hypot(...expected), "the gradient");
});
