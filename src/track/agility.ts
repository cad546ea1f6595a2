/** How freely each tag changes its velocity, as a whole and along its path. */

import type { Fit } from "../fit/fit.ts";
import { groupByKey, listAt, listCount } from "../linalg/lists.ts";
import { gather, quantile } from "../linalg/vector.ts";
import { freeAxes } from "../network/network.ts";

/** Agility shrinks by at most this factor a pass, so that the path can follow. */
const CALMING = 8;
/** A bend is at most this much stiffer than a range, which averages about a hundred rounds. */
const MOST_STIFFNESS = 3e6;
/** The first agility is this quantile of the unsmoothed bends, whose noise makes it too high. */
const FIRST_QUANTILE = 0.9;
/** A stretch of path reaches over this many degrees of freedom each way. */
const STRETCH = 3;
/** A stretch this many times as agile as its tag counts less towards the tag's own agility. */
const LIVELY = 4;
/** A stretch's agility is known only to this factor, so a smaller change asks for no more passes. */
const ROUGH = 1.5;

/**
 * MacKay's rule: a tag's agility is the size of its bends over the freedom that the ranges give
 * them. A stretch that is livelier by the same rule gets its own, or a long rest would stiffen it.
 */
export class Agilities {
  /** Off until the outliers are known: a path that strays after some would make itself agile there. */
  isLocal = false;
  readonly #bends: Int32Array[];
  readonly #values: number[];
  readonly #local: Float64Array;

  constructor(readonly fit: Fit) {
    const { bends, size } = fit.terms.motion!, { tag } = fit.network.paths!;
    const tags = tag.reduce((a, b) => Math.max(a, b)) + 1, byTag = groupByKey(tags, tag, bends);
    this.#bends = Array.from({ length: listCount(byTag) }, (_, k) => listAt(byTag, k))
      .filter((list) => list.length > 0);
    this.#values = this.#bends.map((list) => quantile(gather(size, list), FIRST_QUANTILE));
    this.#local = new Float64Array(tag.length);
    this.#apply();
  }

  /** Returns the largest change in the log of an agility. */
  update(leverage: Float64Array): number {
    const { network: { count, from, to, free, paths }, terms } = this.fit;
    const { size, grip, agility } = terms.motion!, { tag } = paths!;
    const freedom = new Float64Array(count);
    leverage.forEach((value, e) => {
      const share = value / (Number(tag[from[e]] >= 0) + Number(tag[to[e]] >= 0));
      freedom[from[e]] += share;
      freedom[to[e]] += share;
    });
    const before = this.#values.slice();
    this.#bends.forEach((list, k) => {
      const axes = freeAxes(free[list[0]]);
      // A straight line takes two points' freedom, and so does each jump.
      let left = freedom[list[0] - 1] + freedom[list.at(-1)! + 1] - 2 * axes, total = 0;
      for (const node of list) {
        const share = Math.min(1, LIVELY * before[k] / Math.min(agility[node], this.#local[node]));
        left += share * (freedom[node] - axes * (1 - grip[node]));
        total += share * grip[node] * size[node];
      }
      this.#values[k] = Math.max(total / Math.max(left, 1e-9), before[k] / CALMING);
      if (!this.isLocal) return;
      const held = gather(freedom, list).map((value, at) => value * grip[list[at]]);
      const sizes = gather(size, list).map((value, at) => value * grip[list[at]]);
      const [around, room] = [sizes, held].map((values) => stretchSums(values, held));
      list.forEach((node, at) => this.#local[node] = around[at] / room[at] || 0);
    });
    const localChange = Math.log(this.#apply() / ROUGH);
    return this.#values.reduce(
      (most, value, k) => Math.max(most, Math.abs(Math.log(value / before[k]))),
      localChange,
    );
  }

  /** Returns the largest factor by which a bend's agility grew. */
  #apply(): number {
    const { likelihood, terms } = this.fit, motion = terms.motion!;
    const least = likelihood.variance(0, 1) / MOST_STIFFNESS;
    let growth = 1;
    this.#bends.forEach((list, k) => {
      const value = this.#values[k] = Math.max(this.#values[k], least);
      for (const node of list) {
        const agility = Math.max(value, this.#local[node], least * motion.stiffness(node));
        growth = Math.max(growth, agility / motion.agility[node]);
        motion.agility[node] = agility;
      }
    });
    return growth;
  }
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
