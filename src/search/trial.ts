/** A copy of some nodes' surroundings, in which other places for them can be tried. */

import { Fit } from "../fit/fit.ts";
import { withNeighbours } from "../graph/walks.ts";
import { gather } from "../linalg/vector.ts";
import { cauchy, WIDE_SIGMA } from "../model/noise.ts";
import { degree, type Part, partOf } from "../network/network.ts";

/** Neighbours of nodes with fewer ranges than this have bent to suit them, and must bend back. */
const YIELDING_DEGREE = 16;
/** A node with this many does not bend. */
const FIRM_DEGREE = 100;
/** A robust loss narrows by this factor at a time. */
const NARROWING = 30;
const ROUGHLY = { iterations: 8, tolerance: 0.1 }, CLOSELY = { iterations: 15, tolerance: 0.01 };

/** The region's nodes come first, then the others that may move, then the rim that holds still. */
export interface Surroundings extends Part {
  moving: number;
  points: Float64Array;
}

/** `scratch` holds one −1 for each node. */
export function surroundingsOf(
  { network, points }: Fit,
  region: Int32Array,
  scratch?: Int32Array,
): Surroundings {
  const ends = region.reduce((sum, node) => sum + degree(network, node), 0);
  const yields = (node: number): boolean =>
    network.free[node] !== 0 && degree(network, node) < FIRM_DEGREE;
  const moving = ends < YIELDING_DEGREE * region.length
    ? withNeighbours(network.graph, region, yields)
    : region;
  const part = partOf(network, withNeighbours(network.graph, moving), scratch, moving.length);
  const own = gather(points, part.nodes, 3);
  part.network.free.fill(0, moving.length);
  part.network.known.set(own.subarray(3 * moving.length), 3 * moving.length);
  return { ...part, moving: moving.length, points: own };
}

/**
 * For a rough proposal, a robust loss starts wide and narrows to the fit's own. One that already
 * costs less than `close` is spared that: a wide loss would undo its choice of outliers.
 */
export function refitProposal(fit: Fit, close: number): void {
  const { noise } = fit;
  const typical = Math.sqrt(fit.likelihood.variance(0, 1));
  fit.measure();
  const isRough = noise.loss !== "squared" && fit.cost() > close;
  for (let wide = WIDE_SIGMA / typical; wide > 2 && isRough; wide /= NARROWING) {
    fit.descend({ ...ROUGHLY, noise: () => cauchy(wide * noise.sigma, noise.law) });
  }
  fit.descend({ ...CLOSELY, noise: () => noise });
}
