/** Tries other places for some nodes, on a copy of their surroundings. */

import { positionsIn } from "../linalg/lists.ts";
import { gather, scatter } from "../linalg/vector.ts";
import { withNeighbours } from "../network/graph.ts";
import { degree, type Network, type Part, partOf } from "../network/network.ts";
import { Fit } from "../refine/fit.ts";
import type { Noise } from "../refine/noise.ts";

/** Neighbours of nodes with fewer ranges than this have bent to suit them, and must bend back. */
const YIELDING_DEGREE = 16;
/** A node with this many does not bend. */
const FIRM_DEGREE = 100;
/** The narrowest loss to start from, in median ranges: a proposal is only roughly right. */
const WIDE_SIGMA = 0.03;

export class Trials {
  readonly #scratch: Int32Array;

  constructor(readonly fit: Fit) {
    this.#scratch = positionsIn([], fit.network.count);
  }

  /** The nodes of `region`, which must all be free to move, come first in the trial. */
  around(region: Int32Array): Trial {
    const { network, noise, points } = this.fit;
    const ends = region.reduce((sum, node) => sum + degree(network, node), 0);
    const moving = ends < YIELDING_DEGREE * region.length
      ? withNeighbours(
        network.graph,
        region,
        (node) => network.free[node] !== 0 && degree(network, node) < FIRM_DEGREE,
      )
      : region;
    const part = partOf(
      network,
      withNeighbours(network.graph, moving),
      this.#scratch,
      moving.length,
    );
    const start = gather(points, part.nodes, 3);
    part.network.free.fill(0, moving.length);
    part.network.known.set(start.subarray(3 * moving.length), 3 * moving.length);
    return new Trial(part, region.length, noise.on(part), start, points);
  }
}

export class Trial {
  readonly network: Network;
  /** The best points so far, and their cost. */
  readonly points: Float64Array;
  #cost: number;
  /** How much more the last proposal cost than the best before it. */
  excess = 0.5;
  readonly #fit: Fit;

  constructor(
    readonly part: Part,
    readonly size: number,
    readonly noise: Noise,
    start: Float64Array,
    readonly target: Float64Array,
  ) {
    this.network = part.network;
    this.points = start;
    this.#fit = new Fit(noise, start.slice());
    this.#cost = this.#fit.cost();
  }

  /** The points that the last proposal led to. */
  get outcome(): Float64Array {
    return this.#fit.points;
  }

  /** Refines a proposal, and returns how much more it costs than the best so far. */
  weigh(proposal: Float64Array): number {
    const fit = this.#fit;
    const { model } = this.noise;
    fit.points.set(proposal);
    fit.measure();
    const typical = Math.sqrt(this.noise.variance(0, 1));
    for (
      let widening = WIDE_SIGMA / typical;
      widening > 2 && model.loss !== "squared";
      widening /= 30
    ) {
      this.noise.model = { ...model, loss: "cauchy", sigma: model.sigma * widening };
      fit.descend({ iterations: 8, tolerance: 0.1 });
    }
    this.noise.model = model;
    fit.descend({ iterations: 12, tolerance: 0.01 });
    return this.excess = fit.cost() - this.#cost;
  }

  /** Keeps a proposal, in the whole network too, if it leads to a clearly better fit. */
  attempt(proposal: Float64Array): boolean {
    const excess = this.weigh(proposal);
    if (!(excess < -0.5)) return false;
    this.#cost += excess;
    this.points.set(this.outcome);
    scatter(this.target, this.part.nodes, this.points, 3);
    return true;
  }
}
