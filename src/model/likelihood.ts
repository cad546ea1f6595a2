/** What a range's misfit costs, and how much weight the range gets. */

import { type Network, typicalWidth } from "../network/network.ts";
import { teamOf } from "../network/stripes.ts";
import { coreDensity, type Noise, outlierChance, tailDensity } from "./noise.ts";

/** The width of Cauchy's loss, in standard deviations squared. */
export const CAUCHY = 9;
/** Where outliers are rarer than this, a squared residual under the next needs no exponential. */
const RARE = 1e-3, PLAINLY_SOUND = 6;
/** No range within two standard deviations is called an outlier. */
const LEAST_OUTLIER = 4;
const ABSOLUTE = 0, WEIGHTED = 1, RELATIVE = 2, SQUARED = 0, CAUCHY_LOSS = 1, MIXTURE = 2;

/** A noise on one network's edges. `length` is always an edge's fitted length. */
export class Likelihood {
  // Unpacked for the loops over edges.
  readonly #from: Int32Array;
  readonly #to: Int32Array;
  readonly #distance: Float64Array;
  readonly #repeats: Float64Array | undefined;
  readonly #sigma: Float64Array | undefined;
  readonly #floor: Float64Array | undefined;
  readonly #law: number;
  readonly #loss: number;
  readonly #squaredSigma: number = 0.5;
  readonly #softness: number = 0.5;
  readonly #plainlySound: number;

  constructor(readonly network: Network, readonly noise: Noise) {
    const { law, loss, sigma, long, short } = noise;
    this.#from = network.from;
    this.#to = network.to;
    this.#distance = network.distance;
    this.#repeats = network.repeats;
    this.#sigma = network.sigma;
    this.#floor = network.floor;
    this.#law = law === "absolute" ? ABSOLUTE : law === "weighted" ? WEIGHTED : RELATIVE;
    this.#loss = loss === "squared" ? SQUARED : loss === "cauchy" ? CAUCHY_LOSS : MIXTURE;
    this.#squaredSigma = sigma * sigma;
    this.#softness = noise.softness;
    this.#plainlySound = loss === "mixture" && long.share + short.share < RARE ? PLAINLY_SOUND : -1;
  }

  /** The same readings under another noise. */
  under(noise: Noise): Likelihood {
    return new (this.constructor as typeof Likelihood)(this.network, noise);
  }

  /** How much rougher than ranges such readings are when nothing is wrong. */
  get roughness(): number {
    return 1;
  }

  /** Whether all readings have one variance. */
  get isEven(): boolean {
    return this.#law === ABSOLUTE && !this.#repeats;
  }

