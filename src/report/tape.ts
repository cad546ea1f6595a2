/** How each distance of `--tape` fits. */

import type { Fit } from "../fit/fit.ts";
import type { Taped } from "../result.ts";
import type { Errors } from "../verdict/errors.ts";

/** Less of an error in a tape than this shows in its residual only by rounding. */
const LEAST_REDUNDANCY = 1e-7;

export function tapedOf({ terms: { tape } }: Fit, { ofTapes }: Errors, unit: number): Taped[] {
  return tape!.tapes.map(({ from, to, length }, k) => {
    const redundancy = 1 - (ofTapes?.[k] ?? NaN), whitened = tape!.whitened(k);
    const standardized = redundancy > LEAST_REDUNDANCY ? whitened / Math.sqrt(redundancy) : null;
    return { from, to, distance: unit * length, fitted: unit * tape!.fitted(k), standardized };
  });
}
