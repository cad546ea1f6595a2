/** Places one node from its ranges to nodes that already have a place. */

import {
  addOuterPacked,
  copyPoint,
  eigen3,
  invertPacked,
  multiplyPacked,
  separation,
} from "../linalg/small.ts";
import { CAUCHY, type Likelihood } from "../model/likelihood.ts";
import { zOnGround } from "../network/ground.ts";
import { freeAxes } from "../network/network.ts";
import { Random } from "../network/random.ts";
import { scratchOf } from "../network/stripes.ts";
import type { Team } from "../parallel/team.ts";

/** More ranges than this add little to a start, which refinement follows anyway. */
export const MOST_RANGES = 64;
/** In χ²: the least ridge that parts two places, and the gain at which a descent ends. */
const RIDGE_HEIGHT = 0.01, SETTLED = 0.05;
const MOST_STEPS = 12;
/**
 * In the neighbours' plane the height has no gradient, so starts lie this share of a range off it.
 */
const OFF_PLANE = 0.05;
/** Two mirror images for each of two choices of which ranges are blocked. */
export const MOST_PLACES = 4;
/** One redundant range may lie in line with the others, and leave a mirror image. */
const SURE_REDUNDANCY = 2;
/**
 * With more, other choices of outliers are so many that one may fit a place some way along a weak
 * direction.
 */
const FEW_REJECTED = 2;
/** The chance that the draws miss such a place. */
const MISSED = 0.005;
/** A range with more leverage than this is hardly checked by the others. */
const MOST_LEVERAGE = 0.6;

/** Neighbours surround a node if they spread this evenly, and are this many for each axis. */
const SURROUNDING = { evenness: 0.3, count: 3 };

/** Neighbours have no mirror image if their least spread is this share of the most, and this wide. */
const THICK = { evenness: 0.05, variances: 25 };

export class Multilaterator {
  /** After `search`: a point in each of the best local minima, the best first, with their costs. */
  readonly found: Float64Array;
  readonly costs: Float64Array;
  /** The ranges in use. */
  readonly edges: Int32Array;
  readonly others: Int32Array;
  count = 0;
  protected node = 0;
  protected readonly team: Team;
  protected readonly point: Float64Array;
  protected readonly starts: Float64Array;
  protected readonly moment: Float64Array;
  protected readonly axes: Float64Array;
  protected readonly spread: Float64Array;
  protected readonly scratch: Float64Array;
  readonly #lengths: Float64Array;
  readonly #rows: Float64Array;
  #random: Random | undefined;
  /** The last `intersect`'s height from the linear equations; NaN unless the node is surrounded. */
  #linearHeight = NaN;

  constructor(readonly likelihood: Likelihood, readonly points: Float64Array) {
    const team = this.team = scratchOf(likelihood.network);
    this.found = team.floats(3 * MOST_PLACES);
    this.costs = team.floats(MOST_PLACES);
    this.edges = team.ints(MOST_RANGES);
    this.others = team.ints(MOST_RANGES);
    this.point = team.floats(3);
    this.starts = team.floats(6);
    this.moment = team.floats(9);
    this.axes = team.floats(9);
    this.spread = team.floats(3);
    this.scratch = team.floats(9);
    this.#lengths = team.floats(MOST_RANGES);
    this.#rows = team.floats(3 * MOST_RANGES);
  }

  /** So that what follows does not depend on what this one did before. */
  reseed(): void {
    this.#random = undefined;
  }

  /** Takes up a node's ranges to the nodes marked in `placed`, or to all, and counts them. */
  take(node: number, placed?: Uint8Array, usable?: (edge: number) => boolean): number {
    const { start, items, edge } = this.likelihood.network.graph;
    let count = 0;
    for (let at = start[node], seen = 0; at < start[node + 1]; at++) {
      if ((placed && !placed[items[at]]) || (usable && !usable(edge[at]))) continue;
      // Past the limit, later ranges replace earlier ones evenly, since they come sorted by place.
      const slot = ++seen <= MOST_RANGES ? count++ : (Math.imul(seen, 0x9e3779b1) >>> 8) % seen;
      if (slot >= MOST_RANGES) continue;
      this.edges[slot] = edge[at];
      this.others[slot] = items[at];
    }
    this.node = node;
    return this.count = count;
  }

  /** The ranges in use, less those that the node's own unknowns use up. */
  get redundancy(): number {
    return this.count - freeAxes(this.likelihood.network.free[this.node]);
  }

  /** The fewest ranges that give a place. */
  protected get subset(): number {
    return this.likelihood.network.dim;
  }

