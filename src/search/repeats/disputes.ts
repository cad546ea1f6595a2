/** Finds the pairs whose readings may disagree, and sorts those into rival values. */

import type { Fit } from "../../fit/fit.ts";
import { groupByKey, listAt, listLength } from "../../linalg/lists.ts";
import { gather, median, quantile } from "../../linalg/vector.ts";
import { robustSigma } from "../../model/estimate.ts";
import type { Framed } from "../../network/framed.ts";
import { SERIES } from "../../network/merge.ts";
import type { Correction, Lengths } from "../../network/types.ts";
import { offsetsCarried } from "../guesses.ts";

/** The raw readings, and the way from them to a fit's network. */
export interface Source {
  ranges: Lengths;
  framed: Framed;
  correction: Correction;
}

/** The rivals are groups of raw readings that agree among themselves. The one in use is first. */
export interface Dispute {
  edge: number;
  rivals: Int32Array[];
  isSeries: boolean;
}

/** A rival as an edge would hold it. */
export interface Value {
  distance: number;
  sigma?: number;
}

/**
 * In standard deviations of a reading, as the residuals show them: the gap that is worth a closer
 * look. With little redundancy a blunder swells the residuals until it hardly stands out.
 */
const SUSPECT_GAP = { few: 1.4, many: 5 }, HIGH_REDUNDANCY = 100;
/** A series is cut at gaps of this many times the lower quartile of its steps: about 6 sigmas. */
const SERIES_GAP = 14;
/** Less than this share of a series are strays, of which some would suit any fit by chance. */
const LEAST_SHARE = 0.2;

export function disputesIn(fit: Fit, source: Source): Dispute[] {
  const { ranges: { distance, lower, upper }, framed: { edges, edgeOf, rejected } } = source;
  const lists = groupByKey(edgeOf!.length, edgeOf!), isFarApart = gapTest(fit, source);
  const disputes: Dispute[] = [];
  edges.forEach((whole, edge) => {
    if (listLength(lists, whole) < 2) return;
    const readings = listAt(lists, whole), isSeries = readings.length >= SERIES;
    if (lower && readings.some((k) => lower[k] !== upper![k])) return;
    const widest = isSeries ? SERIES_GAP * usualStep(gather(distance, readings)) : NaN;
    const groups = cutWhere(
      readings.toSorted((a, b) => distance[a] - distance[b]),
      isSeries
        ? (a, b) => distance[b] - distance[a] > widest
        : (a, b) => rejected![a] + rejected![b] === 1 || isFarApart(edge, a, b),
    );
    const rivals = groups.filter(({ length }) =>
      !isSeries || length >= LEAST_SHARE * readings.length
    );
    if (rivals.length < 2) return;
    const inUse = (group: Int32Array): number => group.filter((k) => !rejected![k]).length;
    disputes.push({ edge, rivals: rivals.sort((a, b) => inUse(b) - inUse(a)), isSeries });
  });
  return disputes;
}

function gapTest(fit: Fit, source: Source): (e: number, a: number, b: number) => boolean {
  const { ranges: { distance, sigma }, framed: { unit }, correction: { scale } } = source;
  const limit = robustSigma(fit) * SUSPECT_GAP[fit.redundancy < HIGH_REDUNDANCY ? "few" : "many"];
  const valueOf = (k: number): Value => ({
    distance: distance[k] * scale / unit,
    sigma: sigma && sigma[k] * scale / unit,
  });
  return (e, a, b) => 2 * squaredGap(fit, e, valueOf(a), valueOf(b)) > limit ** 2;
}

/** Of two single readings of edge e, over its variance at a sigma of 1. */
export function squaredGap({ likelihood, network }: Fit, e: number, a: Value, b: Value): number {
  const gap = a.distance - b.distance;
  if (gap === 0) return 0;
  // At the logarithmic mean, a gap under proportional noise is that of the logs.
  const length = gap / Math.log(a.distance / b.distance) || Math.abs(gap) / 2;
  const both = likelihood.noise.law === "weighted"
    ? (a.sigma! ** 2 + b.sigma! ** 2) / network.sigma![e] ** 2
    : 2;
  return gap * gap * likelihood.averaging(e) / (both * likelihood.shape(e, length));
}

/** Steps between equal values say nothing, and a quartile holds even if most cross a gap. */
function usualStep(values: Float64Array): number {
  const steps = values.subarray(1).map((value, k) => Math.abs(value - values[k]));
  return quantile(steps.filter((step) => step > 0), 0.25);
}

function cutWhere(sorted: Int32Array, isCut: (a: number, b: number) => boolean): Int32Array[] {
  const groups: Int32Array[] = [];
  for (let first = 0, end = 1; end <= sorted.length; end++) {
    if (end < sorted.length && !isCut(sorted[end - 1], sorted[end])) continue;
    groups.push(sorted.subarray(first, first = end));
  }
  return groups;
}

/** A rival as the model's network would hold it. */
export function readingOf({ model }: Fit, source: Source): (e: number, rival: Int32Array) => Value {
  const { ranges: { distance, sigma }, framed: { unit }, correction: { offset, scale } } = source;
  const carried = model.offset === "each" ? offsetsCarried(model) : () => 1;
  return (e, rival) => ({
    distance: Math.max(0, median(gather(distance, rival)) - carried(e) * offset) * scale / unit,
    sigma: sigma && quantile(gather(sigma, rival), 0) * scale / unit,
  });
}

/** Each dispute's rivals, as the fit's offsets and scale correct them. */
export function valuesOf(fit: Fit, source: Source, disputes: Dispute[]): Value[][] {
  const read = readingOf(fit, source), column = fit.model.network.distance.slice();
  const values = disputes.map(({ edge, rivals }) => rivals.map((rival) => read(edge, rival)));
  for (let rank = 0; values.some((own) => rank < own.length); rank++) {
    values.forEach((own, k) => own[rank] && (column[disputes[k].edge] = own[rank].distance));
    const lengths = fit.terms.ranges.lengthsOf(column);
    values.forEach((own, k) => own[rank] && (own[rank].distance = lengths[disputes[k].edge]));
  }
  return values;
}
