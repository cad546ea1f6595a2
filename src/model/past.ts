/** What readings that are gone have told of the unknowns that are left. */

import { dot } from "../linalg/vector.ts";
import type { Likelihood } from "./likelihood.ts";
import type { Equations, Purpose, Term } from "./term.ts";

/** Linear rows, as a fixed-lag smoother keeps them. Row k is 0 on the unknowns before its kth. */
export interface Past {
  /** Places in the state, and their values when the rows were made. */
  unknowns: Int32Array;
  values: Float64Array;
  /** Each has its slopes on the unknowns, then those on the disturbances, then its pull. */
  rows: Float64Array[];
}

export class PastTerm implements Term {
  readonly #whitened: Float64Array;

  /** The disturbances are numbered from `size`, the length of the state. */
  constructor(readonly past: Past, readonly size: number) {
    this.#whitened = new Float64Array(past.rows.length);
  }

  measure(state: Float64Array): number {
    const { unknowns, values, rows } = this.past;
    rows.forEach((row, k) => {
      let whitened = row[row.length - 1];
      for (let j = k; j < unknowns.length; j++) {
        whitened -= row[j] * (state[unknowns[j]] - values[j]);
      }
      this.#whitened[k] = whitened;
    });
    return this.cost();
  }

  linearize(equations: Equations, _: Likelihood, purpose: Purpose): number {
    const { unknowns, rows } = this.past;
    rows.forEach((row, k) => {
      for (let j = k; j < unknowns.length; j++) equations.put(unknowns[j], row[j]);
      for (let j = unknowns.length; purpose === "errors" && j < row.length - 1; j++) {
        equations.put(this.size + j - unknowns.length, row[j]);
      }
      equations.endRow(this.#whitened[k]);
    });
    return this.cost();
  }

  cost(): number {
    return dot(this.#whitened, this.#whitened);
  }
}
