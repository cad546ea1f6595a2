import config from "../../deno.json" with { type: "json" };
import { SolverError } from "../errors.ts";
import { backend } from "../linalg/backend.ts";
import { selfTest } from "../linalg/self_test.ts";
import { asJson, figure, labelled, print, warn } from "./terminal.ts";

export async function run(flags: { json?: boolean }): Promise<void> {
  const algebra = backend();
  const facts = {
    version: config.version,
    deno: Deno.version.deno,
    platform: Deno.build.target,
    backend: algebra.name,
    library: algebra.library,
    kernel: algebra.kernel,
    threads: navigator.hardwareConcurrency,
  };
  const test = selfTest();
  const verdict = `${test.passed ? "passed" : "FAILED"}, worst error ${figure(test.worstError)}`;
  const rows = Object.entries({ ...facts, "self-test": verdict });
  await print(
    flags.json
      ? asJson({ ...facts, selfTest: test })
      : labelled(rows.map(([label, value]) => [label, String(value ?? "none")])),
  );
  if (algebra.warning) warn([algebra.warning]);
  if (!test.passed) {
    throw new SolverError(
      "the linear algebra gives wrong results; set SFSDP_LAPACK to another library or to portable",
    );
  }
}
