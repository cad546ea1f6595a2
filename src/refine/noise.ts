/** What a range's misfit costs, and how much weight the range gets. */

import { gather } from "../linalg/vector.ts";
import { type Network, type Part, typicalWidth } from "../network/network.ts";

/** A range's standard deviation is sigma times 1, its length, or its own `sigma`. */
export type Law = "absolute" | "relative" | "weighted";

/** One side's outliers: their share of all ranges, and their size in standard deviations. */
export interface Tail {
  share: number;
  size: number;
}

export interface NoiseModel {
  readonly law: Law;
  readonly sigma: number;
  /** Cauchy's loss is the cautious one, for as long as nobody knows whether there are outliers. */
  loss: "squared" | "cauchy" | "mixture";
  /** For the mixture: ranges that are too long, and too short. */
  long: Tail;
  short: Tail;
}

/** In standard deviations, squared. */
const CAUCHY = 9;
const ABSOLUTE = 0, WEIGHTED = 1, RELATIVE = 2, SQUARED = 0, CAUTIOUS = 1, MIXTURE = 2;
/**
 * How much of the length floor each loss keeps: a robust one must not take short edges for
 * outliers.
 */
const GENTLENESS = { cauchy: 1.5, mixture: 0.4, squared: 0.02 };
const GAUSS_PEAK = 1 / Math.sqrt(2 * Math.PI);

export function cautiousModel(sigma: number): NoiseModel {
  const long = { share: 0.1, size: 8 }, short = { share: 0.01, size: 8 };
  return { law: "absolute", sigma, loss: "cauchy", long, short };
}

/** A noise model on one network's edges. `length` is always an edge's fitted length. */
export class Noise {
  readonly #distance: Float64Array;
  readonly #lower: Float64Array | undefined;
  readonly #upper: Float64Array | undefined;
  #floors: Float64Array | undefined;

  readonly #openWidth: number;
  #model!: NoiseModel;
  // The model, unpacked for the loops over edges.
  #law = 0;
  #loss = 0;
  #squaredSigma = 0.5;
  #gentleness = 0.5;
  /** Where outliers are rare, a squared residual below this needs no exponential to be cleared. */
  #plainlySound = 0.5;

  constructor(readonly network: Network, model: NoiseModel, floors?: Float64Array) {
    this.#distance = network.distance;
    this.#lower = network.lower;
    this.#upper = network.upper;
    this.#openWidth = network.upper ? typicalWidth(network) : 0;
    this.#floors = floors;
    this.model = model;
  }

  get model(): NoiseModel {
    return this.#model;
  }

  set model({ law, sigma, loss, long, short }: NoiseModel) {
    this.#model = { law, sigma, loss, long, short };
    this.#law = law === "absolute" ? ABSOLUTE : law === "weighted" ? WEIGHTED : RELATIVE;
    this.#loss = loss === "squared" ? SQUARED : loss === "cauchy" ? CAUTIOUS : MIXTURE;
    this.#squaredSigma = sigma * sigma;
    this.#gentleness = GENTLENESS[loss];
    this.#plainlySound = loss === "mixture" && long.share + short.share < 1e-3 ? 6 : -1;
    if (law === "relative") this.#floors ??= lengthFloors(this.network);
  }

