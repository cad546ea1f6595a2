/** Distances from another instrument, which share no offset, scale or noise with the readings. */

import { separation } from "../linalg/small.ts";
import type { Equations, Term } from "./term.ts";
import { keyOf, type Variables } from "./variables.ts";

/** Between two nodes by their names. */
export interface Tape {
  readonly from: string;
  readonly to: string;
  readonly length: number;
  readonly sigma: number;
}

export class TapeTerm implements Term {
  readonly tiesNodes = true;
  /** Those whose ends the model has, with the nodes of those. */
  readonly tapes: (Tape & { ends: number[] })[];
  #state!: Float64Array;

  constructor(tapes: readonly Tape[], variables: Variables) {
    const nodeOf = (id: string): number => variables.nodeAt(variables.placeOf(keyOf("x", id)));
    this.tapes = tapes.map((tape) => ({ ...tape, ends: [tape.from, tape.to].map(nodeOf) }))
      .filter(({ ends }) => !ends.includes(-1));
  }

  fitted(k: number): number {
    const [p, q] = this.tapes[k].ends;
    return separation(this.#state, p, this.#state, q);
  }

  whitened(k: number): number {
    const { length, sigma } = this.tapes[k];
    return (length - this.fitted(k)) / sigma;
  }

  measure(state: Float64Array): number {
    this.#state = state;
    return this.cost();
  }

  linearize(equations: Equations): number {
    const state = this.#state;
    this.tapes.forEach(({ ends: [p, q], sigma }, k) => {
      const size = this.fitted(k) * sigma;
      for (let axis = 0; axis < 3; axis++) {
        const slope = (state[3 * p + axis] - state[3 * q + axis]) / size || 0;
        equations.put(3 * p + axis, slope);
        equations.put(3 * q + axis, -slope);
      }
      equations.endRow(this.whitened(k));
    });
    return this.cost();
  }

  cost(): number {
    return this.tapes.reduce((sum, _, k) => sum + this.whitened(k) ** 2, 0);
  }
}
