/** The doubts that only a track has: about its fixes, and about stations that a walk has surveyed. */

import type { Fit } from "../fit/fit.ts";
import { listAt, sequence } from "../linalg/lists.ts";
import { mirrorPlane, shapeOf } from "../linalg/rigid.ts";
import { gather, median } from "../linalg/vector.ts";
import { someNames } from "../network/build.ts";
import { degree, freeAxes, type Network, onOnePath, stationCount } from "../network/network.ts";
import type { Solution } from "../result.ts";
import { HOPELESS } from "../search/search.ts";
import { BEYOND_ERROR, errorOf, errorsOf } from "../verdict/errors.ts";
import { Doubt, type Trust } from "../verdict/trust.ts";
import { offerMirrorPaths } from "./mirror_path.ts";

/** A fix is contested by the ranges of its own round, and of this many before and after. */
const NEARBY_ROUNDS = 2;
/** In standard deviations: noise does not take two ranges of one round this far out. */
const FAR_OUT = 6;

/** Marks the stations that the walk leaves open, and the fixes that rest on them. Returns warnings. */
export function doubtStations(
  fit: Fit,
  trust: Trust,
  surveyed: Solution | null,
  ids: string[],
): string[] {
  const { network } = fit, { free, dim } = network, { doubt } = trust;
  const stations = sequence(stationCount(network));
  for (const node of stations.filter((node) => free[node])) {
    const isLoose = surveyed!.status[node] !== "located" || hasMirrorImage(fit, trust, node);
    if (isLoose) doubt[node] = Doubt.LOOSE;
  }
  const doubtAll = (kind: number): void =>
    free.forEach((axes, node) => axes && (doubt[node] ||= kind));
  if (hidesBiases(fit, trust, stations.length)) doubtAll(Doubt.MOVABLE);
  const loose = stations.filter((node) => doubt[node]);
  if (loose.length === 0) return [];
  if (stations.length - loose.length <= dim) doubtAll(Doubt.LOOSE);
  return [
    `the walk does not pin down ${someNames(ids, loose)}; walk farther, and not along one line, ` +
    "or give the stations' positions",
  ];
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
 * Whether the tags stay within the noise or their own error of one spot, with no station to spare for the offsets and
 * the scale. The noise would pass for a walk, and seem to tell them.
 */
function hidesBiases(
  { network, points, terms, likelihood }: Fit,
  { blocks }: Trust,
  stations: number,
): boolean {
  const asked = terms.ranges.biases.count - terms.usual.length;
  if (asked === 0 || stations > asked + freeAxes(network.free[stations])) {
    return false;
  }
  const { spread } = shapeOf(points.subarray(3 * stations), network.dim);
  const error = median(
    Array.from(sequence(network.count).subarray(stations), (node) => errorOf(blocks, node)),
  );
  return spread[0] < Math.max(BEYOND_ERROR ** 2 * likelihood.variance(0, 1), error * error);
}

export function judgeFixes(fit: Fit, alternativeDistance: Float64Array): Trust {
  const { count, free } = fit.network;
  offerMirrorPaths(fit, alternativeDistance);
  const errors = errorsOf(fit, sequence(stationCount(fit.network)), { errors: "exact" });
  const { blocks, movable, rejected } = errors;
  const doubt = new Uint8Array(count).map((_, node) => {
    const error = movable[node] ? Infinity : errorOf(blocks, node);
    return free[node] ? doubtOf(fit, node, error, alternativeDistance[node], rejected) : Doubt.NONE;
  });
  return { ...errors, doubt, loose: [] };
}

export function doubtOf(
  fit: Fit,
  node: number,
  error: number,
  alternative: number,
  rejected: Int32Array,
): number {
  const { network } = fit;
  // A fix that is far from its stations may have an error that is large beside their spacing.
  const { start, edge } = network.graph, reach = Math.max(1, fit.length[edge[start[node]]] || 0);
  if (alternative === Infinity || !(error < HOPELESS * reach)) {
    return heardBy(network, node) > freeAxes(network.free[node]) ? Doubt.MOVABLE : Doubt.UNHEARD;
  }
  if (alternative > BEYOND_ERROR * error) return Doubt.ALTERNATIVE;
  let lead = 0;
  for (let other = node - NEARBY_ROUNDS; other <= node + NEARBY_ROUNDS; other++) {
    if (onOnePath(network.paths!, node, other)) {
      lead += 2 * rejected[other] - degree(network, other);
    }
  }
  // Neither a path's end nor a fix beside a jump has rounds on both sides to bear it out.
  const isExposed = [node - 1, node + 1].some((other) => !onOnePath(network.paths!, node, other)) ||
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

function heardBy({ graph }: Network, node: number): number {
  return new Set(listAt(graph, node)).size;
}
