import { moved } from "../linalg/rigid.ts";
import { heldNodes } from "../network/network.ts";
import { robustMotion, separations } from "../refine/anchoring.ts";
import { Fit } from "../refine/fit.ts";
import { RIVAL } from "../repair/nodes.ts";
import type { Finished } from "./finish.ts";

/** Where another route's answer fits about as well, notes how far it puts each node from ours. */
export function weighRivals({ fit, rivalDistance, sided }: Finished, others: Float64Array[]): void {
  const { network, noise } = fit, cost = others.length > 0 ? fit.cost() : 0;
  for (const points of sided ? [] : others) {
    const rival = new Fit(noise, points);
    rival.descend({ iterations: 40, tolerance: 1e-6 });
    if (rival.cost() > cost + RIVAL) continue;
    const free = heldNodes(network).length === 0 || !network.free.includes(0);
    const aligned = free
      ? moved(robustMotion(points, fit.points, network.dim, {}), points)
      : points;
    separations(aligned, fit.points).forEach((gap, node) =>
      rivalDistance[node] = Math.max(rivalDistance[node], gap)
    );
  }
}
