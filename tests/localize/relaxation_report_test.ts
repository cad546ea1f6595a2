import assert from "node:assert/strict";
import { generate, localize } from "../../mod.ts";
import { formatPositions } from "../../src/io/write/mod.ts";
import { records, sfsdp } from "../commands/harness.ts";
import { textOf } from "../formats/support.ts";
import { assertClose } from "../linalg/matrices.ts";
import { gap, measure, placeOf } from "./networks.ts";

const bench = async (flags) => records((await sfsdp(["bench", "--csv", ...flags.split(" ")])).out);

Deno.test("only a relaxation that was solved is optimal, and its dual meets it", async () => {
  const { ranges, anchors } = generate({
    sensors: 600,
    range: 0.15,
    sigma: 0.1,
    layout: "corners",
  });
  const sdpOf = async (options) =>
    (await localize(ranges, { anchors, objective: "l1", ...options })).report.sdp;
  const early = await sdpOf({ minDegree: 4 }), whole = await sdpOf({ refine: false });
  assert.deepEqual([early.status, early.gap > 0.01, whole.status, whole.gap < 1e-6], [
    "stopped-early",
    true,
    "optimal",
    true,
  ]);
  assertClose(whole.dualObjective / whole.objective, 1, 1e-5);
  assert.ok(early.dualObjective < whole.objective && whole.objective < early.objective);
  assert.deepEqual([whole.objectiveKind, whole.minDegree, whole.spreadWeight], ["l1", 4, 0]);
  const patches = await sdpOf({ method: "patches", objective: "auto" });
  assert.deepEqual(
    [patches.status, patches.gap > 1e-3, patches.dualObjective < patches.objective],
    ["stopped-early", true, true],
  );
});

Deno.test("the report names the objective that ran, and its weight gives that objective", async () => {
  // With two sensors the spreading term is one squared length, and a trace adds to an anchor's.
  const anchors = { a: [0, 0], b: [40, 0], c: [0, 30] },
    places = { ...anchors, p: [10, 8], q: [20, 5] };
  const rows = measure(places, { wanted: (id) => !anchors[id] }).map((
    [p, q, length],
  ) => [p, q, length]);
  for (const method of ["sfsdp", "fsdp"]) {
    const { sdp, attempts } =
      (await localize(rows, { anchors, method, objective: "l1-spread", refine: false })).report;
    assert.deepEqual([sdp.objectiveKind, attempts], ["l1-spread", [`${method} (spread 0.3)`]]);
    for (const value of [sdp.objective, sdp.dualObjective]) {
      assertClose(value / (-sdp.spreadWeight * gap(places.p, places.q) ** 2), 1, 1e-4);
    }
  }
  const noisy = rows.map(([p, q, length]) => [p, q, 0.9 * length]);
  assert.equal(
    (await localize(noisy, { anchors, objective: "zero" })).report.sdp.objectiveKind,
    "l1",
  );
  const { sdp } = (await localize(rows, { anchors, method: "esdp" })).report;
  assert.deepEqual([sdp.minDegree, sdp.maxDegree], [null, 5]);
});

Deno.test("FSDP meets exact distances when it is asked to", async () => {
  for (const seed of [1, 2, 3, 4]) {
    const { ranges, anchors } = generate({ sensors: 100, seed });
    const { report } = await localize(ranges, {
      anchors,
      method: "fsdp",
      objective: "zero",
      refine: false,
    });
    assert.equal(report.sdp.objectiveKind, "zero");
  }
});

Deno.test("a sensor's trace is what its square has beyond its position's", async () => {
  const anchors = { a: [100, 0], b: [140, 0], c: [100, 30] }, sure = [110, 8], loose = [125, 12];
  const rows = [
    ...Object.entries(anchors).map(([id, at]) => ["sure", id, gap(at, sure)]),
    ...["a", "b"].map((id) => ["loose", id, gap(anchors[id], loose)]),
  ];
  for (const method of ["sfsdp", "fsdp", "esdp", "nsdp"]) {
    const solution = await localize(rows, { anchors, method, objective: "zero", refine: false });
    const { nodes } = JSON.parse(textOf(await formatPositions(solution, "json")));
    const traces = Object.fromEntries(
      nodes.filter((node) => "trace" in node).map(({ id, trace }) => [id, trace]),
    );
    assert.deepEqual(Object.keys(traces), ["sure", "loose"]);
    assertClose(traces.sure, 0, 1e-2);
    assertClose(traces.loose / (144 - placeOf(solution, "loose")[1] ** 2), 1, 1e-4);
  }
  assert.equal((await localize(rows, { anchors })).trace, undefined);
  const free = await localize(measure({ ...anchors, sure, loose }), {
    refine: false,
    objective: "zero",
  });
  assert.ok(free.trace.every((own) => Math.abs(own) < 1e-2));
});

Deno.test("bench gives a row for each seed, law and objective, and names what it scored", async () => {
  const rows = await bench(
    "--sensors 30 --sigma 0.02 --noise absolute,relative --objective l1,3 --min-degree 5 --seeds 2-3,7 --each-seed --no-refine",
  );
  assert.equal(rows.length, 12);
  for (const { seed, noise, objective, relaxation, rmsd_sdp, spread_weight } of rows) {
    const { ranges, anchors, truth } = generate({
      sensors: 30,
      sigma: 0.02,
      noise,
      seed: Number(seed),
    });
    const solution = await localize(ranges, { anchors, objective, minDegree: 5, refine: false });
    const misses = truth.ids.filter((id) => id[0] === "s").map((id) =>
      gap(placeOf(truth, id), placeOf(solution, id))
    );
    assertClose(rmsd_sdp / (Math.hypot(...misses) / Math.sqrt(30)), 1, 1e-9);
    assert.deepEqual([relaxation, Number(spread_weight)], [
      `sfsdp(5) ${objective}`,
      solution.report.sdp.spreadWeight,
    ]);
  }
  for (const seeds of ["5-1", "1-9999999", "-3"]) {
    assert.equal((await sfsdp(["bench", `--seeds=${seeds}`])).code, 2);
  }
});

Deno.test("a preset scores one relaxation, with or without refinement", async () => {
  const flags = "--preset degrees --method sfsdp --min-degree 3";
  const [[refined], [plain]] = await Promise.all([bench(flags), bench(`${flags} --no-refine`)]);
  assert.deepEqual([refined.relaxation, plain.relaxation], ["sfsdp(3) l1", "sfsdp(3) l1"]);
  assertClose(refined.rmsd_sdp / plain.rmsd_sdp, 1, 0.05);
  const free = await bench("--preset anchor-free --sensors 5000 --method sfsdp,auto --dry-run");
  assert.deepEqual(free.map(({ objective }) => objective), [
    "spread",
    "auto",
    "l1-spread",
    "auto",
    "l1-spread",
    "auto",
  ]);
});
