/** When a live tag is tuned: at first often, then ever more rarely, and soon if it fits worse. */

import type { Fit } from "../../fit/fit.ts";
import { excessOnEdges } from "../../model/model.ts";

/** The next tuning comes after this share of the rounds so far, and after this many at most. */
const BETWEEN = { share: 0.4, most: 1600 };
/** The rounds over which the misfit is averaged, and those that a tuning needs to see a change. */
const MEMORY = 6, AFTER_CHANGE = 4;
/** In variances: an outlier counts no more than this. */
const MOST_SQUARE = 16;
/** In variances: a tuning that left less has had too little redundancy to say what is usual. */
const LEAST_USUAL = 0.25;
/** Chance does not raise the mean square by this factor. */
const WORSE = 3;

/** Rounds are given by their serials. */
export class Schedule {
  #due = 0;
  /** The mean square misfit at the last tuning, and lately. */
  #usual = 1;
  #recent = 1;
  /** Each early tuning doubles the wait for the next, so that bad data cannot hold up the fixes. */
  #early = { from: 0, wait: AFTER_CHANGE };

  /** A first round that grows has nothing else to go on. */
  isDue(round: number): boolean {
    return round >= this.#due || round === 0;
  }

  tuned(round: number, fit: Fit): void {
    this.#due = round + Math.min(BETWEEN.most, Math.ceil(BETWEEN.share * (round + 1)));
    this.#usual = this.#recent = Math.max(LEAST_USUAL, meanSquare(fit, 0));
  }

  /** The round's edges are the fit's last ones. */
  watch(round: number, fit: Fit, firstEdge: number): void {
    this.#recent += (meanSquare(fit, firstEdge) - this.#recent) / MEMORY;
    if (this.growth === 1 || round < this.#early.from) return;
    this.#due = Math.min(this.#due, round + AFTER_CHANGE);
    const wait = Math.min(BETWEEN.most, 2 * this.#early.wait);
    this.#early = { from: round + wait, wait };
  }

  /** By how much the variances have grown since the tuning, if that is beyond chance; else 1. */
  get growth(): number {
    return this.#recent > WORSE * this.#usual ? this.#recent / this.#usual : 1;
  }
}

/** Of the readings' misses with their lasting errors, in their whole variances. */
function meanSquare(fit: Fit, firstEdge: number): number {
  const { likelihood, length, terms: { ranges, lasting } } = fit, excess = excessOnEdges(fit);
  let sum = 0;
  for (let e = firstEdge; e < length.length; e++) {
    const miss = likelihood.residual(e, length[e]) + ranges.lastingOf(e) - excess[e];
    const own = (lasting?.process.size ?? 0) ** 2 * likelihood.shape(e, length[e]) /
      likelihood.shape(e, 1);
    sum += Math.min(MOST_SQUARE, miss * miss / (likelihood.variance(e, length[e]) + own));
  }
  return sum / (length.length - firstEdge);
}
