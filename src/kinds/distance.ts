/**
 * Distances, or with a speed travel times: reading = distance / scale + offsets + noise. The other
 * kinds start from this one, and change what differs.
 */

import { Multilaterator } from "../locate/multilaterate.ts";
import { stationsWithOffsets } from "../model/bias/offsets.ts";
import { IntervalLikelihood, Likelihood } from "../model/likelihood.ts";
import { RangeTerm, SCALE } from "../model/ranges.ts";
import { mergedRanges } from "../network/build.ts";
import { corrected, degree } from "../network/network.ts";
import type { Ranges } from "../network/types.ts";
import { delaysOf, hasGivenOffsets, knownDelays } from "./delays.ts";
import type { Kind } from "./kind.ts";
import { amongDistances } from "./placeholders.ts";
import { speedOf } from "./speed.ts";

/** In median ranges. The delays of two radios of one make differ by far less. */
const TAG_OFFSET = 0.1;

export const DISTANCE: Kind = {
  unsuited: ["path-loss"],
  placeholder: amongDistances,
  conversionOf: (readings, options) => ({
    speed: speedOf(readings, options),
    ...knownDelays(options),
  }),
  // An offset that is given is a length, and so means nothing at a speed that was only guessed.
  conversionAfter: ({ speed }, first, options) =>
    options.speed === "auto" && speed && hasGivenOffsets(options) ? { ...first, speed } : undefined,
  optionsFor: ({ speed, ...options }) => speed === "auto" ? { ...options, scale: "auto" } : options,
  toLengths(readings, conversion) {
    const lengths = { ...readings, conversion }, { speed } = conversion;
    for (const name of speed ? ["distance", "sigma", "lower", "upper"] as const : []) {
      (lengths as Ranges)[name] = readings[name]?.map((value) => speed! * value)!;
    }
    if (!conversion.delays) return lengths;
    return corrected(lengths, delaysOf(readings, conversion), 1, this.leastLength);
  },
  whenStill: (lengths) => lengths,
  edges: mergedRanges,
  inRounds: (log) => log,
  inOneRound: (edges) => edges,
  hasEvents: false,

  likelihood: (network, noise) =>
    network.lower ? new IntervalLikelihood(network, noise) : new Likelihood(network, noise),
  Term: RangeTerm,
  laws: ["absolute", "relative"],
  factors: [SCALE],
  biases: () => [],
  ownUnknowns: 0,
  leastLength: 0,
  countsOf(network) {
    const degrees = new Int32Array(network.count).map((_, node) => degree(network, node));
    return { partners: degrees, independent: degrees };
  },
  offsets: { owners: stationsWithOffsets, areRelative: false, tagSpread: TAG_OFFSET },
  paths: { hasSpells: true, blur: 0 },
  unasked: { offset: true, scale: true },

  locator: (likelihood, points) => new Multilaterator(likelihood, points),
  guesses: { offset: true, scale: true, areNeeded: true },
  sampleRounds: 40,
  descents: { rough: { iterations: 6, tolerance: 3e-3 }, last: 10 },

  shape: "mesh",
  widenings: ["blocked", "mirrorPairs"],
  faults: [
    "level",
    "biases",
    "tapes",
    "places",
    "wiring",
    "dimension",
    "movement",
    "moves",
    "sharedId",
  ],
  words: { name: "distances", readings: "ranges" },
  perBias: (_, length) => length,
  describe({ conversion: { speed }, correction, raw, tell }) {
    if (!raw(SCALE.name)) return speed ? { speed: speed * correction.scale } : {};
    const { value, error } = tell(SCALE.name, 0, speed ? "speed" : "scale", (log) => {
      const factor = (speed ?? 1) * correction.scale * Math.exp(log);
      return [factor, factor];
    });
    return speed
      ? { scale: 1, speed: value, speedError: error }
      : { scale: value, scaleError: error };
  },
  describeNoise(law, _, { conversion: { speed }, correction, unit }) {
    // Times are told in true lengths.
    const perLasting = unit / (speed ? 1 : correction.scale);
    return { model: law, perSigma: law === "absolute" ? perLasting : 1, perLasting };
  },
};
