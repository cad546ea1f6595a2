import assert from "node:assert/strict";
import { estimateLines } from "../../src/io/write/estimates.ts";

Deno.test("the digits of an estimate follow its error", () => {
  for (
    const [offset, offsetError, expected] of [
      [14.9312, 0.2149, "14.9 ± 0.2"],
      [0.15635, 0.00142, "0.1564 ± 0.0014"],
      [2, 0.03, "2.00 ± 0.03"],
      [-0.004, 0.3, "0.0 ± 0.3"],
      [1234.5, 56, "1230 ± 60"],
      [3.14159, 0.0999, "3.14 ± 0.10"],
      [0.30000000000000004, 2.2e-16, "0.3 ± 2e-16"],
      [0.25, 0, "0.25 ± 0"],
    ]
  ) assert.deepEqual(estimateLines({ offset, offsetError }), [`offset ${expected}`]);
});

Deno.test("what was given gets no line", () => {
  assert.deepEqual(estimateLines({ offset: 2, scale: 0.5 }), []);
  assert.deepEqual(estimateLines({ offset: 2, scale: 1.0312, scaleError: 0.0041 }), [
    "scale 1.031 ± 0.004",
  ]);
});

Deno.test("an undetermined estimate is no number, and an unknown error is said to be", () => {
  const lines = estimateLines({
    offset: 0,
    offsetError: null,
    scale: null,
    scaleError: null,
    offsets: [{ id: "A1", value: null, error: null }, { id: "A2", value: 0.31, error: null }],
    undetermined: ["offset", "scale", "offset of A1"],
  });
  assert.deepEqual(lines, [
    "offset undetermined",
    "scale undetermined",
    "offset of A1 undetermined",
    "offset of A2 0.31 (no error, since the noise is unknown; give --sigma)",
  ]);
});

Deno.test("a long list of offsets points to the report", () => {
  const offsets = Array.from(
    { length: 40 },
    (_, k) => ({ id: `A${k}`, value: 0.312, error: 0.02 }),
  );
  const lines = estimateLines({ offset: 0, offsets });
  assert.deepEqual(lines.slice(11), [
    "offset of A11 0.31 ± 0.02",
    "and 28 more offsets; --report lists them all",
  ]);
});
