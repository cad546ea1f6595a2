import type { SdpSolver } from "../sdp/problem.ts";

export type SolverName = "builtin" | "sdpa" | "csdp";

/** Undefined stands for the built-in solver. */
export async function solverNamed(
  name: SolverName = "builtin",
  threads?: number,
): Promise<SdpSolver | undefined> {
  if (name === "builtin") return undefined;
  return (await import("../io/outside_solver.ts")).outsideSolver(name, { threads });
}
