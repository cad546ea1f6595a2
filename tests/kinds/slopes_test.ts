// The rows of arrivals and strengths against their equations, written out here and differenced.
import assert from "node:assert/strict";
import { covariancesOf } from "../../src/fit/covariance.ts";
import { Fit } from "../../src/fit/fit.ts";
import { noiseOf } from "../../src/model/noise.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { Random } from "../../src/network/random.ts";
import { assertClose, denseInverse } from "../linalg/matrices.ts";
import { gap, pointsOf, rangesOf, tagsInRoom, toAnchors } from "../localize/networks.ts";
import { RING } from "./scenes.ts";

const SIGMA = 0.05, STEP = 1e-6, TAGS = 4;

/** `read` gives a reading's miss in standard deviations, from its length and the state's tail. */
const KINDS = {
  "arrivals with a speed": {
    extras: ({ from }) => ({ kind: "arrival", emission: Float64Array.from(from) }),
    tail: 1 + TAGS,
    hasConstants: true,
    read: (reading, length, [logScale, ...clocks], tag, [fixed]) =>
      (reading - length / Math.exp(logScale) - clocks[tag]) * Math.exp(fixed) / SIGMA,
  },
  "strengths with their law": {
    extras: () => ({ kind: "rssi" }),
    tail: 2,
    read: (reading, length, [logPower, logScale], _, [fixed]) =>
      (Math.log(reading) - (Math.log(length) - logScale) / Math.exp(logPower)) * Math.exp(fixed) /
      SIGMA,
    priors: ([logPower]) => [logPower / 0.15],
  },
};

for (
  const [name, { extras, tail, read, hasConstants, priors = () => [] }] of Object.entries(KINDS)
) {
  Deno.test(`${name}: gradient and covariances agree with finite differences`, () => {
    const random = new Random(3), tags = tagsInRoom(TAGS, random), places = { ...tags, ...RING };
    const rows = toAnchors(tags, RING, SIGMA, random);
    const { ids, network } = buildNetwork(rangesOf(rows), 2, pointsOf(RING)),
      first = 3 * ids.length;
    const model = { network: { ...network, ...extras(network) }, scale: true };
    const state = new Float64Array(first + tail), unknowns = [];
    ids.forEach((id, node) => {
      state.set(places[id], 3 * node);
      if (id in tags) unknowns.push(3 * node, 3 * node + 1);
    });
    for (let j = 0; j < tail; j++) unknowns.push(first + j);
    for (const at of unknowns) state[at] += 0.03 * random.normal();
    const fit = new Fit(model, noiseOf("absolute", "squared", SIGMA), state);
    const placeAt = (at, id) => [...at.subarray(3 * ids.indexOf(id), 3 * ids.indexOf(id) + 2)];
    const misses = (at) => [
      ...rows.map(([p, q, reading]) =>
        read(
          reading,
          gap(placeAt(at, p), placeAt(at, q)),
          at.subarray(first),
          Number(p.slice(1)),
          state.subarray(first),
        )
      ),
      ...priors(at.subarray(first)),
    ];
    // The fit has each clock at its best, which one Newton step finds.
    const slopes = (at) => {
      const [up, down] = [STEP, -STEP].map((h) => misses(state.with(at, state[at] + h)));
      return up.map((value, k) => (value - down[k]) / (2 * STEP));
    };
    const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
    for (let at = first + fit.terms.variables.shared; at < state.length; at++) {
      state[at] -= dot(slopes(at), misses(state)) / dot(slopes(at), slopes(at));
    }

    const columns = unknowns.map(slopes),
      gradient = columns.map((column) => -dot(column, misses(state)));
    assertClose(fit.linearize() / dot(misses(state), misses(state)), 1, 1e-7, "the sum");
    assertClose(
      unknowns.map((at) => fit.steps.equations.gradient[at]),
      gradient,
      1e-6 * Math.hypot(...gradient),
      "the gradient",
    );
    const n = unknowns.length,
      dense = denseInverse(columns.flatMap((a) => columns.map((b) => dot(a, b))), n);
    const { blocks, parameters } = covariancesOf(fit, Int32Array.from(ids.keys()), {
      errors: "exact",
    });
    // What a constant of one sigma at each receiver would add, of which the errors have some share.
    const shifts = Object.keys(RING).map((id) => {
      const load = columns.map((column) => dot(rows.map(([, to]) => Number(to === id)), column));
      return unknowns.map((_, k) => dot(load, dense.slice(n * k, n * k + n)));
    });
    const added = (k) => shifts.reduce((sum, shift) => sum + shift[k] ** 2, 0);
    const share = hasConstants ? (parameters[0] - dense[2 * TAGS * (n + 1)]) / added(2 * TAGS) : 0;
    assert.ok(!hasConstants || (share > 0.01 && share < 4), `${share}`);
    for (let k = 0; k < 2 * TAGS + parameters.length; k++) {
      const at = unknowns[k],
        found = at < first ? blocks[2 * (at - at % 3) + 3 * (at % 3)] : parameters[at - first];
      assertClose(found / (dense[k * (n + 1)] + share * added(k)), 1, 1e-3, `unknown ${at}`);
    }
  });
}
