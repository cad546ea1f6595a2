/** What a batch of measurements or priors gives the minimizer. */

import type { Likelihood } from "./likelihood.ts";

/**
 * Where terms put their rows of the Jacobian. Slopes include √weight, and `whitened` is √weight
 * times (measured − fitted). A term's rows name the same unknowns in the same order each time.
 */
export interface Equations {
  /**
   * Says that the open row rises with an unknown, by its place in the state; once for each. A place
   * beyond the state is a considered unknown of variance 1, which only widens the errors.
   */
  put(unknown: number, slope: number): void;
  /** The same for the three coordinates of a node, of which some may be known. */
  putPoint?(node: number, x: number, y: number, z: number): void;
  endRow(whitened: number): void;
  endTerm?(): void;
  /** The fast path, where the equations are kept edge by edge. */
  readonly lengths?: {
    /** A row for each edge of the network, which measures its length. */
    add(weight: Float64Array, whitened: Float64Array): void;
    /** Makes the open row, which names only parameters, a part of the row of edge e. */
    extend(e: number): void;
  };
}

/**
 * Rows for "errors" say how well the state is known, which an interval does even where it does not
 * pull. A "probe" keeps the last weights, so that two probes differ by the state or the model
 * alone; so does a "volume", in which the parameters that steps hold are unknown too.
 */
export type Purpose = "step" | "errors" | "probe" | "volume";

export function keepsWeights(purpose: Purpose): boolean {
  return purpose === "probe" || purpose === "volume";
}

/** A batch of measurements of one kind. Sums are of weight × residual², so χ² at a best fit. */
export interface Term {
  /**
   * Whether a row may tie a coordinate to another unknown, which only the readings' own rows may do
   * on the fast path.
   */
  readonly tiesNodes?: boolean;
  /** Takes in a new state, and returns the sum under the weights of the last linearization. */
  measure(state: Float64Array, likelihood: Likelihood): number;
  /** Reweights at the state last measured, adds the rows, and returns the sum. */
  linearize(equations: Equations, likelihood: Likelihood, purpose: Purpose): number;
  /** Minus twice the log-likelihood at that state, but for the logs of the variances. */
  cost(likelihood: Likelihood): number;
}
