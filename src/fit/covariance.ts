/** Each node's covariance: from the selected inverse of the normal matrix, or else estimated. */

import type { EliminationTree } from "../linalg/elimination.ts";
import { factorCost } from "../linalg/fronts.ts";
import { sequence } from "../linalg/lists.ts";
import { inverseBytes } from "../linalg/selected_inverse.ts";
import { addOuterPacked, copyPoint, multiplyPacked } from "../linalg/small.ts";
import { addScaled, dot, scale } from "../linalg/vector.ts";
import { Allowance } from "../memory.ts";
import { noiseOf } from "../model/noise.ts";
import { SITE } from "../model/site_errors.ts";
import type { Variables } from "../model/variables.ts";
import type { Network } from "../network/network.ts";
import { Random } from "../network/random.ts";
import { scratchOf } from "../network/stripes.ts";
import type { LocalizeOptions } from "../options.ts";
import { SOLO, type Team } from "../parallel/team.ts";
import { type Baseline, lengthVarianceOf } from "./baselines.ts";
import { Border } from "./border.ts";
import { likelyVariance, siteLoads } from "./considered.ts";
import { DirectSolver, type Inverse, normalTree } from "./direct.ts";
import { Fit } from "./fit.ts";
import { Gauge } from "./gauge.ts";
import { IterativeSolver } from "./iterative.ts";
import { areAllLone, LoneSolver } from "./lone_nodes.ts";
import type { Normal } from "./normal.ts";
import { LEAST_RIDGE, RowSolver } from "./row_solver.ts";

export interface Covariances extends Inverse {
  method: "exact" | "estimate" | "none";
  /** Nodes that can move without changing any length. Only the exact method finds them. */
  movable: Uint8Array;
  /** Each parameter's variance; Infinity where the data cannot tell it from the other unknowns. */
  parameters: Float64Array;
  /** Of the lengths of the baselines that were asked for. */
  baselineLengths?: number[];
  /** Where the equations are kept as rows: each one's, until the solver is next inverted. */
  leverage?: Float64Array;
  /** Those of the model's tapes. */
  ofTapes?: Float64Array;
}

export interface ErrorOptions extends Pick<LocalizeOptions, "errors"> {
  memory?: Allowance;
  baselines?: Baseline[];
  /** Is shown the joint covariance, while the solver still has it. */
  inspect?(joint: Joint): void;
}

/** The covariance of a whole state, in a frame that a few pinned coordinates hold. */
export interface Joint {
  /** Applies it to a vector, which it leaves as it is. The site's errors are no part of it. */
  multiply(vector: Float64Array): Float64Array;
  /** How far each mode of those would take the state. */
  ofSite: Float64Array[];
}

/** What is left of a unit probe, at a node that no range holds. */
const UNHELD = 1e-5;
/** A parameter whose variance the other unknowns raise this many times is not determined. */
const CONFOUNDED = 1e6;
/** What `auto` spends on exact errors. The denser a network, the closer the estimate comes. */
const EXACT = { edges: 3e6, flops: 8e9, dense: 25, nodesIfDense: 2500, flopsIfDense: 1.5e9 };
/** Conjugate gradients leave the square of this, as a share of a variance. */
const SOLVE_TOLERANCE = 0.01;
/** In median ranges: a nudge that takes nodes off any line or plane that they happen to share. */
const NUDGE = 0.03;

