// Each kind of term against the measurement equations, written out here and differenced.
import assert from "node:assert/strict";
import { covariancesOf } from "../../src/fit/covariance.ts";
import { Fit } from "../../src/fit/fit.ts";
import { noiseOf } from "../../src/model/noise.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { Random } from "../../src/network/random.ts";
import { assertClose, denseInverse } from "../linalg/matrices.ts";
import { firstOf, gap, measure, rangesOf, scatter } from "../localize/networks.ts";

const NODES = 11, ANCHORS = 5, SIGMA = 0.02, FLOOR = 0.5, STEP = 1e-6;

const KINDS = {
  "absolute noise": {},
  "relative noise": { law: "relative" },
  "a sigma for each range": { law: "weighted" },
  "intervals": { intervals: true },
  "a common offset": { offset: "auto" },
  "an offset for each anchor": { offset: "each" },
  "a scale": { scale: true },
  "uncertain anchors": { uncertain: true },
  "intervals with an offset": { intervals: true, offset: "auto" },
  "everything at once": { law: "weighted", offset: "each", scale: true, uncertain: true },
};

const extras = ({ law, intervals }, distance, k) =>
  intervals
    ? { lower: distance - 0.005 * (1 + k % 3), upper: distance + 0.01 }
    : law === "weighted"
    ? { sigma: 0.5 + 0.3 * (k % 4) }
    : {};

/** A fit at a state that is off the best one in every unknown, and the unknowns' places in it. */
function caseOf(kind, dim, loss = "squared") {
  const { law = "absolute", offset, scale, uncertain } = kind;
  const places = scatter(NODES, dim, 4), random = new Random(2);
  const rows = measure(places, { sigma: 0.01, wanted: (p) => Number(p.slice(1)) >= ANCHORS })
    .map((row, k) => [...row, extras(kind, row[2], k)]);
  const { ids, network } = buildNetwork(rangesOf(rows), dim, firstOf(places, ANCHORS));
  const sigmas = ids.map((id) => uncertain && { n0: 0.01, n3: 0.05 }[id] || 0);
  const owners = ids.filter((id) => offset === "each" && Number(id.slice(1)) < ANCHORS);
  const model = {
    network: { ...network, floor: new Float64Array(NODES).fill(FLOOR) },
    offset,
    scale,
    anchorSigma: uncertain && Float64Array.from(sigmas),
  };
  const parameters = owners.length + Number(offset === "auto") + Number(!!scale);
  const state = new Float64Array(3 * NODES + parameters), unknowns = [];
  ids.forEach((id, node) => {
    state.set(places[id], 3 * node);
    if (Number(id.slice(1)) < ANCHORS && !sigmas[node]) return;
    for (let axis = 0; axis < dim; axis++) unknowns.push(3 * node + axis);
  });
  for (let j = 0; j < parameters; j++) unknowns.push(3 * NODES + j);
  for (const at of unknowns) state[at] += 0.02 * random.normal();
  const fit = new Fit(model, noiseOf(law, loss, SIGMA), state);
  return { kind, dim, places, rows, ids, sigmas, owners, state, unknowns, fit };
}

const scaleAt = ({ kind }, state) => kind.scale ? Math.exp(state.at(-1)) : 1;

/** What each range and each uncertain coordinate would read at `state`, and may read by the data. */
function measurements(given, state) {
  const { kind, dim, places, rows, ids, sigmas, owners, fit } = given;
  const at = (id) => [...state.subarray(3 * ids.indexOf(id), 3 * ids.indexOf(id) + dim)];
  const scale = scaleAt(given, state);
  const ranges = rows.map(([p, q, distance, { lower = distance, upper = distance, sigma = 1 }]) => {
    const length = gap(at(p), at(q));
    const j = kind.offset === "auto" ? 0 : owners.indexOf(q);
    const shape = kind.law === "relative" ? length ** 2 + fit.noise.softness * FLOOR : sigma ** 2;
    // The noise's size refers to the corrected readings.
    const variance = SIGMA ** 2 * shape / scale ** 2 + (upper - lower) ** 2 / 12;
    return { value: length / scale + (j < 0 ? 0 : state[3 * NODES + j]), lower, upper, variance };
  });
  const priors = ids.flatMap((id, node) =>
    places[id].filter(() => sigmas[node]).map((known, axis) => ({
      value: at(id)[axis],
      lower: known,
      upper: known,
      variance: sigmas[node] ** 2,
    }))
  );
  return [...ranges, ...priors];
}

