import { cpSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { writeBundle } from "./bundle.ts";
import { buildInScratch, filesUnder, ROOT, run, runDeno } from "./checkout.ts";

const TYPESCRIPT = "npm:typescript@5.9.3";

const STATIC_IMPORT = /^(?:import|\}|export)[^"\n(=]*"([^"]+)";$/gm,
  LAZY_IMPORT = /\bimport\("(\.[^"]+\.js)"\)/g;

const COPIED = [
  "README.md",
  "LICENSE",
  "CITATION.cff",
  "scripts/npm_launcher.js",
  "scripts/lib/fetch_openblas.sh",
  "scripts/lib/provide_openblas.sh",
];

/** Node and Deno refuse to import TypeScript from node_modules, so the library is JavaScript and .d.ts. */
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

/**
 * The chunks that are loaded on demand and need a `node:` module. A bundler for browsers is told to
 * leave them out, and `needSystem` keeps the library from asking for them there.
 */
function systemChunks(bundle: string): string[] {
  const names = filesUnder(bundle).filter((name) => name.endsWith(".js"));
  const importsOf = (name: string, pattern: RegExp): string[] =>
    Array.from(
      Deno.readTextFileSync(join(bundle, name)).matchAll(pattern),
      ([, path]) => path.startsWith(".") ? join(dirname(name), path) : path,
    );
  const needs = new Map<string, boolean>();
  const needsSystem = (name: string): boolean => {
    if (!names.includes(name)) return name.startsWith("node:");
    if (!needs.has(name)) {
      needs.set(name, importsOf(name, STATIC_IMPORT).some(needsSystem));
    }
    return needs.get(name)!;
  };
  if (needsSystem("mod.js")) throw new Error("mod.ts imports a node: module before it is needed");
  return [...new Set(names.flatMap((name) => importsOf(name, LAZY_IMPORT)))].filter(needsSystem)
    .sort();
}

function writeManifest(folder: string): void {
  const manifest = JSON.parse(Deno.readTextFileSync(join(ROOT, "package.json")));
  const [types, main] = ["./types/mod.d.ts", "./bundle/mod.js"];
  const exports = { ".": { types, default: main }, "./package.json": "./package.json" };
  const leftOut = systemChunks(join(folder, "bundle")).map((name) => [`./${name}`, false]);
  const write = (path: string, value: object): void =>
    Deno.writeTextFileSync(join(folder, path), JSON.stringify(value, null, 2) + "\n");
  write("package.json", {
    ...manifest,
    files: ["bundle", "types", ...COPIED],
    main,
    types,
    exports,
  });
  write("bundle/package.json", { type: "module", browser: Object.fromEntries(leftOut) });
}

buildInScratch((scratch) => {
  const destination = resolve(Deno.args[0] ?? join(ROOT, "dist"));
  const folder = join(scratch, "package");

  writeBundle(join(folder, "bundle"));
  writeDeclarations(join(folder, "types"), join(scratch, "transpiled"));
  writeManifest(folder);
  for (const name of COPIED) cpSync(join(ROOT, name), join(folder, name));

  Deno.mkdirSync(destination, { recursive: true });
  const tarball = run("npm", ["pack", "--pack-destination", destination], { cwd: folder });
  console.log(join(destination, tarball.trim()));
});
