import { InputError } from "../errors.ts";
import type { SdpProblem, SdpSolution } from "../sdp/problem.ts";
import { solveSdp as solve } from "../sdp/solver.ts";
import * as rule from "./checks.ts";

/** An {@link SdpProblem} whose arrays may be plain ones. */
export type SdpInput = { [Name in keyof SdpProblem]: ArrayLike<number> };

type SolverOptions = NonNullable<Parameters<typeof solve>[1]>;

const BLOCK_SIZE: rule.Rule = [
  "a whole number other than 0",
  (size) => typeof size === "number" && size !== 0 && size === (size | 0),
];

export function toSdpProblem(input: SdpInput): SdpProblem {
  rule.check("problem", input, rule.OBJECT);
  const { cost, blockSizes, matrix, block, row, column, value } = input;
  rule.checkList("problem.cost", cost, cost?.length, rule.FINITE);
  rule.checkList("problem.blockSizes", blockSizes, blockSizes?.length, BLOCK_SIZE);
  rule.checkList("problem.value", value, value?.length, rule.FINITE);
  if (cost.length === 0 || blockSizes.length === 0) {
    throw new InputError("the problem is empty; give at least one variable and one block");
  }
  rule.checkList("problem.matrix", matrix, value.length, rule.indexBelow(cost.length + 1));
  rule.checkList("problem.block", block, value.length, rule.indexBelow(blockSizes.length));
  rule.checkList("problem.row", row, value.length, rule.WHOLE);
  rule.checkList("problem.column", column, value.length, rule.WHOLE);
  for (let k = 0; k < value.length; k++) {
    const size = blockSizes[block[k]];
    if (Math.max(row[k], column[k]) < Math.abs(size) && (size > 0 || row[k] === column[k])) {
      continue;
    }
    throw new InputError(
      `entry ${k} is at (${row[k]}, ${column[k]}), outside block ${block[k]} of size ${size}; ` +
        "rows and columns count from 0, and a block of negative size is diagonal",
    );
  }
  return {
    cost: Float64Array.from(cost),
    blockSizes: Int32Array.from(blockSizes),
    matrix: Int32Array.from(matrix),
    block: Int32Array.from(block),
    row: Int32Array.from(row),
    column: Int32Array.from(column),
    value: Float64Array.from(value),
  };
}

/**
 * Solves a semidefinite program with the built-in interior-point solver. An infeasible problem is
 * a `status`, not an error. The `signal` is looked at after each iteration.
 *
 * @example
 * ```ts
 * import { solveSdp } from "sfsdp";
 *
 * // Minimise y subject to [y 1; 1 y] ⪰ 0.
 * const { status, objective } = solveSdp({
 *   cost: [1],
 *   blockSizes: [2],
 *   matrix: [0, 1, 1],
 *   block: [0, 0, 0],
 *   row: [0, 0, 1],
 *   column: [1, 0, 1],
 *   value: [-1, 1, 1],
 * });
 * console.log(status, objective); // optimal 1
 * ```
 */
export function solveSdp(
  problem: SdpInput,
  options: Pick<SolverOptions, "tolerance" | "maxIterations" | "maxMemory" | "onIteration"> & {
    signal?: AbortSignal;
  } = {},
): SdpSolution {
  rule.checkOptions(options, {
    tolerance: rule.POSITIVE,
    maxIterations: rule.COUNT,
    maxMemory: rule.POSITIVE,
    onIteration: rule.FUNCTION,
    signal: rule.SIGNAL,
  });
  const { signal, onIteration, ...limits } = options;
  signal?.throwIfAborted();
  return solve(toSdpProblem(problem), {
    ...limits,
    onIteration: (line) => {
      onIteration?.(line);
      signal?.throwIfAborted();
    },
  });
}
