#!/usr/bin/env -S deno run -A
import { exitCodeFor } from "./src/commands/exit.ts";
import { plainCall } from "./src/commands/plain_call.ts";

try {
  const call = plainCall(Deno.args);
  if (call) {
    Deno.exitCode = await (await import("./src/commands/localize.ts")).run(
      call.sources,
      call.flags,
    );
  } else await (await import("./src/commands/program.ts")).parseAndRun(Deno.args);
} catch (error) {
  Deno.exitCode = exitCodeFor(error, Deno.args.includes("--verbose"));
}
