/** What is known, what is to be estimated, and the terms that tie the two together. */

import type { Network } from "../network/network.ts";
import { Biases, type Unknowns } from "./biases.ts";
import type { Likelihood } from "./likelihood.ts";
import { MotionTerm } from "./motion.ts";
import type { Law } from "./noise.ts";
import { PriorTerm } from "./priors.ts";
import { RangeTerm } from "./ranges.ts";
import type { Term } from "./term.ts";

/** The noises that the score may choose from. */
export interface Belief {
  laws: Law[];
  losses: ("squared" | "mixture")[];
  /** The user's sigma, as each law reads it. */
  stated?: Record<Law, number>;
  /** The standard deviation of the input's rounding. */
  rounding: number;
}

export interface Model extends Unknowns {
  network: Network;
  /** Each node's standard deviation in its known coordinates; 0 where they are exact. */
  anchorSigma?: Float64Array;
  belief?: Belief;
  /** 1 if the sensors lie above flat anchors, −1 if below. */
  side?: number;
  /** With paths: at each fix, the variance that a round adds to the velocity along an axis. */
  agility?: Float64Array;
}

/** A model's terms, with the buffers that one fit needs. */
export interface Terms {
  all: Term[];
  ranges: RangeTerm;
  motion?: MotionTerm;
  /** As a network's `free`, but with the uncertain coordinates too. */
  free: Uint8Array;
}

export function termsOf(model: Model): Terms {
  const { network, anchorSigma } = model;
  const own = anchorSigma ? { ...network, known: network.known.slice() } : network;
  const ranges = new RangeTerm(own, new Biases(network, model));
  const motion = model.agility && new MotionTerm(network, model.agility);
  const all: Term[] = motion ? [ranges, motion] : [ranges];
  if (!anchorSigma) return { all, ranges, motion, free: network.free };
  const priors = new PriorTerm(own, anchorSigma), free = network.free.slice();
  for (const at of priors.coordinates) free[Math.floor(at / 3)] |= 1 << at % 3;
  return { all: [...all, priors], ranges, motion, free };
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
  readonly spare: number;
}
