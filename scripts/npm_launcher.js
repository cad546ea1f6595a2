#!/usr/bin/env node
// The `sfsdp` command of the npm package: Node starts the Deno that npm installed beside it.
// package.json has no scripts on purpose: with any build script, npm cannot install a git URL
// globally. So an install from git runs the source, and the tarball of scripts/pack its bundle.
import { spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const FORWARDED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

function findDeno() {
  const { platform, arch } = process;
  const target = `${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
  const file = platform === "win32" ? "deno.exe" : "deno";
  try {
    return createRequire(import.meta.url).resolve(`@deno/${target}/${file}`);
  } catch {
    return "deno"; // Optional dependencies were left out, so try PATH.
  }
}

function provideOpenblas() {
  const script = 'root=$1; . "$root/scripts/lib/provide_openblas.sh"';
  spawnSync("/bin/sh", ["-c", script, "sh", root], { stdio: ["ignore", "ignore", "inherit"] });
}

function entryPoint() {
  const bundle = join(root, "bundle", "cli.js");
  if (existsSync(bundle)) return ["--no-config", bundle];
  // Deno runs TypeScript under node_modules only with deno.json's "nodeModulesDir": "none".
  return ["--config", join(root, "deno.json"), join(root, "cli.ts")];
}

if (process.platform === "linux") provideOpenblas();

const deno = spawn(
  findDeno(),
  ["run", "--allow-all", "--quiet", ...entryPoint(), ...process.argv.slice(2)],
  {
    stdio: "inherit",
    env: { ...process.env, DENO_NO_UPDATE_CHECK: "1", DENO_NO_PACKAGE_JSON: "1" },
  },
);
for (const signal of FORWARDED_SIGNALS) process.on(signal, () => deno.kill(signal));
deno.on("error", (error) => {
  console.error(`sfsdp: cannot start Deno (${error.code}); install again with --include=optional`);
  process.exitCode = 1;
});
deno.on("exit", (code, signal) => {
  process.exitCode = code ?? 1;
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
});
