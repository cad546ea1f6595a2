/** One test for the mistakes that people make: put each right, refit, and compare the scores. */

import { inFrameOf, separations } from "../fit/anchoring.ts";
import type { Fit } from "../fit/fit.ts";
import type { FaultName } from "../kinds/kind.ts";
import { kindOf } from "../kinds/mod.ts";
import { rootMeanSquare } from "../linalg/vector.ts";
import { misfitSize } from "../model/estimate.ts";
import { CONVINCING, scoreOf } from "../model/score.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf, degree, type Network, released } from "../network/network.ts";
import { samplePatch } from "../patches/sample.ts";
import { solvePatch } from "../patches/solve_patch.ts";
import type { Run } from "../run.ts";
import { hasMemoryForFit, releaseMemory } from "../search/memory_budget.ts";
import { HOPELESS, type Sample } from "../search/search.ts";
import { biasHypotheses } from "./faults/biases.ts";
import { isForeseen } from "./faults/foreseen.ts";
import type { Hypothesis, Suspicion } from "./faults/hypothesis.ts";
import { levelHypotheses } from "./faults/level.ts";
import { placeHypotheses, stationPlaceHypotheses, wiringHypotheses } from "./faults/places.ts";
import { isTroubled, quickGain, refit, scoreToBeat } from "./faults/refit.ts";
import {
  driftHypotheses,
  gainHypotheses,
  speedHypotheses,
  stationBiasHypotheses,
} from "./faults/stations.ts";
import { tapeHypotheses } from "./faults/tapes.ts";
import { judge } from "./trust.ts";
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
/**
 * In nats for each redundant range: a smaller gain is real in a large network, but not worth a
 * warning.
 */
const TRIFLING = 0.005;
/**
 * A real station's errors hang together over all its ranges, and so pass for a fault of any kind.
 * Evidence counts as from this many independent ranges for each station at most.
 */
const DRAWS_A_STATION = 10;
/** A fault that leaves this share of the misfit, or less, is what troubled the fit. */
const EXPLAINED = 0.5;
/**
 * With this many redundant ranges, a hypothesis is dropped if this many times its quick gain falls
 * short.
 */
const SCREENING = { redundancy: 200, margin: 3 };
/** With fewer redundant ranges left than this, a free parameter can explain anything. */
const LEAST_REDUNDANCY = 2;
/**
 * The sources of hypotheses. Faults of single devices are sought hard only if nothing else explains
 * the misfit.
 */
const SOURCES: Partial<
  Record<FaultName, { of(suspicion: Suspicion): Iterable<Hypothesis>; isOfDevices?: true }>
> = {
  level: { of: levelHypotheses },
  biases: { of: biasHypotheses },
  speed: { of: speedHypotheses },
  stationBiases: { of: stationBiasHypotheses },
  drift: { of: driftHypotheses },
  places: { of: placeHypotheses, isOfDevices: true },
  gains: { of: gainHypotheses },
  stationPlaces: { of: stationPlaceHypotheses, isOfDevices: true },
  wiring: { of: wiringHypotheses },
  tapes: { of: tapeHypotheses },
};

export interface Inquiry {
  /** Whether the fit has been found poor. */
  poor: boolean;
  run: Run;
  /** Whether the caller has removed an ordinary offset and scale, so that they are no fault. */
  isCorrected?: boolean;
}

