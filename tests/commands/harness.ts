import { cpSync } from "node:fs";
import { resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");
export const TOOL = ["run", "-A", "--config", `${ROOT}/deno.json`, `${ROOT}/cli.ts`];
export const EXAMPLE = ["examples/distances.csv", "--anchors", "examples/anchors.csv"];

export async function execute(program, args, { cwd = ROOT, input = "", env = {} } = {}) {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command(program, { args, cwd, env, ...pipes }).spawn();
  // A program may end without reading its input.
  const fed = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), fed]);
  return { code, out: new TextDecoder().decode(stdout), err: new TextDecoder().decode(stderr) };
}

export const deno = (args, options) => execute(Deno.execPath(), args, options);
export const sfsdp = (args, options) => deno([...TOOL, ...args], options);

/** A folder with a copy of the examples, in which `scripts/run` and `bin/sfsdp` are the tool. */
export async function inScratch(body) {
  const folder = Deno.makeTempDirSync();
  try {
    cpSync(`${ROOT}/examples`, `${folder}/examples`, { recursive: true });
    const command = [Deno.execPath(), ...TOOL].map((word) => `'${word}'`).join(" ");
    for (const [parent, name] of [["scripts", "run"], ["bin", "sfsdp"]]) {
      Deno.mkdirSync(`${folder}/${parent}`);
      const script = `#!/bin/sh\nexec ${command} "$@"\n`;
      Deno.writeTextFileSync(`${folder}/${parent}/${name}`, script, { mode: 0o755 });
    }
    await body(folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

export function shell(folder, script, program = ["bash", "-e", "-o", "pipefail"]) {
  const env = { PATH: `${folder}/bin:${Deno.env.get("PATH")}` };
  return execute(program[0], [...program.slice(1), "-c", script], { cwd: folder, env });
}

const FENCE = /^( *)```(\w*)\n([\s\S]*?)^\1```$/gm;

/** The fenced blocks of a page, without their indentation. */
export function blocksOf(page) {
  return Array.from(
    Deno.readTextFileSync(`${ROOT}/${page}`).matchAll(FENCE),
    ([, indent, language, body]) => ({
      language,
      body: body.replace(new RegExp(`^${indent}`, "gm"), ""),
    }),
  );
}

export const codeIn = (page, wanted) =>
  blocksOf(page).filter(({ language }) => language === wanted).map(({ body }) => body);

export function isInstalled(program) {
  return new Deno.Command("sh", { args: ["-c", `command -v ${program}`] }).outputSync().success;
}

/** Rows of a CSV with no quoted cells, as records. */
export function records(text) {
  const [header, ...rows] = text.trim().split("\n").map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
}
