import type { SdpStatus } from "../../sdp/problem.ts";
import { PROBLEM_FILE, type Program, SOLUTION_FILE, zeroBlocks } from "./program.ts";

const MAX_ITERATIONS = 100;

/**
 * SDPA reads these by position. They are its defaults, but for wider bounds on the objective, past
 * which it gives up, and for the formats: it would print only four digits.
 */
const PARAMETERS = `${MAX_ITERATIONS} maxIteration
1.0E-7 epsilonStar
1.0E2 lambdaStar
2.0 omegaStar
-1.0E10 lowerBound
1.0E10 upperBound
0.1 betaStar
0.2 betaBar
0.9 gammaStar
1.0E-7 epsilonDash
%+.16e xPrint
%+.16e XPrint
%+.16e YPrint
%+.16e infPrint
`;

/** One side unbounded means the other infeasible. The other phases decide nothing. */
const CLAIMS: Record<string, SdpStatus> = {
  pdOPT: "optimal",
  pINF_dFEAS: "primal-infeasible",
  dUNBD: "primal-infeasible",
  pFEAS_dINF: "dual-infeasible",
  pUNBD: "dual-infeasible",
};

/** SDPA's xVec, xMat and yMat are our y, S and Z. It exits with 0 whatever happens. */
export const sdpa: Program = {
  install: "with `apt install sdpa` on Debian or Ubuntu, or from https://sdpa.sourceforge.net",
  parameterFile: "param.sdpa",
  parameters: PARAMETERS,
  arguments: (threads) => [
    ...["-ds", PROBLEM_FILE, "-o", SOLUTION_FILE, "-p", "param.sdpa"],
    ...(threads ? ["-numThreads", `${threads}`] : []),
  ],
  read({ code, solution }, { cost, blockSizes }) {
    const [, phase, steps] = /^phase\.value *= (\w+)\s+Iteration = (\d+)/m.exec(solution) ?? [];
    const iterations = Number(steps);
    const y = new Float64Array(cost.length);
    const [slack, dual] = [zeroBlocks(blockSizes), zeroBlocks(blockSizes)];
    const whole = code === 0 && phase && fill([y], solution, "xVec") &&
      fill(slack, solution, "xMat") && fill(dual, solution, "yMat");
    if (!whole) return null;
    const claim = CLAIMS[phase] ?? (iterations >= MAX_ITERATIONS ? "iteration-limit" : "stalled");
    return { claim, iterations, y, slack, dual };
  },
};

/** Reads the numbers in braces under a heading, and tells whether there were just enough. */
function fill(arrays: Float64Array[], text: string, heading: string): boolean {
  const start = text.indexOf(`\n${heading} =`);
  if (start < 0) return false;
  const number = /[\s{},]*([+-][^\s{},]+)(?=[\s{},])/y;
  number.lastIndex = start + `\n${heading} =`.length;
  for (const array of arrays) {
    for (let k = 0; k < array.length; k++) {
      const match = number.exec(text);
      if (!match) return false;
      array[k] = Number(match[1]);
    }
  }
  return !number.test(text);
}
