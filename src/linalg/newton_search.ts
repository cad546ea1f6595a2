import { eigen3 } from "./small.ts";

/** The step of the differences, and the longest move along any principal axis. */
const DIFFERENCE = 0.3, REACH = 1.5;
const MOST_STEPS = 12, MOST_HALVINGS = 3;

/**
 * Minimizes a smooth function of three logarithms in place, by Newton's method on differences. Ends
 * when a step gains less than `tolerance`, and returns the least value.
 */
export function minimizeInBox(
  objective: (x: Float64Array) => number,
  x: Float64Array,
  [low, high]: number[][],
  tolerance: number,
): number {
  const slope = new Float64Array(3), hessian = new Float64Array(9);
  const values = new Float64Array(3), axes = new Float64Array(9), step = new Float64Array(3);
  const beside = (i: number, j: number, sign: number): number =>
    objective(x.map((value, k) => value + sign * DIFFERENCE * Number(k === i || k === j)));
  let least = objective(x);
  for (
    let iteration = 0, gain = Infinity;
    iteration < MOST_STEPS && gain > tolerance;
    iteration++
  ) {
    const up = [0, 1, 2].map((i) => beside(i, i, 1));
    const isHeld = up.map((value, i) => {
      const down = beside(i, i, -1);
      slope[i] = (value - down) / (2 * DIFFERENCE);
      hessian[4 * i] = (value + down - 2 * least) / DIFFERENCE ** 2;
      return slope[i] > 0 ? x[i] <= low[i] : x[i] >= high[i];
    });
    for (const [i, j] of [[0, 1], [0, 2], [1, 2]]) {
      hessian[i + 3 * j] = hessian[j + 3 * i] = isHeld[i] || isHeld[j]
        ? 0
        : (beside(i, j, 1) - up[i] - up[j] + least) / DIFFERENCE ** 2;
    }
    eigen3(hessian, 3, values, axes);
    step.fill(0);
    for (let k = 0; k < 3; k++) {
      const along = slope.reduce((sum, part, i) => sum + part * axes[3 * k + i], 0);
      const move = -along / Math.max(values[k], Math.abs(along) / REACH) || 0;
      step.forEach((_, i) => step[i] += move * axes[3 * k + i]);
    }
    gain = 0;
    for (let halving = 0; halving <= MOST_HALVINGS && gain === 0; halving++) {
      const trial = x.map((value, i) =>
        Math.min(high[i], Math.max(low[i], value + step[i] / 2 ** halving))
      );
      const value = objective(trial);
      if (!(value < least)) continue;
      [gain, least] = [least - value, value];
      x.set(trial);
    }
  }
  return least;
}
