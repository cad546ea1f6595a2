import assert from "node:assert/strict";
import { evaluate, generate, localize } from "../../mod.ts";
import { EXAMPLE, inScratch, records, sfsdp, shell } from "./harness.ts";

Deno.test("generate writes files that agree with each other", () =>
  inScratch(async (cwd) => {
    const flags = "--points examples/uwb/truth.csv --range 9 --anchors 4 --out a/b".split(" ");
    assert.equal((await sfsdp(["generate", ...flags], { cwd })).code, 0);
    const table = (name) => records(Deno.readTextFileSync(`${cwd}/a/b/${name}.csv`));
    const truth = new Map(table("truth").map((row) => [row.id, row]));
    assert.deepEqual([truth.size, table("anchors").length], [12, 4]);
    for (const { from, to, distance } of table("distances")) {
      const exact = Math.hypot(...[..."xyz"].map((x) => truth.get(from)[x] - truth.get(to)[x]));
      assert(exact <= 9 && Math.abs(distance - exact) < 1e-12);
    }
    const onto = await sfsdp(["generate", "--points", "a/b/truth.csv", ...flags.slice(2)], { cwd });
    assert.match(onto.err, /both an input and an output/);
  }));

Deno.test("analyze prints text and JSON", async () => {
  const args = ["analyze", ...EXAMPLE, "--truth", "examples/truth.csv"];
  assert.match((await sfsdp(args)).out, /^Anchors +4, spanning a plane$[^]*^Noise +absolute/m);
  const { sensors, advice, forecast, readings } = JSON.parse(
    (await sfsdp([...args, "--json"])).out,
  );
  assert.deepEqual([sensors, advice], [16, []]);
  assert(forecast.selectedRanges < readings);
});

Deno.test("evaluate finds the anchors in JSON output, and aligns where none is marked", () =>
  inScratch(async (folder) => {
    const { out, err } = await shell(
      folder,
      `sfsdp localize ${EXAMPLE.join(" ")} -o p.json
       sfsdp evaluate p.json --truth examples/truth.csv
       sfsdp evaluate <(sed '1s/x,y/y,x/' examples/truth.csv) --truth examples/truth.csv`,
    );
    assert.match(
      out,
      /scored +16\nAlignment +none[^]*scored +20\nAlignment +best.*\nRMSD +(0\n|\S+e-1\d)/,
      err,
    );
  }));

Deno.test("bench pools its seeds as the paper does", async () => {
  const flags = "--sensors 30 --sigma 0,0.1 --layout corners --method sfsdp --seeds 1,2 --csv";
  const rows = records((await sfsdp(["bench", ...flags.split(" ")])).out);
  const scores = [];
  for (const seed of [1, 2]) {
    const { ranges, anchors, truth } = generate({
      sensors: 30,
      sigma: 0.1,
      layout: "corners",
      seed,
    });
    scores.push(evaluate(await localize(ranges, { anchors, method: "sfsdp" }), truth).rmsd);
  }
  assert.deepEqual(rows.map(({ sigma }) => sigma), ["0", "0.1"]);
  assert(Math.abs(rows[1].rmsd_refined - Math.hypot(...scores) / Math.SQRT2) < 1e-12);
});

Deno.test("bench reports a refusal in its row and goes on", async () => {
  const flags = "--sensors 20,30 --method sfsdp --max-memory 1k".split(" ");
  const { code, out } = await sfsdp(["bench", ...flags]);
  assert.deepEqual([code, out.match(/memory and the limit/g).length], [1, 2]);
});

Deno.test("lists narrow a preset, and a method that it lacks stands beside SFSDP's figures", async () => {
  const flags =
    "--preset 2d --sensors 5000 --layout corners --range thin --sigma 0.2 --csv --dry-run";
  const { out } = await sfsdp(["bench", ...flags.split(" "), "--method", "esdp,auto"]);
  assert.deepEqual(
    records(out).map((row) => [row.method, row.paper_method, row.paper_refined, row.paper_s]),
    [["esdp(5)", "esdp(5)", "0.042", "659.7"], ["auto", "sfsdp(4)", "0.013", "1040.4"]],
  );
});

Deno.test("sdp prints the optimum, and the status of an infeasible problem", async () => {
  const solved = JSON.parse((await sfsdp(["sdp", "examples/small.dat-s", "--solution"])).out);
  assert.equal(solved.status, "optimal");
  assert(Math.abs(solved.objective - 4) < 1e-6 && Math.abs(solved.y[0] - 2) < 1e-3);
  // y ≥ 1 and −y ≥ 0.
  const input = "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n";
  const { code, out } = await sfsdp(["sdp"], { input });
  assert.deepEqual([code, JSON.parse(out).status], [0, "primal-infeasible"]);
});

Deno.test("doctor names the backend that SFSDP_LAPACK chooses", async () => {
  const { out } = await sfsdp(["doctor", "--json"], { env: { SFSDP_LAPACK: "portable" } });
  const { backend, library, selfTest } = JSON.parse(out);
  assert.deepEqual([backend, library, selfTest.passed], ["portable", null, true]);
});
