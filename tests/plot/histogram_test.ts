import assert from "node:assert/strict";
import { binResiduals } from "../../src/plot/histogram.ts";

const filled = (counts) => [...counts.entries()].filter(([, count]) => count > 0);

Deno.test("standardized residuals fall in quarter-sigma bins, and the ends hold the rest", () => {
  const bins = binResiduals({
    standardized: Float64Array.of(-0.1, 0.1, 0.2, -70, 5, NaN),
    outlier: Uint8Array.of(0, 0, 0, 1, 0, 0),
  }, Float64Array.of(0, 0, 0, 0, 0, NaN));
  assert.deepEqual(filled(bins.inliers), [[19, 1], [20, 2], [39, 1]]);
  assert.deepEqual(filled(bins.outliers), [[0, 1]]);
});

Deno.test("without standard deviations, the bins span the plain residuals", () => {
  const bins = binResiduals({
    standardized: new Float64Array(3).fill(NaN),
    outlier: new Uint8Array(3),
  }, Float64Array.of(3.1e-13, -1.1e-13, NaN));
  assert.deepEqual([bins.standardized, bins.reach], [false, 5e-13]);
  assert.deepEqual(filled(bins.inliers), [[15, 1], [32, 1]]);
});
