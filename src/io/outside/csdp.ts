import type { SdpStatus } from "../../sdp/problem.ts";
import { addEntry, PROBLEM_FILE, type Program, SOLUTION_FILE, zeroBlocks } from "./program.ts";

/** By exit code. CSDP's primal is our dual, so the two kinds of infeasibility change places. */
const CLAIMS: SdpStatus[] = [
  "optimal",
  "dual-infeasible",
  "primal-infeasible",
  "almost-optimal",
  "iteration-limit",
  // Stuck at either edge, no progress, a singular matrix, and NaN.
  ...Array<SdpStatus>(5).fill("stalled"),
];

/** The solution is y on one line, then entries of matrix 1, our S, and of matrix 2, our Z. */
export const csdp: Program = {
  install: "with `apt install coinor-csdp` on Debian or Ubuntu, " +
    "or from https://github.com/coin-or/Csdp",
  parameterFile: "param.csdp",
  parameters: "printlevel=1\n",
  arguments: () => [PROBLEM_FILE, SOLUTION_FILE],
  read({ code, log, solution }, { cost, blockSizes }) {
    const [first, ...entries] = solution.trim().split("\n");
    const y = Float64Array.from(first.match(/\S+/g) ?? [], Number);
    if (code >= CLAIMS.length || y.length !== cost.length || entries.length === 0) return null;
    const matrices = [zeroBlocks(blockSizes), zeroBlocks(blockSizes)];
    for (const entry of entries) {
      const [matrix, block, row, column, value] = entry.trim().split(/\s+/).map(Number);
      const target = matrices[matrix - 1]?.[block - 1];
      if (!target || value === undefined) return null;
      addEntry(target, blockSizes[block - 1], row - 1, column - 1, value);
    }
    const iterations = Number([...log.matchAll(/^Iter: *(\d+)/gm)].at(-1)?.[1] ?? 0);
    return { claim: CLAIMS[code], iterations, y, slack: matrices[0], dual: matrices[1] };
  },
};
