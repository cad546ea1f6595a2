/** Known stations come with errors, and a misfit that those foresee is nobody's fault. */

import type { Fit } from "../../fit/fit.ts";
import { addScaled, norm } from "../../linalg/vector.ts";
import { BEYOND_ERROR } from "../errors.ts";

/**
 * With d for what the correction takes off the whitened residuals, and sₖ for what the site's mode k
 * adds to them, |d| is tested against √Σₖ(d·sₖ)²/|d|. A mode that only moves the map has no part in d.
 */
export function isForeseen(fit: Fit, corrected: Fit): boolean {
  const { likelihood, length, terms: { site, ranges } } = fit;
  if (!site || corrected.length.length !== length.length) return false;
  const slopes = new Float64Array(site.block.size), along = slopes.slice();
  let square = 0;
  length.forEach((own, e) => {
    const left = corrected.likelihood.residual(e, corrected.length[e]);
    const change = likelihood.residual(e, own) - left, weight = ranges.weight[e];
    site.slopesOf(ranges, e, 1, slopes);
    addScaled(along, weight * change, slopes);
    square += weight * change * change;
  });
  // Each further unknown finds a share of the site's errors by chance.
  const unknowns = Math.max(0, fit.redundancy - corrected.redundancy);
  return square < Math.sqrt(BEYOND_ERROR ** 2 + unknowns) * norm(along);
}