/** Looks for the faults that the fit's kind of reading can have. */
export async function diagnose(fit: Fit, framed: Framed, inquiry: Inquiry): Promise<Diagnosis> {
  const { network } = fit, { poor, isCorrected } = inquiry;
  let corrected = fit, found = NO_FAULT;
  for (let faults = 0; !found.spoils && faults < MOST_FAULTS; faults++) {
    const best = await bestHypothesis(corrected, framed, {
      ...inquiry,
      poor: poor && corrected === fit,
    });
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
  const mayBeSolid = corrected.network.dim === 2 && kindOf(network).faults.includes("dimension");
  if (!mayBeSolid || !fitsFarBetterIn3d(fit, misfitSize(corrected))) return found;
  const remedy = anchorsOf(network).length > 0 ? "give the anchors a z column" : "try --dim 3";
  return { ...NO_FAULT, warnings: [`the ranges fit far better in 3D than in 2D; ${remedy}`] };
}

/**
 * For a whole of `count` nodes, each of which is shifted as the sample's sure nodes are, in the
 * RMS. `unit` is that of the sample, in the whole's.
 */
export async function diagnoseSample(
  { fit, framed, alternativeDistance }: Sample,
  count: number,
  inquiry: Inquiry,
  unit = 1,
): Promise<Diagnosis> {
  const diagnosis = await diagnose(fit, framed, inquiry);
  if (diagnosis.shifts.length === 0) return diagnosis;
  const { doubt } = judge({ fit, alternativeDistance }), { free } = fit.network;
  const spread = (shifts: Float64Array): Float64Array => {
    const sure = shifts.filter((_, node) => free[node] && (inquiry.poor || !doubt[node]));
    return new Float64Array(sure.length > 0 ? count : 0).fill(
      unit * rootMeanSquare(sure),
    );
  };
  return { ...diagnosis, shifts: spread(diagnosis.shifts), slips: spread(diagnosis.slips) };
}

interface Corrected {
  hypothesis: Hypothesis;
  fit: Fit;
  /** In nats. */
  gain: number;
}

async function bestHypothesis(
  fit: Fit,
  framed: Framed,
  { poor, run, isCorrected = false }: Inquiry,
): Promise<Corrected | undefined> {
  let best: Corrected | undefined, score: number | undefined;
  let troubled = isTroubled(fit, poor), hinted = false, isExplained = false;
  const share = Math.min(1, DRAWS_A_STATION * stationsIn(fit.network) / fit.redundancy);
  const least = CONVINCING + share * TRIFLING * fit.redundancy;
  const isHinted = (): boolean => hinted && !isExplained;
  const candidates = function* (): Iterable<Hypothesis> {
    for (const source of kindOf(fit.network).faults.map((name) => SOURCES[name])) {
      isExplained ||= !!source?.isOfDevices && !!best &&
        misfitSize(best.fit) < EXPLAINED * misfitSize(fit) && !isTroubled(best.fit, false);
      troubled &&= !isExplained;
      yield* source?.of({ fit, framed, troubled, share, isHinted, isCorrected }) ?? [];
    }
  };
  for (const hypothesis of candidates()) {
    const { mostGain = Infinity, afresh, start, among, isExpected, lead = 1, helps } = hypothesis;
    if (mostGain < TRIFLING * fit.redundancy) continue;
    if (!hasMemoryForFit(fit.model, run, "to look for a fault in the data")) break;
    releaseMemory(fit.network, run);
    const isScreened = !troubled && fit.redundancy > SCREENING.redundancy && !afresh && !start;
    if (isScreened && SCREENING.margin * share * quickGain(hypothesis.model, fit) < CONVINCING) {
      continue;
    }
    const corrected = await refit(hypothesis, fit, troubled, framed, run);
    const isUntested = corrected.redundancy < Math.min(fit.redundancy, LEAST_REDUNDANCY) ||
      mayBeHopeless(corrected);
    if (isExpected ? misfitSize(corrected) > misfitSize(fit) : isUntested) continue;
    if (isForeseen(fit, corrected)) continue;
    const gain =
      share * ((score ??= scoreToBeat(fit, troubled, hypothesis.isStation)) - scoreOf(corrected)) -
      Math.log(among);
    hinted ||= gain > 0;
    const most = best ? lead * best.gain + (best.hypothesis.isExpected ? CONVINCING : 0) : least;
    if (gain > most && (helps?.(corrected) ?? true)) best = { hypothesis, fit: corrected, gain };
  }
  return best;
}

/**
 * The nodes that are the busier end of some range: the anchors of tags, or most nodes of a mesh.
 */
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

/** A correction must leave a good fit, and with little redundancy a fair one may be luck. */
function mayBeHopeless(fit: Fit): boolean {
  return misfitSize(fit) * studentFactor(Math.max(1, fit.redundancy), fit.network.dim) >= HOPELESS;
}

/** The factor by which 3D must fit better; little redundancy can agree by chance, so it widens. */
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