  /** The same model on a part of the network. */
  on({ network, edges }: Part): Noise {
    return new Noise(network, this.model, this.#floors && gather(this.#floors, edges));
  }

  /**
   * Measured less fitted; for an interval, by how much the length falls short of it or overshoots.
   */
  residual(e: number, length: number): number {
    if (this.#lower === undefined) return this.#distance[e] - length;
    return Math.min(Math.max(length, this.#lower[e]), this.#upper![e]) - length;
  }

  /** Whether the edge pulls at this length, which an interval that holds it does not. */
  binds(e: number, length: number): boolean {
    return this.#lower === undefined || this.#lower[e] === this.#upper![e] ||
      length <= this.#lower[e] || length >= this.#upper![e];
  }

  /**
   * The square of what sigma is multiplied by. Weights of 1/measured² would pull the map inward, so
   * the relative law uses the fitted length.
   */
  squaredScale(e: number, length: number): number {
    if (this.#law === ABSOLUTE) return 1;
    if (this.#law === WEIGHTED) return this.network.sigma![e] ** 2;
    const least = 0.5 * this.#distance[e];
    const trusted = length > least ? length : least;
    return trusted * trusted + this.#gentleness * this.#floors![e];
  }

  variance(e: number, length: number): number {
    const own = this.#squaredSigma * this.squaredScale(e, length);
    if (this.#lower === undefined) return own;
    // An interval is known as well as a uniform draw from it.
    const upper = this.#upper![e];
    const width = upper === Infinity ? this.#openWidth : upper - this.#lower[e];
    return own + width * width / 12;
  }

  /** For reweighted least squares. */
  weight(e: number, length: number): number {
    const variance = this.variance(e, length);
    if (this.#loss === SQUARED) return 1 / variance;
    const residual = this.residual(e, length);
    if (this.#loss === CAUTIOUS) return 1 / (variance + residual * residual * (1 / CAUCHY));
    const square = residual * residual / variance;
    return (square < this.#plainlySound ? 1 : mixtureWeight(this.#model, residual, square)) /
      variance;
  }

  /** Minus twice the log-likelihood, less that of a perfect fit: χ² for the squared loss. */
  cost(e: number, length: number): number {
    const residual = this.residual(e, length), square = this.square(e, length);
    if (this.#loss === SQUARED || square < this.#plainlySound) return square;
    if (this.#loss === MIXTURE) return mixtureCost(this.#model, residual, square);
    return CAUCHY * Math.log(1 + square / CAUCHY);
  }

  /**
   * The squared residual in standard deviations. For the relative law, the gamma deviance to third
   * order.
   */
  square(e: number, length: number): number {
    const residual = this.residual(e, length);
    return residual * residual / this.variance(e, length + residual * (1 / 3));
  }

  isOutlier(e: number, length: number): boolean {
    if (this.model.loss !== "mixture") return false;
    const residual = this.residual(e, length);
    const square = residual * residual / this.variance(e, length);
    return square > 4 && outlierChance(this.model, residual, square) > 0.5;
  }
}

function mixtureWeight(model: NoiseModel, residual: number, square: number): number {
  const { size } = residual > 0 ? model.long : model.short;
  const doubt = outlierChance(model, residual, square);
  return 1 - doubt + doubt * 3 / (size * size + square);
}

function mixtureCost(model: NoiseModel, residual: number, square: number): number {
  const peak = coreDensity(model, 0) + tailDensity(model.long, 0);
  const tail = tailDensity(residual > 0 ? model.long : model.short, square);
  return -2 * Math.log((coreDensity(model, square) + tail) / peak);
}

/** Given a residual's sign and its square in standard deviations. */
export function outlierChance(model: NoiseModel, residual: number, square: number): number {
  const tail = tailDensity(residual > 0 ? model.long : model.short, square);
  return tail / (tail + coreDensity(model, square));
}

function coreDensity({ long, short }: NoiseModel, square: number): number {
  return (1 - long.share - short.share) * GAUSS_PEAK * Math.exp(-0.5 * square);
}

/** Half of Student's t with two degrees of freedom: heavy enough for a spike of any size. */
function tailDensity({ share, size }: Tail, square: number): number {
  const base = 1 + square / (size * size);
  return share / (size * base * Math.sqrt(base));
}

/**
 * For each edge, roughly the squared length at which it would be as precise as its nodes'
 * positions. Much shorter edges add no accuracy. Weighted in full from the start, they would pass
 * for outliers, and lock close pairs in the wrong order.
 */
function lengthFloors({ count, from, to, graph: { start }, distance }: Network): Float64Array {
  const own = new Float64Array(count);
  const floors = new Float64Array(distance.length);
  // A mean of square roots follows neither one very short edge nor a few very long ones.
  for (let e = 0; e < distance.length; e++) {
    const root = Math.sqrt(distance[e]) + 1e-3;
    own[from[e]] += root;
    own[to[e]] += root;
  }
  for (let node = 0; node < count; node++) {
    const degree = start[node + 1] - start[node];
    const typical = (own[node] / degree) ** 2;
    own[node] = 0.7 * typical * typical / degree;
  }
  for (let e = 0; e < distance.length; e++) floors[e] = Math.min(own[from[e]], own[to[e]]);
  return floors;
}
