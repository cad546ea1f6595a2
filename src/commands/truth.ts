import { InputError } from "../errors.ts";
import { counted } from "../io/cell.ts";
import { align } from "../linalg/procrustes.ts";
import { restride } from "../linalg/rigid.ts";
import { scoreSolution } from "../study/evaluate_solution.ts";
import type { Points, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Solution } from "../result.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { note } from "./terminal.ts";

/** Refuses a truth that could not score the result, before the result is computed. */
export function checkedTruth(truth: Points, ranges: Ranges, options: LocalizeOptions): Points {
  const dim = dimensionOf(options);
  if (truth.dim !== dim && options.dim !== 2) {
    throw new InputError(
      `the truth is ${truth.dim}D but the problem is ${dim}D; give --dim ${truth.dim}, or a ` +
        `truth with ${dim} coordinates`,
    );
  }
  const ids = new Set(truth.ids);
  if (!ranges.ids.some((id) => ids.has(id))) {
    throw new InputError("no id of the truth occurs in the distances; check their spelling");
  }
  if (truth.dim === dim) return truth;
  note(["the problem is 2D, so the truth's z is left out"]);
  return { ...truth, dim, coordinates: restride(truth.coordinates, truth.dim, dim) };
}

/** A result that cannot be scored is still a result, so that is only a warning. */
export function addScore(solution: Solution, truth: Points, options: LocalizeOptions): void {
  const { report } = solution;
  try {
    const { rmsd, missing } = scoreSolution(solution, truth, options);
    report.rmsd = rmsd;
    if (missing === 0) return;
    report.warnings.push(`the RMSD leaves out ${counted(missing, "node")} with no position`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report.warnings.push(`there is no RMSD: ${error.message}`);
  }
}

/** Only a score that was taken after alignment has a scaled figure. */
export function inFrameOf(solution: Solution, truth: Points): Points {
  return solution.report.rmsd?.scaled === undefined ? truth : align(truth, solution, false);
}
