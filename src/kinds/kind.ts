/**
 * All that sets one kind of reading apart. No other part of the estimator asks which kind it has.
 */

import type { Multilaterator } from "../locate/multilaterate.ts";
import type { Bias, Readout } from "../model/bias/bias.ts";
import type { Lasting } from "../model/bias/lasting.ts";
import type { Likelihood } from "../model/likelihood.ts";
import type { Law, Noise } from "../model/noise.ts";
import type { RangeTerm } from "../model/ranges.ts";
import type { Block, Names } from "../model/variables.ts";
import type { Screened } from "../network/framed.ts";
import type { Merged } from "../network/merge.ts";
import type { Edges, Network } from "../network/network.ts";
import type { Conversion, Lengths, Log, Ranges, Units } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Estimates, Report } from "../result.ts";
import type { Finder } from "./placeholders.ts";

/** Flags, as a refusal names them, that have no meaning for some kind. */
export type Flag =
  | "path-loss"
  | "speed"
  | "scale"
  | "offset auto"
  | "offset with a number"
  | "noise relative"
  | "initial"
  | "solver"
  | "export-sdp"
  | "no-refine";

/** The mistakes that a diagnosis can look for. */
export type FaultName =
  | "level"
  | "biases"
  | "speed"
  | "stationBiases"
  | "drift"
  | "gains"
  | "places"
  | "stationPlaces"
  | "wiring"
  | "tapes"
  | "dimension"
  | "movement"
  | "moves"
  | "sharedId";

/** What the errors of still nodes can allow for, beyond their covariance. */
export type Widening = "blocked" | "curves" | "mirrorPairs";

/**
 * The edges of a log. Each comes from the reading in `source`, or else from that of its own number.
 */
export type LogEdges = Lengths & { time: Float64Array; source?: Int32Array };

/** From readings to lengths. */
interface Reading {
  unsuited: Flag[];
  /** A number that stands for no reading: by the rest of its table, and by itself. */
  placeholder: Finder;
  isPossible?(value: number): boolean;
  /** Without the readings that follow from others, if any do. */
  independent?<R extends Ranges>(readings: R): R | undefined;
  /** From all readings or from the first few: a first guess, where the options leave it open. */
  conversionOf(readings: Ranges, options: LocalizeOptions): Conversion;
  /** A better one, where the run that used the first guess must be made again. */
  conversionAfter?(
    report: Report,
    first: Conversion,
    options: LocalizeOptions,
  ): Conversion | undefined;
  /** In a live log: adds what a round tells of stations that the first did not have. */
  extend?(conversion: Conversion, round: Ranges, options: LocalizeOptions): void;
  /** The options as they apply to the lengths. */
  optionsFor(options: LocalizeOptions, conversion: Conversion): LocalizeOptions;
  /** Reading by reading. */
  toLengths<R extends Ranges>(readings: R, conversion: Conversion): R & Lengths;
  /** With what the readings of still nodes have in common, and then as a network's edges. */
  whenStill(lengths: Lengths): Lengths;
  edges(count: number, lengths: Lengths): Merged;
  screen?(network: Network, ids: string[]): Screened;
  /** With what the readings of a round have in common. `roundOf` numbers each reading's round. */
  inRounds(log: Log & Lengths, roundOf: Int32Array): LogEdges;
  /** The same for lengths that a plan has made up, in which each `from` has one round. */
  inOneRound(edges: Edges): Edges;
  /**
   * Whether a log's times are those of events, so that each is a round and none is to be spread.
   */
  hasEvents: boolean;
}

/** The measurement equation. */
interface Equation {
  likelihood(network: Network, noise: Noise): Likelihood;
  Term: typeof RangeTerm;
  /** The noise laws that suit it, where no reading has a sigma. */
  laws: Law[];
  /** The unknowns that a model's `scale` asks for. */
  factors: Block[];
  /** Those that such readings always have. */
  biases(network: Network, names: Names): Bias[];
  /** How many unknowns a tag has beside its place. */
  ownUnknowns: number;
  /** 0, or −∞ where those unknowns leave the lengths no level of their own. */
  leastLength: number;
  /** By node: how many others it is measured with, and its readings less those unknowns. */
  countsOf(network: Network): { partners: Int32Array; independent: Int32Array };
  offsets: {
    owners(network: Network): Int32Array;
    /** Whether the readings show only their differences. */
    areRelative: boolean;
    /** Of a prior on each, if there is one, and of the offset that a tag adds to all of its own. */
    spread?: number;
    tagSpread: number;
  };
  paths: {
    /** Whether a link can be blocked for a spell, and then reads too long. */
    hasSpells: boolean;
    /** Priors on what readings of this kind always have: each device's offset, and a lasting error. */
    gain?: number;
    shadow?: Lasting;
    /** In a reading's whole errors: how far the tag's likely places spread about its fix. */
    blur: number;
  };
  /** What a track may correct unasked. */
  unasked: { offset: boolean; scale: boolean };
}

/** How a fit gets its start. */
interface Starting {
  locator(likelihood: Likelihood, points: Float64Array): Multilaterator;
  /** The biases for which rough guesses are tried, and whether a descent finds all from nothing. */
  guesses: { offset: boolean; scale: boolean; areNeeded: boolean };
  /** By node, but for a common constant: a second start for the offsets of known stations. */
  offsetGuess?(network: Network, stations: Float64Array): Float64Array;
  /** The fewest rounds of a log that show its stations and its faults. */
  sampleRounds: number;
  /** Present where the readings always join a tag to a station: marks the stations. */
  receivers?(network: Network): Uint8Array;
  /** Rough distances between those, which are the last nodes and are numbered from 0. */
  stationGaps?(network: Network, hasOffsets: boolean): Edges;
  /** Logs of the scale that are worth a try, with the stations at `points`. */
  scaleGuesses?(network: Network, points: Float64Array): number[];
  /** For tags and stations together: a rough descent, and the steps of the last one. */
  descents: { rough: { iterations: number; tolerance: number }; last: number };
}

/** The verdict and the report. */
interface Telling {
  /** Which checks still nodes get. */
  shape: "mesh" | "events";
  widenings: Widening[];
  /** In the order in which they are tried. */
  faults: FaultName[];
  words: {
    /** Of the noise, where that is no length. */
    unit?: "dB";
    /** The kind in full, and its readings in a sentence. */
    name: string;
    readings: string;
    /** What settles an ambiguous node, where that is not one more range. */
    remedy?: string;
    /** The warning that each station has a bias. */
    stationBiases?: string;
  };
  /** One unit of a bias in that of `--offset`, given one of the model's lengths as it was read. */
  perBias(conversion: Conversion, length: number): number;
  /** The scale, the speed or the path loss. */
  describe(readout: Readout): Partial<Estimates>;
  /**
   * The law as the report names it, and one unit of sigma and of a lasting error in the report's.
   */
  describeNoise(
    law: Law,
    gain: number,
    units: Units,
  ): { model: Law; perSigma: number; perLasting: number };
}

export interface Kind extends Reading, Equation, Starting, Telling {}
