import assert from "node:assert/strict";
import { generate, localize } from "../../mod.ts";
import { Allowance, capProcess, checkProcess } from "../../src/memory.ts";
import { Run } from "../../src/run.ts";
import { hasMemoryForFit } from "../../src/search/memory_budget.ts";

Deno.test("a limit on the process counts the runtime, and stops a reader that passes it", () => {
  const limit = 50 * 2 ** 20;
  assert.ok(new Allowance(limit).fits(1e6));
  try {
    capProcess(limit);
    assert.ok(!new Allowance(limit).fits(1e6));
    capProcess(1e6);
    assert.throws(() => checkProcess("reading"), /reading needs more memory than/);
  } finally {
    capProcess(undefined);
  }
  checkProcess("reading");
});

Deno.test("a second fit is left out, with a warning, where it would pass the limit", () => {
  const model = { network: { count: 10_000, from: { length: 100_000 } } };
  const [ample, tight] = [1e9, 1e7].map((maxMemory) => new Run({ maxMemory }));
  assert.deepEqual([ample, tight].map((run) => hasMemoryForFit(model, run, "to check")), [
    true,
    false,
  ]);
  assert.deepEqual([ample.warnings.length, tight.warnings.length], [0, 1]);
});

Deno.test("a network that cannot fit is refused before any stage of the solve", async () => {
  const { ranges, anchors } = generate({ sensors: 2000, layout: "corners", range: 0.1 });
  const stages = new Set(), onProgress = ({ stage }) => stages.add(stage);
  await assert.rejects(localize(ranges, { anchors, maxMemory: 5e6, onProgress }), /needs about/);
  assert.ok([...stages].every((stage) => stage === "prepare"));
});
