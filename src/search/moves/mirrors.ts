/** Moves that keep a group's shape, and mirror or turn it as one. */

import { motionsToKnown } from "../../fit/anchoring.ts";
import type { Fit } from "../../fit/fit.ts";
import { withNeighbours } from "../../graph/walks.ts";
import { mirrorPlane, moved, reflect } from "../../linalg/rigid.ts";
import { gather } from "../../linalg/vector.ts";
import { holdsFrame, isDatum } from "../../network/network.ts";
import { DECISIVE, type Proposal, type Scene } from "../driver.ts";
import { hasPartialFrame, pinningOf } from "../pinning.ts";

/** Flips may together concern this many nodes, and as many again as the network has. */
const FLIP_BUDGET = 20_000;

/** Each group that hangs on a flat hinge, over that hinge. */
export function* flipGroups(scene: Scene): Iterable<Proposal> {
  const { fit } = scene;
  const { flat, loose, isCut } = scene.pinning = pinningOf(fit);
  const hinged = loose.filter(({ nodes, hinge }) =>
    nodes.length > 1 && hinge.length >= fit.network.dim
  );
  let budget = FLIP_BUDGET + fit.network.count;
  for (const group of [...flat, ...hinged.map(({ nodes }) => nodes)]) {
    if ((budget -= group.length) < 0) return;
    yield* flipped(fit, Int32Array.from(group), isCut);
  }
}

/**
 * In the best plane through the nodes on which the group hangs. Its cut ranges may be what the flip
 * mends.
 */
function* flipped(
  { network, points }: Fit,
  nodes: Int32Array,
  isCut: Uint8Array,
): Iterable<Proposal> {
  const { graph } = network;
  const hinge = withNeighbours(graph, nodes, (_, at) => !isCut[graph.edge[at]]).subarray(
    nodes.length,
  );
  const axes = nodes.reduce((common, node) => common & network.free[node], 7);
  if (hinge.length === 0 || axes === 0) return;
  const plane = mirrorPlane(gather(points, hinge, 3), network.dim, axes);
  const places = gather(points, nodes, 3);
  nodes.forEach((_, k) => reflect(plane, network.dim, places, k));
  yield { nodes, places };
}

/** Scattered known coordinates may be met in several turns of the whole. */
export function* turnToKnown({ fit, round }: Scene): Iterable<Proposal> {
  const { network, likelihood } = fit;
  if (round > 0 || !holdsFrame(network) || !hasPartialFrame(network) || isDatum(network)) return;
  const points = fit.points.slice();
  for (const { motion, miss } of motionsToKnown(network, points)) {
    if (miss < 0.01 + 2 * DECISIVE * likelihood.variance(0, 1)) {
      yield { places: moved(motion, points) };
    }
  }
}
