import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds deno.json. */
export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  clearEnv?: boolean;
}

/** Runs a program, by default in the checkout, and returns what it printed. Throws if it fails. */
export function run(program: string, args: string[], options: RunOptions = {}): string {
  const output = new Deno.Command(program, { cwd: ROOT, args, ...options }).outputSync();
  const decoder = new TextDecoder();
  if (output.success) return decoder.decode(output.stdout);
  const reason = decoder.decode(output.stderr).trim();
  throw new Error(`${program} ${args[0]} ended with code ${output.code}\n${reason}`);
}

/** Runs a subcommand of the Deno that is running. */
export function runDeno(args: string[], cwd = ROOT): string {
  return run(Deno.execPath(), args, { cwd, env: { NO_COLOR: "1" } });
}

/** The files at any depth of `folder`, as sorted relative paths. */
export function filesUnder(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true }) as string[];
  return names.filter((name) => Deno.statSync(join(folder, name)).isFile).sort();
}

/** Gives `build` a scratch folder and removes it afterwards. A failure ends the process. */
export function buildInScratch(build: (scratch: string) => void): void {
  const scratch = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "sfsdp-build-" }));
  try {
    build(scratch);
  } catch (error) {
    console.error(`The build failed: ${(error as Error).message}`);
    Deno.exitCode = 1;
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}
