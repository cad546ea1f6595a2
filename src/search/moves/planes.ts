/**
 * Any few nodes near one plane may be a hinge. So planes are laid through nodes that are a few
 * ranges apart, and each is asked what could be mirrored in it without tearing a range.
 */

import type { Fit } from "../../fit/fit.ts";
import { listAt } from "../../linalg/lists.ts";
import { heightOver, mirrorPlane, reflect, type Shape } from "../../linalg/rigid.ts";
import { separation } from "../../linalg/small.ts";
import { gather } from "../../linalg/vector.ts";
import { allFree } from "../../network/network.ts";
import type { Proposal, Scene } from "../driver.ts";
import { widened } from "../suspects.ts";
import { thinPlaces } from "./sparse.ts";

/** The nodes of a hinge are at most this many ranges apart, and each node is in so many planes. */
const SPAN = 3, MOST_PLANES = 20;
/** Larger groups cost too much to follow. */
const MOST_FLIPPED = 40;
/** In median ranges, and in standard deviations: a hinge can give this much as it settles. */
const GIVE = { length: 0.3, sigmas: 3 };

export function* flipOverPlanes(scene: Scene): Iterable<Proposal> {
  const { fit, random, pinning } = scene, { network, points } = fit, { dim, graph } = network;
  const tried = new Set<string>();
  for (const pivot of thinPlaces(scene)) {
    const around = widened(network, Int32Array.of(pivot), SPAN).subarray(1);
    for (const at of random.permutation(around.length).slice(0, MOST_PLANES)) {
      const through = [pivot, around[at]];
      if (dim === 3) through.push(around[random.below(around.length)]);
      const plane = mirrorPlane(gather(points, Int32Array.from(through), 3), dim, allFree(dim));
      const seen = [...through];
      for (const first of listAt(graph, pivot)) {
        if (seen.includes(first)) continue;
        const group = [first], mayFlip = gatherFollowers(fit, plane, group);
        seen.push(...group);
        // Single nodes have a search of their own, and loose ones are in doubt already.
        if (!mayFlip || group.length < 2 || !group.some((node) => pinning!.pinned[node])) continue;
        const nodes = Int32Array.from(group).sort(), key = nodes.join();
        if (tried.has(key)) continue;
        tried.add(key);
        const places = gather(points, nodes, 3);
        nodes.forEach((_, k) => reflect(plane, dim, places, k));
        yield { nodes, places };
      }
    }
  }
}

/** Adds the nodes that must be mirrored with the `group`. False if they are too many, or are held. */
function gatherFollowers(
  { network, points, likelihood }: Fit,
  plane: Shape,
  group: number[],
): boolean {
  const { dim, free, graph: { start, items, edge } } = network;
  for (const node of group) {
    if (free[node] !== allFree(dim) || group.length > MOST_FLIPPED) return false;
    const height = heightOver(plane, dim, points, node);
    for (let at = start[node]; at < start[node + 1]; at++) {
      const other = items[at], e = edge[at];
      if (group.includes(other)) continue;
      const square = separation(points, node, points, other) ** 2 +
        4 * height * heightOver(plane, dim, points, other);
      const length = Math.sqrt(Math.max(0, square)), miss = likelihood.residual(e, length) ** 2;
      if (miss > GIVE.length ** 2 && miss > GIVE.sigmas ** 2 * likelihood.variance(e, length)) {
        group.push(other);
      }
    }
  }
  return true;
}
