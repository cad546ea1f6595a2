/** Fits the model of a hypothesis, with as much effort as the fault may call for. */

import { Fit, SMALL } from "../../fit/fit.ts";
import { areAllLone } from "../../fit/lone_nodes.ts";
import { stationsOf } from "../../kinds/mod.ts";
import { indicesWhere, listsFrom } from "../../linalg/lists.ts";
import { misfitSize } from "../../model/estimate.ts";
import type { Model } from "../../model/model.ts";
import { cauchy } from "../../model/noise.ts";
import { scoreOf } from "../../model/score.ts";
import type { Framed } from "../../network/framed.ts";
import { anchorsOf, degree, holdKnown, type Network, withEdges } from "../../network/network.ts";
import type { Run } from "../../run.ts";
import { converge, FOR_SCORING } from "../../search/choose_noise.ts";
import { MOVES } from "../../search/moves/mod.ts";
import { outliersOf } from "../../search/outliers.ts";
import { searchOnce } from "../../search/search.ts";
import { counted, settle } from "../../search/settle.ts";
import { fromStations, replaceStations } from "../../search/stations.ts";
import { illFittingRegions } from "../../search/suspects.ts";
import type { Hypothesis } from "./hypothesis.ts";

/** In median ranges: in a small network, misfit of this size may be a map forced out of shape. */
const FORCED = 0.08;
/**
 * An anchor with this share of outliers is spurned; a large network needs the next share of such.
 */
const SPURNED = 0.4, MANY_SPURNED = 0.2;
/** Misfit around less than this share of the nodes is local. */
const LOCAL = 0.02;
/** Solving afresh for each hypothesis would take minutes beyond this many ranges. */
const MOST_AFRESH = 1e6;
const ROUGHLY = { iterations: 12, tolerance: 1e-3 };

/** Whether a fault may have folded the map, so that a descent is not enough. */
export function isTroubled(fit: Fit, poor: boolean): boolean {
  const edges = fit.length.length, spurned = spurnedShare(fit);
  if (edges > SMALL) return edges < MOST_AFRESH && (poor || spurned > MANY_SPURNED);
  return poor || spurned > 0 || misfitSize(fit) > FORCED;
}

function spurnedShare(fit: Fit): number {
  const { network } = fit, { rejected } = outliersOf(fit), anchors = anchorsOf(network);
  return anchors.filter((node) => rejected[node] > SPURNED * degree(network, node)).length /
      anchors.length || 0;
}

/** Whether a large network fits well but for a few of its nodes and its anchors. */
export function isOnlyLocal(fit: Fit): boolean {
  const { network } = fit;
  if (fit.length.length <= SMALL || misfitSize(fit) > FORCED) return false;
  const ill = listsFrom(illFittingRegions(fit)).items;
  const anchors = ill.filter((node) => !network.free[node]).length / anchorsOf(network).length || 0;
  return ill.length > 0 && ill.length < LOCAL * network.count &&
    Math.max(anchors, spurnedShare(fit)) <= MANY_SPURNED;
}

/** Marks the stations, if every reading joins a tag to one. */
export function starOf(network: Network): Uint8Array | undefined {
  return stationsOf(network) ??
    (areAllLone(network) ? network.free.map((axes) => Number(!axes)) : undefined);
}

/** Beside a mesh, each offset takes a column as long as the state. */
export const MOST_OFFSETS = 40;

export async function refit(
  { model, afresh, start, isStation }: Hypothesis,
  fit: Fit,
  troubled: boolean,
  framed: Framed,
  run: Run,
): Promise<Fit> {
  if (afresh && !isStation) return await searchOnce(framed, model, run);
  const points = (start ?? fit.points).slice();
  holdKnown(model.network, points);
  if (isStation) return refitStar(model, fit, points, isStation, troubled || afresh);
  if (troubled || fit.noise.loss === "mixture") {
    return settle(model, points, MOVES.unfolding, run).fit;
  }
  const corrected = counted(new Fit(model, cauchy(1), points));
  converge(corrected, fit.noise, FOR_SCORING);
  return corrected;
}

/**
 * In nats: what a few steps of another model gain under the same noise. A fit that is not troubled
 * is close enough.
 */
export function quickGain(model: Model, fit: Fit): number {
  const trial = new Fit(model, fit.noise, fit.points, [fit.estimate()]);
  trial.descend({ iterations: 2, tolerance: 0 });
  return (fit.cost() - trial.cost()) / 2;
}

/** The same model, less the readings of some nodes. */
export function without(model: Model, nodes: ArrayLike<number>): Model {
  const { from, to } = model.network, gone = new Set(Array.from(nodes));
  const kept = indicesWhere(from.length, (e) => !gone.has(from[e]) && !gone.has(to[e]));
  return { ...model, network: withEdges(model.network, kept) };
}

/**
 * With `mayBeFarOff` the tags are placed again, without the stations that the model frees, and then
 * those.
 */
function refitStar(
  model: Model,
  fit: Fit,
  points: Float64Array,
  isStation: Uint8Array,
  mayBeFarOff: boolean,
): Fit {
  const freed = indicesWhere(
    isStation.length,
    (node) => isStation[node] && model.network.free[node] !== fit.network.free[node],
  );
  const start = mayBeFarOff ? fromStations(without(model, freed), points, isStation) : fit;
  const corrected = new Fit(model, start.noise, mayBeFarOff ? start.points : points, [
    start.estimate(),
  ]);
  if (freed.length > 0) replaceStations(corrected, freed);
  converge(corrected, { ...fit.noise, sigma: corrected.noise.sigma }, ROUGHLY);
  return corrected;
}

/**
 * Further steps alone may gain for a star, whose tags were placed one by one, so it gets as many.
 */
export function scoreToBeat(fit: Fit, troubled: boolean, isStation?: Uint8Array): number {
  const again = isStation && refitStar(fit.model, fit, fit.points, isStation, troubled);
  return Math.min(scoreOf(fit), again ? scoreOf(again) : Infinity);
}
