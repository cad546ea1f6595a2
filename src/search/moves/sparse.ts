/**
 * Where nodes have few ranges, a small group can have a second place that fits as well. A network
 * that is too large to lift whole is searched for such groups only there.
 */

import { degree } from "../../network/network.ts";
import type { Scene } from "../driver.ts";
import { suspectRegions, widened } from "../suspects.ts";
import { liftsWhole } from "./lift.ts";

/** A node is sparsely measured with fewer ranges than this for each axis. */
const SPARSE = 6;
/** A node that lies close to more nodes than this, with no range to them, may be folded. */
const CROWD = 2;

/** The nodes that multilateration could not have placed, and their neighbours. */
export function thinPlaces(scene: Scene): Int32Array {
  return widened(scene.fit.network, Int32Array.from(sparseAmong(scene, scene.pinning!.thin)), 1);
}

/** The nodes whose ranges fit badly, the worst first, and then those that absent pairs accuse. */
export function signsOfFolds(scene: Scene): number[] {
  const { fit, misfits, pinning } = scene;
  const isCrowded = (node: number): boolean => {
    const { absence } = scene;
    return !!absence && absence.costAt(fit.points, node) > CROWD * absence.price;
  };
  return [
    ...sparseAmong(scene, suspectRegions(fit, misfits).map(([worst]) => worst)),
    ...thinPlaces(scene).filter((node) => pinning!.pinned[node] && isCrowded(node)),
  ];
}

function sparseAmong({ fit: { network } }: Scene, nodes: number[]): number[] {
  if (liftsWhole(network)) return [];
  return nodes.filter((node) => degree(network, node) < SPARSE * network.dim);
}
