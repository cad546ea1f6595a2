/**
 * Places one node from readings that share emission times, so that only their differences count.
 */

import { mirrorPlane, reflect } from "../../linalg/rigid.ts";
import {
  addOuterPacked,
  copyPoint,
  eigen3,
  invertPacked,
  multiplyPacked,
  PACKED,
  separation,
} from "../../linalg/small.ts";
import { gather } from "../../linalg/vector.ts";
import { MOST_RANGES, Multilaterator } from "../../locate/multilaterate.ts";
import { freeAxes } from "../../network/network.ts";
import { bestEmission } from "./bias.ts";

const MOST_STEPS = 25, SHORTEST_STEP = 1 / 64;
/** In median ranges: this far out a place is a mere direction. */
const FAR = 100;
/** As a share of the mean length: the longest step. */
const STRIDE = 0.5;
/**
 * In χ² for each reading: a start that costs this much more than the best is not followed, if drawn
 * beside a firm place, or beside a sure one.
 */
const ASTRAY = 3;
/** A subset has one reading more than for ranges, and outliers come from both sides. */
const MORE_DRAWS = 3;
/**
 * Thickness over extent, squared: receivers flatter than this hide a mirror image, and tell no
 * height.
 */
const FLAT = 0.3 ** 2, EXACTLY_FLAT = 1e-8;

export class Hyperbolic extends Multilaterator {
  /**
   * By slot: the first slot with the same emission time, the length, and that with the emission
   * time.
   */
  readonly #leader = this.team.ints(MOST_RANGES);
  readonly #length = this.team.floats(MOST_RANGES);
  readonly #fitted = this.team.floats(MOST_RANGES);
  /** One emission's slots; in `intersect`, receivers with their readings from one emission. */
  readonly #some = this.team.ints(MOST_RANGES);
  readonly #values = this.team.floats(MOST_RANGES);
  /** By leader: the sums of weight × direction, and of weight. */
  readonly #sums = this.team.floats(4 * MOST_RANGES);
  readonly #trial = this.team.floats(3);
  #emissions = 0;
  /** Whether the starts are those of a subset. */
  #isDrawn = false;

  override take(node: number, placed?: Uint8Array, usable?: (edge: number) => boolean): number {
    super.take(node, placed, usable);
    this.#isDrawn = false;
    this.#group();
    return this.count;
  }

  override get redundancy(): number {
    return super.redundancy - this.#emissions;
  }

  protected override get subset(): number {
    return freeAxes(this.likelihood.network.free[this.node]) + 1;
  }

