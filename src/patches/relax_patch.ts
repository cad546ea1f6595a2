/** A patch's anchor-free relaxation. */

import { backend } from "../linalg/backend.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { Partition } from "../graph/walks.ts";
import { degree, type Network } from "../network/network.ts";
import { gramForm } from "../relax/gram_form.ts";
import { type Instance, type Objectives, objectivesOf, type Pairs } from "../relax/instance.ts";
import { solveSdp } from "../sdp/solver.ts";

export interface Relaxed extends Objectives {
  /** Of all the nodes, with the first at the origin, in units of `unit`. */
  gram: Float64Array;
  iterations: number;
}

/** Of the largest spreading weight that leaves the relaxation bounded. */
const SPREAD = 0.45;
/** Refinement follows, so the relaxation only has to find the right fold. */
const SETTINGS = { tolerance: 0.05, maxIterations: 20, start: { slack: 0.1, dual: 2 } };

export function relaxPatch(network: Network, unit: number): Relaxed {
  const { count } = network;
  const form = gramForm(instanceOf(network, unit));
  const solution = solveSdp(form.problem, SETTINGS);
  const gram = new Float64Array(count * count);
  for (let j = 1; j < count; j++) {
    gram.set(solution.dual[0].subarray((j - 1) * (count - 1), j * (count - 1)), 1 + j * count);
  }
  const { objective, dualObjective, gap } = objectivesOf(form, solution);
  return {
    gram,
    objective: objective * unit ** 2 * count,
    dualObjective: dualObjective * unit ** 2 * count,
    gap,
    iterations: solution.iterations,
  };
}

/** Node 0 is the origin. Misfits are weighted by 1/length, which makes them misfits in length. */
function instanceOf(network: Network, unit: number): Instance {
  const { count } = network;
  const edges = thinned(network);
  const from = edges.map((e) => network.to[e] - 1);
  const to = edges.map((e) => network.from[e] - 1);
  const squares = new Float64Array(edges.length);
  const weight = new Float64Array(edges.length);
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
  const spreadWeight = SPREAD * Math.max(0, second[0]) / count;
  const anchors = new Float64Array(3);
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
export function minDegreeInPatch(dim: number): number {
  return 2 * dim + 4;
}

function thinned(network: Network): Int32Array {
  const { count, dim, from, to } = network;
  const wanted = minDegreeInPatch(dim);
  const left = new Int32Array(count).map((_, node) => degree(network, node));
  const kept = new Uint8Array(from.length).fill(1);
  const pieces = new Partition(count);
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
  const from = new Int32Array(count * (count - 1) / 2);
  const to = new Int32Array(from.length);
  for (let q = 1, k = 0; q < count; q++) {
    for (let p = 0; p < q; p++, k++) {
      from[k] = p;
      to[k] = q;
    }
  }
  return { from, to };
}
