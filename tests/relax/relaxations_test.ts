import assert from "node:assert/strict";
import { outsideSolver } from "../../src/io/outside_solver.ts";
import { assertClose } from "../linalg/matrices.ts";
import {
  firstOf,
  measure,
  placeOf,
  pointsOf,
  rmsd,
  scatter,
  solve,
  warnings,
} from "../localize/networks.ts";

const WHOLE = { minDegree: "all", objective: "l1", refine: false };
const EVERY = ["located", "ambiguous"];
const optimum = async (rows, options) =>
  (await solve(rows, { ...WHOLE, ...options })).report.sdp.objective;

function* smallNetworks() {
  for (const [dim, anchors, seed] of [[2, 5, 1], [2, 4, 2], [3, 6, 3], [2, 0, 4], [3, 2, 5]]) {
    const places = scatter(22, dim, seed);
    const rows = measure(places, { range: 0.25 * dim, relative: 0.1, seed });
    yield [rows, { dim, anchors: anchors ? firstOf(places, anchors) : undefined }];
  }
}

Deno.test("SFSDP has FSDP's optimum, and ESDP ≤ NSDP ≤ SFSDP", async () => {
  for (const [rows, options] of smallNetworks()) {
    const values = {};
    for (const method of ["sfsdp", "fsdp", "nsdp", "esdp"]) {
      values[method] = await optimum(rows, { ...options, method });
    }
    assertClose(values.sfsdp / values.fsdp, 1, 1e-4);
    assert.ok(
      values.esdp <= values.nsdp + 1e-6 && values.nsdp <= values.sfsdp + 1e-6,
      JSON.stringify(values),
    );
    const [sparse, full] = await Promise.all(
      ["sfsdp", "fsdp"].map((method) =>
        optimum(rows, { ...options, method, objective: "l1-spread" })
      ),
    );
    assertClose(sparse / full, 1, 1e-4);
    assert.ok(sparse < values.sfsdp);
  }
});

for (const name of ["sdpa", "csdp"]) {
  const installed = Deno.env.get("PATH").split(":").some((folder) => {
    try {
      return Deno.statSync(`${folder}/${name}`).isFile;
    } catch {
      return false;
    }
  });
  Deno.test(`${name} finds our optimum, in both forms`, {
    ignore: !installed && !Deno.env.get("CI"),
  }, async () => {
    for (const [rows, options] of smallNetworks()) {
      const ours = await optimum(rows, { ...options, method: "sfsdp" });
      for (const method of ["sfsdp", "fsdp"]) {
        assertClose(
          await optimum(rows, { ...options, method, solver: outsideSolver(name) }) / ours,
          1,
          1e-4,
        );
      }
    }
  });
}

Deno.test("the example in the Matlab package's manual gives its published figures", async () => {
  const places = {
    1: [.3, .4],
    2: [.3, .6],
    3: [.7, .6],
    4: [0, 0],
    5: [0, 1],
    6: [1, 0],
    7: [1, 1],
  };
  const lengths = {
    12: .219579,
    13: .414739,
    14: .501646,
    15: .756645,
    23: .356155,
    24: .629003,
    25: .471282,
    36: .647147,
    37: .468894,
  };
  const rows = Object.entries(lengths).map(([pair, length]) => [...pair, length]);
  const anchors = pointsOf(places, [..."4567"]);
  const relaxed = await solve(rows, { ...WHOLE, anchors, method: "sfsdp" });
  assertClose(relaxed.report.sdp.objective, 0.153624, 1e-6);
  assertClose(rmsd(relaxed, places, EVERY), 6.21e-2, 5e-5);
  const refined = await solve(rows, { anchors, noise: "absolute", loss: "squared" });
  assertClose([..."123"].flatMap((id) => placeOf(refined, id)), [
    .362,
    .353,
    .302,
    .581,
    .693,
    .602,
  ], 2e-3);
});

Deno.test("exact distances need no refinement, under any objective and with any anchors", async () => {
  for (const [dim, count] of [[2, 6], [3, 6], [2, 0], [3, 0]]) {
    const places = scatter(25, dim, 7), rows = measure(places, { range: 0.3 * dim });
    for (const objective of ["zero", "l1", "spread"]) {
      for (const method of ["sfsdp", "fsdp"]) {
        const options = {
          ...WHOLE,
          dim,
          objective,
          method,
          anchors: count ? firstOf(places, count) : undefined,
        };
        const solution = await solve(rows, options);
        assert.ok(
          rmsd(solution, places, EVERY) < 2e-3,
          `${dim}D, ${count} anchors, ${objective}, ${method}`,
        );
        assert.doesNotMatch(warnings(solution), /exactly|poor/);
      }
    }
  }
});

Deno.test("noisy distances that cannot be met exactly get a warning and the nearest fit", async () => {
  const [[rows, options]] = smallNetworks();
  const solution = await solve(rows, { ...WHOLE, ...options, objective: "zero" });
  assert.match(warnings(solution), /no positions meet the distances exactly/);
  assertClose(solution.report.sdp.objective, await optimum(rows, options), 1e-6);
});

Deno.test("a relaxation too large for memory is refused with its size and a remedy", async () => {
  const places = scatter(400, 2, 1);
  const options = { anchors: firstOf(places, 4), minDegree: "all", maxMemory: 2e7 };
  await assert.rejects(
    solve(measure(places, { range: 0.2 }), options),
    /sfsdp relaxation.*[MG]B.*--min-degree/,
  );
});

Deno.test("a large relaxation is handed over once the sensors have nearly arrived", async () => {
  const corners = { A: [0, 0], B: [1, 0], C: [1, 1], D: [0, 1] }, range = 0.1;
  const places = { ...corners, ...scatter(900, 2, 1) };
  for (const relative of [0, 0.1]) {
    const rows = measure(places, { range, relative });
    const until = (handOver) =>
      solve(rows, { anchors: pointsOf(corners), method: "sfsdp", objective: "l1", handOver });
    const [early, byGap, late] = [await until(), await until(0.29), await until(1e-3)];
    assert.ok(early.report.sdp.iterations < byGap.report.sdp.iterations);
    const left = Math.hypot(...early.unrefined.map((x, at) => x - late.unrefined[at])) /
      Math.sqrt(900);
    assert.ok(left < 0.5 * range, `${left} to go with noise of ${relative}`);
  }
});

Deno.test("the relaxation of a sparse network is not handed over early", async () => {
  const places = scatter(900, 2, 1), rows = measure(places, { range: 0.075, relative: 0.02 });
  const until = (handOver) =>
    solve(rows, {
      anchors: firstOf(places, 10),
      method: "sfsdp",
      objective: "l1",
      minDegree: 5,
      handOver,
    });
  const [usual, close, rough] = [await until(), await until(1e-3), await until(0.29)].map((
    { report },
  ) => report.sdp.iterations);
  assert.ok(usual === close && close > rough, `${usual}, ${close} and ${rough} iterations`);
});
