/**
 * Lifting: in two more dimensions a fold has room to open. A penalty on those then rises by steps
 * until they vanish. This is the low-rank form of the relaxation.
 */

import { likelihoodOf } from "../../kinds/mod.ts";
import { minimizeFreely } from "../../linalg/lbfgs.ts";
import { IntBuffer, listAt } from "../../linalg/lists.ts";
import { restride } from "../../linalg/rigid.ts";
import { median } from "../../linalg/vector.ts";
import { cauchy } from "../../model/noise.ts";
import { degree, type Network } from "../../network/network.ts";
import type { Proposal, Scene } from "../driver.ts";
import { illFittingRegions, widened } from "../suspects.ts";
import { surroundingsOf } from "../trial.ts";

/** x, y, z and the two extra coordinates. */
const WIDTH = 5;
/** The penalty at each step, as a share of a node's own stiffness. */
const PENALTIES = [0, 1e-4, 1e-3, 5e-3, 0.02, 0.1, 1];
const ITERATIONS = 40, TOLERANCE = 1e-4;
/** In typical ranges: a range that misses by more pulls no harder, since it may be an outlier. */
const YIELD = 0.2;
/** An absent pair pushes with this share of a range's weight, and is watched from this far. */
const PUSH = 0.3, WATCHED = 1.4;
/** Weights even enough for a method without second derivatives. */
const SOFTNESS = 10;
/** A lift looks at every pair, and converges slowly over more nodes than this. */
const MOST_NODES = 500, MOST_EDGES = 4000;
/**
 * For the lifts of one round: gentle ones mend what is strained, and rough ones find alternative
 * solutions.
 */
const KICKS = [0.2, 1, 2];
/** The regions of a round may hold this many ranges, and a tenth of the network's. */
const REGION_BUDGET = 20_000;
/** Below this many ranges another route is the surer cure: a lift can mend a flip by halves. */
const COSTLY_ROUTE = 60_000;

export function liftsWhole({ count, from }: Network): boolean {
  return count <= MOST_NODES && from.length <= MOST_EDGES;
}

export function* liftWhole(scene: Scene): Iterable<Proposal> {
  const { free, from, to } = scene.fit.network;
  if (!liftsWhole(scene.fit.network)) return;
  // Nodes that range to anchors alone have been searched one by one.
  if (!from.some((node, e) => free[node] && free[to[e]])) return;
  for (const kick of KICKS) {
    yield { places: lifted(scene, scene.fit, kick, scene.absence?.reach) };
  }
}

/** Each region that fits badly, with more of its surroundings from round to round. */
export function* liftRegions(scene: Scene): Iterable<Proposal> {
  const { fit, round } = scene, { network } = fit;
  if (network.from.length < COSTLY_ROUTE) return;
  // With misfit everywhere, local cures are the wrong ones, and would take for ever.
  let budget = REGION_BUDGET + network.from.length / 10;
  for (const region of illFittingRegions(fit)) {
    const nodes = widened(network, region, 1 + round % 3).filter((node) => network.free[node]);
    if (nodes.length === 0 || nodes.length > MOST_NODES) continue;
    const part = surroundingsOf(fit, nodes);
    if ((budget -= part.edges.length) < 0) return;
    const places = lifted(scene, part, KICKS[round % 2]);
    yield {
      nodes: part.nodes.subarray(0, part.moving),
      places: places.subarray(0, 3 * part.moving),
    };
  }
}

