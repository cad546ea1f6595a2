/** How freely each tag changes its velocity, as a whole and along its path. */

import type { Fit } from "../fit/fit.ts";
import { edgesAt, groupByKey, listAt, listCount } from "../linalg/lists.ts";
import { gather, median, quantile } from "../linalg/vector.ts";
import { CAUCHY } from "../model/likelihood.ts";
import { freeAxes } from "../network/network.ts";

/** Process noise shrinks by at most this factor a pass, so that the path can follow. */
const CALMING = 8;
/** A bend is at most this much stiffer than a range, which averages about a hundred rounds. */
const MOST_STIFFNESS = 3e6;
/**
 * The first process noise is this quantile of the unsmoothed bends, whose noise makes it too high.
 */
const FIRST_QUANTILE = 0.9;
/**
 * Twice the stride leaves an eighth of the noise in a bend. A lesser fall is the tag's own motion,
 * and a greater one a motion that repeats with the stride.
 */
const LIKE_NOISE = { least: 4, most: 32 };
/** A path must be so many strides long, and so many of its bends are looked at. */
const LEAST_STRIDES = 8, MOST_BENDS = 1000;
/** A stretch of path reaches over this many degrees of freedom each way. */
const STRETCH = 3;
/**
 * A stretch with this many times its tag's process noise counts less towards the tag's own process
 * noise.
 */
const LIVELY = 4;
/**
 * A stretch's process noise is known only to this factor, so a smaller change asks for no more
 * passes.
 */
const ROUGH = 1.5;
/** Of the process noise along the ground. */
const LEAST_CLIMBING = 0.01;

/**
 * MacKay's rule: a tag's process noise is the size of its bends over the freedom that the ranges
 * give them. A stretch that is livelier by the same rule gets its own, or a long rest would stiffen
 * it.
 */
export class ProcessNoises {
  /**
   * Off until the outliers are known: a path that strays after some would raise its own process
   * noise there.
   */
  isLocal = false;
  readonly #bends: Int32Array[];
  readonly #values: number[];
  readonly #local: Float64Array;

  /** `isTuned`: the model has its process noises already. */
  constructor(fit: Fit, isTuned: boolean) {
    const { bends, size, processNoise } = fit.terms.motion!, { tag } = fit.network.paths!;
    const tags = tag.reduce((a, b) => Math.max(a, b)) + 1, byTag = groupByKey(tags, tag, bends);
    this.#bends = Array.from({ length: listCount(byTag) }, (_, k) => listAt(byTag, k))
      .filter((list) => list.length > 0);
    this.#values = this.#bends.map((list) =>
      isTuned ? median(gather(processNoise, list)) : quantile(gather(size, list), FIRST_QUANTILE)
    );
    this.#local = new Float64Array(tag.length);
    this.#apply(fit);
  }

  get typical(): number {
    return median(this.#values);
  }

  /**
   * Lowers each first value to what bends over longer strides show, which hold less of the noise.
   * A stretch that is lively over those too keeps its own. Returns whether any fell.
   */
  calm(fit: Fit): boolean {
    let hasFallen = false;
    this.#bends.forEach((list, k) => {
      const first = this.#values[k];
      let stride = 1;
      for (; LEAST_STRIDES * 2 * stride <= list.length; stride *= 2) {
        const sizes = [];
        for (let at = 0; at < list.length; at += Math.ceil(list.length / MOST_BENDS)) {
          sizes.push(wideBend(fit, list, at, 2 * stride));
        }
        const value = quantile(sizes, FIRST_QUANTILE);
        const fall = this.#values[k] / value;
        if (!(fall > LIKE_NOISE.least && fall < LIKE_NOISE.most)) break;
        this.#values[k] = value;
      }
      for (let at = 0; stride > 1 && at < list.length; at++) {
        const size = wideBend(fit, list, at, stride);
        if (!(size > LIVELY * this.#values[k])) continue;
        // A round that fits badly has strayed, and shows no motion.
        const node = middleOf(list, at, stride);
        if ([node - stride, node, node + stride].some((each) => fitsBadly(fit, each))) continue;
        this.#local[list[at]] = Math.min(first, size);
      }
      hasFallen ||= stride > 1;
    });
    this.#apply(fit);
    return hasFallen;
  }

  scale(fit: Fit, factor: number): void {
    this.#values.forEach((_, k) => this.#values[k] *= factor);
    this.#apply(fit);
  }

  /**
   * From the leverages of the bends' rows. Returns the largest change in the log of a process
   * noise.
   */
  update(fit: Fit, leverage: Float64Array): number {
    const { bends, size, grip, processNoise } = fit.terms.motion!, { count, free } = fit.network;
    const freedom = new Float64Array(count), before = this.#values.slice();
    const upward = new Float64Array(count);
    for (let k = 0, row = 0; k < bends.length; k++) {
      const node = bends[k], end = row + freeAxes(free[node]);
      while (row < end) {
        freedom[node] += upward[node] = grip[node] * Math.max(0, 1 - leverage[row++]);
      }
    }
    this.#bends.forEach((list, k) => {
      let left = 0, total = 0;
      for (const node of list) {
        const share = Math.min(
          1,
          LIVELY * before[k] / Math.min(processNoise[node], this.#local[node]),
        );
        left += share * freedom[node];
        total += share * grip[node] * size[node];
      }
      this.#values[k] = Math.max(total / Math.max(left, 1e-9), before[k] / CALMING);
      if (!this.isLocal) return;
      const held = gather(freedom, list);
      const sizes = gather(size, list);
      for (let at = 0; at < list.length; at++) sizes[at] *= grip[list[at]];
      const [around, freedomAround] = [sizes, held].map((values) => stretchSums(values, held));
      for (let at = 0; at < list.length; at++) {
        this.#local[list[at]] = around[at] / freedomAround[at] || 0;
      }
    });
    const localChange = Math.max(
      updateClimbing(fit, freedom, upward),
      Math.log(this.#apply(fit) / ROUGH),
    );
    return this.#values.reduce(
      (most, value, k) => Math.max(most, Math.abs(Math.log(value / before[k]))),
      localChange,
    );
  }

  /** Returns the largest factor by which a bend's process noise grew. */
  #apply({ likelihood, terms }: Fit): number {
    const motion = terms.motion!;
    const least = likelihood.variance(0, 1) / MOST_STIFFNESS;
    let growth = 1;
    this.#bends.forEach((list, k) => {
      const value = this.#values[k] = Math.max(this.#values[k], least);
      for (const node of list) {
        const processNoise = Math.max(value, this.#local[node], least * motion.stiffness(node));
        growth = Math.max(growth, processNoise / motion.processNoise[node]);
        motion.processNoise[node] = processNoise;
      }
    });
    return growth;
  }
}

