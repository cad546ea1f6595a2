/** A link is a tag with one partner. Its readings follow each other in time. */

import { type Network, onOnePath, type Paths } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";

/**
 * For each edge, its link's edge before; −1 for none, or none within `memory` rounds. A radio that
 * times each pair by itself errs otherwise for a station as anchor and as reference, so those are
 * two links.
 */
export function readingsBefore(
  network: Network,
  memory = Infinity,
): Int32Array {
  const { count, from, isReference, graph: { start, items, edge }, paths } = network;
  const { tag } = paths!, team = scratchOf(network), before = team.ints(from.length).fill(-1);
  // A station stands for itself, and a tag's first fix for the tag.
  const device = team.ints(count);
  for (let node = 0; node < count; node++) {
    device[node] = onOnePath(paths!, node, node - 1) ? device[node - 1] : node;
  }
  const lastEdge = team.ints(2 * count), lastFix = team.ints(2 * count).fill(-1);
  for (let node = 0; node < count; node++) {
    for (let at = start[node]; at < start[node + 1] && tag[node] >= 0; at++) {
      const partner = device[items[at]];
      if (tag[partner] >= 0 && partner > node) continue;
      const link = 2 * partner + (isReference?.[edge[at]] ?? 0);
      if (lastFix[link] >= Math.max(device[node], node - memory)) {
        before[edge[at]] = lastEdge[link];
      }
      lastEdge[link] = edge[at];
      lastFix[link] = node;
    }
  }
  return before;
}

const known = new WeakMap<Paths, number[][]>();

/** The edges of each link, in order of time. Not to be written to. */
export function linksOf(network: Network): number[][] {
  if (network.scratch) return findLinks(network);
  const paths = network.paths!;
  return known.get(paths) ?? known.set(paths, findLinks(network)).get(paths)!;
}

function findLinks(network: Network): number[][] {
  const before = readingsBefore(network), links: number[][] = [];
  const after = scratchOf(network).ints(before.length).fill(-1);
  for (let e = 0; e < before.length; e++) {
    if (before[e] < 0) links.push([e]);
    else after[before[e]] = e;
  }
  for (const link of links) for (let e = after[link[0]]; e >= 0; e = after[e]) link.push(e);
  return links;
}

/** The end of an edge that is a fix; the first, if both are. */
export function fixOf({ from, to, paths }: Network, e: number): number {
  return paths!.tag[from[e]] >= 0 ? from[e] : to[e];
}
