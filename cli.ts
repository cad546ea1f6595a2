#!/usr/bin/env -S deno run -A
import { exitCodeFor } from "./src/commands/exit.ts";
import { program } from "./src/commands/program.ts";

try {
  await program().parseAsync(Deno.args, { from: "user" });
} catch (error) {
  Deno.exitCode = exitCodeFor(error, Deno.args.includes("--verbose"));
}
