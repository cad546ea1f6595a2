/** The pipeline: ranges → model → start → search → verdict → solution. */

import { SMALL } from "./fit/fit.ts";
import { StepSolver } from "./fit/step.ts";
import { kindOf } from "./kinds/mod.ts";
import { sequence } from "./linalg/lists.ts";
import { scale as multiply } from "./linalg/vector.ts";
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
import { offerAll } from "./search/alternatives.ts";
import { calibrate } from "./search/calibrate.ts";
import { searchAnyShape } from "./search/independent.ts";
import { releaseMemory } from "./search/memory_budget.ts";
import type { Dispute } from "./search/repeats/disputes.ts";
import { type Found, searchFrom } from "./search/search.ts";
import { unrefined } from "./search/unrefined.ts";
import { assess } from "./verdict/assess.ts";

interface Solved {
  problem: Problem;
  found: Found;
}

export function localize(given: Ranges, options: RunOptions = {}): Promise<Solution> {
  const needsListing = (options.readings || options.adjustment) && !given.listing;
  return throughLengths(
    needsListing ? { ...given, listing: given, row: sequence(given.from.length) } : given,
    options,
    (lengths, own, readings) => localizeLengths(kindOf(lengths).whenStill(lengths), own, readings),
  );
}

/** Warnings quote the `readings` from which the lengths were made. */
export function localizeLengths(
  lengths: Lengths,
  options: RunOptions,
  readings: Ranges = lengths,
): Promise<Solution> {
  const run = new Run(options);
  return withThreads(affordableThreads(lengths, run), () => solveAndAssess(lengths, readings, run));
}

async function solveAndAssess(ranges: Lengths, readings: Ranges, run: Run): Promise<Solution> {
  expectWork(teamForEdges(ranges.from.length).size);
  const { problem, found, disputes } = await judgeRepeats(await solve(ranges, run), ranges, run);
  putInFrame(found, problem.framed, run);
  const moving = await findMoving(ranges, problem, found);
  if (disputes) {
    const { accountForRepeats } = await import("./verdict/repeats.ts");
    run.warnings.push(
      ...accountForRepeats(found, disputes, { ...problem, ranges }, readings, moving),
    );
  }
  const { derive, readings: wantsAccount, adjustment } = run.options;
  const extras = (derive || wantsAccount || adjustment) && await import("./report/extras.ts");
  const sides = extras && derive ? extras.sidesAskedFor(derive, problem, found.fit) : undefined;
  const assessment = await assess(found, problem.framed, run, moving, sides);
  if (found.fit.steps instanceof StepSolver) found.fit.steps.rest();
  releaseMemory(found.fit.network, run);
  const solution = solutionOf(problem, found, assessment, readings, run);
  if (extras) {
    const { fit } = found, { trust } = assessment;
    extras.addExtras(solution, { readings, lengths: ranges, problem, fit, trust, sides }, run);
  }
  if (run.options.saveSite) {
    const { siteOf, stationsAmong } = await import("./report/site/mod.ts");
    const isStation = stationsAmong(readings, problem, run.options.anchors);
    solution.site = siteOf(solution, isStation, { problem, ...found, ...assessment }, run);
  }
  if (!ranges.zeroAt) return solution;
  const emitted = emittedStamps(ranges, problem, found.fit);
  return Object.assign(solution, { emitted: solution.report.speed ? emitted : emitted.fill("") });
}

/** Lets the fit choose among the readings of a pair that disagree, and follows its choice. */
async function judgeRepeats(
  first: Solved,
  ranges: Lengths,
  run: Run,
): Promise<Solved & { disputes?: Dispute[] }> {
  if (!first.problem.framed.rejected || run.options.refine === false) return first;
  const { arbitrate } = await import("./search/repeats/arbitrate.ts");
  const { disputes, wrong } = arbitrate(first.found.fit, { ...first.problem, ranges });
  return { ...wrong ? await solveAgain(first, { ...ranges, wrong }, run) : first, disputes };
}

/** A few other readings may change the whole of a small network, but not of a large mesh. */
async function solveAgain(first: Solved, ranges: Lengths, run: Run): Promise<Solved> {
  const { found, problem: { framed, correction } } = first;
  if (found.fit.length.length < SMALL || found.method === "apart") return await solve(ranges, run);
  const problem = await prepare(ranges, run, correction);
  const rescaled = (points: Float64Array): Float64Array =>
    points.map((value) => value * framed.unit / problem.framed.unit);
  await run.enter("refine");
  const earlier = { ...found, points: rescaled(found.points) };
  return { problem, found: searchFrom(earlier, rescaled(found.fit.points), problem.model, run) };
}

/** Only repeated readings can show a move. `ranges` may be a `Log`. */
async function findMoving(ranges: Lengths, problem: Problem, { fit }: Found) {
  if (!kindOf(ranges).faults.includes("movement")) return undefined;
  if (ranges.from.length === problem.named.network.from.length) return undefined;
  const { movingNodes } = await import("./verdict/movement.ts");
  return movingNodes(ranges, fit, problem.framed, problem.correction);
}

export async function solve(ranges: Lengths, run: Run): Promise<Solved> {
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
  for (const lengths of [rough.alternativeDistance, rough.alternativePlace]) {
    multiply(lengths, framed.unit / problem.framed.unit);
  }
  offerAll(found, rough);
  return { problem, found };
}
