import { cpSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import * as library from "../../mod.ts";
import { writeBundle } from "./bundle.ts";
import { buildInScratch, filesUnder, ROOT, run, runDeno } from "./checkout.ts";

const TYPESCRIPT = "npm:typescript@5.9.3";

const COPIED = [
  "README.md",
  "LICENSE",
  "CITATION.cff",
  "scripts/npm_launcher.js",
  "scripts/lib/fetch_openblas.sh",
  "scripts/lib/provide_openblas.sh",
];

/** Deno refuses to import TypeScript from node_modules, so the library is JavaScript and .d.ts. */
function writeDeclarations(folder: string, scratch: string): void {
  // `deno transpile --declaration` rejects text imports, so TypeScript's own compiler does this.
  const tsc = ["run", "--allow-all", "--no-config", "--no-lock", `${TYPESCRIPT}/tsc`];
  const language = ["--strict", "--target", "esnext", "--module", "preserve", "--noCheck"];
  const output = ["--declaration", "--emitDeclarationOnly", "--outDir", scratch];
  runDeno([...tsc, ...language, ...output, "--rootDir", ".", "mod.ts"]);
  for (const name of filesUnder(scratch).filter((name) => name.endsWith(".d.ts"))) {
    const text = Deno.readTextFileSync(join(scratch, name))
      .replace(/("\.\.?\/[^"]*)\.ts"/g, '$1.js"');
    Deno.mkdirSync(dirname(join(folder, name)), { recursive: true });
    Deno.writeTextFileSync(join(folder, name), text);
  }
}

/** It has the library's names, or Node would complain of a missing export before it ran. */
function writeRefusal(file: string): void {
  const message = "the sfsdp library needs Deno and does not run on Node; " +
    "run this program with `deno run`, or call the sfsdp command, which brings its own Deno";
  const names = Object.keys(library).join(", ");
  Deno.writeTextFileSync(
    file,
    `export let ${names};\nthrow new Error(${JSON.stringify(message)});\n`,
  );
}

function writeManifest(file: string): void {
  const manifest = JSON.parse(Deno.readTextFileSync(join(ROOT, "package.json")));
  manifest.files = ["bundle", "types", ...COPIED];
  manifest.exports = {
    types: "./types/mod.d.ts",
    deno: "./bundle/mod.js",
    default: "./bundle/not_deno.js",
  };
  Deno.writeTextFileSync(file, JSON.stringify(manifest, null, 2) + "\n");
}

buildInScratch((scratch) => {
  const destination = resolve(Deno.args[0] ?? join(ROOT, "dist"));
  const folder = join(scratch, "package");

  writeBundle(join(folder, "bundle"));
  writeRefusal(join(folder, "bundle", "not_deno.js"));
  writeDeclarations(join(folder, "types"), join(scratch, "transpiled"));
  writeManifest(join(folder, "package.json"));
  for (const name of COPIED) cpSync(join(ROOT, name), join(folder, name));

  Deno.mkdirSync(destination, { recursive: true });
  const tarball = run("npm", ["pack", "--pack-destination", destination], { cwd: folder });
  console.log(join(destination, tarball.trim()));
});
