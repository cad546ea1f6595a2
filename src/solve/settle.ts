/**
 * From a rough start to an unfolded fit, under a loss that neither trusts nor rejects any range.
 */

import { median } from "../linalg/vector.ts";
import { type Network, tiesOf, typicalWidth } from "../network/network.ts";
import { dragToKnown, turnToPartlyKnown } from "../refine/anchoring.ts";
import { LEAST_SIGMA, plainSigma, robustSigma } from "../refine/estimate.ts";
import { Fit, SMALL } from "../refine/fit.ts";
import { cautiousModel, type Law, Noise } from "../refine/noise.ts";
import { likelierLaw } from "../refine/surprise.ts";
import { repairAnchors } from "../repair/anchors.ts";
import { repairCreases } from "../repair/creases.ts";
import { repairNodes } from "../repair/nodes.ts";
import { repairRegions } from "../repair/regions.ts";
import { repairSides } from "../repair/sides.ts";
import { illFittingRegions } from "../repair/suspects.ts";
import type { Run } from "../run.ts";

/**
 * In median ranges. A narrower loss would cut misplaced nodes loose before they can be drawn in.
 */
const WIDE_SIGMA = 0.02;

export interface Settled {
  fit: Fit;
  /** Whether more than single nodes had to be re-placed, which hints at folds that do not show. */
  mended: boolean;
}

/** Intervals stand in by their middles here, which starts the final fit well inside them. */
export function settle(network: Network, start: Float64Array, run: Run): Settled {
  const points = start.slice(), plain = withoutIntervals(network);
  turnToPartlyKnown(plain, points);
  const fit = new Fit(new Noise(plain, cautiousModel(1)), points);
  fit.noise.model = cautiousModel(Math.max(WIDE_SIGMA, robustSigma(fit)));
  dragToKnown(fit);
  descendCautiously(fit, WIDE_SIGMA, run, 1.5);
  run.report(0.3, `first fit: residuals of ${robustSigma(fit).toPrecision(3)} median ranges`);

  fit.noise.model = { ...fit.noise.model, law: lawFor(fit, run) };
  const wide = WIDE_SIGMA / (fit.noise.model.law === "weighted" ? median(plain.sigma!) : 1);
  descendCautiously(fit, wide, run);
  let mended = repairSides(fit) + repairAnchors(fit) > 0;
  if (mended) descendCautiously(fit, wide, run);
  if (unfold(fit, wide, run)) {
    // A fold may have swayed the choice of side.
    if (repairSides(fit) > 0) unfold(fit, wide, run);
    mended = true;
  }
  if (robustSigma(fit) < 0.7 * wide && !(plainSigma(fit) <= LEAST_SIGMA)) {
    descendCautiously(fit, 0, run);
    if (unfold(fit, 0, run)) mended = true;
  }
  return { fit, mended };
}

function withoutIntervals(network: Network): Network {
  const ties = tiesOf(network);
  const { lower, upper } = ties;
  if (!lower || !upper) return network;
  const least = 0.3 * typicalWidth(network);
  const sigma = upper.map((high, e) =>
    Math.hypot(Math.max(least, high - lower[e]) / Math.sqrt(12), ties.sigma?.[e] ?? 0)
  );
  return { ...ties, sigma, lower: undefined, upper: undefined };
}

function lawFor(fit: Fit, { options: { noise = "auto" } }: Run): Law {
  if (fit.network.sigma && noise !== "relative") return "weighted";
  return noise === "auto" ? likelierLaw(fit) : noise === "exact" ? "absolute" : noise;
}

/**
 * The loss follows the residuals down, but not faster than slow parts of the network can follow.
 */
function descendCautiously(fit: Fit, floor: number, run: Run, tolerance = 0.5): void {
  const beforeStep = (iteration: number): void => {
    const { model } = fit.noise;
    const sigma = Math.max(floor, robustSigma(fit), iteration > 0 ? model.sigma / 10 : 0);
    fit.noise.model = { ...model, sigma };
    run.options.signal?.throwIfAborted();
  };
  fit.descend({
    iterations: 40,
    tolerance: fit.length.length < SMALL ? 0.01 : tolerance,
    beforeStep,
  });
}

/** Returns whether any region or piece moved. */
function unfold(fit: Fit, floor: number, run: Run): boolean {
  let mended = false;
  for (let round = 0; round < 6; round++) {
    const { moves } = repairNodes(fit);
    // Pieces first: mending a crease in place would only hide that one side of it is mirrored.
    const pieces = repairCreases(fit, 1 + round % 2);
    const regions = pieces > 0 ? 0 : repairRegions(fit, round % 3);
    const left = illFittingRegions(fit).length;
    run.report(
      0.4 + 0.04 * round,
      `re-placed ${moves} nodes, ${regions} regions and ${pieces} pieces; ${left} regions fit badly`,
    );
    const few = moves + 10 * regions + 100 * pieces < 0.002 * fit.network.count + 10;
    mended ||= regions + pieces > 0;
    if (few && (left === 0 || round >= 2)) break;
    if (moves + regions + pieces > 0) descendCautiously(fit, floor, run);
  }
  return mended;
}
