/** Signal strengths: dBm = level − 10 × exponent × log₁₀(distance) + gains + noise. */

import { InputError } from "../errors.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { shapeOf } from "../linalg/rigid.ts";
import { gather, median, sum } from "../linalg/vector.ts";
import type { Readout } from "../model/bias/bias.ts";
import { NEPERS } from "../model/noise.ts";
import { SCALE } from "../model/ranges.ts";
import { type Merged, mergeRepeats } from "../network/merge.ts";
import type { Network } from "../network/network.ts";
import type { Conversion, Lengths, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Estimates } from "../result.ts";
import { delaysOf, knownDelays } from "./delays.ts";
import { DISTANCE } from "./distance.ts";
import type { Kind } from "./kind.ts";
import { amongStrengths, isPossibleStrength } from "./placeholders.ts";
import { sizeOfSite } from "./speed.ts";
import { LogLikelihood, POWER, StrengthTerm } from "./strength_term.ts";

/** Indoors and out, most exponents lie within a factor of two of this. */
const FIRST_EXPONENT = 2.5;
/**
 * In decibels: the prior on a device's gain. Without one the level could not be told from the
 * gains.
 */
const GAIN = 6;
/** In the log of a length. */
const DECIBEL = NEPERS / FIRST_EXPONENT, GAIN_SPREAD = GAIN * DECIBEL;
/** Unasked, in decibels: each receiver's gain, and a shadow that lasts for so many rounds. */
const USUAL = { gain: 3, shadow: 4, rounds: 10 };
/**
 * Near a receiver the logarithm is so steep that a path on top of it could follow its noise, and
 * claim errors of millimetres. Over the tag's likely places it is bounded.
 */
const BLUR = 0.45;

/** The bounds on a typical length: as a share of the site or, where that is unknown, in any unit. */
const OF_SITE = { least: 1e-6, most: 1e3 }, OF_UNIT = { least: 1e-12, most: 1e12 };

export const STRENGTH: Kind = {
  ...DISTANCE,
  unsuited: ["speed", "offset auto", "offset with a number", "scale", "noise relative"],
  placeholder: amongStrengths,
  isPossible: isPossibleStrength,
  conversionOf(readings, options) {
    const typicalSigma = readings.sigma && median(readings.sigma);
    const gains = knownDelays(options);
    const law = options.pathLoss ? checkedLaw : guessedLaw;
    const [level, exponent] = law(withoutGains(readings, gains), options);
    return { pathLoss: { level, exponent }, typicalSigma, ...gains };
  },
  // A sigma in decibels is a share of the distance only once the exponent is known.
  conversionAfter: ({ pathLoss }, first, options) =>
    pathLoss && !options.pathLoss && statedDecibels(options, first)
      ? { ...first, pathLoss }
      : undefined,
  optionsFor({ pathLoss, ...options }, conversion) {
    const decibels = statedDecibels(options, conversion);
    const sigma = decibels && decibels * NEPERS / conversion.pathLoss!.exponent;
    return { ...options, sigma, scale: pathLoss ? undefined : "auto" };
  },
  toLengths(readings, conversion) {
    const { level, exponent } = conversion.pathLoss!, { typicalSigma } = conversion;
    return {
      ...readings,
      conversion,
      distance: withoutGains(readings, conversion).distance.map((dBm) =>
        Math.exp((level - dBm) * (NEPERS / exponent))
      ),
      sigma: undefined,
      relativeSigma: typicalSigma ? readings.sigma?.map((own) => own / typicalSigma) : undefined,
    };
  },
  edges: mergedInLog,

  likelihood: (network, noise) => new LogLikelihood(network, noise),
  Term: StrengthTerm,
  laws: ["relative"],
  factors: [POWER, SCALE],
  offsets: { ...DISTANCE.offsets, spread: GAIN_SPREAD, tagSpread: GAIN_SPREAD },
  paths: {
    hasSpells: false,
    gain: USUAL.gain * DECIBEL,
    shadow: { size: USUAL.shadow * DECIBEL, time: USUAL.rounds },
    blur: BLUR,
  },
  unasked: { offset: false, scale: false },

  guesses: { offset: false, scale: true, areNeeded: false },
  // So many are also solved tag by tag, which is far faster than a relaxation of such rough
  // lengths.
  sampleRounds: 130,
  scaleGuesses: (network, points) => [levelAmongStations(network, points)],

  widenings: ["curves"],
  faults: ["gains", "tapes", "stationPlaces"],
  words: {
    name: "signal strengths",
    readings: "strengths",
    unit: "dB",
  },
  // A gain makes a length shorter.
  perBias: ({ pathLoss }) => -pathLoss!.exponent / NEPERS,
  describe: (readout) => ({ scale: 1, pathLoss: fittedLaw(readout) }),
  describeNoise(_, gain, { conversion: { pathLoss, typicalSigma } }) {
    const perLasting = pathLoss!.exponent / NEPERS;
    const model = typicalSigma ? "weighted" : "absolute";
    return { model, perSigma: perLasting / gain / (typicalSigma ?? 1), perLasting };
  },
};

