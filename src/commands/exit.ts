import { InputError, SolverError } from "../errors.ts";
import { harmless } from "../io/cell.ts";

/** Tells the user what went wrong. Only a fault of ours has a stack trace, and only on request. */
export function exitCodeFor(error: unknown, verbose: boolean): number {
  if (error instanceof Deno.errors.BrokenPipe) return 0;
  const message = error instanceof Error ? error.message : String(error);
  console.error(`error: ${harmless(message)}`);
  if (error instanceof InputError) return 2;
  if (verbose && error instanceof Error && !(error instanceof SolverError)) {
    console.error(error.stack);
  }
  return 1;
}
