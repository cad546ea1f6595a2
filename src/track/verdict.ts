/** Which fixes of a track can be believed, and how far off they may be. */

import { covariancesOf } from "../fit/covariance.ts";
import type { Fit } from "../fit/fit.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { mirrorPlane, shapeOf } from "../linalg/rigid.ts";
import { PACKED } from "../linalg/small.ts";
import { gather, median, norm, scale, sum } from "../linalg/vector.ts";
import { misfitSize } from "../model/estimate.ts";
import { someNames } from "../network/build.ts";
import { degree, freeAxes, onOnePath, openAxes } from "../network/network.ts";
import type { Solution } from "../result.ts";
import type { Run } from "../run.ts";
import { HOPELESS } from "../search/search.ts";
import { sidesOf } from "../search/sides.ts";
import { type Assessment, isHopeless } from "../verdict/assess.ts";
import { BEYOND_ERROR, Doubt, errorOf, outliersOf, type Trust } from "../verdict/trust.ts";
import { widening } from "../verdict/widening.ts";
import type { TrackProblem } from "./problem.ts";
import type { Smoothed } from "./smooth.ts";
import { diagnoseLog } from "./survey.ts";

/** A fix is contested by the ranges of its own round, and of this many before and after. */
const COMPANY = 2;
/** In standard deviations: noise does not take two ranges of one round this far out. */
const FAR_OUT = 6;
/** In median ranges. */
const MOST_BIAS = 0.25;

export async function assessTrack(
  { fit, branches }: Smoothed,
  problem: TrackProblem,
  surveyed: Solution | null,
  run: Run,
): Promise<Assessment> {
  const { free, paths, dim } = fit.network;
  const hopeless = isHopeless(fit),
    { warnings, shifts } = await diagnoseLog(problem, hopeless, run);
  // A fault that moves the fixes a little goes into their errors, and one that moves them far into their status.
  const bias = norm(shifts) / Math.sqrt(shifts.length) || 0;
  const trust = judgeFixes(fit, branches.rivalDistance, bias), { doubt } = trust;
  const stations = indicesWhere(free.length, (node) => paths!.tag[node] < 0);
  for (const node of stations) {
    if (!free[node]) continue;
    const isLoose = surveyed!.status[node] !== "located" || hasMirrorImage(fit, trust, node);
    if (isLoose) doubt[node] = Doubt.LOOSE;
  }
  const doubtAll = (kind: number): void =>
    free.forEach((axes, node) => axes && (doubt[node] ||= kind));
  if (hidesBiases(fit, stations.length)) doubtAll(Doubt.MOVABLE);
  const loose = stations.filter((node) => doubt[node]);
  if (loose.length > 0) {
    if (stations.length - loose.length <= dim) doubtAll(Doubt.LOOSE);
    run.warnings.push(
      `the walk does not pin down ${someNames(problem.framed.ids, loose)}; walk farther, and not ` +
        "along one line, or give the stations' positions",
    );
  }
  run.warnings.push(...warnings);
  if (hopeless) {
    const miss = Number((problem.framed.unit * misfitSize(fit)).toPrecision(2));
    run.warnings.push(`the fit is poor: ranges miss by about ${miss}; check them with --residuals`);
  }
  if (hopeless || bias > MOST_BIAS) {
    doubtAll(Doubt.MISFIT);
    run.warnings.push("a fault of this kind can bend every path, so every fix is marked ambiguous");
  } else run.warnings.push(...adviceOnFixes(fit, doubt, problem.framed.ids));
  return { trust, poor: hopeless };
}

/**
 * Whether all that hears a station lies within its errors of one line or plane. The misfit cannot
 * tell: the path has bent to the noise, in favour of whichever side the station began on.
 */
function hasMirrorImage({ network, points }: Fit, { blocks }: Trust, station: number): boolean {
  const { dim, free, graph } = network, around = listAt(graph, station);
  const { spread } = mirrorPlane(gather(points, around, 3), dim, free[station]);
  const error = median(Array.from(around, (node) => errorOf(blocks, node)));
  return Math.sqrt(Math.max(0, spread[dim - 1]) / around.length) < BEYOND_ERROR * error;
}

/**
 * Whether the tags stay within the noise of one spot, with no station to spare for the offsets and
 * the scale. The noise would pass for a walk, and seem to tell them.
 */
function hidesBiases({ network, points, normal, likelihood }: Fit, stations: number): boolean {
  if (normal.parameters === 0 || stations > normal.parameters + freeAxes(network.free[stations])) {
    return false;
  }
  const { spread } = shapeOf(points.subarray(3 * stations), network.dim);
  return spread[0] < BEYOND_ERROR ** 2 * likelihood.variance(0, 1);
}

