/** Whether a tuning suits a tag, by that tag's own readings and bends. */

import type { Fit } from "../../fit/fit.ts";
import { excessOnEdges } from "../../model/model.ts";
import { JUMP } from "../../model/motion.ts";
import { freeAxes } from "../../network/network.ts";
import type { Tuning } from "./tuning.ts";

/** Factors by which tags may differ and still be alike, and on top of them in standard errors. */
export const ALIKE = { variance: 1.3, processNoise: 2, errors: 3 };
/** In variances: no reading counts for more, or a few outliers would pass for another noise. */
const MOST_SQUARE = 4;

/** A sum of squares with its degrees of freedom. */
class Scatter {
  squares = 0;
  freedom = 0;

  /**
   * Whether the mean may be within `factor` of `expected`. A mean under `least` counts as that. The
   * cube root of χ² is nearly Gaussian (Wilson and Hilferty).
   */
  allows(expected: number, factor: number, least = 0): boolean {
    const ratio = Math.max(least, this.squares / this.freedom) / expected;
    const variance = 2 / (9 * this.freedom), margin = ALIKE.errors * Math.sqrt(variance);
    return !(Math.cbrt(ratio / factor) > 1 + margin ||
      Math.cbrt(ratio * factor) < 1 - variance - margin);
  }
}

/** What a tag's fixes under one tuning say of its noise and its process noise. */
export class Evidence {
  readonly #readings = new Scatter();
  readonly #bends = new Scatter();

  /** The fix's readings are those from `firstEdge` on. `leverage` is by row. */
  add(fit: Fit, { variance }: Tuning, leverage: Float64Array, firstEdge: number): void {
    const { likelihood, length, network: { free }, terms: { motion } } = fit;
    // An offset that the tuning lacks could pass for blocked links, so their excess is misfit too.
    const excess = excessOnEdges(fit);
    for (let e = firstEdge; e < length.length; e++) {
      const square = likelihood.square(e, length[e] - excess[e]);
      this.#readings.squares += variance * Math.min(MOST_SQUARE, square);
      this.#readings.freedom += Math.max(0, 1 - leverage[e]);
    }
    // The oldest bend has the most rounds after it to show it.
    const { bends, size, processNoise } = motion!, node = bends[0];
    if (bends.length === 0) return;
    this.#bends.squares += Math.min(JUMP * processNoise[node], size[node]);
    for (let axis = 0; axis < freeAxes(free[node]); axis++) {
      this.#bends.freedom += Math.max(0, 1 - leverage[length.length + axis]);
    }
  }

  allows({ variance, processNoise, leastProcessNoise }: Tuning): boolean {
    return this.#readings.allows(variance, ALIKE.variance) &&
      this.#bends.allows(processNoise, ALIKE.processNoise, leastProcessNoise);
  }
}
