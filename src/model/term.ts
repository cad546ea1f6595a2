/**
 * What a kind of measurement gives the minimizer. The state is three coordinates for each node,
 * then the parameters: any offsets, and the log of the scale.
 */

import type { Likelihood } from "./likelihood.ts";

/** Where terms put their rows of the Jacobian. A `pull` is √weight times (measured − fitted). */
export interface Equations {
  /** A row for each edge of the network, which measures its length. */
  addLengths(weight: Float64Array, pull: Float64Array): void;
  /** Says that the row of edge e also rises with a parameter; `slope` includes √weight. */
  addSlopes(e: number, parameters: Int32Array, slopes: Float64Array, count: number): void;
  /** A row that measures one coordinate of the state. */
  addCoordinate(at: number, weight: number, pull: number): void;
  /** A row for each axis, which measures a sum over `node` and the nodes before and after it. */
  addBend(node: number, factors: Float64Array, pulls: Float64Array): void;
}

/** A batch of measurements of one kind. Sums are of weight × residual², so χ² at a best fit. */
export interface Term {
  /** Takes in a new state, and returns the sum under the weights of the last linearization. */
  measure(state: Float64Array, likelihood: Likelihood): number;
  /**
   * Reweights at the state last measured, adds the rows, and returns the sum. Rows `forErrors` say
   * how well the state is known, which an interval does even where it does not pull.
   */
  linearize(equations: Equations, likelihood: Likelihood, forErrors: boolean): number;
  /** Minus twice the log-likelihood at that state, but for the logs of the variances. */
  cost(likelihood: Likelihood): number;
}
