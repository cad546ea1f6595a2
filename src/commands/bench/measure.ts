import { InputError, SolverError } from "../../errors.ts";
import { localize } from "../../localize.ts";
import { scoreSolution } from "../../study/evaluate_solution.ts";
import { generate } from "../../study/generate.ts";
import type { LocalizeOptions } from "../../options.ts";
import type { Report } from "../../result.ts";
import { solverNamed } from "../solver.ts";
import { type Case, radioRange } from "./cases.ts";

/** The relaxed positions stand beside the paper's, so the gap is closed further than refinement needs. */
const SOLVED = 1e-3;

/** One report a seed, each with its `rmsd`; or none, and the reason. */
export interface Measurement {
  seeds: number[];
  reports: Report[];
  failure?: string;
}

/** A method that refuses a problem has given a result too, so the other rows go on. */
export async function measure(
  row: Case,
  seeds: number[],
  options: LocalizeOptions,
): Promise<Measurement> {
  const reports = [];
  try {
    for (const seed of seeds) reports.push(await solveOne(row, seed, options));
    return { seeds, reports };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof SolverError)) throw error;
    return { seeds, reports: [], failure: error.message };
  }
}

async function solveOne(row: Case, seed: number, options: LocalizeOptions): Promise<Report> {
  const { ranges, anchors, truth } = generate({ ...row, range: radioRange(row), seed });
  const { dim, method, objective, minDegree, maxDegree } = row;
  const solution = await localize(ranges, {
    ...options,
    handOver: SOLVED,
    anchors: anchors.ids.length ? anchors : undefined,
    dim,
    method,
    objective,
    minDegree,
    maxDegree,
    solver: await solverNamed(row.solver, options.threads),
  });
  return { ...solution.report, rmsd: scoreSolution(solution, truth, options).rmsd };
}
