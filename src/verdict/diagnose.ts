/** One test for the mistakes that people make: put each right, refit, and compare the scores. */

import { inFrameOf, separations } from "../fit/anchoring.ts";
import { Fit, SMALL } from "../fit/fit.ts";
import { norm } from "../linalg/vector.ts";
import { misfitSize } from "../model/estimate.ts";
import { cauchy } from "../model/noise.ts";
import { CONVINCING, scoreOf } from "../model/score.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf, degree, holdKnown, type Network, released } from "../network/network.ts";
import { samplePatch } from "../patches/sample.ts";
import { solvePatch } from "../patches/solve_patch.ts";
import type { Run } from "../run.ts";
import { converge, FOR_SCORING } from "../search/choose_noise.ts";
import { MOVES } from "../search/moves/mod.ts";
import { outliersOf } from "../search/outliers.ts";
import { hasMemoryForFit, releaseMemory } from "../search/memory_budget.ts";
import { HOPELESS, searchOnce } from "../search/search.ts";
import { counted, settle } from "../search/settle.ts";
import { biasHypotheses } from "./faults/biases.ts";
import type { Hypothesis } from "./faults/hypothesis.ts";
import { levelHypotheses } from "./faults/level.ts";
import { placeHypotheses } from "./faults/places.ts";
import { studentFactor } from "./widening.ts";

export interface Diagnosis {
  warnings: string[];
  /** How far each node lies from its place in the corrected map; empty where there is none. */
  shifts: Float64Array;
  /** The part of that which is due to mistakes, and not to an ordinary offset or scale. */
  slips: Float64Array;
  /** Whether a fault leaves no node to be trusted. */
  spoils: boolean;
}

const NONE = new Float64Array(0);
export const NO_FAULT: Diagnosis = { warnings: [], shifts: NONE, slips: NONE, spoils: false };

/** Each fault that is found is put right before the next is sought. */
const MOST_FAULTS = 3;
/** In nats for each spare range: a smaller gain is real in a large network, but not worth a warning. */
const TRIFLING = 0.005;
/**
 * A real station's errors hang together over all its ranges, and so pass for a fault of any kind.
 * Evidence counts as from this many independent ranges for each station at most.
 */
export const DRAWS_A_STATION = 10;
/** A fault that leaves this share of the misfit, or less, is what troubled the fit. */
const EXPLAINED = 0.5;
/** With this many spare ranges, a hypothesis is dropped if this many times its quick gain falls short. */
const SCREENING = { redundancy: 200, margin: 3 };
/** With fewer spare ranges left than this, a free parameter can explain anything. */
const LEAST_REDUNDANCY = 2;
/** In median ranges: in a small network, misfit of this size may be a map forced out of shape. */
export const FORCED = 0.08;
/** An anchor with this share of outliers is spurned; a large network needs the next share of such. */
const SPURNED = 0.4, MANY_SPURNED = 0.2;
/** Solving afresh for each hypothesis would take minutes beyond this many ranges. */
const MOST_AFRESH = 1e6;

/** `isCorrected`: the caller has removed an ordinary offset and scale, so they are no fault. */
export async function diagnose(
  fit: Fit,
  poor: boolean,
  framed: Framed,
  run: Run,
  isCorrected = false,
): Promise<Diagnosis> {
  const { network } = fit;
  // Strengths are too rough to show a fault in an anchor, and their law takes the place of the biases.
  if (network.isLog) return NO_FAULT;
  let corrected = fit, found = NO_FAULT;
  for (let faults = 0; !found.spoils && faults < MOST_FAULTS; faults++) {
    const best = await bestHypothesis(corrected, poor && corrected === fit, framed, run);
    if (!best) break;
    const { points } = corrected;
    const { text, isOrdinary, spoils = false } = best.hypothesis.finding(corrected = best.fit);
    if (isOrdinary && isCorrected) continue;
    const [before, after] = [points, corrected.points].map((places) =>
      places.map((value, at) => at % 3 < network.dim ? value : 0)
    );
    const shifts = separations(before, inFrameOf(before, after, network));
    const withShifts = (sums: Float64Array): Float64Array =>
      shifts.map((shift, node) => Math.hypot(shift, sums[node] ?? 0));
    found = {
      warnings: [...found.warnings, text],
      shifts: withShifts(found.shifts),
      slips: isOrdinary ? found.slips : withShifts(found.slips),
      spoils,
    };
  }
  // Any fault fits better with a dimension more, so 3D must beat the corrected fit too.
  if (corrected.network.dim === 3 || !fitsFarBetterIn3d(fit, misfitSize(corrected))) return found;
  const remedy = anchorsOf(network).length > 0 ? "give the anchors a z column" : "try --dim 3";
  return { ...NO_FAULT, warnings: [`the ranges fit far better in 3D than in 2D; ${remedy}`] };
}

/** A sample's diagnosis for `count` nodes, each of which is shifted as the `counted` are, in the RMS. */
export function spreadOver(
  count: number,
  diagnosis: Diagnosis,
  counted: (node: number) => unknown,
  unit = 1,
): Diagnosis {
  const spread = (shifts: Float64Array): Float64Array => {
    const sure = shifts.filter((_, node) => counted(node));
    return new Float64Array(sure.length > 0 ? count : 0).fill(
      unit * norm(sure) / Math.sqrt(sure.length),
    );
  };
  return { ...diagnosis, shifts: spread(diagnosis.shifts), slips: spread(diagnosis.slips) };
}

