/** What a solution has only on request. This file is loaded only then. */

import type { Fit } from "../fit/fit.ts";
import type { Taken } from "../network/readings.ts";
import type { Lengths } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { Solution } from "../result.ts";
import type { Run } from "../run.ts";
import type { Trust } from "../verdict/trust.ts";
import { adjustmentOf } from "./adjustment.ts";
import { derivedOf, type Side } from "./derived.ts";
import { accountOf } from "./readings.ts";
import { Shares } from "./shares.ts";

export { sidesAskedFor } from "./derived.ts";

/** From the readings to the verdict on their fit. */
interface Work {
  readings: Taken;
  lengths: Lengths;
  problem: Problem;
  fit: Fit;
  trust: Trust;
  sides?: Side[];
}

export function addExtras(solution: Solution, work: Work, run: Run): void {
  const { readings, lengths, problem, fit, trust, sides } = work, { report } = solution;
  if (sides) report.derived = derivedOf(sides, solution, trust, problem);
  if (!run.options.readings && !run.options.adjustment) return;
  const shares = new Shares(readings, lengths, problem, fit);
  solution.readings = accountOf(shares, trust, problem.framed);
  if (trust.method === "estimate") {
    report.warnings.push(
      "the redundancy numbers and standardized residuals are estimates, as the errors are; " +
        "--errors exact computes them",
    );
  }
  if (run.options.adjustment) {
    solution.adjustment = adjustmentOf(shares, trust, solution, work, run);
  }
  Object.assign(report, run.times());
}