  #group(): void {
    const { edges } = this, emission = this.likelihood.network.emission!;
    this.#emissions = 0;
    for (let t = 0; t < this.count; t++) {
      let leader = 0;
      while (emission[edges[leader]] !== emission[edges[t]]) leader++;
      this.#leader[t] = leader;
      if (leader === t) this.#emissions++;
    }
  }

  override fittedAt(at: Float64Array, k: number): Float64Array {
    const { count, edges, likelihood } = this, leader = this.#leader, length = this.#length;
    for (let t = 0; t < count; t++) length[t] = separation(at, k, this.points, this.others[t]);
    for (let first = 0; first < count; first++) {
      if (leader[first] !== first) continue;
      let size = 0;
      for (let t = first; t < count; t++) {
        if (leader[t] !== first) continue;
        this.#some[size] = edges[t];
        this.#values[size++] = length[t];
      }
      const emission = bestEmission(likelihood, this.#some, this.#values, size);
      for (let t = first; t < count; t++) {
        if (leader[t] === first) this.#fitted[t] = length[t] + emission;
      }
    }
    return this.#fitted;
  }

  override costAt(at: Float64Array, k: number): number {
    const fitted = this.fittedAt(at, k);
    let cost = 0;
    for (let t = 0; t < this.count; t++) cost += this.likelihood.cost(this.edges[t], fitted[t]);
    return cost;
  }

  override search(draws = 0, untilSure = false): void {
    super.search(MORE_DRAWS * draws, untilSure);
    this.#isDrawn = false;
    const { dim, free } = this.likelihood.network, axes = freeAxes(free[this.node]);
    const plane = mirrorPlane(
      gather(this.points, this.others.subarray(0, this.count), 3),
      dim,
      free[this.node],
    );
    if (!(plane.spread[axes - 1] < FLAT * plane.spread[0]) || this.costs[0] === Infinity) return;
    const image = this.found.slice(0, 3);
    reflect(plane, dim, image, 0);
    this.searchFrom(image, 0);
  }

  /** Up to `most` receivers, with their readings as from one emission. Returns how many. */
  #byOneEmission(most: number): number {
    const { count, edges, others } = this, { distance } = this.likelihood.network;
    const receivers = this.#some, readings = this.#values, shift = this.#fitted.fill(NaN, 0, count);
    let size = 0;
    shift[0] = 0;
    for (let isGrowing = true; isGrowing;) {
      isGrowing = false;
      for (let t = 0; t < count && size < most; t++) {
        const leader = this.#leader[t];
        let k = 0;
        while (k < size && receivers[k] !== others[t]) k++;
        if (Number.isNaN(shift[leader]) !== k < size) continue;
        if (k < size) shift[leader] = distance[edges[t]] - readings[k];
        else [receivers[k], readings[size++]] = [others[t], distance[edges[t]] - shift[leader]];
        isGrowing = true;
      }
    }
    return size;
  }

  /**
   * With receivers a and readings r about their means, |x − a|² = (r + c)². Differences of these
   * make x linear in c, and their mean leaves a quadratic with two roots (Bancroft). Flat receivers
   * give c without the height, which then follows with either sign.
   */
  protected override intersect(most: number): void {
    this.#group();
    this.#isDrawn = most < this.count;
    const size = this.#byOneEmission(most), receivers = this.#some, readings = this.#values;
    const { points, starts, node, point: centre, moment, axes, spread } = this;
    const { free, known, dim } = this.likelihood.network,
      mask = free[node],
      thinnest = freeAxes(mask) - 1;
    let mean = 0;
    for (let t = 0; t < size; t++) mean += readings[t] / size;
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let t = 0; t < size; t++) sum += points[3 * receivers[t] + axis];
      centre[axis] = mask >> axis & 1 ? sum / size : known[3 * node + axis];
    }
    // Σa·aᵀ, then Σa·excess and Σa·r, where excess = |a|² − r² and a is along the free axes.
    const sums = this.#sums.fill(0, 0, 12);
    let excesses = 0, squares = 0, mixed = 0;
    for (let t = 0; t < size; t++) {
      const q = 3 * receivers[t],
        r = readings[t] - mean,
        excess = separation(points, q / 3, centre, 0) ** 2 - r * r;
      const a = this.#trial;
      for (let axis = 0; axis < 3; axis++) {
        a[axis] = (mask >> axis & 1) * (points[q + axis] - centre[axis]);
        sums[6 + axis] += a[axis] * excess;
        sums[9 + axis] += a[axis] * r;
      }
      addOuterPacked(sums, 0, 1, a[0], a[1], a[2]);
      excesses += excess / size;
      squares += r * r;
      mixed += r * excess;
    }
    // A known axis gets −1, so that it sorts last.
    for (let at = 0; at < 9; at++) {
      moment[at] = sums[PACKED[at]] - (at % 4 ? 0 : 1 - (mask >> at / 4 & 1));
    }
    eigen3(moment, dim, spread, axes);
    // Along principal axis k, x = p + q·c; these are kept at 12 + k and 15 + k.
    let pp = 0, pq = 0, qq = 0, isFlat = false;
    for (let k = 0; k <= thinnest; k++) {
      const isSeen = spread[k] > EXACTLY_FLAT * spread[0], factor = isSeen ? 1 / spread[k] : 0;
      const x = axes[3 * k], y = axes[3 * k + 1], z = axes[3 * k + 2];
      const p = sums[12 + k] = factor * (sums[6] * x + sums[7] * y + sums[8] * z) / 2;
      const q = sums[15 + k] = -factor * (sums[9] * x + sums[10] * y + sums[11] * z);
      isFlat ||= !isSeen;
      pp += p * p;
      pq += p * q;
      qq += q * q;
      squares -= q * q * spread[k];
      mixed += 2 * p * q * spread[k];
    }
    const root = Math.sqrt(Math.max(0, pq * pq - (qq - 1) * (pp + excesses)));
    // The larger root comes first, since it is most often the true one.
    for (let side = 0, sign = qq < 1 ? -1 : 1; side < 2; side++, sign = -sign) {
      // A negative c would be an event after its arrivals; its place may still be a good start.
      const c = Math.min(
        FAR,
        Math.abs(isFlat ? mixed / (2 * squares) : (sign * root - pq) / (qq - 1)) || 1,
      );
      copyPoint(starts, side, centre, 0);
      let left = c * c - excesses;
      for (let k = 0; k <= thinnest; k++) {
        const along = isFlat && k === thinnest
          ? sign * Math.sqrt(Math.max(left, 0.01 * c * c))
          : Math.max(-FAR, Math.min(FAR, sums[12 + k] + sums[15 + k] * c));
        left -= along * along;
        for (let axis = 0; axis < 3; axis++) starts[3 * side + axis] += along * axes[3 * k + axis];
      }
    }
  }

  /**
   * Gauss-Newton with the emission times eliminated. Hyperbolas bend sharply, so each step is
   * checked.
   */
  protected override descend(start: number, settled: number): boolean {
    const { point: p, scratch: work, count } = this, trial = this.#trial;
    copyPoint(p, 0, this.starts, start);
    this.keepAltitude(p);
    let cost = this.costAt(p, 0);
    if (cost > this.costs[0] + ASTRAY * count) {
      if (this.isFirm() && (this.#isDrawn || this.isSure())) return false;
      this.fittedAt(p, 0);
    }
    for (let iteration = 0; iteration < MOST_STEPS; iteration++) {
      let mean = 0;
      for (let t = 0; t < count; t++) mean += this.#length[t] / count;
      if (mean > FAR) break;
      const gain = this.#findStep(), stride = Math.sqrt(work[6] ** 2 + work[7] ** 2 + work[8] ** 2);
      const longest = Math.min(1, STRIDE * mean / stride);
      let share = 1;
      for (; share >= SHORTEST_STEP; share /= 4) {
        for (let axis = 0; axis < 3; axis++) {
          trial[axis] = p[axis] + share * longest * work[6 + axis];
        }
        this.keepAltitude(trial);
        const after = gain < settled ? cost : this.costAt(trial, 0);
        if (!(after <= cost)) continue;
        cost = after;
        break;
      }
      if (share < SHORTEST_STEP) break;
      copyPoint(p, 0, trial, 0);
      if (gain < settled) break;
      const isKnown = this.costs[0] <= cost &&
        separation(p, 0, this.found, 0) ** 2 < this.likelihood.variance(this.edges[0], mean);
      if (isKnown) return false;
    }
    return true;
  }

  /**
   * From the point whose cost was last found. Leaves the step at 6 in `scratch`, and returns its
   * gain.
   */
  #findStep(): number {
    const { likelihood, points, others, edges, count, point: p, scratch: work } = this;
    const sums = this.#sums.fill(0, 0, 4 * count);
    let gx = 0, gy = 0, gz = 0, total = 0;
    for (let k = 0; k < 6; k++) work[k] = 0;
    for (let t = 0; t < count; t++) {
      const q = 3 * others[t], at = 4 * this.#leader[t], length = this.#length[t] + 1e-12;
      const x = (p[0] - points[q]) / length,
        y = (p[1] - points[q + 1]) / length,
        z = (p[2] - points[q + 2]) / length;
      const weight = likelihood.weight(edges[t], this.#fitted[t]);
      const force = weight * likelihood.residual(edges[t], this.#fitted[t]);
      addOuterPacked(work, 0, weight, x, y, z);
      gx += force * x;
      gy += force * y;
      gz += force * z;
      sums[at] += weight * x;
      sums[at + 1] += weight * y;
      sums[at + 2] += weight * z;
      sums[at + 3] += weight;
      total += weight;
      this.#values[t] = force;
    }
    for (let t = 0; t < count; t++) {
      const at = 4 * this.#leader[t], share = this.#values[t] / sums[at + 3];
      if (at === 4 * t) {
        addOuterPacked(work, 0, -1 / sums[at + 3], sums[at], sums[at + 1], sums[at + 2]);
      }
      gx -= share * sums[at];
      gy -= share * sums[at + 1];
      gz -= share * sums[at + 2];
    }
    invertPacked(work, 0, likelihood.network.free[this.node], 1e-9 * total);
    multiplyPacked(work, 6, work, 0, gx, gy, gz);
    return gx * work[6] + gy * work[7] + gz * work[8];
  }
}
