/** A link is a tag with one partner. Its readings follow each other in time. */

import { type Network, onOnePath } from "../network/network.ts";

/**
 * For each edge, its link's edge before; −1 for none, or none within `memory` rounds. A radio that
 * times each pair by itself errs otherwise for a station as anchor and as reference, so those are
 * two links.
 */
export function readingsBefore(
  { count, from, isReference, graph: { start, items, edge }, paths }: Network,
  memory = Infinity,
): Int32Array {
  const { tag } = paths!, before = new Int32Array(from.length).fill(-1);
  // A station stands for itself, and a tag's first fix for the tag.
  const device = new Int32Array(count);
  for (let node = 0; node < count; node++) {
    device[node] = onOnePath(paths!, node, node - 1) ? device[node - 1] : node;
  }
  const lastEdge = new Int32Array(2 * count), lastFix = new Int32Array(2 * count).fill(-1);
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

/** The edges of each link, in order of time. */
export function linksOf(network: Network): number[][] {
  const before = readingsBefore(network), after = new Int32Array(before.length).fill(-1);
  const links: number[][] = [];
  before.forEach((last, e) => last < 0 ? links.push([e]) : after[last] = e);
  for (const link of links) for (let e = after[link[0]]; e >= 0; e = after[e]) link.push(e);
  return links;
}

/** The end of an edge that is a fix; the first, if both are. */
export function fixOf({ from, to, paths }: Network, e: number): number {
  return paths!.tag[from[e]] >= 0 ? from[e] : to[e];
}
