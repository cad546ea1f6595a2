import { dot } from "../linalg/vector.ts";
import { robustSigma } from "./estimate.ts";
import type { Fit } from "./fit.ts";

export interface Trend {
  amount: number;
  /** The amount over its standard error. */
  significance: number;
}

/**
 * The multiple of `pattern` that the ranges seem to hold on top of the true lengths, allowing for
 * all that the positions can absorb. A pattern of ones gives an offset; the lengths, a scale.
 */
export function trendIn(fit: Fit, pattern: (e: number) => number): Trend {
  const { length, weight, noise, normal, points } = fit;
  const squares = fit.linearize();
  const weighted = new Float64Array(length.length);
  const force = new Float64Array(points.length);
  let along = 0, own = 0;
  for (let e = 0; e < length.length; e++) {
    if (!noise.binds(e, length[e])) continue;
    const root = Math.sqrt(weight[e]);
    const value = weighted[e] = root * pattern(e);
    along += value * root * noise.residual(e, length[e]);
    own += value * value;
  }
  normal.spread(weighted, force);
  const absorbed = force.slice();
  fit.solve(absorbed, 1e-10, 0.01);
  const left = own - dot(force, absorbed);
  const redundancy = length.length - fit.unknowns() - 1;
  if (!(left > 1e-8 * own)) return { amount: 0, significance: 0 };

  // An unfinished descent leaves a gradient, which must not pass for a trend.
  for (let e = 0; e < length.length; e++) {
    weighted[e] = Math.sqrt(weight[e]) * noise.residual(e, length[e]);
  }
  normal.spread(weighted, force);
  const amount = (along - dot(force, absorbed)) / left;
  const gain = amount * amount * left;
  const rest = Math.max(squares - gain, 1e-6 * squares);
  return { amount, significance: redundancy > 0 ? Math.sqrt(gain * redundancy / rest) : 0 };
}

/** Fits the offset along with the positions, and returns it. */
export function removeOffset(fit: Fit): number {
  let total = 0;
  for (let round = 0; round < 12; round++) {
    const { amount, significance } = trendIn(fit, () => 1);
    subtractOffset(fit, amount);
    total += amount;
    const beforeStep = (): void => {
      if (fit.noise.model.loss === "cauchy") {
        fit.noise.model = { ...fit.noise.model, sigma: robustSigma(fit) };
      }
    };
    fit.descend({ iterations: 20, tolerance: 1e-3, beforeStep });
    if (significance < 0.1) break;
  }
  return total;
}

/** Subtracts a constant from every range of the fit's network, in place. */
function subtractOffset({ network: { distance, lower, upper } }: Fit, offset: number): void {
  for (const values of [distance, lower, upper]) {
    for (let e = 0; values && e < values.length; e++) {
      if (values !== lower || values[e] > 0) values[e] = Math.max(1e-12, values[e] - offset);
    }
  }
}
