/** A prior on several unknowns together, such as what readings that are gone have told of them. */

import { RootInformation } from "../linalg/root_information.ts";
import type { Likelihood } from "./likelihood.ts";
import type { Equations, Purpose, Term } from "./term.ts";
import type { Estimate, Variables } from "./variables.ts";

/**
 * Linear rows about `values`, in square-root form. Each has its slopes on the `keys`, then those on
 * the `considered` unknowns, then its whitened residual. Row k is 0 on the keys before its kth.
 */
export interface GaussianPrior extends Estimate {
  considered: string[];
  rows: number[][];
}

export class JointPrior implements Term {
  readonly tiesNodes = true;
  /** Of the keys that the model has. The others are integrated out. */
  readonly places: number[];
  readonly #prior: GaussianPrior;
  readonly #considered: number[];
  readonly #whitened: number[] = [];

  constructor(readonly given: GaussianPrior, variables: Variables) {
    const places = given.keys.map((key) => variables.placeOf(key));
    this.#prior = restricted(given, (_, k) => places[k] >= 0);
    this.places = places.filter((at) => at >= 0);
    this.#considered = given.considered.map((key) => variables.placeOf(key));
  }

  measure(state: Float64Array): number {
    const { places } = this, { values, rows } = this.#prior;
    rows.forEach((row, k) => {
      let whitened = row[row.length - 1];
      for (let j = k; j < places.length; j++) whitened -= row[j] * (state[places[j]] - values[j]);
      this.#whitened[k] = whitened;
    });
    return this.cost();
  }

  linearize(equations: Equations, _: Likelihood, purpose: Purpose): number {
    const { places } = this, considered = purpose === "errors" ? this.#considered : [];
    this.#prior.rows.forEach((row, k) => {
      for (let j = k; j < places.length; j++) equations.put(places[j], row[j]);
      considered.forEach((at, j) => at >= 0 && equations.put(at, row[places.length + j]));
      equations.endRow(this.#whitened[k]);
    });
    return this.cost();
  }

  cost(): number {
    return this.#whitened.reduce((sum, whitened) => sum + whitened * whitened, 0);
  }
}

/** With the unknowns that are not `wanted` integrated out. */
export function restricted(
  prior: GaussianPrior,
  wanted: (key: string, k: number) => boolean,
): GaussianPrior {
  const kept = prior.keys.filter(wanted);
  return kept.length === prior.keys.length ? prior : combined([prior], kept);
}

/**
 * For unknowns of which those that `shift` are all off by one further unknown, of that `spread`.
 */
export function blurred(
  prior: GaussianPrior,
  shifts: (key: string) => boolean,
  spread: number,
): GaussianPrior {
  const { keys, values, considered, rows } = prior, isShifted = keys.map(shifts);
  const own = [1 / spread, ...Array(keys.length + considered.length + 1).fill(0)];
  const widened = rows.map((
    row,
  ) => [isShifted.reduce((sum, is, j) => is ? sum + row[j] : sum, 0), ...row]);
  const shifted = { keys: ["", ...keys], values: [0, ...Array.from(values)], considered };
  return combined([{ ...shifted, rows: [own, ...widened] }], keys);
}

/**
 * The product of independent priors, as one on `keys`, about the values of the first that has each.
 */
export function combined(priors: GaussianPrior[], keys: string[]): GaussianPrior {
  const about = new Map<string, number>(), wanted = new Set(keys);
  for (const prior of priors.toReversed()) {
    prior.keys.forEach((key, k) => about.set(key, prior.values[k]));
  }
  const leaving = [...about.keys()].filter((key) => !wanted.has(key)), all = [...leaving, ...keys];
  const columnOf = new Map(all.map((key, k) => [key, k]));
  const considered = [...new Set(priors.flatMap((prior) => prior.considered))];
  const information = new RootInformation(all.length, considered.length + 1);
  for (const prior of priors) {
    const columns = prior.keys.map((key) => columnOf.get(key)!);
    const loads = prior.considered.map((key) => considered.indexOf(key));
    for (const row of prior.rows) {
      let whitened = row[row.length - 1];
      columns.forEach((column, j) => {
        information.put(column, row[j]);
        whitened -= row[j] * (about.get(prior.keys[j])! - prior.values[j]);
      });
      loads.forEach((k, j) => information.putTail(k, row[columns.length + j]));
      information.putTail(considered.length, whitened);
      information.endRow();
    }
  }
  information.eliminateBefore(leaving.length);
  const { columns, rows } = information.triangle(), left = columns.map((column) => all[column]);
  return {
    keys: left,
    values: left.map((key) => about.get(key)!),
    considered,
    rows,
  };
}
