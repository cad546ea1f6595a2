// The library outside Deno. Each check gets a folder with the tarball installed, and the examples.
import assert from "node:assert/strict";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { ROOT } from "../../scripts/build/checkout.ts";
import { codeIn, isInstalled } from "../commands/harness.ts";
import { workbookOf } from "../read/saving.ts";
import { assertPositions, DISTANCES, shell, succeed, writeAnchors } from "./user.ts";

export const TOOLS = "typescript@5.9.3 esbuild@0.28.2";

async function node(dir, program, options?) {
  Deno.writeTextFileSync(join(dir, "program.mjs"), program);
  const { stdout, stderr } = await succeed("node program.mjs", dir, options);
  assert.equal(stderr, "");
  return stdout;
}

export async function assertRecipes(dir) {
  assert.match(
    await node(dir, codeIn("README.md", "js")[0]),
    /'tag' *│ *(3|2\.9{8}|3\.0{8})\d* *│.*'located'/,
  );
  const walk = await node(dir, codeIn("docs/programs.md", "js")[0]);
  assert.ok(walk.match(/^[\d.]+ [\d.]+ [\d.]+$/gm).length > 150, walk);
  const truth = Deno.readTextFileSync(join(dir, "examples/walk/truth.csv")).trim().split("\n").at(
    -1,
  ).split(",");
  const { x, y } = JSON.parse(
    Deno.readTextFileSync(join(dir, "path.jsonl")).trim().split("\n").at(-1),
  );
  assert.ok(Math.hypot(x - truth.at(-2), y - truth.at(-1)) < 0.3, `${x}, ${y} for ${truth}`);
  assert.equal(
    (await succeed(`node -p 'typeof require("sfsdp").follow'`, dir)).stdout,
    "function\n",
  );
}

const EVERY_FUNCTION = `
import { createReadStream } from "node:fs";
import * as sfsdp from "sfsdp";
const places = async (name) => (await sfsdp.readPoints(\`examples/\${name}.csv\`)).points;
const ranges = async (name) => (await sfsdp.readRanges(\`examples/\${name}.csv\`)).ranges;
const network = sfsdp.generate({ sensors: 600, sigma: 0.1 }), { anchors } = network;
const solved = await sfsdp.localize(network.ranges, { anchors, method: "patches", threads: 2 });
const birds = await sfsdp.localize(await ranges("birds/arrivals"), { anchors: await places("birds/microphones"), speed: "auto" });
const { site } = await sfsdp.readSite("examples/hall/site.json");
const path = await sfsdp.track((await sfsdp.readLog("examples/hall/day.csv")).log, { site });
const fixes = [], groups = [];
for await (const { x } of sfsdp.follow(createReadStream("examples/hall/day.csv"), { site })) fixes.push(x);
const many = new Map([1, 2, 3, 4, 5, 6, 7, 8].map((k) => [k, [["a", "b", 3 * k], ["b", "c", 4 * k], ["a", "c", 5 * k]]]));
for await (const { solution } of sfsdp.localizeEach(many, { threads: 2 })) groups.push(...solution.coordinates);
console.log(JSON.stringify([
  ...[solved, birds, path].flatMap(({ coordinates }) => [...coordinates]), ...fixes, ...groups,
  sfsdp.evaluate(solved, network.truth).rmsd,
  sfsdp.analyze(network.ranges, { anchors }).ranges,
  ...(await sfsdp.plan({ area: [0, 0, 10, 8], sigma: 0.1, add: 4, step: 1 })).error,
  (await sfsdp.solveSdp(await sfsdp.readSdp("examples/small.dat-s"))).objective,
]));`;

export async function assertAlikeOnNode(dir) {
  const found = JSON.parse(await node(dir, EVERY_FUNCTION));
  const expected = JSON.parse((await succeed("deno run -A program.mjs", dir)).stdout);
  assert.ok(found.length === expected.length && found.length > 2000);
  assert.deepEqual(found.filter((value, k) => !(Math.abs(value - expected[k]) < 1e-4)), []);
}

