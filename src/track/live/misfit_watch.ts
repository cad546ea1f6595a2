/** Notices when a live tag's readings begin to fit worse than they did at its last tuning. */

import type { Fit } from "../../fit/fit.ts";
import { excessOnEdges } from "../../model/model.ts";

/** The rounds over which the misfit is averaged. */
const MEMORY = 6;
/** In variances: an outlier counts no more than this. */
const MOST_SQUARE = 16;
/** Chance does not raise the mean square by this factor. */
const WORSE = 3;

export class MisfitWatch {
  readonly #usual: number;
  #recent: number;

  constructor(tuned: Fit) {
    this.#usual = this.#recent = meanSquare(tuned, 0);
  }

  /** The round's edges are the fit's last ones. */
  take(fit: Fit, firstEdge: number): void {
    this.#recent += (meanSquare(fit, firstEdge) - this.#recent) / MEMORY;
  }

  /** By how much the variances have grown, if that is beyond chance; else 1. */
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
