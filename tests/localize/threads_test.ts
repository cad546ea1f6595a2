import assert from "node:assert/strict";
import { SolverError } from "../../src/errors.ts";
import { sequence } from "../../src/linalg/lists.ts";
import { localize } from "../../src/localize.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { framedPart } from "../../src/network/framed.ts";
import { coverWithPatches } from "../../src/patches/cover.ts";
import { createJob, createPatchwork } from "../../src/patches/job.ts";
import { runJob } from "../../src/patches/pool.ts";
import { measure, rangesOf, scatter } from "./networks.ts";

const ranges = rangesOf(measure(scatter(3000, 2, 1), { range: 0.045, relative: 0.05 }));

Deno.test("the result is the same to the last bit for any number of threads", async () => {
  const one = await localize(ranges, { method: "patches", threads: 1 });
  const three = await localize(ranges, { method: "patches", threads: 3 });
  assert.ok(one.report.sdp.blocks > 120, "enough patches to start two Workers");
  assert.deepEqual([three.coordinates, three.error, three.status], [
    one.coordinates,
    one.error,
    one.status,
  ]);
});

Deno.test("a Worker that dies holding a patch ends the run with an error, not a hang", async () => {
  const { network } = framedPart(buildNetwork(ranges, 2));
  const patchwork = createPatchwork(
    network,
    coverWithPatches(network, { least: 30, most: 30, bracing: 0 }),
  );
  const script = Deno.makeTempFileSync({ suffix: ".js" });
  Deno.writeTextFileSync(
    script,
    "onmessage = ({ data }) => { Atomics.add(data.counters, 0, 1); throw new Error('broken'); };",
  );
  const job = createJob(patchwork, sequence(patchwork.sigma.length), "relax");
  const dawdle = () => new Promise((resolve) => setTimeout(resolve, 1000));
  await assert.rejects(runJob(job, 2, dawdle, new URL(`file://${script}`)), SolverError);
  Deno.removeSync(script);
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