export async function assertFilesOnNode(dir) {
  const rows = [["from", "to", "distance"], ["a", "b", 3]];
  Deno.writeFileSync(join(dir, "in.xlsx"), workbookOf({ Sheet1: rows }));
  Deno.writeFileSync(join(dir, "in.csv.gz"), gzipSync('from,to,distance\n"a, 1",b,3\n'));
  Deno.writeFileSync(
    join(dir, "old.csv"),
    Uint8Array.from([...`${rows[0]}\n\x8akoda,b,3\n`], (c) => c.charCodeAt(0)),
  );
  writeAnchors(dir);
  const printed = await node(
    dir,
    `
    import assert from "node:assert/strict";
    import * as sfsdp from "sfsdp";
    const listeners = process.listenerCount("exit");
    for (const [name, id] of [["in.xlsx", "a"], ["in.csv.gz", "a, 1"], ["old.csv", "Škoda"]]) {
      assert.equal((await sfsdp.readRanges(name)).ranges.ids[0], id);
    }
    const { ranges } = await sfsdp.readRanges("-"), { points: anchors } = await sfsdp.readPoints("anchors.csv");
    const solution = await sfsdp.localize(ranges, { anchors });
    assert.deepEqual([solution.report.backend, solution.report.warnings], ["portable", []]);
    for (const name of ["-", "out.csv.gz", "out.json", "out.dxf"]) await sfsdp.writePositions(name, solution);
    await sfsdp.writePlot("map.html", solution, { floorPlan: "examples/hall/floor.svg", extent: [0, 0, 44, 44] });
    const problem = sfsdp.generate({ sensors: 20 });
    await sfsdp.writeMat("problem.mat", problem);
    assert.equal((await sfsdp.readMat("problem.mat")).ranges.from.length, problem.ranges.from.length);
    await assert.rejects(sfsdp.readRanges("absent.csv"), { name: "InputError", message: /no such file/ });
    await assert.rejects(sfsdp.writePositions("no/a.csv", solution), { name: "InputError", message: /no folder/ });
    await assert.rejects(sfsdp.writePositions("/dev/full", solution), { name: "SolverError", message: /no space left/ });
    await assert.rejects(sfsdp.follow(["a,b,3"]).next(), { name: "InputError", message: /gives text/ });
    assert.equal(process.listenerCount("exit"), listeners);
  `,
    { input: DISTANCES },
  );
  assertPositions(printed);
  assert.equal(`${gunzipSync(Deno.readFileSync(join(dir, "out.csv.gz")))}`, printed);
  assert.deepEqual([...Deno.readDirSync(dir)].filter(({ name }) => name.endsWith(".tmp")), []);

  Deno.writeTextFileSync(
    join(dir, "program.mjs"),
    `
    import { generate, writeRanges } from "sfsdp";
    await writeRanges("-", generate({ sensors: 5000 }).ranges);
    console.error("went on");`,
  );
  assert.equal((await succeed("node program.mjs | head -n 1", dir)).stderr, "went on\n");
}

export async function assertTypedOnNode(dir) {
  const tsc = (dim) => {
    Deno.writeTextFileSync(
      join(dir, "typed.mts"),
      `import { type Fix, follow, localize } from "sfsdp";
       export const method: string = (await localize([["a", "b", 3]], { dim: ${dim} })).report.method;
       export const fixes: AsyncIterable<Fix> = follow([{ time: 0, to: "a", distance: 3 }]);`,
    );
    return shell(
      "node_modules/.bin/tsc --noEmit --strict --module nodenext --target es2022 typed.mts",
      dir,
    );
  };
  assert.equal((await tsc("2")).stdout, "");
  assert.match((await tsc('"two"')).stdout, /TS2322/);
}

const IN_A_PAGE = `
import * as sfsdp from "sfsdp";
const bytes = async (name) => new Uint8Array(await (await fetch(\`examples/\${name}.csv\`)).arrayBuffer());
const refusal = (work) => work.then(() => "done", ({ name, message }) => \`\${name}: \${message}\`);
const { ranges, anchors, truth } = sfsdp.generate({ sensors: 300 });
const solution = await sfsdp.localize(ranges, { anchors, method: "sfsdp", threads: 4 });
const { points } = await sfsdp.readPoints(await bytes("walk/anchors"));
const path = await sfsdp.track((await sfsdp.readLog(await bytes("walk/log"))).log, { anchors: points });
let fixes = 0;
for await (const fix of sfsdp.follow((await fetch("examples/walk/log.csv")).body, { anchors: points })) fixes += fix.status === "located";
const text = new TextEncoder();
const [quoted] = (await sfsdp.readRanges(text.encode('from,to,distance\\n"a, 1",b,3\\n'))).ranges.ids;
const { frame } = await sfsdp.readPoints(text.encode("id,lat,lon\\nA,46,11\\nB,46.1,11\\n"));
document.getElementById("out").textContent = JSON.stringify({
  rmsd: sfsdp.evaluate(solution, truth).rmsd,
  found: [path.report.nodes.located > 150, fixes > 150, quoted, !!frame],
  refusals: await Promise.all([
    sfsdp.readRanges("a.csv"), sfsdp.readRanges(Uint8Array.of(0x1f, 0x8b, 8)), sfsdp.readRanges(text.encode("PK\\x03\\x04")),
    sfsdp.readMat(new Uint8Array(200)), sfsdp.writePlot("a.html", solution),
  ].map(refusal)),
});`;

export async function assertInBrowsers(dir) {
  Deno.writeTextFileSync(join(dir, "plain.html"), codeIn("docs/programs.md", "html")[0]);
  Deno.writeTextFileSync(join(dir, "page.js"), IN_A_PAGE);
  Deno.writeTextFileSync(
    join(dir, "bundled.html"),
    '<pre id="out"></pre><script type="module" src="bundled.js"></script>',
  );
  await succeed(
    "node_modules/.bin/esbuild page.js --bundle --format=esm --outfile=bundled.js",
    dir,
  );
  const driver = join(ROOT, "tests/plot/browser");
  for (
    const browser of ["chromium", "firefox-esr"].filter((name) =>
      Deno.env.get("CI") || isInstalled(name)
    )
  ) {
    const { stdout } = await succeed(
      `deno run -A --frozen --config ${driver}/deno.json ${driver}/output.ts $(command -v ${browser}) plain.html bundled.html`,
      dir,
    );
    const [[tag], { rmsd, found, refusals }] = JSON.parse(stdout);
    assert.ok(Math.hypot(tag.x - 3, tag.y - 4) < 1e-6 && rmsd < 1e-6, stdout);
    assert.deepEqual(found, [true, true, "a, 1", true]);
    for (const refusal of refusals) assert.match(refusal, /^InputError: .* needs Deno, or Node/);
  }
}
