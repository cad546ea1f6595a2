/** Each node's covariance: from the selected inverse of the normal matrix, or else estimated. */

import { factorCost } from "../linalg/cholesky.ts";
import type { EliminationTree } from "../linalg/elimination.ts";
import { multiplyPacked } from "../linalg/small.ts";
import { dot, gather, scatter } from "../linalg/vector.ts";
import { checkMemory, fitsMemory } from "../memory.ts";
import { Random } from "../network/random.ts";
import type { LocalizeOptions } from "../options.ts";
import { DirectSolver, type Inverse, normalTree } from "../refine/direct.ts";
import type { Fit } from "../refine/fit.ts";
import { IterativeSolver } from "../refine/iterative.ts";
import { Normal } from "../refine/normal.ts";
import { Gauge } from "./gauge.ts";

export interface Covariances extends Inverse {
  method: "exact" | "estimate" | "none";
  /** Nodes that can move without changing any length. Only the exact method finds them. */
  movable: Uint8Array;
}

/** Far below any real stiffness, yet enough to factor a network that has none in some direction. */
const RIDGE = 1e-12;

/** Leaves in `fit.weight` the weights that it used. */
export function covariancesOf(fit: Fit, frame: Int32Array, options: LocalizeOptions): Covariances {
  const gauge = new Gauge(fit.network, fit.points, frame);
  const normal = gauge.isEmpty
    ? fit.normal
    : new Normal(gauge.pinned, fit.points, fit.normal.slope);
  const { weight, length, noise, network: { upper } } = fit;
  for (let e = 0; e < weight.length; e++) {
    weight[e] = upper?.[e] === Infinity ? 0 : noise.weight(e, length[e]);
  }
  normal.update(weight);
  const tree = affordableTree(normal, options);
  if (tree) return exactly(normal, tree, gauge);
  const solver = gauge.isEmpty && fit.solver instanceof IterativeSolver
    ? fit.solver
    : new IterativeSolver(normal);
  return estimated(solver, weight, gauge, frame);
}

function affordableTree(
  { network, points }: Normal,
  { errors, maxMemory }: LocalizeOptions,
): EliminationTree | null {
  if (errors === "estimate" || (errors !== "exact" && network.from.length > 3e6)) return null;
  // The denser a network, the dearer its factor, and the closer the estimate comes.
  const dense = network.from.length > 25 * network.count;
  if (errors !== "exact" && dense && network.count > 2500) return null;
  const budget = errors === "exact" ? Infinity : dense ? 1.5e9 : 8e9;
  const tree = normalTree(network, points, budget);
  if (!tree) return null;
  const { bytes } = factorCost(tree, network.dim);
  if (errors === "exact") checkMemory("--errors exact", bytes, maxMemory, "use --errors estimate");
  return fitsMemory(bytes, maxMemory) ? tree : null;
}

function exactly(normal: Normal, tree: EliminationTree, gauge: Gauge): Covariances {
  const solver = new DirectSolver(normal, tree);
  const { ridge } = normal;
  const random = new Random(1);
  let share = RIDGE;
  do normal.damp(share); while (!solver.prepare() && (share *= 100) < 1);
  const multiply = (vector: Float64Array): Float64Array => {
    const image = vector.slice();
    solver.solve(image);
    return image;
  };
  // ridge·(N + ridge)⁻¹ keeps the motions that stretch nothing, and all but removes the others.
  let probe: Float64Array = normal.points.map(() => random.normal());
  for (let round = 0; round < 2; round++) {
    probe = multiply(probe.map((value, at) => value * ridge[Math.floor(at / 3)]));
  }
  const movable = new Uint8Array(ridge.length).map((_, node) =>
    Math.abs(probe[3 * node]) + Math.abs(probe[3 * node + 1]) + Math.abs(probe[3 * node + 2]) > 1e-5
      ? 1
      : 0
  );
  const inverse = solver.inverse();
  gauge.release(inverse.blocks, multiply);
  return { method: "exact", movable, ...inverse };
}

/** Neighbours give way too, so a node moves this much more than it would if they stood still. */
const GIVE = 1.3;

/**
 * A node's error is that of its cell plus its own within the cell. Rigid cells are too stiff, so
 * their part is scaled by how much more the true network yields to a load shaped like that error.
 */
function estimated(
  solver: IterativeSolver,
  weight: Float64Array,
  gauge: Gauge,
  frame: Int32Array,
): Covariances {
  const { normal, forest, coarse } = solver;
  const random = new Random(1);
  let share = 100 * RIDGE;
  do normal.damp(share); while (!solver.prepare() && (share *= 100) < 1);
  const onCells = (vector: Float64Array): Float64Array => {
    const image = new Float64Array(vector.length);
    coarse.addSolution(vector, image);
    return image;
  };
  const own = forest.inverseBlocks(), blocks = coarse.inverseBlocks();
  gauge.release(blocks, onCells);

  const load = new Float64Array(normal.points.length);
  const scratch = new Float64Array(weight.length);
  for (let e = 0; e < scratch.length; e++) scratch[e] = random.uniform() < 0.5 ? -1 : 1;
  normal.spread(scratch, load);
  const shape = onCells(load);
  gauge.project(shape);
  // Loose nodes would swamp the others.
  scatter(load.fill(0), frame, gather(shape, frame, 3), 3);
  const response = load.slice();
  solver.solve(response, 0.05);
  const gain = Math.max(1, dot(load, response) / dot(load, onCells(load)) || 1);
  for (let at = 0; at < blocks.length; at++) blocks[at] = gain * blocks[at] + GIVE * own[at];
  const movable = new Uint8Array(normal.network.count);
  return {
    method: "estimate",
    movable,
    blocks,
    lengthVariance: localLengthVariances(normal, weight, own, scratch),
  };
}

/** From each end's own covariance. Fills `target`. */
function localLengthVariances(
  normal: Normal,
  weight: Float64Array,
  own: Float64Array,
  target: Float64Array,
): Float64Array {
  const { network: { from, to }, slope } = normal;
  const t = new Float64Array(6);
  for (let e = 0; e < from.length; e++) {
    const x = slope[3 * e], y = slope[3 * e + 1], z = slope[3 * e + 2];
    multiplyPacked(t, 0, own, 6 * from[e], x, y, z);
    multiplyPacked(t, 3, own, 6 * to[e], x, y, z);
    const leverage = x * (t[0] + t[3]) + y * (t[1] + t[4]) + z * (t[2] + t[5]);
    target[e] = Math.min(leverage, 0.9) / weight[e] || 0;
  }
  return target;
}
