import assert from "node:assert/strict";
import { localize } from "../../src/localize.ts";
import { solveSdp } from "../../src/sdp/solver.ts";
import { generate } from "../../src/study/generate.ts";
import { assertClose } from "../linalg/matrices.ts";

Deno.test("an export changes no position, and holds the relaxation that won", async () => {
  const winners = new Set();
  // The large one is handed over to refinement long before its relaxation is solved.
  for (const [sensors, range] of [[60, 0.23], [1500, 0.1]]) {
    const { ranges, anchors } = generate({ sensors, range, sigma: 0.1, layout: "corners" });
    const options = { anchors, method: "sfsdp", minDegree: 3 }, offered = [];
    const plain = await localize(ranges, options);
    const { coordinates, report } = await localize(ranges, {
      ...options,
      onRelaxation: (problem) => void offered.push(problem),
    });
    assert.deepEqual(report.attempts, plain.report.attempts);
    assert.deepEqual(coordinates, plain.coordinates);
    const optimum = solveSdp(offered.at(-1), { tolerance: 1e-7 }).objective;
    assertClose(report.sdp.objective / optimum, 1, 1e-4);
    winners.add(offered.length);
  }
  assert.deepEqual([...winners].sort(), [1, 2], "both the first and a later relaxation have won");
});
