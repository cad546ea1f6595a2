/**
 * One small network in a frame of its own: a Gram matrix, projected to `dim` dimensions, and
 * refined.
 */

import { backend } from "../linalg/backend.ts";
import { graphFromPairs } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { sum } from "../linalg/vector.ts";
import { anchorsOf, type Network, released } from "../network/network.ts";
import { plainSigma, robustSigma } from "../model/estimate.ts";
import { Fit } from "../fit/fit.ts";
import { cautious, type Noise } from "../model/noise.ts";
import { pathLengths } from "./path_lengths.ts";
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
const PLAIN = { lower: undefined, upper: undefined, repeats: undefined, second: undefined };

export function solvePatch(given: Network, method: PatchMethod): PatchSolution {
  const network = withAnchorDistances(given);
  const unit = sum(network.distance) / network.distance.length || 1;
  const relaxed = method === "relax" ? relaxPatch(network, unit) : undefined;
  const points = project(relaxed?.gram ?? pathGram(network, unit), network, unit);
  const fit = new Fit({ network }, cautious(unit), points);
  const noise = (iteration: number): Noise =>
    iteration % 2 ? fit.noise : cautious(Math.max(0.03 * unit, robustSigma(fit)));
  fit.descend({ iterations: 10, tolerance: 0.4, noise });
  return { points: fit.points, sigma: robustSigma(fit), misfit: plainSigma(fit) || 0, relaxed };
}

/** The patch set free, with what its anchors knew kept as ranges among them. */
function withAnchorDistances(network: Network): Network {
  const anchors = anchorsOf(network);
  const free = { ...released(network), ...PLAIN };
  if (anchors.length < 2) return free;
  const from = [...network.from], to = [...network.to], distance = [...network.distance];
  anchors.forEach((p, k) => {
    for (const q of anchors.subarray(Math.max(0, k - network.dim - 2), k)) {
      from.push(q);
      to.push(p);
      distance.push(separation(network.known, p, network.known, q));
    }
  });
  const ends = { from: new Int32Array(from), to: new Int32Array(to) };
  const graph = graphFromPairs(network.count, ends.from, ends.to);
  return { ...free, ...ends, distance: new Float64Array(distance), graph };
}

/** Minus half the squared shortest paths, which centring makes a Gram matrix. */
function pathGram(network: Network, unit: number): Float64Array {
  const path = pathLengths(network.count, network, 2 * network.count * unit);
  const factor = -0.5 / unit ** 2;
  for (let k = 0; k < path.length; k++) path[k] *= factor * path[k];
  return path;
}

/** The leading eigenvectors of a Gram matrix, given by its lower triangle, once it is centred. */
function project(gram: Float64Array, { count, dim }: Network, unit: number): Float64Array {
  const mean = new Float64Array(count);
  for (let j = 0; j < count; j++) {
    let total = gram[j * (count + 1)];
    for (let i = j + 1; i < count; i++) {
      total += gram[i + j * count];
      mean[i] += gram[i + j * count];
    }
    mean[j] = (mean[j] + total) / count;
  }
  const overall = sum(mean) / count;
  for (let j = 0; j < count; j++) {
    for (let i = j; i < count; i++) gram[i + j * count] += overall - mean[i] - mean[j];
  }
  const values = new Float64Array(dim);
  const vectors = new Float64Array(count * dim);
  backend().kernels.eigen(count, gram, count - dim, dim, values, vectors, 1e-6);
  const points = new Float64Array(3 * count);
  for (let axis = 0; axis < dim; axis++) {
    const length = unit * Math.sqrt(Math.max(0, values[axis]));
    for (let node = 0; node < count; node++) {
      points[3 * node + axis] = length * vectors[node + axis * count];
    }
  }
  return points;
}
