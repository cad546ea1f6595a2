/** The pipeline: ranges → model → start → search → verdict → solution. */

import { StepSolver } from "./fit/step.ts";
import { kindOf } from "./kinds/mod.ts";
import { raiseTo } from "./linalg/vector.ts";
import { teamForEdges } from "./network/stripes.ts";
import type { Lengths, Ranges } from "./network/types.ts";
import type { RunOptions } from "./options.ts";
import { expectWork, withThreads } from "./parallel/pool.ts";
import { affordableThreads } from "./prepare/cost.ts";
import { throughLengths } from "./prepare/lengths.ts";
import { prepare, type Problem } from "./prepare/prepare.ts";
import { putInFrame } from "./report/frame.ts";
import { solutionOf } from "./report/solution.ts";
import { emittedStamps } from "./report/stamps.ts";
import type { Solution } from "./result.ts";
import { Run } from "./run.ts";
import { calibrate } from "./search/calibrate.ts";
import { searchAnyShape } from "./search/independent.ts";
import { releaseMemory } from "./search/memory_budget.ts";
import type { Found } from "./search/search.ts";
import { unrefined } from "./search/unrefined.ts";
import { assess } from "./verdict/assess.ts";

export function localize(readings: Ranges, options: RunOptions = {}): Promise<Solution> {
  return throughLengths(
    readings,
    options,
    (lengths, own) => localizeLengths(kindOf(lengths).whenStill(lengths), own),
  );
}

export function localizeLengths(lengths: Lengths, options: RunOptions): Promise<Solution> {
  const run = new Run(options);
  return withThreads(affordableThreads(lengths, run), () => solveAndAssess(lengths, run));
}

async function solveAndAssess(ranges: Lengths, run: Run): Promise<Solution> {
  expectWork(teamForEdges(ranges.from.length).size);
  const { problem, found } = await solve(ranges, run);
  putInFrame(found.fit, problem.framed, run);
  const moving = await findMoving(ranges, problem, found);
  const assessment = await assess(found, problem.framed, run, moving);
  if (found.fit.steps instanceof StepSolver) found.fit.steps.rest();
  releaseMemory(found.fit.network, run);
  const solution = solutionOf(problem, found, assessment, run);
  if (!ranges.zeroAt) return solution;
  const emitted = emittedStamps(ranges, problem, found.fit);
  return Object.assign(solution, { emitted: solution.report.speed ? emitted : emitted.fill("") });
}

/** Only repeated readings can show a move. `ranges` may be a `Log`. */
async function findMoving(ranges: Lengths, problem: Problem, { fit }: Found) {
  if (!kindOf(ranges).faults.includes("movement")) return undefined;
  if (ranges.from.length === problem.named.network.from.length) return undefined;
  const { movingNodes } = await import("./verdict/movement.ts");
  return movingNodes(ranges, fit, problem.framed, problem.correction);
}

export async function solve(
  ranges: Lengths,
  run: Run,
): Promise<{ problem: Problem; found: Found }> {
  const given = await prepare(ranges, run);
  const { framed, model, correction: { offset, scale } } = given;
  if (run.options.refine === false) {
    return { problem: given, found: await unrefined(framed, model, run) };
  }
  const rough = await calibrate(framed, model, run);
  if (!rough) return { problem: given, found: await searchAnyShape(framed, model, run) };

  // The search counts in median ranges, which a large offset or scale has made the wrong size.
  const correction = {
    offset: offset + rough.offset * framed.unit / scale,
    scale: scale * rough.scale,
  };
  const problem = await prepare(ranges, run, correction);
  const found = await searchAnyShape(problem.framed, problem.model, run);
  const roughGaps = rough.alternativeDistance.map((gap) => gap * framed.unit / problem.framed.unit);
  raiseTo(found.alternativeDistance, roughGaps);
  return { problem, found };
}
