import { backend } from "../linalg/backend.ts";
import { plainSigma, SAMPLE } from "../model/estimate.ts";
import { NEPERS } from "../model/noise.ts";
import { someNames } from "../network/build.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { NodeStatus, RelaxationReport, Report } from "../result.ts";
import type { Run } from "../run.ts";
import type { Found } from "../search/search.ts";
import type { Assessment } from "../verdict/assess.ts";
import { Doubt, type Trust } from "../verdict/trust.ts";
import { knowsNoise, widening } from "../verdict/widening.ts";

/** In median ranges: residuals below this are the rounding of the input's digits. */
const EXACT = 1e-8;
/** An offset with an error of this many median ranges, or a scale of this share, is not known. */
const USELESS_ERROR = 0.5;

const SKIPPED: RelaxationReport = {
  status: "skipped",
  objective: 0,
  iterations: 0,
  seconds: 0,
  blocks: 0,
  largestBlock: 0,
};

export function reportOf(
  problem: Problem,
  { fit, method, attempts, sdp = SKIPPED }: Found,
  { trust, poor }: Assessment,
  statuses: NodeStatus[],
  run: Run,
): Report {
  const { unit, network } = problem.framed;
  const { law, sigma, loss, shared } = fit.noise, { lasting } = fit.model;
  const nodes = { anchor: 0, located: 0, ambiguous: 0, unlocated: 0 };
  for (const status of statuses) nodes[status]++;
  const known = trust.method !== "none" && knowsNoise(fit);
  const exact = known && !network.lower && !run.options.sigma &&
    (sigma < EXACT || plainSigma(fit, fit.likelihood, SAMPLE) < EXACT);
  const biases = biasesOf(problem, fit, trust, run),
    { law: pathLoss, speed } = problem.model.noiseOptions!;
  const gain = Math.exp(fit.terms.ranges.biases.logGain(fit.state));
  // Strengths are told in decibels, and times in true lengths.
  const perReading = pathLoss
    ? pathLoss.exponent / NEPERS
    : unit / (speed ? 1 : problem.correction.scale);
  const size = sigma * (pathLoss ? perReading / gain : law === "absolute" ? perReading : 1);
  return {
    method,
    attempts,
    backend: backend().name,
    ...run.times(),
    sdp: { ...sdp, objective: sdp.objective * unit ** 2 },
    noise: exact
      ? { model: "exact", sigma: 0 }
      : { model: pathLoss ? "absolute" : law, sigma: known ? size : null },
    lasting: network.paths
      ? { size: (lasting?.size ?? 0) * perReading, time: lasting?.time ?? 0 }
      : { size: known && network.repeats ? size * Math.sqrt(shared) : null },
    loss: loss === "mixture" ? "robust" : "squared",
    outliers: trust.outlierCount,
    ...biases,
    fit: poor ? "poor" : "good",
    errors: known ? trust.method : "none",
    spareRanges: Math.max(0, fit.redundancy - trust.outlierCount),
    errorFactor: trust.widening,
    nodes,
    warnings: [...new Set(run.warnings)],
  };
}

type Estimates = Pick<
  Report,
  | "offset"
  | "offsetError"
  | "offsets"
  | "scale"
  | "scaleError"
  | "speed"
  | "speedError"
  | "pathLoss"
  | "undetermined"
>;

function biasesOf(
  { framed: { ids, unit }, correction, model }: Problem,
  fit: Found["fit"],
  trust: Trust,
  run: Run,
): Estimates {
  const { biases } = fit.terms.ranges;
  const { speed, law } = model.noiseOptions!;
  const result: Estimates = {
    ...correction,
    ...speed && { speed: speed * correction.scale },
    ...law && { pathLoss: law, scale: 1 },
  };
  if (biases.count === 0) return result;
  const undetermined: string[] = [], factor = widening(fit, trust.outlierCount, 1);
  // Where no node can be believed, neither can what was estimated along with them.
  const isLost = fit.network.free.every((free, node) =>
    !free || trust.doubt[node] === Doubt.MISFIT || trust.doubt[node] === Doubt.MOVING
  );
  const estimate = (j: number, name: string, convert: (value: number) => [number, number]) => {
    const error = factor * Math.sqrt(trust.parameters[j]);
    if (!(error < USELESS_ERROR) || (isLost && fit.network.free.some(Boolean))) {
      undetermined.push(name);
      return { value: null, error: null };
    }
    const [value, slope] = convert(fit.state[fit.points.length + j]);
    return { value, error: knowsNoise(fit) ? error * slope : null };
  };
  const perUnit = unit / correction.scale;
  const asOffset = (
    value: number,
  ): [number, number] => [correction.offset + value * perUnit, perUnit];
  const asScale = (value: number): [number, number] => {
    const scale = correction.scale * Math.exp(value);
    return [scale, scale];
  };
  if (biases.common >= 0) {
    const { value, error } = estimate(biases.common, "offset", asOffset);
    Object.assign(result, { offset: value ?? 0, offsetError: error });
  } else if (fit.model.offset) {
    result.offset = 0;
    result.offsets = Array.from(biases.owners, (node, j) => ({ id: ids[node], j }))
      .sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }))
      .map(({ id, j }) => ({ id, ...estimate(j, `offset of ${id}`, asOffset) }));
  }
  if (biases.power >= 0) {
    const asExponent = (
      log: number,
    ): [number, number] => [law!.exponent / Math.exp(log), law!.exponent / Math.exp(log)];
    const { value: exponent, error } = estimate(biases.power, "path loss", asExponent);
    // The log of the reading, in the first law's lengths, that the fit takes for one unit.
    const one = Math.log(perUnit) -
      (Math.log(unit) + biases.logScale(fit.state)) * exponent! / law!.exponent;
    const isKnown = exponent !== null && trust.parameters[biases.scale] < Infinity;
    result.pathLoss = isKnown
      ? { level: law!.level - one * law!.exponent / NEPERS, exponent, exponentError: error }
      : null;
  } else if (biases.scale >= 0 && speed) {
    const { value, error } = estimate(biases.scale, "speed", asScale);
    Object.assign(result, {
      scale: 1,
      speed: value && speed * value,
      speedError: error && speed * error,
    });
  } else if (biases.scale >= 0) {
    const { value, error } = estimate(biases.scale, "scale", asScale);
    Object.assign(result, { scale: value, scaleError: error });
  }
  if (undetermined.length === 0) return result;
  run.warnings.push(
    `the data cannot determine the ${someNames(undetermined, [...undetermined.keys()])}; ` +
      "measure more ranges, from more places, or give the value",
  );
  return { ...result, undetermined };
}
