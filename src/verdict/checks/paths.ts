/** The checks of fixes, and of stations that a walk has surveyed. */

import type { Fit } from "../../fit/fit.ts";
import { kindOf } from "../../kinds/mod.ts";
import { listAt } from "../../linalg/lists.ts";
import { mirrorPlane } from "../../linalg/rigid.ts";
import { gather, median } from "../../linalg/vector.ts";
import { degree, freeAxes, onOnePath } from "../../network/network.ts";
import { HOPELESS } from "../../search/search.ts";
import { BEYOND_ERROR, errorOf, type Errors } from "../errors.ts";
import { Doubt } from "../reasons.ts";
import { doubtEach, type Judging } from "./check.ts";

/** A fix is contested by the ranges of its own round, and of this many before and after. */
const NEARBY_ROUNDS = 2;
/** In standard deviations: noise does not take two ranges of one round this far out. */
const FAR_OUT = 6;

/** A station that the survey has left open stays so, whatever the smoothed path seems to say. */
export function looseStations({ fit, errors, frame: stations, suspects, doubt }: Judging): void {
  for (const node of stations.filter((node) => fit.network.free[node])) {
    if (suspects?.includes(node) || hasMirrorImage(fit, errors, node)) doubt[node] = Doubt.LOOSE;
  }
}

/** No fix is surer than the frame that the sure stations give. */
export function tooFewStations(judging: Judging): void {
  const { fit, frame: stations, doubt } = judging;
  const sure = stations.filter((node) => !doubt[node]).length;
  if (sure < stations.length && sure <= fit.network.dim) doubtEach(judging, () => Doubt.LOOSE);
}

/**
 * Whether all that hears a station lies within its errors of one line or plane. The misfit cannot
 * tell: the path has bent to the noise, in favour of whichever side the station began on.
 */
function hasMirrorImage({ network, points }: Fit, { blocks }: Errors, station: number): boolean {
  const { dim, free, graph } = network, around = listAt(graph, station);
  const { spread } = mirrorPlane(gather(points, around, 3), dim, free[station]);
  const error = median(Array.from(around, (node) => errorOf(blocks, node)));
  return Math.sqrt(Math.max(0, spread[dim - 1]) / around.length) < BEYOND_ERROR * error;
}

/** A fix that no round places, or whose error is as large as its ranges. */
export function adriftFixes(judging: Judging): void {
  const { fit: { network, length }, alternativeDistance, errors: { blocks, movable } } = judging;
  const { graph, free } = network, { ownUnknowns } = kindOf(network);
  const least = Math.min(1, HOPELESS * judging.fit.likelihood.roughness);
  doubtEach(judging, (node) => {
    // A fix that is far from its stations may have an error that is large beside their spacing.
    const reach = Math.max(least, HOPELESS * length[graph.edge[graph.start[node]]] || 0);
    const isHeld = alternativeDistance[node] < Infinity && !movable[node];
    if (isHeld && errorOf(blocks, node) < reach) return false;
    const stations = new Set(listAt(graph, node)).size;
    return stations > freeAxes(free[node]) + ownUnknowns ? Doubt.MOVABLE : Doubt.UNHEARD;
  });
}

export function outvotedFixes(judging: Judging): void {
  const { fit, errors: { rejected } } = judging, { network } = fit, paths = network.paths!;
  doubtEach(judging, (node) => {
    let lead = 0;
    for (let other = node - NEARBY_ROUNDS; other <= node + NEARBY_ROUNDS; other++) {
      if (onOnePath(paths, node, other)) lead += 2 * rejected[other] - degree(network, other);
    }
    // At a path's end, or beside a jump or another split round, only one side can bear a fix out.
    const isExposed = (): boolean =>
      fit.terms.motion!.grip[node] < 0.5 ||
      [node - 1, node + 1].some((other) => !onOnePath(paths, node, other) || isSplit(fit, other));
    return (lead > 0 || (isSplit(fit, node) && isExposed())) && Doubt.CONTESTED;
  });
}

/** Whether half of a fix's ranges are far out, so that the rest may agree by chance. */
function isSplit(
  { network: { graph }, likelihood, length }: Fit,
  node: number,
): boolean {
  let lead = 0;
  for (let at = graph.start[node]; at < graph.start[node + 1]; at++) {
    const e = graph.edge[at], square = likelihood.residual(e, length[e]) ** 2;
    lead += square > FAR_OUT ** 2 * likelihood.variance(e, length[e]) ? 1 : -1;
  }
  return lead >= 0;
}
