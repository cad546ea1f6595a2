/** Differences and arrival times as lengths that are all off by their clock. */

import { sequence } from "../linalg/lists.ts";
import { gather, median } from "../linalg/vector.ts";
import { emissionLimit } from "./events.ts";
import { mergeRepeats } from "./merge.ts";
import type { Lengths, Ranges } from "./types.ts";

/** The nearest receiver is taken to be this many typical gaps away, so that the median range is about right. */
const NEAREST = 1.5, SAMPLE = 10_000;

/** Any clock serves, so each is set to make its readings look like distances. */
export function levelled(values: Float64Array, emission: Float64Array): Float64Array {
  const least = new Float64Array(emissionLimit(emission)).fill(Infinity);
  for (let e = 0; e < values.length; e++) {
    least[emission[e]] = Math.min(least[emission[e]], values[e]);
  }
  const gaps = new Float64Array(values.length),
    stride = Math.ceil(values.length / SAMPLE),
    some: number[] = [];
  for (let e = 0; e < values.length; e++) gaps[e] = values[e] - least[emission[e]];
  for (let e = 0, seen = 0; e < values.length; e++) {
    if (gaps[e] > 0 && seen++ % stride === 0) some.push(gaps[e]);
  }
  const nearest = NEAREST * median(some) || 1;
  for (let e = 0; e < values.length; e++) gaps[e] += nearest;
  return gaps;
}

/** Numbers the pairs of a key and a reference, and gives the first reading of each. */
export function emissionsBy(
  keys: ArrayLike<number>,
  { ids, reference }: Ranges,
): { of: Int32Array; first: Int32Array } {
  const numbers = new Map<number, number>(), first: number[] = [];
  const of = reference!.map((node, e) => {
    const key = keys[e] * ids.length + node;
    return numbers.get(key) ?? numbers.set(key, first.push(e) - 1).size - 1;
  });
  return { of, first: Int32Array.from(first) };
}

/**
 * Each clock's reference gets a reading of 0, after all the others, and so they share its error.
 * `source` is the difference that each reading comes from.
 */
export function withReferences(
  { from, to, reference, distance }: Ranges,
  { of, first }: ReturnType<typeof emissionsBy>,
): Required<Pick<Lengths, "from" | "to" | "distance" | "emission">> & { source: Int32Array } {
  const count = from.length,
    source = sequence(count + first.length),
    values = new Float64Array(source.length);
  source.set(first, count);
  values.set(distance);
  const emission = Float64Array.from(source, (e) => of[e]);
  return {
    from: source.map((e) => from[e]),
    to: source.map((e, k) => k < count ? to[e] : reference![e]),
    distance: levelled(values, emission),
    emission,
    source,
  };
}

/** For tags that stand still: a clock for each tag and reference, with repeated differences merged. */
export function ofDifferences(ranges: Ranges): Lengths {
  const { ids, from, to, distance, reference } = ranges, { of, first } = emissionsBy(from, ranges);
  const merged = mergeRepeats(ids.length + first.length, {
    from: of.map((k) => ids.length + k),
    to,
    distance,
  });
  const source = merged.from.map((node) => first[node - ids.length]);
  const once = {
    ...merged,
    ids,
    from: source.map((e) => from[e]),
    reference: source.map((e) => reference![e]),
  };
  const { source: own, ...lengths } = withReferences(once, emissionsBy(once.from, once));
  const { repeats, scatter } = merged;
  return {
    ids,
    ...lengths,
    reference: undefined,
    sigma: undefined,
    repeats: repeats && gather(repeats, own),
    scatter: scatter && gather(scatter, own).map((value) => value / Math.SQRT2),
  };
}
