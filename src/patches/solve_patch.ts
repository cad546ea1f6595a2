/** One small network in a frame of its own: relaxed, projected to `dim` dimensions, and refined. */

import { backend } from "../linalg/backend.ts";
import { graphFromPairs, indicesWhere } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { sum } from "../linalg/vector.ts";
import { Partition } from "../network/graph.ts";
import { anchorsOf, degree, type Network, released } from "../network/network.ts";
import { robustSigma } from "../refine/estimate.ts";
import { Fit } from "../refine/fit.ts";
import { cautiousModel, Noise } from "../refine/noise.ts";
import { gramForm } from "../relax/gram_form.ts";
import { type Instance, objectiveOf, type Pairs } from "../relax/instance.ts";
import { solveSdp } from "../sdp/solver.ts";

export interface PatchSolution {
  points: Float64Array;
  /** The size of its residuals. */
  sigma: number;
  objective: number;
  iterations: number;
  solved: boolean;
}

/** Of the largest spreading weight that leaves the relaxation bounded. */
const SPREAD = 0.45;
/** Refinement follows, so the relaxation only has to find the right fold. */
const TOLERANCE = 0.05;

export function solvePatch(given: Network): PatchSolution {
  const network = withAnchorDistances(given),
    unit = sum(network.distance) / network.distance.length || 1;
  const form = gramForm(instanceOf(network, unit));
  const solution = solveSdp(form.problem, {
    tolerance: TOLERANCE,
    maxIterations: 20,
    start: { slack: 0.1, dual: 2 },
  });
  const fit = new Fit(
    new Noise(network, cautiousModel(unit)),
    project(solution.dual[0], network, unit),
  );
  const beforeStep = (): void => {
    fit.noise.model = cautiousModel(Math.max(0.03 * unit, robustSigma(fit)));
  };
  fit.descend({ iterations: 10, tolerance: 0.2, beforeStep });
  return {
    points: fit.points,
    sigma: robustSigma(fit),
    objective: objectiveOf(form, solution) * unit ** 2 * network.count,
    iterations: solution.iterations,
    solved: solution.status === "optimal",
  };
}

/** The patch set free, with what its anchors knew kept as ranges among them. */
function withAnchorDistances(network: Network): Network {
  const anchors = anchorsOf(network),
    free = { ...released(network), lower: undefined, upper: undefined };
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

/** Node 0 is the origin. Misfits are weighted by 1/length, which makes them misfits in length. */
function instanceOf(network: Network, unit: number): Instance {
  const { count } = network, edges = thinned(network);
  const from = edges.map((e) => network.to[e] - 1), to = edges.map((e) => network.from[e] - 1);
  const squares = new Float64Array(edges.length), weight = new Float64Array(edges.length);
  const laplacian = new Float64Array(count * count);
  edges.forEach((e, k) => {
    const length = network.distance[e] / unit, p = network.to[e], q = network.from[e];
    squares[k] = length * length;
    // Per node, so that the solver's absolute gap is a misfit per node.
    weight[k] = 1 / (count * (0.3 + length));
    laplacian[p + p * count] += weight[k];
    laplacian[q + q * count] += weight[k];
    laplacian[p + q * count] -= weight[k];
  });
  // Over all pairs the spreading term's Laplacian is count·I, apart from the shift.
  const second = new Float64Array(1);
  backend().kernels.eigen(count, laplacian, 1, 1, second, null, 1e-5);
  const spreadWeight = SPREAD * Math.max(0, second[0]) / count, anchors = new Float64Array(3);
  return {
    rank: 0,
    sensors: count - 1,
    anchors,
    from,
    to,
    low: squares,
    high: squares,
    weight,
    spread: allPairs(count - 1),
    spreadWeight,
  };
}

/** About dim + 2 ranges a node, since the relaxation's cost grows with the cube of their number. */
function thinned(network: Network): Int32Array {
  const { count, dim, from, to } = network, wanted = 2 * dim + 4;
  const left = new Int32Array(count).map((_, node) => degree(network, node));
  const kept = new Uint8Array(from.length).fill(1), pieces = new Partition(count);
  for (let k = 0; k < from.length; k++) {
    const e = k * 7919 % from.length; // A prime stride visits the edges in no spatial order.
    if (left[from[e]] <= wanted || left[to[e]] <= wanted) pieces.join(from[e], to[e]);
    else {
      kept[e] = 0;
      left[from[e]]--;
      left[to[e]]--;
    }
  }
  return indicesWhere(from.length, (e) => kept[e] || pieces.join(from[e], to[e]));
}

function allPairs(count: number): Pairs {
  const from = new Int32Array(count * (count - 1) / 2), to = new Int32Array(from.length);
  for (let q = 1, k = 0; q < count; q++) {
    for (let p = 0; p < q; p++, k++) {
      from[k] = p;
      to[k] = q;
    }
  }
  return { from, to };
}

/** The leading eigenvectors of the Gram matrix, once it is centred. */
function project(gram: Float64Array, { count, dim }: Network, unit: number): Float64Array {
  const n = count - 1, mean = new Float64Array(count), centred = new Float64Array(count * count);
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < n; i++) {
      mean[j + 1] += (centred[i + 1 + (j + 1) * count] = gram[i + j * n]) / count;
    }
  }
  const overall = sum(mean) / count;
  for (let j = 0; j < count; j++) {
    for (let i = j; i < count; i++) centred[i + j * count] += overall - mean[i] - mean[j];
  }
  const values = new Float64Array(dim),
    vectors = new Float64Array(count * dim),
    points = new Float64Array(3 * count);
  backend().kernels.eigen(count, centred, count - dim, dim, values, vectors, 1e-6);
  for (let axis = 0; axis < dim; axis++) {
    const length = unit * Math.sqrt(Math.max(0, values[axis]));
    for (let node = 0; node < count; node++) {
      points[3 * node + axis] = length * vectors[node + axis * count];
    }
  }
  return points;
}
