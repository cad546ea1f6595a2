import type { Fit } from "../fit/fit.ts";
import { backend } from "../linalg/backend.ts";
import { plainSigma, SAMPLE } from "../model/estimate.ts";
import { someNames } from "../network/build.ts";
import type { Problem } from "../prepare/prepare.ts";
import { NO_RELAXATION, type NodeStatus, type Report } from "../result.ts";
import type { Run } from "../run.ts";
import type { Found } from "../search/search.ts";
import type { Assessment } from "../verdict/assess.ts";
import { Doubt } from "../verdict/reasons.ts";
import type { Trust } from "../verdict/trust.ts";
import { knowsNoise } from "../verdict/widening.ts";
import { calibratedBy, estimatesOf, noiseAsTold } from "./estimates.ts";
import { tapedOf } from "./tape.ts";

/** In median ranges: residuals below this are the rounding of the input's digits. */
const EXACT = 1e-8;

export function reportOf(
  problem: Problem,
  { fit, method, attempts, sdp = NO_RELAXATION }: Found,
  { trust, poor }: Assessment,
  statuses: NodeStatus[],
  run: Run,
): Report {
  const { unit, network } = problem.framed;
  const { sigma, loss, shared } = fit.noise, lasting = fit.terms.lasting?.process;
  const nodes = { anchor: 0, located: 0, ambiguous: 0, unlocated: 0 };
  for (const status of statuses) nodes[status]++;
  const known = trust.method !== "none" && knowsNoise(fit);
  const exact = known && !network.lower && !run.options.sigma &&
    (sigma < EXACT || plainSigma(fit, fit.likelihood, SAMPLE) < EXACT);
  const calibrated = calibratedBy(fit, trust), { correction } = problem;
  const { model, perSigma, perLasting } = noiseAsTold(fit, unit, correction);
  // Where no node can be believed, neither can what was estimated along with them.
  const factor = isLost(fit, trust) ? Infinity : calibrated.factor, size = sigma * perSigma;
  const estimates = estimatesOf({ ...calibrated, factor }, unit, correction);
  const { undetermined } = estimates;
  if (undetermined) {
    run.warnings.push(
      `the data cannot determine the ${someNames(undetermined, [...undetermined.keys()])}; ` +
        "measure more ranges, from more places, or give the value",
    );
  }
  return {
    kind: network.kind ?? "distance",
    method,
    attempts,
    backend: backend().name,
    ...run.times(),
    sdp: {
      ...sdp,
      objective: sdp.objective * unit ** 2,
      dualObjective: sdp.dualObjective * unit ** 2,
    },
    noise: exact ? { model: "exact", sigma: 0 } : { model, sigma: known ? size : null },
    lasting: network.paths
      ? { size: (lasting?.size ?? 0) * perLasting, time: lasting?.time ?? 0 }
      : { size: known && network.repeats ? size * Math.sqrt(shared) : null },
    loss: loss === "mixture" ? "robust" : "squared",
    outliers: trust.outlierCount,
    ...estimates,
    fit: poor ? "poor" : "good",
    errors: known ? trust.method : "none",
    spareRanges: Math.max(0, fit.redundancy - trust.outlierCount),
    errorFactor: trust.widening,
    nodes,
    ...fit.terms.tape && { tape: tapedOf(fit, trust, unit) },
    warnings: [...new Set(run.warnings)],
  };
}

const LOST: number[] = [Doubt.MISFIT, Doubt.MOVING, Doubt.SHARED];

function isLost({ network: { free } }: Fit, { doubt }: Trust): boolean {
  return free.some(Boolean) &&
    free.every((axes, node) => !axes || LOST.includes(doubt[node]));
}
