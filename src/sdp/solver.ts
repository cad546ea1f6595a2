/** Infeasible primal-dual path following with Mehrotra's predictor and corrector. */

import { factorCost } from "../linalg/fronts.ts";
import { Allowance } from "../memory.ts";
import { expectWork } from "../parallel/pool.ts";
import { SOLO, teamFor } from "../parallel/team.ts";
import { Iterate, type Measures, type Start } from "./iterate.ts";
import { flatLength, isInOrder, type Layout, layOut } from "./layout.ts";
import { FLAT_ARRAYS, Newton, scratchBytes } from "./newton.ts";
import type { SdpProblem, SdpSolution, SdpStatus } from "./problem.ts";
import { schurTree } from "./schur.ts";

/** Sees each iterate, and says whether it serves the caller as well as the solution would. */
export type Watcher = (point: Pick<Iterate, "y" | "mu">, measures: Measures) => boolean;

export interface SolverOptions {
  /** On the relative gap and residuals. Default 1e-7. */
  tolerance?: number;
  maxIterations?: number;
  /** In bytes. */
  maxMemory?: number;
  /** In its place, for a solve that is part of a larger run. */
  memory?: Allowance;
  start?: Start;
  /** The variables are numbered in a good elimination order. */
  ordered?: boolean;
  isEnough?: Watcher;
  onIteration?: (line: Measures & { iteration: number }) => void;
}

/** Short of the tolerance, an error under this still gives a usable solution. */
const ALMOST = 1e-4;
/** Rounding in the Schur matrix spoils no direction by as much as this. */
const ROUGH = 0.01;
/** A relative residual under this is rounding alone. */
const ROUNDING = 1e-12;
/** An iteration of this many multiplications repays a Worker's start; a rough solve has fewer. */
const SHARE = { exact: 3e8, rough: 4.5e8 };

export function solveSdp(problem: SdpProblem, options: SolverOptions = {}): SdpSolution {
  const began = performance.now();
  const { tolerance = 1e-7, maxIterations = 100 } = options;
  const { point, newton } = prepare(problem, options);
  const best = new Best(point);
  let status: SdpStatus, iteration = 0;
  for (;; iteration++) {
    const measures = point.measure();
    options.onIteration?.({ iteration, ...measures });
    best.consider(measures);
    const isEnough = options.isEnough?.(point, measures);
    if (isEnough) best.keep(measures);

    if (isEnough || best.error <= tolerance) status = "optimal";
    else if (point.provesPrimalInfeasible(measures)) status = "primal-infeasible";
    else if (point.provesDualInfeasible(measures)) status = "dual-infeasible";
    else if (iteration >= maxIterations) status = "iteration-limit";
    else if (best.hasStalled() || !takeStep(newton, measures, tolerance)) status = "stalled";
    else continue;

    // With no solution, the last iterate is the proof.
    if (status.endsWith("infeasible")) best.keep(measures);
    else if (status !== "optimal" && best.error <= ALMOST) status = "almost-optimal";
    break;
  }
  const { objective, dualObjective, gap, y, z } = best;
  const seconds = (performance.now() - began) / 1000;
  const dual = splitBlocks(problem, point.layout, z);
  return { status, objective, dualObjective, gap, iterations: iteration, seconds, y, dual };
}

function takeStep(newton: Newton, measures: Measures, tolerance: number): boolean {
  const { mu, costNorm } = newton.point;
  if (!newton.predict(measures.primalResidual < ROUNDING)) return false;
  const bold = newton.steps(1, true);
  const reach = Math.min(bold.primal, bold.dual);
  // Centre more when the predictor is blocked early.
  const sigma = Math.min(1, Math.max(0, newton.muAfter(bold) / mu) ** Math.max(2, 3 * reach ** 2));

  newton.correct(sigma * mu);
  if (tolerance < ROUGH) {
    newton.refine(0.1 * Math.max(tolerance, measures.dualResidual) * (1 + costNorm));
  }
  const steps = newton.steps(0.9 + 0.09 * reach, false);
  if (!(Math.max(steps.primal, steps.dual) > 1e-8)) return false;
  newton.advance(steps);
  return true;
}

function prepare(problem: SdpProblem, options: SolverOptions): { point: Iterate; newton: Newton } {
  const advice = "raise --max-memory or solve a smaller problem";
  const flatBytes = 8 * FLAT_ARRAYS * flatLength(problem.blockSizes);
  const { memory = new Allowance(options.maxMemory) } = options;
  memory.check("the SDP", flatBytes, advice);
  const given = layOut(problem), tree = schurTree(given, options.ordered ?? false);
  const scratch = scratchBytes(given), { flops, bytes } = factorCost(tree, 1);
  memory.check("the SDP", flatBytes + scratch + bytes, advice);
  const share = (options.tolerance ?? 0) < ROUGH ? SHARE.exact : SHARE.rough;
  // Each number of a flat array costs this many multiplications: handling it, and its products.
  let team = teamFor((flops + (1500 + 8 * given.largest) * given.length) / share);
  const { threads } = team;
  if (
    threads > 1 && !memory.fits(flatBytes + threads * scratch + factorCost(tree, 1, threads).bytes)
  ) team = SOLO;
  expectWork(team.size);
  const layout = team.share(isInOrder(given, tree.position) ? given : layOut(problem, tree.order));
  const point = new Iterate(layout, problem.cost, team);
  point.begin(options.start);
  return { point, newton: new Newton(point, tree, team) };
}

function splitBlocks(
  { blockSizes }: SdpProblem,
  layout: Layout,
  flat: Float64Array,
): Float64Array[] {
  return Array.from(blockSizes, (size, block) => {
    const at = layout.coneAt[layout.coneOfBlock[block]];
    return flat.subarray(at, at + (size < 0 ? -size : size * size));
  });
}

/** The iterate with the least error so far: with no interior, the last ones may be worse. */
class Best {
  readonly y: Float64Array;
  readonly z: Float64Array;
  objective = NaN;
  dualObjective = NaN;
  gap = NaN;
  error = Infinity;
  #idle = 0;
  #lowestMu = Infinity;

  constructor(readonly point: Iterate) {
    this.y = new Float64Array(point.y.length);
    this.z = new Float64Array(point.z.length);
  }

  consider(measures: Measures): void {
    const error = Math.max(measures.gap, measures.primalResidual, measures.dualResidual);
    // Far from the solution the relative gap hardly moves, and a falling μ shows the progress.
    const gaining = error < 0.9 * this.error ||
      (error > 0.1 && this.point.mu < 0.9 * this.#lowestMu);
    this.#idle = gaining ? 0 : this.#idle + 1;
    this.#lowestMu = Math.min(this.#lowestMu, this.point.mu);
    if (!(error < this.error)) return;
    this.error = error;
    this.keep(measures);
  }

  keep({ objective, dualObjective, gap }: Measures): void {
    this.objective = objective;
    this.dualObjective = dualObjective;
    this.gap = gap;
    this.y.set(this.point.y);
    this.z.set(this.point.z);
  }

  hasStalled(): boolean {
    return this.#idle >= (this.error <= ALMOST ? 4 : 20);
  }
}