  /** The variance of a reading as it was taken, which no fit changes. */
  varianceAsRead(e: number): number {
    return this.variance(e, this.#distance[e]);
  }

  /** The length that was measured; of an interval, its point nearest to `length`. */
  measured(e: number, length: number): number {
    return length + this.residual(e, length);
  }

  /** Measured less fitted. */
  residual(e: number, length: number): number {
    return this.#distance[e] - length;
  }

  /** A reading of one length, as it would have been of another. */
  moved(reading: number, length: number, other: number): number {
    return reading - length + other;
  }

  /** Whether the edge pulls at this length. */
  binds(_e: number, _length: number): boolean {
    return true;
  }

  /**
   * Of the mean of a pair's readings. Weights of 1/measured² would pull the map inward, so the
   * relative law uses the fitted length. It calls nothing, so that loops can take it in whole.
   */
  variance(e: number, length: number): number {
    let shape = 1;
    if (this.#law === RELATIVE) {
      const least = 0.5 * this.#distance[e], trusted = length > least ? length : least;
      const own = this.#floor![this.#from[e]], other = this.#floor![this.#to[e]];
      // The lesser floor, with no branch to guess.
      const isOwn = Number(own < other);
      shape = trusted * trusted + this.#softness * (isOwn * own + (1 - isOwn) * other);
    } else if (this.#law === WEIGHTED) shape = this.#sigma![e] * this.#sigma![e];
    const variance = this.#squaredSigma * shape;
    return this.#repeats === undefined ? variance : variance * this.averaging(e);
  }

  /** What is left of one reading's variance in the mean: only the unshared part averages out. */
  averaging(e: number): number {
    return this.noise.shared + (1 - this.noise.shared) / this.#repeats![e];
  }

  /** The variance of the noise over sigma². */
  shape(e: number, length: number): number {
    return this.variance(e, length) / this.#squaredSigma;
  }

  /** For reweighted least squares. */
  weight(e: number, length: number): number {
    const variance = this.variance(e, length);
    if (this.#loss === SQUARED) return 1 / variance;
    const residual = this.residual(e, length);
    if (this.#loss === CAUCHY_LOSS) return 1 / (variance + residual * residual * (1 / CAUCHY));
    const square = residual * residual / variance;
    return (square < this.#plainlySound ? 1 : this.#mixtureWeight(residual, square)) / variance;
  }

  #mixtureWeight(residual: number, square: number): number {
    const { size } = residual > 0 ? this.noise.long : this.noise.short;
    const doubt = outlierChance(this.noise, residual, square);
    return 1 - doubt + doubt * 3 / (size * size + square);
  }

  /** Minus twice the log-likelihood, but for the log of the variance: χ² for the squared loss. */
  cost(e: number, length: number): number {
    const square = this.square(e, length);
    if (this.#loss === SQUARED || square < this.#plainlySound) return square;
    if (this.#loss === CAUCHY_LOSS) return CAUCHY * Math.log(1 + square / CAUCHY);
    return this.#mixtureCost(this.residual(e, length), square);
  }

  #mixtureCost(residual: number, square: number): number {
    const tail = residual > 0 ? this.noise.long : this.noise.short;
    return -2 * Math.log(coreDensity(this.noise, square) + tailDensity(tail, square));
  }

  /**
   * The squared residual in standard deviations; if relative, the gamma deviance to third order.
   */
  square(e: number, length: number): number {
    const residual = this.residual(e, length);
    return residual * residual / this.variance(e, length + residual * (1 / 3));
  }

  isOutlier(e: number, length: number): boolean {
    if (this.#loss !== MIXTURE) return false;
    const residual = this.residual(e, length);
    const square = residual * residual / this.variance(e, length);
    return square > LEAST_OUTLIER && outlierChance(this.noise, residual, square) > 0.5;
  }
}

/** A length costs nothing between its bounds, and is known as well as a uniform draw from them. */
export class IntervalLikelihood extends Likelihood {
  readonly #lower = this.network.lower!;
  readonly #upper = this.network.upper!;
  readonly #openWidth = typicalWidth(this.network);

  override residual(e: number, length: number): number {
    return Math.min(Math.max(length, this.#lower[e]), this.#upper[e]) - length;
  }

  override get isEven(): boolean {
    return false;
  }

  override binds(e: number, length: number): boolean {
    return length <= this.#lower[e] || length >= this.#upper[e];
  }

  override shape(e: number, length: number): number {
    return super.variance(e, length) / this.noise.sigma ** 2;
  }

  override variance(e: number, length: number): number {
    const width = this.#upper[e] === Infinity ? this.#openWidth : this.#upper[e] - this.#lower[e];
    return super.variance(e, length) + width * width / 12;
  }
}

/** Measured: with this share, a floor is about the variance of a node's position along an edge. */
const FLOOR_SHARE = 0.7;
/** In median ranges: gives coincident nodes a floor too. */
const LEAST_LENGTH = 1e-6;

/**
 * For each node, roughly the squared length at which an edge would be as precise as its
 * position. Much shorter edges add no accuracy. Weighted in full from the start, they would pass
 * for outliers, and lock close pairs in the wrong order.
 */
export function lengthFloors(network: Network): Float64Array {
  const { count, from, to, graph: { start }, distance } = network;
  const own = teamOf(network).floats(count);
  // A mean of square roots follows neither one very short edge nor a few very long ones.
  for (let e = 0; e < distance.length; e++) {
    const root = Math.sqrt(Math.max(distance[e], LEAST_LENGTH));
    own[from[e]] += root;
    own[to[e]] += root;
  }
  for (let node = 0; node < count; node++) {
    const degree = start[node + 1] - start[node], length = (own[node] / degree) ** 2;
    own[node] = FLOOR_SHARE * length * length / degree;
  }
  return own;
}
