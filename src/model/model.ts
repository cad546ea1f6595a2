/** What is known and what is to be estimated, and the terms that tie the two together. */

import { gather } from "../linalg/vector.ts";
import { anchorsOf, type Network, type Part } from "../network/network.ts";
import { teamOf } from "../network/stripes.ts";
import type { Conversion } from "../network/types.ts";
import type { Bias, BiasSource } from "./bias/bias.ts";
import type { Lasting, LastingTerm } from "./bias/lasting.ts";
import { EXCESS, type Spell } from "./bias/spells.ts";
import type { GaussianPrior, JointPrior } from "./gaussian_prior.ts";
import type { Likelihood } from "./likelihood.ts";
import type { MotionModel, MotionTerm } from "./motion.ts";
import type { Law, Noise } from "./noise.ts";
import type { IndependentPrior } from "./priors.ts";
import type { RangeTerm } from "./ranges.ts";
import type { SiteErrors, SiteLoading } from "./site_errors.ts";
import type { Tape, TapeTerm } from "./tape.ts";
import type { Term } from "./term.ts";
import { type Names, NUMBERED, type Variables } from "./variables.ts";

/** The noises that the score may choose from. */
export interface NoiseOptions {
  readonly laws: Law[];
  readonly losses: ("squared" | "mixture")[];
  /** The user's sigma, as each law reads it. */
  readonly stated?: Record<Law, number>;
  /** The standard deviation of the input's rounding. */
  readonly rounding: number;
  readonly usual?: UsualNoise;
}

/** What a site tells of the noise: a prior that is worth so many `draws`. */
export interface UsualNoise {
  readonly law: Law;
  readonly draws: number;
  /** Without the lasting error, and with it. */
  readonly sigma: number;
  readonly whole: number;
  /** Null where a track has shown that there is none. */
  readonly lasting?: Lasting | null;
}

/**
 * Fitting never changes a model. What is learnt lives in the terms, until `tunedModel` takes it
 * out.
 */
export interface Model {
  readonly network: Network;
  /** Default: the numbers. */
  readonly names?: Names;
  readonly noiseOptions?: NoiseOptions;
  /** What has made lengths of the readings. */
  readonly conversion?: Conversion;

  /** One offset to estimate for all readings, or one for each station. */
  readonly offset?: "auto" | "each";
  /** Where only differences of offsets show: the station that has none. Default: the first. */
  readonly timekeeper?: string;
  /** Whether to estimate the factors of the kind's equation: a scale, a speed or a path loss. */
  readonly scale?: boolean;
  /** Any further biases. */
  readonly biases?: readonly BiasSource[];

  /** Each node's standard deviation in its known coordinates; 0 where they are exact. */
  readonly anchorSigma?: Float64Array;
  readonly priors?: readonly GaussianPrior[];
  readonly tapes?: readonly Tape[];
  readonly siteErrors?: SiteErrors;
  /** 1 if the sensors lie above flat anchors, −1 if below. */
  readonly side?: number;
  /** Whether the run is 2D only because the anchors are level. */
  readonly mayBeOffLevel?: boolean;

  readonly motion?: MotionModel;
  /** With paths. A still link's lasting error is part of its `Noise`, since it is a single draw. */
  readonly lasting?: Lasting;
  readonly spells?: readonly Spell[];
  /** With paths: the spread of the stations' own offsets, where those are fitted unasked. */
  readonly constants?: number;
  /**
   * With paths: the biases that may be corrected unasked, and once they are, their priors' spreads.
   */
  readonly unasked?: Readonly<Record<"offset" | "scale" | "constants", boolean>>;
  readonly heldSpreads?: Readonly<Record<string, number>>;
}

/** A model's terms, with the buffers that one fit needs. */
export interface Terms {
  variables: Variables;
  biases: Bias[];
  /** In the order of their rows: the readings, any motion, and then the priors. */
  all: Term[];
  ranges: RangeTerm;
  motion?: MotionTerm;
  lasting?: LastingTerm;
  /** The priors of the held unknowns. */
  held: IndependentPrior[];
  joint: JointPrior[];
  tape?: TapeTerm;
  site?: SiteLoading;
  /** As a network's `free`, but with the uncertain coordinates too. */
  free: Uint8Array;
}

/** A model at one state, as estimates and scores read it. */
export interface Evaluation {
  readonly model: Model;
  readonly terms: Terms;
  readonly state: Float64Array;
  readonly network: Network;
  readonly length: Float64Array;
  readonly likelihood: Likelihood;
  /** The readings that the unknowns do not use up. */
  readonly redundancy: number;
}

/** Whether anything but the readings tells how large the map is. */
export function knowsSize({ network, tapes }: Pick<Model, "network" | "tapes">): boolean {
  return !!tapes?.length || anchorsOf(network).length > 1;
}

/** The model with the process noise, the lasting error and the priors that its fit has learnt. */
export function tunedModel({ model, state, terms }: Evaluation): Model {
  const { motion, lasting, held, variables } = terms, first = variables.first(EXCESS);
  return {
    ...model,
    spells: model.spells?.map((spell, k) => ({ ...spell, excess: state[first + k] })),
    motion: motion && { processNoise: motion.processNoise.slice(), climbing: motion.climbing },
    lasting: lasting?.process,
    heldSpreads: model.heldSpreads &&
      Object.fromEntries(held.map(({ name, spreads }) => [name, spreads[0]])),
  };
}

/** The standard deviation of a typical reading of a path, with its lasting error. */
export function wholeError({ likelihood, terms: { lasting } }: Evaluation): number {
  return Math.sqrt(likelihood.variance(0, 1) + (lasting?.process.size ?? 0) ** 2);
}

/** The noise of a path's readings, were their lasting errors a part of it. */
export function wholeNoise(fit: Evaluation): Noise {
  const { noise } = fit.likelihood,
    widening = wholeError(fit) / Math.sqrt(fit.likelihood.variance(0, 1));
  return { ...noise, sigma: widening * noise.sigma };
}

/** By edge: the excess that the fit gives its spell, or 0. */
export function excessOnEdges({ model, network, state, length, terms }: Evaluation): Float64Array {
  const excess = teamOf(network).floats(length.length), first = terms.variables.first(EXCESS);
  model.spells?.forEach(({ edges }, k) => edges.forEach((e) => excess[e] = state[first + k]));
  return excess;
}

/** The same model on a part of its still network. */
export function modelOfPart(model: Model, { network, nodes, edges }: Part): Model {
  const { names = NUMBERED, anchorSigma } = model;
  return {
    ...model,
    network,
    names: { node: (k) => names.node(nodes[k]), edge: (e) => names.edge(edges[e]) },
    anchorSigma: anchorSigma && gather(anchorSigma, nodes),
  };
}
