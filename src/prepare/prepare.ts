/** From a call to the model that it describes. */

import { InputError } from "../errors.ts";
import { offsetsOf } from "../fit/terms.ts";
import { kindOf } from "../kinds/mod.ts";
import { backend } from "../linalg/backend.ts";
import { gather, median } from "../linalg/vector.ts";
import type { BiasSource } from "../model/bias/bias.ts";
import { lengthFloors } from "../model/likelihood.ts";
import type { Model, NoiseOptions } from "../model/model.ts";
import { LEAST_SIGMA } from "../model/noise.ts";
import { buildNetwork, type NamedNetwork } from "../network/build.ts";
import { type Framed, framedPart } from "../network/framed.ts";
import { groundAt } from "../network/ground.ts";
import { anchorsOf, corrected, type Network } from "../network/network.ts";
import type { Conversion, Correction, Dim, Lengths, Resolution } from "../network/types.ts";
import type { LocalizeOptions, RunOptions } from "../options.ts";
import type { Run } from "../run.ts";
import { offsetsCarried } from "../search/guesses.ts";
import { checkOptions } from "./check_options.ts";
import { holdRunMemory } from "./cost.ts";
import { roundingOf } from "./resolution.ts";

export interface Problem {
  /** The whole network, and the part of it that can be solved. */
  named: Omit<NamedNetwork, "network"> & { network: Omit<Network, "graph"> };
  framed: Framed;
  model: Model;
  correction: Correction;
}

/** By default the correction is what the options give. */
export async function prepare(ranges: Lengths, run: Run, found?: Correction): Promise<Problem> {
  const dim = checkOptions(run.options, ranges);
  if (!found) holdRunMemory(ranges, run);
  await run.enter("prepare");
  return problemOf(networkOf(ranges, dim, run.options), ranges, run, found);
}

/** Of still nodes. */
export function networkOf(
  lengths: Lengths,
  dim: Dim,
  { anchors, height }: LocalizeOptions,
): NamedNetwork {
  return buildNetwork(lengths, dim, anchors, height, kindOf(lengths).edges);
}

/** For a network of any kind, which was made from `ranges`. */
export function problemOf(
  given: NamedNetwork,
  ranges: Lengths,
  run: Run,
  correction: Correction = givenCorrection(run.options),
): Problem {
  const { options } = run, { frame, offset } = options, named = { ...given };
  if (correction.offset !== 0 || correction.scale !== 1) {
    const carried = offset === "each"
      ? offsetsCarried({ offset, network: named.network })
      : () => 1;
    named.network = corrected(
      named.network,
      (e) => carried(e) * correction.offset,
      correction.scale,
      kindOf(ranges).leastLength,
    );
  }
  const framed = framedPart(named, frame && named.ids.indexOf(frame[0]), kindOf(ranges).screen);
  const { network, nodes, unit, ids } = framed;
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
  const anchorSigma = named.anchorSigma &&
    gather(named.anchorSigma, nodes).map((sigma) => sigma / unit);
  // A tag's fixes all have its id.
  const node = (k: number): string => network.paths?.tag[k]! >= 0 ? `${ids[k]}\n${k}` : ids[k];
  const model = modelOf(
    {
      network: { ...network, floor: lengthFloors(network) },
      names: { node, edge: String },
      anchorSigma,
    },
    ranges.conversion,
    correction.scale / unit,
    options,
  );
  checkUnknowns(model, run);
  const { graph: _, ...whole } = named.network;
  return { named: { ...named, network: whole }, framed, model, correction };
}

/**
 * The model that the options ask for, of a whole problem or of a live window. `perReading` turns
 * the unit of the lengths into the network's.
 */
export function modelOf(
  known: Pick<Model, "network" | "names" | "anchorSigma">,
  conversion: Conversion | undefined,
  perReading: number,
  options: RunOptions,
): Model {
  const { network } = known, { offset, scale, side } = options, { unasked } = kindOf(network);
  const hasScale = anchorsOf(network).length > 1;
  return {
    ...known,
    noiseOptions: noiseOptionsOf(conversion?.resolution, network, perReading, options),
    conversion,
    offset: typeof offset === "string" ? offset : undefined,
    scale: scale === "auto" && hasScale,
    biases: options.biases as BiasSource[] | undefined,
    side: side && (side === "below" ? -1 : 1),
    mayBeOffLevel: options.anchors?.wereLevel,
    ...network.paths && {
      motion: { processNoise: new Float64Array(network.count).fill(1), climbing: 1 },
      unasked: {
        offset: unasked.offset && offset === undefined,
        scale: unasked.scale && scale === undefined && hasScale,
        constants: offset === undefined && !kindOf(network).paths.gain,
      },
    },
  };
}

export function givenCorrection({ offset, scale }: LocalizeOptions): Correction {
  return {
    offset: typeof offset === "number" ? offset : 0,
    scale: typeof scale === "number" ? scale : 1,
  };
}

function checkUnknowns(model: Model, { memory, options }: Run): void {
  const { network } = model;
  if (options.scale === "auto" && !model.scale) {
    throw new InputError("--scale auto needs ranges to two anchors, whose distance sets the scale");
  }
  const count = offsetsOf(model)[0]?.block.size ?? 0,
    isStar = network.paths || kindOf(network).receivers;
  // Three dense columns, which paths and stars do without, and three square matrices.
  const bytes = 24 * count * ((isStar ? 0 : 3 * network.count) + count);
  memory.check(`--offset each for ${count} nodes`, bytes, "use --offset auto");
}

function noiseOptionsOf(
  resolution: Resolution | undefined,
  network: Network,
  perReading: number,
  options: LocalizeOptions,
): NoiseOptions {
  const { loss = "auto", noise = "auto" } = options, { laws } = kindOf(network);
  const isWeighted = network.sigma && (noise !== "relative" || network.lower);
  // A sigma column with absolute noise is taken at its word.
  const sigma = noise === "exact"
    ? 0
    : options.sigma ?? (isWeighted && noise === "absolute" ? 1 : NaN);
  const rounding = roundingOf(resolution, perReading);
  // A length may be round because it is exact. A time or a strength is round for lack of digits.
  const least = resolution?.of === "length" ? 0 : rounding;
  const stated = (factor: number, typical = 1): number =>
    Math.max(LEAST_SIGMA, factor * sigma, least / typical);
  const isOpen = (noise === "auto" || laws.length === 1) && !network.lower;
  return {
    laws: isWeighted
      ? ["weighted"]
      : isOpen
      ? laws
      : [noise === "relative" && !network.lower ? noise : "absolute"],
    losses: loss === "auto" ? ["squared", "mixture"] : [loss === "robust" ? "mixture" : loss],
    stated: sigma >= 0
      ? {
        absolute: stated(perReading),
        relative: stated(1),
        weighted: stated(1, network.sigma && median(network.sigma)),
      }
      : undefined,
    rounding,
  };
}
