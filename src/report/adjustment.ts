/**
 * The classical adjustment, to set beside our fit: plain least squares on the used readings, each
 * taken as independent, with nothing added to its errors.
 */

import { covariancesOf } from "../fit/covariance.ts";
import { Fit } from "../fit/fit.ts";
import { chiSquareQuantile } from "../linalg/chi_square.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { scale } from "../linalg/vector.ts";
import { isStated, leastSigma } from "../model/estimate.ts";
import { LEAST_SIGMA, noiseOf } from "../model/noise.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { Adjustment, Solution, WideningCause } from "../result.ts";
import type { Run } from "../run.ts";
import { errorOf } from "../verdict/errors.ts";
import type { Trust } from "../verdict/trust.ts";
import { errorOfSide, type Side } from "./derived.ts";
import { type Shares, singleVariance } from "./shares.ts";
import { putCovariance } from "./solution.ts";

/** In readings: what an outlier is worth. It is not 0, so that its variance is a number. */
const LEFT_OUT = 1e-30;
/** The two fits differ only in their weights, so one starts very near the other. */
const DESCENT = { iterations: 10, tolerance: 1e-6 };
/** Uncertain anchors make the freedom a fraction. Less than this shows no noise. */
const LEAST_FREEDOM = 0.5;
/** A smaller factor on an error is not worth a word. */
const NOTICEABLE = 1.01;

export function adjustmentOf(
  shares: Shares,
  trust: Trust,
  solution: Solution,
  { problem, sides }: { problem: Problem; sides?: Side[] },
  run: Run,
): Adjustment {
  const { fit } = shares,
    { dim, error, report } = solution,
    { nodes, unit } = problem.framed;
  const { repeats, repeated } = usedReadings(shares, trust);
  const freedom = report.spareRanges! + repeated, isAsStated = isStated(fit, fit.noise);
  const covariance = new Float64Array(solution.covariance.length).fill(NaN);
  const derivedErrors = sides?.map((): number | null => null) ?? [];
  const adjustment = { freedom, sigma: null, isAsStated, covariance, derivedErrors, widenings: [] };
  if (fit.network.lower || report.errors === "none") return adjustment;

  const classical = classicalFit(fit, repeats);
  const ratio = freedom < LEAST_FREEDOM ? NaN : Math.sqrt(chiSquare(classical, shares) / freedom);
  const factor = isAsStated ? 1 : ratio;
  const { errors } = run.options, options = { errors, memory: run.memory, baselines: sides };
  const { blocks, baselineLengths } = covariancesOf(classical, trust.frame!, options);
  scale(blocks, factor ** 2);
  const sure = indicesWhere(nodes.length, (k) => error[nodes[k]] >= 0 && factor >= 0);
  for (const k of sure) putCovariance(covariance, nodes[k], dim, blocks, k, unit);
  for (const [k, side] of factor >= 0 ? sides?.entries() ?? [] : []) {
    derivedErrors[k] = errorOfSide(side, factor ** 2 * baselineLengths![k], solution, problem);
  }
  const test = varianceTest(fit, ratio, freedom);
  return {
    ...adjustment,
    sigma: ratio >= 0 ? ratio * report.noise.sigma! : null,
    ...test && { test },
    widenings: wideningsOf(fit, trust, blocks, sure)
      .map((each) => ({ ...each, nodes: each.nodes.map((k) => nodes[k]) })),
  };
}

/** By edge, what its used readings are worth; and in all, how many repeat an earlier one. */
function usedReadings(
  shares: Shares,
  { outlier }: Trust,
): { repeats: Float64Array; repeated: number } {
  const { network, terms: { ranges: { team } } } = shares.fit,
    repeats = team.floats(outlier.length);
  let repeated = 0;
  for (let e = 0; e < repeats.length; e++) {
    shares.take(e);
    // The edge of a difference's reference has no reading of its own.
    repeats[e] = outlier[e] ? LEFT_OUT : shares.worth || (network.repeats?.[e] ?? 1);
    if (!outlier[e]) repeated += Math.max(0, shares.count - 1);
  }
  return { repeats, repeated };
}

/** At our fit's sigma. */
function classicalFit(fit: Fit, repeats: Float64Array): Fit {
  const { model, noise: { law, sigma } } = fit, { network } = model;
  const independent = noiseOf(law, "squared", sigma, 0);
  const classical = new Fit({ ...model, network: { ...network, repeats } }, independent, fit.state);
  classical.redundancy = fit.redundancy;
  classical.descend(DESCENT);
  return classical;
}

/** Of the pairs' means about the fit, and of their readings about those means. */
function chiSquare(classical: Fit, shares: Shares): number {
  const { likelihood, length, network: { repeats } } = classical;
  let sum = 0;
  for (let e = 0; e < length.length; e++) {
    if (repeats![e] === LEFT_OUT) continue;
    sum += likelihood.residual(e, length[e]) ** 2 / likelihood.variance(e, length[e]);
    shares.take(e);
    for (const k of shares.count > 1 ? listAt(shares.lists, e) : []) {
      if (shares.isRejected?.[k]) continue;
      sum += shares.weight(k) * shares.deviation(k) ** 2 / singleVariance(classical, e);
    }
  }
  return sum;
}

/** A sigma column states the noise too, even where it has only served for weights. */
function varianceTest({ model, noise }: Fit, ratio: number, freedom: number): Adjustment["test"] {
  const stated = model.noiseOptions?.stated?.[noise.law] ?? (noise.law === "weighted" ? 1 : 0);
  if (stated <= LEAST_SIGMA || Number.isNaN(ratio)) return undefined;
  const [lower, upper] = [0.025, 0.975].map((p) =>
    Math.sqrt(chiSquareQuantile(p, freedom) / freedom)
  );
  return { ratio: ratio * noise.sigma / stated, lower, upper };
}

/** Among the `sure` nodes, those that each stage has taken beyond all stages before it. */
function wideningsOf(
  fit: Fit,
  { stages }: Trust,
  classical: Float64Array,
  sure: Int32Array,
): Adjustment["widenings"] {
  const final = stages!.at(-1)!.errors;
  const wider = [...sure].filter((k) => final[k] > NOTICEABLE * errorOf(classical, k));
  const widest = wider.map((k) => errorOf(classical, k));
  return stages!.flatMap(({ cause = whatSetsApart(fit), errors }) => {
    const nodes: number[] = [];
    let factor = 1;
    wider.forEach((k, at) => {
      if (errors[k] > NOTICEABLE * widest[at]) {
        nodes.push(k);
        factor = Math.max(factor, errors[k] / widest[at]);
        widest[at] = errors[k];
      }
    });
    return cause && nodes.length > 0 ? [{ cause, nodes, factor }] : [];
  });
}

/** Why our fit's own errors differ from the classical ones. */
function whatSetsApart(fit: Fit): WideningCause | undefined {
  const { noise, network } = fit;
  if (noise.sigma <= leastSigma(fit, noise.law)) return "rounding";
  return network.repeats ? "lasting" : noise.loss === "mixture" ? "robust" : undefined;
}