function fitsBadly({ network: { graph }, likelihood, length }: Fit, node: number): boolean {
  return edgesAt(graph, node).some((e) => likelihood.square(e, length[e]) > CAUCHY);
}

/** The node of a tag's kth bend, or of the nearest that has `stride` fixes on each side. */
function middleOf(bends: Int32Array, k: number, stride: number): number {
  return bends[Math.max(stride - 1, Math.min(bends.length - stride, k))];
}

/** The size that such a bend would have with only every `stride`th fix. */
function wideBend({ points, network }: Fit, bends: Int32Array, k: number, stride: number): number {
  const { time } = network.paths!, node = middleOf(bends, k, stride);
  const before = time[node] - time[node - stride], after = time[node + stride] - time[node];
  let square = 0;
  for (let at = 3 * node; at < 3 * node + 3; at++) {
    const change = (points[at - 3 * stride] - points[at]) / before +
      (points[at + 3 * stride] - points[at]) / after;
    square += change * change;
  }
  return 2 * square / (before + after);
}

/**
 * By the same rule. Most tags keep to a height. Under flat anchors, a path that is thought to climb
 * as freely as it turns would be likeliest near their plane, where its lack of climbing does not
 * show.
 */
function updateClimbing(fit: Fit, freedom: Float64Array, upward: Float64Array): number {
  const motion = fit.terms.motion!, { bends, size, rise, grip, processNoise } = motion;
  if (fit.network.dim === 2) return 0;
  const solid = bends.filter((node) => fit.network.free[node] === 7);
  const total = (value: (node: number) => number): number =>
    solid.reduce((sum, node) => sum + value(node), 0);
  const up = total((node) => grip[node] * rise[node] / processNoise[node]) /
    total((node) => upward[node]);
  const along = total((node) => grip[node] * (size[node] - rise[node]) / processNoise[node]) /
    total((node) => freedom[node] - upward[node]);
  if (!(up / along >= 0)) return 0;
  const before = motion.climbing;
  motion.climbing = Math.min(1, Math.max(LEAST_CLIMBING, before / CALMING, before * up / along));
  fit.measure();
  return Math.abs(Math.log(motion.climbing / before));
}

/** Sums about each bend, with weights that fade over the `freedom` in between. */
function stretchSums(values: Float64Array, freedom: Float64Array): Float64Array {
  const sums = values.slice();
  for (const step of [1, -1]) {
    let carried = 0;
    for (let at = step > 0 ? 0 : values.length - 1; at >= 0 && at < values.length; at += step) {
      sums[at] += carried;
      carried = (carried + values[at]) * Math.exp(-freedom[at] / STRETCH);
    }
  }
  return sums;
}
