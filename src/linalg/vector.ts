import { SOLO, type Team } from "../parallel/team.ts";

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

export function norm(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

export function rootMeanSquare(values: Float64Array): number {
  return norm(values) / Math.sqrt(values.length);
}

/** target += factor·source. */
export function addScaled(target: Float64Array, factor: number, source: Float64Array): void {
  for (let k = 0; k < target.length; k++) target[k] += factor * source[k];
}

export function scale(target: Float64Array, factor: number): void {
  for (let k = 0; k < target.length; k++) target[k] *= factor;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

/** `source[indices[k]]` for each k, where each index stands for `width` numbers. */
export function gather(
  source: Float64Array,
  indices: ArrayLike<number>,
  width = 1,
  team: Team = SOLO,
): Float64Array {
  const picked = team.floats(indices.length * width);
  for (let k = 0; width === 1 && k < picked.length; k++) picked[k] = source[indices[k]];
  for (let k = 0; width > 1 && k < indices.length; k++) {
    for (let t = 0; t < width; t++) picked[k * width + t] = source[indices[k] * width + t];
  }
  return picked;
}

/** The reverse of `gather`. */
export function scatter(
  target: Float64Array,
  indices: ArrayLike<number>,
  source: Float64Array,
  width = 1,
): void {
  for (let k = 0; k < indices.length; k++) {
    for (let t = 0; t < width; t++) target[indices[k] * width + t] = source[k * width + t];
  }
}

/**
 * Rearranges `items[low..high)` so that position `rank` holds what sorting by `key` would put
 * there.
 */
export function selectRank(
  items: Int32Array,
  key: Float64Array,
  low: number,
  high: number,
  rank: number,
): void {
  for (let last = high - 1; low < last;) {
    const pivot = key[items[(low + last) >> 1]];
    let i = low, j = last;
    while (i <= j) {
      while (key[items[i]] < pivot) i++;
      while (key[items[j]] > pivot) j--;
      if (i > j) break;
      const item = items[i];
      items[i++] = items[j];
      items[j--] = item;
    }
    if (rank <= j) last = j;
    else if (rank >= i) low = i;
    else return;
  }
}

const QUANTILE_SAMPLE = new Float64Array(4001);

/** Of a long array, the quantile of an even sample of about 4,000 values. NaN if it is empty. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sample = QUANTILE_SAMPLE, count = Math.min(values.length, sample.length);
  for (let k = 0; k < count; k++) sample[k] = values[Math.floor(k * values.length / count)];
  return quantileAmong(sample, count, share);
}

/** Of the first `count` values, which it rearranges. */
export function quantileAmong(values: Float64Array, count: number, share: number): number {
  if (count === 0) return NaN;
  const at = share * (count - 1), rank = Math.floor(at);
  for (let low = 0, last = count - 1; low < last;) {
    const pivot = values[(low + last) >> 1];
    let i = low, j = last;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i++] = values[j];
      values[j--] = value;
    }
    if (rank <= j) last = j;
    else low = rank >= i ? i : last;
  }
  let next = at > rank ? Infinity : values[rank];
  for (let k = rank + 1; k < count; k++) next = Math.min(next, values[k]);
  return (values[rank] + next) / 2;
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** A standard deviation over the median absolute deviation, for Gaussian noise. */
export const PER_DEVIATION = 1.4826;

export function gapBetween(a: number[], b: number[]): number {
  return Math.hypot(...a.map((value, axis) => value - b[axis]));
}
