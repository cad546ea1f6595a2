/** A fold shows only along its crease: both sides of it fit well, though one is mirrored. */

import { robustMotion } from "../../fit/anchoring.ts";
import type { Fit } from "../../fit/fit.ts";
import { components, longestList, withNeighbours } from "../../graph/walks.ts";
import { likelihoodOf } from "../../kinds/mod.ts";
import { listAt, listCount, listsFrom } from "../../linalg/lists.ts";
import { moved } from "../../linalg/rigid.ts";
import { gather } from "../../linalg/vector.ts";
import { grow } from "../../locate/grow.ts";
import { Multilaterator } from "../../locate/multilaterate.ts";
import { cauchy } from "../../model/noise.ts";
import { partOf, released } from "../../network/network.ts";
import type { Proposal, Scene } from "../driver.ts";
import { suspectRegions, widened } from "../suspects.ts";

const MOST_PIECES = 30;
/** In median ranges: how far a range may miss among nodes that are placed one by one. */
const GROWN_SIGMA = 0.05;

/** Cuts the creases out, and seats each piece but the largest afresh, either way up. */
export function* reseatPieces({ fit, misfits, round }: Scene): Iterable<Proposal> {
  const { network } = fit;
  const { graph, free, dim } = network;
  const creases = suspectRegions(fit, misfits).filter((region) => region.length > dim);
  if (creases.length === 0) return;
  const rings = 1 + round % 2, intact = free.map(Math.sign);
  for (const node of widened(network, listsFrom(creases).items, rings)) intact[node] = 0;
  const pieces = components(graph, undefined, intact), main = longestList(pieces);
  const others = Array.from({ length: listCount(pieces) }, (_, k) => listAt(pieces, k))
    .filter((piece, k) => k !== main && piece.length > 2 * dim).sort((a, b) => b.length - a.length);
  for (const piece of others.slice(0, MOST_PIECES)) {
    const inCut = (node: number): boolean => free[node] !== 0 && !intact[node];
    yield* reseated(fit, widened(network, piece, 2 * rings + 1, inCut), piece.length);
  }
}

/**
 * Takes the first `core` nodes as a rigid body, finds its surroundings as it sees them, and moves
 * it so that those match the real ones.
 */
function* reseated(fit: Fit, nodes: Int32Array, core: number): Iterable<Proposal> {
  const all = withNeighbours(fit.network.graph, nodes), end = 3 * nodes.length;
  const network = released(partOf(fit.network, all).network);
  const real = gather(fit.points, all, 3), seen = real.slice();
  const sigma = Math.max(GROWN_SIGMA, Math.sqrt(fit.likelihood.variance(0, 1)));
  const multilaterator = new Multilaterator(likelihoodOf(network, cauchy(sigma)), seen);
  grow(multilaterator, new Uint8Array(all.length).fill(1, 0, core));
  for (const sign of all.length > nodes.length ? [-1, 1] : []) {
    const motion = robustMotion(seen.subarray(end), real.subarray(end), network.dim, { sign });
    yield { nodes, places: moved(motion, seen.subarray(0, end)) };
  }
}
