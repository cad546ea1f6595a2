/**
 * Differences: reading = the distance to the anchor − that to the reference + noise. Each is taken
 * as an arrival, beside one at the reference that reads 0, so that they share that one's error.
 */

import { sequence } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import { mergeRepeats } from "../network/merge.ts";
import type { Edges } from "../network/network.ts";
import type { Ranges } from "../network/types.ts";
import { independentDifferences } from "./cycles.ts";
import { levelled } from "./emission/events.ts";
import { WITH_EMISSIONS } from "./emission/mod.ts";
import type { Kind } from "./kind.ts";
import { amongDifferences } from "./placeholders.ts";

export const DIFFERENCE: Kind = {
  ...WITH_EMISSIONS,
  placeholder: amongDifferences,
  independent: independentDifferences,
  whenStill(lengths) {
    const { ids, from, to, distance, sigma, reference, origins, kind, conversion } = lengths;
    const { of, first } = groupsBy(from, lengths);
    const groups = { from: of.map((k) => ids.length + k), to, distance, sigma };
    const { repeats, scatter, edgeOf, rejected: wrong, ...merged } = mergeRepeats(
      ids.length + first.length,
      groups,
    );
    const firsts = merged.from.map((node) => first[node - ids.length]);
    const once = {
      ...merged,
      ids,
      from: firsts.map((e) => from[e]),
      reference: firsts.map((e) => reference![e]),
    };
    const { source, ...edges } = withReferences(once, groupsBy(once.from, once));
    return {
      ...{ ids, origins, edgeOf, wrong, kind, conversion, ...edges },
      repeats: repeats && gather(repeats, source),
      scatter: scatter && gather(scatter, source).map((value) => value / Math.SQRT2),
    };
  },
  inRounds(log, roundOf) {
    const groups = groupsBy(roundOf, log), edges = withReferences(log, groups);
    const count = log.time.length, time = gather(log.time, edges.source);
    // The reference is read at the mean time of its differences.
    const seen = new Int32Array(groups.first.length);
    groups.of.forEach((k, e) => time[count + k] += (time[e] - time[count + k]) / ++seen[k]);
    const isReference = time.map((_, e) => Number(e >= count));
    return { ids: log.ids, ...edges, time, isReference };
  },
  words: { ...WITH_EMISSIONS.words, name: "differences", readings: "differences" },
};

/** The differences that share a reference's reading: each one's group, and each group's first. */
interface Groups {
  of: Int32Array;
  first: Int32Array;
}

/** A group for each pair of a key and a reference. */
function groupsBy(keys: Int32Array, { ids, reference }: Ranges): Groups {
  const numbers = new Map<number, number>(), first: number[] = [];
  const of = reference!.map((node, e) => {
    const key = keys[e] * ids.length + node;
    return numbers.get(key) ?? numbers.set(key, first.push(e) - 1).size - 1;
  });
  return { of, first: Int32Array.from(first) };
}

/**
 * The references' readings come after all the others. `source` is the difference that each comes
 * from.
 */
function withReferences(
  { from, to, reference, distance, sigma }: Ranges,
  groups: Groups,
): Edges & { source: Int32Array } {
  const count = from.length, source = sequence(count + groups.first.length);
  const values = new Float64Array(source.length);
  source.set(groups.first, count);
  values.set(distance);
  const emission = Float64Array.from(source, (e) => groups.of[e]);
  return {
    from: source.map((e) => from[e]),
    to: source.map((e, k) => k < count ? to[e] : reference![e]),
    distance: levelled(values, emission),
    sigma: sigma && splitSigmas(sigma, groups),
    emission,
    source,
  };
}

/**
 * The reference gets half the variance of its group's best difference, and each anchor the rest of
 * its own.
 */
function splitSigmas(sigma: Float64Array, { of, first }: Groups): Float64Array {
  const split = new Float64Array(sigma.length + first.length).fill(Infinity);
  const shared = split.subarray(sigma.length);
  of.forEach((k, e) => shared[k] = Math.min(shared[k], sigma[e] / Math.SQRT2));
  of.forEach((k, e) => split[e] = Math.sqrt(sigma[e] ** 2 - shared[k] ** 2));
  return split;
}
