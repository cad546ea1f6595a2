/** What is known, what is to be estimated, and the terms that tie the two together. */

import type { Network } from "../network/network.ts";
import type { PathLoss } from "../network/types.ts";
import { Biases, type Unknowns } from "./biases.ts";
import { Clocks } from "./clocks.ts";
import { type Lasting, LastingTerm } from "./lasting.ts";
import type { Likelihood } from "./likelihood.ts";
import { MotionTerm } from "./motion.ts";
import type { Law } from "./noise.ts";
import { type Past, PastTerm } from "./past.ts";
import { PriorTerm, type Usual, UsualTerm } from "./priors.ts";
import { RangeTerm } from "./ranges.ts";
import { StrengthTerm } from "./strengths.ts";
import type { Term } from "./term.ts";

/** The noises that the score may choose from. */
export interface NoiseOptions {
  laws: Law[];
  losses: ("squared" | "mixture")[];
  /** The user's sigma, as each law reads it. */
  stated?: Record<Law, number>;
  /** The standard deviation of the input's rounding. */
  rounding: number;
  /** What has made lengths of times, or of strengths. */
  speed?: number;
  law?: PathLoss;
  /** Whether the run is 2D only because the anchors are level. */
  mayBeOffLevel?: boolean;
  /** Present where lasting errors are learnt along paths: the biases to correct along with them. */
  unasked?: { offset: boolean; scale: boolean };
}

export interface Model extends Unknowns {
  network: Network;
  /** Each node's standard deviation in its known coordinates; 0 where they are exact. */
  anchorSigma?: Float64Array;
  noiseOptions?: NoiseOptions;
  /** 1 if the sensors lie above flat anchors, −1 if below. */
  side?: number;
  /** With paths: at each fix, the variance that a round adds to the velocity along an axis. */
  processNoise?: Float64Array;
  /** The agility upward, over that along the ground. Default: 1. */
  climbing?: { share: number };
  /** With paths. A still link's lasting error is part of its `Noise`, since it is a single draw. */
  lasting?: Lasting;
  /** For a window of a live log. */
  past?: Past;
  /** Priors on the common offset and on the log of the scale. */
  usual?: { offset?: Usual; scale?: Usual };
}

/** A model's terms, with the buffers that one fit needs. */
export interface Terms {
  /** In the order of their rows: the ranges, any motion and lasting errors, the priors, the past. */
  all: Term[];
  ranges: RangeTerm;
  motion?: MotionTerm;
  lasting?: LastingTerm;
  usual: UsualTerm[];
  /** The state's length. */
  size: number;
  /** As a network's `free`, but with the uncertain coordinates too. */
  free: Uint8Array;
}

/** In the log: how far a path-loss exponent usually is from the first guess. */
const USUAL_POWER = { spread: 0.3 };

export function termsOf(model: Model): Terms {
  const { network, anchorSigma } = model, points = 3 * network.count;
  const own = anchorSigma ? { ...network, known: network.known.slice() } : network;
  const biases = new Biases(network, model), shared = points + biases.count;
  const lasting = model.lasting &&
    new LastingTerm(network, model.lasting, shared, model.past?.unknowns);
  const clocks = network.emission &&
    new Clocks(network, shared + (lasting ? network.from.length : 0));
  const ranges = new (network.isLog ? StrengthTerm : RangeTerm)(own, biases, lasting, clocks);
  const power = biases.power < 0
    ? undefined
    : new UsualTerm(points + biases.power, USUAL_POWER, true);
  const motion = model.processNoise && new MotionTerm(network, model.processNoise, model.climbing);
  const priors = anchorSigma && new PriorTerm(own, anchorSigma);
  const usual =
    ([[biases.common, model.usual?.offset], [biases.scale, model.usual?.scale]] as const)
      .flatMap(([j, prior]) => j >= 0 && prior ? [new UsualTerm(points + j, prior)] : []);
  const free = priors ? network.free.slice() : network.free;
  for (const at of priors?.coordinates ?? []) free[Math.floor(at / 3)] |= 1 << at % 3;
  const size = shared + (lasting ? network.from.length : 0) + (clocks?.count ?? 0);
  const past = model.past && new PastTerm(model.past, size);
  const all = [ranges, motion, lasting, priors, power, ...usual, past].filter((term) =>
    term !== undefined
  );
  return { all, ranges, motion, lasting, usual, size, free };
}

/** A model at one state, as estimates and scores read it. */
export interface Evaluation {
  readonly model: Model;
  readonly terms: Terms;
  readonly state: Float64Array;
  readonly network: Network;
  readonly length: Float64Array;
  readonly likelihood: Likelihood;
  /** The ranges that the unknowns do not use up. */
  readonly redundancy: number;
}