  /**
   * What the ranges in use would read if the node were at point k of `at`. Valid until the next
   * call.
   */
  fittedAt(at: Float64Array, k: number): Float64Array {
    for (let t = 0; t < this.count; t++) {
      this.#lengths[t] = separation(at, k, this.points, this.others[t]);
    }
    return this.#lengths;
  }

  protected keepAltitude(point: Float64Array): void {
    const { ground, free, known } = this.likelihood.network;
    if (ground && free[this.node] === 3) {
      point[2] = zOnGround(ground, known[3 * this.node + 2], point[0], point[1]);
    }
  }

  /** The cost of the ranges in use if the node were at point k of `at`. */
  costAt(at: Float64Array, k: number): number {
    let cost = 0;
    for (let t = 0; t < this.count; t++) {
      cost += this.likelihood.cost(this.edges[t], separation(at, k, this.points, this.others[t]));
    }
    return cost;
  }

  /**
   * Descends from both mirror images, and from those of `draws` random subsets, for outliers. With
   * `untilSure` it stops drawing once no other choice of outliers could fit as well.
   */
  search(draws = 0, untilSure = false): void {
    const { subset } = this;
    this.costs.fill(Infinity);
    this.intersect(this.count);
    this.#descendFrom(0);
    this.#descendFrom(1);
    for (let draw = 0, best = Infinity, needed = draws; this.count > subset; draw++) {
      if (untilSure && draws > 0 && this.costs[0] < best) {
        needed = Math.min(draws, this.#drawsNeeded());
      }
      if (draw >= needed) break;
      best = this.costs[0];
      this.#random ??= new Random(1);
      for (let t = 0; t < subset; t++) this.#swap(t, t + this.#random.below(this.count - t));
      this.intersect(subset);
      this.#descendFrom(0);
      this.#descendFrom(1);
    }
  }

  /** As `search`, but a node that its neighbours surround has no mirror image worth a descent. */
  searchForBest(): void {
    this.costs.fill(Infinity);
    this.intersect(this.count);
    const { starts, point, axes } = this, height = this.#linearHeight;
    if (Number.isNaN(height)) this.#descendFrom(0);
    else {
      const thinnest = freeAxes(this.likelihood.network.free[this.node]) - 1;
      for (let axis = 0; axis < 3; axis++) {
        starts[3 + axis] = point[axis] + height * axes[3 * thinnest + axis];
      }
    }
    this.#descendFrom(1);
  }

  /**
   * Two places that each reject k ranges share all but 2k, and so are one place if those leave some
   * redundancy.
   */
  protected isSure(rejected = this.#rejected()): boolean {
    return this.isFirm(rejected) && this.redundancy - 2 * rejected >= SURE_REDUNDANCY;
  }

  /** Whether the best place keeps too many redundant ranges to have met them by chance. */
  protected isFirm(rejected = this.#rejected()): boolean {
    return this.redundancy - rejected > SURE_REDUNDANCY && rejected <= FEW_REJECTED;
  }

  /** At the best place. */
  #rejected(): number {
    const fitted = this.fittedAt(this.found, 0);
    let rejected = 0;
    for (let t = 0; t < this.count; t++) {
      if (this.likelihood.square(this.edges[t], fitted[t]) > CAUCHY) rejected++;
    }
    return rejected;
  }

  /** To draw a subset of the sound ranges of any place that rejects as many as the best. */
  #drawsNeeded(): number {
    const rejected = this.#rejected(), { count, subset } = this;
    if (!this.isFirm(rejected) || this.#hangsOnOneRange()) return Infinity;
    if (this.isSure(rejected)) return 0;
    let chance = 1;
    for (let t = 0; t < subset; t++) chance *= 1 - rejected / (count - t);
    return Math.log(MISSED) / Math.log(1 - chance);
  }

