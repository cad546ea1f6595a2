/** The last fit: under the loss that the residuals call for, to full convergence. */

import type { Framed } from "../network/framed.ts";
import type { Network } from "../network/network.ts";
import { plainSigma } from "../refine/estimate.ts";
import { Fit } from "../refine/fit.ts";
import { cautiousModel, Noise } from "../refine/noise.ts";
import { removeOffset } from "../refine/offset.ts";
import { separateOutliers } from "../refine/outliers.ts";
import { hasSeam } from "../repair/creases.ts";
import { repairNodes } from "../repair/nodes.ts";
import { anchorPlane, takeSide } from "../repair/sides.ts";
import { illFittingRegions } from "../repair/suspects.ts";
import type { Run } from "../run.ts";
import { repairHinges } from "../trust/trust.ts";
import { converge, leastSigma, statedSigma, UNKNOWN_SIGMA } from "./final_fit.ts";
import type { Settled } from "./settle.ts";

export interface Finished {
  fit: Fit;
  /** False where no range is redundant and the user gave no sigma. */
  sigmaKnown: boolean;
  /** Whether the residuals are far too large for the sigma that the user gave. */
  sigmaRefuted: boolean;
  /** As estimated, in the network's units. */
  offset: number;
  sided: boolean;
  rivalDistance: Float64Array;
  /**
   * Regions that fitted badly before the robust loss explained them away, if they cross the
   * network.
   */
  seams: Int32Array[];
}

export function finish(settled: Settled, { network, unit }: Framed, run: Run): Finished {
  const { options } = run;
  const fit = network.lower ? onIntervals(network, settled.fit) : settled.fit;
  const sided = chooseSide(fit, run);
  let offset = options.offset === "auto" ? removeOffset(fit) : 0;
  let creases = settled.mended ? illFittingRegions(fit) : [];
  let robust = options.loss !== "squared" && separateOutliers(fit, options.loss === "robust");
  const stated = statedSigma(fit.noise.model.law, unit, options);
  const doubtful = (robust || settled.mended) && network.from.length < 1e6;

  for (let round = 0;; round++) {
    const sigmaRefuted = converge(fit, robust, stated, run);
    if (options.offset === "auto") offset += removeOffset(fit);
    if (doubtful && round < 2 && repairHinges(fit, sided) > 0) {
      creases = [];
      robust &&= separateOutliers(fit, options.loss === "robust");
      continue;
    }
    const { moves, rivalDistance } = repairNodes(fit, sided);
    if (round < 3 && moves > 1e-4 * network.count) continue;

    const sigmaKnown = stated !== undefined || !!network.lower || !Number.isNaN(plainSigma(fit));
    const seams = robust && hasSeam(fit, creases) ? creases : [];
    return { fit, sigmaKnown, sigmaRefuted, offset, sided, rivalDistance, seams };
  }
}

/**
 * With no side given, "above" is tried, so that an open choice comes out the same way each time.
 */
function chooseSide(fit: Fit, { options: { side }, warnings }: Run): boolean {
  const { dim } = fit.network;
  const plane = anchorPlane(fit.network);
  if (side && !plane) {
    warnings.push(
      `--side was not used: the anchors do not lie near one ${dim === 2 ? "line" : "plane"}`,
    );
  }
  if (!plane || (!side && plane.spread[dim - 1] > 1e-12 * plane.spread[0])) return false;
  takeSide(fit, plane, side === "below" ? -1 : 1);
  fit.descend({ iterations: 20, tolerance: 0.01 });
  return side !== undefined;
}

/** From the intervals' middles to the intervals themselves. */
function onIntervals(network: Network, { points }: Fit): Fit {
  const law = network.sigma ? "weighted" : "absolute";
  const fit = new Fit(
    new Noise(network, { ...cautiousModel(10 * leastSigma(network)), law }),
    points,
  );
  fit.descend({ iterations: 50, tolerance: 1e-3 });
  return fit;
}

/** A start as it stands. Its errors would mean nothing, since it is no best fit. */
export function unrefined(fit: Fit): Finished {
  fit.noise.model = {
    ...fit.noise.model,
    loss: "squared",
    sigma: plainSigma(fit) || UNKNOWN_SIGMA,
  };
  const rivalDistance = new Float64Array(fit.network.count);
  return {
    fit,
    sigmaKnown: false,
    sigmaRefuted: false,
    offset: 0,
    sided: false,
    seams: [],
    rivalDistance,
  };
}
