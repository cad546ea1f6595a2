/**
 * An error that lasts favours one side of nearly flat anchors in every round, and is still one
 * draw.
 */

import type { Fit } from "../fit/fit.ts";
import type { Flat } from "../fit/off_the_plane.ts";
import { multilateratorOf, stationsOf } from "../kinds/mod.ts";
import { groupByKey, indicesWhere, listAt, listCount } from "../linalg/lists.ts";
import { heightOver, reflect } from "../linalg/rigid.ts";
import { median, sum } from "../linalg/vector.ts";
import { ALTERNATIVE } from "../model/score.ts";
import { type Alternatives, offerPlace } from "../search/alternatives.ts";
import { flatOf } from "../search/sides.ts";
import { likelihoodAtFixes } from "./branches.ts";
import { findPlaces, placesFor } from "./places.ts";

/** The rounds of each tag that are asked. */
const ROUNDS = 40;

/** Null unless a lasting error may have chosen the side. */
export function flatWithOpenSide(fit: Fit): Flat | null {
  return fit.model.lasting && !fit.model.side ? flatOf(fit) : null;
}

/** Makes a path's mirror image an alternative solution, unless the average round rules it out. */
export function offerMirrorPaths(fit: Fit, alternatives: Alternatives): void {
  const { network, points } = fit, flat = flatWithOpenSide(fit);
  if (!flat) return;
  const { plane, dim } = flat, { tag } = network.paths!;
  const multilaterator = multilateratorOf(likelihoodAtFixes(fit), points);
  const places = placesFor(1), placing = { places, placed: stationsOf(network)! };
  /** In nats: what the other side costs more. */
  const lead = (node: number): number[] => {
    const count = findPlaces(placing, multilaterator, node, 0);
    if (count === 0) return [];
    const own = points.slice(3 * node, 3 * node + 3), image = own.slice();
    reflect(plane, dim, image, 0);
    const [here, there] = [own, image].map((place) => {
      const isAlike = (rank: number): boolean =>
        heightOver(plane, dim, places.points, rank) * heightOver(plane, dim, place, 0) > 0;
      const alike = places.costs.filter((_, rank) => rank < count && isAlike(rank));
      return Math.min(multilaterator.costAt(place, 0) / 2, ...alike);
    });
    return [there - here];
  };
  const hanging = flat.hanging.filter((node) => tag[node] >= 0);
  const byTag = groupByKey(tag.reduce((a, b) => Math.max(a, b)) + 1, tag, hanging);
  for (let k = 0; k < listCount(byTag); k++) {
    const fixes = listAt(byTag, k), stride = Math.ceil(fixes.length / ROUNDS);
    const leads = [...indicesWhere(fixes.length, (at) => at % stride === 0)]
      .flatMap((at) => lead(fixes[at]));
    if (sum(leads) >= ALTERNATIVE * leads.length) continue;
    const gapOf = (node: number): number => 2 * Math.abs(heightOver(plane, dim, points, node));
    // A path that passes through the plane may only have changed from one image to the other.
    const usual = median(Array.from(fixes, gapOf));
    for (const node of fixes) {
      const image = points.slice(3 * node, 3 * node + 3);
      reflect(plane, dim, image, 0);
      offerPlace(alternatives, node, Math.max(usual, gapOf(node)), image, 0);
    }
  }
}
