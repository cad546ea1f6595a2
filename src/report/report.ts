import type { Assessment } from "../assess.ts";
import { backend } from "../linalg/backend.ts";
import { sum } from "../linalg/vector.ts";
import type { NamedNetwork } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import { misfitSize } from "../refine/estimate.ts";
import type { NodeStatus, Report } from "../result.ts";
import type { Run } from "../run.ts";
import type { Finished } from "../solve/finish.ts";
import type { Search } from "../solve/search.ts";

/** What each step of the pipeline made. */
export interface Outcome {
  named: NamedNetwork;
  framed: Framed;
  found: Search;
  finished: Finished;
  assessment: Assessment;
}

/** In median ranges: residuals below this are the rounding of the input's digits. */
const EXACT = 1e-8;

export function reportOf(outcome: Outcome, statuses: NodeStatus[], run: Run): Report {
  const { unit, network } = outcome.framed;
  const { best, attempts } = outcome.found;
  const { fit, sigmaKnown, offset } = outcome.finished;
  const { trust, poor } = outcome.assessment;
  const { law, sigma, loss } = fit.noise.model;
  const nodes = { anchor: 0, located: 0, ambiguous: 0, unlocated: 0 };
  for (const status of statuses) nodes[status]++;
  const exact = sigmaKnown && !network.lower && !run.options.sigma && sigma < EXACT &&
    misfitSize(fit) < EXACT;
  return {
    method: best.method,
    attempts,
    backend: backend().name,
    ...run.times(),
    sdp: best.sdp && { ...best.sdp, objective: best.sdp.objective * unit ** 2 },
    noise: exact
      ? { model: "exact", sigma: 0 }
      : { model: law, sigma: sigmaKnown ? sigma * (law === "absolute" ? unit : 1) : null },
    loss: loss === "mixture" ? "robust" : "squared",
    outliers: sum(trust.outlier),
    offset: typeof run.options.offset === "number" ? run.options.offset : offset * unit,
    fit: poor ? "poor" : "good",
    errors: sigmaKnown ? trust.method : "none",
    nodes,
    warnings: run.warnings,
  };
}
