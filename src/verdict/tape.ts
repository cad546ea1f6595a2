/** A tape is taken at its word, so a wrong one bends the map. The readings can show that. */

import type { Fit } from "../fit/fit.ts";
import type { Taped } from "../result.ts";
import type { Errors } from "./errors.ts";

/** In standard deviations of its residual. Real readings hang together, so this is generous. */
const AT_ODDS = 5;
/** The least share of an error in a tape that must show in its residual, for it to be checked. */
const LEAST_REDUNDANCY = 1e-8;

export interface TapeVerdict {
  tapes: Taped[];
  /** For the worst, if that is at odds with the rest: by how much, in the model's unit. */
  complaint?: string;
  miss: number;
}

/** Baarda's w-test. The errors must be the fit's latest. */
export function judgeTapes(fit: Fit, { ofTapes }: Errors, unit: number): TapeVerdict {
  const term = fit.terms.tape!;
  const misses: number[] = [];
  const tapes = term.tapes.map(({ from, to, length, sigma }, k): Taped => {
    const redundancy = 1 - (ofTapes?.[k] ?? NaN), whitened = term.whitened(k);
    misses.push(sigma * whitened / redundancy);
    const standardized = redundancy > LEAST_REDUNDANCY ? whitened / Math.sqrt(redundancy) : null;
    return { from, to, distance: unit * length, fitted: unit * term.fitted(k), standardized };
  });
  const sizes = tapes.map(({ standardized }) => Math.abs(standardized ?? 0));
  const worst = sizes.indexOf(Math.max(...sizes));
  if (!(sizes[worst] > AT_ODDS)) return { tapes, miss: 0 };
  const { from, to, distance } = tapes[worst], miss = misses[worst];
  const figure = (length: number): number => Number(length.toPrecision(5));
  const complaint =
    `the fit is poor: the tape has ${figure(distance)} from ${from} to ${to}, and ` +
    `all else puts that at about ${figure(distance - unit * miss)}; check the tape, or whether ` +
    "the readings need --offset or --scale";
  return { tapes, complaint, miss: Math.abs(miss) };
}
