import { join } from "node:path";
import { filesUnder, ROOT, runDeno } from "./checkout.ts";

const WORKER = "src/worker";
const EAGER_REQUIRE = /^import \{ createRequire .* from "node:module";\nvar __require = .*$/m;

/**
 * Writes cli.js, mod.js, worker.js and their shared chunks into `folder`, with the licences of the
 * npm packages they contain. Splitting keeps what the source loads on demand out of start-up.
 */
export function writeBundle(folder: string): void {
  const entries = ["cli.ts", "mod.ts", `${WORKER}.ts`];
  runDeno(["bundle", "--quiet", "--code-splitting", "--outdir", folder, ...entries]);
  withLazyRequire(folder);
  // The pool looks for worker.js beside its own chunk.
  Deno.writeTextFileSync(join(folder, "worker.js"), `import "./${WORKER}.js";\n`);
  // Ends Deno's search for a package.json, which could otherwise find a CommonJS one above.
  Deno.writeTextFileSync(join(folder, "package.json"), '{ "type": "module" }\n');
  Deno.writeTextFileSync(join(folder, "NOTICES.txt"), packageNotices());
}

/**
 * The bundler gives every chunk an import of `node:module`, for the few packages that `require`
 * one of Node's own. A browser cannot load that, and Deno is slow to.
 */
function withLazyRequire(folder: string): void {
  for (const name of filesUnder(folder)) {
    const path = join(folder, name), text = Deno.readTextFileSync(path);
    const lazy = text.replace(
      EAGER_REQUIRE,
      "var __require = (name) => process.getBuiltinModule(name);",
    );
    if (lazy !== text) Deno.writeTextFileSync(path, lazy);
  }
}

/** One titled part of NOTICES.txt. */
export function notice(title: string, text: string): string {
  return `${"=".repeat(80)}\n${title}\n${"=".repeat(80)}\n\n${text.trim()}\n\n`;
}

function packageNotices(): string {
  const graph = JSON.parse(runDeno(["info", "--json", "cli.ts"]));
  const packages: Record<string, { localPath: string }> = graph.npmPackages;
  const notices = Object.entries(packages)
    .map(([name, { localPath }]) => notice(name, licenceIn(localPath)));
  return notice("sfsdp", licenceIn(ROOT)) + notices.join("");
}

function licenceIn(folder: string): string {
  const file = [...Deno.readDirSync(folder)].find(({ name }) =>
    /^(licen[cs]e|copying)/i.test(name)
  );
  if (!file) throw new Error(`${folder} has no licence file to ship`);
  return Deno.readTextFileSync(join(folder, file.name));
}