function withoutGains(readings: Ranges, conversion: Conversion): Ranges {
  if (!conversion.delays) return readings;
  const gainOf = delaysOf(readings, conversion);
  return { ...readings, distance: readings.distance.map((dBm, e) => dBm - gainOf(e)) };
}

/** A law that has lost its sign, say, would else give positions that look sound. */
function checkedLaw(readings: Ranges, options: LocalizeOptions): readonly [number, number] {
  const [level, exponent] = options.pathLoss!, typical = median(readings.distance);
  const site = sizeOfSite(readings, options), { least, most } = site > 0 ? OF_SITE : OF_UNIT;
  const length = Math.exp((level - typical) * NEPERS / exponent), share = length / (site || 1);
  if (!(share < least || share > most)) return [level, exponent];
  throw new InputError(
    `--path-loss ${level},${exponent} puts a typical reading, ${Math.round(typical)} dBm, at a ` +
      `distance of ${length.toPrecision(2)}, which cannot be; check its sign and its order` +
      (site > 0 ? ", or leave it out to have it estimated" : ""),
  );
}

/** Only to bring the readings to about the size of the anchors. */
function guessedLaw(readings: Ranges, options: LocalizeOptions): [number, number] {
  const spread = sizeOfSite(readings, options);
  if (spread === 0) {
    throw new InputError(
      "signal strengths need two anchors to find the path loss; give them, or --path-loss DBM,EXPONENT, such as -60,2.5",
    );
  }
  return [median(readings.distance) + 10 * FIRST_EXPONENT * Math.log10(spread), FIRST_EXPONENT];
}

/**
 * The log of the scale at which tags are about as far from their stations as those are from their
 * own centre.
 */
function levelAmongStations({ free, graph, distance }: Network, points: Float64Array): number {
  const spreads = Array.from(indicesWhere(free.length, (node) => free[node]), (tag) => {
    const stations = gather(points, listAt(graph, tag), 3);
    return Math.sqrt(sum(shapeOf(stations, 3).spread));
  });
  return Math.log(median(spreads.filter((spread) => spread > 0)) / median(distance)) || 0;
}

/** Of a typical reading. As for distances, --sigma is a factor on a sigma column. */
function statedDecibels(
  { sigma, noise }: LocalizeOptions,
  { typicalSigma }: Conversion,
): number | undefined {
  if (!typicalSigma) return sigma;
  return sigma === undefined
    ? noise === "absolute" ? typicalSigma : undefined
    : sigma * typicalSigma;
}

function fittedLaw({ conversion, correction, unit, raw, tell }: Readout): Estimates["pathLoss"] {
  const first = conversion.pathLoss!, logScale = raw(SCALE.name);
  if (!logScale) return first;
  const { value: exponent, error } = tell(POWER.name, 0, "path loss", (log) => {
    const fitted = first.exponent / Math.exp(log);
    return [fitted, fitted];
  });
  if (exponent === null || !(logScale.variance < Infinity)) return null;
  // The log of the reading, in the first law's lengths, that the fit takes for one unit.
  const one = Math.log(unit / correction.scale) -
    (Math.log(unit) + logScale.value) * exponent / first.exponent;
  return { level: first.level - one * first.exponent / NEPERS, exponent, exponentError: error };
}

/** Strengths are averaged in decibels. */
function mergedInLog(count: number, { from, to, distance, relativeSigma, wrong }: Lengths): Merged {
  const least = distance.reduce((a, b) => Math.min(a, b)) / Math.E;
  const back = (log: number): number => least * Math.exp(log);
  const logs = distance.map((value) => Math.log(value / least));
  const { sigma, ...edges } = mergeRepeats(count, {
    from,
    to,
    distance: logs,
    sigma: relativeSigma,
  }, wrong);
  const lengths = edges.distance.map(back);
  return {
    ...edges,
    distance: lengths,
    scatter: edges.scatter?.map((share, e) => share * lengths[e]),
    relativeSigma: sigma,
  };
}