/** `frame` are the nodes that define a free network's frame. Leaves its weights in `fit.weight`. */
export function covariancesOf(fit: Fit, frame: Int32Array, options: ErrorOptions): Covariances {
  const gauge = new Gauge(withPriorsHeld(fit), fit.points, frame);
  const steps = gauge.isEmpty ? fit.steps : fit.solverWith(gauge.pinned(fit.terms.free));
  fit.linearize("errors", steps);
  if (steps instanceof RowSolver) return fromRows(fit, steps, gauge, options);
  const normal = steps.equations, { parameters } = normal;
  const isLone = options.errors !== "estimate" && areAllLone(normal.network);
  const tree = isLone ? null : affordableTree(normal, options);
  const reusable = gauge.isEmpty && !tree && steps.solver instanceof IterativeSolver;
  const solver = isLone
    ? new LoneSolver(normal)
    : tree
    ? new DirectSolver(normal, tree)
    : reusable
    ? steps.solver as IterativeSolver
    : new IterativeSolver(normal);
  let share = tree || isLone ? LEAST_RIDGE : 100 * LEAST_RIDGE;
  do normal.damp(share); while (!solver.prepare() && (share *= 100) < 1);
  const border = parameters > 0 ? new Border(normal, solver, 0) : undefined;
  const multiply = (vector: Float64Array): Float64Array => {
    const image = vector.slice();
    solver.solve(image.subarray(0, normal.points.length), SOLVE_TOLERANCE);
    border?.complete(image);
    return image;
  };
  const joint = { multiply, ofSite: siteLoads(fit).map(multiply) };
  const baselineLengths = askedOf(joint, fit, options);
  const ofNodes = solver instanceof IterativeSolver
    ? estimated(solver, fit.weight, gauge, frame)
    : exactly(solver, gauge, border);
  const found = border
    ? widenedByParameters(ofNodes, fit, normal, gauge, border)
    : { ...ofNodes, parameters: new Float64Array(0) };
  for (const mode of joint.ofSite) {
    addMode(mode, fit.terms.variables, gauge, found.blocks, found.parameters);
  }
  return { ...found, baselineLengths };
}

/** Returns the variances of the baselines' lengths. */
function askedOf(joint: Joint, { state }: Fit, options: ErrorOptions): number[] | undefined {
  options.inspect?.(joint);
  return options.baselines?.map((baseline) =>
    lengthVarianceOf(
      baseline,
      state.length,
      (gradient) => withModes(joint.multiply(gradient), gradient, joint.ofSite),
    )
  );
}

/** Adds to the `image` of a vector under some covariance its image under these errors. */
function withModes(image: Float64Array, vector: Float64Array, modes: Float64Array[]): Float64Array {
  for (const mode of modes) addScaled(image, dot(vector, mode), mode);
  return image;
}

/** A coordinate that has a joint prior holds the frame, as a known one does. */
function withPriorsHeld({ network, terms: { joint, variables } }: Fit): Network {
  if (joint.length === 0 || network.paths) return network;
  const free = network.free.slice();
  for (const at of joint.flatMap(({ places }) => places)) {
    if (variables.nodeAt(at) >= 0) free[variables.nodeAt(at)] &= ~(1 << at % 3);
  }
  return { ...network, free };
}

/**
 * The covariances just beside the fit, where no chance alignment of nodes adds or hides a check.
 */
export function genericCovariances(fit: Fit): Covariances & { weight: Float64Array } {
  const { network: { count }, terms: { free }, model } = fit;
  const random = new Random(1);
  const nudged = new Fit(
    model,
    noiseOf(model.anchorSigma ? fit.noise.law : "absolute", "squared", fit.noise.sigma),
    fit.state.map((value, at) =>
      value + (free[at / 3 | 0] >> at % 3 & 1) * NUDGE * random.normal()
    ),
  );
  return { ...covariancesOf(nudged, sequence(count), {}), weight: nudged.weight };
}

/**
 * The ranges less the rank of the Jacobian: what is left of them once each has given its leverage.
 * Uncertain anchors make it a fraction.
 */
export function countRedundancy(fit: Fit): number {
  const { lengthVariance, weight, method } = genericCovariances(fit);
  if (method !== "exact") return fit.redundancy;
  const redundancy = Math.max(
    0,
    weight.reduce((left, own, e) => left - own * lengthVariance(e), weight.length),
  );
  return fit.model.anchorSigma && redundancy > UNHELD ? redundancy : Math.round(redundancy);
}

/** Adds what the parameters' own errors do to nodes and fitted readings. */
function widenedByParameters(
  found: NodeCovariances,
  { terms: { ranges, variables }, length }: Fit,
  { network: { from, to }, points, parameters, corner }: Normal,
  gauge: Gauge,
  border: Border,
): Covariances {
  const variances = new Float64Array(parameters), added = new Float64Array(length.length);
  for (const mode of border.modes()) {
    const shift = variables.pointsIn(mode);
    addMode(mode, variables, gauge, found.blocks, variances);
    for (let e = 0; e < length.length; e++) {
      let stretch = 0;
      for (let p = 3 * from[e], q = 3 * to[e], end = p + 3; p < end; p++, q++) {
        stretch += (points[p] - points[q]) * (shift[p] - shift[q]);
      }
      added[e] += (stretch / (length[e] || 1) + ranges.changeOf(e, mode)) ** 2;
    }
  }
  return {
    ...found,
    lengthVariance: (e) => found.lengthVariance(e) + added[e],
    parameters: variances.map((variance, j) =>
      unlessConfounded(variance, corner[j * (parameters + 1)])
    ),
  };
}

