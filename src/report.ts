import type { Assessment } from "./assess.ts";
import { backend } from "./linalg/backend.ts";
import { sum } from "./linalg/vector.ts";
import type { Framed } from "./network/framed.ts";
import type { NodeStatus, Report } from "./result.ts";
import type { Run } from "./run.ts";
import type { Finished } from "./solve/finish.ts";
import { misfitSize, type Search } from "./solve/search.ts";

interface Outcome extends Assessment {
  found: Search;
  finished: Finished;
  status: NodeStatus[];
  offset: number;
}

/** In median ranges: residuals below this are the rounding of the input's digits. */
const EXACT = 1e-8;

export function reportOf(outcome: Outcome, { unit, network }: Framed, run: Run): Report {
  const { found: { best, attempts }, finished: { fit, sigmaKnown }, trust } = outcome;
  const { law, sigma, loss } = fit.noise.model,
    nodes = { anchor: 0, located: 0, ambiguous: 0, unlocated: 0 };
  for (const status of outcome.status) nodes[status]++;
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
    offset: outcome.offset,
    fit: outcome.poor ? "poor" : "good",
    errors: sigmaKnown ? trust.method : "none",
    nodes,
    warnings: run.warnings,
  };
}
