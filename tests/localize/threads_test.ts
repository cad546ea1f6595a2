import assert from "node:assert/strict";
import { localize } from "../../src/localize.ts";
import { helped } from "../../src/parallel/pool.ts";
import { measure, rangesOf, scatter } from "./networks.ts";

const ranges = rangesOf(measure(scatter(3000, 2, 1), { range: 0.045, relative: 0.05 }));

Deno.test("the result is the same to the last bit for any number of threads", async () => {
  const one = await localize(ranges, { method: "patches", threads: 1 });
  const three = await localize(ranges, { method: "patches", threads: 3 });
  assert.ok(helped.get("solve patches") > 0);
  assert.deepEqual([three.coordinates, three.error, three.status], [
    one.coordinates,
    one.error,
    one.status,
  ]);
});

Deno.test("a run can be cancelled between its stages, and refused for memory", async () => {
  const controller = new AbortController(), stages = new Set();
  const onProgress = ({ stage }) => stages.add(stage).has("stitch") && controller.abort();
  await assert.rejects(localize(ranges, { signal: controller.signal, onProgress }), {
    name: "AbortError",
  });
  assert.ok(!stages.has("refine"));
  await assert.rejects(localize(ranges, { maxMemory: 1e6 }), /needs about.*--max-memory/);
});
