/**
 * One small network in a frame of its own: a Gram matrix, projected to `dim` dimensions, and
 * refined.
 */

import { graphFromPairs } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { sum } from "../linalg/vector.ts";
import { anchorsOf, type Network, released } from "../network/network.ts";
import { pathLengths } from "./path_lengths.ts";
import { Polisher } from "./polish.ts";
import { project } from "./project.ts";
import { type Relaxed, relaxPatch } from "./relax_patch.ts";

/** A sketch takes the Gram matrix from shortest paths, for a tenth of a relaxation's cost. */
export type PatchMethod = "sketch" | "relax";

export interface PatchSolution {
  points: Float64Array;
  /** The size of most of its residuals, and their root mean square. */
  sigma: number;
  misfit: number;
  relaxed?: Relaxed;
}

/** A patch is laid out from one value for each pair. */
const PLAIN = { lower: undefined, upper: undefined, repeats: undefined };

const polisher = new Polisher();

export function solvePatch(given: Network, method: PatchMethod): PatchSolution {
  const network = withAnchorDistances(given);
  const unit = sum(network.distance) / network.distance.length || 1;
  const relaxed = method === "relax" ? relaxPatch(network, unit) : undefined;
  const gram = relaxed?.gram ?? pathGram(network, unit);
  const points = project(gram, network.count, network.dim, unit);
  return { points, ...polisher.polish(network, points, unit), relaxed };
}

/** The patch set free, with what its anchors knew kept as ranges among them. */
function withAnchorDistances(network: Network): Network {
  const anchors = anchorsOf(network);
  const free = { ...released(network), ...PLAIN };
  if (anchors.length < 2) return free;
  const from: number[] = [], to: number[] = [], distance: number[] = [];
  anchors.forEach((p, k) => {
    for (const q of anchors.subarray(Math.max(0, k - network.dim - 2), k)) {
      from.push(q);
      to.push(p);
      distance.push(separation(network.known, p, network.known, q));
    }
  });
  const ends = { from: extended(network.from, from), to: extended(network.to, to) };
  const graph = graphFromPairs(network.count, ends.from, ends.to);
  return { ...free, ...ends, distance: extended(network.distance, distance), graph };
}

function extended<T extends Int32Array | Float64Array>(array: T, more: number[]): T {
  const whole = new (array.constructor as new (length: number) => T)(array.length + more.length);
  whole.set(array);
  whole.set(more, array.length);
  return whole;
}

/** Minus half the squared shortest paths, which centring makes a Gram matrix. */
function pathGram(network: Network, unit: number): Float64Array {
  const path = pathLengths(network.count, network, 2 * network.count * unit);
  const factor = -0.5 / unit ** 2;
  for (let k = 0; k < path.length; k++) path[k] *= factor * path[k];
  return path;
}