/** χ² at `state`, under the weights of the case's own state. */
function squares(given, state) {
  const fixed = measurements(given, given.state);
  return measurements(given, state).reduce(
    (sum, { value, lower, upper }, k) =>
      sum + Math.max(0, lower - value, value - upper) ** 2 / fixed[k].variance,
    0,
  );
}

const slopeOf = (f, state, at) =>
  (f(state.with(at, state[at] + STEP)) - f(state.with(at, state[at] - STEP))) / (2 * STEP);

function atState(fit, state, read) {
  fit.state.set(state);
  return read(fit.measure());
}

function assertGradient({ fit, state, unknowns }, sum, what) {
  const expected = unknowns.map((at) => -slopeOf(sum, state, at) / 2);
  const size = Math.hypot(...expected);
  assert.ok(size > 1, what);
  assertClose(unknowns.map((at) => fit.steps.equations.gradient[at]), expected, 1e-7 * size, what);
}

function denseCovariance(given) {
  const { state, unknowns } = given, n = unknowns.length;
  const columns = unknowns.map((at) => {
    const [up, down] = [STEP, -STEP].map((h) => measurements(given, state.with(at, state[at] + h)));
    return measurements(given, state)
      .map(({ variance }, k) => (up[k].value - down[k].value) / (2 * STEP) / Math.sqrt(variance));
  });
  const normal = columns.flatMap((a) =>
    columns.map((b) => a.reduce((sum, value, k) => sum + value * b[k], 0))
  );
  const inverse = denseInverse(normal, n);
  return (p, q) => inverse[unknowns.indexOf(p) + n * unknowns.indexOf(q)];
}

/** Where the entry for two axes lies among a node's six. */
const PACKING = [[0, 1, 2], [1, 3, 4], [2, 4, 5]];

for (const [name, kind] of Object.entries(KINDS)) {
  Deno.test(`${name}: the sum and its gradient agree with finite differences`, () => {
    for (const dim of [2, 3]) {
      const given = caseOf(kind, dim), { fit, state } = given;
      assertClose(fit.linearize() / squares(given, state), 1, 1e-10, `${dim}D`);
      assertGradient(given, (moved) => squares(given, moved), `${dim}D, the equations`);
      assertGradient(given, (moved) => atState(fit, moved, (sum) => sum), `${dim}D, the fit's sum`);
    }
  });

  Deno.test(`${name}: covariances are those of a dense inverse`, () => {
    for (const dim of [2, 3]) {
      const given = caseOf(kind, dim), { fit, unknowns } = given;
      const dense = denseCovariance(given);
      const frame = Int32Array.from({ length: NODES }, (_, node) => node);
      const { blocks, parameters } = covariancesOf(fit, frame, { errors: "exact" });
      for (const p of unknowns) {
        const node = Math.floor(p / 3);
        for (const q of node < NODES ? unknowns.filter((q) => Math.floor(q / 3) === node) : [p]) {
          const found = node < NODES
            ? blocks[6 * node + PACKING[p % 3][q % 3]]
            : parameters[p - 3 * NODES];
          const size = Math.sqrt(dense(p, p) * dense(q, q));
          assertClose(found, dense(p, q), 1e-5 * size, `${dim}D, unknowns ${p} and ${q}`);
        }
      }
    }
  });
}

Deno.test("under each loss, reweighting follows the gradient of the cost", () => {
  for (const loss of ["squared", "cauchy", "mixture"]) {
    for (const kind of [{}, { law: "weighted", offset: "each", uncertain: true }]) {
      const given = caseOf(kind, 2, loss), { fit } = given;
      fit.linearize();
      assertGradient(given, (moved) => atState(fit, moved, () => fit.cost()), loss);
    }
  }
});
