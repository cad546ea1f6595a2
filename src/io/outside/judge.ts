import type { SdpProblem, SdpSolution, SdpStatus } from "../../sdp/problem.ts";
import { addEntry, type Answer } from "./program.ts";

/** The largest relative gap or residual that each status allows. */
const OPTIMAL = 1e-6;
const ALMOST_OPTIMAL = 1e-4;

/**
 * Works out the objectives and the status from the iterate itself. On a problem with no interior a
 * program often stops with a discouraging word at a very good point, and its words differ from
 * another's. S and Z are positive definite by the method, so the gap and residuals tell the rest.
 */
export function judge(problem: SdpProblem, answer: Answer): Omit<SdpSolution, "seconds"> {
  const { claim, iterations, y, dual } = answer;
  const objective = problem.cost.reduce((sum, cost, k) => sum + cost * y[k], 0);
  const products = innerProducts(problem, dual);
  const dualObjective = products[0];
  const error = Math.max(
    Math.abs(objective - dualObjective) / (1 + Math.abs(objective) + Math.abs(dualObjective)),
    largest(problem.cost.map((cost, k) => products[k + 1] - cost)) / (1 + largest(problem.cost)),
    primalResidual(problem, answer),
  );
  return { status: statusOf(claim, error), objective, dualObjective, iterations, y, dual };
}

function statusOf(claim: SdpStatus, error: number): SdpStatus {
  if (error <= OPTIMAL) return "optimal";
  if (error <= ALMOST_OPTIMAL) return "almost-optimal";
  return claim === "optimal" || claim === "almost-optimal" ? "stalled" : claim;
}

/** F(k)•Z for each k from 0. */
function innerProducts(problem: SdpProblem, dual: Float64Array[]): Float64Array {
  const { blockSizes, matrix, block, row, column, value } = problem;
  const products = new Float64Array(problem.cost.length + 1);
  for (let e = 0; e < value.length; e++) {
    const entry = dual[block[e]][row[e] + column[e] * Math.max(blockSizes[block[e]], 0)];
    products[matrix[e]] += (row[e] === column[e] ? 1 : 2) * value[e] * entry;
  }
  return products;
}

/** The largest entry of S + F(0) − Σ y[k] F(k+1), relative to that of F(0). */
function primalResidual(problem: SdpProblem, { y, slack }: Answer): number {
  const { blockSizes, matrix, block, row, column, value } = problem;
  const residual = slack.map((entries) => entries.slice());
  for (let e = 0; e < value.length; e++) {
    const term = matrix[e] === 0 ? value[e] : -y[matrix[e] - 1] * value[e];
    addEntry(residual[block[e]], blockSizes[block[e]], row[e], column[e], term);
  }
  const constant = largest(value.filter((_, e) => matrix[e] === 0));
  return largest(Float64Array.from(residual, largest)) / (1 + constant);
}

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}
