/** The verdict on a finished fit: which nodes to trust, and what to tell the user. */

import type { Baseline } from "../fit/baselines.ts";
import type { Fit } from "../fit/fit.ts";
import { indicesWhere, listsFrom } from "../linalg/lists.ts";
import { isStated, misfitSize } from "../model/estimate.ts";
import { someNames } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf, typicalWidth } from "../network/network.ts";
import type { Run } from "../run.ts";
import { isForLackOfMemory, releaseMemory } from "../search/memory_budget.ts";
import { type Found, HOPELESS } from "../search/search.ts";
import { beyondSeams, illFittingRegions } from "../search/suspects.ts";
import { adviceOn, adviceOnSigma } from "./advice.ts";
import { diagnose, diagnoseSample, type Diagnosis } from "./diagnose.ts";
import { allowForShifts, BEYOND_ERROR, errorOf } from "./errors.ts";
import { moveToMeans } from "./mirror_pairs.ts";
import { Doubt } from "./reasons.ts";
import { judge, shapeToJudge, type Trust } from "./trust.ts";

export interface Assessment {
  trust: Trust;
  poor: boolean;
}

/** Proportional noise of this size is no noise that a ranging device has. */
const HOPELESS_SHARE = 0.45;
/**
 * An interval is broken if it is missed by this share of the typical width, and 3 stated sigmas.
 */
const BROKEN = 0.1;
/** In median ranges: a mistake that moves a node less only widens its error. */
const WRECKING = 0.25;
/** A fault that wrecks this share of the nodes has moved the rest too. */
const MANY_WRECKED = 0.1;

/** `moving` are the nodes that moved while they were measured. */
export async function assess(
  found: Found,
  framed: Framed,
  run: Run,
  moving: Int32Array = new Int32Array(0),
  baselines?: Baseline[],
): Promise<Assessment> {
  await run.enter("trust");
  const { fit } = found;
  if (run.options.refine === false) {
    // The residuals of a mere start say nothing about the data.
    const trust = judge({ fit, alternativeDistance: found.alternativeDistance }, "start");
    run.warnings.push(...adviceOn(fit, trust, framed));
    return { trust, poor: false };
  }
  // Events share nothing but their receivers, so no region of them can be folded.
  const regions = shapeToJudge(fit) === "mesh" ? illFittingRegions(fit) : [];
  const misfits = Int32Array.from(
    new Set([...listsFrom(regions).items, ...atBrokenIntervals(fit)]),
  );
  releaseMemory(fit.network, run);
  const bent = beyondSeams(fit, regions), isAllBent = bent.length === fit.network.count;
  const suspects = Int32Array.from(new Set([...misfits, ...isAllBent ? [] : bent, ...moving]));
  const trust = judge({
    ...found,
    suspects,
    options: {
      errors: run.options.errors,
      memory: run.memory,
      baselines,
      explains: run.options.adjustment,
    },
  });
  for (const node of moving) trust.doubt[node] = Doubt.MOVING;
  if (moving.length > 0) run.warnings.push(movementWarning(framed.ids, moving));

  await run.pause(0.8);
  const aside = run.quietly(), poor = complaintsAbout(fit, misfits, framed).length > 0;
  const diagnosis = found.sample
    ? await diagnoseSample(found.sample, fit.network.count, { poor, run: aside })
    : await diagnose(fit, framed, { poor, run: aside });
  run.warnings.push(...aside.warnings.filter(isForLackOfMemory));
  const spoils = diagnosis.spoils || isAllBent;
  const assessment = conclude(fit, trust, { ...diagnosis, spoils }, framed, run, misfits);
  moveToMeans(fit, trust.mirrorPairs);
  return assessment;
}

/** Weighs what the faults have done to the nodes, still or moving, and gives the warnings. */
export function conclude(
  fit: Fit,
  trust: Trust,
  { warnings, shifts, slips, spoils }: Diagnosis,
  framed: Framed,
  run: Run,
  misfits: Int32Array = new Int32Array(0),
): Assessment {
  const { network } = fit, { doubt, blocks } = trust;
  const complaints = complaintsAbout(fit, misfits, framed);
  const wrecked = indicesWhere(
    slips.length,
    (node) =>
      network.free[node] && slips[node] > Math.max(WRECKING, BEYOND_ERROR * errorOf(blocks, node)),
  );
  for (const node of wrecked) doubt[node] ||= Doubt.ALTERNATIVE;
  allowForShifts(fit, trust, shifts);
  const sensors = network.count - anchorsOf(network).length;
  if (spoils || isHopeless(fit) || wrecked.length > MANY_WRECKED * sensors) {
    network.free.forEach((free, node) => doubt[node] = free ? Doubt.MISFIT : Doubt.NONE);
    const [whole, part] = network.paths ? ["every path", "fix"] : ["the whole map", "node"];
    complaints.push(`a fault of this kind can bend ${whole}, so every ${part} is marked ambiguous`);
  }
  const advice = [...adviceOnSigma(fit, run.options), ...adviceOn(fit, trust, framed)];
  run.warnings.push(...warnings, ...complaints, ...advice);
  return { trust, poor: complaints.length > 0 };
}

function movementWarning(ids: string[], nodes: Int32Array): string {
  const [verb, subject] = nodes.length === 1 ? ["moves", "it is"] : ["move", "they are"];
  return `${someNames(ids, nodes)} ${verb} during the log, so ${subject} ambiguous; ` +
    "use sfsdp track for a position at each time";
}

export function isHopeless(fit: Fit): boolean {
  const { law, sigma } = fit.noise;
  return law === "relative"
    ? sigma > HOPELESS_SHARE * fit.likelihood.roughness
    : misfitSize(fit) >= HOPELESS;
}

function atBrokenIntervals(fit: Fit): number[] {
  const { network, likelihood, length, noise } = fit;
  const { from, to, lower, upper, sigma } = network;
  if (!lower || !upper) return [];
  const slack = BROKEN * typicalWidth(network);
  const isBroken = (e: number): boolean =>
    lower[e] < upper[e] && Math.abs(likelihood.residual(e, length[e])) >
      slack + (sigma || isStated(fit, noise) ? 3 * noise.sigma * (sigma?.[e] ?? 1) : 0);
  return [...indicesWhere(length.length, isBroken)].flatMap((e) => [from[e], to[e]]);
}

/** The ways in which the fit is poor. */
function complaintsAbout(fit: Fit, misfits: Int32Array, { ids, unit }: Framed): string[] {
  const complaints: string[] = [];
  if (misfits.length > 0) {
    complaints.push(
      `the fit is poor around ${someNames(ids, misfits)}: the map may be folded there, or those ` +
        "ranges are wrong; check them with --residuals",
    );
  } else if (isHopeless(fit)) {
    const miss = Number((unit * misfitSize(fit)).toPrecision(2));
    complaints.push(`the fit is poor: ranges miss by about ${miss}; check them with --residuals`);
  }
  if (fit.model.noiseOptions?.stated && !isStated(fit, fit.noise)) {
    complaints.push(
      "the fit is poor: the residuals are far larger than the stated noise, so errors are scaled " +
        "by the residuals; check --noise and --sigma",
    );
  }
  return complaints;
}
