import assert from "node:assert/strict";
import { analyze, generate } from "../../mod.ts";

const pairs = (text) => text.split(" ").map(([from, to]) => [from, to, 1]);
const TRIANGLE = { A: [0, 0], B: [2, 0], C: [0, 2] };

Deno.test("analyze counts distinct pairs and names what to measure", () => {
  const ranges = pairs("pA Ap pB pC pp qp qA AB xy");
  const found = analyze(ranges, { anchors: { ...TRIANGLE, D: [5, 5] } });
  assert.deepEqual([found.nodes, found.sensors, found.readings], [8, 4, 9]);
  assert.deepEqual(found.pairs, { sensorSensor: 2, sensorAnchor: 4, anchorAnchor: 1 });
  assert.deepEqual(found.degree, { smallest: 1, median: 1.5, mean: 2, largest: 4 });
  assert.deepEqual(found.components, {
    count: 2,
    largest: 5,
    unreachable: 2,
    examples: ["x", "y"],
  });
  assert.deepEqual([found.anchors.count, found.anchors.unused], [3, 1]);
  assert.deepEqual(found.weak.map(({ id }) => id), ["q", "x", "y"]);
  assert.deepEqual(found.weak[0], { id: "q", neighbours: 2, needed: 3, measureTo: ["B"] });
  assert.match(found.advice.join("\n"), /from x, y to the frame.*\nq has 2 of the 3 .* to B\./);
});

Deno.test("analyze tells what the anchors span", () => {
  const span = (anchors) => {
    const { geometry, fixesFrame } = analyze(pairs("pA pB pC pD"), { anchors }).anchors;
    return `${geometry} ${fixesFrame}`;
  };
  const ceiling = { A: [0, 0, 3], B: [9, 0, 3.01], C: [0, 9, 3], D: [9, 9, 3] };
  assert.equal(span(undefined), "none false");
  assert.equal(span({ A: [1, 1] }), "point false");
  assert.equal(span({ A: [6e6, 0], B: [6e6 + 1, 1], C: [6e6 + 5, 5] }), "line false");
  assert.equal(span(TRIANGLE), "plane true");
  assert.equal(span(ceiling), "plane false");
  assert.equal(span({ ...ceiling, D: [9, 9, 0] }), "space true");
  assert.throws(() => span({ Z: [0, 0] }), /no anchor/);
});

Deno.test("a known height saves a range, and a lone triangle is not weak", () => {
  const anchors = { A: [0, 0, 3], B: [9, 0, 3], C: [0, 9, 0] };
  assert.equal(analyze(pairs("pA pB pC"), { anchors }).weak.length, 1);
  const withHeight = { ...anchors, p: [null, null, 1] };
  assert.equal(analyze(pairs("pA pB pC"), { anchors: withHeight }).weak.length, 0);
  assert.equal(analyze(pairs("ab bc ca")).weak.length, 0);
});

Deno.test("with a truth, analyze recovers the generator's range and noise", () => {
  for (const [model, sigma] of [["relative", 0.1], ["absolute", 0.002], ["exact", 0]]) {
    const noise = sigma ? model : undefined;
    const { ranges, anchors, truth } = generate({ sensors: 200, range: 0.2, noise, sigma });
    const found = analyze(ranges, { anchors, truth }).truth;
    assert.equal(found.noise.model, model);
    assert(Math.abs(found.noise.sigma - sigma) <= 0.05 * sigma);
    assert(found.radioRange > 0.199 && found.radioRange <= 0.2);
  }
});
