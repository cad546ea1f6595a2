/** One relaxation over the whole network: built, offered for export, solved and read. */

import { SolverError } from "../errors.ts";
import type { Framed } from "../network/framed.ts";
import { exportRelaxation } from "../relax/export.ts";
import { type Form, objectivesOf } from "../relax/instance.ts";
import type { Plan } from "../relax/plan.ts";
import { buildRelaxation, type Built, type Goal, readPositions } from "../relax/relax.ts";
import type { RelaxationReport } from "../result.ts";
import type { Run } from "../run.ts";
import type { SdpSolution } from "../sdp/problem.ts";
import { solveSdp, type Watcher } from "../sdp/solver.ts";
import { watchSensors } from "./hand_over.ts";

/**
 * Refinement needs only the right fold from a relaxation; a small one may as well be solved fully.
 * A sparse network settles its folds late, and an early stop may be why a first route has failed,
 * so those go on to a `CLOSE` gap.
 */
const TIGHT = 1e-7, CLOSE = 1e-3, LOOSE = 0.3;
/** With fewer ranges than this for each node and axis, a network is sparse. */
const SPARSE = 5;

export interface Relaxed {
  points: Float64Array;
  trace: Float64Array;
  sdp: RelaxationReport;
  /** Exports this relaxation, and solves it fully, so that the report gives the file's optimum. */
  exportAsWinner?(): Promise<RelaxationReport>;
}

export async function solveRelaxation(
  framed: Framed,
  plan: Plan,
  goal: Goal,
  run: Run,
  isFirst: boolean,
): Promise<Relaxed> {
  await run.enter("relax");
  const { network } = framed;
  const { options } = run;
  const built = buildRelaxation(network, plan, goal);
  const { form } = built;
  const offer = () => options.onRelaxation?.(exportRelaxation(built, framed));
  if (isFirst) await offer();
  const isSparse = network.from.length < SPARSE * network.dim * network.count;
  const tolerance = options.refine === false || plan.cost.seconds < 0.1
    ? TIGHT
    : options.handOver ?? (isFirst && !isSparse ? LOOSE : CLOSE);
  const solution = await options.solver?.(form.problem) ??
    solveBuiltIn(
      form,
      tolerance,
      run,
      tolerance === LOOSE ? watchSensors(built, network.dim) : undefined,
    );
  if (goal.hard && !isSolved(solution)) {
    run.warnings.push(
      "no positions meet the distances exactly, as --objective zero and spread demand, so their l1 misfit was minimised",
    );
    return await solveRelaxation(framed, plan, { ...goal, hard: false }, run, isFirst);
  }
  checkSolution(solution, run);
  const isCutShort = !options.solver && tolerance > TIGHT;
  const sdp = reportOn(built, goal, solution, isCutShort);
  const exportAsWinner = async (): Promise<RelaxationReport> => {
    if (!isFirst) await offer();
    if (!isCutShort) return sdp;
    await run.enter("relax");
    const optimum = solveBuiltIn(form, TIGHT, run);
    await run.enter("refine");
    return reportOn(built, goal, optimum, false);
  };
  return {
    ...readPositions(network, built, solution),
    sdp,
    exportAsWinner: options.onRelaxation && exportAsWinner,
  };
}

function reportOn(
  { form, plan, spreadWeight }: Built,
  { hard, spread }: Goal,
  solution: SdpSolution,
  isCutShort: boolean,
): RelaxationReport {
  const blocks = form.problem.blockSizes.filter((size) => size > 0);
  return {
    status: isCutShort && solution.status === "optimal" ? "stopped-early" : solution.status,
    ...objectivesOf(form, solution),
    objectiveKind: spread > 0 ? hard ? "spread" : "l1-spread" : hard ? "zero" : "l1",
    ...plan.degrees,
    spreadWeight,
    iterations: solution.iterations,
    seconds: solution.seconds,
    blocks: blocks.length,
    largestBlock: blocks.reduce((a, b) => Math.max(a, b), 0),
  };
}

function solveBuiltIn(
  { problem, start, ordered }: Form,
  tolerance: number,
  run: Run,
  isEnough?: Watcher,
): SdpSolution {
  return solveSdp(problem, {
    tolerance,
    start,
    ordered,
    isEnough,
    memory: run.memory,
    onIteration({ iteration, gap, primalResidual, dualResidual }): void {
      const error = Math.max(gap, primalResidual, dualResidual);
      const done = Math.max(iteration / 30, Math.log(error) / Math.log(tolerance));
      const [g, p, d] = [gap, primalResidual, dualResidual].map((value) => value.toExponential(1));
      run.report(Math.min(1, done), `iteration ${iteration}: gap ${g}, residuals ${p} and ${d}`);
    },
  });
}

function isSolved({ status }: SdpSolution): boolean {
  return status === "optimal" || status === "almost-optimal";
}

function checkSolution(solution: SdpSolution, run: Run): void {
  const { status, y } = solution;
  if (status.endsWith("infeasible") || !y.every(Number.isFinite)) {
    throw new SolverError(`the solver ended as ${status} on a relaxation that has a solution`);
  }
  if (!isSolved(solution) && run.options.refine === false) {
    run.warnings.push(`the solver ended as ${status}, so the relaxation is solved only roughly`);
  }
}
