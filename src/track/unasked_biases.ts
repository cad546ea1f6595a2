/** The modest offset and scale that every cheap radio has, and that a track corrects unasked. */

import type { Fit } from "../fit/fit.ts";
import { offThePlane } from "../fit/off_the_plane.ts";
import { LEAST_RIDGE, type RowSolver } from "../fit/row_solver.ts";
import { addScaled, dot, norm } from "../linalg/vector.ts";
import { MODEST, OFFSET } from "../model/bias/offsets.ts";
import { type Model, wholeError } from "../model/model.ts";
import { WIDE_SIGMA } from "../model/noise.ts";
import { SCALE } from "../model/ranges.ts";
import { flatOf } from "../search/sides.ts";

/**
 * Standard deviations: of the prior on the offset, in a reading's whole errors, and of that on the
 * scale's log.
 */
const PRIOR = { offset: 1.2, scale: 0.02 };
/** In its standard deviations: the move of a bias by which the slope of the volume is measured. */
const NUDGE = 0.1;
/** In median ranges, as the RMS over the fixes: beyond this, one step's slopes no longer hold. */
const MOST_MOVE = 0.05;
/** In standard deviations: a step this short is the last. */
const ARRIVED = 0.5;

export function withUnaskedBiases(model: Model): Model {
  const { offset, scale } = model.unasked ?? {};
  return {
    ...model,
    ...offset && { offset: "auto" },
    ...scale && { scale },
    heldSpreads: {
      ...offset && { [OFFSET]: WIDE_SIGMA },
      ...scale && { [SCALE.name]: PRIOR.scale },
    },
  };
}

export function isModest({ state, terms }: Fit): boolean {
  return terms.held.every(({ name, places: [at] }) =>
    Math.abs(state[at]) < ((MODEST as Record<string, number>)[name] ?? Infinity)
  );
}

/** The inverse's column for each unasked bias, which is how the state follows it. */
function responses(fit: Fit): Float64Array[] {
  const solver = fit.steps as RowSolver;
  offThePlane(fit, flatOf(fit), () => fit.linearize("volume"));
  solver.prepare(LEAST_RIDGE);
  return fit.terms.held.map(({ places: [at] }) =>
    solver.solve(new Float64Array(fit.state.length).fill(1, at, at + 1))
  );
}

/** C⁻¹v and then det C, where C is the covariance of the one or two unasked biases. */
function divide({ terms: { held } }: Fit, columns: Float64Array[], v: number[]): number[] {
  const [[a, b = 0], [, c] = [0, 1]] = columns.map((column) =>
    held.map(({ places: [at] }) => column[at])
  );
  const [x, y = 0] = v, determinant = a * c - b * b;
  return [(c * x - b * y) / determinant, (a * y - b * x) / determinant, determinant];
}

/**
 * Newton's steps of the biases, with the paths in tow, up the marginal likelihood. The best fit
 * would favour biases that shrink the path, since a smaller path bends less, or that take it where
 * the ranges check each other less; the log determinant undoes both.
 */
export class BiasAscent {
  hasArrived = false;
  #radius = MOST_MOVE;
  #lastMoves = [0, 0];

  constructor(readonly fit: Fit) {}

  step(): void {
    const { fit } = this, { state } = fit;
    setOffsetSpread(fit);
    fit.linearize("volume");
    const gradient = fit.steps.equations.gradient.slice(), columns = responses(fit);
    const gradients = columns.map((column) => dot(gradient, column));
    const moves = volumeSlopes(fit, columns).map((slope, j) => gradients[j] - slope / 2);
    const amounts = divide(fit, columns, moves), step = new Float64Array(state.length);
    const along = (others: number[]): number =>
      moves.reduce((sum, _, j) => sum + others[j] * amounts[j], 0);
    columns.forEach((column, j) => addScaled(step, amounts[j], column));
    const reach = norm(fit.terms.variables.pointsIn(step)) / Math.sqrt(fit.network.count);
    // A step that turns back has overshot, as happens near the plane of flat anchors.
    if (along(this.#lastMoves) < 0) this.#radius = Math.min(this.#radius, reach) / 3;
    const share = Math.min(1, this.#radius / reach) || 0;
    if (share > 0) addScaled(state, share, step);
    fit.measure();
    this.#lastMoves = moves;
    this.hasArrived = !(share * Math.sqrt(along(moves)) > ARRIVED);
  }
}

/** Of the log determinant, along each column. */
function volumeSlopes(fit: Fit, columns: Float64Array[]): number[] {
  const { state, terms: { held } } = fit, solver = fit.steps as RowSolver;
  const start = state.slice(), flat = flatOf(fit);
  const volume = (): number => {
    offThePlane(fit, flat, () => fit.linearize("volume"));
    solver.prepare(LEAST_RIDGE);
    return solver.logDeterminant();
  };
  const before = solver.logDeterminant();
  return columns.map((column, j) => {
    const step = NUDGE / Math.sqrt(column[held[j].places[0]]);
    addScaled(state, step, column);
    fit.measure();
    const after = volume();
    state.set(start);
    return (after - before) / step;
  });
}

function setOffsetSpread(fit: Fit): void {
  fit.terms.held.find(({ name }) => name === OFFSET)?.spreads.fill(PRIOR.offset * wholeError(fit));
}

/** In nats, against no unasked bias at all: the Savage-Dickey ratio. */
export function evidenceOfBiases(fit: Fit): number {
  const { state, terms: { held } } = fit;
  if (held.length === 0) return 0;
  const values = held.map(({ places: [at] }) => state[at]),
    found = divide(fit, responses(fit), values);
  return held.reduce(
    (sum, { spreads: [spread] }, j) => sum + values[j] * found[j] / 2 - Math.log(spread),
    Math.log(found[2]) / 2,
  );
}
