import { InputError } from "../errors.ts";
import { reordered } from "./evaluate.ts";
import { distanceBetween } from "./generate.ts";
import type { Points, Ranges } from "../network/types.ts";

/** Relative misfit under this is rounding. */
const EXACT = 1e-9;

export interface TruthComparison {
  /** Readings with a true position at both ends. */
  readings: number;
  /** The longest true distance that was measured. */
  radioRange: number;
  /** The law that explains the errors best, and its size. */
  noise: { model: "exact" | "absolute" | "relative"; sigma: number };
  /** The mean of measured less true distance. */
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

export function compareWithTruth(ranges: Ranges, truth: Points, anchors?: Points): TruthComparison {
  const points = truePlaces(ranges.ids, truth, anchors);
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
  if (readings === 0) {
    throw new InputError("the truth holds both ends of no range; check that the ids are the same");
  }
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
