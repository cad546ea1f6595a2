/** A fold shows only along its crease: both sides of it fit well, though one is mirrored. */

import { listAt, listCount, listLength, type Lists, listsFrom } from "../linalg/lists.ts";
import { components, longestList, withNeighbours } from "../network/graph.ts";
import type { Network } from "../network/network.ts";
import type { Fit } from "../refine/fit.ts";
import { hingeOf, mirrored, reseated } from "./proposals.ts";
import { misfitScores, suspectRegions } from "./suspects.ts";
import { Trials } from "./trial.ts";

const MOST_PIECES = 30;

function widened({ graph }: Network, nodes: Int32Array, rings: number): Int32Array {
  for (let ring = 0; ring < rings; ring++) nodes = withNeighbours(graph, nodes);
  return nodes;
}

/** The connected pieces of sensors that are left once `cut` is taken out. */
function piecesWithout({ graph, free }: Network, cut: Int32Array): Lists {
  const intact = free.map(Math.sign);
  for (const node of cut) intact[node] = 0;
  return components(graph, undefined, intact);
}

/**
 * Cuts the creases out, with `rings` of neighbours, and tries each piece but the largest the other
 * way up. Returns how many improved.
 */
export function repairCreases(fit: Fit, rings: number): number {
  const { network } = fit;
  const { graph, free, dim } = network;
  const creases = suspectRegions(fit, misfitScores(fit), 3, 5).filter((region) =>
    region.length > dim
  );
  if (creases.length === 0) return 0;
  const cut = widened(network, listsFrom(creases).items, rings);
  const inCut = new Set(cut);
  const pieces = piecesWithout(network, cut), main = longestList(pieces), trials = new Trials(fit);
  const others = Array.from({ length: listCount(pieces) }, (_, k) => listAt(pieces, k))
    .filter((piece, k) => k !== main && piece.length > 2 * dim).sort((a, b) => b.length - a.length);
  let improved = 0;
  for (const piece of others.slice(0, MOST_PIECES)) {
    let region = piece;
    for (let ring = 0; ring < 2 * rings + 1; ring++) {
      region = withNeighbours(graph, region, (node) => free[node] !== 0 && inCut.has(node));
    }
    const trial = trials.around(region), hinge = hingeOf(trial);
    const proposals = hinge ? [...reseated(trial, piece.length), mirrored(trial, hinge)] : [];
    if (proposals.filter((proposal) => trial.attempt(proposal)).length > 0) improved++;
  }
  if (improved > 0) fit.measure();
  return improved;
}

/**
 * Whether one of the ill-fitting regions runs across the network rather than lying in it like an
 * island, so that what is beyond it may be mirrored.
 */
export function hasSeam({ network }: Fit, regions: Int32Array[]): boolean {
  const near = new Uint8Array(network.count);
  return regions.slice(0, 100).some((region) => {
    const cut = widened(network, region, 1);
    const around = widened(network, cut, 7).subarray(cut.length);
    for (const node of around) near[node] = 1;
    const shores = components(network.graph, around, near);
    for (const node of around) near[node] = 0;
    const sizes = Array.from({ length: listCount(shores) }, (_, k) => listLength(shores, k));
    return sizes.filter((size) => size > 5 * network.dim).length > 1;
  });
}
