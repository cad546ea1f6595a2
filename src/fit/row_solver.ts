/** Least squares on rows of any shape, by a sparse Cholesky factor in a given order. */

import type { Team } from "../parallel/team.ts";
import { BandFactor } from "./band_factor.ts";
import type { Factor, RowInverse } from "./factor.ts";
import { FrontalFactor } from "./frontal_factor.ts";
import { Rows } from "./rows.ts";

/** Far below any real stiffness, yet enough to factor a model that has none in some direction. */
export const LEAST_RIDGE = 1e-12;
const MOST_DAMPING = 1e4;

export class RowSolver {
  readonly equations: Rows;
  /** What is added to the diagonal, laid out as the state. */
  readonly ridge: Float64Array;
  /** That of the last factor. */
  damping = Infinity;
  #factor: Factor | undefined;
  #inverse: RowInverse | undefined;

  /** The state has `size` places, of which the first are those of `nodes` points. */
  constructor(
    readonly order: Int32Array,
    size: number,
    readonly nodes: number,
    rows: number,
    team: Team,
  ) {
    const isUnknown = team.bytes(size);
    for (let k = 0; k < order.length; k++) isUnknown[order[k]] = 1;
    this.equations = new Rows(isUnknown, rows, team);
    this.ridge = team.floats(size);
  }

  /** Turns the gradient into the step. */
  step(damping: number): Float64Array {
    this.prepare(damping);
    return this.solve(this.equations.gradient);
  }

  /** Factors N, with a share of each node's or parameter's own stiffness added; more if need be. */
  prepare(damping: number): void {
    const { ridge, equations, order, nodes } = this, { diagonal } = equations, points = 3 * nodes;
    const factor = this.#factor ??= BandFactor.of(equations, order, nodes) ??
      new FrontalFactor(equations, order, nodes);
    do {
      for (let p = 0; p < points; p += 3) {
        ridge[p] = ridge[p + 1] = ridge[p + 2] = damping *
          (diagonal[p] + diagonal[p + 1] + diagonal[p + 2] || 1);
      }
      for (let at = points; at < ridge.length; at++) ridge[at] = damping * (diagonal[at] || 1);
    } while (!factor.factor(ridge) && (damping *= 100) < MOST_DAMPING);
    this.damping = damping;
  }

  /** Replaces b by N⁻¹b, with 0 for what is known. */
  solve(b: Float64Array): Float64Array {
    const { isUnknown } = this.equations;
    for (let at = 0; at < b.length; at++) if (!isUnknown[at]) b[at] = 0;
    this.#factor!.solve(b);
    return b;
  }

  logDeterminant(): number {
    return this.#factor!.logDeterminant();
  }

  /**
   * Once prepared, and valid until the next call. The leverages before `firstRow` may be left out.
   */
  inverse(firstRow = 0): RowInverse {
    const { count, team } = this.equations;
    const inverse = this.#inverse ??= {
      blocks: team.floats(6 * this.nodes),
      variance: team.floats(this.ridge.length),
      leverage: team.floats(count),
    };
    this.#factor!.invert(inverse, firstRow);
    return inverse;
  }

  /** The sum of all rows' leverages: the unknowns, less those that only the ridge holds. */
  rank({ variance }: RowInverse): number {
    const { order, ridge } = this;
    let rank = order.length;
    for (let k = 0; k < order.length; k++) rank -= ridge[order[k]] * variance[order[k]];
    return rank;
  }
}
