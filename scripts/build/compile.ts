import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { writeBundle } from "./bundle.ts";
import { buildInScratch, ROOT } from "./checkout.ts";
import { writeNative } from "./native.ts";
import { addDenoNotice, addOpenblas } from "./runtime.ts";
import { writeSelfExtracting } from "./self_extracting.ts";
import { tryOut } from "./try_out.ts";

/** `deno compile` can succeed and still write a file that does not run, so both are checked. */
function builtNatively(app: string, executable: string, scratch: string): boolean {
  try {
    writeNative(app, executable);
    tryOut(executable, join(scratch, "native-home"));
    return true;
  } catch (error) {
    const reason = (error as Error).message.split("\n").slice(0, 5).join("\n");
    console.error(`deno compile gave no working executable, so a shell script will do:\n${reason}`);
    return false;
  }
}

/** The rename leaves no half-written file, and does not disturb a copy that is running. */
function publish(executable: string, target: string): void {
  Deno.mkdirSync(dirname(target), { recursive: true });
  const partial = `${target}.${Deno.pid}`;
  Deno.copyFileSync(executable, partial);
  Deno.renameSync(partial, target);
}

buildInScratch((scratch) => {
  const { values, positionals } = parseArgs({
    args: Deno.args,
    options: { "self-extracting": { type: "boolean" } },
    allowPositionals: true,
  });
  const target = resolve(positionals[0] ?? join(ROOT, "dist", "sfsdp"));
  const app = join(scratch, "app");
  const executable = join(scratch, "sfsdp");

  writeBundle(app);
  addDenoNotice(app);
  if (Deno.build.os === "linux") addOpenblas(app); // macOS has Accelerate.

  const native = !values["self-extracting"] && builtNatively(app, executable, scratch);
  if (!native) {
    writeSelfExtracting(app, executable);
    tryOut(executable, join(scratch, "home"));
  }
  publish(executable, target);
  const megabytes = Math.round(Deno.statSync(target).size / 1e6);
  console.log(
    `Built and ran ${target} (${native ? "native" : "self-extracting"}, ${megabytes} MB)`,
  );
});
