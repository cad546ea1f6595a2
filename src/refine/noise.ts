/** What a range's misfit costs, and how much weight the range gets. */

import { gather } from "../linalg/vector.ts";
import type { Network, Part } from "../network/network.ts";

/** A range's standard deviation is sigma times 1, its length, or its own `sigma`. */
export type Law = "absolute" | "relative" | "weighted";

/** One side's outliers: their share of all ranges, and their size in standard deviations. */
export interface Tail {
  share: number;
  size: number;
}

export interface NoiseModel {
  law: Law;
  sigma: number;
  /** Cauchy's loss is the cautious one, for as long as nobody knows whether there are outliers. */
  loss: "squared" | "cauchy" | "mixture";
  /** For the mixture: ranges that are too long, and too short. */
  long: Tail;
  short: Tail;
}

/** In standard deviations, squared. */
const CAUCHY = 9;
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

  constructor(readonly network: Network, public model: NoiseModel, floors?: Float64Array) {
    this.#distance = network.distance;
    this.#lower = network.lower;
    this.#upper = network.upper;
    this.#floors = floors;
  }

  /** The same model on a part of the network. */
  on({ network, nodes }: Part): Noise {
    return new Noise(network, this.model, this.#floors && gather(this.#floors, nodes));
  }

  /** Measured less fitted; for an interval, by how much the length falls short of it or overshoots. */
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
    const { law, loss } = this.model;
    if (law === "absolute") return 1;
    if (law === "weighted") return this.network.sigma![e] ** 2;
    const floors = this.#floors ??= lengthFloors(this.network), { from, to } = this.network;
    const trusted = Math.max(length, 0.5 * this.#distance[e]);
    const gentleness = loss === "cauchy" ? 1.5 : loss === "mixture" ? 0.2 : 0.02;
    return trusted * trusted + gentleness * Math.min(floors[from[e]], floors[to[e]]);
  }

  variance(e: number, length: number): number {
    const own = this.model.sigma * this.model.sigma * this.squaredScale(e, length);
    if (this.#lower === undefined) return own;
    // An interval is known as well as a uniform draw from it; an open one, as its bound's size.
    const upper = this.#upper![e],
      width = upper === Infinity ? this.#lower[e] : upper - this.#lower[e];
    return own + width * width / 12;
  }

  /** For reweighted least squares. */
  weight(e: number, length: number): number {
    const precision = 1 / this.variance(e, length), { loss } = this.model;
    if (loss === "squared") return precision;
    const residual = this.residual(e, length), square = residual * residual * precision;
    if (loss === "cauchy") return precision / (1 + square / CAUCHY);
    if (isPlainlySound(this.model, square)) return precision;
    const { size } = residual > 0 ? this.model.long : this.model.short;
    const doubt = outlierChance(this.model, residual, square);
    return precision * (1 - doubt + doubt * 3 / (size * size + square));
  }

  /** Minus twice the log-likelihood, less that of a perfect fit: χ² for the squared loss. */
  cost(e: number, length: number): number {
    const residual = this.residual(e, length), { model } = this;
    // With this length, the relative law's cost matches the gamma deviance to third order.
    const square = residual * residual / this.variance(e, length + residual / 3);
    if (model.loss === "squared" || (model.loss === "mixture" && isPlainlySound(model, square))) {
      return square;
    }
    if (model.loss === "cauchy") return CAUCHY * Math.log(1 + square / CAUCHY);
    const peak = coreDensity(model, 0) + tailDensity(model.long, 0);
    const tail = tailDensity(residual > 0 ? model.long : model.short, square);
    return -2 * Math.log((coreDensity(model, square) + tail) / peak);
  }

  isOutlier(e: number, length: number): boolean {
    if (this.model.loss !== "mixture") return false;
    const residual = this.residual(e, length),
      square = residual * residual / this.variance(e, length);
    return square > 4 && outlierChance(this.model, residual, square) > 0.5;
  }
}

/** Where outliers are rare, most ranges need no exponential to be cleared. */
function isPlainlySound({ long, short }: NoiseModel, square: number): boolean {
  return square < 6 && long.share + short.share < 1e-3;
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
 * For each node, roughly the squared length of an edge that is as precise as the node's position.
 * Much shorter edges add no accuracy. Weighted in full from the start, they would pass for outliers,
 * and lock close pairs in the wrong order.
 */
function lengthFloors({ count, graph: { start, edge }, distance }: Network): Float64Array {
  const floors = new Float64Array(count);
  for (let node = 0; node < count; node++) {
    const degree = start[node + 1] - start[node];
    let shortness = 0;
    for (let at = start[node]; at < start[node + 1]; at++) {
      shortness += 1 / (distance[edge[at]] + 1e-3);
    }
    floors[node] = degree > 0 ? degree / (shortness * shortness) : 0;
  }
  return floors;
}
