/** When a live tag is tuned: at first often, then ever more rarely, and soon if it fits worse. */

import type { Fit } from "../../fit/fit.ts";
import { excessOnEdges } from "../../model/model.ts";

/** The next tuning comes after this share of the rounds so far, and after this many at most. */
const BETWEEN = { share: 0.4, most: 1600 };
/** The rounds over which the misfit is averaged, and those that a tuning needs to see a change. */
const MEMORY = 6, AFTER_CHANGE = 4;
/** In variances: to whether the fit is worse, an outlier counts no more than this. */
const MOST_SQUARE = 16;
/** In variances: a tuning that left less has had too little redundancy to say what is usual. */
const LEAST_USUAL = 0.25;
/** Factors on the mean square: from which errors widen, and from which it is worth a tuning. */
const WORSE = { errors: 2, tuning: 3 };

/** Rounds are given by their serials. */
export class Schedule {
  #due = 0;
  /** The mean square misfit at the last tuning, and lately: with outliers capped, and in full. */
  #usual = 1;
  readonly #recent = { capped: 1, full: 1 };
  /** Each early tuning doubles the wait for the next, so that bad data cannot hold up the fixes. */
  #early = { from: 0, wait: AFTER_CHANGE };

  /** The tag's rounds count from the `first`. */
  constructor(private readonly first = 0) {}

  /** A first round that grows has nothing else to go on. */
  isDue(round: number): boolean {
    return round >= this.#due || round === this.first;
  }

  /** `usual` is the mean square that the tuning has left. */
  tuned(round: number, usual: number): void {
    const rounds = round + 1 - this.first;
    this.#due = round + Math.min(BETWEEN.most, Math.ceil(BETWEEN.share * rounds));
    this.#usual = usual;
  }

  /** The round's edges are the fit's last ones. Returns whether it calls for an early tuning. */
  watch(round: number, fit: Fit, firstEdge: number): boolean {
    const latest = meanSquares(fit, firstEdge), recent = this.#recent;
    recent.capped += (latest.capped - recent.capped) / MEMORY;
    recent.full += (latest.full - recent.full) / MEMORY;
    if (recent.capped <= WORSE.tuning * this.#usual || round < this.#early.from) return false;
    this.#due = Math.min(this.#due, round + AFTER_CHANGE);
    const wait = Math.min(BETWEEN.most, 2 * this.#early.wait);
    this.#early = { from: round + wait, wait };
    return true;
  }

  /** By how much the variances have grown since the tuning; 1 if chance may account for it. */
  get growth(): number {
    const { capped, full } = this.#recent;
    return capped > WORSE.errors * this.#usual ? full / this.#usual : 1;
  }
}

export function usualSquare(fit: Fit): number {
  return Math.max(LEAST_USUAL, meanSquares(fit, 0).capped);
}

/** Of the readings' misses with their lasting errors, in their whole variances. */
function meanSquares(fit: Fit, firstEdge: number): { capped: number; full: number } {
  const { likelihood, length, terms: { ranges, lasting } } = fit, excess = excessOnEdges(fit);
  const count = length.length - firstEdge;
  let capped = 0, full = 0;
  for (let e = firstEdge; e < length.length; e++) {
    const miss = likelihood.residual(e, length[e]) + ranges.lastingOf(e) - excess[e];
    const own = lasting
      ? lasting.process.size ** 2 * likelihood.shape(e, length[e]) / likelihood.shape(e, 1)
      : 0;
    const square = miss * miss / (likelihood.variance(e, length[e]) + own);
    capped += Math.min(MOST_SQUARE, square) / count;
    full += square / count;
  }
  return { capped, full };
}
