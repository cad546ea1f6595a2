import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { filesUnder, ROOT, runDeno } from "../../scripts/build/checkout.ts";

// From the top down. A part may import itself and the rows below, not the parts beside it.
const LAYERS = [
  ["cli", "mod", "worker"],
  ["commands"],
  ["library"],
  ["track", "adjustment"],
  ["io", "plot", "localize", "study", "plan"],
  ["report"],
  ["verdict", "prepare"],
  ["search"],
  ["start"],
  ["patches"],
  ["relax", "fit"],
  ["kinds"],
  ["locate"],
  ["model"],
  ["sdp", "network"],
  ["graph"],
  ["linalg"],
  ["ffi", "parallel"],
  ["run"],
  ["memory"],
  ["result", "runtime"],
  ["errors", "options", "markup"],
];

// Files of shared types, which any layer may name since that loads nothing.
const SHARED_TYPES = ["src/network/types.ts", "src/network/site.ts", "src/sdp/problem.ts"];

const SOURCES = [
  "cli.ts",
  "mod.ts",
  ...["ffi", "src"].flatMap((top) => filesUnder(join(ROOT, top)).map((name) => join(top, name))),
].filter((name) => /\.[jt]s$/.test(name));

const partOf = (file) => file.replace(/^src\//, "").split(/[/.]/)[0];
const layerOf = (file) => LAYERS.findIndex((parts) => parts.includes(partOf(file)));

/** Every import between our own files, as Deno resolves them. */
function readImports() {
  const entry = Deno.makeTempFileSync({ suffix: ".ts" });
  Deno.writeTextFileSync(
    entry,
    SOURCES.map((name) => `import ${JSON.stringify(join(ROOT, name))};`).join("\n"),
  );
  const { modules } = JSON.parse(runDeno(["info", "--json", "--config", "deno.json", entry]));
  Deno.removeSync(entry);
  return modules.filter(({ local }) => local?.startsWith(ROOT)).flatMap((module) => {
    const from = module.local.slice(ROOT.length);
    return (module.dependencies ?? []).filter(({ specifier }) => /^\..*\.[jt]s$/.test(specifier))
      .map(({ specifier, code }) => ({ from, to: join(dirname(from), specifier), loads: !!code }));
  });
}

function findCycle(imports) {
  const finished = new Set();
  const visit = (path) => {
    const file = path.at(-1);
    if (path.indexOf(file) < path.length - 1) return path.slice(path.indexOf(file));
    if (finished.has(file)) return null;
    for (const { from, to } of imports) {
      const cycle = from === file && visit([...path, to]);
      if (cycle) return cycle;
    }
    finished.add(file);
    return null;
  };
  return imports.map(({ from }) => visit([from])).find(Boolean) ?? null;
}

Deno.test("every source file belongs to a layer", () => {
  assert.deepEqual(SOURCES.filter((file) => layerOf(file) < 0), []);
});

Deno.test("imports point down the layers", () => {
  const imports = readImports();
  assert.ok(imports.length > SOURCES.length, "the import graph was not read");
  const wrong = imports
    .filter(({ to, loads }) => loads || !SHARED_TYPES.includes(to))
    .filter(({ from, to }) => partOf(from) !== partOf(to) && layerOf(to) <= layerOf(from));
  assert.deepEqual(wrong.map(({ from, to }) => `${from} -> ${to}`), []);
});

Deno.test("no module imports itself through others, even for a type", () => {
  assert.equal(findCycle(readImports()), null);
});

Deno.test("the search for cycles finds one", () => {
  const imports = ["ab", "bc", "cd", "db"].map(([from, to]) => ({ from, to }));
  assert.deepEqual(findCycle(imports), ["b", "c", "d", "b"]);
});

Deno.test("only ffi/ opens native libraries", () => {
  const opens = (file) => /\bdlopen\s*\(/.test(Deno.readTextFileSync(join(ROOT, file)));
  assert.deepEqual([...new Set(SOURCES.filter(opens).map(partOf))], ["ffi"]);
});
