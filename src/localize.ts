/** The pipeline: ranges → model → start → search → verdict → solution. */

import { StepSolver } from "./fit/step.ts";
import { raiseTo } from "./linalg/vector.ts";
import { teamForEdges } from "./network/stripes.ts";
import type { Lengths } from "./network/types.ts";
import type { RunOptions } from "./options.ts";
import { expectWork, withThreads } from "./parallel/pool.ts";
import { affordableThreads } from "./prepare/cost.ts";
import { throughLengths } from "./prepare/kinds.ts";
import { prepare, type Problem } from "./prepare/prepare.ts";
import { putInFrame } from "./report/frame.ts";
import { solutionOf } from "./report/solution.ts";
import type { Solution } from "./result.ts";
import { Run } from "./run.ts";
import { searchAnyShape } from "./search/independent.ts";
import { calibrate } from "./search/calibrate.ts";
import { releaseMemory } from "./search/memory_budget.ts";
import type { Found } from "./search/search.ts";
import { unrefined } from "./search/unrefined.ts";
import { assess } from "./verdict/assess.ts";

export function localize(ranges: Lengths, options: RunOptions = {}): Promise<Solution> {
  return throughLengths(ranges, options, (lengths, own) => {
    const run = new Run(own);
    return withThreads(affordableThreads(lengths, run), () => solveAndAssess(lengths, run));
  });
}

async function solveAndAssess(ranges: Lengths, run: Run): Promise<Solution> {
  expectWork(teamForEdges(ranges.from.length).size);
  const { problem, found } = await solve(ranges, run);
  putInFrame(found.fit, problem.framed, run);
  const moving = await findMoving(ranges, problem, found);
  const assessment = await assess(found, problem.framed, run, moving);
  if (found.fit.steps instanceof StepSolver) found.fit.steps.rest();
  releaseMemory(found.fit.network, run);
  return solutionOf(problem, found, assessment, run);
}

/** Only repeated readings can show a move. `ranges` may be a `Log`. */
async function findMoving(ranges: Lengths, problem: Problem, { fit }: Found) {
  if (ranges.emission || ranges.law) return undefined;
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
