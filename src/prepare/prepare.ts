/** From a call to the model that it describes. */

import { InputError } from "../errors.ts";
import { backend } from "../linalg/backend.ts";
import { gather } from "../linalg/vector.ts";
import { Biases } from "../model/biases.ts";
import { offsetBounds } from "../model/guesses.ts";
import { lengthFloors } from "../model/likelihood.ts";
import type { Model, NoiseOptions } from "../model/model.ts";
import { LEAST_SIGMA } from "../model/noise.ts";
import { buildNetwork, type NamedNetwork } from "../network/build.ts";
import { type Framed, framedPart } from "../network/framed.ts";
import { groundAt } from "../network/ground.ts";
import { anchorsOf, corrected, type Network } from "../network/network.ts";
import type { Lengths } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Run } from "../run.ts";
import { checkOptions } from "./check_options.ts";
import { holdRunMemory } from "./cost.ts";

/** What has been applied to the readings: scale × (reading − offset). Estimates add to it. */
export interface Correction {
  offset: number;
  scale: number;
}

export interface Problem {
  /** The whole network, and the part of it that can be solved. */
  named: Omit<NamedNetwork, "network"> & { network: Omit<Network, "graph"> };
  framed: Framed;
  model: Model;
  correction: Correction;
}

/** As a share of the median range: coarser numbers were chosen, not rounded, or show in the misfit. */
const COARSEST_ROUNDING = 0.02;
/** Readings enough to show their last digit. */
const DIGIT_SAMPLE = 500;

/** By default the correction is what the options give. */
export async function prepare(ranges: Lengths, run: Run, found?: Correction): Promise<Problem> {
  const { anchors, height } = run.options, dim = checkOptions(run.options, ranges);
  if (!found) holdRunMemory(ranges, run);
  await run.enter("prepare");
  return problemOf(buildNetwork(ranges, dim, anchors, height), ranges, run, found);
}

/** For a network of any kind, which was made from `ranges`. */
export function problemOf(
  given: NamedNetwork,
  ranges: Lengths,
  run: Run,
  correction: Correction = givenCorrection(run.options),
): Problem {
  const { options } = run, { frame, offset, scale, side } = options, named = { ...given };
  const unknowns = {
    offset: typeof offset === "string" ? offset : undefined,
    scale: scale === "auto",
  };
  if (correction.offset !== 0 || correction.scale !== 1) {
    const carried = offset === "each" ? offsetBounds({ ...unknowns, ...named }).carried : () => 1;
    named.network = corrected(
      named.network,
      (e) => carried(e) * correction.offset,
      correction.scale,
    );
  }
  const framed = framedPart(named, frame && named.ids.indexOf(frame[0]));
  const { network, nodes, unit } = framed;
  network.isLog = !!ranges.law;
  const latitude = options.anchors?.latitude,
    altitudes = nodes.filter((_, k) => network.free[k] === 3);
  // An uncertain altitude is a prior on z, and stays flat.
  if (
    latitude !== undefined && network.dim === 3 && altitudes.length > 0 &&
    !altitudes.some((node) => named.anchorSigma?.[node])
  ) {
    network.ground = groundAt(latitude, framed.origin, unit);
  }
  const { warning } = backend();
  run.warnings.push(...warning ? [warning] : [], ...named.warnings, ...framed.warnings);
  const model: Model = {
    ...unknowns,
    network: { ...network, floor: lengthFloors(network) },
    anchorSigma: named.anchorSigma && gather(named.anchorSigma, nodes).map((sigma) => sigma / unit),
    noiseOptions: noiseOptionsOf(ranges, network, correction.scale / unit, options),
    side: side && (side === "below" ? -1 : 1),
  };
  if (network.paths) addMotion(model, options, anchorsOf(network).length);
  checkUnknowns(model, run);
  const { graph: _, ...whole } = named.network;
  return { named: { ...named, network: whole }, framed, model, correction };
}

/** Makes it a model of paths, which corrects what the options leave open. */
export function addMotion(
  model: Model,
  { offset, scale }: LocalizeOptions,
  anchors: number,
): Model {
  const { emission, isLog } = model.network;
  model.processNoise = new Float64Array(model.network.count).fill(1);
  model.climbing = { share: 1 };
  model.noiseOptions!.unasked = {
    offset: offset === undefined && !emission && !isLog,
    scale: scale === undefined && anchors > 1 && !isLog,
  };
  return model;
}

export function givenCorrection({ offset, scale }: LocalizeOptions): Correction {
  return {
    offset: typeof offset === "number" ? offset : 0,
    scale: typeof scale === "number" ? scale : 1,
  };
}

function checkUnknowns(model: Model, { memory }: Run): void {
  const { network } = model;
  if (model.scale && anchorsOf(network).length < 2) {
    throw new InputError("--scale auto needs ranges to two anchors, whose distance sets the scale");
  }
  const { count } = new Biases(network, model);
  // Three dense columns, which paths do without, and three square matrices.
  const bytes = 24 * count * ((network.paths || network.emission ? 0 : 3 * network.count) + count);
  memory.check(`--offset each for ${count} nodes`, bytes, "use --offset auto");
}

/** `perReading` turns the readings' unit into median ranges. */
export function noiseOptionsOf(
  ranges: Pick<Lengths, "distance" | "speed" | "law">,
  network: Network,
  perReading: number,
  options: LocalizeOptions,
): NoiseOptions {
  const { loss = "auto" } = options,
    noise = network.isLog && options.noise !== "exact" ? "relative" : options.noise ?? "auto";
  const isWeighted = network.sigma && (noise !== "relative" || network.lower);
  // A sigma column with absolute noise is taken at its word.
  const sigma = noise === "exact"
    ? 0
    : options.sigma ?? (isWeighted && noise === "absolute" ? 1 : NaN);
  const stated = (factor: number): number => Math.max(LEAST_SIGMA, factor * sigma);
  const isOpen = noise === "auto" && !network.lower && !network.emission;
  return {
    laws: isWeighted
      ? ["weighted"]
      : isOpen
      ? ["absolute", "relative"]
      : [noise === "relative" && !network.lower ? noise : "absolute"],
    losses: loss === "auto" ? ["squared", "mixture"] : [loss === "robust" ? "mixture" : loss],
    stated: sigma >= 0
      ? { absolute: stated(perReading), relative: stated(1), weighted: stated(1) }
      : undefined,
    rounding: Math.min(COARSEST_ROUNDING, perReading * lastDigit(ranges.distance)) / Math.sqrt(12),
    speed: ranges.speed,
    law: ranges.law,
    mayBeOffLevel: options.anchors?.wereLevel,
  };
}

/** The largest power of ten of which all readings are whole multiples; 0 if they have all their digits. */
function lastDigit(readings: Float64Array): number {
  const stride = Math.ceil(readings.length / DIGIT_SAMPLE);
  const sample = Array.from(
    { length: readings.length / stride },
    (_, k) => readings[k * stride] || 0,
  );
  const top = Math.min(0, Math.floor(Math.log10(Math.max(...sample))));
  for (let power = top; Math.max(...sample) < 1e10 * 10 ** power; power--) {
    const digit = 10 ** power;
    if (sample.every((value) => Math.abs(value / digit - Math.round(value / digit)) < 1e-4)) {
      return digit;
    }
  }
  return 0;
}