  /** Such a range may be blocked, and have drawn the best place far off with little misfit. */
  #hangsOnOneRange(): boolean {
    const { likelihood, points, others, edges, found, count, scratch: work } = this;
    const fitted = this.fittedAt(found, 0), rows = this.#rows;
    for (let k = 0; k < 6; k++) work[k] = 0;
    for (let t = 0, at = 0; t < count; t++, at += 3) {
      const rise = Math.sqrt(likelihood.weight(edges[t], fitted[t])) /
        (separation(found, 0, points, others[t]) + 1e-12);
      for (let k = 0; k < 3; k++) rows[at + k] = rise * (found[k] - points[3 * others[t] + k]);
      addOuterPacked(work, 0, 1, rows[at], rows[at + 1], rows[at + 2]);
    }
    invertPacked(work, 0, likelihood.network.free[this.node], 1e-9 * (work[0] + work[3] + work[5]));
    for (let at = 0; at < 3 * count; at += 3) {
      multiplyPacked(work, 6, work, 0, rows[at], rows[at + 1], rows[at + 2]);
      const leverage = rows[at] * work[6] + rows[at + 1] * work[7] + rows[at + 2] * work[8];
      if (!(leverage < MOST_LEVERAGE)) return true;
    }
    return false;
  }

  /**
   * In place of `search`: descends from point k of `at` alone, and returns whether that is enough.
   * It is if all ranges but one at most cost no more than `most` together, and are too many and
   * too well spread to leave a mirror image.
   */
  searchNear(at: Float64Array, k: number, most: number): boolean {
    const { likelihood, edges, count, spread } = this, { free, distance } = likelihood.network;
    if (this.redundancy < SURE_REDUNDANCY) return false;
    this.costs.fill(Infinity);
    this.searchFrom(at, k);
    let sound = count;
    if (!(this.costs[0] <= most)) {
      const fitted = this.fittedAt(this.found, 0);
      let worst = 0, highest = 0;
      for (let t = 0; t < count; t++) {
        const cost = likelihood.cost(edges[t], fitted[t]);
        if (cost > highest) [worst, highest] = [t, cost];
      }
      if (this.redundancy === SURE_REDUNDANCY || !(this.costs[0] - highest <= most)) return false;
      this.#swap(worst, --sound);
    }
    this.intersect(sound);
    const thickness = spread[freeAxes(free[this.node]) - 1];
    const noise = sound * likelihood.variance(edges[0], distance[edges[0]]);
    return thickness > THICK.evenness * spread[0] && thickness > THICK.variances * noise;
  }

  #swap(t: number, u: number): void {
    const { edges, others } = this, e = edges[t], other = others[t];
    edges[t] = edges[u];
    others[t] = others[u];
    edges[u] = e;
    others[u] = other;
  }

  /** After `search`: descends from point k of `at` too. */
  searchFrom(at: Float64Array, k: number): void {
    copyPoint(this.starts, 0, at, k);
    this.#descendFrom(0);
  }

  /**
   * Whether a ridge in the cost parts a point found from point k of `at`, or they share a local
   * minimum.
   */
  isDistinct(rank: number, at: Float64Array, k: number, cost = this.costAt(at, k)): boolean {
    const middle = this.scratch;
    for (let axis = 0; axis < 3; axis++) {
      middle[axis] = (this.found[3 * rank + axis] + at[3 * k + axis]) / 2;
    }
    return this.costAt(middle, 0) > Math.max(this.costs[rank], cost) + RIDGE_HEIGHT;
  }

  /**
   * Descends from point k of `at` until a step gains less than `settled` in χ², and leaves it
   * there.
   */
  polish(at: Float64Array, k: number, settled: number): void {
    copyPoint(this.starts, 0, at, k);
    this.costs[0] = Infinity;
    this.descend(0, settled);
    copyPoint(at, k, this.point, 0);
  }

  /** Moves the node to the best point found. */
  accept(): void {
    copyPoint(this.points, this.node, this.found, 0);
  }

  /**
   * Where the first `count` spheres meet. Differences of their equations are linear, and fix the
   * point along each principal axis of the neighbours; the thinnest axis is left to Pythagoras.
   */
  protected intersect(count: number): void {
    const { distance, free, known, dim } = this.likelihood.network;
    const { points, others, edges } = this;
    const centre = this.point, moment = this.moment, axes = this.axes, spread = this.spread;
    const mask = free[this.node];
    const own = 3 * this.node;
    const fx = mask & 1;
    const fy = mask >> 1 & 1;
    const fz = mask >> 2;
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let t = 0; t < count; t++) sum += points[3 * others[t] + axis];
      centre[axis] = mask >> axis & 1 ? sum / count : known[own + axis];
    }
    const packed = this.scratch.fill(0);
    let bx = 0, by = 0, bz = 0, meanSquare = 0;
    for (let t = 0; t < count; t++) {
      const q = 3 * others[t];
      const x = points[q] - centre[0];
      const y = points[q + 1] - centre[1];
      const z = points[q + 2] - centre[2];
      const excess = x * x + y * y + z * z - distance[edges[t]] ** 2;
      addOuterPacked(packed, 0, 1, fx * x, fy * y, fz * z);
      bx += fx * x * excess;
      by += fy * y * excess;
      bz += fz * z * excess;
      meanSquare -= excess / count;
    }
    // A known axis gets −1, so that it sorts last.
    moment[0] = packed[0] + fx - 1;
    moment[4] = packed[3] + fy - 1;
    moment[8] = packed[5] + fz - 1;
    moment[1] = moment[3] = packed[1];
    moment[2] = moment[6] = packed[2];
    moment[5] = moment[7] = packed[4];
    eigen3(moment, dim, spread, axes);

    const thinnest = fx + fy + fz - 1;
    for (let k = 0; k < thinnest; k++) {
      if (!(spread[k] > 1e-6 * spread[0])) continue;
      const along = (bx * axes[3 * k] + by * axes[3 * k + 1] + bz * axes[3 * k + 2]) /
        (2 * spread[k]);
      for (let axis = 0; axis < 3; axis++) centre[axis] += along * axes[3 * k + axis];
      meanSquare -= along * along;
    }
    const last = 3 * thinnest,
      isSurrounded = count >= SURROUNDING.count * (thinnest + 1) &&
        spread[thinnest] > SURROUNDING.evenness * spread[0];
    this.#linearHeight = isSurrounded
      ? (bx * axes[last] + by * axes[last + 1] + bz * axes[last + 2]) / (2 * spread[thinnest])
      : NaN;
    const height = Math.max(Math.sqrt(Math.max(0, meanSquare)), OFF_PLANE * distance[edges[0]]);
    for (let axis = 0; axis < 3; axis++) {
      this.starts[axis] = centre[axis] + height * axes[last + axis];
      this.starts[3 + axis] = centre[axis] - height * axes[last + axis];
    }
  }

  #descendFrom(start: number): void {
    if (this.descend(start, SETTLED)) this.#record(this.costAt(this.point, 0));
  }

  /** Damped Gauss-Newton, until a step is small beside the noise. False if it finds nothing new. */
  protected descend(start: number, settled: number): boolean {
    const { likelihood, points, others, edges, found } = this;
    const p = this.point;
    const work = this.scratch;
    copyPoint(p, 0, this.starts, start);
    for (let iteration = 0; iteration < MOST_STEPS; iteration++) {
      let gx = 0, gy = 0, gz = 0, total = 0, tension = 0;
      let xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
      for (let t = 0; t < this.count; t++) {
        const q = 3 * others[t];
        const x = p[0] - points[q];
        const y = p[1] - points[q + 1];
        const z = p[2] - points[q + 2];
        const length = Math.sqrt(x * x + y * y + z * z) + 1e-12;
        const weight = likelihood.weight(edges[t], length);
        const force = weight * likelihood.residual(edges[t], length) / length;
        const stiffness = weight / (length * length);
        xx += stiffness * x * x;
        xy += stiffness * x * y;
        xz += stiffness * x * z;
        yy += stiffness * y * y;
        yz += stiffness * y * z;
        zz += stiffness * z * z;
        gx += force * x;
        gy += force * y;
        gz += force * z;
        total += weight;
        tension -= force;
      }
      work[0] = xx, work[1] = xy, work[2] = xz, work[3] = yy, work[4] = yz, work[5] = zz;
      // Taut ranges also resist sideways, which keeps steps sane where the spheres barely meet.
      invertPacked(
        work,
        0,
        likelihood.network.free[this.node],
        Math.max(0.5 * Math.abs(tension), 1e-6 * total),
      );
      multiplyPacked(work, 6, work, 0, gx, gy, gz);
      for (let axis = 0; axis < 3; axis++) p[axis] += work[6 + axis];
      this.keepAltitude(p);
      if (gx * work[6] + gy * work[7] + gz * work[8] < settled) break;
      // A start that heads for the best point so far has nothing new to find.
      if (this.costs[0] < Infinity && separation(p, 0, found, 0) ** 2 * total < this.count) {
        return false;
      }
    }
    return true;
  }

  #record(cost: number): void {
    const { found, costs } = this;
    const p = this.point;
    // A second visit to a local minimum must not push out the places elsewhere.
    let rank = 0;
    while (rank < MOST_PLACES - 1 && costs[rank] < Infinity && this.isDistinct(rank, p, 0, cost)) {
      rank++;
    }
    if (!(cost < costs[rank])) return;
    for (; rank > 0 && cost < costs[rank - 1]; rank--) {
      copyPoint(found, rank, found, rank - 1);
      costs[rank] = costs[rank - 1];
    }
    copyPoint(found, rank, p, 0);
    costs[rank] = cost;
  }
}
