/** One test for the mistakes that people make: put each right, refit, and compare the scores. */

import { inFrameOf, separations } from "../fit/anchoring.ts";
import { Fit, SMALL } from "../fit/fit.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { misfitSize } from "../model/estimate.ts";
import { cautious } from "../model/noise.ts";
import { CONVINCING, scoreOf } from "../model/score.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf, degree, holdKnown, released } from "../network/network.ts";
import { samplePatch } from "../patches/sample.ts";
import { solvePatch } from "../patches/solve_patch.ts";
import type { Run } from "../run.ts";
import { converge, FOR_SCORING } from "../search/choose_noise.ts";
import { MOVES } from "../search/moves/mod.ts";
import { HOPELESS, searchOnce } from "../search/search.ts";
import { hasRoomForFit, tidy } from "../search/room.ts";
import { counted, settle } from "../search/settle.ts";
import { biasHypotheses, type Hypothesis, placeHypotheses } from "./hypotheses.ts";
import { BEYOND_ERROR, errorOf, outliersOf, type Trust } from "./trust.ts";
import { studentFactor } from "./widening.ts";

export interface Diagnosis {
  warnings: string[];
  /** The nodes that a fault has moved by more than their errors allow for. */
  bent: Int32Array;
  /** How far each node lies from its place in the corrected map; empty where there is none. */
  shifts: Float64Array;
  /** Whether it leaves no node to be trusted. */
  bendsMap: boolean;
}

/** A fault that moves this share of the nodes has moved the rest too. */
const MANY_BENT = 0.1;
/** Each fault that is found is put right before the next is sought. */
const MOST_FAULTS = 3;
/** In nats for each spare range: a smaller gain is real in a large network, but not worth a warning. */
const TRIFLING = 0.005;
/** With fewer spare ranges left than this, a free parameter can explain anything. */
const LEAST_SPARE = 2;
/** In median ranges: in a small network, misfit of this size may be a map forced out of shape. */
const FORCED = 0.08;
/** An anchor with this share of outliers is spurned; a large network needs the next share of such. */
const SPURNED = 0.4, MANY_SPURNED = 0.2;
/** Solving afresh for each hypothesis would take minutes beyond this many ranges. */
const MOST_AFRESH = 1e6;

export async function diagnose(
  fit: Fit,
  trust: Trust,
  poor: boolean,
  framed: Framed,
  run: Run,
): Promise<Diagnosis> {
  const { network, points } = fit;
  const warnings: string[] = [], none = new Float64Array(0);
  let corrected = fit, spoilsAll = false;
  while (!spoilsAll && warnings.length < MOST_FAULTS) {
    const best = await bestHypothesis(
      corrected,
      isTroubled(corrected, poor && corrected === fit),
      framed,
      run,
    );
    if (!best) break;
    const { text, spoils } = best.hypothesis.finding(corrected = best.fit);
    warnings.push(text);
    spoilsAll = !!spoils;
  }
  // Any fault fits better with a dimension more, so 3D must beat the corrected fit too.
  if (fitsFarBetterIn3d(fit, misfitSize(corrected))) {
    const remedy = anchorsOf(fit.network).length > 0
      ? "give the anchors a z column"
      : "try --dim 3";
    const warning = `the ranges fit far better in 3D than in 2D; ${remedy}`;
    return { warnings: [warning], bent: new Int32Array(0), shifts: none, bendsMap: false };
  }
  const shifts = corrected === fit
    ? none
    : separations(points, inFrameOf(points, corrected.points, network));
  const bent = indicesWhere(
    shifts.length,
    (node) => network.free[node] && shifts[node] > BEYOND_ERROR * errorOf(trust.blocks, node),
  );
  const sensors = network.count - anchorsOf(network).length;
  return { warnings, bent, shifts, bendsMap: spoilsAll || bent.length > MANY_BENT * sensors };
}

async function bestHypothesis(
  fit: Fit,
  troubled: boolean,
  framed: Framed,
  run: Run,
): Promise<{ hypothesis: Hypothesis; fit: Fit } | undefined> {
  let best, most = CONVINCING + TRIFLING * fit.spare, score: number | undefined, hinted = false;
  const candidates = function* (): Iterable<Hypothesis> {
    yield* biasHypotheses(fit, troubled, framed);
    yield* placeHypotheses(fit, troubled, () => hinted, framed);
  };
  for (const hypothesis of candidates()) {
    if ((hypothesis.mostGain ?? Infinity) < TRIFLING * fit.spare) continue;
    if (!hasRoomForFit(fit.model, run, "to look for a fault in the data")) break;
    tidy(fit.network, run);
    const rival = await refit(hypothesis, fit, troubled, framed, run);
    if (rival.spare < Math.min(fit.spare, LEAST_SPARE) || mayBeHopeless(rival)) continue;
    const gain = (score ??= scoreOf(fit)) - scoreOf(rival) - Math.log(hypothesis.among);
    hinted ||= gain > 0;
    if (gain > most) [best, most] = [{ hypothesis, fit: rival }, gain];
  }
  return best;
}

async function refit(
  { model, afresh }: Hypothesis,
  fit: Fit,
  troubled: boolean,
  framed: Framed,
  run: Run,
): Promise<Fit> {
  if (afresh) return await searchOnce(framed, model, run);
  const points = fit.points.slice();
  holdKnown(model.network, points);
  if (troubled || fit.noise.loss === "mixture") {
    return settle(model, points, MOVES.unfolding, run).fit;
  }
  const rival = counted(new Fit(model, cautious(1), points));
  converge(rival, fit.noise, FOR_SCORING);
  return rival;
}

/** A correction must leave a good fit, and with few spare ranges a fair one may be luck. */
function mayBeHopeless(fit: Fit): boolean {
  return misfitSize(fit) * studentFactor(Math.max(1, fit.spare), fit.network.dim) >= HOPELESS;
}

/** Whether a fault may have folded the map, so that refitting is not enough. */
function isTroubled(fit: Fit, poor: boolean): boolean {
  const { network, length: { length: edges } } = fit;
  const { rejected } = outliersOf(fit), anchors = anchorsOf(network);
  const spurned = anchors.filter((node) => rejected[node] > SPURNED * degree(network, node)).length;
  if (edges > SMALL) {
    return edges < MOST_AFRESH && (poor || spurned > MANY_SPURNED * anchors.length);
  }
  return poor || spurned > 0 || misfitSize(fit) > FORCED;
}

/** The factor by which 3D must fit better; few spare ranges can agree by chance, so it widens. */
const FAR_BETTER = 2.5, FAR_BETTER_BY_SPARE = 60;

/** Solves one patch of a plane network in 3D, and compares the residuals. */
function fitsFarBetterIn3d(fit: Fit, misfit: number): boolean {
  const flat = fit.network.dim === 2 && misfit > 1e-6 ? samplePatch(fit.network) : null;
  const spare = flat ? flat.from.length - (3 * flat.count - 6) : 0;
  if (!flat || spare < 2 * LEAST_SPARE) return false;
  const solid = solvePatch(released({ ...flat, dim: 3 }), "sketch").sigma;
  const limit = (FAR_BETTER + FAR_BETTER_BY_SPARE / spare) * solid;
  return misfit > limit && solvePatch(flat, "relax").sigma > limit;
}
