/** What is believed about the errors of the ranges. A value that nothing changes. */

/** A reading's standard deviation is sigma times 1, its length, or its own `sigma`. */
export type Law = "absolute" | "relative" | "weighted";

/** Cauchy's loss serves for as long as nobody knows whether there are outliers. */
export type Loss = "squared" | "cauchy" | "mixture";

/** One side's outliers: their share of all ranges, and their size in standard deviations. */
export interface Tail {
  readonly share: number;
  readonly size: number;
}

export interface Noise {
  readonly law: Law;
  readonly loss: Loss;
  readonly sigma: number;
  /** The share of a reading's variance that all readings of its pair have in common. */
  readonly shared: number;
  /**
   * The variance of the log of sigma, where repeats and a few redundant ranges tell it together.
   */
  readonly doubt?: number;
  /** For the mixture: ranges that are too long, and too short. */
  readonly long: Tail;
  readonly short: Tail;
  /** How much of its nodes' lesser `floor` the relative law adds to an edge's squared length. */
  readonly softness: number;
}

/** A robust loss must not take short edges for outliers, so it keeps more of their floor. */
export const SOFTNESS = { cauchy: 1.5, mixture: 0.4, squared: 0.02 };

/** In median ranges: below this, misfit is the rounding of our own arithmetic. */
export const LEAST_SIGMA = 1e-10;

/**
 * In median ranges. A narrower loss would cut misplaced nodes loose before they can be drawn in.
 */
export const WIDE_SIGMA = 0.02;

/** A decibel, in the natural log of a power. */
export const NEPERS = Math.LN10 / 10;

/** Where estimates of the tails start. */
const LONG: Tail = { share: 0.1, size: 8 }, SHORT: Tail = { share: 0.01, size: 8 };

export function noiseOf(law: Law, loss: Loss, sigma: number, shared = 1): Noise {
  return { law, loss, sigma, shared, long: LONG, short: SHORT, softness: SOFTNESS[loss] };
}

export function cauchy(sigma: number, law: Law = "absolute"): Noise {
  return noiseOf(law, "cauchy", sigma);
}

/** Given a residual's sign and its square in standard deviations. */
export function outlierChance(noise: Noise, residual: number, square: number): number {
  const tail = tailDensity(residual > 0 ? noise.long : noise.short, square);
  return tail / (tail + coreDensity(noise, square));
}

/** Beyond this squared residual, the core is nothing beside any tail. */
const VANISHED = 100;

/** Densities are in units of a Gaussian's peak. */
export function coreDensity({ long, short }: Noise, square: number): number {
  return square > VANISHED ? 0 : (1 - long.share - short.share) * Math.exp(-0.5 * square);
}

/** Half of Student's t with two degrees of freedom: heavy enough for a spike of any size. */
export function tailDensity({ share, size }: Tail, square: number): number {
  const base = 1 + square / (size * size);
  return Math.sqrt(2 * Math.PI) * share / (size * base * Math.sqrt(base));
}