/** In nats: what a few steps under the same noise gain. A fit that is not troubled is close enough. */
function quickGain({ model }: Hypothesis, fit: Fit): number {
  const trial = new Fit(model, fit.noise, fit.points);
  trial.descend({ iterations: 2, tolerance: 0 });
  return (fit.cost() - trial.cost()) / 2;
}

async function bestHypothesis(
  fit: Fit,
  poor: boolean,
  framed: Framed,
  run: Run,
): Promise<{ hypothesis: Hypothesis; fit: Fit } | undefined> {
  let best: { hypothesis: Hypothesis; fit: Fit } | undefined, score: number | undefined;
  let troubled = isTroubled(fit, poor), hinted = false;
  const share = Math.min(1, DRAWS_A_STATION * stationsIn(fit.network) / fit.redundancy);
  let most = CONVINCING + share * TRIFLING * fit.redundancy;
  const candidates = function* (): Iterable<Hypothesis> {
    if (fit.model.noiseOptions?.mayBeOffLevel) yield* levelHypotheses(fit, framed);
    yield* biasHypotheses(fit, troubled, framed);
    const isExplained = !!best && misfitSize(best.fit) < EXPLAINED * misfitSize(fit) &&
      !isTroubled(best.fit, false);
    troubled &&= !isExplained;
    yield* placeHypotheses(fit, troubled, () => hinted && !isExplained, framed);
  };
  for (const hypothesis of candidates()) {
    if ((hypothesis.mostGain ?? Infinity) < TRIFLING * fit.redundancy) continue;
    if (!hasMemoryForFit(fit.model, run, "to look for a fault in the data")) break;
    releaseMemory(fit.network, run);
    const isScreened = !troubled && fit.redundancy > SCREENING.redundancy && !hypothesis.afresh &&
      !hypothesis.start &&
      fit.state.length === fit.points.length;
    if (isScreened && SCREENING.margin * share * quickGain(hypothesis, fit) < CONVINCING) continue;
    const alternative = await refit(hypothesis, fit, troubled, framed, run);
    const isUntested = alternative.redundancy < Math.min(fit.redundancy, LEAST_REDUNDANCY) ||
      mayBeHopeless(alternative);
    if (hypothesis.isExpected ? misfitSize(alternative) > misfitSize(fit) : isUntested) continue;
    const evidence = (score ??= scoreOf(fit)) - scoreOf(alternative);
    const gain = share * evidence - Math.log(hypothesis.among);
    hinted ||= gain > 0;
    if (!(gain > most)) continue;
    best = { hypothesis, fit: alternative };
    most = gain + (hypothesis.isExpected ? CONVINCING : 0);
  }
  return best;
}

/** The nodes that are the busier end of some range: the anchors of tags, or most nodes of a mesh. */
function stationsIn(network: Network): number {
  const { count, graph: { start, items } } = network;
  let stations = 0;
  for (let node = 0; node < count; node++) {
    const own = degree(network, node), end = start[node + 1];
    let at = start[node];
    while (at < end && degree(network, items[at]) > own) at++;
    if (at < end) stations++;
  }
  return stations;
}

async function refit(
  { model, afresh, start }: Hypothesis,
  fit: Fit,
  troubled: boolean,
  framed: Framed,
  run: Run,
): Promise<Fit> {
  if (afresh) return await searchOnce(framed, model, run);
  const points = (start ?? fit.points).slice();
  holdKnown(model.network, points);
  if (troubled || fit.noise.loss === "mixture") {
    return settle(model, points, MOVES.unfolding, run).fit;
  }
  const alternative = counted(new Fit(model, cauchy(1), points));
  converge(alternative, fit.noise, FOR_SCORING);
  return alternative;
}

/** A correction must leave a good fit, and with few spare ranges a fair one may be luck. */
function mayBeHopeless(fit: Fit): boolean {
  return misfitSize(fit) * studentFactor(Math.max(1, fit.redundancy), fit.network.dim) >= HOPELESS;
}

/** Whether a fault may have folded the map, so that refitting is not enough. */
export function isTroubled(fit: Fit, poor: boolean): boolean {
  const { network, length: { length: edges } } = fit;
  const { rejected } = outliersOf(fit), anchors = anchorsOf(network);
  const spurned = anchors.filter((node) => rejected[node] > SPURNED * degree(network, node)).length;
  if (edges > SMALL) {
    return edges < MOST_AFRESH && (poor || spurned > MANY_SPURNED * anchors.length);
  }
  return poor || spurned > 0 || misfitSize(fit) > FORCED;
}

/** The factor by which 3D must fit better; few spare ranges can agree by chance, so it widens. */
const FAR_BETTER = 2.5, FAR_BETTER_BY_REDUNDANCY = 60;

/** Solves one patch of a plane network in 3D, and compares the residuals. */
function fitsFarBetterIn3d(fit: Fit, misfit: number): boolean {
  const flat = misfit > 1e-6 ? samplePatch(fit.network) : null;
  const redundancy = flat ? flat.from.length - (3 * flat.count - 6) : 0;
  if (!flat || redundancy < 2 * LEAST_REDUNDANCY) return false;
  const solid = solvePatch(released({ ...flat, dim: 3 }), "sketch").sigma;
  const limit = (FAR_BETTER + FAR_BETTER_BY_REDUNDANCY / redundancy) * solid;
  return misfit > limit && solvePatch(flat, "relax").sigma > limit;
}
