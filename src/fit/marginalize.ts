/** Integrates some unknowns out of a fit, which leaves a prior on the others. */

import { groupByKey, type Lists, positionsIn } from "../linalg/lists.ts";
import { RootInformation } from "../linalg/root_information.ts";
import type { GaussianPrior } from "../model/gaussian_prior.ts";
import { SITE } from "../model/site_errors.ts";
import { scratchOf } from "../network/stripes.ts";
import { rowSolverFor } from "./choose_solver.ts";
import type { Fit } from "./fit.ts";
import { RowSolver } from "./row_solver.ts";
import type { Rows } from "./rows.ts";

export interface Leaving {
  /** By place in the state. */
  unknown(at: number): boolean;
  /**
   * The readings that go. Default: those that touch a leaving unknown. One that stays is read again
   * by whoever takes the prior, and must not count twice.
   */
  reading?(e: number): boolean;
  /** One of the model's priors that the new one replaces, and so takes in whole. */
  prior?: GaussianPrior;
}

/**
 * From the rows that touch a leaving unknown; a prior on the others alone is left to be added
 * again. `solver` has the fit's rows for its errors.
 */
export function marginalize(
  fit: Fit,
  leaving: Leaving,
  solver: RowSolver = rowsForErrors(fit),
): GaussianPrior {
  const { variables, site, ranges } = fit.terms,
    { start, unknown, slope, whitened, disturbed } = solver.equations;
  const gone: number[] = [], kept: number[] = [], team = scratchOf(fit.network);
  for (let k = 0; k < solver.order.length; k++) {
    (leaving.unknown(solver.order[k]) ? gone : kept).push(solver.order[k]);
  }
  const order = gone.concat(kept), columnOf = positionsIn(order, variables.size, team);

  // A site's modes come first.
  const loads = new Map<number, number[]>(),
    considered = site ? [...variables.placesOf(SITE, team)] : [];
  const ofSite = team.floats(considered.length);
  for (let k = 0; k < disturbed.length; k += 3) {
    const row = disturbed[k], at = disturbed[k + 1];
    if (!considered.includes(at)) considered.push(at);
    (loads.get(row) ?? loads.set(row, []).get(row)!).push(considered.indexOf(at), disturbed[k + 2]);
  }
  const information = new RootInformation(order.length, considered.length + 1, team);
  const byColumn = rowsToTake(fit, leaving, solver.equations, columnOf, gone.length);
  for (let column = 0; column <= gone.length; column++) {
    information.eliminateBefore(column);
    for (let k = byColumn.start[column]; k < byColumn.start[column + 1]; k++) {
      const row = byColumn.items[k], load = loads.size > 0 ? loads.get(row) : undefined;
      for (let at = start[row]; at < start[row + 1]; at++) {
        information.put(columnOf[unknown[at]], slope[at]);
      }
      if (site && row < fit.weight.length) {
        site.slopesOf(ranges, row, Math.sqrt(fit.weight[row]), ofSite);
        for (let j = 0; j < ofSite.length; j++) information.putTail(j, ofSite[j]);
      }
      for (let j = 0; load && j < load.length; j += 2) information.putTail(load[j], load[j + 1]);
      information.putTail(considered.length, whitened[row]);
      information.endRow();
    }
  }
  const { columns, rows } = information.triangle();
  const { keys, values } = variables.estimate(fit.state, columns.map((column) => order[column]));
  return { keys, values, considered: considered.map((at) => variables.keyAt(at)), rows };
}

export function rowsForErrors(fit: Fit): RowSolver {
  const solver = fit.steps instanceof RowSolver ? fit.steps : rowSolverFor(fit.terms);
  fit.linearize("errors", solver);
  return solver;
}

/**
 * Each under the first column that it has, or under `leavers` if it has none of those that leave.
 */
function rowsToTake(
  { network, terms: { all, ranges, joint } }: Fit,
  { reading, prior }: Leaving,
  equations: Rows,
  columnOf: Int32Array,
  leavers: number,
): Lists {
  const team = scratchOf(network), firstColumn = team.ints(equations.count);
  const replaced = joint.find(({ given }) => given === prior);
  for (let k = 0, row = 0; k < all.length; k++) {
    const asks = all[k] === ranges && reading;
    for (const first = row; row < equations.termEnds[k]; row++) {
      firstColumn[row] = -1;
      if (asks && !asks(row - first)) continue;
      const column = Math.min(leavers, equations.earliest(row, columnOf));
      if (asks || column < leavers || all[k] === replaced) firstColumn[row] = column;
    }
  }
  return groupByKey(leavers + 1, firstColumn, undefined, team);
}
