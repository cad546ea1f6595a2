import assert from "node:assert/strict";
import * as sfsdp from "../../mod.ts";
import { deno, inScratch, ROOT } from "../commands/harness.ts";

Deno.test("localize trilaterates from plain values", async () => {
  const ranges = [["tag", "a", 5], ["tag", "b", 4], ["tag", "c", 3], ["far", "away", 1]];
  const solution = await sfsdp.localize(ranges, { anchors: { a: [0, 0], b: [3, 0], c: [0, 4] } });
  const [tag, a, , , far] = sfsdp.toRecords(solution);
  assert(Math.hypot(tag.x - 3, tag.y - 4) < 1e-6);
  assert.deepEqual([tag.status, a.status, "z" in tag], ["located", "anchor", false]);
  assert.deepEqual(far, { id: "far", x: null, y: null, status: "unlocated", error: null });
});

Deno.test("evaluate takes the anchors from a solution", async () => {
  const { ranges, anchors, truth } = sfsdp.generate({ sensors: 20, anchors: 5 });
  const score = sfsdp.evaluate(await sfsdp.localize(ranges, { anchors }), truth);
  assert.deepEqual([score.scored, score.aligned, score.rmsd < 1e-8], [20, false, true]);
});

Deno.test("a signal stops localize and solveSdp with its reason", async () => {
  const { ranges, anchors } = sfsdp.generate({ sensors: 30, sigma: 0.1 });
  const problem = await sfsdp.readSdp(`${ROOT}/examples/small.dat-s`);
  for (
    const start of [
      (signal, stop) => sfsdp.localize(ranges, { anchors, signal, onProgress: stop }),
      (signal, stop) => sfsdp.solveSdp(problem, { signal, onIteration: stop }),
    ]
  ) {
    const controller = new AbortController(), reason = new Error("enough");
    const run = async () => await start(controller.signal, () => controller.abort(reason));
    await assert.rejects(run, (error) => error === reason);
  }
});

Deno.test("what the writers write, the readers read", () =>
  inScratch(async (folder) => {
    const problem = sfsdp.generate({ sensors: 12, sigma: 0.1 });
    await sfsdp.writePoints(`${folder}/p.csv`, problem.truth);
    assert.deepEqual((await sfsdp.readPoints(`${folder}/p.csv`)).points, problem.truth);
    await sfsdp.writeRanges(`${folder}/r.csv`, problem.ranges);
    const { ranges } = await sfsdp.readRanges(`${folder}/r.csv`);
    assert.deepEqual(ranges.distance, problem.ranges.distance);
    await sfsdp.writeMat(`${folder}/m.mat`, problem);
    const { anchors } = await sfsdp.readMat(`${folder}/m.mat`);
    assert.deepEqual(anchors.coordinates, problem.anchors.coordinates);
    await sfsdp.writeSdp(
      `${folder}/s.dat-s`,
      await sfsdp.readSdp(`${folder}/examples/small.dat-s`),
    );
    assert(Math.abs(sfsdp.solveSdp(await sfsdp.readSdp(`${folder}/s.dat-s`)).objective - 4) < 1e-6);
  }));

Deno.test("the library imports with no permission and no native code, and solves with none", async () => {
  const input = `
    Deno.dlopen = () => console.log("native code");
    const { generate, localize } = await import("sfsdp");
    console.log("imported");
    const { ranges, anchors } = generate({ sensors: 10 });
    console.log((await localize(ranges, { anchors })).report.backend);`;
  const args = ["run", "--no-prompt", "--config", `${ROOT}/deno.json`, "-"];
  const { out, err } = await deno(args, { input });
  assert.match(out, /^imported\n(.*\n)*portable\n$/, err);
});
