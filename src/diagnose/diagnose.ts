/**
 * Looks for the mistakes that people make, by putting each right and seeing whether the fit gains.
 */

import { bestMotion, moved } from "../linalg/rigid.ts";
import { quantile } from "../linalg/vector.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf, degree, heldNodes } from "../network/network.ts";
import { separations } from "../refine/anchoring.ts";
import { misfitSize } from "../refine/estimate.ts";
import { surprise } from "../refine/surprise.ts";
import { type Fit, SMALL } from "../refine/fit.ts";
import { Run } from "../run.ts";
import { search } from "../solve/search.ts";
import { settle } from "../solve/settle.ts";
import type { Trust } from "../trust/trust.ts";
import { anchorSuspicions, findMisplaced } from "./anchors.ts";
import { fitsFarBetterIn3d } from "./dimension.ts";
import type { Refit } from "./suspicion.ts";
import { systematicSuspicions } from "./systematic.ts";

export interface Diagnosis {
  warnings: string[];
  /** Whether the fault has bent the map by more than its errors allow for. */
  bendsMap: boolean;
}

/** In nats: far more than a few guesses gain by chance. */
const CONVINCING = 12;

export async function diagnose(
  fit: Fit,
  trust: Trust,
  poor: boolean,
  framed: Framed,
  run: Run,
): Promise<Diagnosis> {
  const { network } = fit;
  const { signal, seed, threads, maxMemory } = run.options;
  if (fitsFarBetterIn3d(fit)) {
    const remedy = anchorsOf(network).length > 0 ? "give the anchors a z column" : "try --dim 3";
    return { warnings: [`the ranges fit far better in 3D than in 2D; ${remedy}`], bendsMap: false };
  }
  const quiet = new Run({ signal, seed, threads, maxMemory });
  const refit: Refit = async (changed, fromScratch) =>
    fromScratch
      ? (await search({ ...framed, network: changed }, quiet, 1)).best.fit
      : settle(changed, fit.points, quiet).fit;
  const troubled = isTroubled(fit, trust, poor);
  const suspicions = [
    ...await systematicSuspicions(fit, framed.unit, troubled, refit),
    ...anchorSuspicions(fit, troubled, framed),
  ];

  let best: Diagnosis & { general: boolean } | undefined, most = CONVINCING;
  const before = suspicions.length > 0 ? surprise(await refit(network, false)) : 0;
  for (const { corrected, fromScratch, scope, message } of suspicions) {
    const rival = await refit(corrected, fromScratch);
    // Only the redundant ranges speak.
    const gain = (before - surprise(rival)) * (rival.length.length - rival.unknowns());
    if (gain <= most) continue;
    most = gain;
    const bendsMap = scope === "everything" || isBent(fit, rival, trust);
    best = { warnings: [message(rival)], bendsMap, general: scope !== "anchors" };
  }
  if (best?.bendsMap || best?.general) return best;
  // Rejected ranges can name several nodes at once.
  const misplaced = findMisplaced(fit, trust, framed);
  return misplaced.length > 0 || !best ? { warnings: misplaced, bendsMap: false } : best;
}

/** Whether the anchors may have forced the map out of shape. */
function isTroubled(fit: Fit, { outlier, rejected }: Trust, poor: boolean): boolean {
  const { network } = fit;
  const anchors = anchorsOf(network);
  const spurned = anchors.filter((node) => rejected[node] > 0.4 * degree(network, node)).length;
  if (outlier.length > SMALL) {
    return (poor && outlier.length < 1e6) || spurned > 0.2 * anchors.length;
  }
  return poor || spurned > 0 || misfitSize(fit) > 0.08;
}

/** Whether one node in ten lies more than three errors from its place in the corrected map. */
function isBent({ network, points }: Fit, corrected: Fit, { blocks }: Trust): boolean {
  const others = heldNodes(network).length > 0
    ? corrected.points
    : moved(bestMotion(corrected.points, points, network.dim), corrected.points);
  const ratios = separations(points, others).map((gap, node) =>
    gap / Math.sqrt(blocks[6 * node] + blocks[6 * node + 3] + blocks[6 * node + 5])
  );
  return quantile(ratios.filter((_, node) => network.free[node]), 0.9) > 3;
}
