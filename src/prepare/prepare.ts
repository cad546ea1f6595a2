/** From a call to the model that it describes. */

import { InputError } from "../errors.ts";
import { offsetsOf } from "../fit/terms.ts";
import { kindOf } from "../kinds/mod.ts";
import { backend } from "../linalg/backend.ts";
import { gather } from "../linalg/vector.ts";
import type { BiasSource } from "../model/bias/bias.ts";
import { lengthFloors } from "../model/likelihood.ts";
import { knowsSize, type Model } from "../model/model.ts";
import { buildNetwork, type NamedNetwork } from "../network/build.ts";
import { type Framed, framedPart } from "../network/framed.ts";
import { groundAt } from "../network/ground.ts";
import { corrected, type Network } from "../network/network.ts";
import type { Correction, Dim, Lengths, Units } from "../network/types.ts";
import type { LocalizeOptions, RunOptions } from "../options.ts";
import type { Run } from "../run.ts";
import { offsetsCarried } from "../search/guesses.ts";
import { checkOptions } from "./check_options.ts";
import { holdRunMemory } from "./cost.ts";
import { noiseOptionsOf } from "./noise_options.ts";
import { tapesOf } from "./tape.ts";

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
      tapes: options.tape && tapesOf(options.tape, framed, run),
    },
    { conversion: ranges.conversion ?? {}, correction, unit },
    options,
  );
  checkUnknowns(model, run);
  const { graph: _, ...whole } = named.network;
  return { named: { ...named, network: whole }, framed, model, correction };
}

/** The model that the options ask for, of a whole problem or of a live window. */
export function modelOf(
  known: Pick<Model, "network" | "names" | "anchorSigma" | "tapes">,
  units: Units,
  options: RunOptions,
): Model {
  const { network } = known, { offset, scale, side } = options, { unasked } = kindOf(network);
  const { conversion, correction, unit } = units, { errorModes: modes } = options;
  const hasScale = knowsSize(known);
  return {
    ...known,
    noiseOptions: noiseOptionsOf(network, units, options),
    conversion,
    offset: typeof offset === "string" ? offset : undefined,
    scale: scale === "auto" && hasScale,
    biases: options.biases as BiasSource[] | undefined,
    siteErrors: modes && {
      modes,
      size: Object.values(modes)[0].length,
      unit,
      perBias: kindOf(network).perBias(conversion, unit / correction.scale),
    },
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

export function givenCorrection({ offset, scale, site }: LocalizeOptions): Correction {
  return {
    offset: typeof offset === "number" ? offset : site?.offset ?? 0,
    scale: typeof scale === "number" ? scale : site?.scale ?? 1,
  };
}

function checkUnknowns(model: Model, { memory, options }: Run): void {
  const { network } = model;
  if (options.scale === "auto" && !model.scale) {
    throw new InputError("--scale auto needs ranges to two anchors, or a --tape, to set the scale");
  }
  const count = offsetsOf(model)[0]?.block.size ?? 0,
    isStar = network.paths || kindOf(network).receivers;
  // Three dense columns, which paths and stars do without, and three square matrices.
  const bytes = 24 * count * ((isStar ? 0 : 3 * network.count) + count);
  memory.check(`--offset each for ${count} nodes`, bytes, "use --offset auto");
}
