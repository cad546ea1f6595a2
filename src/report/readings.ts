/** An account of every reading as it was taken: what became of it, and how well it is checked. */

import { kindOf } from "../kinds/mod.ts";
import { listAt } from "../linalg/lists.ts";
import type { Ranges } from "../network/types.ts";
import type { Framed } from "../network/framed.ts";
import type { ReadingAccount, ReadingFate } from "../result.ts";
import type { Trust } from "../verdict/trust.ts";
import { leverageOf, residualVariances } from "./residuals.ts";
import { type Shares, singleVariance } from "./shares.ts";
import { decimalsOf, shifted } from "./stamps.ts";

export function accountOf(shares: Shares, trust: Trust, framed: Framed): ReadingAccount {
  const { readings, fit, lists: { start, items }, isRejected } = shares,
    { likelihood, length, noise } = fit;
  const listing = readings.listing!, row = readings.row!, { sound, original } = readings.survivors!;
  const fate = new Array<ReadingFate>(listing.from.length).fill("failed");
  const [residual, standardized, redundancy] = [0, 1, 2].map(() =>
    new Float64Array(fate.length).fill(NaN)
  );
  for (let k = 0; k < sound.length; k++) fate[sound[k]] = "copy";
  for (let k = 0; k < original.length; k++) fate[original[k]] = "dependent";
  for (let k = 0; k < row.length; k++) {
    fate[row[k]] = readings.from[k] === readings.to[k] ? "failed" : "unlocated";
  }
  const varianceOf = residualVariances(fit, trust);
  for (let e = 0; e < length.length; e++) {
    shares.take(e);
    const leverage = leverageOf(fit, trust, e), ofMean = varianceOf(e, leverage);
    const single = singleVariance(fit, e), { perLength } = shares;
    for (let next = start[e]; next < start[e + 1]; next++) {
      const k = items[next], at = row[k], own = single / shares.weight(k);
      const share = shares.weight(k) / shares.worth;
      const miss = shares.deviation(k) + likelihood.residual(e, length[e]);
      // What all readings of a pair have in common does not show in their scatter.
      const variance = isRejected?.[k]
        ? own + (Number.isNaN(leverage) ? NaN : trust.lengthVariance(e))
        : ofMean + (1 - noise.shared) * own * (1 - share);
      fate[at] = isRejected?.[k] ? "rejected" : trust.outlier[e] ? "outlier" : "used";
      residual[at] = miss * perLength;
      if (variance > 0) standardized[at] = Math.sign(perLength) * miss / Math.sqrt(variance);
      if (fate[at] === "used") redundancy[at] = 1 - share * leverage;
    }
  }
  if (listing.reference) fitDifferences(listing, fate, residual, shares, framed);
  const unit = fit.model.conversion?.speed ? "s" : kindOf(readings).words.unit;
  return { ...asListed(listing), ...unit && { unit }, fate, residual, standardized, redundancy };
}

/** A difference is fitted by two edges, which may be against another reference than its own. */
function fitDifferences(
  { ids, from, to, reference, distance }: Ranges,
  fate: ReadingFate[],
  residual: Float64Array,
  { fit, perBias }: Shares,
  framed: Framed,
): void {
  const { network: { graph }, terms: { ranges }, likelihood, length, model } = fit;
  const numbers = new Map(framed.ids.map((id, node) => [id, node]));
  const nodes = ids.map((id) => numbers.get(id) ?? -1);
  const fitted = (tag: number, station: number): number => {
    const at = tag < 0 ? -1 : listAt(graph, tag).indexOf(station);
    if (at < 0) return NaN;
    const e = graph.edge[graph.start[tag] + at];
    return model.network.distance[e] - ranges.profiledOf(e) -
      likelihood.residual(e, length[e]) / ranges.perReading(e);
  };
  fate.forEach((own, k) => {
    if (own === "failed" || own === "copy") return;
    const [tag, anchor, base] = [from, to, reference!].map((ends) => nodes[ends[k]]);
    residual[k] = distance[k] - perBias * (fitted(tag, anchor) - fitted(tag, base));
  });
}

function asListed(
  { ids, from, to, reference, distance, lower, upper, origins, epochs }: Ranges,
): Omit<ReadingAccount, "fate" | "residual" | "standardized" | "redundancy"> {
  const named = (nodes: Int32Array): string[] => {
    const names = new Array<string>(nodes.length);
    for (let k = 0; k < nodes.length; k++) names[k] = ids[nodes[k]];
    return names;
  };
  const file = new Array<string>(from.length).fill("");
  origins?.files.forEach((name, k) => file.fill(name, origins.ends[k - 1] ?? 0, origins.ends[k]));
  const decimals = decimalsOf(epochs?.stamps ?? []);
  const stamps = epochs && Array.from(distance, (seconds, k) => {
    const first = epochs.stamps[from[k]];
    return first && !Number.isNaN(seconds)
      ? shifted(first, seconds, epochs.perSecond, decimals)
      : "";
  });
  return {
    file,
    line: origins?.line ?? from.map((_, k) => k + 1),
    from: named(from),
    to: named(to),
    ...reference && { reference: named(reference) },
    reading: distance,
    ...stamps && { stamps },
    ...lower && { lower, upper },
  };
}
