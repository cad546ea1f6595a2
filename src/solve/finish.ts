/** The last fit: under the loss that the residuals call for, to full convergence. */

import { median } from "../linalg/vector.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf, type Network, typicalWidth } from "../network/network.ts";
import { fitMixture, LEAST_SIGMA, plainSigma, robustSigma } from "../refine/estimate.ts";
import { type Descent, Fit, SMALL } from "../refine/fit.ts";
import { cautiousModel, Noise } from "../refine/noise.ts";
import { subtractOffset, trendIn } from "../refine/offset.ts";
import { separateOutliers } from "../refine/outliers.ts";
import { hasSeam } from "../repair/creases.ts";
import { repairNodes } from "../repair/nodes.ts";
import { anchorPlane, takeSide } from "../repair/sides.ts";
import { illFittingRegions } from "../repair/suspects.ts";
import type { Run } from "../run.ts";
import type { Settled } from "./settle.ts";

export interface Finished {
  fit: Fit;
  /** False where no range is redundant and the user gave no sigma. */
  sigmaKnown: boolean;
  /** The sigma that the user gave, if the residuals are far too large for it. */
  refutedSigma: number | undefined;
  /** As estimated, in the network's units. */
  offset: number;
  sided: boolean;
  rivalDistance: Float64Array;
  /** Regions that fitted badly before the robust loss explained them away, if they cross the network. */
  seams: Int32Array[];
}

export function finish({ fit: settled, mended }: Settled, framed: Framed, run: Run): Finished {
  const { network } = framed, { options } = run;
  const fit = network.lower ? onIntervals(network, settled) : settled;
  const sided = chooseSide(fit, run), offset = options.offset === "auto" ? removeOffset(fit) : 0;
  const creases = options.loss === "squared" || !mended ? [] : illFittingRegions(fit);
  const robust = options.loss !== "squared" && separateOutliers(fit, options.loss === "robust");
  const stated = statedSigma(fit, framed, run), floor = leastSigma(network);

  const updateNoise = (): void => {
    const model = robust
      ? fitMixture(fit)
      : { ...fit.noise.model, loss: "squared" as const, sigma: plainSigma(fit) };
    fit.noise.model = { ...model, sigma: Math.max(floor, model.sigma || stated || 1e-3) };
  };
  const converge = (): void => {
    const beforeStep = (iteration: number): void => {
      if (robust || iteration === 0) updateNoise();
      run.report(Math.min(0.95, 0.65 + 0.03 * iteration));
    };
    fit.descend({ ...effortFor(network), beforeStep });
    updateNoise();
  };
  converge();
  const more = options.offset === "auto" ? removeOffset(fit) : 0;
  const refuted = stated !== undefined && refutes(fit, stated);
  const settleSigma = (): void => {
    if (stated && !refuted) fit.noise.model = { ...fit.noise.model, sigma: stated };
  };
  settleSigma();

  let search = repairNodes(fit, sided);
  for (let round = 0; round < 3 && search.moves > 1e-4 * network.count; round++) {
    converge();
    settleSigma();
    search = repairNodes(fit, sided);
  }
  const sigmaKnown = stated !== undefined || network.lower !== undefined ||
    !Number.isNaN(plainSigma(fit));
  return {
    fit,
    sigmaKnown,
    refutedSigma: refuted ? stated : undefined,
    offset: offset + more,
    sided,
    rivalDistance: search.rivalDistance,
    seams: robust && hasSeam(fit, creases) ? creases : [],
  };
}

/** Few anchors leave slow bending modes, which move far for a small gain. */
function effortFor(network: Network): Descent {
  const edges = network.from.length, supple = anchorsOf(network).length < 0.02 * network.count;
  if (edges < SMALL) return { iterations: 200, tolerance: 1e-13 };
  return { iterations: 40, tolerance: supple && edges < 60_000 ? 3e-5 : 1e-3 };
}

/** With no side given, "above" is tried, so that an open choice comes out the same way each time. */
function chooseSide(fit: Fit, { options: { side }, warnings }: Run): boolean {
  const { dim } = fit.network, plane = anchorPlane(fit.network);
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

function removeOffset(fit: Fit): number {
  let total = 0;
  for (let round = 0; round < 12; round++) {
    const { amount, significance } = trendIn(fit, () => 1);
    subtractOffset(fit, amount);
    total += amount;
    const beforeStep = (): void => {
      if (fit.noise.model.loss === "cauchy") {
        fit.noise.model = { ...fit.noise.model, sigma: robustSigma(fit) };
      }
    };
    fit.descend({ iterations: 20, tolerance: 1e-3, beforeStep });
    if (significance < 0.1) break;
  }
  return total;
}

/** The user's sigma in the model's terms. A sigma column with absolute noise is taken at its word. */
function statedSigma(
  { noise: { model: { law } } }: Fit,
  { unit }: Framed,
  { options }: Run,
): number | undefined {
  if (options.noise === "exact") return LEAST_SIGMA;
  if (options.sigma === undefined) {
    return law === "weighted" && options.noise === "absolute" ? 1 : undefined;
  }
  return Math.max(LEAST_SIGMA, law === "absolute" ? options.sigma / unit : options.sigma);
}

function refutes(fit: Fit, stated: number): boolean {
  const redundancy = fit.length.length - fit.unknowns(), found = fit.noise.model.sigma;
  return redundancy > 0 && found > 1e3 * LEAST_SIGMA &&
    found > stated * (1.3 + 3 / Math.sqrt(redundancy));
}

/** Beside intervals, exact distances must not get weights so large that the intervals' are lost. */
function leastSigma(network: Network): number {
  return network.lower
    ? 0.01 * typicalWidth(network) / (network.sigma ? median(network.sigma) : 1)
    : LEAST_SIGMA;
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
export function unrefined(start: Fit, { network }: Framed): Finished {
  const fit = new Fit(new Noise(network, { ...start.noise.model, loss: "squared" }), start.points);

  fit.noise.model = { ...fit.noise.model, sigma: plainSigma(fit) || 1e-3 };
  const rivalDistance = new Float64Array(network.count);
  return {
    fit,
    sigmaKnown: false,
    refutedSigma: undefined,
    offset: 0,
    sided: false,
    seams: [],
    rivalDistance,
  };
}
