/** What a site holds of a fit, as numbers by the keys of its error modes. */

import type { Fit } from "../../fit/fit.ts";
import { describeOwnOffsets, OWN_OFFSETS } from "../../model/bias/offsets.ts";
import { keyOf } from "../../model/variables.ts";
import type { Problem } from "../../prepare/prepare.ts";
import type { Estimates } from "../../result.ts";
import type { Errors } from "../../verdict/errors.ts";
import { calibratedBy, estimatesOf } from "../estimates.ts";

/** As a share of a mode: so little of it changes every estimate in proportion. */
const NUDGE = 1e-3;

export class Learnt {
  /** With the gains that a report passes over, since nobody asked for them. */
  readonly estimates: Estimates;
  readonly #at: (shared: Float64Array) => Estimates;

  constructor(private readonly fit: Fit, errors: Errors, private readonly problem: Problem) {
    const calibrated = calibratedBy(fit, errors), { framed: { unit }, correction } = problem;
    const biases = calibrated.biases.map((bias) =>
      bias.block.name === OWN_OFFSETS ? { ...bias, describe: describeOwnOffsets } : bias
    );
    this.#at = (values) => estimatesOf({ ...calibrated, biases, values }, unit, correction);
    this.estimates = this.#at(calibrated.values);
  }

  /** By how much a change of the whole state changes the estimates and the places of `stations`. */
  changesBy(mode: Float64Array, stations: Int32Array): Map<string, number> {
    const { fit: { state, network, terms: { variables } }, problem: { framed } } = this;
    const shift = variables.sharedIn(mode), before = numbersOf(this.estimates);
    const changes = numbersOf(
      this.#at(variables.sharedIn(state).map((value, j) => value + NUDGE * shift[j])),
    );
    for (const [key, value] of changes) changes.set(key, (value - before.get(key)!) / NUDGE);
    for (const node of stations) {
      for (let axis = 0; axis < network.dim; axis++) {
        changes.set(keyOf("xyz"[axis], framed.ids[node]), framed.unit * mode[3 * node + axis]);
      }
    }
    return changes;
  }
}

function numbersOf(
  { offset, offsets = [], scale, speed, pathLoss }: Estimates,
): Map<string, number> {
  return new Map([
    ["offset", offset],
    ["scale", Math.log((speed ?? 1) * (scale ?? 1))],
    ["level", pathLoss?.level ?? 0],
    ["exponent", pathLoss?.exponent ?? 0],
    ...offsets.map(({ id, value }) => [keyOf("offset", id), value ?? 0] as const),
  ]);
}