function affordableTree(
  { network, points }: Normal,
  { errors, memory = new Allowance() }: ErrorOptions,
): EliminationTree | null {
  const edges = network.from.length, dense = edges > EXACT.dense * network.count;
  const tooLarge = edges > EXACT.edges || (dense && network.count > EXACT.nodesIfDense);
  if (errors === "estimate" || (errors !== "exact" && tooLarge)) return null;
  const budget = errors === "exact" ? Infinity : dense ? EXACT.flopsIfDense : EXACT.flops;
  const tree = normalTree(network, points, budget);
  if (!tree) return null;
  const bytes = factorCost(tree, network.dim).bytes + inverseBytes(tree, network.dim);
  if (errors === "exact") memory.check("--errors exact", bytes, "use --errors estimate");
  return memory.fits(bytes) ? tree : null;
}

type NodeCovariances = Omit<Covariances, "parameters">;

/** Standard normal draws, which are the same for every fit and so are kept for small ones. */
const PROBE = drawn(1024);

function drawn(size: number): Float64Array {
  const random = new Random(1), draws = new Float64Array(size);
  for (let k = 0; k < size; k++) draws[k] = random.normal();
  return draws;
}

/** ridge·(N + ridge)⁻¹ keeps the motions that stretch nothing, and all but removes the others. */
function movableNodes(
  nodes: number,
  size: number,
  yieldTo: (vector: Float64Array) => Float64Array,
  team: Team = SOLO,
): Uint8Array {
  const draws = size > PROBE.length ? drawn(size) : team.floats(size);
  for (let k = 0; size <= PROBE.length && k < size; k++) draws[k] = PROBE[k];
  const probe = yieldTo(yieldTo(draws)), movable = team.bytes(nodes);
  for (let p = 0; p < 3 * nodes; p += 3) {
    const square = probe[p] * probe[p] + probe[p + 1] * probe[p + 1] + probe[p + 2] * probe[p + 2];
    movable[p / 3] = Number(square > UNHELD * UNHELD);
  }
  return movable;
}

function fromRows(
  fit: Fit,
  solver: RowSolver,
  gauge: Gauge,
  options: ErrorOptions,
): Covariances {
  const { network, state, weight, terms: { variables, held, all, tape } } = fit;
  const { ridge, nodes, equations } = solver, team = scratchOf(network);
  solver.prepare(LEAST_RIDGE);
  const movable = movableNodes(nodes, state.length, (vector) => {
    for (let at = 0; at < vector.length; at++) vector[at] *= ridge[at];
    return solver.solve(vector);
  }, team);
  const inverse = solver.inverse(), { variance, leverage } = inverse;
  const blocks = team.copy(inverse.blocks);
  gauge.release(blocks, (vector) => {
    const image = new Float64Array(state.length);
    image.set(vector);
    return variables.pointsIn(solver.solve(image));
  });
  const parameters = team.floats(variables.shared);
  for (let j = 0, at = variables.coordinates; j < parameters.length; j++, at++) {
    parameters[j] = unlessConfounded(variance[at], equations.diagonal[at]);
  }
  for (const { places: [at] } of held) parameters[variables.sharedIndex(at)] = variance[at];
  const loads = equations.loads(), ofSite = siteLoads(fit);
  // A marginal prior has the site's pull on the readings that are gone.
  const earlier = loads.splice(variables.first(SITE) - state.length, ofSite.length);
  earlier.forEach((load, k) => addScaled(ofSite[k], 1, load));
  for (const load of ofSite) solver.solve(load);
  const modes = loads.filter(Boolean).map((load) => solver.solve(load));
  const isOpen = variables.blocks.some(({ isSizeOpen }) => isSizeOpen);
  const size = isOpen ? Math.sqrt(likelyVariance(equations, modes)) : 1;
  for (const mode of modes) scale(mode, size);
  for (const mode of [...modes, ...ofSite]) addMode(mode, variables, gauge, blocks, parameters);
  const variances = team.floats(weight.length);
  for (let e = 0; e < weight.length; e++) variances[e] = leverage[e] / weight[e] || 0;
  const multiply = (vector: Float64Array): Float64Array =>
    withModes(solver.solve(vector.slice()), vector, modes);
  const baselineLengths = askedOf({ multiply, ofSite }, fit, options);
  const lengthVariance = (e: number): number => variances[e];
  return {
    method: "exact",
    movable,
    blocks,
    lengthVariance,
    parameters,
    baselineLengths,
    leverage,
    ofTapes: tape && leverage.slice(...equations.rowsOf(all.indexOf(tape))),
  };
}

