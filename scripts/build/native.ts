import { join } from "node:path";
import { runDeno } from "./checkout.ts";

const PRELOAD = `if (Deno.build.os === "linux" && !Deno.env.get("SFSDP_LAPACK")) {
  Deno.env.set("SFSDP_LAPACK", import.meta.dirname + "/libopenblas.so.0");
}
`;

/** Runs `deno compile` on `folder`. It downloads a runtime, and throws where it cannot. */
export function writeNative(folder: string, file: string): void {
  const preload = join(folder, "preload.js");
  Deno.writeTextFileSync(preload, PRELOAD);
  try {
    // The dynamic loader reads only real files, hence --self-extracting.
    const contents = ["--self-extracting", "--include", ".", "--preload", preload];
    const flags = ["--allow-all", "--no-check", "--no-config", "--output", file];
    runDeno(["compile", "--quiet", ...contents, ...flags, "cli.js"], folder);
  } finally {
    Deno.removeSync(preload);
  }
}
