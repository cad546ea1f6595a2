import assert from "node:assert/strict";
import { formatMatProblem } from "../../src/io/mat/mod.ts";
import { generate } from "../../src/study/generate.ts";
import { EXAMPLE, inScratch, isInstalled, records, ROOT, sfsdp, shell } from "./harness.ts";

const read = (path) => Deno.readTextFileSync(path);
const TRUTH = new Map(records(read(`${ROOT}/examples/truth.csv`)).map((row) => [row.id, row]));
const DISTANCES = read(`${ROOT}/examples/distances.csv`);
const miss = ({ id, x, y }) => Math.hypot(x - TRUTH.get(id).x, y - TRUTH.get(id).y);

Deno.test("localize places the example, and a truth scores it without changing it", () =>
  inScratch(async (cwd) => {
    const plain = await sfsdp(["localize", ...EXAMPLE, "--strict"]);
    assert.equal(plain.code, 0);
    assert.match(plain.err, /^16 nodes located, 4 anchors; absolute noise 0\.0\d+; .*\n$/);
    const misses = records(plain.out).filter(({ status }) => status === "located").map(miss);
    assert(Math.max(...misses) < 0.06);

    const flags = ["--truth", "examples/truth.csv", "--report", "r.json", "--plot", "p.svg", "-q"];
    const piped = await sfsdp(["localize", ...EXAMPLE.slice(1), ...flags], {
      cwd,
      input: DISTANCES,
    });
    assert.deepEqual(piped, { code: 0, out: plain.out, err: "" });
    const { rmsd } = JSON.parse(read(`${cwd}/r.json`));
    assert.deepEqual(Object.keys(rmsd), ["sdp", "refined"]);
    assert(Math.abs(rmsd.refined - Math.hypot(...misses) / 4) < 1e-12);
    assert.match(read(`${cwd}/p.svg`), /<svg/);

    const scoring = ["evaluate", "--truth", "examples/truth.csv", "--json"];
    const score = JSON.parse((await sfsdp(scoring, { input: plain.out })).out);
    assert.deepEqual([score.scored, score.aligned], [16, false]);
    assert(Math.abs(score.rmsd - rmsd.refined) < 1e-12);
  }));

Deno.test("without anchors the score is taken after alignment", async () => {
  const flags = ["--truth", "examples/truth.csv", "-o", "/dev/null", "--report", "-", "--verbose"];
  const { out, err } = await sfsdp(["localize", EXAMPLE[0], ...flags]);
  const { rmsd } = JSON.parse(out);
  assert(rmsd.scaled < rmsd.refined && rmsd.refined < 0.05);
  assert.match(err, /^ +\d+\.\d\d s {2}relax {2}\S/m);
});

Deno.test("--strict exits with 3 and still writes; --quiet keeps the warning", async () => {
  const input = `${DISTANCES}island,shore,3\n`, args = ["localize", ...EXAMPLE.slice(1), "-q"];
  const strict = await sfsdp([...args, "--strict"], { input });
  assert.equal(strict.code, 3);
  assert.match(strict.out, /^island,,,unlocated,$/m);
  assert.match(strict.err, /^warning: .*island/);
  assert.equal((await sfsdp(args, { input })).code, 0);
});

Deno.test("a .mat problem brings its anchors, truth and settings, and flags win", () =>
  inScratch(async (cwd) => {
    const content = formatMatProblem(generate({ sensors: 25, sigma: 0.05 }), { minDegree: 100 });
    Deno.writeFileSync(`${cwd}/p.mat`, await new Blob([...content]).bytes());
    const report = async (...flags) => {
      const args = ["localize", "p.mat", "--method", "sfsdp", "--objective", "1", "--no-refine"];
      return JSON.parse(
        (await sfsdp([...args, "-o", "x.csv", "--report", "-", ...flags], { cwd })).out,
      );
    };
    const [saved, all, few] = await Promise.all(
      [report(), report("--min-degree", "all"), report("--min-degree", "4")],
    );
    assert.deepEqual([saved.nodes.anchor, Object.keys(saved.rmsd)], [3, ["sdp"]]);
    assert.equal(saved.sdp.objective, all.sdp.objective);
    assert(few.sdp.objective < 0.9 * all.sdp.objective);
  }));

Deno.test("a refusal exits with 2, names the cause, and leaves earlier output alone", () =>
  inScratch(async (cwd) => {
    Deno.writeTextFileSync(`${cwd}/out.csv`, "earlier");
    Deno.writeTextFileSync(`${cwd}/bad.csv`, "from,to,distance\na,b,1\nb,c,2x\n");
    for (
      const [args, message] of [
        [["missing.mat"], /missing\.mat: there is no such file/],
        [["bad.csv"], /bad\.csv, line 3: .*2x/],
        [["--anchors", "-"], /standard input can stand for only one/],
        [[...EXAMPLE, "--report", EXAMPLE[0]], /both an input and an output/],
        [[...EXAMPLE, "--plot", "map.png"], /\.svg/],
        [[...EXAMPLE, "--truth", "examples/uwb/truth.csv"], /truth is 3D/],
        [[...EXAMPLE, "--truth", "examples/survey/truth.csv"], /no id of the truth/],
        [[...EXAMPLE, "--method", "patches", "--export-sdp", "a.dat-s"], /--method sfsdp/],
        [[...EXAMPLE, "--method", "sfsdp", "--max-memory", "1k"], /memory/],
        [[...EXAMPLE, "--resduals", "r.csv"], /Did you mean --residuals/],
      ]
    ) {
      const { code, out, err } = await sfsdp(["localize", ...args, "-o", "out.csv"], { cwd });
      assert.deepEqual([code, out, read(`${cwd}/out.csv`)], [2, "", "earlier"], err);
      assert.match(err, message);
      assert.doesNotMatch(err, /^\s+at /m);
    }
  }));

Deno.test("on a terminal, no input gives help, and NO_COLOR takes the colour away", {
  ignore: Deno.build.os !== "linux" || !isInstalled("script"),
}, () =>
  inScratch(async (folder) => {
    const onTerminal = (command) => shell(folder, `script -qec '${command}' /dev/null`);
    const { code, out } = await onTerminal("sfsdp localize");
    assert.deepEqual([code, out.split(" [")[0]], [2, "Usage: sfsdp localize"]);
    const warns = "sfsdp generate --range 0.01 --out g";
    assert((await onTerminal(`env -u NO_COLOR ${warns}`)).out.includes("\x1b[33mwarning"));
    assert.match((await onTerminal(`NO_COLOR=1 ${warns}`)).out, /^warning/);
  }));