/** `kick` is the size of the random extra coordinates, as a share of each node's mean range. */
export function lifted(
  { fit: { noise: { law } }, random }: Scene,
  { network, points }: { network: Network; points: Float64Array },
  kick: number,
  reach?: Float64Array,
): Float64Array {
  const { count, from, to, distance, free } = network;
  const likelihood = likelihoodOf(network, { ...cauchy(1, law), softness: SOFTNESS });
  const variance = distance.map((length, e) => likelihood.variance(e, length));
  const typical = law === "relative" ? 1 : median(variance);
  const weight = variance.map((value, e) => network.upper?.[e] === Infinity ? 0 : typical / value);
  const stiffness = new Float64Array(count), size = new Float64Array(count);
  weight.forEach((value, e) => {
    for (const node of [from[e], to[e]]) {
      stiffness[node] += value;
      size[node] += distance[e] / degree(network, node);
    }
  });
  const x = restride(points, 3, WIDTH), yielding = new Float64Array(x.length);
  x.forEach((_, at) => {
    const node = Math.floor(at / WIDTH), axis = at % WIDTH;
    if (!(axis < 3 ? free[node] >> axis & 1 : free[node]) || stiffness[node] === 0) return;
    yielding[at] = 1 / stiffness[node];
    if (axis >= 3) x[at] = kick * size[node] * random.normal();
  });

  for (const penalty of PENALTIES) {
    const absent = reach ? absentPairs(network, x, reach) : new Int32Array(0);
    const objective = (x: Float64Array, gradient: Float64Array): number => {
      let sum = 0;
      gradient.fill(0);
      for (let e = 0; e < from.length; e++) {
        const length = lengthOf(x, from[e], to[e]), miss = -likelihood.residual(e, length);
        const root = Math.sqrt(1 + weight[e] * miss * miss / YIELD ** 2);
        sum += YIELD ** 2 * (root - 1);
        addForce(gradient, x, from[e], to[e], weight[e] * miss / (root * length));
      }
      for (let k = 0; k < absent.length; k += 2) {
        const p = absent[k], q = absent[k + 1], length = lengthOf(x, p, q);
        const miss = length - Math.max(reach![p], reach![q]);
        if (miss >= 0) continue;
        const push = PUSH *
          Math.min(stiffness[p] / degree(network, p), stiffness[q] / degree(network, q));
        sum += push * miss * miss / 2;
        addForce(gradient, x, p, q, push * miss / length);
      }
      for (let node = 0, at = 3; node < count; node++, at += WIDTH) {
        const spring = penalty * stiffness[node];
        sum += spring * (x[at] * x[at] + x[at + 1] * x[at + 1]) / 2;
        gradient[at] += spring * x[at];
        gradient[at + 1] += spring * x[at + 1];
      }
      return sum;
    };
    minimizeFreely(objective, x, yielding, ITERATIONS, TOLERANCE);
  }
  return restride(x, WIDTH, 3);
}

/** Two numbers a pair. They are near in the first three coordinates, where they will end. */
function absentPairs(
  { count, graph, free }: Network,
  x: Float64Array,
  reach: Float64Array,
): Int32Array {
  const pairs = new IntBuffer(), measured = new Int32Array(count).fill(-1);
  for (let p = 0; p < count; p++) {
    for (const q of listAt(graph, p)) measured[q] = p;
    for (let q = 0, a = WIDTH * p, b = 0; q < p; q++, b += WIDTH) {
      const square = (x[a] - x[b]) ** 2 + (x[a + 1] - x[b + 1]) ** 2 + (x[a + 2] - x[b + 2]) ** 2;
      if (square > (WATCHED * Math.max(reach[p], reach[q])) ** 2) continue;
      if (measured[q] === p || !(free[p] | free[q])) continue;
      pairs.push(p);
      pairs.push(q);
    }
  }
  return pairs.toArray();
}

function lengthOf(x: Float64Array, p: number, q: number): number {
  let square = 1e-24;
  for (let k = 0; k < WIDTH; k++) square += (x[WIDTH * p + k] - x[WIDTH * q + k]) ** 2;
  return Math.sqrt(square);
}

function addForce(
  gradient: Float64Array,
  x: Float64Array,
  p: number,
  q: number,
  factor: number,
): void {
  for (let k = 0; k < WIDTH; k++) {
    const force = factor * (x[WIDTH * p + k] - x[WIDTH * q + k]);
    gradient[WIDTH * p + k] += force;
    gradient[WIDTH * q + k] -= force;
  }
}