function unlessConfounded(variance: number, stiffness: number): number {
  return variance * (stiffness || Infinity) < CONFOUNDED ? variance : Infinity;
}

/**
 * Adds an error of the whole state, without its rigid motion, to the nodes' and the parameters'.
 */
function addMode(
  mode: Float64Array,
  variables: Variables,
  gauge: Gauge,
  blocks: Float64Array,
  parameters: Float64Array,
): void {
  const shift = variables.pointsIn(mode);
  gauge.project(shift);
  variables.sharedIn(mode).forEach((value, j) => parameters[j] += value ** 2);
  for (let p = 0; p < shift.length; p += 3) {
    addOuterPacked(blocks, 2 * p, 1, shift[p], shift[p + 1], shift[p + 2]);
  }
}

function exactly(
  solver: DirectSolver | LoneSolver,
  gauge: Gauge,
  border: Border | undefined,
): NodeCovariances {
  const { ridge, gradient } = solver.normal;
  const multiply = (vector: Float64Array): Float64Array => {
    const image = vector.slice();
    solver.solve(image);
    return image;
  };
  const movable = movableNodes(ridge.length, gradient.length, (vector) => {
    const image = multiply(vector.map((value, at) => value * (ridge[Math.floor(at / 3)] ?? 0)));
    border?.complete(image);
    return image;
  });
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
): NodeCovariances {
  const { normal, forest, coarse } = solver;
  const onCells = (
    vector: Float64Array,
    image = normal.team.floats(vector.length),
  ): Float64Array => {
    coarse.solve(vector);
    coarse.addSolution(image.fill(0));
    return image;
  };
  const own = forest.inverseBlocks(), blocks = coarse.inverseBlocks();
  gauge.release(blocks, onCells);

  const shape = normal.randomLoad();
  gauge.project(onCells(shape, shape));
  // Loose nodes would swamp the others.
  const load = new Float64Array(shape.length);
  for (let k = 0; k < frame.length; k++) copyPoint(load, frame[k], shape, frame[k]);
  const rigid = dot(load, onCells(load, shape));
  shape.set(load);
  // The error of this product is the square of the tolerance.
  solver.solve(shape, 0.15);
  const gain = Math.max(1, dot(load, shape) / rigid || 1);
  for (let at = 0; at < blocks.length; at++) blocks[at] = gain * blocks[at] + GIVE * own[at];
  const movable = new Uint8Array(normal.network.count);
  return { method: "estimate", movable, blocks, lengthVariance: fromEnds(normal, weight, own) };
}

/** A length's variance from each end's own covariance. */
function fromEnds(
  { network: { from, to }, points }: Normal,
  weight: Float64Array,
  own: Float64Array,
): (e: number) => number {
  const at = points.slice(), t = new Float64Array(6);
  return (e) => {
    const p = 3 * from[e], q = 3 * to[e];
    const x = at[p] - at[q], y = at[p + 1] - at[q + 1], z = at[p + 2] - at[q + 2];
    multiplyPacked(t, 0, own, 2 * p, x, y, z);
    multiplyPacked(t, 3, own, 2 * q, x, y, z);
    const variance = (x * (t[0] + t[3]) + y * (t[1] + t[4]) + z * (t[2] + t[5])) /
      (x * x + y * y + z * z);
    return weight[e] > 0 ? Math.min(variance, 0.9 / weight[e]) || 0 : 0;
  };
}
