import { InputError } from "../errors.ts";
import { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { cauchy, noiseOf } from "../model/noise.ts";
import { pickEdges } from "../network/network.ts";
import type { Lengths, Points, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { networkOf, problemOf } from "../prepare/prepare.ts";
import { Run } from "../run.ts";
import { converge } from "../search/choose_noise.ts";
import { reordered } from "./evaluate.ts";
import { distanceBetween } from "./generate.ts";

/** Relative misfit under this is rounding. */
const EXACT = 1e-9;

export interface TruthComparison {
  /** Readings with a true position at both ends. */
  readings: number;
  /** The longest true distance that was measured. */
  radioRange: number;
  /**
   * The law that explains the errors best, and its size: a length, a share, or for strengths
   * decibels.
   */
  noise: { model: "exact" | "absolute" | "relative"; sigma: number };
  /** The mean of measured less true distance; 0 where the kind's own unknowns absorb it. */
  bias: number;
}

/** The truth in the order of `ids`. An anchor that it leaves out is its own truth. */
function truePlaces(ids: string[], truth: Points, anchors?: Points): Points {
  const listed = reordered(truth, ids);
  if (anchors?.dim !== truth.dim) return listed;
  const known = reordered(anchors, ids).coordinates;
  return {
    ...listed,
    coordinates: listed.coordinates.map((x, k) => Number.isNaN(x) ? known[k] : x),
  };
}

export function compareWithTruth(
  readings: Ranges,
  truth: Points,
  options: LocalizeOptions,
): TruthComparison {
  const points = truePlaces(readings.ids, truth, options.anchors), kind = kindOf(readings);
  const isTrue = readings.ids.map((_, node) => distanceBetween(points, node, node) === 0);
  const { from, to, reference = to } = readings;
  const kept = indicesWhere(
    from.length,
    (e) => isTrue[from[e]] && isTrue[to[e]] && isTrue[reference[e]],
  );
  if (kept.length === 0) throw new InputError(NO_RANGE);
  const given = { ...options, anchors: points }, conversion = kind.conversionOf(readings, given);
  const lengths = kind.toLengths(readings, conversion), own = kind.optionsFor(given, conversion);
  const isPlain = kind.laws.length > 1 && !own.scale;
  return isPlain ? missesOf(lengths, points) : missesAfterFitting(lengths, kept, own);
}

const NO_RANGE = "the truth holds both ends of no range; check that the ids are the same";

/**
 * With every node held at its true place, and only the emission times, the speed or the law to fit.
 */
function missesAfterFitting(
  lengths: Lengths,
  kept: Int32Array,
  options: LocalizeOptions,
): TruthComparison {
  const { dim } = options.anchors!, kind = kindOf(lengths), { to, reference = to } = lengths;
  const still = kind.whenStill({
    ...lengths,
    ...pickEdges(lengths, kept),
    ...{ sigma: undefined, relativeSigma: undefined, reference: kept.map((e) => reference[e]) },
  });
  const { model, framed: { unit }, correction } = problemOf(
    networkOf(still, dim, options),
    still,
    new Run(options),
  );
  const [law] = model.noiseOptions!.laws, fit = new Fit(model, cauchy(1), model.network.known);
  converge(fit, noiseOf(law, "squared", 1));
  const conversion = { ...model.conversion, typicalSigma: undefined };
  const { perSigma } = kind.describeNoise(law, Math.exp(fit.terms.ranges.logGain), {
    conversion,
    correction,
    unit,
  });
  return {
    readings: kept.length,
    radioRange: unit * fit.length.reduce((a, b) => Math.max(a, b)),
    noise: fit.noise.sigma < EXACT
      ? { model: "exact", sigma: 0 }
      : { model: "absolute", sigma: fit.noise.sigma * perSigma },
    bias: 0,
  };
}

function missesOf(ranges: Ranges, points: Points): TruthComparison {
  const { from, to, distance, lower = distance, upper = distance } = ranges;
  let readings = 0, radioRange = 0, sum = 0, squares = 0, relativeSquares = 0, logLengths = 0;
  for (let k = 0; k < from.length; k++) {
    const exact = distanceBetween(points, from[k], to[k]);
    if (!(exact > 0)) continue;
    const error = Math.min(upper[k], Math.max(lower[k], exact)) - exact;
    readings++;
    radioRange = Math.max(radioRange, exact);
    sum += error;
    squares += error ** 2;
    relativeSquares += (error / exact) ** 2;
    logLengths += Math.log(exact);
  }
  if (readings === 0) throw new InputError(NO_RANGE);
  const absolute = Math.sqrt(squares / readings);
  const relative = Math.sqrt(relativeSquares / readings);
  // Of two Gaussian laws, the likelier has the smaller geometric mean of standard deviations.
  const noise: TruthComparison["noise"] = relative < EXACT
    ? { model: "exact", sigma: 0 }
    : relative * Math.exp(logLengths / readings) < absolute
    ? { model: "relative", sigma: relative }
    : { model: "absolute", sigma: absolute };
  return { readings, radioRange, noise, bias: sum / readings };
}
