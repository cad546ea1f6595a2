import { readSdpFile } from "../library/whole_files.ts";
import { backend } from "../linalg/backend.ts";
import { capProcess } from "../memory.ts";
import { withThreads } from "../parallel/pool.ts";
import { solveSdp } from "../sdp/solver.ts";
import { asJson, print, warn } from "./terminal.ts";

interface Flags {
  tolerance?: number;
  maxIterations?: number;
  maxMemory?: number;
  threads?: number;
  solution?: boolean;
  verbose?: boolean;
}

const LOGGED = ["objective", "dualObjective", "gap", "primalResidual", "dualResidual"] as const;

function logIteration(line: Record<"iteration" | typeof LOGGED[number], number>): void {
  const figures = LOGGED.map((name) => `${name} ${line[name].toExponential(4).padStart(10)}`);
  console.error(`${String(line.iteration).padStart(3)}  ${figures.join("  ")}`);
}

export async function run(source: string, flags: Flags): Promise<void> {
  capProcess(flags.maxMemory);
  const problem = await readSdpFile(source);
  const algebra = backend();
  if (algebra.warning) warn([algebra.warning]);
  const { tolerance, maxIterations, maxMemory } = flags,
    onIteration = flags.verbose ? logIteration : undefined;
  const { status, objective, dualObjective, iterations, seconds, y, dual } = await withThreads(
    flags.threads ?? navigator.hardwareConcurrency,
    () => solveSdp(problem, { tolerance, maxIterations, maxMemory, onIteration }),
  );
  const solution = flags.solution && { y: [...y], dual: dual.map((block) => [...block]) };
  await print(asJson({ status, objective, dualObjective, iterations, seconds, ...solution }));
}