/** `bias` is an error that all fixes have beside their own. */
export function judgeFixes(fit: Fit, rivalDistance: Float64Array, bias = 0): Trust {
  const { network } = fit;
  const { count, free, paths, dim } = network;
  const frame = indicesWhere(count, (node) => paths!.tag[node] < 0);
  const covariances = covariancesOf(fit, frame, { errors: "exact" });
  const { outlier, rejected } = outliersOf(fit), { blocks, movable } = covariances;
  const factor = widening(fit, sum(outlier), dim) * persistence(fit, outlier);
  scale(blocks, factor ** 2);
  const doubt = new Uint8Array(count).map((_, node) =>
    !free[node]
      ? Doubt.NONE
      : movable[node]
      ? Doubt.MOVABLE
      : doubtOf(fit, node, errorOf(blocks, node), rivalDistance[node], rejected)
  );
  for (let at = 0; at < 3 * count && bias > 0; at++) {
    const node = Math.floor(at / 3), axis = at % 3;
    if (free[node] >> axis & 1) {
      blocks[6 * node + PACKED[4 * axis]] += bias ** 2 / freeAxes(free[node]);
    }
  }
  return { ...covariances, doubt, outlier, rejected, loose: [], widening: factor };
}

export function doubtOf(
  fit: Fit,
  node: number,
  error: number,
  rival: number,
  rejected: Int32Array,
): number {
  const { network } = fit;
  if (rival === Infinity || !(error < HOPELESS)) return Doubt.MOVABLE;
  if (rival > BEYOND_ERROR * error) return Doubt.RIVAL;
  let lead = 0;
  for (let other = node - COMPANY; other <= node + COMPANY; other++) {
    if (onOnePath(network.paths!, node, other)) {
      lead += 2 * rejected[other] - degree(network, other);
    }
  }
  // Neither the last fix nor one beside a jump has rounds on both sides to bear it out.
  const isExposed = !onOnePath(network.paths!, node, node + 1) ||
    fit.terms.motion!.grip[node] < 0.5;
  return lead > 0 || (isExposed && isSplit(fit, node)) ? Doubt.CONTESTED : Doubt.NONE;
}

/** Whether half of a fix's ranges are far out, so that the rest may agree by chance. */
function isSplit(
  { network: { graph: { start, edge } }, likelihood, length }: Fit,
  node: number,
): boolean {
  const own = edge.subarray(start[node], start[node + 1]);
  const far = own.filter((e) =>
    likelihood.residual(e, length[e]) ** 2 > FAR_OUT ** 2 * likelihood.variance(e, length[e])
  );
  return 2 * far.length >= own.length;
}

/**
 * The factor by which errors grow when a station's error lasts from round to round. With a
 * correlation ρ between successive readings, (1 + ρ)/(1 − ρ) of them are worth one; but a fix loses
 * no more than all that it gained from other rounds.
 */
function persistence(fit: Fit, outlier: Uint8Array): number {
  const {
    network: { count, from, free, paths, graph: { start, items, edge } },
    likelihood,
    length,
  } = fit;
  const last = new Float64Array(count), heardBy = new Int32Array(count).fill(-1);
  let products = 0, squares = 0, unknowns = 0;
  for (let node = 0; node < count; node++) {
    if (paths!.tag[node] < 0) continue;
    unknowns += freeAxes(free[node]);
    for (let at = start[node]; at < start[node + 1]; at++) {
      const e = edge[at], station = items[at];
      if (outlier[e] || paths!.tag[station] >= 0) continue;
      const residual = likelihood.residual(e, length[e]) /
        Math.sqrt(likelihood.variance(e, length[e]));
      if (heardBy[station] === paths!.tag[node]) products += residual * last[station];
      squares += residual * residual;
      [last[station], heardBy[station]] = [residual, paths!.tag[node]];
    }
  }
  const correlation = products / squares, averaged = unknowns / (from.length - fit.spare);
  return Math.sqrt(Math.max(1, Math.min((1 + correlation) / (1 - correlation), averaged) || 0));
}

function adviceOnFixes(
  { network, points, model }: Fit,
  doubt: Uint8Array,
  ids: string[],
): string[] {
  const dim = freeAxes(openAxes(network)), flat = dim === 2 ? "line" : "plane";
  const sides = model.side || doubt.includes(Doubt.RIVAL) ? sidesOf(network, points) : null;
  const biases = model.offset || model.scale
    ? ", and an estimated offset or scale a wider walk"
    : "";
  const reasons: [number, string][] = [
    [Doubt.MOVABLE, `too few stations were heard; a fix needs ${dim + 1}${biases}`],
    [Doubt.CONTESTED, "most ranges around that time are outliers; check them with --residuals"],
    [
      Doubt.RIVAL,
      sides && !model.side
        ? `the anchors lie in or near one ${flat}, so a mirror image fits as well; give --side above or --side below${
          dim === 3 ? ", or --height" : ""
        }`
        : "another path fits about as well; more stations would settle it",
    ],
  ];
  const advice = reasons.flatMap(([kind, reason]) => {
    const fixes = indicesWhere(
      doubt.length,
      (node) => doubt[node] === kind && network.paths!.tag[node] >= 0,
    );
    const tags = [...new Set(Array.from(fixes, (node) => ids[node]))];
    const subject = fixes.length === 1 ? "1 fix of %s is" : `${fixes.length} fixes of %s are`;
    return fixes.length === 0
      ? []
      : [`${subject.replace("%s", () => someNames(tags, [...tags.keys()]))} ambiguous: ${reason}`];
  });
  if (model.side && !sides) {
    advice.push(`--side was not used: the anchors do not lie near one ${flat}`);
  }
  return advice;
}
